"""An account belongs to the installation, and maps to a handle in each book that it may use."""

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    Table,
    Text,
)

from bitacora.ledger.schema import metadata, station_column

accounts = Table(
    "accounts",
    metadata,
    Column("account", Integer, primary_key=True),
    Column("login", Text, nullable=False, unique=True),
    Column("password_hash", Text, nullable=False),
    Column("must_change_password", Boolean, nullable=False),
    Column("public_key", LargeBinary, nullable=False),
    Column("key_salt", LargeBinary, nullable=False),
    Column("sealed_key", LargeBinary, nullable=False),
    Column("recovery_hash", Text),
)

memberships = Table(
    "memberships",
    metadata,
    station_column(),
    Column("handle", Text, primary_key=True),
    Column("account", Integer, ForeignKey("accounts.account"), nullable=False),
    Index("memberships_by_account", "account"),
)

sessions = Table(
    "sessions",
    metadata,
    Column("token_hash", Text, primary_key=True),
    Column("account", Integer, ForeignKey("accounts.account"), nullable=False),
    Column("started", BigInteger, nullable=False),
    Column("seen", BigInteger, nullable=False),
)

attempts = Table(
    "attempts",
    metadata,
    Column("subject", Text, primary_key=True),
    Column("failures", Integer, nullable=False),
    Column("last", BigInteger, nullable=False),
)
