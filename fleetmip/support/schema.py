"""Validation with pydantic, and its errors put into short sentences."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Annotated, Any, TypeVar

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    Tag,
    ValidationError,
    model_validator,
)
from pydantic_core import PydanticCustomError

from fleetmip.support.errors import InputError, quote, suggest

MAX_MAGNITUDE = 1e12
_MAX_REPORTED = 3


def _not_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(f"should be a number, not {str(value).lower()}")
    return value


Number = Annotated[
    float, Field(allow_inf_nan=False, ge=-MAX_MAGNITUDE, le=MAX_MAGNITUDE), BeforeValidator(_not_boolean)
]
NonNegative = Annotated[Number, Field(ge=0)]
Positive = Annotated[Number, Field(gt=0)]
Share = Annotated[Number, Field(ge=0, le=1)]
Whole = Annotated[int, Field(ge=0, le=int(MAX_MAGNITUDE)), BeforeValidator(_not_boolean)]
Count = Annotated[Whole, Field(ge=1)]
Seed = Annotated[Whole, Field(lt=2**31 - 1)]


# The tags are for telling the two apart, and are left out of the place that an error names.
_ONE, _SEVERAL = "<number>", "<list>"
NumberOrList = Annotated[
    Annotated[NonNegative, Tag(_ONE)] | Annotated[tuple[NonNegative, ...], Tag(_SEVERAL)],
    Discriminator(lambda value: _SEVERAL if isinstance(value, list | tuple) else _ONE),
]


class Record(BaseModel):
    """An immutable record that refuses unknown fields and suggests the one that was meant.

    It is a pydantic model. A list of records in an instance is a table in a workbook or a folder of CSVs.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", coerce_numbers_to_str=True, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_fields(cls, data: Any) -> Any:
        if isinstance(data, Mapping):
            known = field_names(cls)
            for key in data:
                if key not in known:
                    message = f"unknown field {quote(key)}; {suggest(str(key), known)}"
                    raise PydanticCustomError("value_error", "{error}", {"error": message})
        return data


@cache
def field_names(schema: type[BaseModel]) -> tuple[str, ...]:
    """The names of a record's fields as they are spelt in a file."""
    return tuple(field.alias or name for name, field in schema.model_fields.items())


M = TypeVar("M", bound=BaseModel)


def validate(schema: type[M], data: Any, source: object) -> M:
    """Build a record, or raise an `InputError` that names the source, the place and the cause."""
    try:
        return schema.model_validate(data)
    except ValidationError as error:
        # A list whose entries fail is also reported as too short, which would only mislead.
        faults = error.errors(include_url=False)
        faults = [fault for fault in faults if fault["type"] != "too_short"] or faults
        shown = "; ".join(_describe(fault, data) for fault in faults[:_MAX_REPORTED])
        rest = f" (and {len(faults) - _MAX_REPORTED} more)" if len(faults) > _MAX_REPORTED else ""
        raise InputError(f"{source}: {shown}{rest}") from None


def faults_in(schema: type[BaseModel], data: Any) -> list[tuple[list[Any], str]]:
    """The steps to each value that is wrong, and the cause. Fields that are absent are not counted."""
    try:
        schema.model_validate(data)
    except ValidationError as error:
        faults = (
            fault
            for fault in error.errors(include_url=False)
            if fault["type"] not in ("missing", "too_short")
        )
        return [
            ([step for step in fault["loc"] if step not in (_ONE, _SEVERAL)], _cause(fault))
            for fault in faults
        ]
    return []


def _describe(fault: Mapping[str, Any], data: Any) -> str:
    place = _place(fault["loc"], data)
    return f"{place}: {_cause(fault)}" if place else _cause(fault)


def _cause(fault: Mapping[str, Any]) -> str:
    kind, context = fault["type"], fault.get("ctx", {})
    if kind == "missing":
        cause = "is required"
    elif kind == "value_error":
        cause = str(context["error"])
    elif kind == "too_short":
        cause = f"needs at least {context['min_length']} entry"
    else:
        wanted = {"model_type": "should be an object", "tuple_type": "should be a list"}.get(kind)
        cause = f"{wanted or fault['msg'].removeprefix('Input ')}, got {quote(fault['input'])}"
    return cause


def _place(location: Sequence[int | str], data: Any) -> str:
    """Name the place of a fault, such as `customers[2].demand (id 'C3')`."""
    text, owner = "", ""
    for step in (step for step in location if step not in (_ONE, _SEVERAL)):
        text += f"[{step}]" if isinstance(step, int) else f".{step}"
        try:
            data = data[step]
        except (LookupError, TypeError):
            data = None
        if isinstance(data, Mapping) and "id" in data:
            owner = f" (id {quote(data['id'])})"
    return text.removeprefix(".") + owner
