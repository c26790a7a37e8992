"""What a backup's file holds besides the tables, and how it gets to its place."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from hashlib import file_digest, sha256
from io import BufferedIOBase
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import cast

from bitacora.disk import complete_or_absent, pieces_of
from bitacora.ledger.errors import Damaged
from bitacora.logbook.errors import Refused
from bitacora.logbook.logbook import Installation

FORMAT = "1"
WHOLE, SUPPLEMENT = ".respaldo", ".novedades"
_SQLITE_HEADER = b"SQLite format 3\x00"


@contextmanager
def scratch_beside(installation: Installation) -> Iterator[Path]:
    """On the book's own disk where it has one, since the system's may be small or in memory."""
    with TemporaryDirectory(
        prefix=".respaldo-", dir=installation.database.path and installation.folder
    ) as scratch:
        yield Path(scratch)


@contextmanager
def opened(path: Path, *, name: str | None = None) -> Iterator[sqlite3.Connection]:
    """With `name`, a working copy of the file of that name, which may be written."""
    with path.open("rb") as file:
        if file.read(len(_SQLITE_HEADER)) != _SQLITE_HEADER:
            raise not_a_backup(name or path.name)
    address = path.resolve().as_uri() + ("" if name else "?immutable=1")
    try:
        with closing(sqlite3.connect(address, uri=True)) as connection, connection:
            yield connection
    except sqlite3.DatabaseError as error:
        if getattr(error, "sqlite_errorname", "") == "SQLITE_FULL":
            raise Refused(
                "No hay espacio en el disco de este equipo para trabajar con el respaldo."
            ) from error
        raise Damaged(
            f"El respaldo «{name or path.name}» está dañado o incompleto ({error})."
        ) from error


def label_of(connection: sqlite3.Connection, name: str) -> dict[str, str]:
    if not connection.execute("SELECT 1 FROM sqlite_master WHERE name = 'backup_label'").fetchone():
        raise not_a_backup(name)
    label = dict(connection.execute("SELECT key, value FROM backup_label"))
    if label.get("format") != FORMAT:
        raise Refused(f"«{name}» lo hizo una versión más nueva del programa. Actualízalo.")
    return label


def write_label(path: Path, **label: str) -> None:
    with opened(path, name=path.name) as connection:
        connection.execute("PRAGMA journal_mode=DELETE")
        connection.execute("CREATE TABLE backup_label (key TEXT PRIMARY KEY, value TEXT NOT NULL)")
        connection.executemany(
            "INSERT INTO backup_label VALUES (?, ?)", ({"format": FORMAT} | label).items()
        )


def put_in_place(verified: Path, target: Path) -> None:
    """It takes its name only after it has been read back from the disk, byte for byte."""
    written = sha256()
    with complete_or_absent(target, private=True) as file:
        for piece in pieces_of(verified):
            written.update(piece)
            file.write(piece)
        file.flush()
        os.fsync(file.fileno())
        if hasattr(os, "posix_fadvise"):
            os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
        file.seek(0)
        if file_digest(cast(BufferedIOBase, file), "sha256").digest() != written.digest():
            raise Refused(
                f"Lo que se leyó de {target.parent} no es lo que se escribió. Cambia ese disco."
            )


def supplements_of(whole: Path) -> list[Path]:
    """In the order in which they were made."""
    prefix = f"{whole.stem}."
    beside = (
        each
        for each in whole.parent.iterdir()
        if each.suffix == SUPPLEMENT and each.name.startswith(prefix)
    )
    return sorted(each for each in beside if each.stem.removeprefix(prefix).isdigit())


def not_a_backup(name: str) -> Refused:
    return Refused(f"«{name}» no es un respaldo de la bitácora.")
