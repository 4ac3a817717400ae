"""The one table that translates our options for solvers that are reached through Pyomo."""

import math
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Dialect:
    """Option names, and patterns for what a solver says only in its log."""

    #: Pyomo's names for the solver, tried in this order.
    interfaces: tuple[str, ...] = ()
    #: None stands for Pyomo's own `timelimit` argument.
    time_limit: str | None = None
    seconds: Callable[[float], float] = float
    gap: str | None = None
    threads: str | None = None
    always: tuple[tuple[str, str], ...] = ()
    #: Pyomo would send the nonzero integers alone, so we write the file with every variable.
    start_file: bool = False
    #: The option that names the log, where Pyomo's own argument is not passed on.
    log_file: str | None = None
    start_taken: str | None = None
    option_refused: str | None = None
    #: The method of the solver's own model that ends a solve in process.
    stop: str = ""
    #: Pyomo misses or rounds the bound of some solvers; the last match in the log is used for those.
    bound: str | None = None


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
        bound=rf"best possible {_NUMBER}",
    ),
    "glpk": Dialect(
        interfaces=("glpk",),
        time_limit="tmlim",
        seconds=lambda seconds: max(1, math.floor(seconds)),
        gap="mipgap",
        option_refused=r"Invalid .*",
        bound=rf"mip = .* >= +{_NUMBER}",
    ),
    "gurobi": Dialect(
        interfaces=("gurobi_direct", "gurobi"),
        time_limit="TimeLimit",
        gap="MIPGap",
        threads="Threads",
        start_taken=r"Loaded user MIP start|User MIP start produced solution",
        option_refused=r"No parameters matching .*",
        log_file="LogFile",
        stop="terminate",
    ),
    "cplex": Dialect(
        interfaces=("cplex_direct", "cplex"),
        time_limit="timelimit",
        gap="mip_tolerances_mipgap",
        threads="threads",
        start_taken=r"defined initial solution",
        option_refused=r"Command '.*' does not exist.*",
    ),
    "xpress": Dialect(
        interfaces=("xpress_direct",),
        time_limit="timelimit",
        gap="miprelstop",
        threads="threads",
        start_taken=r"User solution .* (stored|accepted)",
        stop="interrupt",
    ),
}
