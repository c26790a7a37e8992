"""`serve`: the pages, for a real station or for the demo."""

import os
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory

import click

from bitacora.cli.invocation import Invocation
from bitacora.cli.output import say
from bitacora.demo import fill_demo
from bitacora.logbook.opening import open_installation
from bitacora.web import server
from bitacora.web.setup import setup_token

DEFAULT_PORT = 8004


@click.command()
@click.option(
    "--host", default="127.0.0.1", metavar="H", help="Dirección; sin ella, solo este equipo."
)
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=DEFAULT_PORT,
    metavar="N",
    help="Puerto (8004).",
)
@click.option("--demo", is_flag=True, help="Una estación ficticia, que se borra al terminar.")
@click.pass_obj
def serve(invocation: Invocation, host: str, port: int, demo: bool) -> None:
    """Abre las páginas y las tareas programadas."""
    address, port = server.claim(host, port)
    shown = "127.0.0.1" if address in ("0.0.0.0", "::") else host  # noqa: S104
    url = f"http://[{shown}]:{port}" if ":" in shown else f"http://{shown}:{port}"
    with ExitStack() as stack:
        if demo:
            scratch = TemporaryDirectory(prefix="bitacora-demo-", ignore_cleanup_errors=True)
            folder = Path(stack.enter_context(scratch))
            lines = _prepare_demo(folder, url)
        else:
            folder = invocation.folder
            lines = _prepare(folder, url)
        greeting = "\n".join([*lines, "Para detenerla, presiona Ctrl+C."])
        server.run(server.Settings(folder=folder, address=address, port=port, greeting=greeting))


def _prepare(folder: Path, url: str) -> list[str]:
    installation = open_installation(folder, create=True)
    try:
        if installation.logbooks():
            return [f"La bitácora está en {url}", f"Sus datos están en {folder}"]
        return [
            "Para dar de alta tu estación, abre este enlace. Sirve una sola vez:",
            f"  {url}/setup?token={setup_token(installation)}",
            f"Los datos se guardarán en {folder}",
        ]
    finally:
        # The worker opens its own connections; none may cross the fork.
        installation.database.close()


def _prepare_demo(folder: Path, url: str) -> list[str]:
    # The demo must never land in a real database.
    os.environ.pop("BITACORA_DATABASE_URL", None)
    say("Preparando un año de una estación ficticia...")
    installation = open_installation(folder, create=True)
    try:
        logins = fill_demo(installation)
    finally:
        installation.database.close()
    return [f"La demostración está en {url}", *map(str, logins)]
