"""The book of NADF-010-AMBT-2006: Mexico City's yearly test of the SRV."""

from bitacora.logbook.books.nadf010 import report, testing
from bitacora.logbook.fields import Day
from bitacora.logbook.kinds import Book
from bitacora.logbook.reports import Yearly

NADF010 = Book(
    name=testing.BOOK,
    label="Eficiencia del SRV en la Ciudad de México (NADF-010-AMBT-2006)",
    station_fields=(
        Day(
            "nadf010_last_test",
            "Última prueba NADF-010 aprobada",
            help="Si fue antes de abrir este libro. En blanco, el año cuenta desde su apertura.",
        ),
    ),
    kinds=(testing.TEST,),
    obligations=(testing.obligations,),
    report=Yearly(
        title="Prueba local",
        icon="flask-conical",
        hint="Del SRV, con la NADF-010",
        make=report.make,
    ),
)
