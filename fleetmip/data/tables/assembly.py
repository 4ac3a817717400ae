"""Putting the tables of a book together as the fields of an instance."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

from fleetmip.data.instance import Instance
from fleetmip.data.tables import leftovers, matrices, setting_tables, settings
from fleetmip.data.tables.assignment import Assignment
from fleetmip.data.tables.completion import Completion
from fleetmip.data.tables.contents import (
    FLEET,
    SETTINGS,
    SITES,
    TRAFFIC,
    marking_tables,
    site_tables,
    tables_of,
)
from fleetmip.data.tables.joins import Joins
from fleetmip.data.tables.labels import Labels, end_columns
from fleetmip.data.tables.matching import has_headings
from fleetmip.data.tables.reading import Reading
from fleetmip.data.tables.records import Table, require_unique_ids
from fleetmip.data.tables.shapes import TEXT, Shape, nested_tables, shapes_of
from fleetmip.data.tables.sheet import Book, Sheet
from fleetmip.data.tables.sites import Sites, has_coordinates
from fleetmip.support.errors import quote


class Assembly:
    """Reads a book into `completion.document`: the settings, the sites, and then all that names sites."""

    def __init__(self, kind: type[Instance], book: Book, completion: Completion, reading: Reading) -> None:
        self._kind, self._book, self._completion, self._reading = kind, book, completion, reading
        self._shapes, self._document = shapes_of(kind), completion.document
        self._assignment = Assignment(kind, book, completion, reading)
        self._joins = Joins(kind, completion, reading)
        self._sites = Sites(kind, completion, self._joins, reading)
        self._read: set[str] = set()

    def read(self) -> None:
        assignment, reading = self._assignment, self._reading
        of_sites = [SITES, *(name for name, shape in self._shapes.items() if shape.is_site)]
        self._recognise_native()
        assignment.find_sites_and_settings()
        self._read_tables([SETTINGS])
        assignment.find_further_settings()
        reading.sources |= {name: reading.sources.get(name, []) for name in assignment.sheets}
        self._read_tables([SETTINGS, *of_sites])
        self._find_nodes()
        self._sites.find_depot(filter(None, map(assignment.loaded, self._book)))
        assignment.settle_the_rest()
        self._read_tables([SETTINGS, *of_sites, *marking_tables(self._kind)])
        require_unique_ids(self._sites.listed, reading)
        self._sites.keep_the_only()
        self._read_tables(tables_of(self._kind))
        for heading, field in reading.hints.columns.items():
            if heading not in reading.mapped:
                reading.refuse(
                    f"columns: no table has a heading {quote(heading)}"
                    + f" and a field {quote(field)}" * bool(field)
                )
        tried = set(assignment.sheets)
        if tried & {SITES, "customers"}:
            tried.update(site_tables(self._kind).values())
        self._completion.finish(tried if reading.faults else (), ", ".join(map(quote, self._book)))

    def _recognise_native(self) -> None:
        for title in self._assignment.sheets.get(SETTINGS, ()):
            named = {entry.name for entry in settings.entries(self._book[title](), self._shapes)}
            if {"format", "problem"} <= named:
                self._reading.is_native = True
                self._reading.is_verbatim = settings.SANITY_CHECKS not in named

    def _find_nodes(self) -> None:
        """A network without a table of nodes has those that its roads join."""
        if "nodes" in self._shapes and "nodes" not in (*self._assignment.sheets, *self._completion.fields):
            self._read_tables(["edges"])
            ends = [
                edge[end] for edge in self._document.get("edges", ()) for end in ("from", "to") if end in edge
            ]
            if ends:
                self._reading.note(None, "there is no table of nodes, so they are the ends of the edges")
                self._sites.add_by_name("nodes", dict.fromkeys(ends))

    def _read_tables(self, tables: Iterable[str]) -> None:
        """Read those sheets of these tables that have not been read yet."""
        for name in tables:
            titles = [title for title in self._assignment.sheets.get(name, ()) if title not in self._read]
            if len(titles) > 1 and (name == SITES or self._shapes.get(name, TEXT).is_site):
                titles.sort(
                    key=self._lacks_coordinates
                )  # the others are joined to that which places the sites
            for title in titles:
                self._read.add(title)
                self._reading.sources.setdefault(name, []).append(self._book[title].label)
                with self._reading.gathering():
                    self._add(name, title)

    def _lacks_coordinates(self, title: str) -> bool:
        return (sheet := self._assignment.loaded(title)) is None or not has_coordinates(sheet, self._reading)

    def _add(self, name: str, title: str) -> None:
        kind, completion, reading = self._kind, self._completion, self._reading
        sheet, titles, shape = (
            self._book[title](),
            self._assignment.titles_of(title),
            self._shapes.get(name, TEXT),
        )
        if name == SETTINGS or (name == FLEET and leftovers.lists_settings(sheet, kind, reading)):
            settings.read_settings(
                sheet, settings.setting_shapes(kind), self._document, completion.overridden, reading
            )
            if isinstance(self._document.get(settings.DEPOT), str):
                named = self._document.pop(settings.DEPOT)
                completion.depot = completion.depot or named
        elif name in marking_tables(kind):
            self._joins.mark(sheet, *marking_tables(kind)[name])
        elif name in nested_tables(kind):
            if nested_tables(kind)[name] in self._document:
                self._joins.add_items(sheet, name, titles)
            else:
                self._assignment.leave_unused(
                    title, f"is not used, since no sheet gives the {nested_tables(kind)[name]}"
                )
        elif name == SITES or shape.is_site:
            self._sites.add(sheet, name, titles)
        elif name == FLEET and site_tables(kind):
            setting_tables.add_fleet(sheet, titles, kind, completion, reading)
        elif name == TRAFFIC and not shape.is_table:
            setting_tables.add_traffic(sheet, titles, kind, completion, reading)
        elif shape.is_record:
            self._add_records(sheet, name, titles)
        elif not reading.is_incomplete or all(site.get("id") for site in completion.sites() or [{}]):
            self._add_matrices(sheet, name, titles)

    def _add_records(self, sheet: Sheet, name: str, titles: list[str]) -> None:
        """Roads and trips name their two ends, and trips may also come as a matrix."""
        schema, reading, sites = self._shapes[name].base, self._reading, self._completion.sites()
        shapes, labels = shapes_of(schema), Labels.used_in(sheet, sites)
        ends = {
            end: shape
            for end, shape in shapes.items()
            if "nodes" in self._shapes and end != "id" and shape == TEXT
        }
        if "flow" in shapes and not matrices.is_a_list(sheet, labels, ends, reading):
            records = matrices.flows(sheet, labels, name, shapes, reading)
        else:
            forced = (
                {}
                if has_headings(sheet, ends, reading)
                else dict(zip(end_columns(sheet, labels), ends, strict=False))
            )
            records = (table := Table(name, sheet, shapes, reading, forced=forced, titles=titles)).records()
            if forced:
                reading.note(
                    sheet,
                    f"taking {' and '.join(quote(table.match.text(end)) for end in ends)} for the two ends",
                )
            for record in records:
                self._completion.vet_later(table, record, schema)
            require_unique_ids(records, reading)
        ids = {label: site.get("id") for label, site in zip(labels.labels, sites, strict=True)}
        for record in records if len(ids) == len(sites) else ():
            for end in ends.keys() & record.keys():
                record[end] = ids.get(labels.spelt(record[end]), record[end])
        self._document.setdefault(name, []).extend(records)

    def _add_matrices(self, sheet: Sheet, name: str, titles: list[str]) -> None:
        """A list of pairs may give the driving times beside the distances."""
        reading, listed, sites = self._reading, self._sites.listed, self._completion.sites()
        known = set(map(id, sites))  # a site that was refused still has its row in the matrix
        sites += [site for site in listed if reading.faults and site.get("id") and id(site) not in known]
        order = [site.get("id", "") for site in (listed if len(listed) == len(sites) else sites)]
        shapes = {name: self._shapes[name]} | self._absent_matrices()
        for field, read in matrices.matrices(
            sheet, Labels.used_in(sheet, sites), order, shapes, titles, reading
        ).items():
            if len(read.values) > 1 and 3 not in shapes[field].depths:
                raise sheet.error(f"has several periods, but {field} has none")
            self._document.places[field] = sheet.label
            reading.sources.setdefault(field, [sheet.label])
            read.column.records = [{field: read.values}]
            reading.columns.append(read.column)
            self._completion.after_conversion.append(
                partial(self._take_matrices, field, read.column.records[0])
            )

    def _absent_matrices(self) -> dict[str, Shape]:
        present = self._assignment.sheets.keys() | self._completion.given_tables
        return {
            name: s
            for name, s in self._shapes.items()
            if s.is_number and max(s.depths) == 2 and name not in present
        }

    def _take_matrices(self, field: str, holder: Mapping[str, Any]) -> None:
        if 3 in self._shapes[field].depths:
            self._document.setdefault(field, []).extend(holder[field])
        else:
            self._document[field] = holder[field][0]
