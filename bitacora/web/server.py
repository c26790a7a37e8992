"""Runs the pages on granian, in one worker process with threads."""

import multiprocessing
import os
import socket
import sys
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from flask import Flask
from granian import Granian
from granian.constants import HTTPModes, Interfaces, SSLProtocols
from granian.log import LogLevels

from bitacora import scheduler
from bitacora.disk import cause_of
from bitacora.logbook.errors import Refused
from bitacora.logbook.logbook import system_clock
from bitacora.logbook.opening import open_installation
from bitacora.web.app import create_app
from bitacora.web.connecting import Lan, serve_the_guide
from bitacora.web.https import Certificate

CERTIFICATE_CHECK_SECONDS = 20.0
_THREADS = 8
_STOP_WAIT_SECONDS = 5


@dataclass(kw_only=True)
class Settings:
    """Plain values: on Windows the worker is a new interpreter, and gets them pickled."""

    folder: Path
    address: str
    port: int
    # Printed once the pages answer.
    greeting: str = ""
    lan: Lan | None = None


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
            f"No se puede usar el puerto {port} en {host}: {cause_of(error)}. Quizá la bitácora "
            "ya está abierta; si no, elige otro con --port."
        ) from None


def run(settings: Settings, certificate: Certificate | None = None) -> None:
    server = Granian(
        "bitacora",
        address=settings.address,
        port=settings.port,
        interface=Interfaces.WSGI,
        blocking_threads=_THREADS,
        backpressure=128,
        log_level=LogLevels.error,
        workers_kill_timeout=_STOP_WAIT_SECONDS,
        http=HTTPModes.http1,
        ssl_cert=certificate.certificate if certificate else None,
        ssl_key=certificate.key if certificate else None,
        ssl_protocol_min=SSLProtocols.tls12,
    )
    if certificate:
        watch = (settings, certificate, server.signal_handler_reload)
        threading.Thread(target=_keep_current, args=watch, daemon=True).start()
    server.serve(target_loader=partial(_start_worker, settings), wrap_loader=False)


def _keep_current(settings: Settings, certificate: Certificate, reload: Callable[[], None]) -> None:
    """A worker reads the certificate once, so a new one takes a new worker beside the old."""
    said = ""
    while True:
        time.sleep(CERTIFICATE_CHECK_SECONDS)
        try:
            if certificate.refresh(system_clock()):
                settings.greeting = "Se renovó el certificado."
                if settings.lan:
                    settings.greeting += f" La dirección numérica es {settings.lan.numeric_url}"
                reload()
        except (Refused, OSError) as error:
            if said != (said := f"Se sigue usando el certificado anterior. {error}"):
                print(said, file=sys.stderr, flush=True)


def _start_worker(settings: Settings) -> Flask:
    installation = open_installation(settings.folder, create=True)
    app = create_app(installation)
    if settings.lan:
        app.config["LAN"] = settings.lan
        serve_the_guide(app, settings.address, settings.lan.plain_port)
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
