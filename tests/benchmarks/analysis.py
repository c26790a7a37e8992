"""Reading and rules over a million readings, against a `csv` loop that does nothing with its rows.

Run `python -m tests.benchmarks.analysis`. It exits 1 if a target is missed. Each figure is the
best processor time of five runs, in a fresh process for each file. Not for Windows.
"""

import csv
import json
import resource
import subprocess
import sys
import tempfile
import time
from collections import Counter
from datetime import datetime, timedelta
from math import sin
from pathlib import Path
from random import Random
from zoneinfo import ZoneInfo

from bitacora.norms.nom004.pressure import assess
from bitacora.readers.monitor import read_monitor_file
from tests.benchmarks.measuring import best_times, tell

ROWS = 1_000_000
RUNS = 5
MOST_TIMES_CSV = 3
MOST_MEGABYTES = 300
MOST_TIMES_FOR_TENFOLD = 12


def breathing(row, random):
    """A daily cycle with noise, and a few hours out of range every week."""
    if row % 2016 < 40:
        return 2.6 + random.uniform(-0.4, 0.4)
    return -2 + 1.5 * sin(row / 46) + random.uniform(-0.5, 0.5)


def stuck(_, random):
    """The worst case for 8.5.1.c.3: every reading begins a stretch that never ends."""
    return -1 + random.uniform(-0.05, 0.05)


def iso(moment, pca):
    return f"{moment:%Y-%m-%d %H:%M:%S},{pca:.2f}\n"


def mexican_excel(moment, pca):
    half = "a. m." if moment.hour < 12 else "p. m."
    return f"{moment:%d/%m/%Y;%I:%M:%S} {half};{pca:.2f}\r\n".replace(
        f"{pca:.2f}", f"{pca:.2f}".replace(".", ",")
    )


FILES = {
    "plain": ("fecha_hora,presion_pca\n", iso, breathing),
    "Excel in Spanish": ("Fecha;Hora;Presión (pca)\r\n", mexican_excel, breathing),
    "stuck sensor": ("fecha_hora,presion_pca\n", iso, stuck),
}


def write(path, kind, rows):
    header, line, pressure = FILES[kind]
    random, start = Random(1), datetime(2023, 1, 1)
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write(header)
        for row in range(rows):
            file.write(line(start + timedelta(minutes=5 * row), pressure(row, random)))


def measure(path, rows):
    def bare_loop():
        with path.open(encoding="utf-8", newline="") as file:
            for _ in csv.reader(file, delimiter=";" if ";" in file.readline() else ","):
                pass

    def analyse():
        export = read_monitor_file(path.read_bytes(), zone=ZoneInfo("America/Mexico_City"))
        assert export.readings == rows
        assert assess({series.sensor: [series] for series in export.series})

    seconds = {bare_loop: [], analyse: []}
    for _ in range(RUNS):
        for work, taken in seconds.items():
            start = time.process_time()
            work()
            taken.append(time.process_time() - start)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / 1e6 if sys.platform == "darwin" else peak * 1024 / 1e6
    return min(seconds[bare_loop]), min(seconds[analyse]), megabytes


def in_fresh_process(path, kind, rows):
    write(path, kind, rows)
    return json.loads(
        subprocess.check_output([sys.executable, "-m", __spec__.name, str(path), str(rows)])
    )


def beside_pandas(path):
    from tests.benchmarks import with_pandas

    def ours():
        export = read_monitor_file(path.read_bytes(), zone=ZoneInfo("America/Mexico_City"))
        return Counter(
            each.rule for each in assess({each.sensor: [each] for each in export.series})
        )

    write(path, "plain", ROWS)
    assert ours() == +Counter(with_pandas.findings(path))
    mine, theirs = best_times(ours, lambda: with_pandas.findings(path), clock=time.process_time)
    return tell("Analysis, times a pandas script", mine / theirs, most=1, detail=f"{mine:.2f} s")


def main():
    missed = False
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "pressure.csv"
        for kind in FILES:
            _, tenth, _ = in_fresh_process(path, kind, ROWS // 10)
            bare, whole, megabytes = in_fresh_process(path, kind, ROWS)
            holds = (
                whole / bare <= MOST_TIMES_CSV
                and megabytes < MOST_MEGABYTES
                and whole / tenth <= MOST_TIMES_FOR_TENFOLD
            )
            missed |= not holds
            print(
                f"{kind}: {whole:.2f} s, {whole / bare:.1f} times csv's {bare:.2f} s, "
                f"{megabytes:.0f} MB, {whole / tenth:.1f} times a tenth of the rows: "
                + ("holds" if holds else "MISSED")
            )
        missed |= beside_pandas(path)
    return int(missed)


if __name__ == "__main__":
    if len(sys.argv) > 1:
        print(json.dumps(measure(Path(sys.argv[1]), int(sys.argv[2]))))
    else:
        sys.exit(main())
