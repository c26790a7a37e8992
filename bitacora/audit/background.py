"""Exports that run while people go on working. Their state is on disk, for any process to read."""

import logging
import re
import secrets
import shutil
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from threading import Thread

import msgspec
from filelock import FileLock, Timeout

from bitacora.audit.bundle import bundle_name, export_bundle
from bitacora.audit.period import Period
from bitacora.disk import cause_of
from bitacora.ledger.errors import LedgerError
from bitacora.logbook.errors import Refused
from bitacora.logbook.logbook import Logbook
from bitacora.logbook.roles import Actor

KEPT = 5
_INTERRUPTED = "Se interrumpió antes de terminar. Vuelve a exportar."


class Status(msgspec.Struct):
    name: str
    period: str
    started: int
    doing: str = "Empezando"
    share: float = 0
    failure: str = ""


@dataclass(frozen=True)
class Job:
    folder: Path
    status: Status

    @property
    def token(self) -> str:
        return self.folder.name

    @property
    def bundle(self) -> Path:
        return self.folder / "paquete.zip"

    @property
    def is_ready(self) -> bool:
        return self.bundle.is_file()

    @property
    def is_running(self) -> bool:
        return not self.is_ready and not self.status.failure


def jobs(logbook: Logbook) -> list[Job]:
    """Newest first."""
    found = (job(logbook, folder.name) for folder in _folder(logbook).glob("*"))
    return sorted(filter(None, found), key=lambda each: each.status.started, reverse=True)


def job(logbook: Logbook, token: str) -> Job | None:
    folder = _folder(logbook) / token
    if not re.fullmatch("[0-9a-f]{16}", token) or not (folder / "status").is_file():
        return None
    alive = _is_held(folder)
    # A line is added for each change, so a reader never meets a file that is half replaced.
    lines = (folder / "status").read_bytes().split(b"\n")[:-1]
    if not lines:
        return None
    found = Job(folder, msgspec.json.decode(lines[-1], type=Status))
    if found.is_running and not alive:
        found.status.failure = _INTERRUPTED
    return found


def start(logbook: Logbook, actor: Actor, since: date | None, until: date | None) -> Job:
    with logbook.reading() as reader:
        period = Period.of(reader, since, until)
        status = Status(
            f"{bundle_name(reader, period)}.zip", str(period), int(reader.now.timestamp())
        )
    earlier = jobs(logbook)
    if any(each.is_running for each in earlier):
        raise Refused("Ya se está formando un paquete. Espera a que termine.")
    for each in earlier[KEPT - 1 :]:
        shutil.rmtree(each.folder, ignore_errors=True)
    started = Job(_folder(logbook) / secrets.token_hex(8), status)
    started.folder.mkdir(parents=True)
    lock = FileLock(started.folder / "lock", thread_local=False)
    lock.acquire()
    _note(started)
    Thread(target=_run, args=(logbook, actor, period, started, lock), daemon=True).start()
    return started


def _run(logbook: Logbook, actor: Actor, period: Period, job: Job, lock: FileLock) -> None:
    def progress(doing: str, share: float) -> None:
        job.status.doing, job.status.share = doing, share
        _note(job)

    try:
        export_bundle(logbook, actor, job.bundle, period.since, period.until, progress=progress)
    except (Refused, LedgerError) as error:
        job.status.failure = str(error)
    except OSError as error:
        job.status.failure = f"No se pudo guardar el paquete: {cause_of(error)}."
    except Exception:
        logging.getLogger(__name__).exception("The export failed")
        job.status.failure = "Algo falló en el programa. Avisa a quien administra."
    try:
        _note(job)
    finally:
        lock.release()


def _folder(logbook: Logbook) -> Path:
    return logbook.installation.folder / "exports" / str(logbook.number)


def _note(job: Job) -> None:
    with (job.folder / "status").open("ab") as file:
        file.write(msgspec.json.encode(job.status) + b"\n")


def _is_held(folder: Path) -> bool:
    """The system frees the lock of a process that died."""
    try:
        with FileLock(folder / "lock", timeout=0):
            return False
    except Timeout:
        return True
