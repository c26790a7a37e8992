"""Runs an operation in a process of its own, with something going wrong, and judges the rest."""

import ctypes
import json
import mmap
import os
import shutil
import subprocess
import tempfile
import traceback
from dataclasses import dataclass
from hashlib import sha256

from click.testing import CliRunner

from bitacora.cli.main import main
from bitacora.logbook.opening import DATABASE_FILE
from tests.crashes.operations import OPERATIONS, rows, set_the_scene

_PR_SET_PTRACER = 0x59616D61


@dataclass(frozen=True)
class Ending:
    # None if it was killed.
    status: int | None
    said: str
    trace: list[str]


class Trials:
    def __init__(self, name, folder, ready_scene=None):
        self.operation, self._model = OPERATIONS[name], folder / "model"
        shutil.copytree(ready_scene or set_the_scene(folder / "start"), self._model)
        self.operation.prepare(self._model)
        self.none = self.operation.state(self.fresh(scene := folder / "scene"))
        self._repeat(self.fresh(scene))
        self.all = self.operation.state(scene)
        assert self.all != self.none
        self._examined = {}

    def fresh(self, scene):
        shutil.rmtree(scene, ignore_errors=True)
        shutil.copytree(self._model, scene)
        (scene / "tmp").mkdir()
        return scene

    def run(self, scene, strace=()):
        """In a fork, since the program takes longer to load than to run."""
        (reading, writing), told = os.pipe(), mmap.mmap(-1, 1 << 16)
        if not (child := os.fork()):
            try:
                tempfile.tempdir = str(scene / "tmp")
                if strace:
                    _be_traced(strace, writing)
                result = CliRunner().invoke(
                    main, self.operation.arguments(scene), catch_exceptions=False
                )
                told.write(json.dumps([result.exit_code, result.stderr]).encode())
            except BaseException:
                told.write(json.dumps([-1, traceback.format_exc()[-1500:]]).encode())
            finally:
                os._exit(0)
        os.close(writing)
        with os.fdopen(reading) as pipe:
            trace = pipe.read().splitlines()
        os.waitpid(child, 0)
        return Ending(*json.loads(told[:].rstrip(b"\0") or '[null, ""]'), trace)

    def judge(self, scene, ending):
        """Returns "all" or "none", having shown that what was left undone can then be done."""
        assert ending.status in (None, 0, 2), ending.said
        # Most faults leave the very same bytes, and those are examined once.
        if (left := _fingerprint(scene)) not in self._examined:
            self._examined[left] = self._examine(scene)
        if self._examined[left] == "all":
            assert "No se guardó nada" not in ending.said, ending.said
        else:
            assert ending.status != 0, "it was acknowledged, and lost"
            assert ending.status is None or "disco" in ending.said, ending.said
        return self._examined[left]

    def _examine(self, scene):
        state = self.operation.state(scene)
        if state == self.all:
            return "all"
        assert state == self.none, "a part of it is there"
        self._repeat(scene)
        assert self.operation.state(scene) == self.all
        left = [each.name for each in (scene / "data").iterdir() if each.name.startswith(".")]
        assert not left, f"it left {left}"
        return "none"

    def _repeat(self, scene):
        result = CliRunner().invoke(main, self.operation.arguments(scene), catch_exceptions=False)
        assert result.exit_code == 0, result.output


def _fingerprint(scene):
    """Of the book once SQLite has recovered it, and of the backups."""
    if (book := scene / "data" / DATABASE_FILE).exists():
        rows(book, "SELECT 1")
    kept = [*scene.glob("data/*"), *scene.glob("usb/[!.]*")]
    # A scratch folder's name is random.
    return frozenset(
        (each.name, sha256(each.read_bytes()).digest()) if each.is_file() else "a folder"
        for each in kept
    )


def _be_traced(flags, output):
    # Where Yama is on, a process must allow its own child to trace it.
    ctypes.CDLL(None).prctl(_PR_SET_PTRACER, os.getpid(), 0, 0, 0)
    command = ["strace", "-p", str(os.getpid()), "-y", "-s0", "-o", f"/dev/fd/{output}", *flags]
    tracer = subprocess.Popen(command, stderr=subprocess.PIPE, pass_fds=[output], text=True)
    assert "attached" in (said := tracer.stderr.readline()), said
    # Its pipe must outlive this call.
    _be_traced.tracer = tracer
