"""`fleetmip.benders` on capacitated warehouse location, beside the whole model and SCIP's own decomposition.

python -m fleetmip.experiments.benders_benchmark small|large DATA
"""

import csv
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pyscipopt
import typer

import fleetmip
from fleetmip.decomposition.benders.stages import Stages
from fleetmip.experiments.warehouses import Warehouses
from fleetmip.models.formulation import CutKind, Model
from fleetmip.models.matrix import Matrix, compile_model
from fleetmip.models.solvers.scaling import Scaling
from fleetmip.models.solvers.scip import pass_matrix
from fleetmip.support.clock import Clock, collector_paused
from fleetmip.support.errors import FleetmipError
from fleetmip.support.files import read_text
from fleetmip.support.progress import DEFAULT_GAP, relative_gap

#: The settings that SCIP's decomposition needs, and its cuts at fractional points.
_SCIP_BENDERS = {
    "misc/allowstrongdualreds": False,
    "misc/allowweakdualreds": False,
    "benders/copybenders": False,
    "constraints/benderslp/active": True,
}


@dataclass(frozen=True)
class Outcome:
    is_proven: bool
    objective: float | None
    bound: float | None
    #: From the built Pyomo model to the answer.
    seconds: float


def by_benders(model: Model, limit: float, kind: CutKind) -> Outcome:
    result = fleetmip.benders(model, kind, time_limit=limit)
    return Outcome(result.status == "optimal", result.objective, result.bound, result.runtime)


def by_scip(model: Model, limit: float, decomposed: bool) -> Outcome:
    started = time.monotonic()
    with collector_paused():
        matrix = compile_model(model, Clock()).matrix
        matrix = (scaling := Scaling.of(matrix)).apply(matrix)  # as for every solver of ours
        if decomposed:
            stages = Stages.of(matrix, matrix.integer)
            scip, second = _scip_with(stages.master(matrix)), _scip_with(_second_stage(matrix, stages))
            scip.setPresolve(pyscipopt.SCIP_PARAMSETTING.OFF)
            scip.initBendersDefault(second)
            scip.setParams(_SCIP_BENDERS)
        else:
            scip = _scip_with(matrix)
    scip.setParams({"limits/gap": DEFAULT_GAP, "limits/time": max(0.0, limit - (time.monotonic() - started))})
    try:
        scip.optimize()
    except Exception:  # PySCIPOpt raises nothing more specific for numerical trouble
        return Outcome(False, None, None, time.monotonic() - started)
    objective, bound = (
        None if scip.isInfinity(abs(v)) else v * scaling.cost
        for v in (scip.getPrimalbound(), scip.getDualbound())
    )
    return Outcome(scip.getStatus() in ("optimal", "gaplimit"), objective, bound, time.monotonic() - started)


def _scip_with(matrix: Matrix) -> Any:
    scip = pyscipopt.Model()
    scip.hideOutput()
    pass_matrix(matrix, scip, Clock())
    return scip


def _second_stage(matrix: Matrix, stages: Stages) -> Matrix:
    """SCIP links the stages by the names of their columns, so those of the first stage must come first."""
    assert stages.is_first[: stages.is_first.sum()].all()
    cost = np.where(stages.is_first, 0.0, matrix.cost)
    return replace(matrix.only_rows(stages.row_block >= 0).relaxed(), cost=cost, offset=0.0)


def main(
    size: Literal["small", "large"], data: Path, time_limit: float = 300, peer_factor: float | None = None
) -> None:
    """With `peer_factor`, the two ways of SCIP get so many times as long as Pareto cuts took."""
    kinds: list[CutKind] = ["pareto", "single", "multi"] if size == "small" else ["pareto"]
    ways: dict[str, Callable[[Model, float], Outcome]] = {
        kind: partial(by_benders, kind=kind) for kind in kinds
    }
    ways |= {"scip": partial(by_scip, decomposed=False), "scip-benders": partial(by_scip, decomposed=True)}
    print("file,capacity,way,proven,seconds,excess_%,gap_%")
    try:
        for row in csv.DictReader(read_text(data / "orlib" / "optima.csv").splitlines()):
            if bool(row["capacity"]) != (size == "large"):
                continue
            warehouses, limit = Warehouses.read(data / "orlib" / row["file"], row["capacity"]), time_limit
            for name, solve in ways.items():
                outcome = solve(warehouses.model(), limit if name.startswith("scip") else time_limit)
                if name == "pareto" and peer_factor is not None:
                    limit = peer_factor * outcome.seconds
                excess = None if outcome.objective is None else outcome.objective / float(row["optimum"]) - 1
                shares = (
                    "" if s is None else f"{100 * s:.4f}"
                    for s in (excess, relative_gap(outcome.objective, outcome.bound))
                )
                print(
                    row["file"],
                    row["capacity"],
                    name,
                    outcome.is_proven,
                    f"{outcome.seconds:.2f}",
                    *shares,
                    sep=",",
                    flush=True,
                )
    except FleetmipError as error:
        raise typer.BadParameter(str(error)) from None


if __name__ == "__main__":
    typer.run(main)
