"""What a backup's file holds besides the tables, and how it gets to its place."""

import os
import re
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from hashlib import file_digest, sha256
from io import BufferedIOBase
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import cast

from filelock import FileLock

from bitacora.disk import complete_or_absent, pieces_of
from bitacora.ledger.errors import Damaged, Unavailable
from bitacora.logbook.errors import Refused
from bitacora.logbook.logbook import Installation

FORMAT = "1"
WHOLE, SUPPLEMENT = ".respaldo", ".novedades"
_AUTOMATIC = re.compile(rf"bitacora-([0-9a-f]{{8}})-([0-9]{{8}}T[0-9]{{6}}Z){re.escape(WHOLE)}")
_SQLITE_HEADER = b"SQLite format 3\x00"
_SCRATCH = ".respaldo-"
_OF_THE_DISK = ("SQLITE_FULL", "SQLITE_IOERR", "SQLITE_CANTOPEN")


@dataclass(frozen=True, order=True)
class Automatic:
    """A whole backup that the scheduler made. Several installations may share its folder."""

    at: datetime
    installation: str
    folder: Path

    @property
    def path(self) -> Path:
        stamp = f"{self.at.astimezone(UTC):%Y%m%dT%H%M%SZ}"
        return self.folder / f"bitacora-{self.installation}-{stamp}{WHOLE}"


def automatic_in(folder: Path) -> list[Automatic]:
    """Oldest first. A copy that a person or a syncing program made of one has another name."""
    named = filter(None, (_AUTOMATIC.fullmatch(each.name) for each in folder.iterdir()))
    return sorted(Automatic(datetime.fromisoformat(each[2]), each[1], folder) for each in named)


@contextmanager
def scratch_beside(installation: Installation) -> Iterator[Path]:
    """On the book's own disk where it has one, since the system's may be small or in memory."""
    folder = installation.database.path and installation.folder
    with ExitStack() as stack:
        if folder:
            # Backups take turns, so any other copy of the book here was left by a crash.
            stack.enter_context(FileLock(folder / "respaldo.lock", mode=0o600))
            for left in folder.glob(f"{_SCRATCH}*"):
                shutil.rmtree(left, ignore_errors=True)
        scratch = TemporaryDirectory(prefix=_SCRATCH, dir=folder, ignore_cleanup_errors=True)
        yield Path(stack.enter_context(scratch))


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
    except (sqlite3.DatabaseError, UnicodeDecodeError) as error:
        # A sound backup that is called damaged may get thrown away.
        if name and getattr(error, "sqlite_errorname", "").startswith(_OF_THE_DISK):
            raise Unavailable(
                "El disco de este equipo falló, o no tiene espacio para trabajar con el respaldo."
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
