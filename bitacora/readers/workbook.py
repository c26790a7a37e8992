"""XLSX and XLS workbooks to grids of text: ISO dates, and numbers with a decimal point."""

import re
from datetime import date, datetime, time, timedelta
from io import BytesIO

from python_calamine import (
    CalamineError,
    CalamineWorkbook,
    PasswordError,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from bitacora.readers.archive import files_in_zip, is_zip
from bitacora.readers.errors import Unreadable
from bitacora.readers.grid import Grid, check_size

_XLS = b"\xd0\xcf\x11\xe0"
_FAR_COLUMN = re.compile(rb""" r=["']([A-Z]{2,7})\d+["'][^>/]*>""")
_FAR_ROW = re.compile(rb""" r=["'][A-Z]+(\d{5,12})["'][^>/]*>""")
_HALF_SECOND = timedelta(milliseconds=500)


def is_workbook(content: bytes) -> bool:
    return is_zip(content) or content.startswith(_XLS)


def read_workbook(content: bytes) -> list[Grid]:
    """The visible sheets that hold anything."""
    if is_zip(content):
        _check_xlsx(content)
    try:
        with CalamineWorkbook.from_filelike(BytesIO(content)) as book:
            grids = [
                _grid(book, sheet.name)
                for sheet in book.sheets_metadata
                if sheet.visible == SheetVisibleEnum.Visible
                and sheet.typ == SheetTypeEnum.WorkSheet
            ]
    except PasswordError as error:
        raise Unreadable("La hoja de cálculo tiene contraseña. Guárdala sin ella.") from error
    except BaseException as error:
        # On some damaged files the library panics, which is no Exception and cannot be imported.
        if not isinstance(error, CalamineError) and type(error).__name__ != "PanicException":
            raise
        raise Unreadable("La hoja de cálculo está dañada o no es XLSX ni XLS.") from error
    return [grid for grid in grids if len(grid)]


def _check_xlsx(content: bytes) -> None:
    """A sheet is loaded as a full rectangle, so one far cell can cost gigabytes."""
    is_xlsx = False
    for member in files_in_zip(content):
        is_xlsx |= member.name.lower().endswith("workbook.xml")
        if b"sheetData" in member.content:
            names = set(_FAR_COLUMN.findall(member.content))
            columns = max(map(_column_number, names), default=26)
            rows = max(map(int, _FAR_ROW.findall(member.content)), default=9_999)
            check_size(cells=columns * rows, columns=columns)
    if not is_xlsx:
        raise Unreadable(
            "Es un archivo comprimido, pero no un libro XLSX. Guárdalo como XLSX o CSV."
        )


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _grid(book: CalamineWorkbook, name: str) -> Grid:
    rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
    return Grid.of(enumerate(([_text(cell) for cell in row] for row in rows), 1), name=name)


def _text(cell: object) -> str:
    # A sheet keeps times as fractions of a day, so 00:05:00 can come back as 00:04:59.999.
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if isinstance(cell, datetime):
        return (min(cell, datetime.max - _HALF_SECOND) + _HALF_SECOND).isoformat(" ", "seconds")  # noqa: DTZ901
    if isinstance(cell, time):
        cell = datetime.combine(date.min, cell) - datetime.combine(date.min, time())
    if isinstance(cell, timedelta):
        seconds = round(cell.total_seconds())
        return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    return str(cell)
