"""Tablets, their workers' PINs, and the authority that certifies the local network."""

from alembic import op
from sqlalchemy import BigInteger, Column, ForeignKey, Integer, LargeBinary, Text

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.create_table(
        "tablets",
        Column("station", Integer, ForeignKey("heads.station"), primary_key=True),
        Column("id", Text, primary_key=True),
        Column("name", Text, nullable=False),
        Column("token_hash", Text, unique=True),
        Column("enrolled_by", Text, nullable=False),
        Column("enrolled", BigInteger, nullable=False),
        Column("seen", BigInteger, nullable=False),
        Column("lost_folio", BigInteger),
    )
    op.create_table(
        "pins",
        Column("station", Integer, ForeignKey("heads.station"), primary_key=True),
        Column("handle", Text, primary_key=True),
        Column("salt", Text, nullable=False),
        Column("rounds", Integer, nullable=False),
        Column("digest", Text, nullable=False),
    )
    op.create_table(
        "lan_authority",
        Column("certificate", Text, primary_key=True),
        Column("sealed_key", LargeBinary, nullable=False),
    )
