"""The tables and settings of a problem, as its instance's fields imply them."""

from collections.abc import Iterator
from functools import cache
from typing import Annotated, Any, Literal, NamedTuple, get_args, get_origin

from fleetmip.data.sites import Site
from fleetmip.support.schema import Record, field_names


class Shape(NamedTuple):
    """What a field holds: a number, truth, text, one of some words, or a record; and how deep in lists."""

    base: Any
    depths: frozenset[int]
    is_required: bool

    @property
    def is_number(self) -> bool:
        return self.base in (int, float)

    @property
    def is_record(self) -> bool:
        return isinstance(self.base, type) and issubclass(self.base, Record)

    @property
    def is_site(self) -> bool:
        return self.is_record and issubclass(self.base, Site)

    @property
    def is_list(self) -> bool:
        """Whether the field is a list, or may be one."""
        return max(self.depths) > 0

    @property
    def is_table(self) -> bool:
        return self.is_record or max(self.depths) > 1


#: The field of a site that holds its other columns, and is no column itself.
DETAILS = "details"
NUMBER, TEXT = (Shape(base, frozenset({0}), is_required=True) for base in (float, str))


def _leaves(annotation: Any, depth: int = 0) -> Iterator[tuple[Any, int]]:
    origin, parts = get_origin(annotation), get_args(annotation)
    if origin is Literal:
        yield Literal, depth
    elif origin in (Annotated, tuple, list):
        yield from _leaves(parts[0], depth + (origin is not Annotated))
    elif origin is not None:
        yield from (leaf for part in parts for leaf in _leaves(part, depth))
    elif annotation is not type(None):
        yield annotation, depth


@cache
def shapes_of(record: type[Record]) -> dict[str, Shape]:
    shapes = {}
    for name, field in zip(field_names(record), record.model_fields.values(), strict=True):
        if (name == DETAILS and issubclass(record, Site)) or name in getattr(record, "LABELS", ()):
            continue
        bases, depths = zip(*_leaves(field.annotation), strict=True)
        shapes[name] = Shape(bases[0], frozenset(depths), field.is_required())
    return shapes


def nested_tables(instance: type[Record]) -> dict[str, str]:
    """Map a list of records within records, such as the items of customers, to the table of its owners."""
    owners = {name: shape.base for name, shape in shapes_of(instance).items() if shape.is_record}
    return {
        name: owner
        for owner, base in owners.items()
        for name, shape in shapes_of(base).items()
        if shape.is_record
    }
