"""One book for each norm. Register a new one here."""

from bitacora.logbook.books.common import COMMON
from bitacora.logbook.books.nom004 import NOM004
from bitacora.logbook.kinds import Catalog

CATALOG = Catalog(
    common=COMMON,
    optional=(NOM004,),
    default=(NOM004.name,),
    projection_version=1,
)
