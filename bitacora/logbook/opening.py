"""Opens an installation from its data folder and its environment."""

import logging
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from hashlib import sha256
from pathlib import Path

from filelock import FileLock
from sqlalchemy import select

from bitacora.disk import cause_of, rename_for_good
from bitacora.ledger.database import Database
from bitacora.ledger.errors import Damaged, Unavailable
from bitacora.ledger.upgrade import upgrade
from bitacora.logbook.books import CATALOG
from bitacora.logbook.errors import Refused
from bitacora.logbook.logbook import Installation, Logbook, no_station
from bitacora.logbook.projecting import projected_tables
from bitacora.logbook.rebuilding import rebuild_within
from bitacora.logbook.schema import stations
from bitacora.resources import MIGRATIONS

DATABASE_FILE = "bitacora.sqlite3"
SECRET_FILE = "secret"  # noqa: S105


def open_installation(folder: Path, *, create: bool = False) -> Installation:
    """Without `create`, a folder with no book is refused and left as it was."""
    url = os.environ.get("BITACORA_DATABASE_URL", "").strip()
    with _using(folder):
        if not (url or create or (folder / DATABASE_FILE).is_file()):
            raise no_station(folder)
        if not (url and _configured_secret()):
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        secret = derive_secret(secret_text(folder))
        database = Database.postgresql(url) if url else Database.sqlite(folder / DATABASE_FILE)
    return installation_on(database, folder, secret)


def open_folder(folder: Path, *, create: bool = False) -> Installation:
    """Another installation than this process's own: its SQLite file, and its own secret."""
    with _using(folder):
        has_book = (folder / DATABASE_FILE).is_file()
        if not (has_book or create):
            raise Refused(f"No hay una bitácora en {folder}.")
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        keeps_its_own = (folder / SECRET_FILE).exists() or not has_book
        secret = derive_secret(_stored_secret(folder) if keeps_its_own else secret_text(folder))
        database = Database.sqlite(folder / DATABASE_FILE)
    return installation_on(database, folder, secret)


def installation_on(database: Database, folder: Path, secret: bytes) -> Installation:
    """Brings the tables and the projections up to date. Processes may do it all at once."""
    upgrade(database, MIGRATIONS, projections=projected_tables(CATALOG))
    installation = Installation(database, folder, secret, CATALOG)
    stale = select(stations.c.station).where(
        stations.c.projection_version != CATALOG.projection_version
    )
    with database.reading() as transaction:
        numbers = transaction.execute(stale).scalars().all()
    for number in numbers:
        try:
            with Logbook(installation, number).writing() as writer:
                if writer.transaction.execute(stale.where(stations.c.station == number)).first():
                    rebuild_within(writer)
        except Damaged:
            # One damaged book must not close a whole chain.
            if len(installation.logbooks()) == 1:
                raise
            logging.getLogger(__name__).exception("Station %s could not be rebuilt", number)
    return installation


@contextmanager
def _using(folder: Path) -> Iterator[None]:
    try:
        yield
    except FileExistsError:
        raise Refused(f"{folder} es un archivo, y los datos van en una carpeta.") from None
    except OSError as error:
        raise Unavailable(
            f"No se puede usar la carpeta de datos {folder}: {cause_of(error)}."
        ) from error


def secret_text(folder: Path) -> str:
    """The secret as people configure it. It is made the first time that it is needed."""
    return _configured_secret() or _stored_secret(folder)


def _configured_secret() -> str:
    return os.environ.get("BITACORA_SECRET", "").strip()


def _stored_secret(folder: Path) -> str:
    path = folder / SECRET_FILE
    if not path.exists():
        with FileLock(folder / f"{DATABASE_FILE}.lock", mode=0o600):
            if not path.exists():
                write_secret(folder, secrets.token_urlsafe(32))
    return path.read_text(encoding="utf-8-sig", errors="replace").strip()


def write_secret(folder: Path, text: str) -> None:
    partial = folder / f"{SECRET_FILE}.partial"
    partial.touch(mode=0o600)
    with partial.open("w", encoding="utf-8") as file:
        file.write(text + "\n")
        file.flush()
        os.fsync(file.fileno())
    rename_for_good(partial, folder / SECRET_FILE)


def derive_secret(text: str) -> bytes:
    return sha256(b"bitacora-secret-v1\n" + text.encode(errors="replace")).digest()
