"""Alarm logs in a table: start and end columns, or a row for each raise and each clear."""

import re
from collections import Counter
from dataclasses import dataclass
from zoneinfo import ZoneInfo

import numpy as np

from bitacora.readers.errors import Unreadable, quoted
from bitacora.readers.grid import Indexes
from bitacora.readers.local_time import offset, runs_backwards
from bitacora.readers.monitor.alarm_events import Event, in_order, pair_events
from bitacora.readers.monitor.export import Alarm, Mapping, MonitorExport
from bitacora.readers.monitor.pressure_columns import pressure_columns, sensor_name
from bitacora.readers.monitor.remarks import Remarks
from bitacora.readers.monitor.timed_table import TimedTable
from bitacora.readers.monitor.timeline import (
    UNREADABLE_ROWS,
    Timeline,
    When,
    moments,
    read_timelines,
    report_undated,
)
from bitacora.readers.stamps import DAY, stamps_of
from bitacora.readers.words import fold

MAX_ALARM_ROWS = 200_000
_TEXT = (
    "descripcion|description|mensaje|message|texto|text|contenido|content",
    "alarmas?|alarm|falla|fault|alerta",
    "evento|event|condicion|detalle|causa|tipo|type",
)
_END = (
    r"fin|final|termino|end|ended|hasta|cierre|salida|clear\w*|restablec\w+|normaliza\w+"
    r"|desactiva\w+|recover\w*|recuperacion|resuelta|resolved|off|rtn"
)
_ACKNOWLEDGED = r"ack\w*|reconoc\w+|silenci\w+|acuse|confirm\w+|enterado"
_DURATION = "duracion|duration"
_DEVICE = r"^(?:(?:no|id|numero) (?:de )?)?(tanque|tank|sensor|equipo|dispositivo|device|tag)$"
_STATES = (
    (False, re.compile(
        r"(alarma? )?(clear\w*|normal\w*|off|fin|final\w+|inactiv\w+|desactiv\w+|restablec\w+|rtn"
        r"|out|gone|salida|recover\w*|recuperad\w|resuelt\w|resolved|ok|end|termin\w+|cerrad\w"
        r"|borrad\w|despejad\w|reset|return\w*( to normal)?)( de alarma)?")),
    (True, re.compile(
        r"(alarma? )?(alarma?|alm|en alarma|activ\w+|on|inici\w+|raised?|in|came|entrada|set"
        r"|trigger\w*|start|disparad\w|abiert\w|occur\w*)( de alarma)?")),
    (None, re.compile(rf"(alarma? )?({_ACKNOWLEDGED})")),
)  # fmt: skip
_FLAGS: dict[str, bool | None] = {"1": True, "true": True, "0": False, "false": False}
_WINCC_STATES: dict[str, bool | None] = {"1": True, "0": False, "2": False, "3": None, "6": None}


@dataclass(frozen=True, kw_only=True)
class _Layout:
    start: When
    text: int
    end: When | None = None
    duration: int | None = None
    state: int | None = None
    codes: dict[str, bool | None] | None = None  # True raises, False clears, None acknowledges
    key: tuple[int, ...]


def read_wincc_alarms(table: TimedTable, zone: ZoneInfo, mapping: Mapping) -> MonitorExport | None:
    state, number = table.named("^state ?after$"), table.named("^msg ?number$")
    if not state or not number:
        return None
    layout = _Layout(
        start=moments(table)[0],
        text=(table.named("^msg ?text$") or number)[0],
        state=state[0],
        codes=_WINCC_STATES,
        key=(number[0],),
    )
    return _read(table, layout, zone, mapping)


def read_alarm_log(table: TimedTable, zone: ZoneInfo, mapping: Mapping) -> MonitorExport | None:
    layout = _find_layout(table)
    if layout is None:
        return None
    # A pressure log may have a column for remarks or alarms, and an alarm log one for pressure.
    if mapping.column is not None or pressure_columns(table, mapping, None):
        texts = [fold(text) for text in table.filled(layout.text)]
        quiet = sum(text in ("", "no", "ok", "normal", "ninguna", "sin alarma") for text in texts)
        if len(texts) - quiet < len(table.survey) * 0.9:
            return None
        if not layout.end and _has_steady_step(table, layout.start):
            return None
    return _read(table, layout, zone, mapping)


def _find_layout(table: TimedTable) -> _Layout | None:
    state = next((n for n in range(len(table.columns)) if _holds_states(table, n)), None)
    worded = [n for n, kind in enumerate(table.kinds) if kind == "text" and n != state]
    named = [n for pattern in _TEXT for n in table.named(pattern) if n in worded]
    ends, durations = set(table.named(_END)), table.named(_DURATION)
    ignored = {*table.named(_ACKNOWLEDGED), *durations}
    whens = [when for when in moments(table) if not {when.date, when.clock} & ignored]
    closing = [when for when in whens if {when.date, when.clock} & ends]
    opening = [when for when in whens if when not in closing]
    if not opening or not (named or (worded and (closing or state is not None))):
        return None
    text = named[0] if named else max(worded, key=lambda n: len("".join(table.filled(n))))
    # An end column that is still empty shows that each row is a whole alarm.
    unended = [When(n) for n in sorted(ends) if table.kinds[n] in ("", "text") and n != text]
    end = next(iter(closing + unended), None)
    duration = next((n for n in durations if table.kinds[n] in ("clock", "number")), None)
    whole = end is not None or (duration is not None and state is None)
    return _Layout(
        start=opening[0],
        text=text,
        end=end,
        duration=duration if whole and end is None else None,
        state=None if whole else state,
        key=(text, *(n for n in table.named(_DEVICE) if n != text)),
    )


def _holds_states(table: TimedTable, index: int) -> bool:
    cells = [fold(cell) for cell in table.filled(index)]
    if index in table.named("estado|state|status|activa|active") and cells:
        if all(cell in _FLAGS for cell in cells):
            return True
    elif index in table.named("tipo|type|clase|class|categoria|severidad|prioridad") and (
        len(set(cells)) < 2
    ):
        return False
    known = sum(any(words.fullmatch(cell) for _, words in _STATES) for cell in cells)
    return known > len(cells) / 2 and index not in table.named(_END + "|" + _ACKNOWLEDGED)


def _has_steady_step(table: TimedTable, when: When) -> bool:
    index = when.date if when.clock is None else when.clock
    steps = np.diff(stamps_of([cells[index] for cells in table.survey[:100]]).clock)
    # Across midnight, the clock's step is still the short way round.
    steps = (steps + 43_200) % 86_400 - 43_200
    counts = Counter(np.round(steps[steps != 0] / 5).tolist())
    return bool(counts) and max(counts.values()) > max(2, counts.total() * 0.6)


def _read(table: TimedTable, layout: _Layout, zone: ZoneInfo, mapping: Mapping) -> MonitorExport:
    if len(table) > MAX_ALARM_ROWS:
        raise Unreadable(f"El archivo pasa del límite de {MAX_ALARM_ROWS:,} filas de alarmas.")
    remarks = Remarks()
    whens = [layout.start, layout.end] if layout.end else [layout.start]
    timelines, order = read_timelines(table, whens, mapping.date_order, remarks)
    report_undated(table, timelines[0], remarks)
    rows = np.flatnonzero(timelines[0].known)
    if layout.codes is None and runs_backwards(timelines[0].wall[rows]):
        rows = rows[::-1]
    times = timelines[0].placed(rows, zone).times.tolist()
    alarms, events = [], []
    for row, at in zip(rows.tolist(), times, strict=True):
        cells = table.row(row)
        text = cells[layout.text] or " ".join(cells[n] for n in layout.key).strip()
        if text.startswith("$RT_"):
            continue
        key = "/".join(
            [fold(cells[layout.key[0]]), *(sensor_name(cells[n]) for n in layout.key[1:])]
        )
        try:
            if not text:
                raise Unreadable("no dice qué alarma es")
            if layout.state is None:
                end = _end(table, layout, timelines[-1], row, at, zone)
                alarms.append(Alarm(key=key, start=at, end=end, text=text))
            elif (raised := _is_raise(cells[layout.state], layout.codes)) is not None:
                events.append(Event(key=key, at=at, raised=raised, text=text))
        except Unreadable as problem:
            remarks.add(UNREADABLE_ROWS, f"Línea {table.line(row)}: {problem.cause}; se omitió.")
    if layout.codes is None:
        events.sort(key=lambda event: event.at)
    paired, clears = pair_events(events, zone, remarks)
    found = in_order([*alarms, *paired])
    return MonitorExport(
        is_alarm_log=True,
        alarms=found,
        clears=clears,
        until=max([*times, *(alarm.end or 0 for alarm in found)]),
        warnings=remarks.texts(),
        mapping=Mapping(date_order=order),
    )


def _is_raise(cell: str, codes: dict[str, bool | None] | None) -> bool | None:
    state, known = fold(cell), codes or _FLAGS
    if state in known:
        return known[state]
    for raised, words in _STATES:
        if words.fullmatch(state):
            return raised
    raise Unreadable(f"no se sabe si {quoted(cell)} es el inicio o el fin de la alarma")


def _end(
    table: TimedTable, layout: _Layout, ends: Timeline, row: int, start: int, zone: ZoneInfo
) -> int | None:
    cells = table.row(row)
    if layout.duration is not None:
        lasted = _seconds(cells[layout.duration], table.columns[layout.duration])
        return None if lasted is None else start + lasted
    if layout.end is None:
        return None
    cell = cells[layout.end.date if layout.end.clock is None else layout.end.clock]
    if not ends.known[row]:
        if re.search("[1-9]", cell):
            raise Unreadable(f"no se entiende el fin de la alarma, {quoted(cell)}")
        return None
    rows: Indexes = np.array([row])
    end = int(ends.placed(rows, zone).times[0])
    if end < start:
        wall = int(ends.wall[row])
        # An end with no date of its own is on the next day. Or the clocks went back.
        wall += DAY if layout.end.date == layout.start.date else 0
        end = wall - offset(wall, zone, fold=1)
    if end < start:
        raise Unreadable("la alarma termina antes de empezar")
    return end


def _seconds(cell: str, heading: str) -> int | None:
    if not re.search(r"\d", cell):
        return None
    if parts := re.fullmatch(r"([0-9]{1,5}):([0-5][0-9])(?::([0-5][0-9]))?", cell):
        return int(parts[1]) * 3600 + int(parts[2]) * 60 + int(parts[3] or 0)
    if amount := re.fullmatch(r"([0-9]{1,7}(?:[.,][0-9]{1,2})?) ?([a-zA-Z]*)", cell):
        for unit, seconds in (("s|se[gc]\\w*", 1), ("min\\w*", 60), ("h|hrs?|ho\\w+", 3600)):
            if re.search(rf"\b({unit})\b", fold(amount[2] or heading)):
                return round(float(amount[1].replace(",", ".")) * seconds)
    raise Unreadable(f"no se entiende la duración {quoted(cell)}")
