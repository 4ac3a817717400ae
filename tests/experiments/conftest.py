import pytest

import fleetmip
from tests.experiments.small import PLAN, comparable


@pytest.fixture(scope="session")
def undisturbed(tmp_path_factory):
    """The plan's file, and the folder and the table of a plain run of it."""
    folder = tmp_path_factory.mktemp("undisturbed")
    (folder / "plan.toml").write_text(PLAN)
    fleetmip.experiment(folder / "plan.toml", folder / "out")
    return folder / "plan.toml", folder / "out", comparable(folder / "out")
