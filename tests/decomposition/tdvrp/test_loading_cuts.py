import math

import pytest

import fleetmip
from fleetmip.data.tdvrp.plan import Tour
from fleetmip.heuristics.packing.load import UNDECIDED
from fleetmip.heuristics.tdvrp import cargo
from fleetmip.models import values
from fleetmip.models.matrix import compile_model
from fleetmip.models.origin import origin_of
from fleetmip.support.clock import Clock
from tests.enumeration import tdvrp as enumeration
from tests.helpers import OPTIMA, TDVRP_CASES, case, lane, optimum_of


@pytest.mark.parametrize("warm_start", [True, False])
@pytest.mark.parametrize("name", TDVRP_CASES)
def test_each_case_gets_its_optimum(name, warm_start):
    result = fleetmip.solve(case(name), warm_start=warm_start)
    assert (result.method, result.status, result.objective) == ("benders", "optimal", optimum_of(name))


@pytest.mark.parametrize("seed", range(100, 160))
def test_awkward_instances_agree_with_enumeration(seed):
    document = enumeration.awkward_document(seed, most_customers=6)
    result = fleetmip.solve(fleetmip.read(document), method="benders", warm_start=False)
    if math.isinf(optimum := enumeration.optimum(document)):
        assert result.status == "infeasible"
    else:
        assert (result.status, result.objective) == ("optimal", pytest.approx(optimum))


def test_a_cut_is_shrunk_to_the_stretch_that_cannot_be_loaded():
    items = {"A": (1, 1), "B": (1, 4), "C": (5, 1), "E": (5, 1), "F": (1, 1)}
    customers = [
        {"id": name, "x": k, "y": 0, "items": [{"width": width, "length": length}]}
        for k, (name, (width, length)) in enumerate(items.items(), 1)
    ]
    instance = lane(customers=customers, floor_width=5, floor_length=5, vehicles=2, use_all_vehicles=False)
    model = fleetmip.build(instance, part="master")
    compiled, origin = compile_model(model, Clock()), origin_of(model)
    x = values.to_columns(
        model, compiled, origin.formulation.route_values([Tour([1, 2, 3, 4, 5], {})]), origin.variables
    )
    source = origin.formulation.source(model, compiled, Clock())
    cuts = source.lazy_cuts(x)
    assert {site for k in cuts.rows.indices for site in compiled.variables[k].index()[:2]} == set("BCE")
    assert cuts.lower.tolist() == [-1]
    tried = source.subproblems
    source.lazy_cuts(x)
    assert source.subproblems == tried > 0


@pytest.mark.parametrize("name", ["tdvrp-pinwheel", "tdvrp-geometry"])
@pytest.mark.parametrize("hidden", [cargo.FITS, cargo.IMPOSSIBLE])
def test_an_undecided_packing_proves_nothing(monkeypatch, name, hidden):
    fleetmip.solve(lane())  # so that compiling is over
    attempt = cargo._attempt

    def unsure(load, customers, round_):
        outcome = attempt(load, customers, min(round_, 10))
        return UNDECIDED if outcome == hidden and len(customers) > 2 else outcome

    monkeypatch.setattr(cargo, "_attempt", unsure)
    result = fleetmip.solve(case(name), method="benders", warm_start=False, time_limit=1.5)
    assert result.status != "infeasible"
    assert result.bound <= OPTIMA[name]
    assert result.status != "optimal" or result.objective == optimum_of(name)
    if hidden == cargo.FITS:
        assert (result.status, result.stop_reason) == ("unknown", "time_limit")


def test_columns_and_benders_prove_the_same_optimum():
    instance = fleetmip.generate("tdvrp", customers=10)
    usual, by_cuts = (fleetmip.solve(instance, method=own, iterations=200) for own in ("auto", "benders"))
    assert (usual.method, usual.status, by_cuts.status) == ("columns", "optimal", "optimal")
    assert usual.objective == pytest.approx(by_cuts.objective)


def test_there_is_one_kind_of_cut():
    with pytest.raises(fleetmip.InputError, match="tdvrp has only one kind"):
        fleetmip.solve(lane(), cuts="multi")
