"""Proving who somebody is, and changing or recovering their password."""

import secrets
import unicodedata
from dataclasses import asdict, dataclass

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from sqlalchemy import ColumnElement, select

from bitacora.ledger.database import Transaction
from bitacora.logbook.access import passwords, throttling
from bitacora.logbook.access.passwords import Credentials
from bitacora.logbook.access.schema import accounts, memberships, sessions
from bitacora.logbook.errors import Refused
from bitacora.logbook.logbook import Installation, Logbook
from bitacora.logbook.roles import THE_CONSOLE, Actor
from bitacora.logbook.schema import people
from bitacora.logbook.signing import announce_key, personal_key

# No 0, O, 1, I or L: the code is read back from paper.
_CODE_ALPHABET = "23456789ABCDEFGHJKMNPQRSTUVWXYZ"


@dataclass(frozen=True, slots=True)
class Membership:
    station: int
    handle: str
    name: str
    role: str | None


@dataclass(frozen=True, slots=True)
class Account:
    number: int
    login: str
    credentials: Credentials
    must_change_password: bool
    recovery_hash: str | None
    memberships: tuple[Membership, ...]

    @property
    def active_memberships(self) -> list[Membership]:
        return [each for each in self.memberships if each.role]


def login_of(name: str) -> str:
    return unicodedata.normalize("NFC", name.strip()).lower()


def account_named(transaction: Transaction, name: str) -> Account | None:
    if not name.isprintable():
        return None
    return _account(transaction, accounts.c.login == login_of(name))


def account_numbered(transaction: Transaction, number: int) -> Account | None:
    return _account(transaction, accounts.c.account == number)


def authenticate(
    installation: Installation, name: str, password: str, *, address: str | None = None
) -> Account:
    with throttling.guess(installation, password_subject(name), address):
        with installation.database.reading() as transaction:
            account = account_named(transaction, name)
        stored = account.credentials.password_hash if account else None
        if not passwords.matches(stored, password) or account is None:
            raise Refused("El usuario o la contraseña no son correctos.", field="password")
    if not account.active_memberships:
        raise Refused("Tu usuario está dado de baja. Habla con quien administra la bitácora.")
    return account


def unlock_key(installation: Installation, name: str, password: str) -> Ed25519PrivateKey:
    """Asks for the password again, of somebody who is already in."""
    with throttling.guess(installation, password_subject(name)):
        with installation.database.reading() as transaction:
            account = account_named(transaction, name)
        private = account.credentials.open_key(password) if account else None
        if private is None:
            raise Refused("La contraseña no es correcta.", field="password")
    return private


def change_password(installation: Installation, actor: Actor, current: str, new: str) -> None:
    """The key changes too, since whoever set the old password could open the old key."""
    if new == current:
        raise Refused("La contraseña nueva debe ser distinta de la actual.", field="new_password")
    credentials = Credentials.new(new)
    old_key = unlock_key(installation, actor.author, current)
    with installation.database.writing() as transaction:
        account = _existing(transaction, actor.author)
        replace_credentials(installation, transaction, account, credentials, actor, old_key=old_key)


def recover(
    installation: Installation, name: str, code: str, new: str, *, address: str | None = None
) -> str:
    """Sets a forgotten password with the printed code, which is then spent. Returns the next."""
    credentials = Credentials.new(new)
    wrong = Refused("El usuario o el código de recuperación no son correctos.", field="code")
    with throttling.guess(installation, f"recovery {login_of(name)}", address):
        with installation.database.reading() as transaction:
            found = account_named(transaction, name)
        stored = found.recovery_hash if found and found.active_memberships else None
        if not passwords.matches(stored, _bare_code(code)):
            raise wrong
    with installation.database.writing() as transaction:
        account = _existing(transaction, name)
        if account.recovery_hash != stored:
            raise wrong
        actor = Actor(THE_CONSOLE.author, "web")
        replace_credentials(installation, transaction, account, credentials, actor)
        return issue_recovery_code(transaction, account.number)


def issue_recovery_code(transaction: Transaction, account: int) -> str:
    groups = ("".join(secrets.choice(_CODE_ALPHABET) for _ in range(5)) for _ in range(4))
    code = "-".join(groups)
    stored = {"recovery_hash": passwords.hashed(_bare_code(code))}
    transaction.execute(accounts.update().where(accounts.c.account == account).values(stored))
    return code


def replace_credentials(
    installation: Installation,
    transaction: Transaction,
    account: Account,
    credentials: Credentials,
    actor: Actor,
    *,
    old_key: Ed25519PrivateKey | None = None,
    provisional: bool = False,
) -> None:
    """Ends the account's sessions, and tells each book in which it signs of the new key."""
    if old_key and old_key.public_key().public_bytes_raw() != account.credentials.public_key:
        raise Refused("La contraseña acaba de cambiar. Entra de nuevo.", field="password")
    stored = asdict(credentials) | {"must_change_password": provisional}
    transaction.execute(
        accounts.update().where(accounts.c.account == account.number).values(stored)
    )
    transaction.execute(sessions.delete().where(sessions.c.account == account.number))
    throttling.forgive(transaction, password_subject(account.login))
    for membership in account.memberships:
        with Logbook(installation, membership.station).writing(transaction) as writer:
            if writer.people[membership.handle].key:
                known = writer.person(actor.author)
                by = Actor(known.handle if known else THE_CONSOLE.author, actor.via)
                key = personal_key(writer, membership.handle, credentials.public_key)
                announce_key(writer, by, membership.handle, key, endorsed_by=old_key)


def password_subject(name: str) -> str:
    return f"password {login_of(name)}"


def _bare_code(code: str) -> str:
    return "".join(filter(str.isalnum, code.upper()))


def _existing(transaction: Transaction, name: str) -> Account:
    account = account_named(transaction, name)
    if account is None:
        raise Refused("Ese usuario no existe.")
    return account


def _account(transaction: Transaction, which: ColumnElement[bool]) -> Account | None:
    row = transaction.execute(select(accounts).where(which)).first()
    if row is None:
        return None
    same = (people.c.station == memberships.c.station) & (people.c.handle == memberships.c.handle)
    found = transaction.execute(
        select(people.c.station, people.c.handle, people.c.name, people.c.role)
        .join_from(memberships, people, same)
        .where(memberships.c.account == row.account)
        .order_by(people.c.station)
    )
    return Account(
        row.account,
        row.login,
        Credentials(row.password_hash, row.public_key, row.key_salt, row.sealed_key),
        row.must_change_password,
        row.recovery_hash,
        tuple(Membership(**each._asdict()) for each in found),
    )
