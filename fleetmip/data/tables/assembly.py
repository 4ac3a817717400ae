"""Putting the tables of a book together as the document of an instance."""

from collections.abc import Collection
from typing import Any

from fleetmip.data.instance import Instance
from fleetmip.data.lines import Located
from fleetmip.data.plan_tables import SECONDS
from fleetmip.data.tables import matrices, names
from fleetmip.data.tables.contents import SETTINGS, SITES, site_tables, sort_out, tables_of
from fleetmip.data.tables.files import Book
from fleetmip.data.tables.records import (
    Heading,
    Reading,
    Table,
    find_heading,
    has_headings,
    require_unique_ids,
)
from fleetmip.data.tables.settings import UNREAD, settings
from fleetmip.data.tables.shapes import NUMBER, TEXT, Shape, nested_tables, shapes_of
from fleetmip.data.tables.sheet import Row, Sheet, text_of
from fleetmip.data.tables.unit_names import is_known
from fleetmip.data.tables.units import Quantity, Units
from fleetmip.support.errors import listing, quote, suggest
from fleetmip.support.schema import Record, faults_in

_MOST_COPIES = 20_000  # of an item
_MOST_VETTED = 10_000  # rows of a table that are validated one by one, and not only with the instance


class Assembly:
    """Puts tables together into the fields of an instance.

    `given` are fields that come from elsewhere, as plain data.
    """

    def __init__(self, kind: type[Instance], reading: Reading, given: dict[str, Any]) -> None:
        self._kind, self._reading, self._given, self._shapes = kind, reading, given, shapes_of(kind)
        self._document: dict[str, Any] = {}
        self._listed: list[Located] = []  # the sites, as the tables have them
        self._tried: set[str] = set()  # the tables that may be absent only because of another fault

    def document(self, book: Book) -> dict[str, Any]:
        sorted_out, shapes = sort_out(book, self._kind), self._shapes
        self._point_out_strays(book, {sheet for own in sorted_out.values() for sheet in own}, sorted_out)
        sheets = {
            name: [book[s]() for s in own] for name, own in sorted_out.items() if name not in self._given
        }
        reading = self._reading
        self._tried.update(
            sheets, site_tables(self._kind).values() if sheets.keys() & {SITES, "customers"} else ()
        )
        if SETTINGS in sheets:
            single = {name: shape for name, shape in shapes.items() if not shape.is_table}
            self._document = settings(sheets[SETTINGS][0], single, reading)
            self._vet_settings()
        has_depots = any(names.role_called(name) == "depot" for name in (*sheets, *self._given))
        for name in (name for name in (SITES, *shapes) if name in sheets):
            with reading.gathering():
                if name == SITES or name in site_tables(self._kind).values():
                    self._add_sites(sheets[name][0], name, has_depots or (name != SITES and SITES in sheets))
                elif shapes[name].is_record:
                    self._add_records(sheets[name][0], name)
        require_unique_ids(self._listed, reading)
        for name in site_tables(self._kind).values():
            self._take_the_only(name)
        for name, owner in nested_tables(self._kind).items():
            if name in sheets and owner in self._document | self._given:
                with reading.gathering():
                    self._add_nested(sheets[name][0], name, owner)
        if "distances" in sheets and "durations" in shapes.keys() - sheets.keys() - self._given.keys():
            sheets |= (
                {"durations": sheets["distances"]}
                if matrices.lists_durations(sheets["distances"][0], reading)
                else {}
            )
        for name in (name for name in sheets if name in shapes and not shapes[name].is_record):
            if not reading.faults or all(self.site_ids() or [""]):
                with reading.gathering():
                    self._add_matrices(sheets[name], name, sorted_out.get(name, [""])[0])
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

    def _add_sites(self, sheet: Sheet, name: str, has_depots: bool) -> None:
        """A table of one role may still hold others, if it has a column `type` that names roles.

        Without that column, and with no depot elsewhere, the depot is known by its name.
        """
        tables, reading = site_tables(self._kind), self._reading
        fields = {role: shapes_of(self._shapes[table].base) for role, table in tables.items()}
        every = {
            field: s._replace(is_required=field == "id")
            for own in fields.values()
            for field, s in own.items()
        }
        heading = find_heading(sheet, every | {"type": TEXT}, reading)
        is_typed = heading is not None and "type" in heading.columns and name == SITES
        is_typed = is_typed or self._names_roles(sheet, every | {"type": TEXT})
        depots = (
            []
            if is_typed or has_depots or name not in (SITES, "customers")
            else self._named_depots(sheet, heading)
        )
        if not (is_typed or depots) and (name != SITES or has_depots):
            self._add_records(sheet, "customers" if name == SITES else name)
            return
        if not (is_typed or depots) and heading is not None and "id" in heading.columns:
            found = listing(map(quote, filter(None, map(text_of, heading.row.cells))), 10)
            cause = (
                f"the column 'type' is missing; found {found}; "
                "--column HEADING=type names it, or call the depot Depot"
            )
            raise sheet.error(cause, heading.row)
        table = Table(sheet, every | ({} if depots else {"type": TEXT}), reading, keeps_details=True)
        for row in table.rows:
            text = text_of(table.cell(row, "type")) if is_typed else "depot" if row in depots else "customer"
            if (role := names.role_called(text)) is None or role not in tables:
                cause = f"this problem has no sites of the type {quote(text)}; {suggest(text, tables)}"
                table.refuse(cause, row, "type")
                self._listed.append(Located(table, row))
                self._listed[-1]["id"] = text_of(table.cell(row, "id"))
            else:
                self._listed.append(record := table.record(row, fields[role], role))
                self._document.setdefault(tables[role], []).append(record)
                self._vet(table, record, self._shapes[tables[role]].base)
        table.finish()

    def _named_depots(self, sheet: Sheet, heading: Heading | None) -> list[Row]:
        """A site that is called just that goes before one that only has the word in its name."""
        if heading is None or "id" not in heading.columns:
            return []
        named = [
            (row, text_of(row.at(heading.columns["id"][0])))
            for row in sheet.rows[sheet.rows.index(heading.row) + 1 :]
        ]
        exact = [row for row, name in named if len(name) > 1 and names.role_called(name) == "depot"]
        return exact or [row for row, name in named if names.is_depot_name(name)]

    def _vet(self, table: Table, record: Located, schema: type[Record]) -> None:
        """Note what is wrong with the values of a row whose cells could all be read."""
        if id(record.row) not in table.refused:
            owner = f" (id {quote(record['id'])})" if "id" in record else ""
            for steps, cause in faults_in(schema, record):
                place = record.place(
                    *(step for step in steps[:2] if isinstance(step, int) or step == steps[0])
                )
                self._reading.refuse(f"{place}{owner}: {cause}")

    def _vet_settings(self) -> None:
        values = self._document
        assert isinstance(values, Located)
        read = {
            name: value for name, value in values.items() if value is not UNREAD and name not in self._given
        }
        for steps, cause in faults_in(self._kind, read):
            if steps and steps[0] in read and steps[0] not in ("format", "problem"):
                self._reading.refuse(f"{values.place(steps[0])}: {cause}")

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
        is_stop = name in site_tables(self._kind).values()
        records = (table := Table(sheet, shapes, self._reading, keeps_details=is_stop)).records()
        for record in records if len(records) <= _MOST_VETTED else ():
            self._vet(table, record, self._shapes[name].base)
        require_unique_ids([] if self._shapes[name].is_site else records, self._reading)
        self._document.setdefault(name, []).extend(records)
        self._listed += records if self._shapes[name].is_site else []

    def _take_the_only(self, name: str) -> None:
        if not self._shapes[name].is_list and (records := self._document.pop(name, None)):
            if len(records) > 1:
                self._reading.refuse(
                    f"{records[1].place()}: is a second {name}, but this problem has only one"
                )
            self._document[name] = records[0]

    def _add_nested(self, sheet: Sheet, name: str, owner: str) -> None:
        """Each row names its owner, and may stand for several alike."""
        owners, key = (
            {site.get("id", ""): site for site in self._document.get(owner, [])},
            owner.removesuffix("s"),
        )
        own = shapes_of(shapes_of(self._shapes[owner].base)[name].base)
        table = Table(sheet, {key: TEXT, **own, "count": NUMBER._replace(is_required=False)}, self._reading)
        for record in table.records():
            if id(record.row) in table.refused:
                continue
            if (site := owners.get(wanted := record.pop(key))) is None:
                table.refuse(matrices.unknown_id(wanted, list(owners), key), record.row, key)
            elif (count := record.pop("count", 1.0)) not in range(_MOST_COPIES + 1):
                table.refuse(f"should be a whole number from 0 to {_MOST_COPIES:,}", record.row, "count")
            elif len(site.setdefault(name, [])) <= _MOST_COPIES:  # past that the instance is refused anyway
                site[name] += [record] * int(count)

    def _add_matrices(self, sheets: list[Sheet], name: str, title: str) -> None:
        """The unit may stand in the table, or end its title or the name of its file."""
        ids = self.site_ids()
        ids += [
            site["id"] for site in self._listed if self._reading.faults and site.get("id") not in (None, *ids)
        ]
        listed = [site.get("id", "") for site in self._listed] if len(self._listed) == len(ids) else ids
        read = [matrices.matrices(sheet, ids, listed, name, self._reading) for sheet in sheets]
        found = [matrix for own, _ in read for matrix in own]
        if len(found) > 1 and 3 not in self._shapes[name].depths:
            raise sheets[0].error(f"has several periods, but {name} has none")
        self._document[name] = found if 3 in self._shapes[name].depths else found[0]
        titles = (names.unit_of(text) for text in (title, sheets[0].label.rpartition(".")[0]))
        unit = read[0][1] or next(filter(is_known, titles), "")
        self._reading.quantities.append(Quantity(name, unit, name, [self._document], is_matrix=True))

    def _point_out_strays(self, book: Book, used: Collection[str], present: Collection[str]) -> None:
        absent = [name for name in tables_of(self._kind) if name not in present]
        for sheet in (sheet for sheet in book if sheet not in used):
            if meant := names.misspelling_of(sheet, absent, among_tables=True):
                self._reading.notes.append(f"{quote(sheet)} is not read; should it be named {meant}?")

    def _finish(self, book: Book) -> None:
        reading, fields = self._reading, self._document | self._given
        had_faults = bool(reading.faults)
        for name, shape in self._shapes.items():
            if not shape.is_required or name in fields:
                continue
            if not shape.is_table and had_faults:
                reading.refuse(f"{name}: is required; give it in a table named settings, or with --set")
            elif shape.is_table and not (had_faults and name in self._tried):
                is_site = name in site_tables(self._kind).values()
                role = f", nor a site of the type {name.removesuffix('s')!r}" * is_site
                reading.refuse(f"has no table named {name!r}{role}; found {listing(map(quote, book))}")
                had_faults = True
                self._tried.update(site_tables(self._kind).values())
        for heading in (heading for heading in reading.columns if heading not in reading.mapped):
            field = reading.columns[heading]
            reading.refuse(
                f"columns: no table has a heading {quote(heading)}"
                + f" and a field {quote(field)}" * bool(field)
            )
        units = Units(reading.quantities, self._shapes)
        with reading.gathering():
            units.require_reconcilable()
        reading.raise_faults()
        if (note := units.convert()) is not None:
            reading.notes.append(note)
        if reading.has_clock and "clock" in self._shapes:
            self._document.setdefault("clock", units.time_unit() if units.time_unit() in SECONDS else "min")
