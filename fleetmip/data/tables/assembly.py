"""Putting the tables of a book together as the fields of an instance, with every sheet accounted for."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from fleetmip.data.instance import Instance
from fleetmip.data.tables import leftovers, matrices, names, setting_tables, settings
from fleetmip.data.tables.completion import Completion
from fleetmip.data.tables.contents import (
    FLEET,
    SETTINGS,
    SITES,
    TRAFFIC,
    marking_tables,
    site_tables,
    sort_out,
    tables_of,
)
from fleetmip.data.tables.files import NOT_A_TABLE
from fleetmip.data.tables.headings import has_headings
from fleetmip.data.tables.labels import Labels
from fleetmip.data.tables.reading import Reading, flag, hint_for
from fleetmip.data.tables.records import Table, require_unique_ids
from fleetmip.data.tables.shapes import TEXT, nested_tables, shapes_of
from fleetmip.data.tables.sheet import Book, Sheet
from fleetmip.data.tables.sites import Sites, has_coordinates
from fleetmip.data.units import stated_in
from fleetmip.support.errors import InputError, quote, suggest

_OTHER_SPREADSHEETS = (".xls", ".xlsm", ".xlsb", ".ods", ".numbers")


class Assembly:
    """Reads a book into `completion.document`, table by table."""

    def __init__(self, kind: type[Instance], book: Book, completion: Completion, reading: Reading) -> None:
        self._kind, self._book, self._completion, self._reading = kind, book, completion, reading
        self._shapes, self._document = shapes_of(kind), completion.document
        self._sites = Sites(kind, self._document, reading, completion.vet_later)
        self._sheets = sort_out(book, kind, reading.hints.sheets)
        #: The sheets that are read, or have been accounted for.
        self._done: set[str] = set()

    def read(self) -> None:
        reading, completion = self._reading, self._completion
        self._check_hints()
        self._set_aside_overridden()
        self._find_required()
        reading.sources |= {name: [] for name in self._sheets}
        self._recognise_native()
        self._read_tables([SETTINGS, SITES, *(name for name, shape in self._shapes.items() if shape.is_site)])
        self._question_leftovers()
        self._read_tables([SETTINGS, *site_tables(self._kind).values(), *marking_tables(self._kind)])
        self._read_tables([name for name, shape in self._shapes.items() if shape.is_site])
        require_unique_ids(self._sites.listed, reading)
        self._sites.keep_the_only()
        self._read_tables(tables_of(self._kind))
        for heading in (heading for heading in reading.hints.columns if heading not in reading.mapped):
            field = reading.hints.columns[heading]
            reading.refuse(
                f"columns: no table has a heading {quote(heading)}"
                + f" and a field {quote(field)}" * bool(field)
            )
        tried = {
            *self._sheets,
            *(site_tables(self._kind).values() if self._sheets.keys() & {SITES, "customers"} else ()),
        }
        completion.finish(
            self._sites.afterwards, tried if reading.faults else (), ", ".join(map(quote, self._book))
        )

    def _spare_sheets(self) -> list[str]:
        taken = self._done.union(*self._sheets.values())
        return [title for title in self._book if title not in taken]

    def _check_hints(self) -> None:
        hints, book = self._reading.hints.sheets, self._book
        used = {title: hint_for(title, hints) for title in book}
        for name in (name for name in hints if name not in used.values()):
            self._reading.refuse(f"sheets: there is no sheet or file {quote(name)}; {suggest(name, book)}")
        for title in (title for title, given in used.items() if given is not None and not hints[given]):
            self._leave_unused(title, "is left out, as asked", warns=False)

    def _set_aside_overridden(self) -> None:
        for name in list(self._sheets):
            if name in self._completion.given_tables:
                for title in self._sheets.pop(name):
                    self._leave_unused(title, f"is not used, since {name} is set", warns=False)

    def _leave_unused(self, title: str, why: str, warns: bool = True) -> None:
        self._done.add(title)
        self._reading.leave_unused(None, f"{self._book[title].label or quote(title)} {why}", warns)

    def _loaded(self, title: str) -> Sheet | None:
        """A sheet that no table needs may have any fault."""
        try:
            return None if self._book[title].set_aside == NOT_A_TABLE else self._book[title]()
        except InputError:
            return None

    def _find_required(self) -> None:
        """A table that the problem cannot do without is the one spare sheet that has its headings."""
        needed = [name for name, shape in self._shapes.items() if shape.is_required and shape.is_record]
        roles = site_tables(self._kind)
        needed = [name for name in needed if name not in roles.values()]
        present = self._sheets.keys() | self._completion.given_tables
        if roles and not present & {SITES, roles["customer"]}:
            needed.insert(0, SITES)
        for name in (name for name in needed if name not in present):
            spare = {
                own: sheet
                for own in self._spare_sheets()
                if not self._book[own].set_aside and (sheet := self._loaded(own))
            }
            fitting = [
                own for own, sheet in spare.items() if leftovers.suits(sheet, name, self._kind, self._reading)
            ]
            if name == SITES:  # beside a matrix the sites need no coordinates
                fitting = [own for own in fitting if names.role_hinted(own) in (None, "customer")] or fitting
                fitting = (
                    fitting or [own for own in self._spare_sheets() if not self._book[own].set_aside][:1]
                )
            elif not fitting and self._shapes[name].is_site:
                fitting = [
                    own
                    for own, sheet in spare.items()
                    if has_headings(sheet, shapes_of(self._shapes[name].base), self._reading)
                ]
                most = max((len(spare[own].rows) for own in fitting), default=0)
                fitting = [own for own in fitting if len(spare[own].rows) == most]  # others list some of them
            if len(fitting) > 1:
                how = f"give {' or '.join(flag('sheet', own, name) for own in fitting)}"
                self._reading.refuse(f"{' and '.join(map(quote, fitting))} could each be the {name}; {how}")
            if fitting:
                self._sheets[name] = fitting[:1]
                if len(spare) > 1 or name != SITES:
                    self._reading.note(None, f"{self._book[fitting[0]].label} is taken for the {name}")

    def _recognise_native(self) -> None:
        for title in self._sheets.get(SETTINGS, ()):
            named = {entry.name for entry in settings.entries(self._book[title](), self._shapes)}
            self._reading.is_native |= {"format", "problem"} <= named
            self._reading.is_verbatim = self._reading.is_native and settings.SANITY_CHECKS not in named

    def _question_leftovers(self) -> None:
        """Refuse a spare sheet for which a default would stand in. It is read all the same, for its faults."""
        completion, reading = self._completion, self._reading
        for title in self._spare_sheets():
            source, sheet = self._book[title], self._loaded(title)
            present = self._sheets.keys() | completion.given_tables
            if (
                sheet is not None
                and "distances" in self._sheets
                and (own := self._loaded(self._sheets["distances"][0]))
            ):
                present |= (
                    {"durations"}
                    if "duration"
                    in (
                        matrices.list_shapes(own, Labels.used_in(own, completion.sites()), reading, None)
                        or ()
                    )
                    else set()
                )
            table = sheet and leftovers.likely_table(
                title, sheet, self._kind, completion.fields, present, completion.sites(), reading
            )
            if sheet is None and not source.set_aside:
                table = next(
                    (
                        name
                        for name in names.tables_hinted(title, tables_of(self._kind))
                        if name not in present
                    ),
                    None,
                )
            meant = names.misspelling_of(title, tables_of(self._kind), among_tables=True)
            query = f"; should it be named {meant}?" if meant and meant not in present else ""
            if not table:
                why = f"is not read, being {source.set_aside}" if source.set_aside else "is not used"
                is_silent = source.set_aside == NOT_A_TABLE and not title.lower().endswith(
                    _OTHER_SPREADSHEETS
                )
                is_silent = is_silent or (
                    sheet is not None and (leftovers.is_empty(sheet) or leftovers.is_a_plan(sheet))
                )
                self._leave_unused(title, why + query, warns=not is_silent)
                continue
            self._sheets.setdefault(table, []).append(title)
            is_needed = (
                table in self._shapes and self._shapes[table].is_required and table not in completion.fields
            )
            is_named = site_tables(self._kind).get(names.role_hinted(title) or "") == table != "customers"
            if not source.set_aside and (
                table == SETTINGS or is_named or (is_needed and self._shapes[table].is_table)
            ):
                reading.note(None, f"{source.label} is taken for the {table}{query}")
                continue
            default = (
                self._shapes[table].if_absent
                if table in self._shapes and table not in completion.fields
                else ""
            )
            why = f"is {source.set_aside}" if source.set_aside else "is not used"
            reading.refuse(
                f"{source.label} {why}, but may hold the {table}"
                + f", without which {default}" * bool(default)
                + f"; {flag('sheet', title, table)} reads it, and {flag('sheet', title)} leaves it out"
            )

    def _read_tables(self, tables: list[str]) -> None:
        reading = self._reading
        for name in tables:
            titles = [title for title in self._sheets.get(name, ()) if title not in self._done]
            self._done.update(titles)
            for title in titles:
                reading.sources.setdefault(name, []).append(self._book[title].label)
            is_matrix = (
                name in self._shapes and self._shapes[name].is_table and not self._shapes[name].is_record
            )
            if (
                is_matrix
                and titles
                and (not reading.faults or all(site.get("id") for site in self._completion.sites() or [{}]))
            ):
                with reading.gathering():
                    self._add_matrices(name, titles)
            if (
                len(titles) > 1 and name != SETTINGS and not is_matrix
            ):  # the sheet that places the sites comes first
                titles.sort(
                    key=lambda title: not ((own := self._loaded(title)) and has_coordinates(own, reading))
                )
            for title in titles if not is_matrix else ():
                with reading.gathering():
                    self._add(name, self._book[title](), self._titles(title))

    def _titles(self, title: str) -> list[str]:
        """The user's hint for a sheet, and its name. Either may state a unit."""
        hints = self._reading.hints.sheets
        hint = hints.get(hint_for(title, hints) or "") or ""
        if names.speaks_of_miles(title) and not (stated_in(hint) or stated_in(title)):
            self._reading.note(
                None, f"{self._book[title].label} is taken to be in miles, unless it states a unit"
            )
            title += " (mi)"
        return [
            hint,
            title if title not in tables_of(self._kind) else self._book[title].label.rpartition(".")[0],
        ]

    def _add(self, name: str, sheet: Sheet, titles: list[str]) -> None:
        completion, kind = self._completion, self._kind
        if name == SETTINGS:
            settings.read_settings(
                sheet, settings.setting_shapes(kind), self._document, completion.overridden, self._reading
            )
            if isinstance(self._document.get(settings.DEPOT), str):
                named = self._document.pop(settings.DEPOT)
                completion.depot = completion.depot or named
        elif name in marking_tables(kind):
            self._sites.mark(sheet, *marking_tables(kind)[name])
        elif name in nested_tables(kind):
            if nested_tables(kind)[name] in self._document:
                self._sites.add_items(sheet, name, titles)
        elif name == SITES or (name in self._shapes and self._shapes[name].is_site):
            has_depots = any(names.role_called(own) == "depot" for own in (*self._sheets, *completion.fields))
            self._sites.add(
                sheet, name, has_depots or (name != SITES and SITES in self._sheets), completion.depot, titles
            )
        elif name == FLEET and site_tables(kind):
            setting_tables.add_fleet(sheet, titles, kind, completion, self._reading)
        elif name == TRAFFIC and name not in self._shapes:
            setting_tables.add_traffic(sheet, titles, kind, completion, self._reading)
        else:
            self._add_records(sheet, name, titles)

    def _add_records(self, sheet: Sheet, name: str, titles: list[str]) -> None:
        """Roads and trips name their two ends, and trips may also come as a matrix."""
        schema, reading, sites = self._shapes[name].base, self._reading, self._completion.sites()
        shapes, labels = shapes_of(schema), Labels.used_in(sheet, sites)
        ends = {end: shape for end, shape in shapes.items() if end != "id" and shape == TEXT} if sites else {}
        if "flow" in shapes and not matrices.is_a_list(sheet, labels, ends, reading):
            records = matrices.flows(sheet, labels, name, shapes, reading)
        else:
            records = (table := Table(name, sheet, shapes, reading, titles=titles)).records()
            for record in records:
                self._completion.vet_later(table, record, schema)
            require_unique_ids(records, reading)
        ids = {label: site.get("id") for label, site in zip(labels.labels, sites, strict=True)}
        for record in records if len(ids) == len(sites) else ():
            record.update(
                {end: ids.get(labels.spelt(record[end]), record[end]) for end in ends if end in record}
            )
        self._document.setdefault(name, []).extend(records)

    def _add_matrices(self, name: str, titles: list[str]) -> None:
        """A list of pairs may give the driving times beside the distances."""
        reading, listed, sites = self._reading, self._sites.listed, self._completion.sites()
        if reading.faults:  # a site that was refused still has its row
            sites += [site for site in listed if site.get("id") and not any(site is own for own in sites)]
        order = [site.get("id", "") for site in (listed if len(listed) == len(sites) else sites)]
        present = self._sheets.keys() | self._completion.given_tables
        shapes = {name: self._shapes[name]} | {
            own: shape
            for own, shape in self._shapes.items()
            if shape.is_table and shape.is_number and own not in present
            if shape.dimension != self._shapes[name].dimension and 3 not in shape.depths
        }
        for title in titles:
            sheet = self._book[title]()
            for field, read in matrices.matrices(
                sheet, Labels.used_in(sheet, sites), order, shapes, self._titles(title), reading
            ).items():
                if len(read.values) * len(titles) > 1 and 3 not in shapes[field].depths:
                    raise sheet.error(f"has several periods, but {field} has none")
                self._document.places[field] = sheet.label
                if field != name:
                    reading.sources[field] = [sheet.label]
                read.column.records = [{field: read.values}]
                reading.columns.append(read.column)
                self._sites.afterwards.append(partial(self._take_matrices, field, read.column.records[0]))

    def _take_matrices(self, field: str, holder: Mapping[str, Any]) -> None:
        if 3 in self._shapes[field].depths:
            self._document.setdefault(field, []).extend(holder[field])
        else:
            self._document[field] = holder[field][0]
