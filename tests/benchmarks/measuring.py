"""What the benchmarks share. Each is `main(folder)`, and returns 1 if it missed a target."""

import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

from bitacora.logbook.opening import open_installation


def demo(folder, entries):
    """Made once for each folder."""
    place = folder / str(entries)
    if not place.exists():
        command = [
            sys.executable,
            "-m",
            "bitacora",
            "--data",
            place,
            "demo",
            "--entries",
            str(entries),
        ]
        subprocess.run(command, check=True, capture_output=True)
    return open_installation(place)


def best_times(*works, runs=5, clock=time.perf_counter):
    """They take turns, so that whatever else the machine does falls on all alike."""
    best = [float("inf")] * len(works)
    for _ in range(runs):
        for index, work in enumerate(works):
            start = clock()
            work()
            best[index] = min(best[index], clock() - start)
    return best


def tell(what, value, *, most=None, least=None, detail=""):
    """Returns whether it was missed."""
    missed = (most is not None and value > most) or (least is not None and value < least)
    target = f"at most {most}" if most else f"at least {least}" if least else "no target"
    print(f"{what}: {value:.2f} ({target}){' MISSED' * missed}  {detail}", flush=True)
    return missed


def run(main):
    """A folder given as the argument keeps the demos for the next run."""
    with ExitStack() as stack:
        folder = sys.argv[1] if sys.argv[1:] else stack.enter_context(tempfile.TemporaryDirectory())
        Path(folder).mkdir(exist_ok=True)
        sys.exit(int(main(Path(folder))))
