import re

import pytest

import fleetmip
from fleetmip.models import values
from fleetmip.models.bifuel.bound import quick_bound
from fleetmip.models.bifuel.lagrangian import lagrangian_bound
from fleetmip.models.bifuel.strong import Strong
from fleetmip.models.matrix import compile_model
from fleetmip.models.origin import origin_of
from fleetmip.support.clock import Clock
from tests.enumeration import bifuel as enumeration
from tests.helpers import case, edges, is_at_most, road, solved_elsewhere


@pytest.mark.parametrize(
    ("shape", "numbers"),
    [
        ({}, range(1, 10)),
        ({"part": "subproblem"}, range(10, 18)),
        ({"part": "dual"}, [18, 19]),
        ({"part": "master", "cuts": "single"}, [8, 20, 21, 22]),
        ({"part": "master", "cuts": "multi"}, [8, 22, 23, 24]),
        ({"part": "pareto"}, [19, 25, 26]),
    ],
)
def test_the_papers_models_carry_their_equation_numbers(shape, numbers):
    found = set()
    for part in fleetmip.build(road(), "paper", **shape).component_objects():
        number = re.match(r"\((\d+)a?b?\) ", part.doc or "")
        found |= {int(number[1])} if number else set()
        if part.ctype.__name__ in ("Constraint", "Objective"):
            assert re.match(rf"eq{int(number[1]):02}[ab]?_\w+$", part.name)
    assert found == set(numbers)


@pytest.mark.parametrize("seed", range(25))
def test_every_plan_is_a_point_of_each_model_at_its_true_cost(seed):
    document = enumeration.awkward_document(seed)
    instance, table = fleetmip.read(document), enumeration.table(document)
    assert is_at_most(quick_bound(instance), min(cost for cost, _ in table.values()) + 1e-15)
    for name in ("strong", "paper", "frlm"):
        model = fleetmip.build(instance, name)
        compiled, origin = compile_model(model, Clock()), origin_of(model)
        for stations, (cost, covered) in table.items():
            written = origin.formulation.write({"stations": list(stations)})
            x = values.to_columns(model, compiled, written, origin.variables)
            assert compiled.matrix.admits(x)
            assert compiled.matrix.objective(x) == pytest.approx(-covered if name == "frlm" else cost)


@pytest.mark.parametrize("suffix", ["lp", "mps"])
@pytest.mark.parametrize("formulation", ["strong", "paper", "frlm"])
def test_an_export_is_solved_elsewhere_and_read_back(tmp_path, formulation, suffix):
    ids = ["a b", "تهران", "e1", "x[1]:<=2"]
    instance = road(
        nodes=[{"id": name} for name in ids],
        edges=[
            edge | {"from": i, "to": j}
            for edge, i, j in zip(edges(*["A B 5"] * 3), ids, ids[1:], strict=False)
        ],
        trips=[{"origin": ids[0], "destination": ids[3], "flow": 1}],
        range=10,
        stations=2,
        existing=[ids[3]],
    )
    fleetmip.export(fleetmip.build(instance, formulation), tmp_path / f"model.{suffix}")
    value = solved_elsewhere(tmp_path / f"model.{suffix}", tmp_path / "model.sol")
    verdict = fleetmip.check(instance, tmp_path / "model.sol")
    assert (verdict.valid, verdict.plan["stations"]) == (True, [ids[1], ids[3]])
    assert value == pytest.approx(1 if formulation == "frlm" else 0.15 * 30)


def test_the_papers_largest_size_is_refused_as_paper_and_small_as_strong():
    instance = fleetmip.generate("bifuel", 1, nodes=250, origins=150, stations=25)
    with pytest.raises(fleetmip.ModelTooLargeError):
        fleetmip.build(instance, "paper")
    assert fleetmip.build(instance).nconstraints() < 1000
    with pytest.warns(fleetmip.FleetmipWarning, match="so benders on strong is used instead"):
        assert fleetmip.solve(instance, formulation="paper").status == "optimal"


@pytest.mark.parametrize(
    ("shape", "message"),
    [
        ({"part": "dual"}, "belongs to the formulation paper"),
        ({"part": "mastre"}, "did you mean 'master'"),
        ({"cuts": "multi"}, "only the part 'master'"),
        ({"plan": {"stations": []}}, "only a subproblem"),
        ({"formulation": "paper", "part": "dual", "plan": {"stations": ["X"]}}, "not a node"),
    ],
)
def test_a_part_that_does_not_exist_is_refused(shape, message):
    with pytest.raises(fleetmip.InputError, match=message):
        fleetmip.build(case("bifuel-steady"), **shape)


@pytest.mark.parametrize("seed", range(40))
def test_the_lagrangian_bound_is_valid_whatever_plan_steers_it(monkeypatch, seed):
    monkeypatch.setattr(Strong, "exact_size", 0)
    document = enumeration.awkward_document(seed)
    costs = [cost for cost, _ in enumeration.table(document).values()]
    for objective in (min(costs), max(costs)):
        assert is_at_most(lagrangian_bound(fleetmip.read(document), objective, Clock()), min(costs) + 1e-15)


def test_the_lagrangian_bound_serves_a_solver_that_gets_nowhere(monkeypatch):
    monkeypatch.setattr(Strong, "exact_size", 0)
    result = fleetmip.solve(
        case("bifuel-steady"), solver="scip", method="milp", solver_options={"limits/time": 0}
    )
    assert result.model["bound"] is None
    assert result.gap < 1e-3
