import signal

import pytest

import fleetmip
from tests.helpers import line


@pytest.fixture(scope="session")
def compiled():
    """Fills the disk cache, so that a command in another process has nothing to compile."""
    fleetmip.solve(line(), method="heuristic", iterations=1)


def pytest_configure():
    """A background job inherits an ignored SIGINT, and would pass it on to the commands that we interrupt."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_collection_modifyitems(items):
    """The longest test goes first, so that the other process is not left waiting for it."""
    items.sort(key=lambda item: item.get_closest_marker("packaging") is None)
