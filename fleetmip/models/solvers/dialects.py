"""The one table that translates our options for solvers that are reached through Pyomo."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Dialect:
    """One solver's names for our options, and patterns for what it says only in its log."""

    #: Pyomo's names for the solver, tried in this order.
    interfaces: tuple[str, ...] = ()
    #: None stands for Pyomo's own `timelimit` argument.
    time_limit: str | None = None
    seconds: Callable[[float], float] = float
    gap: str | None = None
    threads: str | None = None
    always: tuple[tuple[str, str | float], ...] = ()
    #: Pyomo would send the nonzero integers alone, so we write the file with every variable.
    start_file: bool = False
    #: The option that names the log, where Pyomo's own argument is not passed on.
    log_file: str | None = None
    start_taken: str | None = None
    option_refused: str | None = None
    #: Ends a solve in process, given the solver's own model.
    stop: Callable[[Any], object] = lambda model: None
    #: Whether that model met a limit or was stopped, where Pyomo reports either as an error.
    was_stopped: Callable[[Any], bool] = lambda model: False
    #: Says what an exception means when it has no text.
    name_of_error: Callable[[Exception], str] = repr
    #: The nodes of the search tree: the last match in the log, or else the count in the solver's own model.
    nodes: str | None = None
    node_count: Callable[[Any], int | None] = lambda model: None
    #: Pyomo misses or rounds the bound of some solvers; the last match in the log is used for those.
    bound: str | None = None


def _stop_cplex(model: Any) -> None:
    from cplex import Aborter

    (model.get_aborter() or model.use_aborter(Aborter())).abort()


def _cplex_was_stopped(model: Any) -> bool:
    return any(word in model.solution.get_status_string().lower() for word in ("limit", "abort"))


def _gurobi_error(error: Exception) -> str:
    """Name an error by its number, which is all that `optimize` gives outside the main thread."""
    from gurobipy import GRB

    number = getattr(error, "errno", "")
    names = [name for name in dir(GRB.Error) if getattr(GRB.Error, name) == number]
    return f"{names[0].lower().replace('_', ' ')} (error {number})" if names else repr(error)


_NUMBER = r"(-?\d+\.?\d*(?:e[-+]?\d+)?)"

DIALECTS = {
    "cbc": Dialect(
        interfaces=("cbc",),
        time_limit="sec",
        gap="ratioGap",
        threads="threads",
        # By default CBC discards whatever gains less than 1e-5, which voids a smaller gap; and its
        # default preprocessing adds columns, on which version 2.10 crashes when it is given a start.
        always=(("timeMode", "elapsed"), ("increment", "0"), ("preprocess", "on")),
        start_file=True,
        start_taken=r"MIPStart provided solution with cost",
        option_refused=r".*(No match|Short match|was provided|is illegal|Possible options) for .*",
        nodes=r"Enumerated nodes: +(\d+)",
        bound=rf"best possible {_NUMBER}",
    ),
    "glpk": Dialect(
        interfaces=("glpk",),
        time_limit="tmlim",
        seconds=lambda seconds: max(1, math.floor(seconds)),
        gap="mipgap",
        option_refused=r"Invalid .*",
        nodes=r"mip = .*\(\d+; (\d+)\)",
        bound=rf"mip = .* >= +{_NUMBER}",
    ),
    "gurobi": Dialect(
        interfaces=("gurobi_direct", "gurobi"),
        name_of_error=_gurobi_error,
        time_limit="TimeLimit",
        gap="MIPGap",
        threads="Threads",
        start_taken=r"Loaded user MIP start|User MIP start produced solution",
        option_refused=r"No parameters matching .*",
        log_file="LogFile",
        nodes=r"Explored (\d+) nodes",
        stop=lambda model: model.terminate(),
    ),
    "cplex": Dialect(
        interfaces=("cplex_direct", "cplex"),
        time_limit="timelimit",
        gap="mip_tolerances_mipgap",
        threads="threads",
        start_taken=r"defined initial solution",
        option_refused=r"Command '.*' does not exist.*",
        node_count=lambda model: model.solution.progress.get_num_nodes_processed(),
        stop=_stop_cplex,
        was_stopped=_cplex_was_stopped,
    ),
    "xpress": Dialect(
        interfaces=("xpress_direct",),
        time_limit="timelimit",
        gap="miprelstop",
        threads="threads",
        start_taken=r"User solution .* (stored|accepted)",
        # By default Xpress discards whatever gains less than these, which voids a smaller gap.
        always=(("miprelcutoff", 0.0), ("mipaddcutoff", 0.0)),
        node_count=lambda model: model.attributes.nodes,
        stop=lambda model: model.interrupt(),
    ),
}
