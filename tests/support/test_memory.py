import subprocess
import sys

import pytest

from tests.helpers import ROOT

GROWTH = """
import psutil
from fleetmip.decomposition.column_generation.pricing.labels import room_for

before = psutil.Process().memory_info().rss
for _ in range(4):
    labels = room_for(sites=11, buckets=100, stations=2, labels=3_000_000)
    print((psutil.Process().memory_info().rss - before) >> 20)
    del labels
"""


@pytest.mark.skipif(sys.platform != "linux", reason="it concerns the allocator of Linux")
def test_room_for_labels_takes_no_memory_until_it_is_used_however_often_it_is_made():
    """Otherwise a process grows with each small solve. A new process has a heap with no history."""
    done = subprocess.run(
        [sys.executable, "-c", GROWTH], cwd=ROOT, capture_output=True, text=True, check=True
    )
    assert max(map(int, done.stdout.split())) < 10
