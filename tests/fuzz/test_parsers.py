"""The fuzzers' targets alone: seeded changes to sound inputs, and all that once failed."""

import re
from pathlib import Path
from random import Random

import pytest

from tests.effort import EFFORT
from tests.fuzz.targets import TARGETS

FOUND = sorted((Path(__file__).parent / "found").glob("*/*"))
CHANGES = 80
# Each workbook starts a process.
FEWER_CHANGES = {"sheets": 10, "archives": 40}
_PIECES = re.compile(rb"[0-9]+|[A-Za-z]+|.", re.DOTALL)
_AWKWARD = [
    *(b"", b"0", b"-1", b"99", b"1969", b"2099", b"9999", b"9" * 19, b"9" * 5000, b"1e999"),
    *(b"nan", b"null", b"true", b"[]", b"{}", b'"', b"\\ud800", b"\n", b"\0", b"\xff", b" " * 300),
    *(b"7F7FFFFF", "²".encode(), "٣".encode(), "İ".encode(), "ſ".encode(), "\u2028".encode()),
]


def spoiled(content, random):
    pieces = _PIECES.findall(content)
    for _ in range(random.randint(1, 3)):
        at = random.randrange(len(pieces))
        pieces[at] = random.choice(
            [random.choice(_AWKWARD), random.choice(pieces), random.randbytes(len(pieces[at]))]
        )
    return b"".join(pieces)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("name", TARGETS)
def test_a_spoiled_input_gives_a_result_or_a_clear_refusal(name):
    function, inputs = TARGETS[name]
    random = Random(name)
    changes = FEWER_CHANGES.get(name, CHANGES) * EFFORT
    for content in inputs + [spoiled(random.choice(inputs), random) for _ in range(changes)]:
        function(content)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("path", FOUND, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_what_once_failed_no_longer_does(path):
    TARGETS[path.parent.name][0](path.read_bytes())
