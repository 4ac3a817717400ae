"""The cuts against enumeration, and against the paper's LPs as a solver finds them."""

import numpy as np
import pyomo.environ as pyo
import pytest

import fleetmip
from fleetmip.data.bifuel.covering import covering_of
from fleetmip.decomposition.bifuel.sets import Sets
from fleetmip.decomposition.bifuel.subproblems import first_core_point
from fleetmip.decomposition.bifuel.trips import Trips
from fleetmip.models import values
from fleetmip.models.matrix import compile_model
from fleetmip.models.origin import origin_of
from fleetmip.models.solvers.base import Limits
from fleetmip.models.solvers.registry import solver_named
from fleetmip.support.clock import Clock
from tests.enumeration import bifuel as enumeration
from tests.helpers import BIFUEL_CASES, CUTS, case, edges, road


def optimum(model):
    compiled = compile_model(model, Clock())
    return compiled.sign * solver_named("highs").solve(compiled.matrix, Limits(), Clock()).bound


def assign(parameter, numbers):
    parameter.store_values(dict(zip(parameter, numbers.tolist(), strict=True)))


@pytest.mark.parametrize("kind", CUTS)
@pytest.mark.parametrize("formulation", ["strong", "paper"])
@pytest.mark.parametrize("seed", range(15))
def test_every_cut_holds_at_every_plan_and_is_tight_where_it_was_made(seed, formulation, kind):
    document = enumeration.awkward_document(seed)
    model = fleetmip.build(fleetmip.read(document), formulation, part="master", cuts=kind)
    compiled, origin, table = compile_model(model, Clock()), origin_of(model), enumeration.table(document)
    written = (origin.formulation.write({"stations": list(stations)}) for stations in table)
    points = np.array([values.to_columns(model, compiled, plan, origin.variables) for plan in written])
    costs = [cost for cost, _ in table.values()]
    assert [compiled.matrix.objective(x) for x in points] == pytest.approx(costs)

    source, noise = (
        origin.formulation.source(model, compiled, Clock()),
        1e-8 * sum(v.ub for v in model.recourse.values()),
    )
    for x in points:
        cuts = source.lazy_cuts(x)
        assert (cuts.rows @ points.T >= cuts.lower[:, None] - noise).all()
        assert cuts.rows @ x == pytest.approx(cuts.lower, abs=noise)
    for weights in np.random.default_rng(seed).dirichlet(np.full(len(points), 0.3), 10):
        for cuts in source.separate(weights @ points, at_root=True):
            assert (cuts.rows @ points.T >= cuts.lower[:, None] - noise).all()


@pytest.mark.parametrize("name", BIFUEL_CASES)
def test_the_trips_duals_are_those_of_the_papers_lps(name):
    instance, draw = case(name), np.random.default_rng(0)
    trips, core = Trips(instance, Clock()), first_core_point(instance)
    primal, dual, pareto = (
        fleetmip.build(instance, "paper", part=p) for p in ("subproblem", "dual", "pareto")
    )
    for z in (
        draw.random(len(core)) ** 4,
        draw.integers(3, size=len(core)) / 2,
        1.0 * (draw.random(len(core)) < 0.2),
    ):
        for model in (primal, dual, pareto):
            assign(model.z_bar, z)
        cost = trips.least + trips.aggregated_cut(z).at(z)[0]
        assert optimum(primal) == pytest.approx(cost)
        assert optimum(dual) == pytest.approx(cost)
        assign(pareto.optimum, emissions_by_trip(instance, trips, z))
        assert optimum(pareto) == pytest.approx(trips.least + trips.aggregated_cut(z, core).at(core)[0])


def emissions_by_trip(instance, trips, z):
    flow, distance = instance.round_trips.flow, instance.round_trips.distance
    beyond_clean = instance.saving_rate * flow * np.maximum(distance - instance.initial_range, 0)
    beyond_clean[trips.trips] = trips.optimality_cuts(z).at(z)
    return instance.clean_emission * flow * distance + beyond_clean


def test_the_parts_are_built_at_a_plan():
    instance = case("bifuel-half-tank")
    result = fleetmip.solve(instance)
    parts = [fleetmip.build(instance, "paper", part=p, plan=result) for p in ("subproblem", "dual", "pareto")]
    assert [optimum(part) for part in parts[:2]] == pytest.approx([result.objective] * 2)
    trips, z = Trips(instance, Clock()), np.array([pyo.value(z) for z in parts[2].z_bar.values()])
    core = first_core_point(instance)
    assert optimum(parts[2]) == pytest.approx(trips.least + trips.aggregated_cut(z, core).at(core)[0])


@pytest.mark.parametrize("kind", [Sets, Trips])
def test_on_a_degenerate_subproblem_the_pareto_cut_is_strictly_better_at_the_core_point(kind):
    # A tank from B lasts exactly until B comes round again, so fuel may have any price up to its worth.
    instance = road(edges=edges("A B 4", "B D 4"), nodes=[{"id": name} for name in "ABCD"])
    subproblems, z, core = kind(instance, Clock()), np.array([0.0, 1, 0, 0]), first_core_point(instance)
    other, pareto = subproblems.aggregated_cut(z), subproblems.aggregated_cut(z, core)
    assert other.at(z) == pytest.approx(pareto.at(z))
    assert pareto.at(core)[0] > other.at(core)[0] + 0.5


def test_the_pareto_multiplier_of_a_set_is_the_best_of_all_optimal_ones():
    instance = case("bifuel-steady", stations=6)
    sets, core = Sets(instance, Clock()), first_core_point(instance)
    z = 1.0 * (np.arange(len(core)) % 3 == 0)
    members = covering_of(instance, Clock()).sets
    for w, opened, at_core, chosen in zip(
        sets.most, members @ z, members @ core, sets.multipliers(z, core), strict=True
    ):
        optimal = [
            m for m in np.linspace(0, w, 5) if m * (1 - opened) == pytest.approx(w * max(0, 1 - opened))
        ]
        assert chosen * (1 - at_core) == pytest.approx(max(m * (1 - at_core) for m in optimal))


def test_the_core_point_starts_even_and_moves_halfway():
    model = fleetmip.build(road(), part="master", cuts="pareto")
    source = origin_of(model).formulation.source(model, compile_model(model, Clock()), Clock())
    assert source.core.tolist() == [0.25] * 4
    source.lazy_cuts(np.array([0.0, 1, 0, 0, 0]))
    assert source.core.tolist() == [0.125, 0.625, 0.125, 0.125]
