"""Columns of a small table that people fill in by hand: finding them, and their numbers."""

import re
from collections.abc import Collection, Mapping, Sequence
from decimal import Decimal

from bitacora.readers.errors import Unreadable, quoted
from bitacora.readers.numbers import read_decimals
from bitacora.readers.tables import Row, Table, is_footer
from bitacora.readers.words import fold_name

MOST_ROWS = 2_000
_DECIMAL_COMMA = re.compile(r",([0-9]{1,2}|[0-9]{4,})$|(^\W*0|[0-9]{4}|\.[0-9]{3}),[0-9]+$")
_DECIMAL_POINT = re.compile(r"\.([0-9]{1,2}|[0-9]{4,})$|(^\W*0|[0-9]{4}|,[0-9]{3})\.[0-9]+$")
_EITHER = re.compile(r"\W*[1-9][0-9]{0,2}([.,])[0-9]{3}")


def words_of(heading: str) -> list[str]:
    return fold_name(heading.replace("%", " porcentaje ")).split()


def column_with(table: Table, *words: str, but: Collection[int | None] = ()) -> int | None:
    """The only column whose heading has one of these words. The earlier words are tried first."""
    headings = {n: words_of(name) for n, name in enumerate(table.columns) if n not in but}
    for word in words:
        found = [n for n, heading in headings.items() if word in heading]
        if len(found) > 1:
            names = " y ".join(quoted(table.columns[n]) for n in found[:2])
            raise Unreadable(f"No se sabe cuál columna usar entre {names}. Deja solo una.")
        if found:
            return found[0]
    return None


def body_of(table: Table, *, label: int) -> list[Row]:
    """Its rows, less a closing total. `label` is the column that would say «Total»."""
    rows = list(table.rows)
    while rows and is_footer((rows[-1].cells[label] or "".join(rows[-1].cells),)):
        rows.pop()
    if not rows:
        raise Unreadable("No hay renglones debajo del encabezado.")
    if len(rows) > MOST_ROWS:
        raise Unreadable(f"Tiene {len(rows):,} renglones y el máximo es {MOST_ROWS:,}.")
    for row in rows:
        if any(row.cells[len(table.columns) :]):
            raise Unreadable(
                "Hay más celdas que columnas. Un número con coma debe ir entre comillas.",
                line=row.line,
            )
    return rows


def numbers_in(
    columns: Mapping[str, Sequence[str]], lines: Sequence[int], *, large: Collection[str] = ()
) -> dict[str, list[Decimal | None]]:
    """Each column's cells as numbers, with None for a blank. The whole table says what commas mean.

    Where nothing does, «1,234» is refused, except in the `large` columns, such as litres, in
    which three decimals would be absurd.
    """
    cells = [cell for column in columns.values() for cell in column]
    commas, points = (any(map(mark.search, cells)) for mark in (_DECIMAL_COMMA, _DECIMAL_POINT))
    found: dict[str, list[Decimal | None]] = {}
    for name, column in columns.items():
        numbers = read_decimals([*column, "0,5" if commas and not points else "0.5"])[:-1]
        for line, cell, number in zip(lines, column, numbers, strict=True):
            if cell and number is None:
                raise Unreadable(f"En {name}, {quoted(cell)} no es un número.", line=line)
            either = _EITHER.fullmatch(cell)
            if either and commas == points and (commas or (either[1] == ".") == (name in large)):
                raise Unreadable(
                    f"En {name}, no se sabe si {quoted(cell)} lleva miles o decimales. Escríbelo "
                    "sin separador de miles, o con otra cantidad de decimales.",
                    line=line,
                )
        found[name] = numbers
    return found
