"""A new install, on which nothing is compiled."""

import os
import random
import subprocess

import numba
import pytest

import fleetmip
from fleetmip.cli.compile import compile_code
from fleetmip.experiments.whole_command import measure
from fleetmip.heuristics.tdvrp import cargo
from fleetmip.problems.registry import BUILT_IN
from fleetmip.solving import cold_start
from fleetmip.solving.compiling import Part, compiling, parts_of
from fleetmip.support import jit
from fleetmip.support.clock import Clock
from fleetmip.support.jit_cache import only_cache
from tests.helpers import COMMAND, line


def with_cache(folder, *arguments):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder)}
    return subprocess.run(
        [*COMMAND, *arguments], env=environment, capture_output=True, text=True, check=False
    )


@pytest.fixture
def cold(monkeypatch):
    monkeypatch.setattr(jit, "is_compiled", lambda warm_up: False)


@pytest.mark.parametrize("key", [key for key in BUILT_IN if key != "bifuel"])
def test_an_example_is_proven_without_the_search(key, cold, monkeypatch):
    monkeypatch.setattr(cold_start, "_MOST_SECONDS", 600)
    result = fleetmip.solve(instance := fleetmip.read(f"example:{key}"))
    assert (result.status, result.heuristic, result.method_reason) == ("optimal", None, cold_start.REASON)
    assert result.objective == pytest.approx(fleetmip.solve(instance, iterations=1000).objective)


def test_the_search_follows_where_the_model_gives_no_proof(cold, monkeypatch):
    monkeypatch.setattr(cold_start, "_MOST_SECONDS", 0)
    result = fleetmip.solve(line())
    assert (result.status, result.heuristic) == ("optimal", "search")


@pytest.mark.parametrize(
    "options",
    [
        {"heuristic": "search"},
        {"iterations": 10},
        {"time_limit": 0},
        {"method": "milp"},
        {"warm_start": True},
    ],
)
def test_the_search_runs_if_it_is_asked_for_or_time_is_short(options, cold):
    assert fleetmip.solve(line(), **options).heuristic == "search"


@pytest.mark.parametrize("plain_seconds", [600, 0])
def test_the_packer_gives_the_same_without_the_compiler(plain_seconds, monkeypatch):
    monkeypatch.setattr(cargo, "is_compiled", lambda warm_up: False)
    monkeypatch.setattr(cargo, "_PLAIN_SECONDS", plain_seconds)
    instance, draw = fleetmip.generate("tdvrp", 1, customers=20), random.Random(0)
    compiled, plain = cargo.Loader(instance), cargo.Loader(instance)
    plain.defer_compiling()
    sets = [draw.sample(range(1, 21), draw.randint(2, 6)) for _ in range(40)]
    verdicts = [compiled.verdict(own, 3, Clock()) for own in sets]
    assert [plain.verdict(own, 3, Clock()) for own in sets] == verdicts and len(set(verdicts)) > 1
    assert plain.packings == compiled.packings


def test_code_that_another_process_compiles_is_found(tmp_path, monkeypatch):
    for name, value in only_cache(tmp_path).items():
        monkeypatch.setenv(name, value)
    with compiling(Part("", "q-routes")) as process:
        assert process.wait() == 0
    assert list(tmp_path.rglob("*.nbc"))


def test_nothing_is_left_to_compile_once_the_command_has_run():
    """The command runs before the first test."""
    assert all(jit.is_compiled(part.warm_up) for part in parts_of(BUILT_IN))
    assert not jit.is_compiled(numba.njit(lambda: 1))


@pytest.mark.parametrize("arguments", [["evrpp"], ["--workers", "0"]])
def test_a_wrong_argument_of_compile_is_named(arguments, tmp_path):
    done = with_cache(tmp_path, "compile", *arguments)
    assert done.returncode == 2 and arguments[0] in done.stderr and "Traceback" not in done.stderr


@pytest.fixture
def beside_another_copy(tmp_path, monkeypatch):
    """The working directory holds a package of the same name, as a checkout does after `pip install .`."""
    (tmp_path / "fleetmip").mkdir()
    (tmp_path / "fleetmip" / "__init__.py").write_text("raise ImportError('the wrong copy')")
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend("")  # as at Python's prompt


def test_the_process_that_compiles_imports_this_copy(beside_another_copy):
    with compiling(Part("", "q-routes")) as process:
        assert process.wait() == 0


def test_the_command_that_is_timed_imports_this_copy(beside_another_copy):
    assert fleetmip.__version__ in measure(["--version"])[2]


def test_the_process_of_an_experiment_imports_this_copy(beside_another_copy):
    table = fleetmip.experiment(
        {"instances": "example:bifuel", "method": "heuristic", "iterations": 1}, "out"
    )
    assert table["status"].tolist() == ["feasible"]


def test_compile_says_why_its_process_failed(cold, monkeypatch):
    monkeypatch.setattr("fleetmip.solving.compiling.parts_of", lambda keys: [Part("", "nothing")])
    with pytest.raises(fleetmip.FleetmipError, match=r"nothing: .* exit code 1: KeyError: 'nothing'$"):
        compile_code()
