"""Putting the tables of a book together as the document of an instance."""

from collections.abc import Collection
from typing import Any

from fleetmip.data.instance import Instance
from fleetmip.data.lines import Located
from fleetmip.data.tables import matrices, names
from fleetmip.data.tables.contents import SETTINGS, SITES, site_tables, sort_out, tables_of
from fleetmip.data.tables.files import Book
from fleetmip.data.tables.records import Reading, Table, find_heading, has_headings, require_unique_ids
from fleetmip.data.tables.settings import settings
from fleetmip.data.tables.shapes import NUMBER, TEXT, Shape, nested_tables, shapes_of
from fleetmip.data.tables.sheet import Sheet, text_of
from fleetmip.data.tables.values import TIME_FIELDS
from fleetmip.support.errors import InputError, listing, quote, suggest

_MOST_COPIES = 20_000  # of an item
_MEASURED_ALIKE = (
    {"demand", "capacity"},
    TIME_FIELDS,
    {"x", "y"},
    {"length", "width", "range", "floor_width", "floor_length"},
)
_SAME_UNITS = {
    "minutes": "min",
    "mins": "min",
    "hh:mm": "min",
    "hours": "h",
    "hr": "h",
    "hrs": "h",
    "sec": "s",
}


class Assembly:
    """Puts tables together into the fields of an instance.

    `given` are fields that come from elsewhere, as plain data.
    """

    def __init__(self, kind: type[Instance], reading: Reading, given: dict[str, Any]) -> None:
        self._kind, self._reading, self._given, self._shapes = kind, reading, given, shapes_of(kind)
        self._document: dict[str, Any] = {}
        self._listed: list[Located] = []  # the sites, as the tables have them

    def document(self, book: Book) -> dict[str, Any]:
        sorted_out, shapes = sort_out(book, self._kind), self._shapes
        self._point_out_strays(book, {sheet for own in sorted_out.values() for sheet in own}, sorted_out)
        sheets = {
            name: [book[s]() for s in own] for name, own in sorted_out.items() if name not in self._given
        }
        if SETTINGS in sheets:
            single = {name: shape for name, shape in shapes.items() if not shape.is_table}
            self._document = settings(sheets[SETTINGS][0], single, self._reading)
        for name in (name for name in (SITES, *shapes) if name in sheets):
            if name == SITES or name in site_tables(self._kind).values():
                self._add_sites(sheets[name][0], name)
            elif shapes[name].is_record:
                self._add_records(sheets[name][0], name)
        require_unique_ids(self._listed)
        for name in site_tables(self._kind).values():
            self._take_the_only(name)
        for name, owner in nested_tables(self._kind).items():
            if name in sheets:
                self._add_nested(sheets[name][0], name, owner)
        for name in (name for name in sheets if name in shapes and not shapes[name].is_record):
            self._add_matrices(sheets[name], name)
        self._finish(book)
        return self._document

    def site_ids(self) -> list[str]:
        """The ids of the sites in the order of the instance: depots, customers, stations."""
        fields, ids = self._document | self._given, []
        for name in (name for name, shape in self._shapes.items() if shape.is_site):
            own = fields.get(name) or []
            sites = own if isinstance(own, list | tuple) else [own]
            ids += [text_of(site.get("id", "")) for site in sites if isinstance(site, dict)]
        return ids

    def _add_sites(self, sheet: Sheet, name: str) -> None:
        """A table of one role may still hold others, if it has a column `type` that names roles."""
        tables = site_tables(self._kind)
        fields = {role: shapes_of(self._shapes[table].base) for role, table in tables.items()}
        every = {
            field: s._replace(is_required=field == "id")
            for own in fields.values()
            for field, s in own.items()
        }
        every["type"] = TEXT
        if name != SITES and not self._names_roles(sheet, every):
            self._add_records(sheet, name)
            return
        table = Table(sheet, every, self._reading)
        for row in table.rows:
            text = text_of(table.cell(row, "type"))
            if (role := names.role_called(text)) is None or role not in tables:
                table.refuse(
                    f"this problem has no sites of the type {quote(text)}; {suggest(text, tables)}",
                    row,
                    "type",
                )
            else:
                self._listed.append(table.record(row, fields[role], role))
                self._document.setdefault(tables[role], []).append(self._listed[-1])
        table.finish()

    def _names_roles(self, sheet: Sheet, shapes: dict[str, Shape]) -> bool:
        heading = find_heading(sheet, shapes, self._reading)
        if heading is None or "type" not in heading.columns:
            return False
        return "customer" in {
            names.role_called(text_of(row.at(heading.columns["type"][0]))) for row in sheet.rows
        }

    def _add_records(self, sheet: Sheet, name: str) -> None:
        shapes = shapes_of(self._shapes[name].base)
        if "flow" in shapes and not has_headings(
            sheet, {end: shapes[end] for end in list(shapes)[:2]}, self._reading
        ):
            self._document[name] = matrices.flows(sheet, self.site_ids(), list(shapes), self._reading)
            return
        records = Table(sheet, shapes, self._reading).records()
        require_unique_ids(records)
        self._document.setdefault(name, []).extend(records)
        self._listed += records if self._shapes[name].is_site else []

    def _take_the_only(self, name: str) -> None:
        if not self._shapes[name].is_list and (records := self._document.pop(name, None)):
            if len(records) > 1:
                raise InputError(f"{records[1].place()}: is a second {name}, but this problem has only one")
            self._document[name] = records[0]

    def _add_nested(self, sheet: Sheet, name: str, owner: str) -> None:
        """Each row names its owner, and may stand for several alike."""
        owners, key = {site["id"]: site for site in self._document.get(owner, [])}, owner.removesuffix("s")
        own = shapes_of(shapes_of(self._shapes[owner].base)[name].base)
        table = Table(sheet, {key: TEXT, **own, "count": NUMBER._replace(is_required=False)}, self._reading)
        for record in table.records():
            if (site := owners.get(wanted := record.pop(key))) is None:
                table.refuse(matrices.unknown_id(wanted, list(owners), key), record.row, key)
            elif (count := record.pop("count", 1.0)) not in range(_MOST_COPIES + 1):
                table.refuse(f"should be a whole number from 0 to {_MOST_COPIES:,}", record.row, "count")
            elif len(site.setdefault(name, [])) <= _MOST_COPIES:  # past that the instance is refused anyway
                site[name] += [record] * int(count)
        table.finish()

    def _add_matrices(self, sheets: list[Sheet], name: str) -> None:
        ids = self.site_ids()
        listed = [site["id"] for site in self._listed] if len(self._listed) == len(ids) else ids
        found = [
            m.tolist() for sheet in sheets for m in matrices.matrices(sheet, ids, listed, name, self._reading)
        ]
        if len(found) > 1 and 3 not in self._shapes[name].depths:
            raise sheets[0].error(f"has several periods, but {name} has none")
        self._document[name] = found if 3 in self._shapes[name].depths else found[0]

    def _point_out_strays(self, book: Book, used: Collection[str], present: Collection[str]) -> None:
        absent = [name for name in tables_of(self._kind) if name not in present]
        for sheet in (sheet for sheet in book if sheet not in used):
            if meant := names.misspelling_of(sheet, absent, among_tables=True):
                self._reading.notes.append(f"{quote(sheet)} is not read; should it be named {meant}?")

    def _finish(self, book: Book) -> None:
        reading = self._reading
        for name, shape in self._shapes.items():
            if shape.is_table and shape.is_required and name not in self._document | self._given:
                role = f", nor a site of the type {name.removesuffix('s')!r}" * (
                    name in site_tables(self._kind).values()
                )
                raise InputError(f"has no table named {name!r}{role}; found {listing(map(quote, book))}")
        for heading in (heading for heading in reading.columns if heading not in reading.mapped):
            field = reading.columns[heading]
            raise InputError(
                f"columns: no table has a heading {quote(heading)}"
                + f" and a field {quote(field)}" * bool(field)
            )
        for fields in _MEASURED_ALIKE:
            units = {
                name: _SAME_UNITS.get(unit, unit) for name, unit in reading.units.items() if name in fields
            }
            if len(set(units.values())) > 1:
                stated = ", ".join(f"{name} in {quote(unit)}" for name, unit in units.items())
                reading.notes.append(f"units are not converted, but these differ: {stated}")
