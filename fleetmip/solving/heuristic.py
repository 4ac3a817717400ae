"""The method `heuristic`, which also gives the other methods their start."""

from collections.abc import Callable

from fleetmip.heuristics.task import Harvest, Heuristic, Task
from fleetmip.problems import choose
from fleetmip.solving.job import Job
from fleetmip.support.clock import Clock
from fleetmip.support.errors import warn
from fleetmip.support.schema import Record, validate


def chosen_heuristic(job: Job) -> tuple[Heuristic, Record]:
    heuristic = choose(job.problem.heuristics, job.heuristic_name, "heuristic").load()
    return heuristic, validate(heuristic.parameters, job.options.heuristic_options, "heuristic_options")


def solve(job: Job, share: float = 1.0, when_ready: Callable[[], None] = lambda: None) -> None:
    job.facts["method"] = "heuristic"
    search(job, share, when_ready=when_ready)
    if job.standing.best is None:
        job.facts["message"] = f"{job.heuristic_name} found no plan, which does not prove that there is none"


def search(
    job: Job,
    share: float = 1.0,
    brief: bool = False,
    when_ready: Callable[[], None] = lambda: None,
    harvest: Harvest | None = None,
) -> None:
    """Improve on the standing plan, in a share of the time that is left once the heuristic is compiled."""
    if (warm_up := chosen_heuristic(job)[0].warm_up) is not None:
        from fleetmip.heuristics.jit import compile_first  # Numba is not loaded unless it is needed

        job.standing.begin("compiling")
        compile_first(warm_up, job.clock)
    job.standing.begin(job.heuristic_name)
    when_ready()
    # A count of iterations is not cut short to save time for a later step, or runs would not repeat.
    improve(
        job,
        job.clock if job.options.iterations else job.clock.part(share * job.clock.remaining),
        brief,
        harvest,
    )


def improve(
    job: Job, clock: Clock, brief: bool = False, harvest: Harvest | None = None, helper: int = 0
) -> None:
    """Run the heuristic, which is compiled. A helper has another seed, and starts afresh."""
    heuristic, parameters = chosen_heuristic(job)
    options, standing = job.options, job.standing
    start = None if helper or standing.best is None else standing.best.plan
    task = Task(
        clock, options.seed + 104_729 * helper, options.iterations, start, brief, standing.report, harvest
    )
    found = heuristic.run(job.instance, parameters, task)
    if not helper:
        job.facts |= {
            "heuristic": job.heuristic_name,
            "iterations": found.iterations,
            "stop_reason": found.stop_reason,
        }
    if found.plan is not None:
        verdict = standing.check(found.plan)
        standing.offer(verdict)
        if not verdict.valid:
            warn(f"the checker refused the plan from {job.heuristic_name}: {verdict.violations[0]}")
