"""The engine on models that have nothing to do with stations."""

import random
from itertools import combinations, permutations

import pyomo.environ as pyo
import pytest

import fleetmip


def facility_location(seed, unit=1.0):
    draw = random.Random(seed)
    sites, clients = range(7), range(12)
    opening = [unit * draw.choice([20, 20, 35]) for _ in sites]
    cost = [[unit * draw.randint(1, 40) for _ in sites] for _ in clients]
    m = pyo.ConcreteModel()
    m.open = pyo.Var(sites, domain=pyo.Binary)
    m.service = pyo.Var(clients, bounds=(0, 40 * unit))
    m.some = pyo.Constraint(expr=sum(m.open.values()) >= 1)
    m.cost = pyo.Objective(expr=sum(opening[i] * m.open[i] for i in sites) + sum(m.service.values()))

    def cuts(m):
        for j in clients:
            for c in set(cost[j]):
                yield m.service[j] >= c - sum((c - cost[j][i]) * m.open[i] for i in sites if cost[j][i] < c)

    chosen = (some for size in sites for some in combinations(sites, size + 1))
    best = min(
        sum(opening[i] for i in some) + sum(min(row[i] for i in some) for row in cost) for some in chosen
    )
    return m, cuts, best


@pytest.mark.parametrize("fractional", [True, False])
@pytest.mark.parametrize("unit", [1, 1e-5, 1e6])
@pytest.mark.parametrize("seed", range(3))
def test_facility_location_agrees_with_enumeration(seed, unit, fractional):
    master, cuts, best = facility_location(seed, unit)
    result = fleetmip.benders(master, cuts, fractional=fractional)
    assert (result.status, result.objective, result.bound) == (
        "optimal",
        pytest.approx(best),
        pytest.approx(best),
    )
    assert pyo.value(master.cost) == pytest.approx(best)
    assert min(result.cuts, result.calls, result.nodes) > 0


@pytest.mark.parametrize(("most", "options"), [(1e12, {}), (None, {"limits/gap": 5.0})])
def test_neither_a_generous_bound_nor_the_solvers_own_gap_makes_a_false_optimum(most, options):
    master, cuts, best = facility_location(1)
    master.service.setub(most)
    result = fleetmip.benders(master, cuts, fractional=not options, solver_options=options)
    assert result.bound <= best + 1e-6 <= result.objective + 2e-6
    assert (result.status == "optimal") == (result.gap <= 1e-6) and (options or result.status == "optimal")


@pytest.mark.parametrize("options", [{}, {"lp/solvefreq": -1}], ids=["lp", "no lp"])
def test_feasibility_cuts_on_a_master_that_looks_symmetric_and_maximises(options):
    # Without locks, or with symmetry handling, presolving would settle these variables wrongly.
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(6), domain=pyo.Binary)
    m.count = pyo.Objective(expr=sum(m.x.values()), sense=pyo.maximize)
    clashes = [pair for pair in combinations(range(6), 2) if not set(pair) <= {1, 3, 5}]
    result = fleetmip.benders(m, lambda m: [m.x[i] + m.x[j] <= 1 for i, j in clashes], solver_options=options)
    assert (result.status, result.objective) == ("optimal", 3)
    assert [i for i in m.x if m.x[i].value] == [1, 3, 5]


def test_lazy_rows_see_only_whole_points_that_keep_the_masters_rows():
    draw, cities = random.Random(1), range(7)
    length = {(i, j): draw.randint(1, 9) + 20 * (i // 3 != j // 3) for i, j in permutations(cities, 2)}
    m = pyo.ConcreteModel()
    m.x = pyo.Var(list(length), domain=pyo.Binary)
    m.leave = pyo.Constraint(cities, rule=lambda m, i: sum(m.x[i, :]) == 1)
    m.enter = pyo.Constraint(cities, rule=lambda m, j: sum(m.x[:, j]) == 1)
    m.cost = pyo.Objective(expr=sum(length[arc] * m.x[arc] for arc in length))

    def no_subtour(m):
        onward, tour = {i: j for i, j in length if m.x[i, j].value == 1}, [0]
        while onward[tour[-1]] != 0:
            tour.append(onward[tour[-1]])
        return None if len(tour) == 7 else sum(m.x[arc] for arc in permutations(tour, 2)) <= len(tour) - 1

    best = min(
        sum(length[arc] for arc in zip((0, *p), (*p, 0), strict=True)) for p in permutations(cities[1:])
    )
    assert fleetmip.benders(m, no_subtour, fractional=False).objective == best


@pytest.mark.parametrize("fault", [ZeroDivisionError, KeyboardInterrupt])
@pytest.mark.parametrize("calls", [0, 1, 3, 6])
def test_an_error_inside_a_callback_reaches_the_caller(calls, fault, capfd):
    master, cuts, _ = facility_location(0)
    left = iter(range(calls))

    def failing(m):
        if next(left, None) is None:
            raise fault("mine")
        return list(cuts(m))[:: 3 + calls]

    with pytest.raises(fault, match="mine"):
        fleetmip.benders(master, failing)
    assert master.open[0].value is None
    assert capfd.readouterr() == ("", "")


def test_cuts_can_prove_that_there_is_no_solution():
    master, _, _ = facility_location(0)
    assert fleetmip.benders(master, lambda m: [sum(m.open.values()) == 0.5]).status == "infeasible"
    assert fleetmip.benders(master, lambda m: [False]).status == "infeasible"


def test_a_start_is_judged_by_the_cuts_too():
    master, cuts, best = facility_location(0)
    fleetmip.benders(master, cuts)
    assert fleetmip.benders(master, cuts).warm_start == "accepted"
    master.service.set_values(dict.fromkeys(master.service, 0))
    result = fleetmip.benders(master, cuts)
    assert (result.warm_start, result.objective) == ("rejected", pytest.approx(best))


@pytest.mark.parametrize(
    ("cuts", "options", "message"),
    [
        (lambda m: [m.service[0]], {}, "expected a relation"),
        (lambda m: [m.service[0] * m.open[0] >= 1], {}, "is not linear"),
        (lambda m: [m.service[0] >= float("nan")], {}, "not a finite number"),
        (3, {}, "expected a function"),
        (lambda m: [], {"misc/usesymmetry": 7}, "could lose the optimum"),
    ],
)
def test_misuse_is_named(cuts, options, message):
    with pytest.raises(fleetmip.FleetmipError, match=message):
        fleetmip.benders(facility_location(0)[0], cuts, solver_options=options)


def test_an_unbounded_master_is_refused():
    master, cuts, _ = facility_location(0)
    master.service.setlb(None)
    with pytest.raises(fleetmip.InputError, match="unbounded without its cuts"):
        fleetmip.benders(master, cuts)


def test_the_function_may_solve_a_subproblem_of_its_own():
    # Buy whole machines of capacity 4 at 10 each; unmet demand costs 3 a unit.
    master = pyo.ConcreteModel()
    master.machines = pyo.Var(domain=pyo.Integers, bounds=(0, 9))
    master.penalty = pyo.Var(bounds=(0, None))
    master.cost = pyo.Objective(expr=10 * master.machines + master.penalty)

    def cuts(m):
        sub = pyo.ConcreteModel()
        sub.unmet = pyo.Var(bounds=(0, None))
        sub.demand = pyo.Constraint(expr=sub.unmet >= 17 - 4 * m.machines.value)
        sub.cost = pyo.Objective(expr=3 * sub.unmet)
        sub.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
        pyo.SolverFactory("highs").solve(sub)
        yield m.penalty >= sub.dual[sub.demand] * (17 - 4 * m.machines)

    assert (fleetmip.benders(master, cuts).objective, master.machines.value) == (pytest.approx(43), 4)
