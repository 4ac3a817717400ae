"""A formulation that is complete only with its cuts."""

from abc import abstractmethod
from typing import ClassVar

from fleetmip.data.result import BendersCounts
from fleetmip.decomposition.benders.cut_source import CutSource
from fleetmip.models.formulation import MAX_SIZE, Formulation, Model
from fleetmip.models.matrix import Compiled
from fleetmip.models.solvers.base import Solver
from fleetmip.support.clock import Clock


class Master(Formulation):
    """A Benders master problem. Its `name` is that of the formulation which it decomposes."""

    is_master = True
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

    def solver(self, model: Model, compiled: Compiled, counts: BendersCounts, clock: Clock) -> Solver:
        from fleetmip.decomposition.benders.branch_and_cut import BranchAndCut

        return BranchAndCut(self.source(model, compiled, clock), counts)
