"""What commands print: one JSON value, or lines for people, and progress on a terminal."""

import json
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

import click

json_flag = click.option("--json", "as_json", is_flag=True, help="Da el resultado en JSON.")


def print_json(value: object) -> None:
    """Always UTF-8, whatever the console's code page."""
    click.echo(json.dumps(value, ensure_ascii=False).encode(errors="backslashreplace"))


def print_json_list(values: Iterable[object]) -> None:
    """One JSON array, without ever holding all of it."""
    out = sys.stdout.buffer
    out.write(b"[")
    for index, value in enumerate(values):
        out.write(b",\n" * (index > 0) + json.dumps(value, ensure_ascii=False).encode())
    out.write(b"]\n")
    out.flush()


def say(line: str, *, err: bool = False) -> None:
    """Users' text stays text: nothing in it moves the cursor or starts a line of its own."""
    shown = "".join(each if each.isprintable() else " " for each in line)
    encoding = (sys.stderr if err else sys.stdout).encoding or "utf-8"
    if encoding != "ascii":
        # A redirected console on Windows has a code page that lacks some signs.
        shown = shown.encode(encoding, "replace").decode(encoding)
    click.echo(shown, err=err)


def warn(line: str) -> None:
    say(line, err=True)


@contextmanager
def progress(label: str, steps: int) -> Iterator[Callable[[int], None]]:
    with click.progressbar(
        length=max(steps, 1),
        label=label,
        file=sys.stderr,
        hidden=not sys.stderr.isatty(),
        update_min_steps=max(steps // 200, 1),
    ) as bar:
        yield bar.update
