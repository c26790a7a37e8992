"""The ledger's tables. Migrations create them; a test keeps the two alike."""

from operator import itemgetter

from sqlalchemy import (
    BigInteger,
    Column,
    ForeignKey,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    UniqueConstraint,
)

metadata = MetaData()


def station_column() -> Column[int]:
    """The first column of the key of every table that belongs to one station."""
    return Column("station", Integer, ForeignKey("heads.station"), primary_key=True)


# One row for each station's log: where it ends, and the signed checkpoint that says so.
heads = Table(
    "heads",
    metadata,
    Column("station", Integer, primary_key=True),
    Column("origin", Text, nullable=False, unique=True),
    Column("size", BigInteger, nullable=False),
    Column("last_hash", LargeBinary, nullable=False),
    Column("frontier", LargeBinary, nullable=False),
    Column("checkpoint", Text, nullable=False),
    Column("clock", BigInteger, nullable=False),
    Column("sealed_key", LargeBinary, nullable=False, info={"sealed_for": itemgetter("origin")}),
)

entries = Table(
    "entries",
    metadata,
    station_column(),
    Column("folio", BigInteger, primary_key=True),
    Column("id", Text, nullable=False),
    Column("hash", LargeBinary, nullable=False),
    Column("body", LargeBinary, nullable=False),
    UniqueConstraint("station", "id", name="entries_by_id"),
)

files = Table(
    "files",
    metadata,
    station_column(),
    Column("sha256", Text, primary_key=True),
    Column("content", LargeBinary, nullable=False),
)
