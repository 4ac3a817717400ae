import pytest

import fleetmip
from tests.helpers import line


@pytest.fixture(scope="session")
def compiled():
    """Fills the disk cache, so that a command in another process has nothing to compile."""
    fleetmip.solve(line(), method="heuristic", iterations=1)
