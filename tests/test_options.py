import pytest

import fleetmip
from fleetmip.solving.options import configure
from tests.helpers import line


@pytest.fixture
def config(tmp_path):
    def write(text):
        (tmp_path / "run.toml").write_text(text)
        return tmp_path / "run.toml"

    return write


def test_the_file_is_heeded_and_arguments_beat_it(config):
    path = config('solver = "scip"\nseed = 4\nno-warm-start = true\n[set]\nvehicle_cost = 0')
    result = fleetmip.solve(line(), config=path, seed=5)
    assert (result.solver, result.seed, result.heuristic) == ("scip", 5, None)
    assert result.objective == pytest.approx(328)


def test_tables_are_merged_key_by_key(config):
    assert configure(config("[set]\na = 1\nb = 2"), set={"b": 3}).set == {"a": 1, "b": 3}


def test_paths_are_relative_to_the_file(config, tmp_path):
    assert configure(config('out = "plan.json"')).out == str(tmp_path / "plan.json")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time_limt = 5", "unknown field 'time_limt'; did you mean 'time_limit'"),
        ("time_limit = -5", "time_limit: should be greater"),
        ("time_limit = true", "time_limit: should be a number"),
        ("time_limit = 5\ntime-limit = 6", "given twice"),
        ("solver = scip", r"not valid TOML: .*line 1"),
        ("set = 3", "set: should be a valid dictionary"),
        ("start = 3", "start: should be"),
        ("[solver_options]\na = " + "[" * 5000, "nested deeper"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_file_is_named(config, text, message):
    with pytest.raises(fleetmip.InputError, match=f"run.toml: .*{message}"):
        configure(config(text))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"formulation": "strnog"}, "did you mean 'strong'"),
        ({"heuristic": "bees"}, "choose from search, sweep, annealing"),
        ({"method": "magic"}, "method: should be 'auto'"),
        ({"gap": 2}, "gap: should be less"),
        ({"time_limit": float("nan")}, "time_limit: should be a finite"),
        ({"station_copies": 0}, "station_copies: should be greater"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(fleetmip.InputError, match=message):
        fleetmip.solve(line(), **options)
