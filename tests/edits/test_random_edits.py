"""Random edits of random tiny models, against enumeration of the plans that keep them.

FLEETMIP_EDITS sets how many edits of rows there are in all. Half as many change the objective.
"""

import math
import os
import random
from collections import Counter

import pyomo.environ as pyo
import pytest

import fleetmip
from fleetmip.models.origin import origin_of
from tests.edits.plans import MAKERS
from tests.edits.true_values import READERS

EDITS_PER_INSTANCE, OBJECTIVES_PER_INSTANCE = 6, 3
INSTANCES = math.ceil(int(os.environ.get("FLEETMIP_EDITS", "160")) / EDITS_PER_INSTANCE / len(READERS))

pytestmark = pytest.mark.filterwarnings("ignore::fleetmip.FleetmipWarning")


class Trial:
    """An instance with a plan or more, and each of its plans as (cost, true values)."""

    def __init__(self, problem, formulation, draw):
        self.draw, self.formulation, self.read = draw, formulation, READERS[problem, formulation]
        self.sign, self.readings = -1 if problem == "lrp" else 1, []
        has_master = problem == "bifuel" or (problem, formulation) == ("tdvrp", "strong")
        self.part = "master" if has_master and draw.random() < 0.25 else None
        while not self.readings:
            self.instance, plans = MAKERS[problem](draw, formulation)
            model = self.build()
            for verdict in filter(None, (fleetmip.check(self.instance, plan) for plan in plans)):
                cost = self.sign * verdict.objective
                self.readings += [(cost, values) for values in self.read(self.instance, model, verdict.plan)]
        self.readings.sort(key=lambda reading: reading[0])

    def build(self, **how):
        copies = (
            {"station_copies": 4} if (self.instance.problem, self.formulation) == ("evrp", "paper") else {}
        )
        return fleetmip.build(self.instance, self.formulation, part=self.part, **copies, **how)

    def some_parts(self, model, kinds):
        """Up to three entries of one family, on different arcs, and mostly ones that a good plan uses."""
        families = [
            part for part in model.component_objects(kinds) if part.name in self.readings[0][1] and len(part)
        ]
        family, parts = self.draw.choice(families), {}
        for _ in range(self.draw.randint(1, 3)):
            values = self.draw.choice([self.readings[0], self.draw.choice(self.readings)])[1][family.name]
            keys = {index if isinstance(index, tuple) else (index,): index for index in family}
            key = self.draw.choice([key for key in keys if values[key]] * 3 + self.draw.choices(list(keys)))
            parts[key[:2]] = family.name, key, family[keys[key]]
        return list(parts.values())

    def random_row(self, model):
        """Its left side in Pyomo, its least value under a plan, and a right side that some plans keep."""
        parts = self.some_parts(model, (pyo.Var, pyo.Expression))
        terms = [(self.draw.choice([-1, 1]) * self.draw.uniform(0.5, 2), *part) for part in parts]

        def least(values):
            return sum(
                min(c * bound for bound in part.bounds) if math.isnan(v := values[name][key]) else c * v
                for c, name, key, part in terms
            )

        levels = sorted({least(values) for _, values in self.readings})
        cutting = [level for level in levels if level < least(self.readings[0][1]) - 0.1]
        side = self.draw.choice(cutting or [levels[0] - 1, *levels[:3]]) + 0.01
        return sum(c * part for c, _, _, part in terms), least, side


def add_a_row(trial, model):
    body, least, side = trial.random_row(model)
    model.own = pyo.Constraint(expr=body <= side)
    return lambda values: least(values) <= side + 1e-4


def add_either_of_two_rows(trial, model):
    model.second = pyo.Var(domain=pyo.Binary)
    (one, least_one, side_one), (two, least_two, side_two) = trial.random_row(model), trial.random_row(model)
    big = trial.draw.choice([1e4, 1e7, 1e9])
    model.one = pyo.Constraint(expr=one <= side_one + big * model.second)
    model.two = pyo.Constraint(expr=two <= side_two + big * (1 - model.second))

    def is_kept(values):
        excess = least_one(values) - side_one, least_two(values) - side_two
        return min(excess) <= 1e-4 and max(excess) <= big

    return is_kept


def fix_variables(trial, model):
    values = trial.draw.choice(trial.readings)[1]
    parts = [part for part in trial.some_parts(model, pyo.Var) if not math.isnan(values[part[0]][part[1]])]
    for name, key, variable in parts:
        value = float(values[name][key])
        if trial.instance.objective_origin and variable.is_continuous():
            variable.bounds = value - 1e-5, value + 1e-5  # a time since 1970 has lost its last digits
        else:
            variable.fix(value, skip_validation=True)
    return lambda other: not any(abs(other[name][key] - values[name][key]) > 1e-4 for name, key, _ in parts)


def drop_a_family(trial, model):
    trial.draw.choice([rows for rows in model.component_objects(pyo.Constraint) if len(rows)]).deactivate()
    return lambda values: True


def relax_integrality(trial, model):
    pyo.TransformationFactory("core.relax_integer_vars").apply_to(model)
    return lambda values: True


def drop_and_add(trial, model):
    trial.draw.choice([drop_a_family, relax_integrality])(trial, model)
    return add_a_row(trial, model)


EDITS = [add_a_row] * 4 + [fix_variables] * 2
EDITS += [add_either_of_two_rows, drop_a_family, relax_integrality, drop_and_add]


def outcome(trial, edit):
    """The status, once every claim has been held against the enumeration."""
    draw, instance = trial.draw, trial.instance
    model = trial.build(reductions=draw.random() < 0.8)
    is_kept = edit(trial, model)
    solver = "scip" if trial.part else draw.choice(["highs", "scip"])
    result = fleetmip.solve(
        instance, model=model, solver=solver, warm_start=draw.random() < 0.3, iterations=5
    )

    best = next((cost for cost, values in trial.readings if is_kept(values)), math.inf)
    story = f"{edit.__name__} on {solver}, where the best is {best}:\n{result}"
    assert result.status != "infeasible" or best == math.inf, story
    assert result.bound is None or trial.sign * result.bound <= best + 1e-3, story
    if result.plan is not None:
        assert any(map(is_kept, trial.read(instance, model, result.plan))), story
        assert result.status != "optimal" or trial.sign * result.objective <= best + 1e-3, story
    if edit in (drop_a_family, relax_integrality):
        assert result.status == "optimal", story
        assert trial.sign * result.model["objective"] <= best + 1e-3, story
    return result.status


def change_the_objective(trial, model):
    """Weigh our cost anew, and price a random family. Returns a plan's value, and a label."""
    draw, objective = trial.draw, next(model.component_data_objects(pyo.Objective, active=True))
    families = [
        family
        for family in model.component_objects((pyo.Var, pyo.Expression))
        if len(family)
        and family.name in trial.readings[0][1]
        and not any(
            v is None or math.isnan(v) for _, values in trial.readings for v in values[family.name].values()
        )
    ]
    family, weight = draw.choice(families), draw.choice([1, 1, 1, 3, 0, -1])
    typical = max(abs(v) for _, values in trial.readings for v in [1, *values[family.name].values()])
    rate = (
        draw.choice([-1, 1]) * max(abs(trial.readings[0][0] - trial.instance.objective_origin), 1) / typical
    )
    is_uniform = draw.random() < 0.4
    prices = {index: rate * (1 if is_uniform else draw.choice([0, draw.uniform(-1, 2)])) for index in family}
    own = weight * trial.sign * objective.expr + sum(price * family[index] for index, price in prices.items())
    objective.deactivate()
    model.own_cost = pyo.Objective(expr=own)

    def value(cost, values):
        of_family = values[family.name]
        return weight * cost + sum(
            price * of_family[index if isinstance(index, tuple) else (index,)]
            for index, price in prices.items()
        )

    return value, f"{weight} times the cost, with prices on {family.name}"


def outcome_of_another_objective(trial):
    """The model's status, once its claims have been held against the enumeration."""
    draw, instance = trial.draw, trial.instance
    model = trial.build(reductions=draw.random() < 0.7)
    is_kept = add_a_row(trial, model) if draw.random() < 0.3 else lambda values: True
    value, edit = change_the_objective(trial, model)
    solver = "scip" if trial.part else draw.choice(["highs", "scip"])
    result = fleetmip.solve(
        instance, model=model, solver=solver, warm_start=draw.random() < 0.3, iterations=5
    )

    claim = result.model
    best = min((value(*reading) for reading in trial.readings if is_kept(reading[1])), default=math.inf)
    story = f"{edit} on {solver}, where the best is {best}:\n{claim}\n{result}"
    slack = 1e-3 + 1e-5 * abs(best - instance.objective_origin * (abs(best) > 1e8)) if best < math.inf else 0
    assert result.bound is None and result.status != "optimal", story
    assert "infeasible" not in (claim["status"], result.status) or best == math.inf, story
    if origin_of(model).formulation.restriction is None:
        assert claim["bound"] is None or claim["bound"] <= best + slack, story
        assert claim["status"] != "optimal" or claim["objective"] <= best + slack, story
    if claim["objective"] is not None:
        true = [value(trial.sign * result.objective, own) for own in trial.read(instance, model, result.plan)]
        assert min(abs(claim["objective"] - one) for one in true) <= 1e-3 + slack, f"{true}, {story}"
    return f"own objective: {claim['status']}"


@pytest.mark.parametrize("seed", range(INSTANCES))
@pytest.mark.parametrize(("problem", "formulation"), READERS)
@pytest.mark.slow
def test_no_claim_is_false_and_no_plan_breaks_a_row(problem, formulation, seed, record_property):
    trial = Trial(problem, formulation, random.Random(f"{problem} {formulation} {seed}"))
    statuses = Counter(outcome(trial, trial.draw.choice(EDITS)) for _ in range(EDITS_PER_INSTANCE))
    statuses.update(outcome_of_another_objective(trial) for _ in range(OBJECTIVES_PER_INSTANCE))
    record_property("statuses", dict(statuses))
