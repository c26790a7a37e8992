"""`chain`: what is done for many stations at once."""

from contextlib import closing
from pathlib import Path

import click

from bitacora.cli.invocation import Invocation
from bitacora.cli.output import json_flag, print_json, say
from bitacora.cli.users import password_from, password_stdin_flag
from bitacora.logbook.access.accounts import account_named
from bitacora.logbook.access.passwords import Credentials
from bitacora.logbook.chain import head_office
from bitacora.logbook.chain.copying import Arrival
from bitacora.logbook.chain.moving import move_station
from bitacora.logbook.opening import open_folder
from bitacora.logbook.roles import ROLE_LABELS

_folder = click.argument("folder", type=Path, metavar="CARPETA")
_login = click.argument("login", metavar="USUARIO")


@click.group()
def chain() -> None:
    """Administra una cadena de estaciones."""


@chain.command()
@click.pass_obj
def upgrade(invocation: Invocation) -> None:
    """Crea las tablas o las pone al día con esta versión."""
    invocation.installation(create=True)
    say("La base de datos está al día.")


@chain.command("move-in")
@_folder
@click.pass_obj
def move_in(invocation: Invocation, folder: Path) -> None:
    """Trae a la cadena la estación de esa carpeta de datos."""
    source = open_folder(folder)
    with closing(source.database):
        logbook = source.logbook(invocation.permit)
        _report(move_station(logbook, invocation.installation(create=True)), "en la cadena")


@chain.command("move-out")
@_folder
@click.pass_obj
def move_out(invocation: Invocation, folder: Path) -> None:
    """Saca de la cadena una estación, a su propia carpeta de datos."""
    logbook = invocation.logbook()
    target = open_folder(folder, create=True)
    with closing(target.database):
        _report(move_station(logbook, target), f"en {folder}")


@chain.command()
@_login
@click.option("--role", required=True, type=click.Choice(list(ROLE_LABELS)), help="Su rol.")
@click.option("--full-name", default="", metavar="TEXTO", help="Su nombre completo.")
@password_stdin_flag
@click.pass_obj
def grant(
    invocation: Invocation, login: str, role: str, full_name: str, password_stdin: bool
) -> None:
    """Da a alguien un rol en todas las estaciones. Si es nuevo, pide su contraseña."""
    installation = invocation.installation()
    with installation.database.reading() as transaction:
        is_new = account_named(transaction, login) is None
    given = Credentials.new(password_from(password_stdin)) if is_new or password_stdin else None
    with installation.database.writing() as transaction:
        head_office.appoint(
            installation, transaction, login, role=role, full_name=full_name, credentials=given
        )
    say(f"{login} tiene el rol de {ROLE_LABELS[role].lower()} en toda la cadena.")


@chain.command()
@_login
@click.pass_obj
def revoke(invocation: Invocation, login: str) -> None:
    """Le quita a alguien su rol en toda la cadena."""
    installation = invocation.installation()
    with installation.database.writing() as transaction:
        head_office.dismiss(installation, transaction, login)
    say(f"{login} ya no tiene un rol en toda la cadena.")


@chain.command()
@json_flag
@click.pass_obj
def roles(invocation: Invocation, as_json: bool) -> None:
    """Muestra a quienes tienen un rol en toda la cadena."""
    with invocation.installation().database.reading() as transaction:
        found = head_office.officers(transaction)
    if as_json:
        print_json([{"login": each.login, "name": each.name, "role": each.role} for each in found])
        return
    for each in found:
        say(f"{each.login:<20} {ROLE_LABELS[each.role]:<16} {each.name}")


def _report(arrival: Arrival, where: str) -> None:
    with arrival.logbook.reading() as reader:
        say(f"{reader.station.name} ya está {where}, con sus {reader.log.head.size:,} folios.")
    for handle, login in arrival.renamed.items():
        say(f"«{handle}» entra ahora como «{login}», con su misma contraseña.")
    say("La copia de origen ya no admite registros.")
