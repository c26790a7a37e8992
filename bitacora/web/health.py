"""What a load balancer asks before it sends anybody to this process."""

from flask import Blueprint

from bitacora.ledger.errors import LedgerError
from bitacora.ledger.upgrade import is_current
from bitacora.resources import MIGRATIONS
from bitacora.web.access import public
from bitacora.web.visit import installation

pages = Blueprint("health", __name__)


@pages.get("/health")
@public
def health() -> tuple[dict[str, str], int]:
    fault = _fault()
    return ({"status": "fail", "cause": fault}, 503) if fault else ({"status": "ok"}, 200)


def _fault() -> str | None:
    try:
        with installation().database.reading() as transaction:
            if not is_current(transaction, MIGRATIONS):
                return "version"
            return None if installation().opens_its_keys(transaction) else "secret"
    except LedgerError:
        return "database"
