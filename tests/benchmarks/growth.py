"""What must not get slower as a book grows: an idle tick, one more day of pressure, the chart."""

import tempfile
import time
from datetime import datetime, timedelta
from functools import partial
from itertools import count
from pathlib import Path
from random import Random

from bitacora.ledger.entry import Blob
from bitacora.logbook.books.nom004.monitor import files, importing
from bitacora.logbook.opening import open_installation
from bitacora.logbook.roles import THE_CONSOLE
from bitacora.readers.monitor.export import Mapping
from bitacora.scheduler import tick
from bitacora.web.app import create_app
from tests.benchmarks.analysis import breathing, iso
from tests.benchmarks.measuring import best_times, demo, run, tell
from tests.books import Book
from tests.visitors import Visitor

START, A_DAY, FIVE_YEARS = datetime(2020, 1, 1), 288, 1826


def import_days(book, first, days=1):
    random, rows = Random(first), range(first * A_DAY, (first + days) * A_DAY)
    lines = (iso(START + timedelta(minutes=5 * row), breathing(row, random)) for row in rows)
    file = Blob("presion.csv", ("fecha_hora,presion_pca\n" + "".join(lines)).encode())
    with book.logbook.writing() as writer:
        imported = importing.import_files(
            writer, THE_CONSOLE, [files.read(writer, file, Mapping())]
        )
    assert imported.readings > 0.99 * len(rows)


def import_the_next_day(book, days):
    import_days(book, next(days))


def main(folder):
    installations = [demo(folder, size) for size in (2000, 200_000)]
    for each in installations:
        assert tick(each) == []
    small, large = best_times(*(partial(tick, each) for each in installations), runs=50)
    missed = tell(
        "An idle tick, 200,000 entries against 2,000",
        large / small,
        most=1.5,
        detail=f"{large * 1000:.0f} ms",
    )

    with tempfile.TemporaryDirectory(dir=folder) as scratch:
        empty, full = (
            Book.open(open_installation(Path(scratch, name), create=True)) for name in "ab"
        )
        import_days(full, 0, FIVE_YEARS)
        works = (partial(import_the_next_day, book, count(FIVE_YEARS)) for book in (empty, full))
        small, large = best_times(*works, runs=10, clock=time.process_time)
        missed |= tell(
            "One more day, five years stored against none",
            large / small,
            most=1.5,
            detail=f"{large * 1000:.0f} ms",
        )
        since = int((START + timedelta(days=FIVE_YEARS - 365)).timestamp())
        chart = (
            Visitor(create_app(full.installation))
            .log_in("operador")
            .get(f"/monitor/chart?from={since}")
        )
        return missed | tell("A year's chart, kB", len(chart.data) / 1000, most=200)


if __name__ == "__main__":
    run(main)
