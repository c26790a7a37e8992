import pytest
from hypothesis import settings

from tests.support import REPOSITORY, unavailable

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def samples():
    """Real public files, which are not ours to commit."""
    folder = REPOSITORY.parent / "shared" / "samples"
    if not folder.is_dir():
        unavailable("the real sample files are not in ../shared/samples")
    return folder
