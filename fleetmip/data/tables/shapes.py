"""The tables and settings of a problem, as its instance's fields imply them."""

from collections.abc import Iterator, Mapping
from functools import cache
from typing import Annotated, Any, Literal, NamedTuple, get_args, get_origin

from fleetmip.data.dimensions import (
    DISTANCE,
    DURATION,
    ENERGY,
    LOAD,
    PURE_NUMBER,
    SPEED,
    TIME_OF_DAY,
    Dimension,
    IfAbsent,
)
from fleetmip.data.sites import Site
from fleetmip.support.schema import Record, field_names


class Shape(NamedTuple):
    """What a field holds: a number, truth, text, one of some words, or a record; and how deep in lists."""

    base: Any
    depths: frozenset[int]
    is_required: bool
    #: What a number measures. It is None if the field does not declare that.
    dimension: Dimension | None = None
    #: What follows if the field is not given, where that shapes the plan.
    if_absent: str = ""

    @property
    def optional(self) -> "Shape":
        return self._replace(is_required=False)

    @property
    def powers(self) -> dict[str, int]:
        return {} if self.dimension is None else self.dimension.powers

    @property
    def is_time_of_day(self) -> bool:
        return self.dimension is not None and self.dimension.is_time_of_day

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
COUNT = {"count": NUMBER.optional._replace(dimension=PURE_NUMBER)}
#: One cell may hold both ends of a time window.
WINDOW, ENDS = "window", ("earliest", "latest")

#: For the fields of a registered problem that declare no dimension, but have a name that implies one.
_USUAL_DIMENSIONS = {
    name: dimension
    for dimension, names in (
        (DISTANCE, "x y distances length range"),
        (DURATION, "service max_duration durations travel_times"),
        (TIME_OF_DAY, "earliest latest start_time period_ends"),
        (LOAD, "demand capacity"),
        (ENERGY, "battery"),
        (SPEED, "speed"),
        (Dimension(money=1, time=-1), "early_cost late_cost"),
        (Dimension(money=1, distance=-1), "distance_cost"),
        (Dimension(money=1, energy=-1), "energy_price"),
        (Dimension(time=1, energy=-1), "charge_time"),
        (Dimension(fuel=1, distance=-1), "empty_rate full_rate"),
        (Dimension(fuel=1, distance=-1, load=-1), "load_rate"),
    )
    for name in names.split()
}


def with_window(shapes: Mapping[str, Shape]) -> dict[str, Shape]:
    window = {WINDOW: TEXT._replace(is_required=False, dimension=TIME_OF_DAY)} if "latest" in shapes else {}
    return {**shapes, **window}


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
        dimension = next((mark for mark in field.metadata if isinstance(mark, Dimension)), None)
        if dimension is None and bases[0] in (int, float):
            dimension = _USUAL_DIMENSIONS.get(name)
        if_absent = next((mark.consequence for mark in field.metadata if isinstance(mark, IfAbsent)), "")
        shapes[name] = Shape(bases[0], frozenset(depths), field.is_required(), dimension, if_absent)
    return shapes


@cache
def site_shapes(instance: type[Record]) -> dict[str, Shape]:
    """The fields of all kinds of site, of which only the id is required."""
    kinds = [shapes_of(shape.base) for shape in shapes_of(instance).values() if shape.is_site]
    return {name: shape._replace(is_required=name == "id") for own in kinds for name, shape in own.items()}


def nested_tables(instance: type[Record]) -> dict[str, str]:
    """Map a list of records within records, such as the items of customers, to the table of its owners."""
    owners = {name: shape.base for name, shape in shapes_of(instance).items() if shape.is_record}
    return {
        name: owner
        for owner, base in owners.items()
        for name, shape in shapes_of(base).items()
        if shape.is_record
    }


def item_shapes(instance: type[Record], name: str) -> dict[str, Shape]:
    """The fields of one of the `nested_tables`."""
    owner = shapes_of(instance)[nested_tables(instance)[name]]
    return shapes_of(shapes_of(owner.base)[name].base)


def shared_fields(instance: type[Record]) -> dict[str, tuple[str, Shape]]:
    """The columns for which one setting may give the value of every row, each with its table.

    They are the numbers of the vehicles, the depot's hours, and the optional times and costs of the sites.
    """
    own = shapes_of(instance)
    shared: dict[str, tuple[str, Shape]] = {}
    tables = [name for name, shape in own.items() if shape.is_record]
    for table in sorted(tables, key=lambda name: name != "vehicles"):
        for name, shape in shapes_of(own[table].base).items():
            is_usual = not shape.is_required and bool(shape.powers.keys() & {"time", "money", "emission"})
            if shape.is_number and name not in own and (table == "vehicles" or is_usual):
                shared.setdefault(name, (table, shape.optional))
    return shared


def records_in(table: Any) -> list[dict[str, Any]]:
    """The records of a table, which may be a single one."""
    return [own for own in (table if isinstance(table, list | tuple) else [table]) if isinstance(own, dict)]


def sites_in(instance: type[Record], fields: Mapping[str, Any]) -> list[Mapping[str, Any]]:
    """The sites among an instance's fields, in its order: depots, customers, stations."""
    tables = (name for name, shape in shapes_of(instance).items() if shape.is_site)
    return [site for name in tables for site in records_in(fields.get(name))]
