"""Raises and clears, paired into alarms."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime
from zoneinfo import ZoneInfo

from bitacora.readers.errors import quoted
from bitacora.readers.monitor.export import Alarm, Clear
from bitacora.readers.monitor.remarks import Remarks

# Panels stamp a clear a moment before its own raise. More than this is another alarm's clear.
_STAMP_SLACK_S = 60


@dataclass(frozen=True, kw_only=True)
class Event:
    key: str
    at: int
    raised: bool
    text: str
    code: str = ""  # the same in a raise and its clear, where their texts are not


def pair_events(
    events: Iterable[Event], zone: ZoneInfo, remarks: Remarks, *, from_console: bool = False
) -> tuple[tuple[Alarm, ...], tuple[Clear, ...]]:
    """`events` come in the order in which they happened."""
    alarms: dict[tuple[str, int], Alarm] = {}
    active: dict[str, Alarm] = {}
    cleared: set[tuple[str, int]] = set()
    keys_by_code: dict[str, str] = {}
    clears = []
    for event in events:
        key, at = event.key, event.at
        if not event.raised and event.code and key not in active:
            key = keys_by_code.get(event.code, key)
        earlier = active.get(key)
        if event.raised:
            keys_by_code[event.code] = key
            if earlier and earlier.start != at:
                remarks.add(
                    "alarmas sin fin",
                    f"La alarma {_described(earlier.text, earlier.start, zone)} volvió a "
                    "activarse sin que el archivo diga cuándo terminó.",
                )
            active[key] = alarms[key, at] = Alarm(
                key=key, start=at, end=None, text=event.text, from_console=from_console
            )
            continue
        if earlier and at >= earlier.start - _STAMP_SLACK_S:
            alarms[key, earlier.start] = replace(active.pop(key), end=max(at, earlier.start))
        elif (key, at) not in cleared:
            clears.append(Clear(key=key, at=at, text=event.text, from_console=from_console))
            remarks.add(
                "alarmas sin inicio",
                f"El archivo trae el fin de la alarma {_described(event.text, at, zone)}, "
                "pero no su inicio.",
            )
        cleared.add((key, at))
    return in_order(alarms.values()), tuple(clears)


def in_order(alarms: Iterable[Alarm]) -> tuple[Alarm, ...]:
    """Oldest first and each once, with its end if any copy has one."""
    once: dict[tuple[int, str], Alarm] = {}
    for alarm in alarms:
        known = once.get((alarm.start, alarm.key))
        if known is None or (alarm.end or 0) > (known.end or 0):
            once[alarm.start, alarm.key] = alarm
    return tuple(alarm for _, alarm in sorted(once.items()))


def _described(text: str, at: int, zone: ZoneInfo) -> str:
    return f"{quoted(text)} ({datetime.fromtimestamp(at, zone):%d/%m/%Y %H:%M})"
