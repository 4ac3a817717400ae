"""Finding a problem by its key: the five built-in ones, and those that other packages add."""

import re
from functools import cache
from typing import TYPE_CHECKING, Any

from fleetmip.problems.base import Problem
from fleetmip.problems.bifuel import Bifuel
from fleetmip.problems.evrp import Evrp
from fleetmip.problems.fuelvrp import Fuelvrp
from fleetmip.problems.lrp import Lrp
from fleetmip.problems.tdvrp import Tdvrp
from fleetmip.support.errors import InputError, quote, suggest, warn

if TYPE_CHECKING:
    from fleetmip.data.instance import Instance

ENTRY_POINT_GROUP = "fleetmip.problems"

BUILT_IN: dict[str, Problem[Any]] = {own.key: own for own in (Evrp(), Tdvrp(), Fuelvrp(), Bifuel(), Lrp())}
_registered: dict[str, Problem[Any]] = {}


def register(problem: Problem[Any] | type[Problem[Any]]) -> None:
    """Add a problem, which then works in every function of this process.

    A package that names the class in the entry-point group `fleetmip.problems` needs no such call, and its
    problem works in the command too.

    Args:
        problem: A subclass of `Problem`, or an object of it. It replaces one that was registered under the
            same key, but no built-in problem can be replaced.
    """
    problem = _validated(problem)
    _registered[problem.key] = problem


def all_problems() -> dict[str, Problem[Any]]:
    return BUILT_IN | _installed() | _registered


def problem_named(key: object) -> Problem[Any]:
    """The problem with this key. Other packages are not even looked at for a built-in one."""
    known = BUILT_IN if isinstance(key, str) and key in BUILT_IN else all_problems()
    if not isinstance(key, str) or key not in known:
        raise InputError(f"unknown problem {quote(key)}; {suggest(str(key), known)}")
    return known[key]


def problem_of(instance: "Instance") -> Problem[Any]:
    from fleetmip.data.instance import Instance

    if not isinstance(instance, Instance):
        raise InputError(f"expected an instance, as fleetmip.read returns it, got {quote(instance)}")
    return problem_named(instance.problem)


def import_path(key: str) -> str | None:
    """Where another process finds a problem that was registered by a call; None if it knows it anyway."""
    if key not in _registered:
        return None
    own = type(_registered[key])
    if own.__module__ == "__main__" or "<locals>" in own.__qualname__:
        raise InputError(f"{own.__name__} must stand in a module that another process can import")
    return f"{own.__module__}:{own.__qualname__}"


@cache
def _installed() -> dict[str, Problem[Any]]:
    from importlib.metadata import entry_points

    problems = {}
    for entry in entry_points(group=ENTRY_POINT_GROUP):
        try:
            problem = _validated(entry.load())
        except Exception as error:  # a broken package must not take the others with it
            warn(f"the problem {entry.name} of {entry.value} is left out: {type(error).__name__}: {error}")
        else:
            problems[problem.key] = problem
    return problems


def _validated(problem: Any) -> Problem[Any]:
    if isinstance(problem, type) and issubclass(problem, Problem):
        if problem.__abstractmethods__:
            raise InputError(
                f"{problem.__name__}: must define {', '.join(sorted(problem.__abstractmethods__))}"
            )
        problem = problem()
    if not isinstance(problem, Problem):
        raise InputError(f"expected a subclass of fleetmip.Problem, got {quote(problem)}")
    name, key = type(problem).__name__, getattr(problem, "key", None)
    if not isinstance(key, str) or not re.fullmatch(r"[a-z][a-z0-9_-]*", key):
        raise InputError(f"{name}: key: should be a word in small letters, got {quote(key)}")
    if key in BUILT_IN:
        raise InputError(f"{name}: key: {key!r} is taken by a built-in problem")
    if isinstance(names := getattr(problem, "formulation_names", ()), str) or not names:
        raise InputError(f"{name}: formulation_names: should be a tuple of one name or more")
    if problem.instance_type().model_fields["problem"].default != key:
        raise InputError(f"{name}: the field 'problem' of its instances should have the default {key!r}")
    return problem
