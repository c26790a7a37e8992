"""What the scheduler and the round in progress keep outside the book."""

from typing import Any

from alembic import op
from sqlalchemy import BigInteger, Column, ForeignKey, Integer, LargeBinary, Text

revision = "0003"
down_revision = "0002"


def _columns(key: dict[str, Any], required: dict[str, Any], optional: dict[str, Any]) -> list[Any]:
    return [
        *(Column(name, kind, primary_key=True) for name, kind in key.items()),
        *(Column(name, kind, nullable=False) for name, kind in required.items()),
        *(Column(name, kind) for name, kind in optional.items()),
    ]


def _of_a_station(
    table: str, key: dict[str, Any], required: dict[str, Any], **optional: Any
) -> None:
    station = Column("station", Integer, ForeignKey("heads.station"), primary_key=True)
    op.create_table(table, station, *_columns(key, required, optional))


def upgrade() -> None:
    _of_a_station(
        "round_checks", {"item": Text}, {"answers": Text, "author": Text, "at": BigInteger}
    )
    _of_a_station(
        "round_files", {"sha256": Text}, {"type": Text, "name": Text, "content": LargeBinary}
    )
    _of_a_station("station_settings", {"name": Text}, {"sealed": LargeBinary})
    _of_a_station(
        "outbox",
        {"channel": Text, "key": Text},
        {"subject": Text, "body": Text, "queued": BigInteger, "attempts": Integer, "error": Text},
        next_try=BigInteger,
        sent=BigInteger,
    )
    op.create_index("outbox_by_turn", "outbox", ["next_try"])
    op.create_table("installation_settings", *_columns({"name": Text}, {"sealed": LargeBinary}, {}))
    op.create_table(
        "job_runs",
        *_columns(
            {"scope": Integer, "job": Text},
            {"started": BigInteger, "held_until": BigInteger, "error": Text},
            {"succeeded": BigInteger},
        ),
    )
