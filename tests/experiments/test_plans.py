"""From a plan to its runs."""

import math
from collections import Counter
from itertools import combinations

import pandas
import pytest

import fleetmip
from fleetmip.experiments import taguchi
from fleetmip.experiments.grid import runs_of
from fleetmip.experiments.spec import bundled, read_spec
from fleetmip.problems.registry import BUILT_IN
from tests.helpers import case, line, public_data, run


def runs(quick=False, **plan):
    return runs_of(read_spec({"instances": "example:evrp"} | plan, quick), None)


def test_lists_are_axes_and_blocks_inherit():
    blocks = [{"set": {"battery": [200, 300]}}, {"solver": "scip", "quick": {"seed": 7}}]
    found = runs(seed=[1, 2], solver=["highs", "scip"], block=blocks)
    assert Counter(own.labels["block"] for own in found) == {"block-1": 8, "block-2": 2}
    assert (found[7].instance.battery, found[7].options) == (300, {"seed": 2, "solver": "scip"})
    assert runs(True, seed=[1, 2], block=blocks)[-1].options["seed"] == 7


def test_factors_one_at_a_time_share_their_middle():
    found = runs(one_at_a_time=True, scale={"battery": [0.5, 1], "customers.demand": [1, 2]})
    whole = fleetmip.read("example:evrp")
    assert [own.instance.battery / whole.battery for own in found] == [0.5, 1, 1, 1]
    assert found[3].instance.demands.tolist() == (2 * whole.demands).tolist()
    assert len({own.key for own in found}) == 3


def test_a_table_names_files_fields_and_known_values(tmp_path):
    for name in "ab":
        fleetmip.write(line(name=name), tmp_path / f"{name}.json")
    (tmp_path / "list.csv").write_text("file;charge;best\na;70;12.5\nb;80;13\n")
    entry = 'table = "list.csv"\nfile = "{file}.json"\nset.battery = "{charge}"\nbest_known = "-{best}"\n'
    (tmp_path / "plan.toml").write_text(
        f'[[instances]]\n{entry}where.file = "a"\n[[instances]]\nfile = "*.json"'
    )
    found = runs_of(read_spec(tmp_path / "plan.toml"), None)
    assert [own.labels["instance"] for own in found] == ["a", "a (2)", "b"]
    assert (found[0].instance.battery, found[0].labels["best_known"]) == (70, -12.5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('methd = "milp"', "unknown field 'methd'; did you mean 'method'"),
        ('heuristic = ["search", "bees"]', "unknown heuristic 'bees'"),
        ("time_limit = [1, -1]", "time_limit: should be greater"),
        ("seed = []", "seed: needs at least 1 entry"),
        ("set.batery = [1]", "did you mean 'battery'"),
        ("scale.name = [2]", "'name' is not a number"),
        ("heuristic_options.blink = [0.1]", "unknown field 'blink'"),
        ("variants.a = { solvr = 1 }", "did you mean 'solver'"),
        ("variants.a = { heuristic_options = 1 }\ntaguchi.blink_rate = [0, 0.1]", "should be a table"),
        ('compare = [["a", "b"]]', "there is no variant 'a'"),
        ("taguchi.blink_rate = [0.1]", "2 to 7 levels"),
        ('method = "pyvrp"', "pyvrp takes fuelvrp"),
        ("format = 2", "a later release"),
        ("block = 3", "block: should be one or more tables"),
        ('[[block]]\nname = "../up"', "name: String should match"),
        ('[[block]]\nname = "a"\n[[block]]\nname = "A"', "two blocks have this name"),
        ('[[block]]\ninstances = "none/*.json"', "no file matches"),
        ('[[block]]\ninstances = "{data}/x.json"', "with --data"),
        (f"seed = {list(range(400))}\niterations = {list(range(1, 400))}", "limit of 100,000 runs"),
    ],
    ids=lambda text: text[:25],
)
def test_a_fault_is_named_before_anything_is_run(tmp_path, monkeypatch, text, message):
    monkeypatch.delenv("FLEETMIP_DATA", raising=False)
    (tmp_path / "plan.toml").write_text(f'instances = "example:evrp"\n{text}')
    with pytest.raises(fleetmip.InputError, match=rf"plan\.toml: .*{message}"):
        fleetmip.experiment(tmp_path / "plan.toml", tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_the_command_refuses_a_wrong_name(tmp_path):
    done = run("experiment", "study:evpr", "--out", tmp_path)
    assert (done.returncode, done.stderr) == (
        2,
        "error: there is no bundled study 'evpr'; did you mean 'evrp'?\n",
    )


@pytest.mark.parametrize("name", BUILT_IN)
def test_every_paper_has_a_study_whose_quick_size_needs_no_public_files(name, monkeypatch):
    monkeypatch.delenv("FLEETMIP_DATA", raising=False)
    assert {own.instance.problem for own in runs_of(read_spec(f"study:{name}", True), None)} == {name}


@pytest.mark.filterwarnings("ignore::fleetmip.FleetmipWarning")
@pytest.mark.parametrize(
    "name", [f"{kind}:{name}" for kind in ("study", "benchmark") for name in bundled(kind)]
)
@pytest.mark.slow
def test_every_bundled_plan_finds_its_files(name):
    plan = read_spec(name)
    found = runs_of(plan, str(public_data("evrptw").parent))
    assert {own.labels["block"] for own in found} == {block.name for block in plan.blocks}


@pytest.mark.slow
def test_the_peer_is_judged_by_our_checker_and_names_stay_text(tmp_path):
    document = fleetmip.generate("evrp", 1, customers=7).to_dict()
    fields = {"name": "=1+$x^$", "vehicles": [{"id": "V", "capacity": 60, "count": 7}]}
    fleetmip.write(
        fleetmip.read({n: document[n] for n in ("depot", "customers")}, "fuelvrp", **fields),
        tmp_path / "a.json",
    )
    variants = {"$ours^$": {"method": "milp"}, "peer": {"method": "pyvrp", "time_limit": 0.5}}
    table = fleetmip.experiment({"instances": str(tmp_path / "a.json"), "variants": variants}, tmp_path)
    assert table["status"].tolist() == ["optimal", "feasible"]
    assert table["objective"][1] == pytest.approx(table["objective"][0])
    assert pandas.read_csv(tmp_path / "results.csv")["instance"][0] == "'=1+$x^$"


def test_a_lower_profit_is_an_excess(tmp_path):
    fleetmip.write(case("lrp-basic"), tmp_path / "a.json")
    entry = {"file": str(tmp_path / "a.json"), "best_known": 1e6}
    [row] = fleetmip.experiment(
        {"instances": entry, "method": "heuristic", "iterations": 9}, tmp_path
    ).itertuples()
    assert row.excess == pytest.approx(1 - row.objective / 1e6)


@pytest.mark.parametrize(
    ("levels", "factors", "trials"), [(2, 3, 4), (2, 7, 8), (3, 4, 9), (3, 5, 27), (4, 5, 16), (5, 6, 25)]
)
def test_the_arrays_are_orthogonal(levels, factors, trials):
    array = taguchi.orthogonal_array(levels, factors)
    assert array.shape == (trials, factors)
    for a, b in combinations(array.T.tolist(), 2):
        assert list(Counter(zip(a, b, strict=True)).values()) == [trials // levels**2] * levels**2


def test_the_ratios_find_the_best_levels():
    trials = taguchi.design({"a": [1, 2, 3], "b": [10, 20, 30]})
    rows = [
        {f"heuristic_options.{name}": level for name, level in trial.items()}
        | {"variant": "", "excess": (1 + abs(trial["a"] - 2)) * trial["b"] / 10 - 1}
        for trial in trials
    ]
    effects = taguchi.effects(pandas.DataFrame(rows), ["a", "b"])
    assert effects[effects["is_best"]]["level"].tolist() == [2, 10]
    assert effects["signal_to_noise"][1] == pytest.approx(-20 * math.log10(1 * 2 * 3) / 3)
