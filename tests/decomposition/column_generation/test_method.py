"""The method `columns` and the formulation `routes`, at sizes where cuts and lists come into play."""

import csv
import threading

import numpy as np
import pyomo.environ as pyo
import pytest

import fleetmip
from fleetmip.data.route import Route
from fleetmip.decomposition.column_generation import node_solver
from fleetmip.decomposition.column_generation.master_rows import MasterRows
from fleetmip.decomposition.column_generation.node import Node
from fleetmip.decomposition.column_generation.pricer import Pricer
from fleetmip.decomposition.column_generation.routes import Routes
from fleetmip.decomposition.column_generation.separation import capacity_cuts, subset_row_cuts
from fleetmip.decomposition.column_generation.set_partitioning_model import SetPartitioningModel
from fleetmip.decomposition.column_generation.stabilised_generation import ColumnGeneration
from fleetmip.decomposition.fuelvrp.pricing import FuelvrpPricing
from fleetmip.support.clock import Clock
from tests.helpers import case, is_at_most, optimum_of, public_data, relaxed_optimum, solved_elsewhere


def plain(seed, customers, capacity=70, **fields):
    document = fleetmip.generate("evrp", seed, customers=customers).to_dict()
    vehicles = [{"id": "V", "capacity": capacity, "count": customers}]
    sites = {name: document[name] for name in ("depot", "customers")}
    return fleetmip.read(sites | {"vehicles": vehicles}, "fuelvrp", **fields)


@pytest.mark.parametrize("seed", range(12))
def test_it_agrees_with_the_compact_model(seed, any_tree):
    """From a poor plan."""
    instance = plain(seed, 11, load_rate=0.01 * (seed % 2), rounding="nearest" if seed % 3 else "none")
    optimum, shown = fleetmip.solve(instance, method="milp").objective, []
    result = fleetmip.solve(instance, method="columns", iterations=1, progress=shown.append)
    assert all(is_at_most(step.bound, optimum) for step in shown if step.bound is not None)
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum))


@pytest.mark.parametrize("threads", [1, 2])
def test_branching_alone_reaches_the_optimum_that_cuts_and_lists_prove(threads, monkeypatch):
    instance = plain(1, 20)
    usual, shown = fleetmip.solve(instance, iterations=100), []
    monkeypatch.setattr(node_solver, "_MOST_ROUTES", 0)
    monkeypatch.setattr(ColumnGeneration, "strengthen", lambda *arguments: False)
    result = fleetmip.solve(instance, threads=threads, progress=shown.append, time_limit=20)
    assert all(is_at_most(step.bound, usual.objective) for step in shown if step.bound is not None)
    assert (usual.status, result.status) == ("optimal", "optimal") and result.model["nodes"] > 2
    assert result.objective == pytest.approx(usual.objective)


def test_the_cuts_part_half_routes_from_whole_plans():
    pricing = FuelvrpPricing(plain(0, 3, capacity=1000).replace(vehicles=3))
    pricing.graphs[0] = pricing.graphs[0]._replace(demand=np.array([0.0, 1, 1, 1]), capacity=2.0)
    pairs, halves = Routes.of(Route(0, own, 1.0) for own in ([1, 2], [2, 3], [3, 1])), np.full(3, 0.5)
    sets, needs = capacity_cuts(pricing, pairs, halves)
    rows = MasterRows.of(pricing).with_sets(sets, needs).with_triples(subset_row_cuts(4, pairs, halves))
    assert (sets.tolist(), needs.tolist()) == ([[0, 1, 1, 1]], [2])
    assert [cut.customers for cut in rows.triples] == [(1, 2, 3)]
    assert (rows.matrix(pairs) @ halves)[-2:].tolist() == [1.5, 1.5]
    assert rows.matrix(Routes.of([Route(0, [1, 2], 1.0), Route(0, [3], 1.0)])).sum(axis=1)[-2:].tolist() == [
        2,
        1,
    ]


def test_the_growing_lp_is_the_pyomo_masters():
    instance = plain(1, 20)
    pricing, start = FuelvrpPricing(instance), fleetmip.solve(instance, method="heuristic", iterations=100)
    root = Node.root(pricing, pricing.routes_of(start.plan))
    generation = ColumnGeneration(root, Pricer(pricing, Clock()), 2 * start.objective)
    generation.converge(1e-9)
    before = generation.bound
    assert generation.strengthen(True)
    generation.converge(1e-9)
    assert before < generation.bound < start.objective
    assert relaxed_optimum(SetPartitioningModel(generation.lp.rows, generation.lp.routes)) == pytest.approx(
        generation.bound
    )


@pytest.mark.filterwarnings("ignore:.*time windows")
def test_fifteen_customers_of_the_public_files():
    with public_data("evrptw", "optima_heavy.csv").open() as stream:
        rows = [row for row in csv.DictReader(stream) if row["instance"].endswith("C15")]
    assert len(rows) == 12
    for row in rows:
        path, optimum = public_data("evrptw", f"{row.pop('instance')}.txt"), float(row.pop("optimum"))
        result = fleetmip.solve(fleetmip.read(path, **row), iterations=50)
        assert (result.method, result.status) == ("columns", "optimal")
        assert result.objective == pytest.approx(optimum, abs=1e-4)


def test_a_published_optimum_is_proven():
    result = fleetmip.solve(fleetmip.read(public_data("cvrplib", "E-n51-k5.vrp"), vehicles=5))
    assert (result.status, result.objective, result.bound) == ("optimal", 521, 521)


def test_the_same_iterations_give_the_same_plan():
    first, second = (fleetmip.solve(plain(2, 30), iterations=300, gap=0.005) for _ in range(2))
    assert (first.plan, first.bound, first.columns) == (second.plan, second.bound, second.columns)


def test_a_watcher_that_fails_stops_both_threads():
    def watcher(step):
        if step.stage == "columns":
            raise KeyError

    before = threading.active_count()
    with pytest.raises(KeyError):
        fleetmip.solve(plain(3, 80), progress=watcher)
    assert threading.active_count() <= before


@pytest.mark.parametrize("name", ["evrp-basic", "fuelvrp-basic"])
def test_the_master_exports_and_its_solution_reads_back(name, tmp_path):
    fleetmip.export(fleetmip.build(case(name), "routes"), tmp_path / "master.lp")
    solved_elsewhere(tmp_path / "master.lp", tmp_path / "master.sol")
    verdict = fleetmip.check(case(name), tmp_path / "master.sol")
    assert (verdict.valid, verdict.objective) == (True, optimum_of(name))


@pytest.mark.filterwarnings("ignore:the warm start is dropped")
def test_a_row_on_single_routes_gives_a_plan_but_no_proof():
    model = fleetmip.build(instance := case("evrp-basic"), "routes")
    model.alone = pyo.Constraint(expr=sum(model.use.values()) == len(instance.customers))
    result = fleetmip.solve(instance, model=model)
    assert (result.status, result.model["status"]) == ("feasible", "optimal")
    assert len(result.plan["routes"]) == len(instance.customers)


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("lrp-basic", {}, "takes lrp only with one period and quantities that are fixed"),
        ("evrp-basic", {"formulation": "paper"}, "cannot use paper"),
        ("evrp-basic", {"cuts": "multi"}, "only the method 'benders'"),
    ],
)
def test_what_it_cannot_honour_is_refused(name, options, message):
    with pytest.raises(fleetmip.InputError, match=message):
        fleetmip.solve(case(name), method="columns", **options)
