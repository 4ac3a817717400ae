import csv

import pyomo.environ as pyo
import pytest

import fleetmip
from tests.enumeration import bifuel as enumeration
from tests.helpers import BIFUEL_CASES, CUTS, EXTERNAL, IN_PROCESS, case, edges, optimum_of, public_data, road

FORMULATIONS = ["strong", "paper"]
ROUTES = [{"method": "milp", "solver": solver} for solver in IN_PROCESS]
ROUTES += [{"method": "benders", "cuts": kind} for kind in CUTS]
each_route = pytest.mark.parametrize("route", ROUTES, ids=IN_PROCESS + CUTS)


@pytest.mark.parametrize("warm_start", [True, False])
@each_route
@pytest.mark.parametrize("formulation", FORMULATIONS)
@pytest.mark.parametrize("name", BIFUEL_CASES)
def test_each_case_gets_its_optimum(name, formulation, route, warm_start):
    result = fleetmip.solve(case(name), formulation=formulation, warm_start=warm_start, **route)
    assert (result.status, result.objective) == ("optimal", optimum_of(name))
    assert result.model["objective"] == optimum_of(name)
    assert result.model["warm_start"] == ("accepted" if warm_start else "none")


@pytest.mark.parametrize("solver", EXTERNAL)
@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_other_solvers_agree(formulation, solver):
    result = fleetmip.solve(
        case("bifuel-site-costs"), formulation=formulation, solver=solver, warm_start=False
    )
    assert (result.status, result.objective) == ("optimal", optimum_of("bifuel-site-costs"))


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.slow
def test_awkward_instances_agree_with_enumeration(seed):
    document = enumeration.awkward_document(seed)
    instance, table = fleetmip.read(document), enumeration.table(document)
    optimum = min(cost for cost, _ in table.values())
    for formulation in FORMULATIONS:
        for route in ROUTES:
            result = fleetmip.solve(instance, formulation=formulation, warm_start=seed % 3 == 0, **route)
            assert (result.status, result.objective) == (
                "optimal",
                pytest.approx(optimum, rel=1e-6, abs=1e-15),
            )
    baseline = fleetmip.solve(instance, formulation="frlm")
    most = max(covered for _, covered in table.values())
    assert baseline.model["objective"] == pytest.approx(most)
    assert table[frozenset(baseline.plan["stations"])] == pytest.approx((baseline.objective, most))


@each_route
@pytest.mark.parametrize("formulation", FORMULATIONS)
@pytest.mark.slow
def test_symmetric_sites_keep_their_optimum(formulation, route):
    # To a master without cuts all twelve sites are alike, but only some of the rotations are symmetries.
    ids = [f"N{k}" for k in range(12)]
    document = {
        "problem": "bifuel",
        "nodes": [{"id": name} for name in ids],
        "edges": edges(*(f"{ids[k - 1]} {ids[k]} 5" for k in range(12))),
        "trips": [
            {"origin": ids[k - 2], "destination": ids[k], "flow": 1 + 9 * (k % 4 == 3)} for k in range(12)
        ],
        "range": 10,
        "stations": 3,
    }
    result = fleetmip.solve(fleetmip.read(document), formulation=formulation, warm_start=False, **route)
    assert (result.status, result.objective) == ("optimal", pytest.approx(enumeration.optimum(document)))


@each_route
@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_a_large_building_cost_hides_no_better_plan(formulation, route):
    document = case("bifuel-steady").to_dict()
    costly = fleetmip.read(document, nodes=[node | {"station_cost": 1e9} for node in document["nodes"]])
    result = fleetmip.solve(costly, formulation=formulation, start={"stations": ["N1", "N2", "N4"]}, **route)
    assert result.plan["emissions"] == optimum_of("bifuel-steady")


@pytest.mark.slow
def test_the_25_node_network():
    folder = public_data("networks", "net25")
    with (folder / "optima.csv").open() as table:
        rows = list(csv.DictReader(table))
    assert len(rows) == 50
    for row in rows:
        instance = fleetmip.read(
            folder, sheets={"optima": None}, range=row["range"], stations=row["stations"]
        )
        for fuel, column in ((None, "emission_cut_percent"), (0.5, "emission_cut_percent_half_tank")):
            result = fleetmip.solve(instance.replace(initial_fuel=fuel))
            assert result.status == "optimal"
            assert result.plan["emission_cut_percent"] == pytest.approx(float(row[column]), abs=6e-5)
        cover = fleetmip.solve(instance, formulation="frlm").plan["covered_flow_percent"]
        assert cover == pytest.approx(float(row["frlm_cover_percent"]), abs=6e-3)


def test_the_baseline_proves_nothing_about_emissions():
    instance = fleetmip.read("example:bifuel")
    ours, baseline = fleetmip.solve(instance), fleetmip.solve(instance, formulation="frlm")
    assert (baseline.status, baseline.model["status"]) == ("feasible", "optimal")
    assert baseline.bound < ours.objective < baseline.objective
    assert baseline.plan["covered_flow_percent"] > ours.plan["covered_flow_percent"]


@pytest.mark.parametrize(
    ("behind", "big_m", "value"),
    [(1, 100, 4695.05), (0, 100, 4243.56), (0, 1, 4610.48)],
    ids=["z_i", "M", "Cm"],
)
def test_rows_3_and_4_as_printed_and_without_4a(behind, big_m, value):
    # With M = Cm, rows (4) and (5) imply (4a). With a larger M, a car runs on fuel that it never had.
    instance = case("bifuel-steady")
    m = fleetmip.build(instance, "paper")
    for rows in (m.eq03_fuel_kept, m.eq04_fuel_gained, m.eq04a_fuel_on_arrival):
        rows.deactivate()
    m.printed = pyo.ConstraintList()
    for q, k in m.arcs:
        nodes, lengths = instance.round_trips.legs(q)
        slack = big_m * instance.range * m.z[instance.ids[nodes[(k + 1 - behind) % len(nodes)]]]
        change = m.y[q, k] - lengths[k] * m.x[q, k] - m.y[q, k + 1]
        m.printed.add(change <= slack)
        m.printed.add(change >= -slack)
    pyo.SolverFactory("highs").solve(m, options={"mip_rel_gap": 0})
    assert pyo.value(m.eq01_cost) == pytest.approx(value, abs=0.01)


@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_a_users_row_is_honoured(formulation):
    instance = road()
    model = fleetmip.build(instance, formulation)
    model.no_middle = pyo.Constraint(expr=model.z["B"] + model.z["C"] == 0)
    result = fleetmip.solve(instance, model=model, warm_start=False)
    assert (result.status, result.objective) == ("optimal", pytest.approx(10 * (0.15 * 8 + 0.2 * 32)))
