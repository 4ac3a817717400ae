"""What a formulation is: it builds a model, writes a plan into its variables, and reads one out."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Literal, NamedTuple, Self, TypedDict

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

MAX_SIZE = 1_000_000  # variables plus rows of a model that can be built

CutKind = Literal["single", "multi", "pareto"]


class ModelOptions(TypedDict, total=False):
    """The options that the user has given and that only some formulations support."""

    station_copies: int
    cuts: CutKind
    quadratic: bool


class DoesNotFit(Exception):
    """A valid plan that a restricted model cannot express."""


class NotAPlan(Exception):
    """Values that do not describe routes, or whatever the problem's plans consist of."""


@dataclass(frozen=True)
class Settings:
    """The options that shape a model."""

    options: ModelOptions = field(default_factory=ModelOptions)
    #: The warm start, for a restricted model to make room for.
    start: Plan | None = None
    #: False undoes every reduction, and otherwise `undone` names those to undo.
    reductions: bool = True
    undone: frozenset[str] = frozenset()


class ArcLayout(NamedTuple):
    """The index of the first of a formulation's `decisions`: two sites, then any type, then any period."""

    sites: Sequence[str]
    vehicle_types: Sequence[str] = ()
    periods: Sequence[str] = ()
    depots: int = 1
    #: The variable, by depot, type and period, that counts the routes.
    route_count: str | None = None


class ModelBuilder(ABC):
    """A model that is not built yet. Making a builder costs next to nothing."""

    name: ClassVar[str]
    instance: Instance

    def size(self, limit: int, clock: Clock) -> int:
        """Quickly estimate variables plus rows. Past `limit`, any lower estimate that is past it will do."""
        return 0

    @abstractmethod
    def fill(self, m: Model, clock: Clock) -> None:
        """Add every component to an empty model."""


class Formulation(ModelBuilder):
    """A model of a problem: `fill` builds it, `write` puts a plan into its variables, `read` takes one out.

    A subclass also sets `name` and `decisions`, and defines `labels`. It finds its data in `self.instance`.
    If the model may lack some plans, its `restriction` must say so.
    """

    #: The variables that `read` needs, each with its number of indices. The first tells a solution
    #: file's formulation, so formulations of a problem share it only if they read it alike.
    decisions: ClassVar[Mapping[str, int]]
    #: The keys of `ModelOptions` that shape this formulation.
    supported_options: ClassVar[tuple[str, ...]] = ()
    #: Up to so many columns, solvers prove this model sooner by branching alone than with their own cuts.
    plain_branching_columns: ClassVar[int] = 0
    #: False for a baseline that optimises something else. It then states that as its `restriction`.
    has_true_cost: ClassVar[bool] = True
    #: Whether it is a Benders master, and so complete only with its cuts.
    is_master: ClassVar[bool] = False

    #: Variables that have no true value: any that keep our rows will do, as for the order in a subtour row.
    auxiliaries: ClassVar[tuple[str, ...]] = ()
    #: Variables that the whole numbers among the `decisions` do not settle, such as prices.
    continuous_choices: ClassVar[tuple[str, ...]] = ()
    #: Named expressions that reductions see whole in a user's row, since they mean more than their terms.
    summaries: ClassVar[tuple[str, ...]] = ()

    def __init__(self, instance: Any, settings: Settings) -> None:
        self.instance, self.settings = instance, settings

    @classmethod
    def for_solution_files(cls, instance: Any) -> Self:
        """The formulation with options under which it can read the solution of any of its exports."""
        return cls(instance, Settings())

    def arc_layout(self) -> ArcLayout | None:
        """For the built-in routing models that have every arc which a plan can drive."""
        return None

    def all_reductions(self) -> Iterable[Reduction]:
        """The reductions that apply to this instance."""
        return ()

    def reductions(self) -> list[Reduction]:
        """The reductions that are in force."""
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
        """Read a plan as `read` does, but without any tidying that could make it break a user's row."""
        return self.read(values)

    def true_values(self, plan: Plan, solution: Values) -> Values:
        """Write the checked plan of a solution, with the labels that the solution has chosen.

        Times, loads and charge are the checker's. NaN stands for a value that the plan leaves open.
        """
        return self.write(plan)

    def miscosted_by(self, values: Values) -> str | None:
        """The binary variable whose values are to blame, if a solution is a plan but not at its true cost."""
        return None

    def curves(self, m: Model) -> Curves | None:
        """The concave functions for which a model has tangents, if any."""
        return None

    def has_its_tangents(self, m: Model) -> bool:
        """Whether the rows that stand for the `curves` are still in force."""
        return True

    @property
    def is_linear(self) -> bool:
        """Whether the model has tangents in place of any curves."""
        return True

    def linear(self, m: Model) -> AbstractContextManager[None]:
        """A context in which tangents stand in for any curves that the model has as they are."""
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
