"""The monitor's alarms and our own findings, each with what the book says to explain it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from sqlalchemy import ColumnElement, and_, exists, or_, select, true

from bitacora.ledger.entry import Data, time_text
from bitacora.logbook.books.nom004.monitor import schema
from bitacora.logbook.books.nom004.monitor.kinds import (
    PERSISTENT,
    UNRELATED,
    alarm_data_topic,
)
from bitacora.logbook.books.nom004.operation import SUSPENSION
from bitacora.logbook.reader import EVER, Reader
from bitacora.logbook.schema import records
from bitacora.norms.nom004.alarms import RULES, alarm_span, classify_alarm
from bitacora.norms.nom004.pressure import (
    LONGEST_STEP_S,
    PERSISTENT_S,
    persistent_findings,
    slow_recorder_findings,
)
from bitacora.norms.nom004.pressure_spans import Span, explain

ALWAYS = Span(-EVER, EVER)
_FEW_EVENTS = 50


@dataclass(frozen=True, kw_only=True)
class Event:
    """A finding, or an alarm of the monitor's: only those have a folio and a text."""

    rule: str | None
    span: Span
    sensor: str = ""
    folio: int | None = None
    text: str = ""
    cleared: bool = True
    explained: bool = False
    explained_by: tuple[int, ...] = ()

    @property
    def label(self) -> str:
        return self.text or RULES[self.rule or ""]

    def shades(self, sensor: str) -> bool:
        """On that sensor's chart. A slow recorder would shade all of it."""
        return self.rule == PERSISTENT or (self.rule != "8.5.3" and self.sensor == sensor)

    def to_json(self, reader: Reader) -> Data:
        return {
            "rule": self.rule,
            "start": time_text(reader.local(self.span.start)),
            "end": time_text(reader.local(self.span.end)),
            **({"sensor": self.sensor} if self.sensor else {}),
            "explained": self.explained,
            "explained_by": list(self.explained_by),
        }


def findings(reader: Reader, within: Span = ALWAYS) -> list[Event]:
    """Those that overlap the span, in order of time."""
    stored, covered = schema.findings.c, schema.coverage.c
    query = select(schema.findings).where(stored.station == reader.number)
    lasting = reader.transaction.execute(query.where(stored.end - stored.start > PERSISTENT_S))
    conditions = [Span(row.start, row.end) for row in lasting]
    conditions += [alarm.span for alarm in _alarms(reader, ALWAYS, lasting=True) if alarm.rule]
    slow = select(schema.coverage).where(
        covered.station == reader.number, covered.step_s > LONGEST_STEP_S
    )
    rows = [
        *reader.transaction.execute(
            query.where(stored.end > within.start, stored.start < within.end)
        ),
        *persistent_findings(conditions),
        *slow_recorder_findings(reader.transaction.execute(slow).all()),
    ]
    found = [
        Event(rule=row.rule, span=Span(row.start, row.end), sensor=row.sensor)
        for row in sorted(rows, key=lambda row: (row.start, row.rule, row.sensor))
        if row.end > within.start and row.start < within.end
    ]
    return _explained(reader, found)


def alarms(reader: Reader, within: Span = ALWAYS) -> list[Event]:
    """Those that overlap the span, in order of time, whether or not they concern the SRV."""
    return _explained(reader, _alarms(reader, within))


def uncleared_alarms(reader: Reader, *, since: int) -> list[Event]:
    """Those raised after that time for which no clear has arrived."""
    stored = schema.alarms.c
    return _alarms(reader, ALWAYS, and_(stored.end.is_(None), stored.start > since))


def alarm_classes(reader: Reader) -> dict[str, str | None]:
    """The station's own table. The latest word on a phrase stands."""
    said = (each.data for each in reader.of_kind("alarm_class"))
    return {
        each["phrase"].casefold(): None if each["rule"] == UNRELATED else each["rule"]
        for each in said
    }


def _alarms(
    reader: Reader, within: Span, *conditions: ColumnElement[bool], lasting: bool = False
) -> list[Event]:
    stored, reports = schema.alarms.c, schema.alarm_reports.c
    reported = exists().where(
        reports.station == stored.station, reports.key == stored.key, reports.start == stored.start
    )
    reaches = stored.end - stored.start > PERSISTENT_S if lasting else stored.end >= within.start
    rows = reader.transaction.execute(
        select(schema.alarms)
        .where(stored.station == reader.number, stored.start < within.end, reported)
        .where(or_(stored.end.is_(None), reaches), *conditions)
        .order_by(stored.start, stored.folio)
    ).all()
    extra = alarm_classes(reader) if rows else {}

    @cache
    def rule_of(text: str, from_console: bool) -> str | None:
        return classify_alarm(text, from_console=from_console, extra=extra)

    @cache
    def data_until(from_console: bool) -> int:
        mark = reader.latest(alarm_data_topic(from_console))
        return int(mark.at.timestamp()) if mark else 0

    found = (
        Event(
            rule=rule_of(row.text, row.from_console),
            span=alarm_span(row.start, row.end, data_until=data_until(row.from_console)),
            folio=row.folio,
            text=row.text,
            cleared=row.end is not None,
        )
        for row in rows
    )
    return [alarm for alarm in found if alarm.span.end >= within.start]


def _explained(reader: Reader, events: Sequence[Event]) -> list[Event]:
    if not events:
        return []
    stored = schema.accounts.c
    link_is_void = exists().where(
        records.c.station == stored.station, records.c.folio == stored.linked, records.c.void
    )
    # With few events, most of what lies between them touches none, and is not worth fetching.
    touches = [
        and_(stored.start <= each.span.end, stored.end > each.span.start)
        for each in (events if len(events) <= _FEW_EVENTS else ())
    ]
    begun = select(schema.accounts).where(
        stored.station == reader.number,
        stored.start <= max(each.span.end for each in events),
        ~link_is_void,
    )
    ended = begun.where(
        stored.end > min(each.span.start for each in events), or_(*touches) if touches else true()
    )
    # Asked apart, since with an OR between them neither would use the index.
    rows = reader.transaction.execute(ended.union_all(begun.where(stored.end.is_(None)))).all()
    starts = np.array([row.start for row in rows], np.int64)
    ends = np.array([EVER if row.end is None else row.end for row in rows], np.int64)
    result = []
    for event in events:
        spans: dict[int, Span] = {}
        folios: dict[int, set[int]] = {}
        for index in np.flatnonzero(
            (starts <= event.span.end) & (ends > event.span.start)
        ).tolist():
            row = rows[index]
            any_cause_will_do = event.rule != PERSISTENT or row.cause == SUSPENSION
            if row.rule == event.rule or (not row.rule and any_cause_will_do):
                spans[index] = Span(row.start, int(ends[index]))
                folios[index] = {row.folio, row.linked or row.folio}
        explanation = explain(event.span, spans)
        by = sorted({folio for index in explanation.folios for folio in folios[index]})
        result.append(replace(event, explained=explanation.explained, explained_by=tuple(by)))
    return result
