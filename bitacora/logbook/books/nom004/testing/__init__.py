"""Laboratory tests in detail, and the station's file of documents."""

from bitacora.logbook.kinds import Book

TESTING = Book(name="testing", label="", kinds=())
