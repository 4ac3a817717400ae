"""The user's rows on arcs in the master, against enumeration."""

import math
import random
from collections import Counter
from functools import cache
from itertools import pairwise, product

import pyomo.environ as pyo
import pytest

import fleetmip
from tests.edits.plans import groupings
from tests.enumeration import evrp, fuelvrp
from tests.helpers import is_at_most

pytestmark = pytest.mark.filterwarnings("ignore:the windows are soft")


def drawn(problem, seed):
    """A document with four or five customers that has a plan, and all its plans as costs and arcs."""
    for number in range(1000 * seed, 1000 * seed + 1000):
        document = evrp.random_document(number) if problem == "evrp" else fuelvrp.awkward_document(number)
        if len(document["customers"]) >= 4 and len(plans := list(plans_of(document))) > 20:
            return document, plans
    raise AssertionError


def plans_of(document):
    names, is_evrp = (
        [site["id"] for site in (document["depot"], *document["customers"])],
        "battery" in document,
    )
    counts = [document.get("max_vehicles", 9)] if is_evrp else [own["count"] for own in document["vehicles"]]

    @cache
    def cost(kind, order):
        return evrp.route_cost(document, order) if is_evrp else fuelvrp.route_cost(document, kind, order)

    for routes in groupings(range(1, len(names))):
        for kinds in product(range(len(counts)), repeat=len(routes)):
            fits = all(count <= counts[kind] for kind, count in Counter(kinds).items())
            if fits and (total := sum(map(cost, kinds, routes))) < math.inf:
                yield total, {(names[i], names[j]) for route in routes for i, j in pairwise((0, *route, 0))}


def random_rows(draw, names, best):
    """Each is at most its side: weights by arc, a weight for the user's variable, and the side."""
    arcs = [(i, j) for i in names for j in names if i != j]
    for _ in range(draw.randint(1, 3)):
        kind = draw.choice(["ban", "force", "fleet", "sum", "sum"])
        weights = {
            "ban": {draw.choice(sorted(best)): 1},
            "force": {draw.choice(arcs): -1},
            "fleet": dict.fromkeys(arcs[: len(names) - 1], draw.choice([-1, 1])),
            "sum": {arc: draw.randint(-3, 6) for arc in draw.sample(arcs, draw.randint(3, len(arcs)))},
        }[kind]
        side = -1 if kind == "force" else sum(weights.get(arc, 0) for arc in best) - 1
        yield weights, draw.choice([0, 0, -2, 2]), side


@pytest.mark.parametrize("seed", range(24))
@pytest.mark.parametrize("formulation", ["strong", "routes"])
@pytest.mark.parametrize("problem", ["evrp", "fuelvrp"])
def test_random_rows_agree_with_enumeration(problem, formulation, seed, any_tree):
    (document, plans), draw = drawn(problem, seed), random.Random(seed)
    instance, best = fleetmip.read(document), min(plans, key=lambda plan: round(plan[0], 6))[1]
    rows = list(random_rows(draw, instance.ids[: len(instance.customers) + 1], best))
    model = fleetmip.build(instance, formulation)
    model.switch, model.own = pyo.Var(domain=pyo.Binary), pyo.ConstraintList()
    model.zero = pyo.Var(bounds=(0, 0))  # a row may have no arc that the model has
    for weights, own, side in rows:
        terms = sum(weight * model.used[arc] for arc, weight in weights.items())
        model.own.add((model.zero if pyo.is_constant(terms) else terms) + own * model.switch <= side)

    def keeps(arcs, switch):
        return all(sum(w.get(arc, 0) for arc in arcs) + own * switch <= side for w, own, side in rows)

    optimum = min((cost for cost, arcs in plans if keeps(arcs, 0) or keeps(arcs, 1)), default=math.inf)
    shown, start = [], {"iterations": 1} if seed % 2 else {"warm_start": False}
    result = fleetmip.solve(instance, model=model, method="columns", progress=shown.append, **start)
    assert all(is_at_most(step.bound, optimum) for step in shown if step.bound is not None)
    if math.isinf(optimum):
        assert result.status == "infeasible"
    else:
        assert (result.status, result.objective) == ("optimal", pytest.approx(optimum, rel=2e-6, abs=1e-9))
        assert all(pyo.value(row.body) <= pyo.value(row.upper) + 1e-6 for row in model.own.values())


@pytest.mark.parametrize("problem", ["evrp", "fuelvrp"])
def test_auto_takes_rows_on_arcs_to_the_master_and_agrees_with_the_compact_model(problem):
    instance = fleetmip.generate(problem, 1, customers=9)
    stops = fleetmip.solve(instance, iterations=200).plan["routes"][0]["stops"]
    first = next(stop for stop in stops if stop.startswith("C"))
    results = []
    for formulation, method in (("strong", "auto"), ("routes", "auto"), ("strong", "milp")):
        model = fleetmip.build(instance, formulation)
        model.never = pyo.Constraint(expr=model.used[stops[0], first] == 0)
        results.append(fleetmip.solve(instance, model=model, method=method, iterations=200))
    assert [(own.method, own.status) for own in results] == [
        (m, "optimal") for m in ("columns",) * 2 + ("milp",)
    ]
    assert [own.objective for own in results] == pytest.approx([results[2].objective] * 3)


def test_auto_names_the_row_that_keeps_it_on_the_compact_model():
    model = fleetmip.build(instance := fleetmip.generate("fuelvrp", 1, customers=9))
    model.early = pyo.Constraint(expr=model.start["C1"] <= 1e4)
    result = fleetmip.solve(instance, model=model, time_limit=1)
    assert (result.method, result.method_reason) == (
        "milp",
        "early depends on more than arcs and vehicle types",
    )
    with pytest.raises(fleetmip.InputError, match="early depends on more"):
        fleetmip.solve(instance, model=model, method="columns")
