"""Benders decomposition of the paper's own model: its strengthened cuts, its loop, and rows of the user's."""

from itertools import combinations

import numpy as np
import pyomo.environ as pyo
import pytest

import fleetmip
from fleetmip.decomposition.benders import master_loop
from fleetmip.decomposition.bifuel.strengthened_trips import StrengthenedTrips
from fleetmip.support.clock import Clock
from tests.enumeration import bifuel as enumeration
from tests.helpers import BIFUEL_CASES, CUTS, case, is_at_most, optimum_of, public_data


@pytest.mark.parametrize("name", BIFUEL_CASES)
def test_a_strengthened_cut_has_each_stations_marginal_saving(name):
    instance = case(name)
    trips, sites = StrengthenedTrips(instance, Clock()), np.array(instance.ids)[instance.is_site].tolist()

    def emissions(stations):
        plan = fleetmip.check(instance.replace(stations=len(stations)), {"stations": stations}).plan
        return np.array([trip["emissions"] for trip in plan["trips"]])[trips.trips]

    cuts = trips.optimality_cuts(1.0 * np.isin(sites, sites[:2]))
    for number, site in enumerate(sites[2:], 2):
        saving = emissions(sites[:2]) - emissions([*sites[:2], site])
        assert -cuts.slopes.toarray()[:, number] == pytest.approx(saving, abs=1e-9)


@pytest.mark.parametrize("kind", CUTS)
@pytest.mark.parametrize("seed", range(8))
def test_the_plain_cuts_and_the_papers_loop_claim_nothing_false(seed, kind, monkeypatch):
    document = enumeration.awkward_document(seed)
    instance, best = fleetmip.read(document), enumeration.optimum(document)
    shape = {"formulation": "paper", "cuts": kind, "warm_start": False, "plain_cuts": seed % 2 == 0}
    assert fleetmip.solve(instance, **shape).objective == pytest.approx(best)
    stopped = fleetmip.solve(instance, master_loop=True, **shape)
    assert is_at_most(stopped.bound, best + 1e-15) and is_at_most(best, stopped.objective + 1e-15)
    monkeypatch.setattr(master_loop, "MOST_WITHOUT_GAIN", 100)
    finished = fleetmip.solve(instance, master_loop=True, **shape)
    assert (finished.status, finished.objective) == ("optimal", pytest.approx(best))


def test_the_loop_stops_after_three_rounds_without_gain():
    instance = fleetmip.read("example:bifuel")
    start = fleetmip.solve(instance)
    result = fleetmip.solve(
        instance, formulation="paper", cuts="single", plain_cuts=True, master_loop=True, start=start
    )
    assert (result.status, result.stop_reason, result.benders["rounds"]) == ("feasible", "solver_limit", 3)


@pytest.mark.parametrize("kind", CUTS)
def test_each_kind_proves_the_25_node_network(kind):
    instance = fleetmip.read(
        public_data("networks/net25"), sheets={"optima": None}, range=12, stations=10, initial_fuel=0.5
    )
    result = fleetmip.solve(instance, formulation="paper", cuts=kind, warm_start=False)
    assert (result.status, result.objective) == ("optimal", pytest.approx(fleetmip.solve(instance).objective))


def sales(m, site):
    stops = [(q, k) for q, k in m.stops_at_sites if k > 0 and m.site[q, k] == site]
    return sum(m.flow[q] * (m.y[q, k] - m.y[q, k - 1] + m.length[q, k - 1] * m.x[q, k - 1]) for q, k in stops)


def every_plan(instance):
    """The cost of each, and the most fuel that one of its stations sells."""
    verdicts = [
        fleetmip.check(instance, {"stations": list(s)}) for s in combinations(instance.ids, instance.stations)
    ]
    return [(v.objective, max(site["fuel_sold"] for site in v.plan["sites"])) for v in verdicts]


@pytest.mark.parametrize("kind", CUTS)
@pytest.mark.parametrize("share", [0.0, 0.7, 0.95])
def test_a_limit_on_the_fuel_that_a_station_sells(share, kind):
    instance = fleetmip.generate("bifuel", 1, nodes=9, origins=5, stations=2, range=50)
    plans, model = every_plan(instance), fleetmip.build(instance, "paper")
    limit = share * min(plans)[1] - 1
    model.most = pyo.Constraint(model.sites, rule=lambda m, i: sales(m, i) + 0 * m.z[i] <= limit * m.z[i])
    result = fleetmip.solve(instance, model=model, cuts=kind, warm_start=False, plain_cuts=kind == "multi")
    best = min((cost for cost, most in plans if most <= limit), default=None)
    assert (result.method, result.status) == ("benders", "infeasible" if best is None else "optimal")
    assert result.objective == pytest.approx(best)


def test_the_users_own_variables_and_objective():
    instance = fleetmip.generate("bifuel", 1, nodes=9, origins=5, stations=2, range=50)
    plans, model = every_plan(instance), fleetmip.build(instance, "paper")
    model.pumps = pyo.Var(domain=pyo.NonNegativeIntegers)
    model.enough = pyo.Constraint(model.sites, rule=lambda m, i: sales(m, i) <= 100 * m.pumps)
    model.eq01_cost.expr += 8 * model.pumps
    with pytest.warns(fleetmip.FleetmipWarning, match="objective was changed"):
        result = fleetmip.solve(instance, model=model, method="benders", warm_start=False)
    best = min(cost + 8 * np.ceil(most / 100) for cost, most in plans)
    assert (result.model["status"], result.model["objective"]) == ("optimal", pytest.approx(best))


@pytest.mark.parametrize("formulation", ["strong", "paper"])
@pytest.mark.parametrize("name", BIFUEL_CASES)
def test_an_unedited_whole_model_is_decomposed_too(name, formulation):
    result = fleetmip.solve(
        case(name), model=fleetmip.build(case(name), formulation), method="benders", warm_start=False
    )
    assert (result.status, result.objective) == ("optimal", optimum_of(name))
