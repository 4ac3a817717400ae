"""A formulation that is complete only with its cuts."""

from abc import abstractmethod
from typing import ClassVar

from fleetmip.decomposition.benders.cut_source import CutSource
from fleetmip.decomposition.benders.optimality_cuts import ObjectiveCut
from fleetmip.models.formulation import MAX_SIZE, Formulation, Model
from fleetmip.models.matrix import Compiled
from fleetmip.support.clock import Clock


class Master(Formulation):
    """A Benders master problem. Its `name` is that of the formulation which it decomposes."""

    is_master = True
    #: Whether it beats the whole formulation at any size, so that `auto` tries it first.
    is_preferred: ClassVar[bool] = False
    #: Whether its cuts are strengthened, so that `plain_source` gives others.
    has_plain_cuts: ClassVar[bool] = False
    #: The variables that it shares with the whole formulation, if they leave that an LP. A whole model with
    #: the user's rows can then be decomposed too.
    first_stage: ClassVar[tuple[str, ...]] = ()

    @property
    def exact_size(self) -> int:
        return MAX_SIZE

    @abstractmethod
    def cuts(self, clock: Clock) -> str:
        """The kind that was asked for, or else the one that suits the instance."""

    @abstractmethod
    def source(self, model: Model, compiled: Compiled, clock: Clock) -> CutSource:
        """The cuts, over the columns of a model that this master filled."""

    def plain_source(self, model: Model, compiled: Compiled, clock: Clock) -> CutSource:
        return self.source(model, compiled, clock)

    def objective_cut(self, clock: Clock) -> ObjectiveCut | None:
        """Its cuts as bounds on the problem's objective, which hold whatever rows are added."""
        return None
