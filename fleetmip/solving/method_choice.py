"""Choosing the method of a solve. The functions here change nothing; they say what they chose, and why."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Literal

from fleetmip.data.instance import Instance
from fleetmip.models.formulation import MAX_SIZE, Formulation, Settings
from fleetmip.problems.base import Problem
from fleetmip.solving.options import DEFAULT_SOLVER, Options
from fleetmip.support.clock import Clock, OutOfTime

if TYPE_CHECKING:
    from fleetmip.decomposition.column_generation.pricing_problem import PricingProblem

_FEW_CUSTOMERS = 8  # up to so many, the compact model is as quick as column generation
_MOST_FOR_COLUMNS = 400
_SIZING_SHARE = 0.05  # of the time that is left
_ONLY_A_SOLVER = "only a solver can honour an edited model"


@dataclass(frozen=True)
class MethodChoice:
    method: Literal["milp", "benders", "columns", "heuristic"]
    formulation: str
    solver: str
    threads: int | None
    warm_start: bool
    #: Why `auto` chose it, or None if the user's options left no choice.
    reason: str | None = None
    #: What the user asked for and does not get.
    warning: str | None = None
    #: For `columns`, the pricing problem if the choice has made it already.
    pricing: "PricingProblem | None" = None

    @property
    def is_automatic(self) -> bool:
        return self.reason is not None


def requested_method(
    problem: Problem[Any], options: Options, built: Formulation | None = None
) -> MethodChoice:
    """What the options amount to without a look at the instance. `built` made the user's model, if any.

    Under `auto` that is `milp`, which `choose_method` may overrule.
    """
    is_benders = options.method == "benders" or options.benders_options or (built and built.is_master)
    method = "benders" if is_benders else "milp" if options.method == "auto" else options.method
    return MethodChoice(
        method,
        built.name if built else options.formulation or problem.formulation_names[0],
        "scip" if is_benders else options.solver or DEFAULT_SOLVER,
        options.threads,
        options.warm_start and bool(problem.heuristic_names),
    )


def choose_method(
    problem: Problem[Any], instance: Instance, options: Options, built: Formulation | None, clock: Clock
) -> MethodChoice:
    """The method that gives the best plan and bound in the time, among those that the options allow."""
    requested = requested_method(problem, options, built)
    if options.method != "auto" or requested.method == "benders":
        return requested
    if built is not None:
        return replace(requested, reason=_ONLY_A_SOLVER)

    pricing = (
        None
        if options.formulation or _wants_a_compact_model(options)
        else _pricing_problem(problem, instance)
    )
    if pricing is not None and pricing.sites - 1 > _FEW_CUSTOMERS:
        reason = f"column generation suits {_FEW_CUSTOMERS + 1} to {_MOST_FOR_COLUMNS} customers"
        return replace(requested, method="columns", reason=reason, pricing=pricing)
    choice = choose_compact_method(problem, instance, options, clock)
    if choice.method == "heuristic" and (pricing := pricing or _pricing_problem(problem, instance)):
        reason = "the compact model is too large to be of use"
        return replace(choice, method="columns", warm_start=True, reason=reason, pricing=pricing)
    return choice


def pricing_for_model(
    problem: Problem[Any], instance: Instance, options: Options, built: Formulation
) -> "tuple[PricingProblem | None, str]":
    """The pricing problem if column generation suits a user's model, whatever its rows; and the reason."""
    is_named = options.method == "columns"
    if not problem.prices_own_rows or (not is_named and _wants_a_compact_model(options)):
        return None, f"{problem.key} takes a model's rows only in a solver" if is_named else _ONLY_A_SOLVER
    if (pricing := _pricing_problem(problem, instance)) is None:
        return None, "the instance is too large for column generation"
    if pricing.sites - 1 <= _FEW_CUSTOMERS and not (is_named or built.restriction):
        return None, f"the {built.name} model is small enough to solve"
    return pricing, "any rows that were added depend only on arcs and vehicle types"


def choose_compact_method(
    problem: Problem[Any], instance: Instance, options: Options, clock: Clock
) -> MethodChoice:
    """Choose `milp` or `benders` if either can pay, and else `heuristic`."""
    from fleetmip.models.solvers.registry import solver_named  # the method `heuristic` needs no Pyomo

    requested, usual = requested_method(problem, options), problem.formulation_names[0]
    name = requested.formulation
    whole, master = problem.formulation(name)(instance, Settings(options.model_options)), None
    allows_scip = not names_a_solver(options) or solver_named(requested.solver).name == "scip"
    if usual in problem.decompositions and allows_scip:
        master = problem.master(usual)(instance, Settings())
    if not whole.has_true_cost:
        return replace(requested, reason=f"no other method answers the question of {name}")

    # Whoever names another formulation, or leaves no other way to a bound, gets any model that can be built.
    has_another_bound = problem.has_relaxation or problem.has_pricing_problem
    is_needed = name != usual or (master is None and not (requested.warm_start and has_another_bound))
    if (is_needed or not (master and master.is_preferred)) and _fits(whole, is_needed, clock):
        reason = f"the {name} model is small enough to " + ("build" if is_needed else "solve")
        return replace(requested, reason=reason)
    if master is not None and not clock.expired and _fits(master, not requested.warm_start, clock):
        reason = "Benders decomposition is quicker than the whole model at this size"
        choice = replace(requested, method="benders", formulation=usual, solver="scip", threads=None)
    else:
        reason, choice = "no exact method suits this size", replace(requested, method="heuristic")
    other = f"benders on {usual}" if choice.method == "benders" else "the search"
    warning = f"the {name} model is too large to build, so {other} is used instead" if is_needed else None
    return replace(choice, reason=reason, warning=warning)


def _wants_a_compact_model(options: Options) -> bool:
    """Whoever names a solver, or wants no heuristic, means it for a compact model."""
    return names_a_solver(options) or not options.warm_start


def names_a_solver(options: Options) -> bool:
    return options.solver is not None or bool(options.solver_options)


def _pricing_problem(problem: Problem[Any], instance: Instance) -> "PricingProblem | None":
    """The problem's own, unless it has none or the instance is too large for column generation."""
    if not problem.has_pricing_problem or problem.why_no_pricing(instance):
        return None
    pricing = problem.pricing_problem(instance)
    return pricing if pricing.is_within(_MOST_FOR_COLUMNS) else None


def _fits(formulation: Formulation, is_needed: bool, clock: Clock) -> bool:
    limit = MAX_SIZE if is_needed else min(formulation.exact_size, MAX_SIZE)
    try:
        return formulation.size(limit, clock.part(max(_SIZING_SHARE * clock.remaining, 0.5))) <= limit
    except OutOfTime:
        return False  # a model that is slow even to size
