"""The same reading and rules as an import's, with no station and nothing stored."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

from bitacora.ledger.entry import Data, time_text
from bitacora.logbook import spanish
from bitacora.logbook.books.nom004.monitor.alarm_news import unraised
from bitacora.logbook.times import at_station
from bitacora.norms.nom004.alarms import alarm_span, classify_alarm
from bitacora.norms.nom004.pressure import assess
from bitacora.norms.nom004.pressure_series import joined
from bitacora.readers.monitor.export import Alarm, MonitorExport, Series


def analyze(exports: Sequence[MonitorExport], zone: ZoneInfo) -> Data:
    def local(seconds: int) -> datetime:
        return at_station(datetime.fromtimestamp(seconds, UTC), zone)

    def text(seconds: int | None) -> str | None:
        return None if seconds is None else time_text(local(int(seconds)))

    sensors: dict[str, list[Series]] = defaultdict(list)
    alarms: dict[str, Alarm] = {}
    warnings: list[str] = []
    for export in exports:
        for series in export.series:
            sensors[series.sensor].append(series)
        alarms |= {
            each.identity: each
            for each in export.alarms
            if each.end is not None or each.identity not in alarms
        }
        warnings += export.warnings
        warnings += [unraised(each, spanish.short_moment(local(each.at))) for each in export.clears]
    classed = [
        (alarm, classify_alarm(alarm.text, from_console=alarm.from_console))
        for alarm in sorted(alarms.values(), key=lambda alarm: alarm.start)
    ]
    until = max(export.until for export in exports)
    spans = [alarm_span(each.start, each.end, data_until=until) for each, rule in classed if rule]
    merged = (files[0] if len(files) == 1 else joined(files) for files in sensors.values())
    read = [each for each in merged if len(each.times)]
    return {
        "readings": sum(len(each.times) for each in read),
        "first": text(min((each.times[0] for each in read), default=None)),
        "last": text(max((each.times[-1] for each in read), default=None)),
        "min_pca": min((int(each.micro_pca.min()) / 1e6 for each in read), default=None),
        "max_pca": max((int(each.micro_pca.max()) / 1e6 for each in read), default=None),
        "alarms": [
            {"start": text(alarm.start), "end": text(alarm.end), "text": alarm.text, "rule": rule}
            for alarm, rule in classed
        ],
        "findings": [
            {"rule": each.rule, "start": text(each.start), "end": text(each.end)}
            | ({"sensor": each.sensor} if each.sensor else {})
            for each in assess(sensors, spans)
        ],
        "warnings": warnings,
    }
