"""Runs each operation on a real disk with no room, then with a little more, until it fits.

    unshare --map-root-user --mount python -m tests.crashes.full_disk [OPERATION...]

The disk is a small tmpfs, which only that namespace sees.
"""

import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.crashes.operations import OPERATIONS
from tests.crashes.trials import Trials

_DISK_BYTES = 8 << 20
_STEP_BYTES = 8 << 10


def squeeze(trials, disk):
    outcomes = Counter()
    for room in range(0, _DISK_BYTES, _STEP_BYTES):
        scene = trials.fresh(disk / "scene")
        (ballast := disk / "ballast").write_bytes(bytes(shutil.disk_usage(disk).free - room))
        ending = trials.run(scene)
        ballast.unlink()
        try:
            outcomes[trials.judge(scene, ending)] += 1
        except Exception as error:
            outcomes["WRONG"] += 1
            print(f"{room:,} bytes free:", repr(error)[-400:], flush=True)
        if ending.status == 0:
            return outcomes
    raise AssertionError("It never fitted.")


def main(names):
    wrong = 0
    for name in names or OPERATIONS:
        with TemporaryDirectory() as folder:
            (disk := Path(folder, "disk")).mkdir()
            subprocess.run(["mount", "-t", "tmpfs", f"-osize={_DISK_BYTES}", "-", disk], check=True)
            try:
                outcomes = squeeze(Trials(name, Path(folder)), disk)
            finally:
                subprocess.run(["umount", "--lazy", disk], check=True)
        print(f"{name}: {dict(outcomes)}", flush=True)
        wrong += outcomes["WRONG"]
    return bool(wrong)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
