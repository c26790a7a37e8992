"""The light ones among those that `python -m tests.fuzz.limits` tries."""

import sys

import pytest

from tests.fuzz.costly import COSTLY
from tests.fuzz.doors import make_model
from tests.fuzz.stated import LIMITS
from tests.support import unavailable

pytestmark = pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")


@pytest.fixture(scope="module")
def tried(tmp_path_factory):
    if sys.platform != "linux":
        unavailable("the caps are Linux's")
    from tests.fuzz import limits

    model = make_model(tmp_path_factory.mktemp("limits") / "data")
    return lambda name: limits.tried(model, name)


@pytest.mark.parametrize("name", [name for name, each in LIMITS.items() if not each.heavy])
def test_a_limit_admits_its_figure_and_refuses_one_more(name, tried):
    assert [bool(each.refusal) for each in tried(name)] == [False, True]


@pytest.mark.parametrize("name", [name for name, (_, heavy) in COSTLY.items() if not heavy])
def test_a_costly_input_stays_within_the_caps(name, tried):
    (outcome,) = tried(name)
    assert outcome.refusal is None or "Traceback" not in outcome.refusal
