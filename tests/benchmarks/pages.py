"""The home page, the book, a search and a save, in a book of 200,000 entries and one of 2,000.

Run `python tests/benchmarks/pages.py [FOLDER]`; a folder keeps the two demos for the next run. It
exits 1 if a target is missed. Requests alternate between the books, through the whole application
but with no socket, and each figure is the 95th percentile of the time on the clock.
"""

import re
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path
from statistics import quantiles
from uuid import uuid4

from bitacora.demo import fill_demo
from bitacora.demo.cast import PASSWORD
from bitacora.logbook.opening import open_installation
from bitacora.web.app import create_app

SIZES = (2_000, 200_000)
WARM_UP, RUNS = 10, 200
MOST_TIMES = 1.5
STROKES = '{"width": 600, "height": 200, "strokes": [[[40, 150], [120, 40], [420, 70]]]}'
PAGES = {
    "home": "/",
    "book": "/entries",
    "search, common word": "/entries?q=descarga",
    "search, three starts": "/entries?q=AUTOT+inic+prem",
    "search, rare word": "/entries?q=empaque",
    "search, rare and common": "/entries?q=mateo+gotea+colgarla",
    "search, nothing": "/entries?q=descarga+inexistente",
}


def form_of(client, url):
    token = re.search(r'name="csrf_token" value="(.*?)"', client.get(url).text)[1]
    return lambda **fields: client.post(url, data={"csrf_token": token} | fields)


def actions(folder, size):
    installation = open_installation(folder / str(size), create=True)
    if not installation.logbooks():
        fill_demo(installation, size)
    client = create_app(installation).test_client()
    form_of(client, "/login")(handle="supervisora", password=PASSWORD)
    save = form_of(client, "/new/note")
    found = {name: (lambda url=url: client.get(url), 200) for name, url in PAGES.items()}
    return found | {"save": (lambda: save(id=uuid4(), notes="Medición", strokes=STROKES), 303)}


def milliseconds(act, status):
    began = time.perf_counter()
    assert act().status_code == status
    return (time.perf_counter() - began) * 1000


def main(folder):
    books, missed = [actions(folder, size) for size in SIZES], False
    print(f"{'95th percentile, ms':<26}{SIZES[0]:>9,}{SIZES[1]:>9,}    ratio")
    for name in books[0]:
        runs = [[milliseconds(*book[name]) for book in books] for _ in range(WARM_UP + RUNS)]
        small, large = (quantiles(times, n=20)[-1] for times in zip(*runs[WARM_UP:], strict=True))
        miss = large > small * MOST_TIMES
        print(f"{name:<26}{small:9.1f}{large:9.1f}{large / small:9.2f}{'  MISSED' * miss}")
        missed |= miss
    return int(missed)


if __name__ == "__main__":
    with ExitStack() as stack:
        given = sys.argv[1:] or [stack.enter_context(tempfile.TemporaryDirectory())]
        sys.exit(main(Path(given[0])))
