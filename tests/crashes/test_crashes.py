"""A seeded few of the faults that the commands beside this file try in full."""

import re
import shutil
import subprocess
import sys
from random import Random

import pytest

from tests.crashes import faults
from tests.crashes.operations import OPERATIONS, set_the_scene
from tests.crashes.trials import Trials
from tests.support import REPOSITORY, unavailable

pytestmark = pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")


@pytest.fixture(scope="module")
def ready_scene(tmp_path_factory):
    if not shutil.which("strace"):
        unavailable("strace is not installed")
    return set_the_scene(tmp_path_factory.mktemp("scene"))


def unsynced(trace, folders):
    """What a power cut could still undo in those folders, once the traced process has ended."""
    pending = set()
    for line in trace:
        call, paths = line.partition("(")[0], re.findall(r'[<"](/[^>"]*)', line)
        if call in (*faults.WRITES, "sendfile"):
            pending.add(paths[0])
        elif call in faults.SYNCS:
            pending.discard(paths[0])
        elif call.startswith("rename") and line.endswith("= 0"):
            old, new = paths[-2:]
            assert old not in pending, f"{new} took its name before it was on the disk"
            pending.add(new.rpartition("/")[0])
    return [
        path
        for path in pending
        if path.startswith(folders) and not path.endswith("-shm") and "/." not in path
    ]


@pytest.mark.parametrize("name", OPERATIONS)
def test_an_operation_is_synced_and_a_fault_leaves_all_of_it_or_none(name, ready_scene, tmp_path):
    trials, scene = Trials(name, tmp_path, ready_scene), tmp_path / "scene"
    trace = faults.undisturbed(trials, scene)
    assert unsynced(trace, (f"{scene}/data", f"{scene}/usb")) == []
    possible, random = faults.every_fault(trace), Random(name)
    syncs = [fault for fault in possible if fault[0] in faults.SYNCS]
    chosen = random.sample(possible, 2) + random.sample(syncs, 1)
    assert {faults.suffer(trials, scene, *fault) for fault in chosen} & {"all", "none"}


def test_a_killed_server_loses_nothing_that_it_acknowledged():
    if sys.platform != "linux":
        unavailable("the server is forked, as on Linux")
    command = [sys.executable, "-m", "tests.crashes.kills", "3"]
    run = subprocess.run(command, cwd=REPOSITORY, capture_output=True, text=True, timeout=300)
    assert run.returncode == 0, run.stderr
    assert re.search(r"[1-9][0-9]* entries were acknowledged", run.stdout)
