"""Finding a solver by its name."""

import re
from pkgutil import resolve_name
from typing import Any

import pyomo.environ as pyo

from fleetmip.models.solvers.base import Solver
from fleetmip.models.solvers.dialects import DIALECTS
from fleetmip.models.solvers.external import External
from fleetmip.support.errors import SolverError, quote
from fleetmip.support.logs import silenced

_BUILT_IN = {"highs": "highs:Highs", "scip": "scip:Scip"}


def solver_named(name: str) -> Solver:
    # Pyomo has several interfaces to one solver, such as appsi_highs and gurobi_direct.
    family = re.sub(r"^appsi_|_(direct|persistent)(_v2)?$", "", name.lower())
    key = family if family in _BUILT_IN or family in DIALECTS else name.lower()
    solver = _find(key)
    if solver is None:
        cause = "is not installed" if _is_known(key) else "is not known"
        present = ", ".join(row["name"] for row in solvers() if row["installed"])
        raise SolverError(f"the solver {quote(name)} {cause}; installed here: {present}")
    return solver


def solvers() -> list[dict[str, Any]]:
    """A row for each solver whose options are translated: whether it is installed, and what it can do."""
    rows = []
    for name in (*_BUILT_IN, *DIALECTS):
        solver = _find(name)
        rows.append(
            {
                "name": name,
                "installed": solver is not None,
                "version": solver and solver.version(),
                "in_process": solver and solver.in_process,
                "warm_start": solver and solver.takes_start,
                "threads": solver and solver.takes_threads,
                "live_progress": solver and name in _BUILT_IN,
                "benders": solver and name == "scip",
            }
        )
    return rows


def _is_known(name: str) -> bool:
    # Pyomo would take any other name for a program to run, and its private names include a remote service.
    return name in pyo.SolverFactory and not name.startswith("_")


def _find(name: str) -> Solver | None:
    if name in _BUILT_IN:
        return resolve_name(f"{__package__}.{_BUILT_IN[name]}")()
    if not _is_known(name):
        return None
    for interface in DIALECTS[name].interfaces if name in DIALECTS else (name,):
        with silenced("pyomo"):
            try:
                if pyo.SolverFactory(interface).available(exception_flag=False):
                    return External(name, interface)
            except Exception:  # some interfaces raise when their solver is missing
                continue
    return None
