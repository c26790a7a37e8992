"""Sessions live on the server, so that leaving, idling or a new password really ends them."""

import secrets
from contextlib import suppress
from hashlib import sha256

from sqlalchemy import select

from bitacora.ledger.errors import Unavailable
from bitacora.logbook.access.accounts import Account, account_numbered
from bitacora.logbook.access.schema import sessions
from bitacora.logbook.logbook import Installation

IDLE_SECONDS = 30 * 60
LONGEST_SECONDS = 12 * 3600
_TOUCH_EVERY_SECONDS = 60


def start_session(installation: Installation, account: int) -> str:
    token, now = secrets.token_urlsafe(32), _now(installation)
    row = {"token_hash": _hash(token), "account": account, "started": now, "seen": now}
    with installation.database.writing() as transaction:
        transaction.execute(sessions.delete().where(sessions.c.seen < now - IDLE_SECONDS))
        transaction.execute(sessions.insert(), row)
    return token


def resume_session(installation: Installation, token: str) -> Account | None:
    this, now = sessions.c.token_hash == _hash(token), _now(installation)
    with installation.database.reading() as transaction:
        row = transaction.execute(select(sessions).where(this)).first()
        if row is None or now - row.seen > IDLE_SECONDS or now - row.started > LONGEST_SECONDS:
            return None
        account = account_numbered(transaction, row.account)
    if abs(now - row.seen) >= _TOUCH_EVERY_SECONDS:
        # A full disk must not keep anybody from reading the book.
        with suppress(Unavailable), installation.database.writing() as transaction:
            transaction.execute(sessions.update().where(this).values(seen=now))
    return account if account and account.active_memberships else None


def end_session(installation: Installation, token: str) -> None:
    with installation.database.writing() as transaction:
        transaction.execute(sessions.delete().where(sessions.c.token_hash == _hash(token)))


def _hash(token: str) -> str:
    return sha256(token.encode(errors="replace")).hexdigest()


def _now(installation: Installation) -> int:
    return int(installation.clock().timestamp())
