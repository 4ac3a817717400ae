"""`fleetmip.benders` on whole models, against the same models solved in one piece."""

import csv
import random

import numpy as np
import pyomo.environ as pyo
import pytest

import fleetmip
from fleetmip.decomposition.benders import sifted_lp
from fleetmip.decomposition.benders.blocks import Blocks
from fleetmip.decomposition.benders.stages import Stages
from fleetmip.experiments.warehouses import Warehouses
from fleetmip.models.matrix import compile_model
from fleetmip.support.clock import Clock
from tests.decomposition.two_stage_models import keeps_its_rows, optimum, two_stage
from tests.helpers import CUTS, public_data


def warehouses(seed, sites=6, customers=12):
    draw = np.random.default_rng(seed)
    demand = draw.integers(5, 35, customers).astype(float)
    serving = demand[:, None] * draw.integers(1, 20, (customers, sites))
    return Warehouses(
        np.full(sites, demand.sum() / 2.5), 1.0 * draw.integers(100, 400, sites), demand, serving
    ).model()


@pytest.mark.parametrize("kind", CUTS)
@pytest.mark.parametrize("seed", range(40))
def test_random_models_agree_with_the_whole_milp(seed, kind):
    model, unit = two_stage(seed)
    best = optimum(model)
    result = fleetmip.benders(model, kind, first_stage=[model.z, model.n, model.w] if seed % 3 else None)
    assert result.status == ("infeasible" if best is None else "optimal")
    if best is not None:
        assert [result.objective, result.bound, pyo.value(model.cost)] == pytest.approx(
            [best] * 3, 2e-6, 2e-6 * unit
        )
        assert keeps_its_rows(model)


@pytest.mark.parametrize("kind", CUTS)
@pytest.mark.parametrize("seed", range(4))
def test_sifting_and_feasibility_cuts(seed, kind, monkeypatch):
    monkeypatch.setattr(sifted_lp, "_LEAST_FOR_SIFTING", 0)
    monkeypatch.setattr(sifted_lp, "_WIDE", 0)
    model = warehouses(seed)
    model.enough.deactivate()  # so that only rays tell that too few are open
    best = optimum(model)
    result = fleetmip.benders(model, kind, fractional=bool(seed % 2))
    assert (result.status, result.objective, result.kind, result.blocks) == (
        "optimal",
        pytest.approx(best),
        kind,
        1,
    )
    assert keeps_its_rows(model)


def test_the_pareto_cut_is_tight_and_the_best_at_the_core_point():
    model = warehouses(0)
    matrix = compile_model(model, Clock()).matrix
    blocks = Blocks(matrix, Stages.of(matrix, matrix.integer), Clock(), pytest.fail)
    z, core = np.array([1.0, 1, 1, 0, 0, 0]), np.full(6, 0.6)
    plain, pareto = blocks.aggregated_cut(z), blocks.aggregated_cut(z, core)

    def cost_at(point):
        model.open.domain = pyo.Reals
        for variable, value in zip(model.open.values(), point.tolist(), strict=True):
            variable.bounds = value, value
        return optimum(model) - matrix.cost[:6] @ point

    # The best value that optimal duals can have at the core point is the directional derivative.
    derivative = (cost_at(z + 1e-3 * (core - z)) - cost_at(z)) / 1e-3
    assert [plain.at(z)[0], pareto.at(z)[0]] == pytest.approx([cost_at(z)] * 2)
    assert pareto.at(core)[0] == pytest.approx(cost_at(z) + derivative, rel=1e-5)
    assert plain.at(core)[0] <= pareto.at(core)[0] + 1e-6


def newsvendor(scenarios=(3, 8, 12)):
    """Neither the first stage nor the recourse has a bound of its own on the side that pays."""
    m = pyo.ConcreteModel()
    m.buy = pyo.Var(domain=pyo.NonNegativeIntegers)
    m.sell = pyo.Var(scenarios)
    m.stock = pyo.Constraint(scenarios, rule=lambda m, s: m.sell[s] <= m.buy)
    m.demand = pyo.Constraint(scenarios, rule=lambda m, s: m.sell[s] <= s + 0.1 * m.buy)
    m.profit = pyo.Objective(expr=sum(m.sell.values()) - 1.5 * m.buy, sense=pyo.maximize)
    return m


@pytest.mark.parametrize("kind", [*CUTS, None])
def test_first_bounds_are_found_and_progress_is_kept(kind):
    model = newsvendor()
    best = max(sum(min(buy, s + 0.1 * buy) for s in (3, 8, 12)) - 1.5 * buy for buy in range(50))
    result = fleetmip.benders(model, kind)
    assert (result.status, result.objective, result.blocks, result.kind) == (
        "optimal",
        pytest.approx(best),
        3,
        kind or "multi",
    )
    bounds = [step.bound for step in result.progress if step.bound is not None]
    bests = [step.best for step in result.progress if step.best is not None]
    assert len(result.progress) > 1 and bests == sorted(bests) and bounds == sorted(bounds, reverse=True)
    assert min(bounds) >= best - 1e-6 and bests[-1] == result.objective
    assert fleetmip.benders(model, kind).warm_start == "accepted"


def test_a_continuous_first_stage_and_a_model_without_blocks():
    model = newsvendor()
    model.buy.domain = pyo.NonNegativeReals
    best = optimum(model)
    for first_stage in (model.buy, [model.buy, model.sell[:]], None):
        result = fleetmip.benders(model.clone() if first_stage is None else model, first_stage=first_stage)
        assert (result.status, result.objective) == ("optimal", pytest.approx(best))


@pytest.mark.parametrize("kind", CUTS)
def test_a_huge_penalty_does_not_blur_the_optimum(kind):
    model = warehouses(1)
    model.enough.deactivate()
    model.served.deactivate()
    model.unmet = pyo.Var(model.customers, bounds=(0, None))
    model.or_not = pyo.Constraint(model.customers, rule=lambda m, j: sum(m.share[:, j]) + m.unmet[j] == 1)
    model.cost.expr += 1e9 * sum(model.unmet.values())
    result = fleetmip.benders(model, kind)
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum(warehouses(1))))


def test_what_cannot_be_decomposed_is_named():
    model = newsvendor()
    for first_stage, message in [
        ([model.sell[3]], "lacks the integer buy"),
        (["buy"], "expected variables"),
        ([model.stock], "expected variables"),
        ([newsvendor().buy], "buy is not a variable of this model"),
    ]:
        with pytest.raises(fleetmip.InputError, match=message):
            fleetmip.benders(model, first_stage=first_stage)
    with pytest.raises(fleetmip.InputError, match="should be 'single', 'multi' or 'pareto'"):
        fleetmip.benders(model, "many")
    model.demand.deactivate()
    with pytest.raises(fleetmip.InputError, match="LP relaxation is unbounded"):
        fleetmip.benders(model)
    model.stock[8].deactivate()
    with pytest.raises(fleetmip.InputError, match=r"the block of sell\[8\] is unbounded"):
        fleetmip.benders(model)
    model.spare = pyo.Var(bounds=(0, None))
    model.link = pyo.Constraint(expr=model.sell[8] <= model.spare + model.buy)
    with pytest.raises(fleetmip.InputError, match=r"the block of sell\[8\] is unbounded"):
        fleetmip.benders(model)
    assert model.buy.value is None


def test_no_time_gives_no_claim_and_the_log_shows_the_rounds(tmp_path):
    result = fleetmip.benders(warehouses(0), time_limit=0)
    assert (result.status, result.stop_reason, result.objective) == ("unknown", "time_limit", None)
    fleetmip.benders(warehouses(0), log=tmp_path / "log")
    assert "6 variables in the first stage" in (text := (tmp_path / "log").read_text()) and "round 1 " in text


@pytest.mark.parametrize("seed", range(3))
def test_a_root_whose_cuts_tail_off_is_left(seed):
    """Tangents to a convex function converge slowly on its fractional minimum.

    There are only 64 whole points.
    """
    draw = random.Random(seed)
    rows = np.array([[draw.uniform(-100, 100) for _ in range(6)] for _ in range(8)])
    centre = np.array([draw.uniform(0.2, 0.8) for _ in range(6)])
    m = pyo.ConcreteModel()
    m.x, m.error = pyo.Var(range(6), domain=pyo.Binary), pyo.Var(bounds=(0, None))
    m.cost = pyo.Objective(expr=m.error)

    def tangent(m):
        x = np.array([v.value for v in m.x.values()])
        residual = rows @ (x - centre)
        slopes = (2 * residual @ rows).tolist()
        return m.error >= float(residual @ residual) + sum(
            s * (m.x[j] - float(x[j])) for j, s in enumerate(slopes)
        )

    best = min(((rows @ (np.array(x) - centre)) ** 2).sum() for x in np.ndindex(*[2] * 6))
    result = fleetmip.benders(m, tangent)
    assert (result.status, result.objective) == ("optimal", pytest.approx(best)) and result.calls < 400


@pytest.mark.slow
@pytest.mark.parametrize("kind", CUTS)
def test_the_published_optima_of_warehouse_location(kind):
    folder = public_data("orlib")
    rows = [
        row for row in csv.DictReader((folder / "optima.csv").read_text().splitlines()) if not row["capacity"]
    ]
    for row in rows[CUTS.index(kind) :: 3]:
        result = fleetmip.benders(Warehouses.read(folder / row["file"]).model(), kind)
        assert (result.status, result.objective) == ("optimal", pytest.approx(float(row["optimum"])))
