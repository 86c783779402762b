import gc
import os

import pytest
from hypothesis import HealthCheck, settings

# For the workers and servers too. The matrices are small, and a spare thread spins on the other worker's core.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile(
    "quick",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")


@pytest.fixture(autouse=True, scope="session")
def own_database(tmp_path_factory):
    """No test may touch the user's own saved designs."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("DATABASE_URL", f"sqlite:///{tmp_path_factory.mktemp('data') / 'designs.sqlite3'}")
        yield


def pytest_collection_finish():
    """Or each full collection of garbage would walk all that the libraries and the tests have loaded."""
    gc.freeze()


def pytest_collection_modifyitems(items):
    """The longest tests start first, or one worker would end on them while the other stands idle."""
    items.sort(key=lambda item: item.path.name not in ("test_whole_jobs.py", "test_accessibility.py"))
