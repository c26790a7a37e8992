"""Adding people to a book, changing their role, and deactivating them. Nobody is deleted."""

import re
import unicodedata
from dataclasses import asdict

from bitacora.ledger.entry import SYSTEM
from bitacora.logbook import spanish
from bitacora.logbook.access import passwords
from bitacora.logbook.access.accounts import Account, account_named, login_of, replace_credentials
from bitacora.logbook.access.passwords import Credentials
from bitacora.logbook.access.schema import accounts, memberships
from bitacora.logbook.errors import Forbidden, Refused, quoted
from bitacora.logbook.fields import Text, parse_field
from bitacora.logbook.logbook import Logbook
from bitacora.logbook.roles import ADMINS, ROLE_LABELS, SUPERVISORS, Actor, Person
from bitacora.logbook.signing import announce_key, personal_key
from bitacora.logbook.writer import Writer

FULL_NAME = Text("full_name", "Nombre completo", required=True)
_HANDLE = re.compile(r"[^\W_][\w.@-]{0,63}")


def add_person(
    writer: Writer,
    actor: Actor,
    *,
    handle: str,
    full_name: str,
    role: str,
    password: str,
    provisional: bool = False,
) -> int:
    """Returns the account's number. A provisional password must be changed on first entry."""
    _check_role(role)
    # A supervisor may take on workers, but never somebody who could sign or administer.
    allowed = SUPERVISORS if role in ("operator", "technician") else ADMINS
    writer.require(actor, allowed, "dar de alta a alguien con ese rol")
    handle = _new_handle(writer, handle)
    name = parse_field(FULL_NAME, full_name.strip(), writer)
    transaction = writer.transaction
    if account := account_named(transaction, handle):
        # Only at the console: on a page this would be a way to try out somebody's password.
        same = actor.author == SYSTEM and passwords.matches(
            account.credentials.password_hash, password
        )
        if not same:
            raise Refused(
                f"El usuario {quoted(handle)} ya existe en otra estación.", field="handle"
            )
        number = account.number
    else:
        row = asdict(Credentials.new(password))
        row |= {"login": login_of(handle), "must_change_password": provisional}
        number = transaction.execute(
            accounts.insert().returning(accounts.c.account), row
        ).scalar_one()
    membership = {"station": writer.number, "handle": handle, "account": number}
    transaction.execute(memberships.insert(), membership)
    _note_person(writer, actor, handle, name, role)
    return number


def change_person(
    writer: Writer, actor: Actor, handle: str, *, full_name: str, role: str | None
) -> None:
    """No role deactivates them; a role brings them back under the same handle."""
    writer.require(actor, ADMINS, "cambiar los datos del personal")
    person = _person(writer, handle)
    name = parse_field(FULL_NAME, full_name.strip(), writer)
    if role is not None:
        _check_role(role)
    admins = [each for each in writer.people.values() if each.role in ADMINS]
    if admins == [person] and role not in ADMINS:
        raise Refused("Es la única persona que administra; nombra antes a otra.", field="role")
    if (name, role) != (person.name, person.role):
        _note_person(writer, actor, person.handle, name, role)


def reset_password(
    logbook: Logbook, actor: Actor, handle: str, password: str, *, provisional: bool
) -> None:
    """The old key is lost with the password. What it signed still verifies."""
    credentials = Credentials.new(password)
    with logbook.installation.database.writing() as transaction:
        with logbook.writing(transaction) as writer:
            writer.require(actor, ADMINS, "restablecer contraseñas")
            account = _account_of(writer, _person(writer, handle).handle)
            if actor.author != SYSTEM:
                _require_admin_wherever_they_work(account_named(transaction, actor.author), account)
        replace_credentials(
            logbook.installation, transaction, account, credentials, actor, provisional=provisional
        )


def _require_admin_wherever_they_work(admin: Account | None, account: Account) -> None:
    ruled = {each.station for each in admin.memberships if each.role in ADMINS} if admin else set()
    if any(each.station not in ruled for each in account.active_memberships):
        raise Forbidden("Esa persona también trabaja en una estación que tú no administras.")


def _note_person(writer: Writer, actor: Actor, handle: str, name: str, role: str | None) -> None:
    writer.append("person", actor, {"handle": handle, "name": name, "role": role})
    has_key = writer.people[handle].key is not None
    if role in SUPERVISORS and not has_key:
        public = _account_of(writer, handle).credentials.public_key
        announce_key(writer, actor, handle, personal_key(writer, handle, public))
    elif role not in SUPERVISORS and has_key:
        announce_key(writer, actor, handle, None)


def _person(writer: Writer, handle: str) -> Person:
    person = writer.person(handle)
    if person is None:
        raise Refused(f"No existe el usuario {quoted(handle)}.", field="handle")
    return person


def _account_of(writer: Writer, handle: str) -> Account:
    account = account_named(writer.transaction, handle)
    if account is None:
        raise Refused(f"{quoted(handle)} no tiene cuenta en esta instalación.", field="handle")
    return account


def _check_role(role: str) -> None:
    if role not in ROLE_LABELS:
        allowed = spanish.listed(ROLE_LABELS, "o")
        raise Refused(f"{quoted(role)} no es un rol; puede ser {allowed}.", field="role")


def _new_handle(writer: Writer, typed: str) -> str:
    handle = unicodedata.normalize("NFC", typed.strip())
    if not _HANDLE.fullmatch(handle):
        raise Refused(
            "El usuario es una sola palabra de hasta 64 letras o números; puede llevar punto, "
            "guion o arroba.",
            field="handle",
        )
    if login_of(handle) == SYSTEM:
        raise Refused("«system» está reservado para el programa.", field="handle")
    if writer.person(handle):
        raise Refused(
            f"El usuario {quoted(handle)} ya existe en esta bitácora, y no se puede repetir "
            "aunque esté dado de baja.",
            field="handle",
        )
    return handle
