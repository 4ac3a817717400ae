"""Small two-stage models in plain numbers, and the same models as a careless user might write them."""

import math
import random
from dataclasses import dataclass, field

import pyomo.environ as pyo

from tests.decomposition.two_stage_models import optimum

INF = math.inf


@dataclass
class Column:
    cost: float
    lower: float = 0
    upper: float = INF
    is_integer: bool = False
    #: Whether the optimum is the same without the upper bound.
    has_spare_bound: bool = False


@dataclass
class Plain:
    columns: list = field(default_factory=list)
    #: Each is (lower, terms, upper), with the coefficients by column.
    rows: list = field(default_factory=list)
    #: Each is (terms, side, big M, switch, value): `terms <= side` holds if the binary has that value.
    #: Any greater M gives the same optimum.
    switched: list = field(default_factory=list)

    def add(self, *arguments, **keywords):
        self.columns.append(Column(*arguments, **keywords))
        return len(self.columns) - 1

    def binary(self, cost):
        return self.add(cost, 0, 1, True)

    def spare(self, cost, upper):
        return self.add(cost, 0, upper, has_spare_bound=True)


def facility_location(whole, draw):
    p, demands = Plain(), [whole(5, 40) for _ in range(whole(2, 5))]
    sites = [p.binary(whole(40, 200)) for _ in range(whole(2, 5))]
    ship = [[p.spare(whole(0, 9), demand) for demand in demands] for _ in sites]
    has_penalty, is_exact = draw.random() < 0.3, draw.random() < 0.6
    for j, demand in enumerate(demands):
        unmet = {p.spare(whole(20, 500), demand): 1} if has_penalty else {}
        p.rows.append((demand, {row[j]: 1 for row in ship} | unmet, demand if is_exact else INF))
    for site, row in zip(sites, ship, strict=True):
        if draw.random() < 0.5:
            p.rows.append((-INF, dict.fromkeys(row, 1) | {site: -whole(20, 90)}, 0))
        else:
            p.switched.append((dict.fromkeys(row, 1), 0, sum(demands), site, 0))
    return p


def network_design(whole, draw):
    """The rows imply no bound on a flow, which may go round in circles."""
    p, nodes, least_cost = Plain(), range(whole(3, 5)), draw.choice([0, 1, 1])
    arcs = {(i, j): p.binary(whole(20, 100)) for i in nodes for j in nodes if i != j and draw.random() < 0.7}
    for _ in range(whole(1, 3)):
        (source, sink), amount = draw.sample(nodes, 2), whole(5, 30)
        flow = {arc: p.spare(whole(least_cost, 5), amount) for arc in arcs}
        for n in nodes:
            net = amount * ((n == source) - (n == sink))
            terms = {flow[i, j]: (i == n) - (j == n) for i, j in arcs if n in (i, j)}
            p.rows += [(net, terms, net)] if terms else []
        p.switched += [({flow[arc]: 1}, 0, amount, built, 0) for arc, built in arcs.items()]
    return p


def lot_sizing(whole, draw):
    p, periods = Plain(), range(whole(2, 6))
    setups = [p.binary(whole(20, 150)) for _ in periods]
    for _ in range(whole(1, 3)):
        demands, before = [whole(0, 30) for _ in periods], {}
        for setup, demand in zip(setups, demands, strict=True):
            made, kept = p.spare(whole(0, 4), sum(demands)), p.spare(whole(1, 3), sum(demands))
            p.rows.append((demand, before | {made: 1, kept: -1}, demand))
            p.switched.append(({made: 1}, 0, sum(demands), setup, 0))
            before = {kept: 1}
    return p


def sequencing(whole, draw):
    """Jobs on one machine, where a binary says which of two goes first."""
    p, lengths = Plain(), [whole(1, 20) for _ in range(whole(2, 4))]
    horizon = sum(lengths) + 20
    starts = [p.spare(whole(1, 6), horizon) for _ in lengths]
    for a, start in enumerate(starts):
        p.rows.append((whole(0, 20), {start: 1}, INF))
        for b, other in enumerate(starts[:a]):
            first = p.binary(whole(0, 10))
            p.switched.append(({start: 1, other: -1}, -lengths[a], horizon + 20, first, 1))
            p.switched.append(({other: 1, start: -1}, -lengths[b], horizon + 20, first, 0))
    return p


def product_mix(whole, draw):
    """It is the objective, and no row, that drives the variables from zero."""
    p = Plain()
    lines, machines = [p.binary(whole(10, 120)) for _ in range(whole(2, 4))], p.add(whole(5, 30), 0, 4, True)
    for _ in range(whole(1, 3)):
        made = [p.spare(-whole(1, 9), 120) for _ in lines]
        p.rows.append((-INF, {x: whole(1, 5) for x in made} | {machines: -whole(0, 15)}, whole(10, 60)))
        p.rows.append((-INF, {x: draw.choice([-1, 0.5, 2]) for x in made}, whole(0, 40)))
        for x, line in zip(made, lines, strict=True):
            p.switched.append(({x: 1}, 0, 120, line, 0))
            p.rows += [(0, {x: 1, line: -whole(1, 9)}, INF)] * (draw.random() < 0.3)
    return p


def unstructured(whole, draw):
    """Rows of any sense and sign, most of which hold at one point."""
    p = Plain()
    binaries = [p.binary(whole(-4, 9)) for _ in range(whole(1, 5))]
    first = binaries + [p.add(whole(-4, 9), -2, 4, True) for _ in range(whole(0, 2))]
    point = {k: whole(p.columns[k].lower, p.columns[k].upper) for k in first}
    for _ in range(whole(1, 3)):
        block = [p.add(whole(-5, 9), draw.choice([0, 0, -2]), 12, False, True) for _ in range(whole(1, 4))]
        point |= {y: whole(0, 3) for y in block}
        p.rows.append((-INF, dict.fromkeys(block, 1), 12 + sum(p.columns[y].lower for y in block)))
        for _ in range(whole(1, 4)):
            members = draw.sample(block, whole(1, len(block))) + draw.sample(
                first, whole(0, min(2, len(first)))
            )
            terms = {k: draw.choice([-4, -2, -1, 1, 1, 2, 3, 0.5]) for k in members}
            value = sum(c * point[k] for k, c in terms.items()) + whole(-3, 3) * (draw.random() < 0.06)
            below, above = draw.choice([(whole(0, 2), INF), (INF, whole(0, 2)), (0, 0), (1, 2)])
            p.rows.append((value - below, terms, value + above))
        if draw.random() < 0.6:
            y, sign = draw.choice(block), draw.choice([1, -1])
            p.switched.append(({y: sign}, sign * whole(0, 3), 20, draw.choice(binaries), whole(0, 1)))
    return p


KINDS = [facility_location, network_design, lot_sizing, sequencing, product_mix, unstructured]


def plain_and_odd(seed, loosens=True):
    """The plain model, the odd one, and the factor between their objectives."""
    draw = random.Random(seed)
    plain = KINDS[seed % len(KINDS)](draw.randint, draw)

    def powers():
        """No factor, one for all, or one for each."""
        shared, way = 10.0 ** draw.randint(-6, 10), draw.randrange(3)
        return lambda: (1.0, shared, 10.0 ** draw.randint(-6, 10))[way]

    big = draw.choice([0, 1e4, 1e6, 1e8, 1e9, 1e9]) * loosens
    unit, share = powers()() * draw.choice([1, -1]), draw.choice([0, 0.5, 1, 1]) * loosens
    origin = 1.7e9 if seed % len(KINDS) == KINDS.index(sequencing) and loosens and draw.random() < 0.3 else 0
    odd = _as_pyomo(plain, powers(), powers(), unit, big, lambda: draw.random() < share, origin)
    return _as_pyomo(plain, lambda: 1, lambda: 1, 1, 0, lambda: False), odd, unit


def _as_pyomo(plain, column_unit, row_unit, unit, big, drops_a_bound, origin=0):
    """The continuous variables count from `origin`, as times since 1970 do."""
    m = pyo.ConcreteModel()
    m.x, m.rows, values = pyo.Var(range(len(plain.columns))), pyo.ConstraintList(), []
    for x, column in zip(m.x.values(), plain.columns, strict=True):
        factor, shift = (1, 0) if column.is_integer else (column_unit(), origin)
        x.domain = pyo.Integers if column.is_integer else pyo.Reals
        upper = INF if column.has_spare_bound and drops_a_bound() else column.upper
        x.bounds = (column.lower + shift) * factor, (upper + shift) * factor
        values.append(x / factor - shift)
    rows = list(plain.rows)
    for terms, side, least, switch, value in plain.switched:
        most = max(least, big)
        rows.append((-INF, terms | {switch: most if value else -most}, side + most * value))
    for lower, terms, upper in rows:
        factor = row_unit()
        m.rows.add((lower * factor, sum(c * factor * values[k] for k, c in terms.items()), upper * factor))
    cost = sum(unit * column.cost * value for column, value in zip(plain.columns, values, strict=True))
    m.cost = pyo.Objective(expr=cost, sense=pyo.minimize if unit > 0 else pyo.maximize)
    return m


def judged(seed, solve):
    """Whether `solve`, which returns a status, an objective and a bound, proves the plain model's optimum.

    A false claim fails an assertion.
    """
    plain, odd, unit = plain_and_odd(seed)
    best, (status, objective, bound) = optimum(plain), solve(odd)
    if best is None:
        assert objective is None, "a solution of an infeasible model"
        return status == "infeasible"
    tolerance = 1e-5 * max(abs(best), 1)
    assert status != "infeasible"
    assert bound is None or bound / unit <= best + tolerance, (bound / unit, best)
    assert objective is None or objective / unit >= best - tolerance, (objective / unit, best)
    assert status != "optimal" or objective / unit <= best + tolerance, (objective / unit, best)
    return status == "optimal"
