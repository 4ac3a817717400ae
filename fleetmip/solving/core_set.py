"""The option `core_set`: solve the LP relaxation, and then the problem narrowed to what that favours."""

from collections.abc import Callable
from dataclasses import replace

from fleetmip.modelling import formulation_for
from fleetmip.models import values
from fleetmip.solving import auto, milp
from fleetmip.solving.job import Job
from fleetmip.solving.standing import Standing
from fleetmip.support.progress import Progress

_RELAXATION_SHARE = 0.5


def solve(job: Job) -> None:
    """Only the relaxation's bound holds for the whole problem."""
    if job.options.method == "auto" and not auto.adopt_exact_method(job):
        auto.search_and_relax(job)
        return
    assert job.problem.core_set is not None
    milp.prepare(job)
    job.standing.begin("relaxing")
    relaxation = milp.run_for(job, formulation_for(job.instance, job.options))
    answer = relaxation.solve_relaxed(job.clock.part(_RELAXATION_SHARE * job.clock.remaining))
    if answer.x is None:
        job.facts |= {"stop_reason": answer.stop_reason, "message": "the LP for the core set was not solved"}
        return
    relaxed = values.to_values(relaxation.compiled, answer.x)
    instance, kept = job.problem.core_set.load()(job.instance, relaxed, job.options.core_set)

    inner = replace(job, instance=instance, standing=Standing(instance, job.clock, _plans_only(job.standing)))
    if job.standing.best is not None:
        inner.standing.offer(inner.standing.check(job.standing.best.plan or {}))
    try:
        milp.solve(inner)
    finally:
        if inner.standing.best is not None:
            job.standing.offer(job.standing.check(inner.standing.best.plan or {}))
    job.facts["message"] = f"the core set keeps {kept}, so only the LP's bound holds for the whole problem"


def _plans_only(standing: Standing) -> Callable[[Progress], None]:
    def watcher(progress: Progress) -> None:
        standing.begin(progress.stage)
        standing.report(best=progress.best)

    return watcher
