"""Runs every benchmark, each in a process of its own, and exits 1 if any missed a target.

python -m tests.benchmarks [FOLDER]
"""

import subprocess
import sys

from tests.benchmarks.measuring import run

WITH_A_FOLDER = ("appends", "verification", "growth", "pages", "exporting", "footprint")


def main(folder):
    missed = False
    for name in ("analysis", *WITH_A_FOLDER, "chain"):
        print(f"\n{name}", flush=True)
        given = [folder] if name in WITH_A_FOLDER else []
        missed |= bool(subprocess.call([sys.executable, "-m", f"tests.benchmarks.{name}", *given]))
    return missed


run(main)
