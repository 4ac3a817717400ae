"""Letting a built model go to another process.

Pyomo keeps the rule of every component, and pickle refuses a rule that is a local function. The rules have
done their work once the model is built, so a pickled copy goes without them.
"""

from collections.abc import Callable, Iterable
from functools import update_wrapper
from types import FunctionType
from typing import Any

from pyomo.core.base.initializer import InitializerBase

from fleetmip.models.formulation import Model
from fleetmip.support.errors import InputError


class _LocalRule:
    """Calls a rule, but is pickled without it."""

    def __init__(self, rule: Callable[..., Any]) -> None:
        update_wrapper(self, rule)
        self._rule = rule

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self._rule(*arguments, **keywords)

    def __deepcopy__(self, memo: dict[int, Any]) -> "_LocalRule":
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return _LocalRule, (_lost_rule,)


def _lost_rule(*_: Any, **__: Any) -> Any:
    raise InputError("model: a pickled model has lost its rules, and so cannot make further entries by them")


def make_picklable(model: Model) -> None:
    for component in model.component_objects():
        _wrap_rules(vars(component).values())


def _wrap_rules(attributes: Iterable[Any]) -> None:
    for initializer in attributes:
        if isinstance(initializer, InitializerBase):
            for name in (
                slot for kind in type(initializer).__mro__ for slot in getattr(kind, "__slots__", ())
            ):
                value = getattr(initializer, name, None)
                if isinstance(value, FunctionType) and "<" in value.__qualname__:
                    setattr(initializer, name, _LocalRule(value))
                else:
                    _wrap_rules([value])
