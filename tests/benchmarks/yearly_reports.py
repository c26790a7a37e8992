"""How long the yearly reports take. Run `python -m tests.benchmarks.yearly_reports`."""

import time
from datetime import UTC, datetime, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

from bitacora.logbook.books.inventory.report import of_a_chain
from bitacora.logbook.opening import open_installation
from bitacora.logbook.recording import Submission, submit
from bitacora.logbook.roles import Actor
from tests.books import Book
from tests.other_norms.cases import BOILER, report_of

UNITS, STATIONS = 5, 200
YEAR = datetime.now(UTC).year - 1
SHIFT = {"hours": 8, "load_pct": 70, "stack_c": 200, "consumption": 90, "consumption_unit": "L"}
MONTH = {"year": YEAR, "regular_litres": 400_000, "temperature_c": 20, "rvp_psi": 8}


def timed(what, work):
    start = time.perf_counter()
    work()
    print(f"{what}: {time.perf_counter() - start:.2f} s")


def fill(book):
    book.record("inventory.months", months=[MONTH | {"month": n} for n in range(1, 13)])
    names = (f"Caldera {n}" for n in range(UNITS))
    units = [book.record("nom085.equipment", **BOILER | {"name": name}) for name in names]
    with book.logbook.writing() as writer:
        for turn in range(3 * 365):
            at = datetime(YEAR, 1, 1, 6) + timedelta(hours=8 * turn)
            for unit in units:
                data = SHIFT | {
                    "equipment": unit.id,
                    "shift": ("morning", "evening", "night")[turn % 3],
                }
                actor = Actor("operador", "cli")
                submit(
                    writer, Submission(kind="nom085.shift", actor=actor, occurred_at=at, data=data)
                )


def the_same_station(book):
    for _ in range(STATIONS):
        with book.logbook.reading() as reader:
            yield reader


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        installation = open_installation(Path(folder), create=True)
        book = Book.open(installation, books=["nom004", "inventory", "nom085"])
        fill(book)
        timed(f"NOM-085, {UNITS * 3 * 365:,} shifts", lambda: report_of(book, "nom085", YEAR))
        timed(f"Inventory, {STATIONS} stations", lambda: of_a_chain(the_same_station(book), YEAR))
        installation.database.close()
