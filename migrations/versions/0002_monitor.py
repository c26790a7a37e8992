"""The projections of the monitor's readings, alarms and deliveries."""

from typing import Any

from alembic import op
from sqlalchemy import BigInteger, Boolean, Column, ForeignKey, Integer, LargeBinary, Text

revision = "0002"
down_revision = "0001"


def _create(table: str, key: dict[str, Any], required: dict[str, Any], **optional: Any) -> None:
    op.create_table(
        table,
        Column("station", Integer, ForeignKey("heads.station"), primary_key=True),
        *(Column(name, kind, primary_key=True) for name, kind in key.items()),
        *(Column(name, kind, nullable=False) for name, kind in required.items()),
        *(Column(name, kind) for name, kind in optional.items()),
    )


def upgrade() -> None:
    _create(
        "pressure_coverage",
        {"folio": BigInteger, "sensor": Text},
        {"step_s": BigInteger, "start": BigInteger, "end": BigInteger},
    )
    for edge in ("start", "end"):
        op.create_index(
            f"pressure_coverage_by_{edge}", "pressure_coverage", ["station", "sensor", edge]
        )
    _create(
        "pressure_readings",
        {"sensor": Text, "day": Integer, "folio": BigInteger},
        {"seconds": LargeBinary, "micro_pca": LargeBinary},
    )
    _create(
        "pressure_days",
        {"folio": BigInteger, "first": Integer},
        {"last": Integer, "imported": BigInteger},
    )
    op.create_index("pressure_days_by_last", "pressure_days", ["station", "last"])
    _create(
        "pressure_findings",
        {"sensor": Text, "start": BigInteger, "rule": Text},
        {"end": BigInteger},
    )
    _create(
        "monitor_alarms",
        {"key": Text, "start": BigInteger},
        {"folio": BigInteger, "text": Text, "from_console": Boolean},
        end=BigInteger,
    )
    _create("monitor_alarm_reports", {"key": Text, "start": BigInteger, "folio": BigInteger}, {})
    _create(
        "monitor_deliveries",
        {"start": BigInteger, "tank": Integer, "folio": BigInteger},
        {"end": BigInteger, "volume": BigInteger},
        unit=Text,
    )
    _create(
        "accounted_time",
        {"folio": BigInteger, "start": BigInteger, "rule": Text},
        {"cause": Text},
        end=BigInteger,
        linked=BigInteger,
    )
    op.create_index("accounted_time_by_end", "accounted_time", ["station", "end"])
