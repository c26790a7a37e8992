"""The picture that stands for an entry in a list."""

from bitacora.logbook.records import Record


def icon_of(record: Record) -> str:
    """That of the button that records it, so an unloading shows its tanker."""
    for shortcut in record.kind.shortcuts:
        preset = {key: value for key, value in shortcut.preset.items() if key != "event"}
        if preset and preset.items() <= record.data.items():
            return shortcut.icon
    return record.kind.icon
