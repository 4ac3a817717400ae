"""The method `benders`, the core set, and how `auto` chooses."""

import pyomo.environ as pyo
import pytest

import fleetmip
from fleetmip.decomposition.bifuel.sets import Sets
from fleetmip.models.bifuel.strong import Strong
from fleetmip.solving import dispatch
from tests.enumeration import bifuel as enumeration
from tests.helpers import CUTS, case, case_document, edges, is_at_most, line, optimum_of, road


@pytest.mark.parametrize("kind", CUTS)
def test_the_result_counts_the_work(kind):
    result = fleetmip.solve(fleetmip.read("example:bifuel"), cuts=kind)
    counts = result.benders
    assert (result.method, result.solver, counts["kind"]) == ("benders", "scip", kind)
    assert counts["subproblems"] > counts["cuts"] >= counts["rounds"] > 0
    assert counts["nodes"] > 0
    assert (counts["cuts"] > counts["rounds"]) == (kind == "multi")
    assert f"benders    {kind}  (cuts {counts['cuts']}," in str(result)


@pytest.mark.parametrize("kind", CUTS)
def test_cuts_at_fractional_points_bring_the_root_to_the_lp_bound(kind):
    instance = fleetmip.generate("bifuel", 2, nodes=60, origins=30, stations=8, range=25)
    model = fleetmip.build(instance)
    model.z.domain = pyo.UnitInterval
    pyo.SolverFactory("highs").solve(model)
    root = fleetmip.solve(instance, cuts=kind, solver_options={"limits/nodes": 1})
    assert root.bound >= pyo.value(model.cost) * (1 - 1e-6)


@pytest.mark.parametrize("warm_start", [True, False])
def test_an_error_in_a_subproblem_reaches_the_caller(monkeypatch, warm_start):
    def failing(*_):
        raise RuntimeError("mine")

    monkeypatch.setattr(
        Sets,
        "aggregated_cut",
        lambda self, z, core=None: self.optimality_cuts(z).summed() if core is None else failing(),
    )
    with pytest.raises(RuntimeError, match="mine"):
        fleetmip.solve(case("bifuel-steady"), cuts="pareto", warm_start=warm_start)


@pytest.mark.parametrize("kind", CUTS)
@pytest.mark.slow
def test_a_users_rows_on_the_master_are_honoured(kind):
    instance, table = case("bifuel-steady"), enumeration.table(case_document("bifuel-steady"))
    barred = min(table, key=table.get)
    master = fleetmip.build(instance, part="master", cuts=kind)
    master.elsewhere = pyo.Constraint(expr=sum(master.z[site] for site in barred) <= 1)
    with pytest.warns(fleetmip.FleetmipWarning, match="it breaks elsewhere"):
        result = fleetmip.solve(instance, model=master)
    best = min(cost for stations, (cost, _) in table.items() if len(stations & barred) <= 1)
    assert (result.method, result.status, result.objective) == ("benders", "optimal", pytest.approx(best))


def triangles():
    """Each edge is a trip that a station at either end covers, so the LP opens six sites by half."""
    pairs = ["A B", "B C", "A C", "D E", "E F", "D F"]
    return road(
        nodes=[{"id": name} for name in "ABCDEFG"],
        edges=edges(*(f"{pair} 1" for pair in pairs)),
        trips=[{"origin": pair[0], "destination": pair[2], "flow": 1} for pair in pairs],
        stations=3,
    )


@pytest.mark.parametrize("route", [{"method": "milp"}, {}, *({"cuts": kind} for kind in CUTS)], ids=str)
def test_a_core_set_is_optimal_only_if_the_lp_proves_it(route):
    result = fleetmip.solve(triangles(), core_set=0.1, **route)
    assert (result.status, result.model["status"]) == ("feasible", "optimal")
    assert (result.objective, result.bound) == pytest.approx((5 * 0.3 + 0.4, 6 * 0.3))
    assert "keeps 6 of 7 sites" in result.message
    assert result.core_set == {"sites": 6, "sites_percent": pytest.approx(600 / 7), "trips": 6}
    assert fleetmip.solve(triangles(), core_set=0.9, **route).message.startswith("the core set keeps 3 of")

    proven = fleetmip.solve(case("bifuel-short-range"), core_set=0.1, **route)
    assert (proven.status, proven.objective) == ("optimal", optimum_of("bifuel-short-range"))


@pytest.mark.parametrize("seed", range(30))
def test_no_core_set_passes_the_true_optimum(seed):
    document = enumeration.awkward_document(seed)
    shape = {"formulation": ["strong", "paper"][seed % 2], "cuts": CUTS[seed % 3], "warm_start": False}
    result, best = (
        fleetmip.solve(fleetmip.read(document), core_set=0.6, **shape),
        enumeration.optimum(document),
    )
    assert is_at_most(result.bound, best + 1e-15)
    assert result.status == "feasible" or result.objective == pytest.approx(best)


def test_auto_decomposes_a_large_model_unless_another_solver_is_named(monkeypatch):
    monkeypatch.setattr(Strong, "exact_size", 10)
    result = fleetmip.solve(case("bifuel-steady"), threads=2)
    assert (result.status, result.method, result.benders["kind"]) == ("optimal", "benders", "pareto")
    assert fleetmip.solve(case("bifuel-steady"), solver="highs").method == "milp"


@pytest.mark.parametrize("method", ["auto", "milp", "benders", "heuristic"])
@pytest.mark.parametrize("grace", [0, 60])
def test_without_any_time_there_is_still_a_plan(monkeypatch, method, grace):
    monkeypatch.setattr(dispatch, "_LEAST_SECONDS", grace)  # with none, not even the covering sets are made
    result = fleetmip.solve(case("bifuel-site-costs", existing=["N3"]), method=method, time_limit=0)
    assert (result.status, result.stop_reason) == ("feasible", "time_limit")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "benders", "solver": "highs"}, "cannot use highs"),
        ({"method": "benders", "threads": 2}, "one thread"),
        ({"method": "benders", "formulation": "frlm"}, "decomposes strong or paper"),
        ({"method": "milp", "cuts": "multi"}, "only the method 'benders'"),
        ({"cuts": "many"}, "cuts: should be 'single', 'multi' or 'pareto'"),
        ({"core_set": 0.1, "method": "heuristic"}, "comes from an LP"),
        ({"core_set": 0.1, "formulation": "frlm"}, "does not apply"),
        ({"plain_cuts": True}, "the cuts of strong are not strengthened"),
        ({"master_loop": True, "method": "milp"}, "only the method 'benders'"),
        ({"core_set": 2}, "core_set: should be less"),
    ],
)
def test_options_that_cannot_be_honoured(options, message):
    with pytest.raises(fleetmip.FleetmipError, match=message):
        fleetmip.solve(road(), **options)


def test_models_and_problems_that_do_not_suit_the_method():
    whole, master = fleetmip.build(road()), fleetmip.build(road(), part="master", cuts="multi")
    for instance, options, message in [
        (line(), {"method": "benders"}, "evrp has no Benders decomposition"),
        (line(), {"core_set": 0.1}, "evrp has none"),
        (road(), {"model": whole, "master_loop": True}, "needs a master"),
        (road(), {"model": master, "method": "milp"}, "nothing without its cuts"),
        (road(), {"model": master, "cuts": "single"}, "built for 'multi'"),
        (road(), {"model": master, "core_set": 0.1}, "cannot honour yours"),
    ]:
        with pytest.raises(fleetmip.InputError, match=message):
            fleetmip.solve(instance, **options)
