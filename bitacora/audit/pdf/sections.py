"""What each book adds to the printed book: tables ahead of the entries, and annexes after them."""

from collections.abc import Callable, Iterator

from bitacora.audit.pdf.srv import srv_annex, srv_tables
from bitacora.audit.period import Period
from bitacora.ledger.entry import Data
from bitacora.logbook.reader import Reader

Sections = dict[str, Callable[[Reader, Period], Iterator[Data]]]

TABLES: Sections = {"nom004": srv_tables}
ANNEXES: Sections = {"nom004": srv_annex}


def of_the_books(sections: Sections, reader: Reader, period: Period) -> Iterator[Data]:
    for book in reader.books:
        if book.name in sections:
            yield from sections[book.name](reader, period)
