"""Fuzzes the parsers with atheris, one after another. Needs `pip install atheris`.

    python -m tests.fuzz.run [--seconds 120] [--corpus DIR] [TARGET...]

An input that fails is left in the corpus's folder. Once it is mended, keep it in found/TARGET/.
"""

import argparse
import re
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

LIMITS = ["-timeout=10", "-rss_limit_mb=1024", "-max_len=16384"]


def fuzz(name, folder, seconds):
    import atheris

    with atheris.instrument_imports(include=["bitacora", "zipfile"]):
        from tests.fuzz.targets import TARGETS
    warnings.simplefilter("error", RuntimeWarning)
    function, inputs = TARGETS[name]
    (corpus := folder / name).mkdir(parents=True, exist_ok=True)
    for number, content in enumerate(inputs):
        (corpus / f"seed-{number}").write_bytes(content)
    flags = [f"-max_total_time={seconds}", f"-artifact_prefix={corpus}-", "-print_final_stats=1"]
    atheris.Setup([name, str(corpus), *LIMITS, *flags], function)
    atheris.Fuzz()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("targets", nargs="*")
    parser.add_argument("--seconds", type=int, default=120)
    parser.add_argument("--corpus", type=Path, default=Path(tempfile.gettempdir(), "bitacora-fuzz"))
    parser.add_argument("--child", action="store_true", help=argparse.SUPPRESS)
    asked = parser.parse_args()
    if asked.child:
        return fuzz(asked.targets[0], asked.corpus, asked.seconds)

    from tests.fuzz.targets import TARGETS

    failed = 0
    for name in asked.targets or TARGETS:
        # libFuzzer ends the process when it is done.
        command = [sys.executable, "-m", __spec__.name, name, "--child"]
        command += [f"--seconds={asked.seconds}", f"--corpus={asked.corpus}"]
        run = subprocess.run(command, capture_output=True, text=True, errors="replace")
        tried = re.search(r"number_of_executed_units: (\d+)", run.stderr)
        outcome = "FAILED" if run.returncode else "ok"
        print(f"{name:14}{int(tried[1]) if tried else 0:>12,} inputs  {outcome}", flush=True)
        if run.returncode:
            failed += 1
            print(run.stdout[-3000:], run.stderr[-1000:], flush=True)
    return failed


if __name__ == "__main__":
    sys.exit(main())
