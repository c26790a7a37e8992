"""What commands print: one JSON value, or lines for people, and progress on a terminal."""

import json
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import click

json_flag = click.option("--json", "as_json", is_flag=True, help="Da el resultado en JSON.")


def print_json(value: object) -> None:
    """Always UTF-8, whatever the console's code page."""
    click.echo(json.dumps(value, ensure_ascii=False).encode(errors="backslashreplace"))


def say(line: str) -> None:
    """Users' text stays text: nothing in it moves the cursor or starts a line of its own."""
    click.echo("".join(each if each.isprintable() else " " for each in line))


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
