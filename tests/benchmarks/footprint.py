"""How long `bitacora --help` takes, and the memory of `serve` after a tour of its pages."""

import re
import subprocess
import sys
from functools import partial
from http.cookiejar import CookieJar
from pathlib import Path
from urllib.parse import urlencode
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

from tests.benchmarks.measuring import BITACORA, best_times, demo, resident_megabytes, run, tell

PAGES = (
    "/",
    "/entries",
    "/monitor",
    "/monitor/chart",
    "/monitor/reconcile",
    "/readiness",
    "/programme",
)


def serving(folder):
    demo(folder, 2000).database.close()
    command = [*BITACORA, "--data", folder / "2000", "serve", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            url = next(
                found[0] for line in server.stdout if (found := re.search(r"http://[\d.:]+", line))
            )
            browser = build_opener(ProxyHandler({}), HTTPCookieProcessor(CookieJar()))
            token = re.search(
                r'name="csrf_token" value="(.*?)"', browser.open(f"{url}/login").read().decode()
            )[1]
            login = {"csrf_token": token, "handle": "supervisora", "password": "demo-jacarandas"}
            browser.open(f"{url}/login", urlencode(login).encode())
            for page in PAGES * 30:
                assert browser.open(url + page).url == url + page
            return resident_megabytes(server.pid)
        finally:
            server.terminate()


def main(folder):
    commands = ([sys.executable, "-c", ""], [Path(sys.executable).with_name("bitacora"), "--help"])
    bare, ours = best_times(
        *(partial(subprocess.run, each, check=True, capture_output=True) for each in commands),
        runs=20,
    )
    missed = tell(
        "--help, times a bare Python start", ours / bare, most=5, detail=f"{ours * 1000:.0f} ms"
    )
    return missed | tell("serve, both of its processes, MB", serving(folder), most=150)


if __name__ == "__main__":
    run(main)
