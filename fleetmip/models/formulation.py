"""What a formulation is: it builds a model, writes a plan into its variables, and reads one out."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

from fleetmip.data.instance import Instance
from fleetmip.data.verdict import Plan
from fleetmip.support.clock import Clock

#: A Pyomo ConcreteModel. Pyomo adds its attributes at run time, so no stricter type would hold.
Model = Any

Index = tuple[Any, ...]

#: The nonzero variables of a solution: component name, then index.
Values = dict[str, dict[Index, float]]

MAX_STATION_COPIES = 1000


class DoesNotFit(Exception):
    """A valid plan that a restricted model cannot express."""


class NotAPlan(Exception):
    """Values that do not describe routes, or whatever the problem's plans consist of."""


@dataclass(frozen=True)
class Settings:
    """The options that shape a model."""

    station_copies: int | None = None
    #: The warm start, for a restricted model to make room for.
    start: Plan | None = None


class Blueprint(ABC):
    """A model that is not built yet. Making a blueprint costs next to nothing."""

    name: ClassVar[str]
    instance: Instance

    @abstractmethod
    def size(self, limit: int, clock: Clock) -> int:
        """Quickly estimate variables plus rows. Past `limit`, any lower estimate that is past it will do."""

    @abstractmethod
    def fill(self, m: Model, clock: Clock) -> None:
        """Add every component to an empty model."""


class Formulation(Blueprint):
    """A blueprint whose solutions are plans."""

    #: The variables that `read` needs, each with its number of indices. Their names tell a solution
    #: file's formulation, so no two formulations of a problem share one.
    decisions: ClassVar[Mapping[str, int]]
    #: The fields of `Settings` that a user may set and that this formulation heeds.
    heeds: ClassVar[tuple[str, ...]] = ()
    #: Up to so many columns, solvers prove this model sooner by branching alone than with their own cuts.
    plain_branching_columns: ClassVar[int] = 0

    @abstractmethod
    def __init__(self, instance: Any, settings: Settings) -> None: ...

    @property
    def restriction(self) -> str | None:
        """How the model falls short of the whole problem, or None if it is exact."""
        return None

    @abstractmethod
    def write(self, plan: Plan) -> Values:
        """A value for every variable that is not zero under a valid plan. May raise `DoesNotFit`."""

    @abstractmethod
    def read(self, values: Values) -> Plan:
        """The plan of a solution, not yet checked. May raise `NotAPlan`."""

    @abstractmethod
    def labels(self) -> Iterable[str]:
        """Every string that an index of the `decisions` may hold."""
