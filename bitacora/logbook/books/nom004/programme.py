"""The maintenance programme (9.1): the chosen intervals, and the year as planned and done."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import partial
from typing import Literal

from bitacora.ledger.entry import Data
from bitacora.logbook import intervals, spanish, tasks
from bitacora.logbook.assignees import ASSIGNEE, responsible
from bitacora.logbook.books.nom004.backups import MONITOR_DATA, backup_topic
from bitacora.logbook.books.nom004.laboratory import PASSED
from bitacora.logbook.books.nom004.maintenance import COMPONENTS, maintenance_topic
from bitacora.logbook.deadlines import Deadline, deadlines
from bitacora.logbook.errors import Refused
from bitacora.logbook.fields import Choices
from bitacora.logbook.intervals import Interval
from bitacora.logbook.kinds import Kind, Proposal
from bitacora.logbook.reader import Mark, Reader
from bitacora.logbook.roles import SUPERVISORS
from bitacora.logbook.times import day_end
from bitacora.norms.nom004.deadlines import BACKUP_MONTHS, MAINTENANCE_MONTHS, PERIODIC_TEST_MONTHS

Obligation = Callable[[Reader, date], Iterable[Deadline]]

# By the key of each deadline: its name, and the longest interval that the norm allows.
DUTIES = {
    **{maintenance_topic(key): (name, MAINTENANCE_MONTHS) for key, name in COMPONENTS.items()},
    **{
        backup_topic(key): (f"Respaldo: {name.lower()}", BACKUP_MONTHS)
        for key, name in MONITOR_DATA.items()
    },
    "test.periodic": ("Prueba periódica", PERIODIC_TEST_MONTHS),
}
# From this day, any number of months is as few days as it can be.
_SHORTEST_MONTHS_BEGIN = date(2001, 2, 1)


def _check(reader: Reader, proposal: Proposal) -> Data:
    interval = Interval.of(proposal.data)
    for duty in proposal.data["duties"]:
        name, months = DUTIES[duty]
        longest = Interval(months, "months")
        if interval.after(_SHORTEST_MONTHS_BEGIN) > longest.after(_SHORTEST_MONTHS_BEGIN):
            raise Refused(
                f"«{name}» se hace al menos {longest}: el plazo puede acortarse, no alargarse.",
                field="every",
            )
    return proposal.data


INTERVAL = Kind(
    name="interval",
    label="Frecuencia del programa de mantenimiento",
    icon="calendar-days",
    section="9.1, 9.2",
    own_fields=(
        Choices(
            "duties",
            "Actividades",
            required=True,
            options={key: duty[0] for key, duty in DUTIES.items()},
        ),
        *intervals.FIELDS,
        ASSIGNEE,
    ),
    writers=SUPERVISORS,
    by_worker=False,
    can_be_late=False,
    check=_check,
)


@dataclass(frozen=True, slots=True)
class _Choice:
    since: date
    interval: Interval
    assignee: str | None


def _choices(reader: Reader) -> dict[str, list[_Choice]]:
    """By duty, oldest first."""
    found: dict[str, list[_Choice]] = {}
    for each in sorted(reader.of_kind(INTERVAL.name), key=lambda each: each.occurred_at):
        choice = _Choice(each.occurred_at.date(), Interval.of(each.data), each.data.get("assignee"))
        for duty in each.data["duties"]:
            found.setdefault(duty, []).append(choice)
    return found


def _in_force(choices: list[_Choice], day: date) -> _Choice | None:
    return next((each for each in reversed(choices) if each.since <= day), None)


def as_the_station_chose(*obligations: Obligation) -> Obligation:
    def chosen(reader: Reader, as_of: date) -> Iterator[Deadline]:
        choices = _choices(reader)
        for obligation in obligations:
            for deadline in obligation(reader, as_of):
                choice = _in_force(choices.get(deadline.key, []), as_of)
                if choice is None:
                    yield deadline
                    continue
                counts_from = deadline.last.at.date() if deadline.last else choice.since
                # A stricter rule cannot have been broken before it was made.
                own = max(choice.interval.after(counts_from), choice.since)
                assignee = choice.assignee and responsible(reader, choice.assignee)
                yield replace(deadline, due=min(deadline.due, own), assignee=assignee)

    return chosen


@dataclass(frozen=True, slots=True)
class Occasion:
    day: date
    state: Literal["done", "late", "planned", "overdue"]
    folio: int | None = None


@dataclass(frozen=True, slots=True)
class Line:
    label: str
    section: str
    frequency: str
    assignee: str | None
    occasions: list[Occasion]

    def in_month(self, month: int) -> list[Occasion]:
        return [each for each in self.occasions if each.day.month == month]


def year_of(reader: Reader, year: int) -> list[Line]:
    """What was done, and from today's deadlines on, what is planned."""
    choices, own = _choices(reader), {task.folio: task for task in tasks.recurring_tasks(reader)}
    lines = []
    for deadline in deadlines(reader):
        label, interval, topic = deadline.label, None, deadline.key
        if deadline.work in own:
            task = own[deadline.work]
            interval, topic = Interval.of(task.data), tasks.task_topic(task.id)
            rule: Callable[[date], Interval] = partial(_interval_on, [], interval)
        elif deadline.key in DUTIES:
            label, months = DUTIES[deadline.key]
            rule = partial(_interval_on, choices.get(deadline.key, []), Interval(months, "months"))
            interval = rule(reader.today)
            topic = PASSED if deadline.key == "test.periodic" else topic
        elif deadline.key != "test.initial":
            continue
        occasions = list(_planned(deadline, interval, year))
        if interval:
            marks = reader.marked(topic, until=day_end(date(year, 12, 31), reader.zone))
            marks += _pressure_imports(reader) if topic == backup_topic("pressure") else []
            occasions += _done(sorted({*marks, *filter(None, [deadline.last])}), rule)
        of_the_year = sorted(
            (each for each in occasions if each.day.year == year), key=lambda each: each.day
        )
        lines.append(
            Line(
                label, deadline.section, str(interval or "una vez"), deadline.assignee, of_the_year
            )
        )
    return lines


def in_short(occasions: list[Occasion]) -> list[tuple[str, str]]:
    """(state, text) for one month's cell: the days, or their count where they are many."""
    by_state: dict[str, list[str]] = {}
    for each in occasions:
        by_state.setdefault(each.state, []).append(str(each.day.day))
    return [
        (state, ", ".join(days) if len(days) <= 2 else spanish.counted(len(days), "vez", "veces"))
        for state, days in by_state.items()
    ]


def _pressure_imports(reader: Reader) -> list[Mark]:
    """Each by the end of its data, which is how far it backs up."""
    imports = (each for each in reader.of_kind("import") if "pressure" in each.data.get("what", ()))
    ends = ((each.moment("until"), each.folio) for each in imports)
    return [Mark(until - timedelta(seconds=1), folio) for until, folio in ends if until]


def _interval_on(choices: list[_Choice], usual: Interval, day: date) -> Interval:
    choice = _in_force(choices, day)
    return choice.interval if choice else usual


def _done(marks: list[Mark], rule: Callable[[date], Interval]) -> Iterator[Occasion]:
    previous = None
    for day, folio in {mark.at.date(): mark.folio for mark in marks}.items():
        is_late = previous is not None and day > rule(previous).after(previous)
        yield Occasion(day, "late" if is_late else "done", folio)
        previous = day


def _planned(deadline: Deadline, interval: Interval | None, year: int) -> Iterator[Occasion]:
    yield Occasion(deadline.due, "overdue" if deadline.status == "overdue" else "planned")
    day = max(deadline.due, deadline.as_of - timedelta(days=1))
    while interval and (day := interval.after(day)).year <= year:
        yield Occasion(day, "planned")
