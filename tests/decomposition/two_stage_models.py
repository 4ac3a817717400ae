"""Random two-stage models, and their optimum as a whole MILP by plain Pyomo and HiGHS."""

import random

import pyomo.environ as pyo


def two_stage(seed):
    """It has equalities, ranges, free variables, integers, and first stages that no block can follow."""
    draw = random.Random(seed)
    whole, unit = draw.randint, draw.choice([1, 1, 1e-3, 1e4])
    m = pyo.ConcreteModel()
    m.z = pyo.Var(range(whole(1, 6)), domain=pyo.Binary)
    m.n = pyo.Var(range(whole(0, 2)), domain=pyo.Integers, bounds=(-2, 4))
    m.w = pyo.Var(range(whole(0, 2)), bounds=(0, 5))
    first = [*m.z.values(), *m.n.values(), *m.w.values()]
    m.y, m.rows = pyo.VarList(), pyo.ConstraintList()
    point = {id(v): whole(v.lb, v.ub) for v in first}
    cost = sum(whole(-4, 9) * v for v in first) + whole(-20, 20)

    def add_row(variables):
        """Most rows hold at one point, so that most models have a solution."""
        terms = [(draw.choice([-4, -2, -1, 1, 1, 2, 3, 0.5]), v) for v in variables]
        body, value = sum(c * v for c, v in terms), sum(c * point[id(v)] for c, v in terms)
        value += whole(-3, 3) * (draw.random() < 0.06)
        sides = (
            (value - whole(0, 2), None),
            (None, value + whole(0, 2)),
            (value, value),
            (value - 1, value + 2),
        )
        lower, upper = draw.choice(sides)
        m.rows.add((lower, body, upper))

    if draw.random() < 0.5:
        add_row(first)
    for _ in range(whole(1, 4)):
        block = [m.y.add() for _ in range(whole(1, 5))]
        for y in block:
            point[id(y)] = whole(0, 3)
            y.bounds = draw.choice([(0, None), (0, None), (None, None), (None, 4), (-1, 6), (0, 3)])
            price = whole(-5, 9)
            cost += price * y
            if (y.lb if price > 0 else y.ub) is None:  # a row bounds it instead
                sign, other = 1 if price > 0 else -1, draw.choice(block)
                is_bounded = None not in other.bounds and id(other) in point
                m.rows.add(sign * y + draw.choice(first) + int(is_bounded) * other >= -8)
        for _ in range(whole(1, 4)):
            add_row(
                draw.sample(block, whole(1, len(block))) + draw.sample(first, whole(0, min(3, len(first))))
            )
    if draw.random() < 0.2:
        m.z[0].fix(point[id(m.z[0])])
    sign = draw.choice([1, -1])
    m.cost = pyo.Objective(expr=sign * unit * cost, sense=pyo.minimize if sign > 0 else pyo.maximize)
    return m, unit


def optimum(model):
    """None if it is infeasible."""
    whole = model.clone()
    options = {"mip_rel_gap": 0, "mip_abs_gap": 0, "presolve": "off", "mip_feasibility_tolerance": 1e-9}
    outcome = pyo.SolverFactory("highs").solve(whole, load_solutions=False, options=options)
    if outcome.solver.termination_condition == pyo.TerminationCondition.infeasible:
        return None
    pyo.assert_optimal_termination(outcome)
    whole.solutions.load_from(outcome)
    return pyo.value(next(whole.component_data_objects(pyo.Objective, active=True)))


def keeps_its_rows(model):
    rows = all(
        min(row.lslack(), row.uslack()) > -1e-5 for row in model.component_data_objects(pyo.Constraint)
    )
    return rows and all(
        (v.lb is None or v.value > v.lb - 1e-5) and (v.ub is None or v.value < v.ub + 1e-5)
        for v in model.component_data_objects(pyo.Var)
    )
