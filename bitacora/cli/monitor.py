"""`import`, `analyze` and `findings`: the monitor's files."""

from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any, TypeVar

import click

from bitacora.cli.inputs import bytes_of
from bitacora.cli.invocation import Invocation
from bitacora.cli.output import json_flag, print_json, say, warn
from bitacora.ledger.entry import Blob, Data
from bitacora.logbook import spanish
from bitacora.logbook.books.nom004.monitor import analysis, events, files, importing
from bitacora.logbook.books.nom004.monitor.kinds import RULES
from bitacora.logbook.errors import Refused
from bitacora.logbook.recording import MAX_FILE_BYTES
from bitacora.logbook.roles import THE_CONSOLE
from bitacora.logbook.stations import zone_named
from bitacora.readers.errors import Unreadable
from bitacora.readers.monitor import read_monitor_file
from bitacora.readers.monitor.export import Mapping
from bitacora.readers.monitor.units import UNITS
from bitacora.readers.stamps import DATE_ORDERS

_Command = TypeVar("_Command", bound=Callable[..., None])


def _reading_flags(command: _Command) -> _Command:
    units = click.Choice(list(UNITS), case_sensitive=False)
    click.option("--date-order", type=click.Choice(DATE_ORDERS), help="Orden de la fecha.")(command)
    click.option("--column", metavar="COLUMNA", help="La de presión: su nombre o su número.")(
        command
    )
    return click.option("--unit", type=units, help="Unidad de la presión.")(command)


@click.command("import")
@click.argument("paths", type=Path, nargs=-1, required=True, metavar="ARCHIVO...")
@_reading_flags
@click.option(
    "--keep-unread",
    type=click.Choice(["alarms", "pressure"]),
    multiple=True,
    help="Si un archivo no se puede leer, lo guarda como respaldo de eso.",
)
@json_flag
@click.pass_obj
def import_(
    invocation: Invocation,
    /,
    paths: tuple[Path, ...],
    keep_unread: tuple[str, ...],
    as_json: bool,
    **flags: Any,
) -> None:
    """Guarda y lee los archivos del monitor: todos o ninguno."""
    logbook, readings = invocation.logbook(), []
    with logbook.reading() as reader:
        for file in files.unpacked(map(_blob, paths)):
            reading = files.read(reader, file, Mapping(**flags))
            if isinstance(reading.result, Unreadable) and not keep_unread:
                raise _refusal(file, reading.result)
            readings.append(replace(reading, kept_as=tuple(sorted(set(keep_unread)))))
    with logbook.writing() as writer:
        imported = importing.import_files(writer, THE_CONSOLE, readings)
    report(imported, as_json)


@click.command()
@click.argument("path", type=Path, metavar="ARCHIVO")
@click.option("--timezone", default="America/Mexico_City", metavar="ZONA", help="Zona horaria.")
@_reading_flags
@json_flag
def analyze(path: Path, timezone: str, as_json: bool, **flags: Any) -> None:
    """Lee un archivo del monitor y le aplica las reglas de 8.5.1, sin guardar nada."""
    zone, exports = zone_named(timezone), []
    for file in files.unpacked([_blob(path)]):
        try:
            exports.append(read_monitor_file(file.content, zone=zone, mapping=Mapping(**flags)))
        except Unreadable as error:
            raise _refusal(file, error) from None
    result = analysis.analyze(exports, zone)
    if as_json:
        print_json(result)
        return
    if result["readings"]:
        say(
            f"{spanish.counted(result['readings'], 'lectura')}, del {_when(result['first'])} al "
            f"{_when(result['last'])}, entre {result['min_pca']:.2f} y {result['max_pca']:.2f} pca."
        )
    say(f"Alarmas del monitor: {len(result['alarms']):,}.")
    for alarm in result["alarms"]:
        end = _when(alarm["end"]) if alarm["end"] else "sin restablecer"
        say(f"  {_when(alarm['start'])} a {end}  {alarm['rule'] or '':<9}  {alarm['text']}")
    say(f"Hallazgos: {len(result['findings']):,}.")
    for finding in result["findings"]:
        say(f"  {_finding(finding)}")
    for warning in result["warnings"]:
        warn(warning)


@click.command()
@json_flag
@click.pass_obj
def findings(invocation: Invocation, as_json: bool) -> None:
    """Lo que muestran los registros de presión, y si la bitácora lo explica."""
    with invocation.logbook().reading() as reader:
        found = [each.to_json(reader) for each in events.findings(reader)]
    if as_json:
        print_json(found)
        return
    pending = sum(not each["explained"] for each in found)
    for each in found:
        folios = spanish.listed(map(str, each["explained_by"]))
        extent = "explicado" if each["explained"] else "explicado solo en parte"
        say(f"{_finding(each)}: {f'{extent} (folio {folios})' if folios else 'sin explicación'}")
    say(f"Hallazgos: {len(found):,}. Sin explicar: {pending:,}.")


@click.command()
@click.argument("address", metavar="EQUIPO:PUERTO")
@click.option(
    "--security-code",
    envvar="BITACORA_CONSOLE_CODE",
    default="",
    metavar="CÓDIGO",
    help="Si la consola lo pide.",
)
@click.option(
    "--timeout",
    type=click.FloatRange(0.1, 300),
    default=10,
    metavar="SEGUNDOS",
    help="Cuánto esperar cada respuesta.",
)
@json_flag
@click.pass_obj
def poll(
    invocation: Invocation, address: str, security_code: str, timeout: float, as_json: bool
) -> None:
    """Lee una vez las alarmas y las descargas de una consola Veeder-Root TLS."""
    from bitacora.scheduler import console

    target = console.Console.at(address, security_code, timeout)
    report(console.poll(invocation.logbook(), target, THE_CONSOLE), as_json)


def report(imported: importing.Imported, as_json: bool) -> None:
    for warning in imported.warnings:
        warn(warning)
    if as_json:
        print_json(imported.to_json())
    else:
        say(f"Se importaron {imported}.")


def _blob(path: Path) -> Blob:
    return Blob(path.name, bytes_of(path, MAX_FILE_BYTES))


def _refusal(file: Blob, error: Unreadable) -> Refused:
    flag = f" Indícalo con --{error.needs.replace('_', '-')}." if error.needs else ""
    return Refused(f"{file.name}: {error}{flag}")


def _when(moment: str) -> str:
    return spanish.short_moment(datetime.fromisoformat(moment))


def _finding(finding: Data) -> str:
    sensor = f" ({finding['sensor']})" if "sensor" in finding else ""
    span = f"{_when(finding['start'])} a {_when(finding['end'])}"
    return f"{span}  {finding['rule']:<9}  {RULES[finding['rule']]}{sensor}"
