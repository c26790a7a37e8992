"""What is odd about an entry taken offline. It is recorded all the same, and says so."""

from bitacora.ledger.entry import Entry

SECOND_END, AUTHOR_INACTIVE, CLOCK_CHANGED = "second_end", "author_inactive", "clock_changed"

WORDING = {
    SECOND_END: "Segundo término: cuando llegó, la condición ya estaba terminada.",
    AUTHOR_INACTIVE: "Cuando llegó, quien lo registró ya estaba dado de baja o tenía otro rol.",
    CLOCK_CHANGED: "El reloj de la tableta cambió mientras no tenía conexión: revisa la hora.",
}


def flags_of(entry: Entry) -> list[str]:
    """In words. One from a later release still shows, plainly."""
    return [WORDING.get(flag, flag) for flag in (entry.device or {}).get("flags", ())]
