"""Work to be done: orders, which one signed entry closes, and the station's recurring tasks.

Any entry whose kind `opens` the topic `WORK` is an order. So a failed maintenance is one by
whatever door it came in, and stops being one if it is corrected or voided.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from typing import Any

from bitacora.ledger.entry import Data
from bitacora.logbook import competence, intervals, spanish
from bitacora.logbook.assignees import ASSIGNEE, responsible
from bitacora.logbook.deadlines import Deadline
from bitacora.logbook.errors import Refused
from bitacora.logbook.fields import Context, Day, Flag, Moment, Reference, Text
from bitacora.logbook.intervals import Interval
from bitacora.logbook.kinds import CLOSES, Kind, Proposal
from bitacora.logbook.reader import Mark, Reader
from bitacora.logbook.records import Record
from bitacora.logbook.roles import STAFF, SUPERVISORS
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
    terms = ({} if record.kind is WORK_ORDER else {"assignee": record.author}) | record.data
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
                assignee=task_assignee(reader, task),
                work=task.folio,
            )


def task_assignee(reader: Reader, task: Record) -> str | None:
    return order_of(reader, task).assignee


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


def _still_open(reader: Reader, proposal: Proposal, key: str, *topics: str) -> Record:
    target, replaced = reader.find(proposal.data[key]), proposal.replaces
    if target is None or topic_of(target) not in topics:
        wanted = "una orden de trabajo" if WORK in topics else "una tarea periódica"
        raise Refused(f"Ese folio no es {wanted}.", field=key)
    is_as_before = replaced is not None and replaced.data.get(key) == target.id
    for end in () if is_as_before else reader.linked(target.folio, CLOSES):
        raise Refused(
            f"{reader.name_of(end.author)} ya la cerró, en el folio {end.folio}.", field=key
        )
    return target


def _check_done(reader: Reader, proposal: Proposal) -> Data:
    data = proposal.data
    if ("closes" in data) == ("task" in data):
        raise Refused("Indica la orden de trabajo o la tarea; solo una.", field="closes")
    if "task" in data:
        task = _still_open(reader, proposal, "task", RECURRING)
        return checked_work(reader, proposal, on_the_srv=False) | {"what": task.data["name"]}
    order = _still_open(reader, proposal, "closes", WORK)
    if "notes" not in data:
        raise Refused("Escribe qué se hizo.", field="notes")
    # A form gives whole minutes.
    if proposal.occurred_at < order.occurred_at.replace(second=0):
        raise Refused(
            f"No puede ser anterior a la orden (folio {order.folio}).", field="occurred_at"
        )
    about = {"item": order.data["item"]} if "item" in order.data else {}
    return (
        checked_work(reader, proposal, on_the_srv=is_on_the_srv(order))
        | about
        | {"what": order_of(reader, order).title}
    )


def _check_assignment(reader: Reader, proposal: Proposal) -> Data:
    target = _still_open(reader, proposal, "order", WORK, RECURRING)
    if "due" in proposal.data and topic_of(target) == RECURRING:
        raise Refused("La fecha de una tarea periódica sale de su frecuencia.", field="due")
    return proposal.data


def _check_task(reader: Reader, proposal: Proposal) -> Data:
    Interval.of(proposal.data)
    return proposal.data


def _check_task_end(reader: Reader, proposal: Proposal) -> Data:
    _still_open(reader, proposal, "closes", RECURRING)
    return proposal.data


def _marks(record: Record) -> Iterable[tuple[str, datetime]]:
    data, at = record.data, record.occurred_at
    if "item" in data:
        yield item_topic(data["item"]), at
    if "task" in data:
        yield task_topic(data["task"]), at
    if data.get("disables_srv"):
        yield DISABLED, at


class _InTheTitle(Text):
    def show(self, stored: Any, context: Context) -> str:
        return ""

    def cell(self, stored: Any, context: Context) -> str:
        return str(stored)


_ITEM = Text("item", "Clave del equipo", on_form=False)

WORK_ORDER = Kind(
    name="work_order",
    label="Orden de trabajo",
    icon="clipboard-list",
    own_fields=(
        Text("what", "Qué falla o qué hay que hacer", required=True),
        _ITEM,
        ASSIGNEE,
        DUE,
        Reference("origin", "Viene de", relation="ordered_by"),
    ),
    writers=STAFF,
    title=lambda data: f"Orden de trabajo: {data['what']}",
    marks=_marks,
    opens=lambda record: WORK,
)
ASSIGNMENT = Kind(
    name="assignment",
    label="Asignación de un trabajo",
    icon="user-check",
    own_fields=(
        Reference("order", "Trabajo", required=True, relation=ASSIGNS),
        replace(ASSIGNEE, required=True),
        DUE,
    ),
    writers=SUPERVISORS,
    by_worker=False,
    can_be_late=False,
    check=_check_assignment,
)
WORK_DONE = Kind(
    name="work_done",
    label="Trabajo realizado",
    icon="clipboard-check",
    own_fields=(
        Reference("closes", "Cierra la orden", relation=CLOSES),
        Reference("task", "Tarea", relation="does"),
        _InTheTitle("what", "Trabajo", on_form=False),
        _ITEM,
        Text("notes", "Qué se hizo", multiline=True),
        Text("parts", "Refacciones"),
        *competence.FIELDS,
        DISABLES_SRV,
        ENDED_AT,
    ),
    writers=STAFF,
    check=_check_done,
    title=lambda data: f"Trabajo realizado: {data['what']}",
    marks=_marks,
)
TASK = Kind(
    name="task",
    label="Tarea periódica",
    icon="repeat",
    own_fields=(
        Text("name", "Tarea", required=True, help="Por ejemplo, revisar los extintores."),
        *intervals.FIELDS,
        Day("first_due", "Primera vez, a más tardar el", required=True, future=True),
        ASSIGNEE,
        Text("notes", "Instrucciones", multiline=True),
    ),
    writers=SUPERVISORS,
    by_worker=False,
    can_be_late=False,
    check=_check_task,
    title=lambda data: f"Tarea periódica: {data['name']}",
    opens=lambda record: RECURRING,
)
TASK_END = Kind(
    name="task_end",
    label="Baja de una tarea periódica",
    icon="repeat",
    own_fields=(
        Reference("closes", "Tarea", required=True, relation=CLOSES),
        Text("notes", "Por qué ya no se hará", required=True, multiline=True),
    ),
    writers=SUPERVISORS,
    by_worker=False,
    can_be_late=False,
    check=_check_task_end,
)
KINDS = (WORK_ORDER, ASSIGNMENT, WORK_DONE, TASK, TASK_END)
