"""The parts of the printed book that are particular to NOM-004."""

from collections import defaultdict
from collections.abc import Iterator

from bitacora.audit.pdf.chart import pressure_chart
from bitacora.audit.pdf.document import table
from bitacora.audit.period import Period, dossiers_in
from bitacora.ledger.entry import Data
from bitacora.logbook import spanish
from bitacora.logbook.books.nom004.maintenance import COMPONENTS
from bitacora.logbook.books.nom004.monitor import events, series
from bitacora.logbook.books.nom004.monitor.envelope import envelope, months, stored_extent
from bitacora.logbook.reader import Reader
from bitacora.norms.nom004.pressure_spans import Span

_OUR_CALCULATION = (
    "Este anexo es un cálculo del programa sobre los archivos importados del monitor. No es un "
    "registro de la estación ni un dictamen."
)
_MOST_FOLIOS = 12


def srv_sections(reader: Reader, period: Period) -> Iterator[Data]:
    span = period.span(reader)
    yield from _maintenance(reader, period)
    yield _test_reports(reader, period)
    yield table(
        "Alarmas del monitor",
        {"Folio": 0.7, "Alarma": 3, "Numeral": 1, "Desde": 2, "Duración": 1.5, "Explicación": 2},
        [
            [str(each.folio), f"«{each.text}»", each.rule or "Ninguno", *_told(reader, each)]
            for each in events.alarms(reader, span)
        ],
        empty="No se importaron alarmas de este periodo.",
    )
    yield from _annex(reader, span)


def _maintenance(reader: Reader, period: Period) -> Iterator[Data]:
    done: dict[tuple[int, int, str], list[str]] = defaultdict(list)
    of_both_kinds = (
        each for kind in ("maintenance", "round") for each in dossiers_in(reader, period, kind)
    )
    for dossier in sorted(of_both_kinds, key=lambda each: each.record.occurred_at):
        record, data = dossier.record, dossier.record.data
        day = reader.local(record.occurred_at).date()
        marks = ", correctivo" if data.get("type") == "corrective" else ""
        marks += ", con fallas" if data["result"] == "failed" else ""
        for letter in () if record.void else data.get("components", ()):
            told = f"{spanish.short_day(day)[:-5]} (folio {record.folio}{marks})"
            done[day.year, (day.month - 1) // 3, letter].append(told)
    quarters = ("Ene a mar", "Abr a jun", "Jul a sep", "Oct a dic")
    for year in sorted({key[0] for key in done}) or [period.until.year]:
        rows = [
            [
                f"{letter}) {name}",
                *(_some(done[year, quarter, letter], "\n") or "—" for quarter in range(4)),
            ]
            for letter, name in COMPONENTS.items()
        ]
        yield table(
            f"Mantenimiento por componente y trimestre, {year}",
            {"Componente (9.5)": 1.6} | dict.fromkeys(quarters, 1),
            rows,
            note="Solo lo realizado dentro del periodo. Es preventivo, salvo que se indique.",
        )


def _test_reports(reader: Reader, period: Period) -> Data:
    keys = {"type": 1.2, "laboratory": 3, "efficiency": 1.3, "result": 1.4, "valid_until": 1.5}
    kind = reader.catalog.kind("test_report")
    reports = (each.record for each in dossiers_in(reader, period, kind.name))
    rows = [
        [
            str(each.folio),
            spanish.short_day(reader.local(each.occurred_at).date()),
            *(
                kind.field(key).show(each.data[key], reader) if key in each.data else "—"
                for key in keys
            ),
        ]
        for each in reports
        if not each.void
    ]
    columns = {"Folio": 0.7, "Fecha": 1.5} | {kind.field(key).label: keys[key] for key in keys}
    return table(
        "Informes de pruebas de laboratorio", columns, rows, empty="Ninguno en el periodo."
    )


def _annex(reader: Reader, span: Span) -> Iterator[Data]:
    stored = stored_extent(reader) or Span(0, 0)
    covered = Span(max(span.start, stored.start), min(span.end, stored.end))
    by_month = months(reader, covered) if covered.start < covered.end else []
    with_data = [month for month in by_month if month.recorded_s]
    yield table(
        "Anexo: cálculo sobre los registros de presión",
        {"Mes": 2, "Tiempo con lecturas": 2, "Tiempo en rango": 2, "Disponibilidad (8.1)": 2},
        [
            [
                spanish.month(each.first_day),
                *map(spanish.per_cent, (each.recorded, each.in_range, each.availability)),
            ]
            for each in with_data
        ],
        note=_OUR_CALCULATION,
        empty="No se importaron registros de presión de este periodo.",
        new_page=True,
    )
    found = events.findings(reader, span)
    for month in with_data:
        shaded = [each.span for each in found if each.rule != "8.5.3"]
        for sensor in series.sensors(reader):
            drawn = envelope(reader, sensor, month.span, 900)
            title = f"Presión de {spanish.month(month.first_day)}" + (
                f", {sensor}" if sensor else ""
            )
            if drawn.times:
                chart = pressure_chart(drawn, month.span, shaded, reader.zone)
                yield table(title, {}, [], empty="", chart=chart, minor=True)
    yield table(
        "Hallazgos",
        {"Numeral": 1, "Condición": 3, "Desde": 2, "Duración": 1.5, "Explicación": 2},
        [[each.rule or "", each.label, *_told(reader, each)] for each in found],
        note=_OUR_CALCULATION,
        empty="Ninguno.",
        minor=True,
    )


def _told(reader: Reader, event: events.Event) -> list[str]:
    folios = _some([str(folio) for folio in event.explained_by], ", ")
    explanation = f"Folio {folios}" if event.explained else f"Solo en parte: folio {folios}"
    return [
        spanish.short_moment(reader.local(event.span.start)),
        spanish.duration(event.span.end - event.span.start) if event.cleared else "Sin restablecer",
        explanation if folios else "Sin explicación" if event.rule else "—",
    ]


def _some(items: list[str], between: str) -> str:
    more = len(items) - _MOST_FOLIOS
    return between.join(items[:_MOST_FOLIOS] + ([f"y {more:,} más"] if more > 0 else []))
