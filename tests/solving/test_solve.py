import math
import signal
from concurrent.futures import ThreadPoolExecutor

import pytest

import fleetmip
from fleetmip.heuristics.task import Heuristic, HeuristicResult
from fleetmip.models.solvers.answer import Answer
from fleetmip.models.solvers.highs import Highs
from fleetmip.support.errors import SolverFailure
from tests.helpers import IN_PROCESS, OPTIMA, case, line, plan

DEAR = plan("D C1 D", "D S1 C2 S1 D")


@pytest.mark.parametrize("solver", IN_PROCESS)
@pytest.mark.parametrize("method", ["auto", "milp"])
def test_a_tiny_limit_gives_the_start_or_nothing(method, solver):
    options = {"method": method, "solver": solver, "time_limit": 1e-6}
    started = fleetmip.solve(case("evrp-eight"), **options)
    assert (started.status, started.stop_reason) == ("feasible", "time_limit")
    assert started.bound < OPTIMA["evrp-eight"]
    assert started.gap == pytest.approx((started.objective - started.bound) / started.objective)
    bare = fleetmip.solve(case("evrp-eight"), warm_start=False, **options)
    assert (bare.status, bare.plan, bare.objective, bare.gap) == ("unknown", None, None, None)


@pytest.mark.parametrize("solver", IN_PROCESS)
def test_optimal_means_within_the_gap_asked_for(solver):
    result = fleetmip.solve(case("evrp-eight"), solver=solver, gap=0.1)
    assert (result.status, result.stop_reason) == ("optimal", "gap")
    assert 1e-4 < result.gap <= 0.1
    assert fleetmip.solve(case("evrp-basic"), solver=solver, gap=0).status == "optimal"


@pytest.mark.parametrize("threads", [None, 1])
def test_auto_bounds_a_large_instance_by_the_relaxation(threads):
    instance = fleetmip.generate("lrp", customers=25)
    result = fleetmip.solve(instance, iterations=2000, threads=threads, time_limit=math.inf)
    quick = fleetmip.solve(instance, time_limit=0)
    assert (result.status, result.method, result.model) == ("feasible", "heuristic", None)
    assert quick.bound > result.bound > result.objective


@pytest.mark.filterwarnings("ignore:the paper model is too large")
@pytest.mark.parametrize("formulation", ["strong", "paper"])
def test_auto_never_meets_the_limit_of_size(formulation):
    result = fleetmip.solve(fleetmip.generate("evrp", customers=1000), formulation=formulation, iterations=10)
    assert result.status == "feasible"
    assert 0 < result.bound < result.objective


def test_a_given_start_replaces_the_heuristic():
    result = fleetmip.solve(line(), method="milp", start=DEAR)
    assert (result.heuristic, result.model["warm_start"]) == (None, "accepted")
    assert result.objective == pytest.approx(428)
    assert fleetmip.solve(line(), method="milp", start=DEAR, time_limit=0).objective == pytest.approx(648)


def test_an_invalid_start_is_dropped():
    with pytest.warns(fleetmip.FleetmipWarning, match="start is dropped: customer 'C2' is not visited"):
        assert fleetmip.solve(line(), start=plan("D C1 D")).objective == pytest.approx(428)


def test_copies_for_a_model_without_copies_are_not_passed_over_in_silence():
    with pytest.warns(fleetmip.FleetmipWarning, match="station_copies has no effect"):
        fleetmip.solve(line(), station_copies=3)


def test_progress_only_improves():
    seen = []
    result = fleetmip.solve(case("evrp-eight"), progress=seen.append)
    bests, bounds = (
        [getattr(p, name) for p in seen if getattr(p, name) is not None] for name in ("best", "bound")
    )
    assert (bests, bounds) == (sorted(bests, reverse=True), sorted(bounds))
    assert len(set(bounds)) > 2
    assert (bests[-1], bounds[-1]) == pytest.approx((result.objective, result.bound))


@pytest.mark.parametrize("solver", IN_PROCESS)
def test_an_error_in_the_watcher_reaches_the_caller(solver):
    def watcher(progress):
        if progress.stage == solver and progress.best is not None:
            raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        fleetmip.solve(case("evrp-eight"), solver=solver, warm_start=False, progress=watcher)


@pytest.mark.parametrize("stage", ["search", "building", *IN_PROCESS])
def test_ctrl_c_returns_the_best_plan(stage):
    def watcher(progress):
        if progress.stage == stage:
            signal.raise_signal(signal.SIGINT)

    solver = stage if stage in IN_PROCESS else "highs"
    result = fleetmip.solve(case("evrp-eight"), solver=solver, progress=watcher)
    assert (result.status, result.stop_reason) == ("feasible", "interrupt")


def test_solves_may_run_in_threads():
    with ThreadPoolExecutor(4) as pool:
        results = pool.map(lambda solver: fleetmip.solve(case("evrp-basic"), solver=solver), IN_PROCESS * 2)
    assert [result.status for result in results] == ["optimal"] * 4


def test_a_faulty_heuristic_cannot_get_a_plan_past_the_checker(monkeypatch):
    from fleetmip.heuristics.evrp import sweep

    faulty = Heuristic(
        lambda *_: HeuristicResult(plan("D C1 C2 D"), "completed", 1), sweep.Parameters, lambda: None
    )
    monkeypatch.setattr(sweep, "HEURISTIC", faulty)
    with pytest.warns(fleetmip.FleetmipWarning, match="the checker refused"):
        assert fleetmip.solve(line(), method="heuristic", heuristic="sweep").plan is None


@pytest.mark.parametrize("answer", [Answer("infeasible"), Answer("gap", bound=500.0)])
def test_a_solvers_claim_that_the_plan_refutes_is_not_passed_on(monkeypatch, answer):
    monkeypatch.setattr(Highs, "solve", lambda *_: answer)
    with pytest.warns(fleetmip.FleetmipWarning):
        result = fleetmip.solve(line())
    assert result.status == "feasible"
    assert result.bound < 428


def test_a_solver_that_breaks_down_loses_no_plan(monkeypatch):
    def crash(*_):
        raise SolverFailure("highs failed")

    monkeypatch.setattr(Highs, "solve", crash)
    with pytest.warns(fleetmip.FleetmipWarning, match="highs failed"):
        result = fleetmip.solve(line())
    assert (result.objective, result.stop_reason) == (pytest.approx(428), "solver_error")
    with pytest.raises(fleetmip.SolverError):
        fleetmip.solve(line(), warm_start=False)
