"""Chains: roles for the whole chain, second factors, API tokens, the overview, shared exports."""

from typing import Any

from alembic import op
from sqlalchemy import BigInteger, Boolean, Column, ForeignKey, Integer, LargeBinary, Text, false

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    _extend_accounts()
    _create_chain()
    _create_exports()


def _station() -> Column[int]:
    return Column("station", Integer, ForeignKey("heads.station"), primary_key=True)


def _account(*, primary_key: bool) -> Column[int]:
    owner = ForeignKey("accounts.account")
    return Column("account", Integer, owner, primary_key=primary_key, nullable=False)


def _required(name: str, kind: Any) -> Column[Any]:
    return Column(name, kind, nullable=False)


def _extend_accounts() -> None:
    through_chain = Column("through_chain", Boolean, nullable=False, server_default=false())
    op.add_column("memberships", through_chain)
    op.create_table(
        "second_factors",
        _account(primary_key=True),
        _required("sealed_seed", LargeBinary),
        _required("last_step", BigInteger),
    )
    op.create_table(
        "api_tokens",
        Column("token_hash", Text, primary_key=True),
        _account(primary_key=False),
        Column("station", Integer, ForeignKey("heads.station")),
        _required("name", Text),
        _required("scopes", Text),
        _required("created", BigInteger),
        _required("minute", BigInteger),
        _required("requests", Integer),
    )


def _create_chain() -> None:
    op.create_table(
        "chain_roles", _account(primary_key=True), _required("name", Text), _required("role", Text)
    )
    op.create_table(
        "chain_settings", Column("name", Text, primary_key=True), _required("value", Text)
    )
    op.create_table("departures", _station(), _required("at", BigInteger))
    op.create_table(
        "standings",
        _station(),
        _required("size", BigInteger),
        _required("assessed", BigInteger),
        _required("expires", BigInteger),
        _required("facts", LargeBinary),
    )


def _create_exports() -> None:
    op.create_table(
        "exports",
        _station(),
        Column("token", Text, primary_key=True),
        _required("started", BigInteger),
        _required("alive", BigInteger),
        _required("status", LargeBinary),
        Column("size", BigInteger),
    )
    op.create_table(
        "export_pieces",
        _station(),
        Column("token", Text, primary_key=True),
        Column("piece", Integer, primary_key=True),
        _required("content", LargeBinary),
    )
