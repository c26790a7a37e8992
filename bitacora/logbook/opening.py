"""Opens an installation from its data folder and its environment."""

import os
import secrets
from hashlib import sha256
from pathlib import Path

from filelock import FileLock
from sqlalchemy import select

from bitacora.ledger.database import Database
from bitacora.ledger.errors import Unavailable
from bitacora.ledger.upgrade import upgrade
from bitacora.logbook.books import CATALOG
from bitacora.logbook.errors import Refused
from bitacora.logbook.logbook import Installation, Logbook, no_station
from bitacora.logbook.rebuilding import rebuild
from bitacora.logbook.schema import stations
from bitacora.resources import MIGRATIONS

DATABASE_FILE = "bitacora.sqlite3"
SECRET_FILE = "secret"  # noqa: S105


def open_installation(folder: Path, *, create: bool = False) -> Installation:
    """Without `create`, a folder with no book is refused and left as it was."""
    url = os.environ.get("BITACORA_DATABASE_URL")
    try:
        if not (url or create or (folder / DATABASE_FILE).is_file()):
            raise no_station(folder)
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        secret = derive_secret(secret_text(folder))
        database = Database.postgresql(url) if url else Database.sqlite(folder / DATABASE_FILE)
    except FileExistsError:
        raise Refused(f"{folder} es un archivo, y los datos van en una carpeta.") from None
    except OSError as error:
        raise Unavailable(
            f"No se puede usar la carpeta de datos {folder} ({error.strerror})."
        ) from error
    upgrade(database, MIGRATIONS)
    installation = Installation(database, folder, secret, CATALOG)
    with database.reading() as transaction:
        is_stale = stations.c.projection_version != CATALOG.projection_version
        stale = transaction.execute(select(stations.c.station).where(is_stale)).scalars().all()
    for number in stale:
        rebuild(Logbook(installation, number))
    return installation


def secret_text(folder: Path) -> str:
    """The secret as people configure it. It is made the first time that it is needed."""
    if configured := os.environ.get("BITACORA_SECRET", "").strip():
        return configured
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
    partial.replace(folder / SECRET_FILE)


def derive_secret(text: str) -> bytes:
    return sha256(b"bitacora-secret-v1\n" + text.encode(errors="replace")).digest()
