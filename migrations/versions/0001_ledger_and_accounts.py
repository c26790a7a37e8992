"""The ledger with the triggers that guard it, the core projections, and accounts."""

from typing import Any

from alembic import op
from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    ForeignKey,
    Integer,
    LargeBinary,
    Text,
    UniqueConstraint,
)

revision = "0001"
down_revision = None

_REFUSAL = "La bitácora no se modifica ni se borra: una corrección es un registro nuevo."


def upgrade() -> None:
    _create_ledger()
    if op.get_bind().dialect.name == "sqlite":
        _guard_sqlite()
    else:
        _guard_postgresql()
    _create_projections()
    _create_accounts()


def _station() -> Column[int]:
    return Column("station", Integer, ForeignKey("heads.station"), primary_key=True)


def _key(name: str, kind: Any) -> Column[Any]:
    return Column(name, kind, primary_key=True)


def _required(name: str, kind: Any) -> Column[Any]:
    return Column(name, kind, nullable=False)


def _create_ledger() -> None:
    op.create_table(
        "heads",
        _key("station", Integer),
        Column("origin", Text, nullable=False, unique=True),
        _required("size", BigInteger),
        _required("last_hash", LargeBinary),
        _required("frontier", LargeBinary),
        _required("checkpoint", Text),
        _required("clock", BigInteger),
        _required("sealed_key", LargeBinary),
    )
    op.create_table(
        "entries",
        _station(),
        _key("folio", BigInteger),
        _required("id", Text),
        _required("hash", LargeBinary),
        _required("body", LargeBinary),
        UniqueConstraint("station", "id", name="entries_by_id"),
    )
    op.create_table("files", _station(), _key("sha256", Text), _required("content", LargeBinary))


def _guard_sqlite() -> None:
    refuse = f"BEGIN SELECT RAISE(ABORT, '{_REFUSAL}'); END"
    for table in ("entries", "files"):
        for action in ("update", "delete"):
            op.execute(f"CREATE TRIGGER {table}_no_{action} BEFORE {action} ON {table} {refuse}")
    # INSERT OR REPLACE deletes without firing delete triggers, unless a pragma is set.
    clashes = {
        "entries": ("rowid = NEW.rowid", "folio = NEW.folio", "id = NEW.id"),
        "files": ("rowid = NEW.rowid", "sha256 = NEW.sha256"),
    }
    for table, (same_row, *same_keys) in clashes.items():
        matches = [same_row, *(f"station = NEW.station AND {key}" for key in same_keys)]
        exists = " OR ".join(f"EXISTS (SELECT 1 FROM {table} WHERE {each})" for each in matches)  # noqa: S608
        op.execute(
            f"CREATE TRIGGER {table}_no_replace BEFORE INSERT ON {table} WHEN {exists} {refuse}"
        )


def _guard_postgresql() -> None:
    op.execute(
        "CREATE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS "
        f"$$ BEGIN RAISE integrity_constraint_violation USING MESSAGE = '{_REFUSAL}'; END $$"
    )
    for table in ("entries", "files"):
        op.execute(
            f"CREATE TRIGGER {table}_no_change BEFORE UPDATE OR DELETE OR TRUNCATE ON {table} "
            "FOR EACH STATEMENT EXECUTE FUNCTION refuse_change()"
        )


def _create_projections() -> None:
    op.create_table(
        "stations",
        _station(),
        _required("folio", BigInteger),
        _required("name", Text),
        _required("permit", Text),
        _required("projection_version", Integer),
    )
    op.create_index("stations_by_permit", "stations", ["permit"])
    op.create_table(
        "people",
        _station(),
        _key("handle", Text),
        _required("name", Text),
        Column("role", Text),
        Column("key", Text),
    )
    compact = {
        "records": (
            _key("folio", BigInteger),
            _required("kind", Text),
            _required("author", Text),
            _required("occurred", BigInteger),
            _required("void", Boolean),
        ),
        "links": (_key("target", BigInteger), _key("relation", Text), _key("source", BigInteger)),
        "marks": (_key("topic", Text), _key("at", BigInteger), _key("folio", BigInteger)),
        "waiting": (
            _key("relation", Text),
            _key("folio", BigInteger),
            _required("topic", Text),
            _required("at", BigInteger),
        ),
        "words": (
            _key("word", Text().with_variant(Text(collation="C"), "postgresql")),
            _key("folio", BigInteger),
        ),
    }
    for table, columns in compact.items():
        op.create_table(table, _station(), *columns, sqlite_with_rowid=False)
    op.create_index("records_by_time", "records", ["station", "occurred", "folio"])
    op.create_index("records_by_kind", "records", ["station", "kind", "folio"])
    op.create_index("records_by_author", "records", ["station", "author", "folio"])
    op.create_index("waiting_by_topic", "waiting", ["station", "relation", "topic", "at", "folio"])


def _create_accounts() -> None:
    op.create_table(
        "accounts",
        _key("account", Integer),
        Column("login", Text, nullable=False, unique=True),
        _required("password_hash", Text),
        _required("must_change_password", Boolean),
        _required("public_key", LargeBinary),
        _required("key_salt", LargeBinary),
        _required("sealed_key", LargeBinary),
        Column("recovery_hash", Text),
    )
    op.create_table(
        "memberships",
        _station(),
        _key("handle", Text),
        Column("account", Integer, ForeignKey("accounts.account"), nullable=False),
    )
    op.create_index("memberships_by_account", "memberships", ["account"])
    op.create_table(
        "sessions",
        _key("token_hash", Text),
        Column("account", Integer, ForeignKey("accounts.account"), nullable=False),
        _required("started", BigInteger),
        _required("seen", BigInteger),
    )
    op.create_table(
        "attempts",
        _key("subject", Text),
        _required("failures", Integer),
        _required("last", BigInteger),
    )
