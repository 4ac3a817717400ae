"""The solver of the method `benders`: for a master, or for a whole model with the user's rows."""

import numpy as np

from fleetmip.decomposition.benders.block_cuts import Knowledge
from fleetmip.decomposition.benders.branch_and_cut import BranchAndCut, zero_counts
from fleetmip.decomposition.benders.master import Master
from fleetmip.decomposition.benders.master_loop import MasterLoop
from fleetmip.decomposition.benders.two_stage import TwoStageBenders
from fleetmip.models.formulation import Settings
from fleetmip.models.problem_model import ProblemModel
from fleetmip.models.solvers.base import Solver
from fleetmip.solving.context import SolveContext
from fleetmip.solving.solution_check import SolutionCheck
from fleetmip.support.clock import Clock


def benders_solver(
    context: SolveContext, problem: ProblemModel, check: SolutionCheck, clock: Clock
) -> Solver:
    options, formulation = context.options, problem.formulation
    counts = context.stats.benders = context.stats.benders or zero_counts("")
    if isinstance(formulation, Master):
        counts["kind"] = formulation.cuts(clock)
        source = formulation.plain_source if options.plain_cuts else formulation.source
        engine = MasterLoop if options.master_loop else BranchAndCut
        return engine(source(problem.model, problem.compiled, clock), counts)

    master, compiled = (
        context.problem.master(formulation.name)(context.instance, Settings()),
        problem.compiled,
    )
    shared = np.concatenate(
        [compiled.columns_of(problem.model.component(name)) for name in master.first_stage]
    )
    first_stage = compiled.matrix.binary & ~problem.is_ours
    first_stage[shared] = True
    has_cuts = problem.has_true_cost and master.has_plain_cuts and not options.plain_cuts
    knowledge = Knowledge(check.completed, master.objective_cut(clock) if has_cuts else None, shared)
    counts["kind"] = counts["kind"] or options.cuts or ""
    return TwoStageBenders(first_stage, options.cuts, counts, knowledge=knowledge)
