"""What the user says about tables, and what the reader has to say in return."""

import shlex
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from pydantic import Field, StrictBool

from fleetmip.data.provenance import ColumnSource, Provenance
from fleetmip.data.tables.columns import Column
from fleetmip.data.tables.names import key_of
from fleetmip.data.tables.sheet import Sheet
from fleetmip.data.tables.values import DecimalMark
from fleetmip.support.errors import InputError, printable
from fleetmip.support.schema import Record

_MOST_FAULTS = 30


class TableHints(Record):
    """How tables are to be read, as a user gives it."""

    #: From a heading to its field, perhaps with a unit; to "" or None if the column is to be left out.
    columns: dict[str, str | None] = Field(default_factory=dict)
    #: The same, from the name of a sheet or a file to its table.
    sheets: dict[str, str | None] = Field(default_factory=dict)
    decimal: DecimalMark | None = None
    sanity_checks: StrictBool = True

    def table_keywords(self) -> dict[str, Any]:
        """The keywords that give these hints to `read`."""
        return {name: getattr(self, name) for name in TableHints.model_fields}


class SpareColumn(NamedTuple):
    place: str
    heading: str
    #: Empty for bare numbers in a table that lacks the demand.
    unit: str
    example: str


@dataclass
class Reading:
    """The state of one call of `read`."""

    hints: TableHints = field(default_factory=TableHints)
    #: The keys of `hints.columns` that a table has used.
    mapped: set[str] = field(default_factory=set)
    #: Whether the book states its `format`, as one that `convert` wrote does. Its headings are then exact.
    is_native: bool = False
    #: Whether it is native, but from a release that read every number as it stood, and checked none.
    is_verbatim: bool = False
    columns: list[Column] = field(default_factory=list)
    #: What was assumed and what is not used, each with whether it deserves a warning.
    notes: dict[str, bool] = field(default_factory=dict)
    unused: dict[str, bool] = field(default_factory=dict)
    #: The unused columns of numbers. Whether a default stands in for one is known only at the end.
    spare_columns: list[SpareColumn] = field(default_factory=list)
    #: By the `id` of a record and a field, the place of the setting or the override that filled it.
    filled_from: dict[tuple[Any, ...], str] = field(default_factory=dict)
    #: By table, the sheets that it came from.
    sources: dict[str, list[str]] = field(default_factory=dict)
    #: Faults are gathered over all tables, so that one run names them all.
    faults: list[str] = field(default_factory=list)
    #: Whether a fault has left values unread, so that the instance cannot be validated as a whole.
    is_incomplete: bool = False

    def refuse(self, fault: object, is_a_question: bool = False) -> None:
        """A question, such as whether a sheet holds the distances, leaves no value unread."""
        self.is_incomplete |= not is_a_question
        if str(fault) not in self.faults:
            self.faults.append(str(fault))
        if len(self.faults) > _MOST_FAULTS:
            raise InputError(_listed(self.faults[:_MOST_FAULTS]) + " and many more")

    @contextmanager
    def gathering(self) -> Iterator[None]:
        """Note an error that ends the reading of one table, and go on."""
        try:
            yield
        except InputError as error:
            if len(self.faults) > _MOST_FAULTS:
                raise
            self.refuse(error)

    def raise_faults(self) -> None:
        if self.faults:
            raise InputError(_listed(self.faults))

    def provenance(self, overrides: list[str]) -> Provenance:
        columns = [
            ColumnSource(
                own.table, name, "" if own.is_override else own.heading, ", ".join(map(_spelt, own.stated))
            )
            for own in self.columns
            for name in own.fields
        ]
        sources = {name: list(filter(None, labels)) for name, labels in self.sources.items()}
        return Provenance(sources, columns, overrides, list(self.notes), list(self.unused))

    def note(self, sheet: Sheet | None, *notes: str, warns: bool = True) -> None:
        self.notes |= {_labelled(sheet, note): warns for note in notes}

    def leave_unused(self, sheet: Sheet | None, what: str, warns: bool = True) -> None:
        self.unused[_labelled(sheet, what)] = warns


def hint_for(name: str, hints: Mapping[str, str | None], others: Collection[str]) -> str | None:
    """The key under which the user's hints speak of this heading or sheet, which is one of `others`.

    A key may differ in letter case and spacing, and lack a unit in brackets, unless it is another's name.
    """
    if name in hints or not hints:
        return name if hints else None
    taken = set(map(_plain, others))
    for given in (given for given in hints if key_of(name) and key_of(given) == key_of(name)):
        if _plain(given) == _plain(name) or (_plain(given) not in taken and "(" not in given):
            return given
    return None


def flag(option: str, name: str, value: str = "") -> str:
    """A flag as it can be pasted into a shell, such as --sheet 'Van list=vehicles'."""
    return f"--{option} {shlex.quote(printable(' '.join(f'{name[:200]}={value}'.split())))}"


def _spelt(unit: str) -> str:
    """Units are read in lower case, in which one of them looks wrong."""
    return unit.replace("kw", "kW")


def _plain(text: str) -> str:
    return "".join(text.casefold().split())


def _labelled(sheet: Sheet | None, text: str) -> str:
    return f"{sheet.label}: {text}" if sheet is not None and sheet.label else text


def _listed(faults: list[str]) -> str:
    return "; ".join(faults) if len(faults) < 3 else "\n  ".join(["these need mending:", *faults])
