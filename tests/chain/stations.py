"""More stations beside the one that `book` opens."""

from bitacora.logbook.access.passwords import Credentials
from bitacora.logbook.chain.head_office import appoint
from tests.books import PASSWORD, Book


def permit(number):
    return f"PL/{number:05}/EXP/ES/2015"


def another(installation, number=2, name="Servicio Ejemplo Sur", **details):
    """Its people are `admin2`, `operador2`…"""
    staff = {f"admin{number}": ("Ada Austral", "admin"), f"operador{number}": ("Omar", "operator")}
    return Book.open(installation, staff, name=name, permit=permit(number), **details)


def head_office(installation, login="jefa", role="admin"):
    with installation.database.writing() as transaction:
        credentials = Credentials.new(PASSWORD)
        appoint(
            installation, transaction, login, role=role, full_name="Jefa", credentials=credentials
        )
    return login
