import pytest

from fleetmip.decomposition.column_generation import node_solver, set_partitioning_solver
from fleetmip.decomposition.column_generation.stabilised_generation import ColumnGeneration


@pytest.fixture
def any_tree(seed, monkeypatch):
    """A small instance is settled at the root. So some seeds get no lists, no MILP or no cuts, and branch."""
    monkeypatch.setattr(set_partitioning_solver, "_FEW_ROUTES", 0)
    if seed % 3:
        monkeypatch.setattr(node_solver, "_MOST_ROUTES" if seed % 3 == 1 else "_MILP_ROUTES", 0)
    if seed % 6 == 1:
        monkeypatch.setattr(ColumnGeneration, "strengthen", lambda *arguments: False)
