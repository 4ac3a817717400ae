"""What a formulation is: it builds a model, writes a plan into its variables, and reads one out."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Literal, Self

from fleetmip.data.instance import Instance
from fleetmip.data.verdict import Plan
from fleetmip.models.curves import Curves
from fleetmip.models.reductions import Reduction
from fleetmip.support.clock import Clock
from fleetmip.support.progress import DEFAULT_GAP

#: A Pyomo ConcreteModel. Pyomo adds its attributes at run time, so no stricter type would hold.
Model = Any

Index = tuple[Any, ...]

#: The nonzero variables of a solution: component name, then index.
Values = dict[str, dict[Index, float]]

CutKind = Literal["single", "multi", "pareto"]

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
    #: None leaves the choice to the master.
    cuts: CutKind | None = None
    #: Whether a quadratic revenue stands in the objective as it is, in place of its tangents.
    quadratic: bool = False
    #: False undoes every reduction, and otherwise `undone` names those to undo.
    reductions: bool = True
    undone: frozenset[str] = frozenset()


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

    #: The variables that `read` needs, each with its number of indices. The first tells a solution
    #: file's formulation, so formulations of a problem share it only if they read it alike.
    decisions: ClassVar[Mapping[str, int]]
    #: The fields of `Settings` that a user may set and that this formulation heeds.
    heeds: ClassVar[tuple[str, ...]] = ()
    #: Up to so many columns, solvers prove this model sooner by branching alone than with their own cuts.
    plain_branching_columns: ClassVar[int] = 0
    #: False for a baseline that optimises something else. It then states that as its `restriction`.
    has_true_cost: ClassVar[bool] = True

    #: Variables that have no true value: any that keep our rows will do, as for the order in a subtour row.
    auxiliaries: ClassVar[tuple[str, ...]] = ()
    #: Variables that the whole numbers among the `decisions` do not settle, such as prices.
    continuous_choices: ClassVar[tuple[str, ...]] = ()
    #: Named expressions that reductions see whole in a user's row, since they mean more than their terms.
    summaries: ClassVar[tuple[str, ...]] = ()

    def __init__(self, instance: Any, settings: Settings) -> None:
        self.instance, self.settings = instance, settings

    def all_reductions(self) -> Iterable[Reduction]:
        """Those that apply to this instance."""
        return ()

    def reductions(self) -> list[Reduction]:
        """Those that are in force."""
        return [reduction for reduction in self.all_reductions() if not self.undoes(reduction.name)]

    def undoes(self, reduction: str) -> bool:
        return not self.settings.reductions or reduction in self.settings.undone

    def without(self, reductions: Collection[str]) -> Self:
        undone = self.settings.undone.union(reductions)
        return type(self)(self.instance, replace(self.settings, undone=undone)) if reductions else self

    @property
    def restriction(self) -> str | None:
        """How the model falls short of the whole problem, or None if it is exact."""
        return None

    @property
    def exact_size(self) -> int:
        """The `size` up to which solving this model as it is gains more than another method would."""
        return 12_000

    @property
    def default_gap(self) -> float:
        """The solver's gap if the user names none: less where a large constant would hide a real gap."""
        return DEFAULT_GAP

    @abstractmethod
    def write(self, plan: Plan) -> Values:
        """A value for every variable that is not zero under a valid plan. May raise `DoesNotFit`."""

    @abstractmethod
    def read(self, values: Values) -> Plan:
        """The plan of a solution, not yet checked. May raise `NotAPlan`."""

    def read_literally(self, values: Values) -> Plan:
        """As `read`, but without any tidying that could make the plan break a user's row."""
        return self.read(values)

    def true_values(self, plan: Plan, solution: Values) -> Values:
        """As `write`, for the checked plan of a solution, with the labels that the solution has chosen.

        Times, loads and charge are the checker's. NaN stands for a value that the plan leaves open.
        """
        return self.write(plan)

    def misprices(self, values: Values) -> str | None:
        """If a solution is a plan but not at its true cost, the binary variable whose values are to blame."""
        return None

    def curves(self, m: Model) -> Curves | None:
        """The concave functions for which a model has tangents, if any."""
        return None

    def linear(self, m: Model) -> AbstractContextManager[None]:
        """For the while, put tangents in the place of any curves that the model has as they are."""
        return nullcontext()

    def polished(self, plan: Plan) -> Plan:
        """A valid plan with the best arguments for its curves, and the same whole numbers."""
        return plan

    def caveat(self, m: Model) -> str | None:
        """What someone who solves the model elsewhere must know, in one line."""
        return None

    @abstractmethod
    def labels(self) -> Iterable[str]:
        """Every string that an index of the `decisions` may hold."""


def chosen(values: Values, name: str) -> list[Index]:
    """The indices at which a binary variable is 1."""
    entries = values.get(name, {})
    for index, value in entries.items():
        if min(abs(value), abs(value - 1)) > 1e-4:
            raise NotAPlan(f"{name}{list(index)} is {value:g}, where a plan needs 0 or 1")
    return [index for index, value in entries.items() if value > 0.5]
