"""What was released is still there, and the public interface describes itself truly."""

import inspect
import re
import subprocess
import sys
from typing import get_args, get_origin

import pytest
from pydantic import TypeAdapter
from typing_extensions import TypedDict, get_type_hints, is_typeddict

import fleetmip
from fleetmip.problems.registry import BUILT_IN
from fleetmip.solving.options import Options
from fleetmip.support.progress import DEFAULT_GAP
from tests.helpers import CASES, OPTIMA, case

RELEASED = """BendersResult BifuelInstance EvrpInstance FleetmipError FleetmipWarning FuelvrpInstance
InputError Instance LrpInstance ModelTooLargeError Progress Result SolverError TdvrpInstance Verdict
benders build check experiment export generate read read_result solve solvers write"""
PUBLIC = {name: getattr(fleetmip, name) for name in fleetmip.__all__}
FUNCTIONS = [value for value in PUBLIC.values() if inspect.isfunction(value)]
FUNCTIONS += [getattr(fleetmip.Result, name) for name in ("write", "to_frame", "plot", "report")]
COMPONENTS = dict(line.split(": ") for line in (CASES / "component-names.txt").read_text().splitlines())


def test_every_public_name_exists():
    assert set(RELEASED.split()) <= PUBLIC.keys()
    assert all(value.__name__ == name and value.__doc__ for name, value in PUBLIC.items())


@pytest.mark.parametrize("model", COMPONENTS)
def test_the_released_component_names_are_kept(model):
    problem, formulation, *shape = model.split()
    missing = set(COMPONENTS[model].split())
    for name in (name for name in OPTIMA if name.startswith(problem)):
        if missing:
            built = fleetmip.build(
                case(name), formulation, **dict(zip(("part", "cuts"), shape, strict=False))
            )
            missing -= {component.name for component in built.component_objects()}
    assert missing == set()


def documented(function):
    """The text of each entry under `Args:`."""
    section = inspect.getdoc(function).partition("Args:\n")[2].partition("\nRaises:")[0]
    return dict(re.findall(r"^    \**(\w+): (.*(?:\n+ {8}.*)*)", section, re.MULTILINE))


@pytest.mark.parametrize("function", FUNCTIONS, ids=lambda function: function.__qualname__)
def test_every_parameter_is_documented_with_its_true_default(function):
    parameters = {name: own for name, own in inspect.signature(function).parameters.items() if name != "self"}
    texts = documented(function)
    assert list(texts) == list(parameters)
    unstated = (
        {**dict(Options()), "gap": DEFAULT_GAP} if function in (fleetmip.solve, fleetmip.benders) else {}
    )
    for name, parameter in parameters.items():
        default = unstated.get(name) if parameter.default is None else parameter.default
        if isinstance(default, str | bool | int | float):
            shown = (
                f'"{default}"'
                if isinstance(default, str)
                else f"{default:g}"
                if type(default) is float
                else default
            )
            assert f"Default: {shown}." in " ".join(texts[name].split()), name


def test_every_field_of_a_result_is_documented():
    assert re.findall(r"^    (\w+):", inspect.getdoc(fleetmip.Result), re.MULTILINE) == list(
        fleetmip.Result.model_fields
    )


@pytest.mark.parametrize("key", BUILT_IN)
def test_help_lists_the_sizes_of_each_generator(key):
    line = re.search(rf"{key}: (.*)", documented(fleetmip.generate)["sizes"])[1]
    for name, field in BUILT_IN[key].generator().model_fields.items():
        assert name == "seed" or (name if field.default is None else f"{name}={field.default}") in line


def exactly(annotation):
    """The type as pydantic can check it, with no key to spare."""
    if is_typeddict(annotation):
        hints = get_type_hints(annotation, include_extras=True)
        copy = TypedDict(annotation.__name__, {name: exactly(hint) for name, hint in hints.items()})
        copy.__pydantic_config__ = {"extra": "forbid", "strict": True}
        return copy
    origin = get_origin(annotation)
    return (
        origin[exactly(get_args(annotation)[0])]
        if origin is list or "NotRequired" in str(origin)
        else annotation
    )


@pytest.mark.parametrize("key", BUILT_IN)
def test_the_typed_dicts_describe_what_a_solve_returns(key):
    instance = fleetmip.generate(key, 1, **({"nodes": 8} if key == "bifuel" else {"customers": 3}))
    result = fleetmip.solve(instance, warm_start=False)
    for annotation, value in [
        (PUBLIC[f"{key.title()}Plan"], result.plan),
        (fleetmip.ModelReport, result.model),
    ]:
        assert TypeAdapter(exactly(annotation)).validate_python(value) == value


@pytest.mark.parametrize(
    ("code", "unused"),
    [
        ("import fleetmip.cli.commands", {"numpy", "pydantic", "pyomo", "numba"}),
        ("fleetmip.solve(fleetmip.read('example:bifuel'), method='heuristic', iterations=1)", {"pyomo"}),
        ("fleetmip.solve(fleetmip.generate('evrp', customers=2), warm_start=False)", {"numba"}),
    ],
)
def test_heavy_libraries_are_loaded_only_when_they_are_needed(code, unused):
    script = f"import sys, fleetmip; {code}; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert not unused & set(loaded.split())
