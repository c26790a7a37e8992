"""The places that a person can go to. Each shows only to those whom its route admits."""

from dataclasses import dataclass

from flask import current_app, request

from bitacora.web.access import rule_of
from bitacora.web.visit import visit

DAILY, SYSTEM, RECORDS, SETTINGS = "", "El SRV", "Cumplimiento", "Ajustes"


@dataclass(frozen=True, slots=True)
class Place:
    endpoint: str
    label: str
    icon: str
    group: str
    # The book that a station must keep to see it.
    book: str = "common"
    hint: str = ""

    @property
    def is_current(self) -> bool:
        """Its own page, or another of its feature that is no place itself."""
        if any(place.endpoint == request.endpoint for place in (*PLACES, _MORE)):
            return request.endpoint == self.endpoint
        kin = (place for place in PLACES if place.endpoint.split(".")[0] == request.blueprint)
        return next(kin, None) == self


PLACES = (
    Place("home.index", "Inicio", "house", DAILY),
    Place("recording.choose", "Registrar", "plus", DAILY),
    Place("book.index", "Bitácora", "book-open", DAILY),
    Place("signing.index", "Firmar", "badge-check", DAILY),
    Place("monitor.pressure", "Presión", "chart-line", SYSTEM, book="nom004"),
    Place("reconciling.index", "Conciliación", "git-compare", SYSTEM, book="nom004"),
    Place("home.due", "Plazos", "calendar-clock", RECORDS),
    Place("exporting.index", "Exportar", "package", RECORDS),
    Place("people.index", "Personal", "users", SETTINGS, hint="Altas, bajas y contraseñas"),
    Place("station.details", "Estación", "building-2", SETTINGS, hint="Nombre, permiso, titular"),
)
_MORE = Place("home.menu", "Ajustes y más", "menu", SETTINGS)


def groups(*, every: bool = False) -> dict[str, list[Place]]:
    """Settings are seldom used, so only the full menu lists them."""
    kept = {book.name for book in visit.reader.books}
    found: dict[str, list[Place]] = {group: [] for group in (DAILY, SYSTEM, RECORDS, SETTINGS)}
    for place in PLACES:
        rule = rule_of(current_app, place.endpoint)
        if place.book in kept and isinstance(rule, frozenset) and visit.may(rule):
            found[place.group].append(place)
    if not every:
        found[SETTINGS] = []
        found[RECORDS].append(_MORE)
    return {group: places for group, places in found.items() if places}
