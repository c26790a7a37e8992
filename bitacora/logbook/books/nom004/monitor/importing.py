"""Writes a monitor's files in the book: the original bytes, and whatever is new in them."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from sqlalchemy import select

from bitacora.ledger.entry import Data, time_text
from bitacora.logbook import spanish
from bitacora.logbook.books.nom004.monitor import schema, series
from bitacora.logbook.books.nom004.monitor.alarm_news import AlarmNews, alarm_news, record_alarms
from bitacora.logbook.books.nom004.monitor.files import Reading
from bitacora.logbook.books.nom004.monitor.kinds import content_topic
from bitacora.logbook.books.nom004.monitor.transcript import transcribe
from bitacora.logbook.errors import Refused
from bitacora.logbook.fields import MAX_TEXT, storable
from bitacora.logbook.reader import Reader
from bitacora.logbook.recording import check_files
from bitacora.logbook.roles import STAFF, Actor
from bitacora.logbook.writer import Writer
from bitacora.norms.nom004.pressure_series import joined
from bitacora.norms.nom004.pressure_spans import DAY_S, Span
from bitacora.readers.monitor.export import MonitorExport, Series


@dataclass
class Imported:
    readings: int = 0
    alarms: int = 0
    folios: list[int] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def to_json(self) -> Data:
        return {"readings": self.readings, "alarms": self.alarms}

    def __str__(self) -> str:
        readings = spanish.counted(self.readings, "lectura nueva", "lecturas nuevas")
        return f"{readings} y {spanish.counted(self.alarms, 'alarma nueva', 'alarmas nuevas')}"


@dataclass(frozen=True)
class News:
    """What a file would add to the book as it stands."""

    readings: int
    alarms: AlarmNews
    deliveries: int
    warnings: list[str]

    def __bool__(self) -> bool:
        return bool(self.readings or self.alarms.raised or self.alarms.cleared or self.deliveries)


def import_files(
    writer: Writer, actor: Actor, readings: Sequence[Reading], *, source: str | None = None
) -> Imported:
    writer.require(actor, STAFF, "importar archivos del monitor")
    if "import" not in writer.kinds:
        raise Refused("Esta estación no lleva el libro de la NOM-004.")
    for reading in readings:
        check_files([reading.file])
        if reading.export is None and not reading.kept_as:
            raise Refused(f"{reading.file.name}: {reading.result}")
    total = Imported()
    # Oldest first, so that a clear finds its raise whatever order the files came in. Pressure
    # stays in the order given, since the first file stands where two disagree.
    for reading in sorted(readings, key=_alarms_until):
        _import(writer, actor, reading, {"source": source} if source else {}, total)
    return total


def news_in(reader: Reader, export: MonitorExport) -> News:
    alarms = alarm_news(reader, export)
    warnings, readings = [*export.warnings, *alarms.warnings], 0
    for each in export.series:
        new, disputed = _compared_with_the_book(reader, each)
        readings += new
        if disputed:
            first = spanish.short_moment(reader.local(disputed[0]))
            warnings.append(
                f"Ya había otro valor para {spanish.counted(len(disputed), 'lectura')}, desde el "
                f"{first}. Vale el que se importó primero; si ese estaba mal, anula su importación."
                + ("" if each.sensor else " Si este es de otro tanque, impórtalo diciendo de cuál.")
            )
    if export.until > reader.now.timestamp() + DAY_S:
        warnings.append(
            f"Tiene fechas futuras, hasta el {spanish.short_moment(reader.local(export.until))}. "
            "Revisa el reloj del monitor y el orden del día y el mes."
        )
    return News(readings, alarms, _new_deliveries(reader, export), warnings)


def _alarms_until(reading: Reading) -> int:
    return reading.export.until if reading.export and not reading.export.series else 0


def _import(writer: Writer, actor: Actor, reading: Reading, data: Data, total: Imported) -> None:
    file, export = reading.file, reading.export
    files = (file, transcribe(export)) if export else (file,)
    transcript = files[-1].sha256 if export else ""
    if earlier := writer.latest(content_topic(file.sha256, transcript)):
        total.warnings.append(f"{file.name}: Ya se había importado, en el folio {earlier.folio}.")
        return
    data = data | {"file": file.name}
    if export is None:
        data |= {"what": list(reading.kept_as), "unread": storable(str(reading.result))}
        total.folios.append(writer.append("import", actor, data, files=files).folio)
        return
    news = news_in(writer, export)
    data |= _description(writer, export, news) | reading.indicated | {"transcript": transcript}
    record = writer.append("import", actor, data, files=files)
    record_alarms(writer, news.alarms, reported_by=record)
    total.folios.append(record.folio)
    total.readings += news.readings
    total.alarms += len(news.alarms.raised)
    total.warnings += [f"{file.name}: {warning}" for warning in news.warnings]


def _description(reader: Reader, export: MonitorExport, news: News) -> Data:
    starts = [
        each.start for part in (export.series, export.alarms, export.deliveries) for each in part
    ]
    held = {"alarms": export.is_alarm_log, "pressure": bool(export.series)}
    optional = {
        "since": time_text(reader.local(min(starts))) if starts else None,
        "until": time_text(reader.local(export.until)) if export.until else None,
        "from_console": export.from_console,
        "layout": export.layout,
        "warnings": storable("\n".join(news.warnings))[:MAX_TEXT],
    }
    return {key: value for key, value in optional.items() if value} | {
        "format": export.format,
        "what": [what for what, present in held.items() if present],
        "readings": news.readings,
        "alarms": len(news.alarms.raised),
    }


def _compared_with_the_book(reader: Reader, given: Series) -> tuple[int, list[int]]:
    """How many readings are new, and the times at which the book has another value."""
    stored = joined(series.recordings(reader, given.sensor, Span(given.start, given.end)))
    shared, here, there = np.intersect1d(
        given.times, stored.times, assume_unique=True, return_indices=True
    )
    differing = given.micro_pca[here] != stored.micro_pca[there]
    return len(given.times) - len(shared), shared[differing].tolist()


def _new_deliveries(reader: Reader, export: MonitorExport) -> int:
    given = {(each.tank, each.start) for each in export.deliveries}
    if not given:
        return 0
    known = schema.deliveries.c
    query = select(known.tank, known.start).where(
        known.station == reader.number, known.start >= min(start for _, start in given)
    )
    return len(given - {(row.tank, row.start) for row in reader.transaction.execute(query)})
