"""The places that a person can go to. Each shows only to those whom its route admits."""

from dataclasses import dataclass

from flask import Blueprint, current_app, request

from bitacora.web.access import PUBLIC, rule_of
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
    # Lower comes first within the group.
    order: int = 50

    @property
    def is_current(self) -> bool:
        """Its own page, or another of its feature that is no place itself."""
        if any(place.endpoint == request.endpoint for place in (*_places(), _MORE)):
            return request.endpoint == self.endpoint
        kin = (place for place in _places() if place.endpoint.split(".")[0] == request.blueprint)
        return next(kin, None) == self


_MORE = Place("home.menu", "Ajustes y más", "menu", SETTINGS)


def offer(pages: Blueprint, *places: Place) -> None:
    """Puts a feature's places in the menus."""
    pages.record_once(lambda state: state.app.extensions.setdefault("places", []).extend(places))


def _places() -> list[Place]:
    return sorted(current_app.extensions["places"], key=lambda place: place.order)


def groups(*, every: bool = False) -> dict[str, list[Place]]:
    """Settings are seldom used, so only the full menu lists them."""
    kept = {book.name for book in visit.reader.books}
    found: dict[str, list[Place]] = {group: [] for group in (DAILY, SYSTEM, RECORDS, SETTINGS)}
    for place in _places():
        rule = rule_of(current_app, place.endpoint)
        admits = rule == PUBLIC or (isinstance(rule, frozenset) and visit.may(rule))
        if place.book in kept and admits:
            found[place.group].append(place)
    if not every:
        found[SETTINGS] = [_MORE]
    return {group: places for group, places in found.items() if places}
