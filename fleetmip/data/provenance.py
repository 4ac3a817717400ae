"""Where the fields of an instance came from. It is kept beside the instance, and never saved."""

from typing import NamedTuple


class ColumnSource(NamedTuple):
    #: The table that was read. `sites` and `settings` give fields to several tables.
    table: str
    field: str
    #: Empty for an override.
    heading: str
    #: The unit as it was written.
    unit: str


class Provenance(NamedTuple):
    #: By table, the sheets or files that it came from.
    sources: dict[str, list[str]]
    columns: list[ColumnSource]
    #: The fields that were set from outside the source.
    overrides: list[str]
    assumed: list[str]
    unused: list[str]
