"""Sets what the monitor recorded against what people logged."""

from bisect import bisect_left
from dataclasses import dataclass
from datetime import date

from sqlalchemy import func, or_, select

from bitacora.logbook.books.nom004.monitor import events, schema
from bitacora.logbook.books.nom004.monitor.events import Event
from bitacora.logbook.books.nom004.monitor.kinds import PERSISTENT, alarm_data_topic
from bitacora.logbook.books.nom004.operation import UNLOADING
from bitacora.logbook.books.nom004.station import srv_started
from bitacora.logbook.reader import EVER, Reader
from bitacora.norms.months import add_months
from bitacora.norms.nom004.pressure import PERSISTENT_S
from bitacora.norms.nom004.pressure_spans import HOUR_S, Span, merged, uncovered
from bitacora.readers.monitor.export import Delivery

# 8.5.3 asks the monitor to hold this much, so anything older may be gone.
MONITOR_MEMORY_MONTHS = 12
WARN_DAYS_AHEAD = 60
# Clocks differ, and a console sees a delivery some time after the tanker is connected.
_SLACK_S = HOUR_S


@dataclass(frozen=True)
class Episode:
    """Alarms and findings that overlap or follow within the hour: most likely one cause."""

    events: tuple[Event, ...]
    span: Span

    @property
    def needs_a_suspension(self) -> bool:
        return any(each.rule == PERSISTENT for each in self.events)


@dataclass(frozen=True)
class MissingDays:
    first: date
    last: date

    @property
    def forgotten_on(self) -> date:
        return add_months(self.first, MONITOR_MEMORY_MONTHS)


def episodes(found: list[Event]) -> list[Episode]:
    """Newest first."""
    groups: list[list[Event]] = []
    reach = -EVER
    for event in sorted(found, key=lambda each: each.span):
        # A slow recorder lasts for months, and would swallow everything that happened meanwhile.
        if event.rule == "8.5.3":
            groups.insert(0, [event])
            continue
        if event.span.start > reach + _SLACK_S:
            groups.append([])
        groups[-1].append(event)
        # So would an alarm whose clear was never imported.
        reach = max(reach, min(event.span.end, event.span.start + PERSISTENT_S))
    spans = (Span(group[0].span.start, max(each.span.end for each in group)) for group in groups)
    made = map(Episode, map(tuple, groups), spans)
    return sorted(made, key=lambda episode: episode.span, reverse=True)


def unexplained(reader: Reader, within: Span = events.ALWAYS) -> list[Episode]:
    found = [*events.findings(reader, within), *events.alarms(reader, within)]
    return episodes([each for each in found if each.rule and not each.explained])


def has_an_alarm_log(reader: Reader) -> bool:
    return any(reader.latest(alarm_data_topic(from_console)) for from_console in (False, True))


def has_deliveries(reader: Reader) -> bool:
    seen = select(schema.deliveries.c.start).where(schema.deliveries.c.station == reader.number)
    return reader.transaction.execute(seen.limit(1)).first() is not None


def unalarmed(reader: Reader) -> list[Episode]:
    """Findings during which the monitor raised no alarm of the SRV's.

    A logged cause does not excuse a silent monitor; only a supervisor's own word takes one off.
    """

    def heard_until(alarm: Event) -> int:
        """One that was never cleared does not vouch for all the months since."""
        end = alarm.span.end
        return end if alarm.cleared else min(end, alarm.span.start + PERSISTENT_S)

    raised = merged(
        Span(each.span.start - _SLACK_S, heard_until(each) + _SLACK_S)
        for each in events.alarms(reader)
        if each.rule
    )
    ends = [span.end for span in raised]
    reviewed = {each.folio for each in reader.of_kind("explanation")}

    def had_an_alarm(finding: Event) -> bool:
        index = bisect_left(ends, finding.span.start)
        return index < len(raised) and raised[index].start < finding.span.end

    return episodes(
        [
            each
            for each in events.findings(reader)
            if (each.rule or "").startswith("8.5.1.c")
            and not had_an_alarm(each)
            and not (each.explained and reviewed.intersection(each.explained_by))
        ]
    )


def missing_days(reader: Reader) -> list[MissingDays]:
    """Whole days that no file covers, since the book was opened or its first reading."""
    covered = schema.coverage.c
    query = select(covered.start, covered.end).where(covered.station == reader.number)
    spans = merged(Span(row.start, row.end) for row in reader.transaction.execute(query))
    days = [
        Span(reader.local(span.start).toordinal(), reader.local(span.end - 1).toordinal() + 1)
        for span in spans
    ]
    opened = reader.local(reader.records([1])[0].occurred_at).date()
    remembered = max(srv_started(reader), add_months(opened, -MONITOR_MEMORY_MONTHS))
    first = min([remembered.toordinal(), *(span.start for span in days)])
    return [
        MissingDays(date.fromordinal(span.start), date.fromordinal(span.end - 1))
        for span in uncovered(Span(first, reader.today.toordinal()), days)
    ]


def about_to_be_forgotten(reader: Reader) -> MissingDays | None:
    """The oldest days with no data that the monitor should still hold, if not for long."""
    oldest_held = add_months(reader.today, -MONITOR_MEMORY_MONTHS)
    for missing in missing_days(reader):
        held = MissingDays(max(missing.first, oldest_held), missing.last)
        if held.first <= held.last and (held.forgotten_on - reader.today).days <= WARN_DAYS_AHEAD:
            return held
    return None


def unlogged_deliveries(reader: Reader) -> list[Delivery]:
    """Newest first."""
    seen, logged = schema.deliveries.c, schema.accounts.c
    an_unloading = select(logged.folio).where(
        logged.station == seen.station,
        logged.cause == UNLOADING,
        or_(logged.end.is_(None), logged.end > seen.start),
        logged.start < seen.end + _SLACK_S,
    )
    rows = reader.transaction.execute(
        select(
            seen.tank, seen.start, func.max(seen.end), func.max(seen.volume), func.max(seen.unit)
        )
        .where(seen.station == reader.number, ~an_unloading.exists())
        .group_by(seen.start, seen.tank)
        .order_by(seen.start.desc(), seen.tank)
    )
    return [
        Delivery(tank=tank, start=start, end=end, volume=volume, unit=unit)
        for tank, start, end, volume, unit in map(list, rows)
    ]
