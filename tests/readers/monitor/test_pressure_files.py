import io
from contextlib import suppress
from datetime import datetime, timedelta
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bitacora.readers.monitor import Unreadable
from tests.readers.monitor.reading import TIJUANA, at, pressures, read, refusal

MOMENTS = [datetime(2026, 3, 2, 23, 50) + timedelta(minutes=5 * n) for n in range(4)]
TIMES = [at(moment.isoformat()) for moment in MOMENTS]
VALUES = [-1.2, 0.15, 2.01, -6.0]


def table(header, row, values=VALUES):
    """`row` is a format of the moment `t`, the value `v`, that with a comma `c`, and a count `n`."""
    rows = (
        row.format(t=t, v=v, c=str(v).replace(".", ","), n=n)
        for n, (t, v) in enumerate(zip(MOMENTS, values, strict=True), 1)
    )
    return "\n".join([header, *rows]) + "\n"


CLEAN = table("fecha_hora,presion_pca", "{t},{v}")
HEADER, *ROWS = CLEAN.splitlines()
SAVED_AS = {
    "clean": CLEAN,
    "decimal comma": table("Fecha;Presión (pca)", "{t:%d/%m/%Y %H:%M};{c}"),
    "quoted decimal comma": table("Fecha,Presión (pca)", '{t},"{c}"'),
    "month first": table("Date,Time,Pressure inH2O", "{t:%m/%d/%Y,%I:%M %p},{v}"),
    "short year first": table("Date,Time,Pressure (in WC)", "{t:%y/%m/%d,%H:%M},{v}"),
    "a. m.": table("Día;Hora;Presión pulg. c.a.", "{t:%d/%m/%y;%I:%M %p};{c}").replace("AM", "a.\xa0m.").replace("PM", "p. m."),
    "Spanish month": table("Fecha,pca", "{t:%d}-mar.-26 {t:%H:%M},{v}"),
    "long date": table("Fecha;Hora;pca", "lunes, {t.day} de marzo de 2026;{t:%H:%M} hrs;{v}"),
    "English month": table("Time\tTankPressure_inwc", "Mar {t.day}, 2026 {t:%H:%M:%S}\t{v}"),
    "packed": table("timestamp,pca", "{t:%Y%m%d%H%M%S},{v}"),
    "offsets": table("t,pca", "{t:%Y-%m-%dT%H:%M:%S}.000-06:00,{v}"),
    "Unix time": "timestamp,pca\n" + "".join(f"{t},{v}\n" for t, v in zip(TIMES, VALUES, strict=True)),
    "serials": "fecha,pca\n46083.993056,-1.2\n46083.996528,.15\n46084,2.01\n46084.003472,-6\n",
    "newest first": "\n".join([HEADER, *ROWS[::-1]]),
    "repeated rows": "\n".join([HEADER, *ROWS[:3], *ROWS]),
    "titles and footer": f"Estación Uno, S.A.\nDesde,2026-03-01 00:00\nHasta,2026-03-04 00:00\n\n{CLEAN}Total,4\n",
    "header on each page": "\n".join([HEADER, *ROWS[:2], "", "Página 2", HEADER, *ROWS[2:]]),
    "unit in a title": table("Unidad: pca\nFecha,Presión", "{t},{v}"),
    "unit in its own row": table("No.,Fecha,Presión,Temp\n,,inH2O,°C", "{n},{t},{v},21"),
    "unit in each cell": table("Fecha,Presión", "{t},{v} pca"),
    "unit in a column": table("Fecha,Valor,Unidad", "{t},{v},pca"),
    "aligned with spaces": table("Fecha        Hora    Presión (pca)", "{t:%Y-%m-%d   %H:%M}   {c}"),
    "single spaces": table("Fecha Hora Presión (pca)", "{t} {v}"),
    "other pressures": table("Fecha,Presión atmosférica (hPa),Presión (pca),Presión máx (pca)", "{t},780,{v},9"),
    "two units": table("Fecha,Presión (pca),Presión (Pa)", "{t},{v},1"),
    "a column of alarms": table("Fecha,Presión (pca),Estado,Mensaje", "{t},{v},Alarma,Revisar"),
    "date on the first row of a day": "Fecha,Hora,pca\n2026-03-02,23:50,-1.2\n,23:55,0.15\n2026-03-03,0:00,2.01\n,0:05,-6\n",
    "date written once": "Fecha,Hora,pca\n2026-03-02,23:50,-1.2\n,23:55,0.15\n,0:00,2.01\n,0:05,-6\n",
    "p. m. in a column of its own": table("Fecha,Hora,,pca", "{t:%Y-%m-%d,%I:%M,%p},{v}"),
    "clock with no colons": table("Fecha,Hora,pca", "{t:%Y%m%d,%H%M%S},{v}"),
    "clock with no zeros": table("Fecha,pca", "{t:%Y-%m-%d} {t.hour}:{t.minute}:0,{v}"),
    "clock with dots": table("Fecha,pca", "{t:%Y-%m-%d %H.%M.%S},{v}"),
    "protected from Excel": table("Fecha;pca", '="{t}";="{v}"'),
    "each row in one cell": table('"Fecha,pca"', '"{t},{v}";;'),
    "the report's own date first": table("Fecha del reporte,Fecha,Hora,pca", "2026-04-01,{t:%Y-%m-%d,%H:%M},{v}"),
    "a time that never changes first": table("Inicio,Fecha,pca", "2026-03-01 09:00,{t},{v}"),
    "elapsed time first": table("Transcurrido,Fecha,Hora,pca", "0:0{n}:00,{t:%Y-%m-%d,%H:%M},{v}"),
    "elapsed seconds first": table("Tiempo (s),Fecha,Hora,pca", "4300{n},{t:%Y-%m-%d,%H:%M},{v}"),
    "a dated title": table("2026-04-01 09:00,Estación Uno\nFecha,pca", "{t},{v}"),
    "a dated summary": table("No.,Fecha,pca", "{n},{t},{v}") + "Máximo,2026-03-03 09:00,2.01\n",
    "two headings over one column": table("Fecha       Hora      pca     Temp", "{t}   {v:>5}   23.0"),
    "one heading over two columns": table("Fecha y hora       pca     Temp", "{t:%Y-%m-%d  %H:%M}  {v:>5}   23.0"),
    "headings one space apart": table("FECHA      HORA     PRESION(pca) TEMP", "{t} {v:>12} 23.0"),
    "a blank among aligned cells": table("Fecha                Nota   pca  Temp", "{t}        {v:>5}  23.0").replace("23:55:00     ", "23:55:00  Ojo"),
    "single spaces and a decimal comma": table("Fecha y hora Presión (pca)", "{t} {c}"),
    "limits and signals": table("Fecha,Presión (pca),Lím. sup. (pca),Consigna (pca),Presión OK,Presión (mA),Nivel (mm agua)", "{t},{v},2,1,1,12,3"),
    "another column's unit": table("Fecha,Presión (pca),Barométrica,Unidad", "{t},{v},780,mbar"),
    "a unit beside each channel": table("Time,Ch1_Value,Ch1_Unit,Ch2_Value,Ch2_Unit", "{t},{v},inH2O,21,C"),
    "numbered points": table("Punto,Fecha,pca", "{n},{t},{v}"),
    "full-width digits": CLEAN.replace("-1.2", "\uff0d\uff11\uff0e\uff12").replace("23:55", "\uff12\uff13\uff1a\uff15\uff15"),
    "a column for each part": table("Año,Mes,Día,Hora,Min,Seg,pca,Min", "{t.year},{t.month},{t.day},{t.hour},{t.minute},0,{v},-9"),
    "date in parts": table("Estación Uno\nDay;Month;Year;Hour;pca", "{t:%d;%b;%y;%H:%M};{c}"),
    "parts in any order, as quantities": table("Minuto;pca;Año;Mes;Día;Hora", "{t.minute}.0;{v};2,026;3.0;{t.day}.0;{t.hour}.0"),
    "time in parts": table("Fecha,Hora,Minuto,pca", "{t:%Y-%m-%d,%H,%M},{v}"),
    "parts beside the whole": table("Año,Mes,Día,Fecha,pca", "{t:%Y,%m,%a},{t},{v}"),
    "a web page": table(
        "<html><head><title>Tanque 9</title><style>td {color: red}</style></head><body><h1>Unidad: pca</h1>"
        "<table><tr><td colspan=2>Estaci&oacute;n Uno</td></tr><tr><th>Fecha<br>y hora</th><th>Presi&oacute;n</th></tr>",
        "<TR>\n <TD>{t:%d/%m/%Y}&nbsp;{t:%H:%M}</TD> <TD><b>{c}</b></TD></TR>",
    ) + "</table></body></html>",
    "Excel 2003 XML": table(
        '<?xml version="1.0"?><Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet"><Worksheet ss:Name="Hoja1"><Table>'
        "<Row><Cell><Data>Fecha</Data></Cell><Cell><Data>Hora</Data></Cell><Cell><Data>Temp</Data></Cell><Cell><Data><![CDATA[pca]]></Data></Cell></Row>",
        '<Row><Cell><Data ss:Type="DateTime">{t:%Y-%m-%d}T00:00:00.000</Data></Cell><Cell><Data ss:Type="DateTime">1899-12-31T{t:%H:%M}:00.000</Data></Cell>'
        '<Cell ss:Index="4"><Data ss:Type="Number">{v:.17g}</Data><Comment><ss:Data>Ojo</ss:Data></Comment></Cell></Row>',
    ) + '</Table></Worksheet><Worksheet ss:Name="Oculta"><Table><Row><Cell><Data>x</Data></Cell></Row></Table>'
    "<WorksheetOptions><Visible>SheetHidden</Visible></WorksheetOptions></Worksheet></Workbook>",
    "intervals": table("Inicio,Fin,Estación,Presión (pca)", "{t},{t},Los Pinos,{v}"),
}  # fmt: skip


@pytest.mark.parametrize("form", SAVED_AS)
def test_a_file_as_people_save_it_reads_as_the_clean_one(form):
    export = read(SAVED_AS[form])
    assert pressures(export) == {"ch1" if "channel" in form else "": VALUES}
    assert export.series[0].times.tolist() == TIMES
    assert (export.series[0].step_s, export.warnings) == (300, ())


@pytest.mark.parametrize("form", SAVED_AS)
def test_the_mapping_that_was_used_reads_the_file_the_same_way_again(form):
    again = read(SAVED_AS[form], **vars(read(SAVED_AS[form]).mapping))
    assert (*pressures(again).values(), again.series[0].times.tolist()) == (VALUES, TIMES)


@pytest.mark.parametrize(
    ("unit", "two_pca"),
    [("pca", 2), ("Pa", 498.1778), ("hPa", 4.981778), ("kPa", 0.4981778), ("mbar", 4.981778), ("mmH2O", 50.8), ("psi", 0.07225458)],
)  # fmt: skip
def test_every_unit_gives_the_limit_exactly(unit, two_pca):
    row = f"\n2026-03-02 00:00,{two_pca}"
    assert pressures(read(f"Fecha,Presión [{unit}]{row}")) == {"": [2]}
    assert pressures(read(f"Fecha,Presión [Pa]{row}", unit=unit)) == {"": [2]}


@pytest.mark.parametrize(
    "bad", ["", "NaN", "ERR", "#N/A", "---", "-9999", "50.01", "inf", "1e999", "3 ERR"]
)
def test_an_error_value_is_no_reading_but_its_time_is_covered(bad):
    export = read(table("Fecha,pca", "{t},{v}", [bad, 1, -50, bad]))
    (series,) = export.series
    assert (series.times.tolist(), series.start, series.end) == (
        TIMES[1:3],
        TIMES[0],
        TIMES[3] + 300,
    )
    assert [warning.split(":")[0] for warning in export.warnings] == ["Línea 2", "Línea 5"]


@pytest.mark.parametrize(
    "stamp", ["ayer", "2026-02-30 00:00:00", "2026-03-02 25:00:00", "2026-03-0", "sin fecha"]
)
@pytest.mark.parametrize("place", [0, 2, 4])
def test_a_row_with_no_time_is_reported_by_its_line(stamp, place):
    export = read("\n".join([HEADER, *ROWS[:place], f"{stamp},1", *ROWS[place:]]))
    assert pressures(export) == {"": VALUES}
    assert [warning.split(":")[0] for warning in export.warnings] == [f"Línea {place + 2}"]


def test_warnings_are_bounded_and_count_the_rest():
    warnings = read(CLEAN + "ayer,1\n" * 5000).warnings
    assert len(warnings) == 11
    assert "4,990" in warnings[-1]


def test_of_two_values_for_one_time_the_first_stands_with_a_warning():
    export = read(CLEAN + f"{MOMENTS[1]},1\n")
    assert pressures(export) == {"": VALUES}
    assert export.warnings[0].startswith("Línea 6")


@pytest.mark.parametrize(
    "content",
    [
        table("Fecha,Presión T1 (pca),Presión T2 (pca),Temp", "{t},{v},{n},20"),
        table("Presiones en pca\nFecha,Tanque 1,Tanque 2", "{t},{v},{n}"),
        table(",Tanque 1,Tanque 2\nFecha,Presión (pca),Presión (pca)", "{t},{v},{n}"),
        table("Fecha,Tanque,Presión (pca)", "{t},1,{v}\n{t},2,{n}") + "Total,8,\n",
        table("Fecha,Origen,Presión (pca)", "{t},TQ-01,{v}\n{t},TQ-02,{n}"),
        table("Tanque 1\nFecha,pca", "{t},{v}") + table("\nTanque 2\nFecha,pca", "{t},{n}"),
        table("Date,Tag,Value,Unit", "{t},Tank1,{v},inH2O\n{t},Tank2,{n},inH2O"),
    ],
)
def test_several_tanks_are_a_series_each_in_wide_and_long_form(content):
    assert pressures(read(content)) == {"tanque 1": VALUES, "tanque 2": [1, 2, 3, 4]}


def test_a_dead_sensor_among_several_is_a_series_with_no_reading():
    export = read(table("Fecha,Presión T1 (pca),Presión T2 (pca)", "{t},{v},ERR"))
    assert pressures(export) == {"tanque 1": VALUES, "tanque 2": []}


def test_wincc_tags_give_the_pressure_less_markers_and_invalid_rows():
    content = (
        '"VarName";"TimeString";"VarValue";"Validity";"Time_ms"\n'
        '"Presion_T1";"03/02/2026 12:00:00";-1,5;1;46083500000\n'
        '"Nivel_T1";"03/02/2026 12:00:00";12;1;46083500000\n'
        '"Presion_T1";"03/02/2026 12:05:00";-1,5;0;46083503472,2222\n'
        '"$RT_OFF$";"03/02/2026 12:06:00";0;2;46083504166,6667\n'
        '"$RT_COUNT$";5;;;\n'
    )
    export = read(content, unit="pca")
    assert pressures(export) == {"tanque 1": [-1.5]}
    assert export.series[0].start == at("2026-03-02 12:00")
    assert pressures(read(content, unit="pca", column="Nivel_T1")) == {"nivel tanque 1": [12]}


def test_weintek_columns_of_one_name_are_chosen_by_number():
    content = table(
        '"Date","Time","Millisecond","32-bit Float","32-bit Float"',
        '"{t:%Y/%m/%d}","{t:%H:%M:%S}","480","9","{v}"',
    )
    assert refusal(content, unit="pca").needs == "column"
    assert "número" in str(refusal(content, unit="pca", column="32-bit Float"))
    assert list(pressures(read(content, unit="pca", column=5)).values()) == [VALUES]


@pytest.mark.parametrize(
    ("header", "row", "offset"),
    [
        ('#,"Date Time, GMT-08:00","Pres, psi"', "{n},{t},0.01", "-08:00"),
        ("TimestampUtc,pca", "{t},{v}", "Z"),
        ("Zona horaria: UTC-5\nFecha,pca", "{t},{v}", "-05:00"),
        ("Fecha,Zona,pca", "{t},UTC,{v}", "Z"),
    ],
)
def test_an_offset_that_the_file_states_overrides_the_zone(header, row, offset):
    assert read(table(header, row)).series[0].start == at(f"2026-03-02T23:50{offset}")


@pytest.mark.parametrize(
    ("heading", "two_pca"),
    [("PresionkPa", 0.4981778), ("Presión (cmH2O)", 5.08), ("Presión (bar)", 0.004981778)],
)
def test_a_rarer_unit_is_read_whatever_the_title_says(heading, two_pca):
    export = read(f"Límite de presión: 2 pca\nFecha,{heading}\n2026-03-02 00:00,{two_pca}")
    assert pressures(export) == {"": [2]}


def test_a_new_header_further_down_changes_the_unit():
    export = read(CLEAN + "Fecha,Presión (mmH2O)\n2026-03-03 00:10,50.8\n")
    assert (pressures(export), export.warnings) == ({"": [*VALUES, 2]}, ())


def test_tables_side_by_side_each_keep_their_own_times():
    export = read(table("Fecha,T1 (pca),Fecha,T2 (pca)", "{t},{v},2026-04-0{n} 00:00,{n}"))
    assert [series.start for series in export.series] == [TIMES[0], at("2026-04-01 00:00")]


def test_a_heading_settles_the_order_of_the_date():
    export = read("Date (MM/DD/YYYY),pca\n03/04/2026 10:00,1\n")
    assert export.series[0].start == at("2026-03-04 10:00")


def test_a_vacuum_with_no_sign_is_pointed_out():
    assert "sin signo" in read(table("Fecha,Vacío (pca)", "{t},{n}")).warnings[0]


@pytest.mark.parametrize("arrange", [list, lambda rows: rows[::-1], sorted])
@pytest.mark.parametrize("step", [300, 3600])
def test_tijuanas_repeated_hour_is_two_hours(arrange, step):
    times = list(range(at("2026-11-01T00:00-07:00"), at("2026-11-01T04:00-08:00"), step))
    rows = [
        f"{datetime.fromtimestamp(t, TIJUANA):%Y-%m-%d %H:%M},{n + 10}" for n, t in enumerate(times)
    ]
    export = read("\n".join(["Fecha,Pa", *arrange(rows)]), TIJUANA)
    assert (export.series[0].times.tolist(), export.warnings) == (times, ())
    assert pressures(export)[""] == sorted(pressures(export)[""])


def test_an_hour_that_the_clocks_skipped_is_reported():
    export = read("Fecha,pca\n2026-03-08 01:55,1\n2026-03-08 02:30,2\n2026-03-08 03:00,3", TIJUANA)
    assert export.series[0].times.tolist() == [at("2026-03-08T09:55Z"), at("2026-03-08T10:00Z")]
    assert export.warnings[0].startswith("Línea 3")


def test_day_and_month_with_nothing_to_settle_them_are_asked_for():
    content = "Fecha,pca\n03/04/2026 10:00,1\n03/04/2026 10:05,1\n"
    error = refusal(content)
    assert (error.needs, error.line, error.columns) == ("date_order", 2, ("Fecha", "pca"))
    assert read(content, date_order="dmy").series[0].start == at("2026-04-03 10:00")
    assert read(content, date_order="mdy").series[0].start == at("2026-03-04 10:00")
    assert refusal(content, date_order="ymd").needs == "date_order"


def test_a_short_year_that_could_be_first_or_last_is_asked_for():
    content = "Fecha,pca\n25/03/26 10:00,1\n"
    error = refusal(content)
    assert (error.needs, "el día o el año" in str(error)) == ("date_order", True)
    assert read(content, date_order="dmy").series[0].start == at("2026-03-25 10:00")
    assert read(content, date_order="ymd").series[0].start == at("2025-03-26 10:00")


@pytest.mark.parametrize(
    "content",
    [
        table("Fecha:,2026-03-02\nHora,pca", "{t:%H:%M},{v}"),
        table("Presiones del 2 de marzo de 2026\nImpreso el 05/03/2026\nHora;pca", "{t:%I:%M %p};{c}"),
        table("Inicio: 2026-03-02 23:50,Estación Uno\nNo.,Hora,pca", "{n},{t:%H:%M:%S},{v}"),
        "Día 02/03/2026\nHora,pca\n23:50,-1.2\n23:55,0.15\n\nDía 03/03/2026\nHora,pca\n0:00,2.01\n0:05,-6\n",
        "2026-03-02\nHora,pca\n23:50,-1.2\n23:55,0.15\nPágina 2\n2026-03-02\nHora,pca\n0:00,2.01\n0:05,-6\n",
        "Hora,pca\n2026-03-03\n0:05,-6\n0:00,2.01\n2026-03-02\n23:55,0.15\n23:50,-1.2\n",
    ],
)  # fmt: skip
def test_rows_with_only_a_time_are_of_the_day_in_the_title(content):
    export = read(content)
    assert (pressures(export), export.series[0].times.tolist()) == ({"": VALUES}, TIMES)
    assert ["solo la hora" in warning for warning in export.warnings] == [True]


@pytest.mark.parametrize(
    ("title", "clocks", "cause"),
    [
        ("Impreso: 2026-03-05", ("10:00", "10:05"), "no la fecha"),
        ("2026-03-05 17:31", ("10:00", "10:05"), "no la fecha"),
        ("Del 2026-03-01 al 2026-03-05", ("10:00", "10:05"), "no se sabe si son"),
        ("2026-03-05", ("17:55", "18:00", "6:00", "6:05"), "si cambia el día"),
        ("2026-03-05", ("0:05", "0:00", "23:55", "23:50"), "si cambia el día"),
        ("Fecha: 03/04/2026", ("10:00", "10:05"), "«03/04/2026» va primero"),
    ],
)
def test_a_title_that_leaves_the_day_in_doubt_dates_nothing(title, clocks, cause):
    rows = "".join(f"{clock},1\n" for clock in clocks)
    assert cause in str(refusal(f"{title}\nHora,pca\n{rows}"))


def test_one_days_title_serves_each_tanks_table_under_it():
    tables = (table(f"Tanque {n}\nHora,pca", "{t:%H:%M},{v}") for n in (1, 2))
    export = read("Fecha: 2026-03-02\n" + "\n".join(tables))
    assert [(each.sensor, each.times.tolist()) for each in export.series] == [
        ("tanque 1", TIMES),
        ("tanque 2", TIMES),
    ]


def test_rows_under_a_garbled_date_are_not_given_the_day_before():
    export = read("Fecha: 14/03/2026\nHora,pca\n10:00,1\nFecha: 15/O3/2026\n10:05,2\n")
    assert pressures(export) == {"": [1]}
    assert export.warnings[-1].startswith("Línea 5")


def test_hourly_rows_with_the_date_written_once_go_on_into_the_next_day():
    export = read("Fecha,Hora,pca\n2026-03-02,21:00,1\n,22:00,1\n,23:00,1\n,0:00,1\n")
    assert export.series[0].times[-1] == at("2026-03-03 00:00")


@pytest.mark.parametrize(
    ("title", "name", "sensor", "expected"),
    [
        ("Tanque No. 02", "marzo.csv", None, "tanque 2"),
        ("Tanque:,Magna", "", None, "magna"),
        ("", "marzo/Presion_Tanque2_2026-03.csv", None, "tanque 2"),
        ("Tanque 1", "TQ-02.csv", None, "tanque 1"),
        ("Tanque 1", "", "3", "tanque 3"),
        ("", "", "T3", "tanque 3"),
        ("Tanques 1 y 2", "T1 2026.csv", None, ""),
        ("Tanque 1 y 2", "tanque 2026-03.csv", None, ""),
        ("Tanque de 40,000 L", "", None, ""),
    ],
)
def test_where_no_heading_names_the_tank_something_else_may(title, name, sensor, expected):
    export = read(f"{title}\n{CLEAN}", name=name, sensor=sensor)
    assert pressures(export) == {expected: VALUES}


def test_one_name_is_not_given_to_two_sensors():
    content = table("Fecha,A (pca),B (pca)", "{t},{v},{n}")
    assert refusal(content, sensor="1").needs == "column"
    assert pressures(read(content, sensor="1", column=2)) == {"tanque 1": VALUES}


def test_an_xls_reads_as_the_clean_file():
    """Made with xlwt 1.3.0: a title, a blank row, a header, and MOMENTS and VALUES as cells."""
    export = read(Path(__file__).with_name("pressure.xls").read_bytes())
    assert (pressures(export), export.series[0].times.tolist()) == ({"": VALUES}, TIMES)


def test_a_cell_that_spans_rows_is_said_of_each():
    rows = "<tr><td rowspan=2>{t}<td>1<td>{v}<tr><td>2<td>{n}"
    content = table("<table><tr><th>Fecha<th>Tanque<th>pca", rows) + "</table>"
    assert pressures(read(content)) == {"tanque 1": VALUES, "tanque 2": [1, 2, 3, 4]}


@pytest.mark.parametrize("ending", ["<td>-1.", "<td", "<td>1</td></tr><!-- <tr><td>"])
def test_a_page_that_was_cut_short_is_refused(ending):
    whole = SAVED_AS["a web page"].partition("</table>")[0]
    assert "incompleto" in str(refusal(f"{whole}<tr><td>2026-03-03 00:10</td>{ending}"))


def test_a_few_spans_do_not_become_millions_of_cells():
    content = f"<table><tr><td rowspan=99999>{'x' * 100_000}" + "<tr><td>" * 1000 + "</table>"
    assert "límite" in str(refusal(content))


@pytest.mark.parametrize(
    ("content", "mapping", "needs", "cause"),
    [
        (table("Fecha,Presión", "{t},{v}"), {}, "unit", "en qué unidad"),
        (table("Fecha,A,B", "{t},{v},1"), {"unit": "pca"}, "column", "«A», «B»"),
        (CLEAN, {"column": 3}, "column", "«3»"),
        (CLEAN, {"column": 0}, "column", "«0»"),
        (CLEAN, {"column": "fecha_hora"}, "column", "«fecha_hora»"),
        (CLEAN, {"unit": "bar"}, "unit", "«bar»"),
        (table("Fecha,pca", "{t},-300"), {}, "unit", "±50"),
        (table("Fecha,pca", "{t},ERR"), {}, "column", "ninguna lectura"),
        (table("Fecha,pca", "{t},{c}"), {}, None, "la coma separa"),
        (table("Fecha,pca", "{t:%Y-%m-%d},{v}"), {}, None, "no la hora"),
        (table("Fecha,Presión (Pa x10)", "{t},{v}"), {}, "unit", "factor de escala"),
        (table("Límites de presión: 2 pca\nFecha,Presión (daPa)", "{t},{v}"), {}, "unit", "en qué unidad"),
        (table("Presión atmosférica: 780 mbar\nFecha,Presión", "{t},{v}"), {}, "unit", "en qué unidad"),
        ("Fecha,pca\n" + "".join(f"2026-03-02 {t},1\n" for t in ("12:50", "12:55", "1:00", "1:05")), {}, None, "a. m. o p. m."),
        (HEADER, {}, None, "no tiene filas"),
    ],
)  # fmt: skip
def test_a_refusal_names_its_cause_and_what_would_settle_it(content, mapping, needs, cause):
    error = refusal(content, **mapping)
    assert error.needs == needs
    assert cause in str(error)


def test_files_with_the_same_columns_share_a_layout_even_when_refused():
    one, other = table("Fecha,Presión", "{t},{v}"), table("Marzo\nFecha,Presión", "{t},{n}")
    assert refusal(one).layout == read(other, unit="Pa").layout != read(CLEAN).layout


def workbook(**sheets):
    book, out = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Reporte mensual"])
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in [("Fecha", "Presión (pca)"), *rows]:
            sheet.append(row)
    book.save(out)
    return out.getvalue()


def test_sheets_that_follow_on_are_one_sensor_and_those_that_overlap_are_two():
    rows = list(zip(MOMENTS, VALUES, strict=True))
    export = read(workbook(lunes=rows[:2], martes=rows[2:]))
    assert (pressures(export), export.series[0].times.tolist()) == ({"": VALUES}, TIMES)
    assert pressures(read(workbook(T1=rows, T2=rows))) == {"tanque 1": VALUES, "tanque 2": VALUES}


@given(
    st.lists(st.integers(-50_000_000, 50_000_000), min_size=4, max_size=4), st.sampled_from(".,")
)
def test_any_pressure_to_a_millionth_is_read_exactly(micros, mark):
    cells = [f"{micro / 1e6:.6f}".replace(".", mark) for micro in micros]
    assert read(table("Fecha;pca", "{t};{v}", cells)).series[0].micro_pca.tolist() == micros


@settings(max_examples=200)
@given(st.sampled_from(list(SAVED_AS.values())), st.randoms(use_true_random=True))
def test_a_damaged_file_is_read_or_refused_and_never_crashes(content, random):
    damaged = bytearray(content.encode())
    for _ in range(random.randint(1, 6)):
        place = random.randrange(len(damaged))
        damaged[place : place + random.randint(0, 4)] = [random.choice(b'09,;:"\n -/\0\xffe')]
    with suppress(Unreadable):
        for series in read(bytes(damaged), TIJUANA).series:
            assert series.times.tolist() == sorted(set(series.times.tolist()))


def test_a_garbled_row_is_reported_after_any_number_of_page_headings():
    rows = (f"Fecha,Presión (pca)\n{1_750_000_000 + 60 * n},-1\n" for n in range(1500))
    (warning,) = read("".join(rows) + "mañana,-2\n").warnings
    assert warning.startswith("Línea 3001")
