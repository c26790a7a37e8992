import pytest
from hypothesis import settings

from bitacora.logbook.opening import open_installation
from bitacora.web.app import create_app
from tests.books import Book
from tests.commands import Commands
from tests.support import REPOSITORY, unavailable
from tests.visitors import Visitor

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def samples():
    """Real public files, which are not ours to commit."""
    folder = REPOSITORY.parent / "shared" / "samples"
    if not folder.is_dir():
        unavailable("the real sample files are not in ../shared/samples")
    return folder


@pytest.fixture(autouse=True)
def _no_settings_from_outside(monkeypatch):
    for name in ("BITACORA_DATA", "BITACORA_DATABASE_URL", "BITACORA_SECRET"):
        monkeypatch.delenv(name, raising=False)


@pytest.fixture
def installation(tmp_path):
    """Empty, in `tmp_path / "data"`."""
    opened = open_installation(tmp_path / "data", create=True)
    yield opened
    opened.database.close()


@pytest.fixture
def book(installation):
    """The fictional station of tests/cases, with one person in each role."""
    return Book.open(installation)


@pytest.fixture
def cli(tmp_path):
    """The `bitacora` command, on the same folder as `installation`."""
    return Commands(tmp_path / "data")


@pytest.fixture
def app(installation):
    return create_app(installation)


@pytest.fixture
def enter(app, book):
    """`enter("operador")` is that person's browser, logged in."""
    return lambda handle: Visitor(app).log_in(handle)
