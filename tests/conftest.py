import signal
import subprocess

import pytest

from fleetmip.api import solve
from fleetmip.problems import registry
from fleetmip.solving.options import configure
from tests.helpers import COMMAND, PATIENT_SECONDS


@pytest.fixture(autouse=True)
def no_registered_problem(monkeypatch):
    monkeypatch.setattr(registry, "_registered", {})


@pytest.fixture(autouse=True)
def no_race_against_the_clock(monkeypatch):
    """A solve that names no time limit gets so long a one that a slow machine cannot cost it its proof."""

    def patient(path, **given):
        options = configure(path, **given)
        is_named = "time_limit" in options.model_fields_set
        return options if is_named else options.model_copy(update={"time_limit": PATIENT_SECONDS})

    monkeypatch.setattr(solve, "configure", patient)


def pytest_sessionstart(session):
    """Whether the search is compiled decides how a small instance is solved. So all tests find it so."""
    if not hasattr(session.config, "workerinput"):
        subprocess.run([*COMMAND, "compile"], check=True)


def pytest_configure():
    """A background job inherits an ignored SIGINT, and would pass it on to the commands that we interrupt."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_collection_modifyitems(items):
    """The longest test goes first, so that the other process is not left waiting for it."""
    items.sort(key=lambda item: item.get_closest_marker("packaging") is None)
