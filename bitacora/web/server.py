"""Runs the pages on granian, in one worker process with threads."""

import multiprocessing
import os
import socket
import threading
import time
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from flask import Flask
from granian import Granian
from granian.constants import Interfaces
from granian.log import LogLevels

from bitacora import scheduler
from bitacora.logbook.errors import Refused
from bitacora.logbook.opening import open_installation
from bitacora.web.app import create_app

_THREADS = 8
_STOP_WAIT_SECONDS = 5


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Plain values: on Windows the worker is a new interpreter, and gets them pickled."""

    folder: Path
    address: str
    port: int
    # Printed once the pages answer.
    greeting: str = ""


def claim(host: str, port: int) -> tuple[str, int]:
    """The address and port to listen on, once they are known to be free."""
    try:
        family, _, _, _, where = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0]
        # Granian shares its port with whoever asks, so a second server would not notice the first.
        with socket.create_server(where[:2], family=family) as probe:
            return probe.getsockname()[0], probe.getsockname()[1]
    except (socket.gaierror, UnicodeError):
        raise Refused(f"No se reconoce la dirección «{host}».", field="--host") from None
    except OSError as error:
        raise Refused(
            f"No se puede usar el puerto {port} en {host} ({error.strerror}). Quizá la bitácora ya "
            "está abierta; si no, elige otro con --port."
        ) from None


def run(settings: Settings) -> None:
    server = Granian(
        "bitacora",
        address=settings.address,
        port=settings.port,
        interface=Interfaces.WSGI,
        blocking_threads=_THREADS,
        backpressure=128,
        log_level=LogLevels.error,
        workers_kill_timeout=_STOP_WAIT_SECONDS,
    )
    server.serve(target_loader=partial(_start_worker, settings), wrap_loader=False)


def _start_worker(settings: Settings) -> Flask:
    installation = open_installation(settings.folder, create=True)
    app = create_app(installation)
    scheduler.start(installation)
    threading.Thread(target=_greet_when_listening, args=(settings,), daemon=True).start()
    threading.Thread(target=_end_with_the_parent, daemon=True).start()
    return app


def _greet_when_listening(settings: Settings) -> None:
    own = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(settings.address, settings.address)  # noqa: S104
    for _ in range(100):
        try:
            socket.create_connection((own, settings.port), timeout=1).close()
            break
        except OSError:
            time.sleep(0.05)
    print(settings.greeting, flush=True)


def _end_with_the_parent() -> None:
    """A worker left behind by a killed parent would hold the port, with nobody to stop it."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
