"""What a solver answers."""

from dataclasses import dataclass
from typing import Literal

from fleetmip.data.result import Status, WarmStartStatus
from fleetmip.support.arrays import Floats

StopReason = Literal["gap", "infeasible", "time_limit", "interrupt", "solver_limit"]


@dataclass(frozen=True)
class Answer:
    """What a solver found, in the terms of the matrix.

    Having a solution and having a bound are separate matters.
    """

    stop_reason: StopReason
    x: Floats | None = None
    bound: float | None = None
    start: WarmStartStatus = "none"
    #: The nodes of the search tree, if the solver tells.
    nodes: int | None = None
    #: For each row of an LP, by how much the optimum rises with its side.
    duals: Floats | None = None
    #: Why the model's numbers kept the solver from a proof, if they did.
    doubt: str | None = None

    @property
    def status(self) -> Status:
        if self.stop_reason == "infeasible":
            return "infeasible"
        return "optimal" if self.stop_reason == "gap" else "unknown" if self.x is None else "feasible"
