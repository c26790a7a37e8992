"""The home page, the book, a search and a save, in a book of 200,000 entries and one of 2,000.

Requests alternate between the books, through the whole application but with no socket.
"""

import re
import time
from statistics import quantiles
from uuid import uuid4

from bitacora.demo.cast import PASSWORD
from bitacora.web.app import create_app
from tests.benchmarks.measuring import demo, run, tell
from tests.books import STROKES

SIZES = (2_000, 200_000)
WARM_UP, RUNS = 10, 200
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
    client = create_app(demo(folder, size)).test_client()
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
    for name in books[0]:
        runs = [[milliseconds(*book[name]) for book in books] for _ in range(WARM_UP + RUNS)]
        small, large = (quantiles(times, n=20)[-1] for times in zip(*runs[WARM_UP:], strict=True))
        detail = f"{small:.0f} ms and {large:.0f} ms, at the 95th percentile"
        missed |= tell(f"{name}, 200,000 against 2,000", large / small, most=1.5, detail=detail)
    return missed


if __name__ == "__main__":
    run(main)
