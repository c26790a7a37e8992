"""Work to be done: orders, which one signed entry closes, and the station's recurring tasks.

Any entry whose kind `opens` the topic `WORK` is an order. So a failed maintenance is one by
whatever door it came in, and stops being one if it is corrected or voided.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from bitacora.ledger.entry import Data
from bitacora.logbook import competence, spanish
from bitacora.logbook.assignees import responsible
from bitacora.logbook.deadlines import Deadline
from bitacora.logbook.errors import Refused
from bitacora.logbook.fields import Day, Flag, Moment
from bitacora.logbook.intervals import Interval
from bitacora.logbook.kinds import CLOSES, Proposal
from bitacora.logbook.reader import Mark, Reader
from bitacora.logbook.records import Record
from bitacora.logbook.times import day_end

WORK, RECURRING, ASSIGNS = "work", "task", "assigns"
# The topic of work that disabled the SRV (9.4).
DISABLED = "srv.disabled"
USUAL_TIME_TO_MEND = timedelta(days=7)
_MOST_LISTED = 1000

DUE = Day("due", "Fecha límite", future=True)
DISABLES_SRV = Flag("disables_srv", "El SRV quedó fuera de servicio durante el trabajo")
ENDED_AT = Moment("ended_at", "Hora de término")


def item_topic(key: str) -> str:
    """Marks every entry about that piece of equipment."""
    return f"item.{key}"


def task_topic(task_id: str) -> str:
    return f"task.{task_id}"


@dataclass(frozen=True, kw_only=True)
class Order:
    record: Record
    title: str
    assignee: str | None
    due: date
    # False where nobody chose the date, and it is only our suggestion.
    agreed: bool


def _title_of(record: Record) -> str:
    if record.kind.name == "test_report":
        return "Corregir el SRV y repetir la prueba de laboratorio (10.3)"
    return str(record.data.get("what") or f"Corregir lo que falló: {record.title.lower()}")


def order_of(reader: Reader, record: Record) -> Order:
    # Whoever reports a fault is not thereby the one to mend it.
    terms = ({} if record.kind.name == "work_order" else {"assignee": record.author}) | record.data
    for assignment in reader.linked(record.folio, ASSIGNS):
        terms |= assignment.data
    suggested = reader.local(record.occurred_at).date() + USUAL_TIME_TO_MEND
    return Order(
        record=record,
        title=_title_of(record),
        assignee=responsible(reader, terms.get("assignee")),
        due=date.fromisoformat(terms["due"]) if "due" in terms else suggested,
        agreed="due" in terms,
    )


def open_orders(reader: Reader) -> list[Order]:
    """Soonest first."""
    records = reader.records(reader.waiting(CLOSES, WORK, limit=_MOST_LISTED))
    return sorted((order_of(reader, each) for each in records), key=lambda order: order.due)


def recurring_tasks(reader: Reader) -> list[Record]:
    return reader.records(reversed(reader.waiting(CLOSES, RECURRING, limit=_MOST_LISTED)))


def topic_of(record: Record) -> str | None:
    """WORK for an order and RECURRING for a task, whether or not it is still open."""
    topic = record.kind.opens(record) if record.kind.opens and not record.void else None
    return topic if topic in (WORK, RECURRING) else None


def obligations(reader: Reader, as_of: date) -> Iterator[Deadline]:
    until = day_end(as_of, reader.zone)
    for order in open_orders(reader):
        record = order.record
        if record.occurred_at.timestamp() <= until:
            yield Deadline(
                key=f"order.{record.folio}",
                label=order.title,
                section=record.kind.section,
                due=order.due,
                as_of=as_of,
                last=None,
                group=f"Orden de trabajo {record.folio}",
                assignee=order.assignee,
                work=record.folio,
                binding=order.agreed,
            )
    for task in recurring_tasks(reader):
        if task.occurred_at.timestamp() <= until:
            last = reader.latest(task_topic(task.id), until=until)
            yield Deadline(
                key=f"task.{task.folio}",
                label=task.data["name"],
                section="",
                due=next_due(task, last),
                as_of=as_of,
                last=last,
                group=task.data["name"],
                assignee=order_of(reader, task).assignee,
                work=task.folio,
            )


def next_due(task: Record, last: Mark | None) -> date:
    if last is None:
        return date.fromisoformat(task.data["first_due"])
    return Interval.of(task.data).after(last.at.date())


def check_ends_after_start(proposal: Proposal) -> None:
    ended_at = proposal.data.get("ended_at")
    if ended_at and datetime.fromisoformat(ended_at) < proposal.occurred_at:
        began = spanish.short_moment(proposal.occurred_at)
        raise Refused(f"El término no puede ser anterior al inicio ({began}).", field="ended_at")


def checked_work(reader: Reader, proposal: Proposal, *, on_the_srv: bool = True) -> Data:
    """What holds for any finished piece of work. Only the SRV's asks for competence (9.3)."""
    check_ends_after_start(proposal)
    if proposal.data.get("disables_srv") and "ended_at" not in proposal.data:
        raise Refused("Anota a qué hora volvió a operar el SRV (9.4).", field="ended_at")
    return competence.noted(reader, proposal, asked=on_the_srv)


def is_on_the_srv(order: Record) -> bool:
    return "item" in order.data or order.kind.name in ("maintenance", "round", "test_report")
