"""A field that names one entry of a register, such as a boiler."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from bitacora.logbook.errors import Refused, quoted
from bitacora.logbook.fields import Choice, Context, Field

if TYPE_CHECKING:
    from bitacora.logbook.reader import Reader


@dataclass(frozen=True, kw_only=True)
class Pick(Choice):
    """Given by folio or id, and stored as the id.

    Unlike a `Reference` it makes no link, so a boiler's entry does not list ten years of shifts.
    """

    kind: str
    options: Mapping[str, str] = field(default_factory=dict)

    def parse(self, value: Any, context: Context) -> str:
        found = context.find(value)
        if found is None or found.kind.name != self.kind:
            raise Refused(f"{quoted(value)} no es el folio ni el id de un registro {self.kind}.")
        if found.void:
            raise Refused(f"El folio {found.folio} está anulado.")
        return found.id

    def show(self, stored: Any, context: Context) -> str:
        found = context.find(stored)
        return f"{quoted(found.title)} (folio {found.folio})" if found else str(stored)


def with_options(declared: Field, reader: "Reader") -> Field:
    """For a form: a `Pick` offers what its register holds now."""
    if not isinstance(declared, Pick):
        return declared
    options = {each.id: each.title for each in reader.of_kind(declared.kind)}
    if not options:
        register = reader.catalog.kind(declared.kind).label
        advice = f"Primero hay que darlo de alta: Registrar, «{register}»."
        return replace(declared, options={"": "Todavía no hay ninguno"}, help=advice)
    return replace(declared, options=options)
