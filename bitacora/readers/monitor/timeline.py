"""The time of each row of a table, from one column or from a date and a clock."""

import re
from dataclasses import dataclass, replace
from itertools import islice
from zoneinfo import ZoneInfo

import numpy as np

from bitacora.readers.date_order import Settled, settle_order
from bitacora.readers.errors import Unreadable, quoted
from bitacora.readers.grid import Flags, Indexes, Integers, Offsets
from bitacora.readers.local_time import Placed, place
from bitacora.readers.monitor.remarks import Remarks
from bitacora.readers.monitor.timed_table import TimedTable
from bitacora.readers.numbers import read_numbers
from bitacora.readers.stamps import (
    ABSENT,
    DATE_ORDERS,
    DAY,
    SERIAL_OF_1970,
    DateOrder,
    Stamps,
    read_stamps,
)
from bitacora.readers.tables import is_blank, is_footer

UNREADABLE_ROWS = "filas que no se pudieron leer"
YEAR_ASSUMED_LAST = (
    "Las fechas tienen el año con dos cifras y se leyeron con el año al final. "
    "Si va al principio, indica el orden de la fecha."
)
# After so many, the other rows with no time are counted as lost without a look.
_LOST_ROWS_CHECKED = 1000
_NAMED_OFFSET = re.compile(r"(?<![a-z])(?:utc|gmt)(?![a-z])\s*(?:([-+−])(\d\d?):?(\d\d)?)?", re.I)


@dataclass(frozen=True)
class When:
    """The columns that give one moment."""

    date: int
    clock: int | None = None


@dataclass(frozen=True)
class Timeline:
    wall: Integers
    offset: Offsets
    known: Flags

    def placed(self, rows: Indexes, zone: ZoneInfo) -> Placed:
        """Unix times of these rows, given oldest first."""
        wall, offset = self.wall[rows], self.offset[rows]
        if (offset == ABSENT).all():
            return place(wall, zone)
        local = np.flatnonzero(offset == ABSENT)
        placed, times = place(wall[local], zone), wall - offset
        times[local] = placed.times
        return Placed(times, local[placed.skipped], local[placed.unsettled])


def moments(table: TimedTable) -> list[When]:
    """Every moment that a row has, from left to right."""
    clocks = [n for n, kind in enumerate(table.kinds) if kind == "clock"]
    found: list[When] = []
    for n, kind in enumerate(table.kinds):
        # Spreadsheets write a bare date as that day's midnight.
        bare = kind == "stamp" and all(re.search(r"\b0?0:00(:00)?$", c) for c in table.filled(n))
        if clocks and (kind == "date" or bare):
            clock = min(clocks, key=lambda c: (abs(c - n), c < n))
            if clocks[0] == n - 1 and not found:
                clock = clocks[0]
            clocks.remove(clock)
            found.append(When(n, clock))
        elif kind == "stamp":
            found.append(When(n))
    if not found:
        raise Unreadable(
            "Las filas traen la fecha, pero no la hora. Exporta el archivo con fecha y hora.",
            line=table.line(0),
        )
    return found + [When(found[0].date, clock) for clock in clocks]


def read_timelines(
    table: TimedTable, whens: list[When], order: DateOrder | None, remarks: Remarks
) -> tuple[list[Timeline], DateOrder | None]:
    """Also gives the date order, where it mattered."""
    columns = [_stamps(table, when) for when in whens]
    order = order or _order_by_serial(table, columns[0])
    if order:
        settled = Settled(order)
    else:
        row = int((columns[0].days["dmy"] != columns[0].days["mdy"]).argmax())
        settled = settle_order(columns, example=table.row(row)[whens[0].date], line=table.line(row))
    if settled.year_assumed_last:
        remarks.add("fechas", YEAR_ASSUMED_LAST)
    timelines = []
    for stamps in columns:
        days = stamps.days[settled.order]
        wall = days.astype(np.int64)
        wall *= DAY
        wall += stamps.clock
        timelines.append(Timeline(wall, stamps.offset, (days != ABSENT) & (stamps.clock != ABSENT)))
    _refuse_if_mostly_impossible(table, whens[0], columns[0], timelines[0])
    return timelines, settled.order if settled.matters else None


def report_undated(table: TimedTable, timeline: Timeline, remarks: Remarks) -> None:
    """Rows with no time, less blank ones, footers and the header repeated on each page."""
    if timeline.known.all():
        return
    written = table.grid.written_rows(range(table.first_row, len(table.grid))) - table.first_row
    undated = written[~timeline.known[written]]
    above = {table.grid.row(n) for n in range(table.first_row)}

    def is_lost(row: int) -> bool:
        cells = table.grid.row(table.first_row + row)
        marker = bool(cells) and cells[0].startswith(("$RT_", "#"))
        return not (is_blank(cells) or cells in above or is_footer(cells) or marker)

    lost = np.fromiter(islice(filter(is_lost, map(int, undated)), _LOST_ROWS_CHECKED), np.intp)
    remarks.add_rows(
        UNREADABLE_ROWS,
        np.append(lost, undated[undated > lost[-1]]) if len(lost) == _LOST_ROWS_CHECKED else lost,
        lambda row: (
            f"Línea {table.line(row)}: no se entiende la fecha o la hora de "
            f"{quoted(' | '.join(table.row(row)))}; se omitió."
        ),
    )


def _stamps(table: TimedTable, when: When) -> Stamps:
    dates = table.column(when.date)
    if when.clock is None:
        stamps = read_stamps(dates)
        stamps.clock[stamps.clock == ABSENT] = 0
    else:
        # Reports often write the date on each day's first row only.
        written = np.maximum.accumulate(np.arange(len(dates)) * (dates.lengths > 0))
        clocks = read_stamps(table.column(when.clock))
        stamps = replace(clocks, days=read_stamps(dates.take(written)).days)
    names = table.columns[when.date] + " " + table.columns[when.clock or when.date]
    if named := _NAMED_OFFSET.search(names):
        east = int(named[2] or 0) * 3600 + int(named[3] or 0) * 60
        stamps.offset[stamps.offset == ABSENT] = east if named[1] == "+" else -east
    return stamps


def _order_by_serial(table: TimedTable, stamps: Stamps) -> DateOrder | None:
    """WinCC's `Time_ms` is a spreadsheet's serial times a million."""
    for index in table.named("time ms"):
        days = read_numbers(table.column(index)).values // 1e6 - SERIAL_OF_1970
        agree = {order: np.count_nonzero(stamps.days[order] == days) for order in DATE_ORDERS}
        best = max(DATE_ORDERS, key=agree.__getitem__)
        if agree[best] > len(days) / 2:
            return best
    return None


def _refuse_if_mostly_impossible(
    table: TimedTable, when: When, stamps: Stamps, timeline: Timeline
) -> None:
    if timeline.known.all():
        return
    possible = np.logical_or.reduce([day != ABSENT for day in stamps.days.values()])
    lost = possible & (stamps.clock != ABSENT) & ~timeline.known
    known = np.count_nonzero(timeline.known)
    if not known or np.count_nonzero(lost) > max(1, known / 20):
        row = int(lost.argmax())
        raise Unreadable(
            f"La fecha u hora {quoted(table.row(row)[when.date])} no existe"
            + (" en ese orden de día, mes y año." if lost.any() else "."),
            line=table.line(row),
            needs="date_order" if lost.any() else None,
        )
