"""What each book adds to the printed book, after the entries."""

from collections.abc import Callable, Iterator

from bitacora.audit.pdf.srv import srv_sections
from bitacora.audit.period import Period
from bitacora.ledger.entry import Data
from bitacora.logbook.reader import Reader

_BY_BOOK: dict[str, Callable[[Reader, Period], Iterator[Data]]] = {"nom004": srv_sections}


def sections_of_the_books(reader: Reader, period: Period) -> Iterator[Data]:
    for book in reader.books:
        if book.name in _BY_BOOK:
            yield from _BY_BOOK[book.name](reader, period)
