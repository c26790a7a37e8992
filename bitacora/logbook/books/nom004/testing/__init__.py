"""Laboratory tests in detail, and the station's file of documents."""

from bitacora.logbook.books.nom004.testing import details, documents, progress, station_file
from bitacora.logbook.kinds import Book

TESTING = Book(
    name="testing",
    label="",
    kinds=(*details.KINDS, *progress.KINDS, *station_file.KINDS, documents.DOCUMENT),
    obligations=(documents.obligations,),
)
