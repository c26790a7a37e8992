"""Maintenance of the nine components (section 9), and when each is next due."""

from collections.abc import Iterable, Iterator
from datetime import date, datetime

from bitacora.ledger.entry import Data
from bitacora.logbook.books.nom004.operation import check_ends_after_start
from bitacora.logbook.books.nom004.station import srv_started
from bitacora.logbook.deadlines import Deadline
from bitacora.logbook.fields import Choice, Choices, Flag, Moment, Text
from bitacora.logbook.kinds import Kind, Proposal, Shortcut
from bitacora.logbook.reader import Reader
from bitacora.logbook.records import Record
from bitacora.logbook.roles import TECHNICIANS
from bitacora.logbook.times import day_end
from bitacora.norms.nom004.deadlines import maintenance_due

COMPONENTS = {
    "a": "Boquillas de llenado",
    "b": "Boquillas de recuperación de vapores",
    "c": "Boquilla de la sonda de inventario",
    "d": "Entrada hombre",
    "e": "Cabezal de las motobombas",
    "f": "Múltiple de venteo",
    "g": "Tubería de vapores en dispensarios",
    "h": "Tubería visible de vapores",
    "i": "Pistolas, mangueras, adaptadores y válvulas",
}
TYPES = {"preventive": "Preventivo", "corrective": "Correctivo"}
RESULTS = {"ok": "En orden", "failed": "Con fallas"}

# The topic of work that disabled the SRV (9.4).
DISABLED = "srv.disabled"


def maintenance_topic(component: str) -> str:
    return f"maintenance.{component}"


def obligations(reader: Reader, as_of: date) -> Iterator[Deadline]:
    for letter, component in COMPONENTS.items():
        last = reader.latest(maintenance_topic(letter), until=day_end(as_of, reader.zone))
        yield Deadline(
            key=maintenance_topic(letter),
            label=component,
            section=f"9.5.{letter}",
            due=maintenance_due(last.at.date() if last else srv_started(reader)),
            as_of=as_of,
            last=last,
            group="Mantenimiento trimestral",
            shortcut="maintenance",
        )


def _check(reader: Reader, proposal: Proposal) -> Data:
    check_ends_after_start(proposal)
    return proposal.data


def _marks(record: Record) -> Iterable[tuple[str, datetime]]:
    if record.data["type"] == "preventive":
        for letter in record.data["components"]:
            yield maintenance_topic(letter), record.occurred_at
    if record.data.get("disables_srv"):
        yield DISABLED, record.occurred_at


MAINTENANCE = Kind(
    name="maintenance",
    label="Mantenimiento",
    icon="wrench",
    section="9.4, 9.5",
    own_fields=(
        Choice(
            "type",
            "Tipo",
            required=True,
            options=TYPES,
            help="Solo el preventivo renueva el plazo, y solo si se revisó todo el componente.",
        ),
        Choices("components", "Componentes", required=True, options=COMPONENTS),
        Choice("result", "Resultado", required=True, options=RESULTS),
        Flag("disables_srv", "El SRV quedó fuera de servicio durante el trabajo"),
        Moment("ended_at", "Hora de término"),
        Text("company", "Empresa que hizo el trabajo"),
    ),
    writers=TECHNICIANS,
    shortcuts=(
        Shortcut(
            slug="maintenance",
            label="Mantenimiento",
            icon="wrench",
            hint="Preventivo o correctivo",
            on_home=True,
        ),
    ),
    check=_check,
    title=lambda data: f"Mantenimiento {TYPES[data['type']].lower()}",
    marks=_marks,
)
