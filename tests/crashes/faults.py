"""Kills or fails each call that writes or syncs, one at a time, through strace.

python -m tests.crashes.faults [OPERATION...]
"""

import re
import sys
from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.crashes.operations import OPERATIONS
from tests.crashes.trials import Trials

WRITES = ("write", "pwrite64")
SYNCS = ("fsync", "fdatasync")
_OTHERS = ("ftruncate", "rename", "renameat", "renameat2", "unlink", "unlinkat", "sendfile")
# With "?", strace passes over the calls that this processor lacks.
TRACED = "--trace=" + ",".join(f"?{call}" for call in (*WRITES, *SYNCS, *_OTHERS))
FAULTS = {
    "killed": "signal=KILL:when={}",
    "fails once": "error=EIO:when={}",
    "fails from then on": "error=ENOSPC:when={}+",
}


def undisturbed(trials, scene):
    ending = trials.run(trials.fresh(scene), [TRACED])
    assert ending.status == 0, ending.said
    return ending.trace


def every_fault(trace):
    counts = Counter(found[1] for line in trace if (found := re.match(r"(\w+)\(", line)))
    return [
        (call, number, fault)
        for call, count in counts.items()
        for number in range(1, count + 1)
        for fault in FAULTS
    ]


def suffer(trials, scene, call, number, fault):
    """Returns "all" or "none", or "missed" where this run made fewer such calls."""
    flags = [TRACED, f"--inject={call}:{FAULTS[fault].format(number)}"]
    ending = trials.run(trials.fresh(scene), flags)
    outcome = trials.judge(scene, ending)
    struck = any("(INJECTED)" in line or "killed by SIGKILL" in line for line in ending.trace)
    return outcome if struck else "missed"


def main(names):
    wrong = 0
    for name in names or OPERATIONS:
        with TemporaryDirectory() as folder:
            trials, scene = Trials(name, Path(folder)), Path(folder, "scene")
            outcomes, faults = Counter(), every_fault(undisturbed(trials, scene))
            for fault in faults:
                try:
                    outcomes[suffer(trials, scene, *fault)] += 1
                except Exception as error:
                    outcomes["WRONG"] += 1
                    print(name, *fault, repr(error)[-400:], flush=True)
        print(f"{name}: {len(faults) // len(FAULTS)} calls, {dict(outcomes)}", flush=True)
        wrong += outcomes["WRONG"]
    return bool(wrong)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
