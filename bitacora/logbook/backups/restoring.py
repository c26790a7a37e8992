"""Brings a backup into an installation that has no book: all of it, verified, or nothing."""

import re
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from datetime import timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

from bitacora.ledger.database import Database
from bitacora.ledger.errors import Damaged
from bitacora.logbook.backups.files import (
    SUPPLEMENT,
    WHOLE,
    automatic_in,
    label_of,
    opened,
    supplements_of,
)
from bitacora.logbook.backups.taking import require_sound
from bitacora.logbook.books.common import RESTORE
from bitacora.logbook.books.nom004 import round_draft
from bitacora.logbook.errors import Refused
from bitacora.logbook.logbook import Installation, system_clock
from bitacora.logbook.opening import DATABASE_FILE, installation_on
from bitacora.logbook.rebuilding import rebuild
from bitacora.logbook.roles import THE_PRODUCT
from bitacora.logbook.spanish import short_moment
from bitacora.logbook.writer import Writer

_ONLY_GROW = ("entries", "files")


@contextmanager
def verified(given: Path) -> Iterator[Installation]:
    """A working copy of the backup and its supplements, with the restore written in each book."""
    choices = _choices_in(given) if given.is_dir() else [given]
    with ExitStack() as stack:
        try:
            copy = stack.enter_context(_working_copy(choices[-1]))
        except Damaged as damage:
            if len(choices) == 1:
                raise
            raise Damaged(f"{damage} Prueba con el anterior: {choices[-2]}") from damage
        yield copy


def _choices_in(folder: Path) -> list[Path]:
    """Oldest first."""
    found = automatic_in(folder)
    if not found and (folder / DATABASE_FILE).is_file():
        raise Refused(
            f"{folder} es una carpeta de datos, no de respaldos. No hace falta restaurarla: ábrela "
            "con «bitacora --data CARPETA serve»."
        )
    if not found:
        raise Refused(f"En {folder} no hay respaldos automáticos; indica el archivo.")
    if len({each.installation for each in found}) > 1:
        raise Refused(f"En {folder} hay respaldos de varias bitácoras; indica el archivo.")
    # One that was made while the clock ran ahead would pass for the newest for ever.
    if len(found) > 1 and found[-1].at > system_clock() + timedelta(days=1):
        raise Refused(
            f"«{found[-1].path.name}» tiene una fecha futura, y no se sabe cuál es el más "
            "reciente. Revisa el reloj de este equipo, o indica el archivo."
        )
    return [each.path for each in found]


@contextmanager
def _working_copy(whole: Path) -> Iterator[Installation]:
    if whole.suffix == SUPPLEMENT:
        raise Refused(
            f"«{whole.name}» solo trae novedades; indica el archivo {WHOLE} o su carpeta."
        )
    with opened(whole) as connection:
        secret = _secret_in(label_of(connection, whole.name))
    with TemporaryDirectory() as scratch:
        path = Path(shutil.copyfile(whole, Path(scratch, "copy")))
        with opened(path, name=whole.name) as connection:
            if (found := connection.execute("PRAGMA integrity_check(1)").fetchone()[0]) != "ok":
                raise sqlite3.DatabaseError(found)
            connection.execute("DROP TABLE backup_label")
            for number, each in enumerate(supplements_of(whole), 1):
                _add(connection, each, number)
        copy = installation_on(Database.sqlite(path), Path(scratch), secret)
        with closing(copy.database):
            require_sound(copy, "El respaldo no pasó la verificación, y no se restauró")
            for logbook in copy.logbooks():
                rebuild(logbook)
                with logbook.writing() as writer:
                    _note_the_restore(writer)
            yield copy


def _note_the_restore(writer: Writer) -> None:
    head = writer.log.head
    notes = (
        f"Si la bitácora había pasado del folio {head.size}, esos registros se perdieron y sus "
        "folios se usan de nuevo. Los sellos que salieron de la estación con ellos ya no coinciden."
    )
    writer.append(RESTORE.name, THE_PRODUCT, {"checkpoint": str(head.checkpoint), "notes": notes})
    # Supplements say that a round was signed, but do not take its photos out of the draft.
    if not round_draft.is_started(writer):
        round_draft.discard(writer)


def what_came_back(installation: Installation) -> list[str]:
    said = []
    for logbook in installation.logbooks():
        with logbook.reading() as reader:
            last = reader.records([reader.log.head.size - 1])[0].entry
            when = short_moment(reader.local(last.recorded_at))
            said.append(
                f"{reader.station.name}: se restauró hasta el folio {last.folio}, del {when}."
            )
    return [
        *said,
        "Si se registró algo después, hay que anotarlo de nuevo, y los sellos de los avisos y PDF "
        "posteriores ya no coincidirán con la bitácora.",
    ]


def _secret_in(label: dict[str, str]) -> bytes:
    if not re.fullmatch("[0-9a-f]{64}", str(label.get("secret"))):
        raise sqlite3.DatabaseError("secret")
    return bytes.fromhex(label["secret"])


def _add(connection: sqlite3.Connection, supplement: Path, number: int) -> None:
    advice = "Saca de la carpeta ese archivo y los que le siguen para restaurar hasta antes de él."
    try:
        if int(supplement.stem.rpartition(".")[2]) != number:
            raise Damaged(f"Falta el archivo de novedades anterior a «{supplement.name}».")
        with opened(supplement) as source:
            label_of(source, supplement.name)
            known = {
                row[0]
                for row in connection.execute("SELECT name FROM sqlite_master WHERE type = 'table'")
            }
            for (table,) in source.execute(
                "SELECT name FROM sqlite_master WHERE type = 'table'"
            ).fetchall():
                if table in known and table.isidentifier():
                    _merge(connection, table, source.execute(f'SELECT * FROM "{table}"'))  # noqa: S608
    except (Damaged, Refused) as error:
        raise Refused(f"{error} {advice}") from error


def _merge(connection: sqlite3.Connection, table: str, rows: sqlite3.Cursor) -> None:
    columns = [each[0] for each in rows.description]
    if not all(map(str.isidentifier, columns)):
        raise sqlite3.DatabaseError(table)
    if table not in (*_ONLY_GROW, "heads"):
        connection.execute(f'DELETE FROM "{table}"')  # noqa: S608
    verb = "INSERT OR IGNORE" if table in _ONLY_GROW else "INSERT OR REPLACE"
    names, places = '", "'.join(columns), ", ".join("?" * len(columns))
    connection.executemany(f'{verb} INTO "{table}" ("{names}") VALUES ({places})', rows)
