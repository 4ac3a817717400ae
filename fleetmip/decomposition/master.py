"""A formulation that is complete only with its cuts."""

from abc import abstractmethod
from typing import Any, ClassVar

from fleetmip.decomposition.cuts import CutSource
from fleetmip.models.building import MAX_SIZE
from fleetmip.models.formulation import Formulation, Model
from fleetmip.models.matrix import Compiled
from fleetmip.models.solvers.base import Solver
from fleetmip.support.clock import Clock


class Master(Formulation):
    """Its `name` is that of the formulation which it decomposes."""

    #: Whether it beats the whole formulation at any size, so that `auto` tries it first.
    is_preferred: ClassVar[bool] = False

    @property
    def exact_size(self) -> int:
        return MAX_SIZE

    @abstractmethod
    def cuts(self, clock: Clock) -> str:
        """The kind that was asked for, or else the one that suits the instance."""

    @abstractmethod
    def source(self, model: Model, compiled: Compiled, clock: Clock) -> CutSource:
        """The cuts, over the columns of a model that this master filled."""

    def solver(self, model: Model, compiled: Compiled, counts: dict[str, Any], clock: Clock) -> Solver:
        from fleetmip.decomposition.branch_and_cut import BranchAndCut  # only this needs SCIP

        return BranchAndCut(self.source(model, compiled, clock), counts)
