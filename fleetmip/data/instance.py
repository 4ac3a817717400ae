"""What the instances of all problems have in common."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, PrivateAttr

from fleetmip.data.documents import Document
from fleetmip.data.provenance import Provenance
from fleetmip.data.stated_value import StatedValue
from fleetmip.support.errors import MAX_NAME_LENGTH
from fleetmip.support.html import table_of_values
from fleetmip.support.schema import Record, validate

Id = Annotated[str, Field(min_length=1, max_length=MAX_NAME_LENGTH)]


class Instance(Record):
    """The data of one problem. Instances are immutable; `replace` gives a changed copy."""

    format: Literal[1] = 1
    problem: str
    name: Annotated[str, Field(max_length=1000)] = ""

    #: Groups of fields that state one quantity in different ways: setting one unsets the others.
    _ALTERNATIVES: ClassVar[tuple[frozenset[str], ...]] = ()

    #: The fields that only label the numbers. They do not count when two instances are compared.
    LABELS: ClassVar[frozenset[str]] = frozenset()

    _stated_value: StatedValue | None = PrivateAttr(default=None)
    #: Where `read` found its fields, and what it assumed.
    _provenance: Provenance | None = PrivateAttr(default=None)

    @classmethod
    def from_dict(
        cls, document: Document, overrides: Mapping[str, Any] | None = None, source: object = "instance"
    ) -> Self:
        """Validate the fields of an instance file; errors begin with `source`."""
        overrides = overrides or {}
        replaced = {name for group in cls._ALTERNATIVES if group & overrides.keys() for name in group}
        fields = {name: value for name, value in document.items() if name not in replaced}
        if overrides:
            source = f"{source} with {', '.join(overrides)} set"
        return validate(cls, {**fields, **overrides}, source)

    @classmethod
    def _after_conversion(cls, fields: Mapping[str, Any], factors: Mapping[str, float]) -> None:
        """Convert the records in place where a dimension does not say it all. `factors` are by field."""

    @property
    def objective_origin(self) -> float:
        """What the origin of the clock adds to the objective of every plan. It does not count in the gap."""
        return 0.0

    @property
    def extensions(self) -> dict[str, str]:
        """What it adds to its paper's problem that a heuristic may not honour, each with a phrase."""
        return {}

    def doubts(self, settings: Collection[str], is_foreign: bool) -> list[str]:
        """What whoever reads it should be told, unless they have set these fields themselves.

        A foreign format implies some fields, where ours states them.
        """
        return []

    def replace(self, /, **fields: Any) -> Self:
        """A copy with some top-level fields changed, validated again."""
        return self.from_dict(self.to_dict(), fields, self.name or "instance")

    def to_dict(self) -> Document:
        """The instance as it stands in a JSON file."""
        return self.model_dump(mode="json", exclude_none=True, by_alias=True)

    def _repr_html_(self) -> str:
        """A notebook shows the single values, and how many entries each list has."""
        values: dict[str, object] = {}
        for name in type(self).model_fields:
            if isinstance(value := getattr(self, name), tuple | list):
                values[name] = (
                    f"{len(value):,} {'entry' if len(value) == 1 else 'entries'}" if value else None
                )
            elif name not in ("format", "name", "problem", *self.LABELS):
                values[name] = getattr(value, "id", value)
        return table_of_values(f"{self.problem}: {self.name}".removesuffix(": "), values)

    def __eq__(self, other: object) -> bool:
        # Only the fields count: the arrays that instances cache cannot be compared with ==.
        fields = type(self).model_fields.keys() - self.LABELS
        return type(other) is type(self) and all(getattr(self, f) == getattr(other, f) for f in fields)

    def __hash__(self) -> int:
        return hash((self.problem, self.name))


@dataclass(frozen=True)
class Reader:
    """A foreign file format: how to tell it by its content, and how to turn it into a document."""

    name: str
    recognises: Callable[[str], bool]
    parse: Callable[[str, object], Document]
    #: For a format of several files, a pattern for the name of the one to read when given their folder.
    main_file: str | None = None
