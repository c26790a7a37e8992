"""Tries each stated limit at its figure and one past it, and the costliest inputs within them.

    python -m tests.fuzz.limits [NAME...]

Each try is a process of its own, which makes its input and is then held to the caps below.
"""

import json
import mmap
import os
import resource
import sys
import traceback
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.fuzz.costly import COSTLY
from tests.fuzz.doors import Doors, make_model
from tests.fuzz.stated import LIMITS

MEMORY_BYTES = 1_500_000_000
# Of processor time, which a busy machine does not stretch.
SECONDS_AT_A_LIMIT, SECONDS = 180, 60


@dataclass(frozen=True)
class Try:
    refusal: str | None
    seconds: float
    megabytes: int

    def __str__(self):
        return (
            f"{'refused' if self.refusal else 'taken':>9}{self.seconds:6.1f} s{self.megabytes:6} MB"
        )


def capped(model, attempt, seconds):
    told = mmap.mmap(-1, 1 << 16)
    with TemporaryDirectory() as folder:
        doors = Doors(model, Path(folder))
        before = doors.entries()
        if not (child := os.fork()):
            try:
                loaded = int(Path("/proc/self/statm").read_text().split()[0]) * mmap.PAGESIZE
                resource.setrlimit(resource.RLIMIT_AS, (loaded + MEMORY_BYTES,) * 2)
                resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds))
                refusal = attempt(doors)
                told.write(json.dumps([refusal and refusal[:5000], None]).encode())
            except BaseException:
                told.write(json.dumps([None, traceback.format_exc()[-700:]]).encode())
            finally:
                os._exit(0)
        _, status, used = os.wait4(child, 0)
        assert status == 0, f"ended by signal {status & 127} after {used.ru_utime:.0f} s"
        refusal, crash = json.loads(told[:].rstrip(b"\0"))
        assert crash is None, crash
        assert refusal is None or doors.entries() == before, "it was refused, and written"
    return Try(refusal, used.ru_utime + used.ru_stime, used.ru_maxrss // 1000)


def tried(model, name):
    if name in COSTLY:
        return [capped(model, COSTLY[name][0], SECONDS)]
    limit = LIMITS[name]
    at = capped(model, lambda doors: limit.attempt(doors, limit.most), SECONDS_AT_A_LIMIT)
    assert at.refusal is None, at.refusal
    past = capped(model, lambda doors: limit.attempt(doors, limit.most + 1), SECONDS)
    assert limit.words in (past.refusal or ""), f"one past the limit: {past.refusal}"
    return [at, past]


def main(names):
    wrong = 0
    with TemporaryDirectory() as folder:
        model = make_model(Path(folder, "data"))
        for name in names or [*LIMITS, *COSTLY]:
            try:
                print(f"{name:50}", *tried(model, name), flush=True)
            except AssertionError as error:
                wrong += 1
                print(f"{name:50} WRONG: {error}", flush=True)
    return bool(wrong)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
