"""The classical loop of Benders (1962), which solves the master again after each round of cuts.

It stops as in section 4.1 of "A model and algorithm for locating fuel stations for bi-fuel vehicles to
minimise greenhouse gas emissions".
"""

from dataclasses import replace

import numpy as np

from fleetmip.decomposition.benders.branch_and_cut import FEASIBILITY_TOLERANCE, BranchAndCut
from fleetmip.models.solvers.answer import StopReason
from fleetmip.models.solvers.base import Run
from fleetmip.models.solvers.scip import Scip

MOST_ROUNDS, MOST_WITHOUT_GAIN = 100, 3


class MasterLoop(BranchAndCut):
    """For a source whose `solution_near` gives a whole point its true cost. An LP is solved in the tree."""

    def _solve(self, run: Run) -> StopReason:
        if not run.matrix.integer.any():
            return super()._solve(run)
        solved_before, run.nodes = self.source.subproblems, 0
        try:
            return self._loop(run)
        finally:
            self.counts["subproblems"] += self.source.subproblems - solved_before
            self.counts["nodes"] += run.nodes

    def _loop(self, run: Run) -> StopReason:
        master, scaling, without_gain = run.matrix, run.scaling, 0
        options = {"numerics/feastol": FEASIBILITY_TOLERANCE, **run.limits.options}
        limits = replace(run.limits, options=options, log=None)
        if run.start is not None:
            run.note_start(accepted=master.admits(run.start))
        for number in range(1, MOST_ROUNDS + 1):
            answer = Scip().solve(master, limits, run.clock, run.x)
            run.nodes = (run.nodes or 0) + (answer.nodes or 0)
            if answer.x is None:
                return answer.stop_reason
            best, x = np.inf if run.x is None else master.objective(run.x), scaling.original(answer.x)
            near = self.source.solution_near(x, relaxed=False)
            if near is not None and run.matrix.admits(near := scaling.scaled(near)):
                run.found(near)
            if answer.bound is not None:
                run.proved(answer.bound)
            cuts = self.source.lazy_cuts(x).broken_by(answer.x, run, 2 * FEASIBILITY_TOLERANCE)
            if answer.stop_reason != "gap" or not len(cuts.lower) or run.confirms("gap"):
                return answer.stop_reason
            master = master.with_rows(cuts.rows, cuts.lower, np.full(len(cuts.lower), np.inf))
            self.counts["rounds"] += 1
            self.counts["cuts"] += len(cuts.lower)
            if run.limits.log is not None:
                value = scaling.original_cost(answer.bound)
                run.limits.log(f"benders: round {number}: {len(cuts.lower)} cuts at {value or 0:.10g}\n")
            without_gain = 0 if run.x is None or master.objective(run.x) < best else without_gain + 1
            if without_gain == MOST_WITHOUT_GAIN:
                break
        return "solver_limit"
