"""Backups of the monitor's alarms and pressure records (8.5, 8.5.3), and when each is next due."""

from collections.abc import Iterator
from datetime import date

from bitacora.logbook.books.nom004.station import srv_started
from bitacora.logbook.deadlines import Deadline
from bitacora.logbook.fields import Choices, Text
from bitacora.logbook.kinds import Kind, Shortcut
from bitacora.logbook.reader import Reader
from bitacora.logbook.roles import STAFF
from bitacora.logbook.times import day_end
from bitacora.norms.nom004.deadlines import backup_due

MONITOR_DATA = {"alarms": "Historial de alarmas", "pressure": "Registros de presión"}
_SECTIONS = {"alarms": "8.5", "pressure": "8.5.3"}


def backup_topic(what: str) -> str:
    return f"backup.{what}"


def obligations(reader: Reader, as_of: date) -> Iterator[Deadline]:
    for what, label in MONITOR_DATA.items():
        last = reader.latest(backup_topic(what), until=day_end(as_of, reader.zone))
        yield Deadline(
            key=backup_topic(what),
            label=label,
            section=_SECTIONS[what],
            due=backup_due(last.at.date() if last else srv_started(reader)),
            as_of=as_of,
            last=last,
            group="Respaldo del monitor",
            shortcut="monitor-backup",
        )


MONITOR_BACKUP = Kind(
    name="monitor_backup",
    label="Respaldo del monitor",
    icon="hard-drive",
    section="8.5, 8.5.3",
    own_fields=(
        Choices("what", "Qué se respaldó", required=True, options=MONITOR_DATA),
        Text("kept_at", "Dónde se guardó"),
    ),
    writers=STAFF,
    shortcuts=(
        Shortcut(
            slug="monitor-backup",
            label="Respaldo del monitor",
            icon="hard-drive",
            hint="Alarmas y presión, cada tres meses",
        ),
    ),
    marks=lambda record: [(backup_topic(what), record.occurred_at) for what in record.data["what"]],
)
