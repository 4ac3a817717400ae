"""A problem from outside the package works in every function and command."""

import json
import os
from itertools import combinations

import pyomo.environ as pyo
import pytest

import fleetmip
from tests.helpers import IN_PROCESS, ROOT, run, solved_elsewhere
from tests.plugin import retrofit


def best_saving(instance, allows=lambda names: True):
    choices = (some for size in range(len(instance.buses) + 1) for some in combinations(instance.buses, size))
    return max(
        sum(bus.saving for bus in some)
        for some in choices
        if sum(bus.cost for bus in some) <= instance.budget and allows({bus.id for bus in some})
    )


@pytest.fixture
def instance():
    fleetmip.register(retrofit.Retrofit)
    return fleetmip.generate("retrofit", 3, buses=10)


@pytest.mark.parametrize("solver", IN_PROCESS)
def test_it_is_solved_from_its_heuristics_plan(instance, solver):
    result = fleetmip.solve(instance, solver=solver)
    assert (result.status, result.objective) == ("optimal", best_saving(instance))
    assert (result.formulation, result.model["warm_start"]) == ("knapsack", "accepted")
    assert list(result.to_frame()["converted"]) == result.plan["converted"]


@pytest.mark.filterwarnings("ignore:the warm start is dropped")
def test_a_users_row_is_honoured(instance):
    first, second = fleetmip.solve(instance).plan["converted"][:2]
    model = fleetmip.build(instance)
    model.not_both = pyo.Constraint(expr=model.convert[first] + model.convert[second] <= 1)
    result = fleetmip.solve(instance, model=model)
    best = best_saving(instance, lambda names: not {first, second} <= names)
    assert (result.status, result.objective) == ("optimal", best)


def test_a_heuristic_and_a_generator_are_optional(instance):
    class Bare(retrofit.Retrofit):
        heuristic_names, generator = (), fleetmip.Problem.generator

    fleetmip.register(Bare())
    assert fleetmip.solve(instance).objective == best_saving(instance)
    for attempt, message in [
        (lambda: fleetmip.solve(instance, method="heuristic"), "has no heuristic"),
        (lambda: fleetmip.solve(instance, method="columns"), "has no column generation"),
        (lambda: fleetmip.solve(instance, method="benders"), "has no Benders"),
        (lambda: fleetmip.generate("retrofit"), "has no generator"),
    ]:
        with pytest.raises(fleetmip.InputError, match=message):
            attempt()


def test_the_workers_of_an_experiment_learn_of_it(instance, tmp_path):
    experiment = {
        "instances": {"generate": "retrofit", "buses": 10, "seed": 3},
        "method": ["milp", "heuristic"],
    }
    table = fleetmip.experiment(experiment, tmp_path)
    assert list(table["status"]) == ["optimal", "feasible"] and table["objective"][0] == best_saving(instance)


@pytest.mark.parametrize(
    ("members", "message"),
    [
        ({"key": "evrp"}, "taken by a built-in problem"),
        ({"key": "Two words"}, "key: should be a word"),
        ({"key": "other"}, "should have the default 'other'"),
        ({"formulation_names": "knapsack"}, "should be a tuple"),
        ({"check": fleetmip.Problem.check}, "must define check"),
    ],
)
def test_a_faulty_problem_is_refused(members, message):
    with pytest.raises(fleetmip.InputError, match=message):
        fleetmip.register(type("Faulty", (retrofit.Retrofit,), members))


@pytest.mark.slow
def test_an_entry_point_brings_it_to_every_command(tmp_path):
    (installed := tmp_path / "retrofit-1.0.dist-info").mkdir()
    (installed / "METADATA").write_text("Metadata-Version: 2.1\nName: retrofit\nVersion: 1.0\n")
    (installed / "entry_points.txt").write_text(
        "[fleetmip.problems]\nretrofit = retrofit:Retrofit\nbroken = no_such_module:Problem\n"
    )
    paths = os.pathsep.join(map(str, [tmp_path, ROOT / "tests/plugin", ROOT]))

    def command(line):
        done = run(*line.split(), cwd=tmp_path, env=os.environ | {"PYTHONPATH": paths})
        assert done.returncode == 0 and "the problem broken" in done.stderr, done.stderr
        return done.stdout

    command("generate retrofit --size buses=6 --out fleet.xlsx")
    command("convert fleet.xlsx fleet.json --set budget=150")
    result = json.loads(command("solve fleet.json --json --out plan.csv --plot plan.png --report plan.html"))
    fleetmip.register(retrofit.Retrofit)
    assert result["objective"] == best_saving(fleetmip.read(tmp_path / "fleet.json"))
    assert all((tmp_path / f"plan.{suffix}").stat().st_size for suffix in ("csv", "png", "html"))
    command("export fleet.json fleet.lp")
    solved_elsewhere(tmp_path / "fleet.lp", tmp_path / "fleet.sol")
    assert json.loads(command("check fleet.json fleet.sol --json"))["objective"] == result["objective"]
    (tmp_path / "study.toml").write_text('instances = "example:retrofit"')
    assert "1 runs" in command("experiment study.toml --out study")


def test_the_docs_show_this_very_code():
    assert (ROOT / "tests/plugin/retrofit.py").read_text() in (ROOT / "docs/extending.md").read_text()
