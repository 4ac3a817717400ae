"""Which sheet is which table. Every sheet ends up assigned, refused, or named as unused."""

from fleetmip.data.instance import Instance
from fleetmip.data.tables import layout, leftovers, matrices, names, settings
from fleetmip.data.tables.completion import Completion
from fleetmip.data.tables.contents import FLEET, SETTINGS, SITES, site_tables, sort_out, tables_of
from fleetmip.data.tables.files import NOT_A_TABLE
from fleetmip.data.tables.headings import find_heading
from fleetmip.data.tables.labels import Labels
from fleetmip.data.tables.reading import Reading, flag, hint_for
from fleetmip.data.tables.shapes import shapes_of, site_shapes
from fleetmip.data.tables.sheet import Book, Sheet, SheetSource, listed_rows
from fleetmip.support.errors import InputError, quote, suggest

_OTHER_SPREADSHEETS = (".xls", ".xlsm", ".xlsb", ".ods", ".numbers")


class Assignment:
    """Starts from the names of the sheets and the user's hints, and judges the other sheets by their cells.

    A sheet that is refused because it may hold a table is assigned all the same, so that the faults within
    it are named in the same error.
    """

    def __init__(self, kind: type[Instance], book: Book, completion: Completion, reading: Reading) -> None:
        self._kind, self._book, self._completion, self._reading = kind, book, completion, reading
        self._shapes, self._roles = shapes_of(kind), site_tables(kind)
        #: By table, the titles of its sheets.
        self.sheets = sort_out(book, kind, reading.hints.sheets)
        self._unused: set[str] = set()
        self._apply_hints()
        for name in [name for name in self.sheets if name in completion.given_tables]:
            for title in self.sheets.pop(name):
                self.leave_unused(title, f"is not used, since {name} is set", warns=False)

    def titles_of(self, title: str) -> list[str]:
        """The user's hint for a sheet, and its name or that of its file. Either may state a unit."""
        hints = self._reading.hints.sheets
        hint = hints.get(hint_for(title, hints, self._book) or "") or ""
        return [hint, self._book[title].label.rpartition(".")[0] if title in tables_of(self._kind) else title]

    def loaded(self, title: str) -> Sheet | None:
        """A sheet, or None if it cannot be loaded. A sheet that no table needs may have any fault."""
        try:
            return None if self._book[title].set_aside == NOT_A_TABLE else self._book[title]()
        except InputError:
            return None

    def leave_unused(self, title: str, why: str, warns: bool = True) -> None:
        self._unused.add(title)
        self._reading.leave_unused(None, f"{self._book[title].label or quote(title)} {why}", warns)

    def find_sites_and_settings(self) -> None:
        """Assign the spare sheets that can be told without knowing the sites."""
        for title in (
            title for title in self._book if title not in self._unused and not self._reading.is_native
        ):
            if (sheet := self.loaded(title)) and (heading := layout.split_coordinates(sheet)):
                self._reading.note(sheet, f"{quote(heading)} is taken for two columns of coordinates")
        if self._roles and not self._present & {SITES, self._roles["customer"]}:
            self._find_customers()
        for title, sheet in self._spare_sheets().items():
            table = leftovers.table_of_sites(title, sheet, self._kind, self._reading)
            if table is not None and (table == SITES or table not in self._present):
                self._take(title, table)
        for name, shape in self._shapes.items():
            if shape.is_required and shape.is_record and name not in (*self._present, *self._roles.values()):
                spare = self._spare_sheets()
                fitting = [
                    own for own in spare if leftovers.suits(spare[own], name, self._kind, self._reading)
                ]
                if shape.is_site:  # other sheets list some of the nodes
                    most = max((len(spare[own].rows) for own in fitting), default=0)
                    fitting = [own for own in fitting if len(spare[own].rows) == most]
                self._take_one_of(fitting, name)
        for name in (SITES, "customers", FLEET) if self._roles and not self._reading.is_native else ():
            for title in self.sheets.get(name, ()):
                self._cut_out_settings(title)

    def find_further_settings(self) -> None:
        """Assign the spare sheets with settings that the known ones lack."""
        for title, sheet in self._spare_sheets().items():
            new = leftovers.settings_in(sheet, self._kind, self._reading) - self._completion.fields.keys()
            is_needed = any(name in self._shapes and self._shapes[name].is_required for name in new)
            if is_needed or (new and self._misspelt(title) == SETTINGS):
                self._take(title, SETTINGS)
            elif new:
                self._question(title, SETTINGS)

    def settle_the_rest(self) -> None:
        """Now that the sites are known, refuse each spare sheet for which a default would stand in."""
        for title in self._spare_titles():
            table = self._likely_table(title)
            if table is None:
                self._pass_over(title)
            elif self._is_lacking(table) and not self._book[title].set_aside:
                self._take(title, table)
            else:
                self._question(title, table)

    def _is_lacking(self, table: str) -> bool:
        """Whether the problem requires this table, and nothing has given it."""
        shape = self._shapes.get(table)
        return (
            shape is not None
            and shape.is_required
            and shape.is_table
            and table not in self._completion.fields
        )

    @property
    def _present(self) -> set[str]:
        return self.sheets.keys() | self._completion.given_tables

    def _spare_titles(self) -> list[str]:
        taken = self._unused.union(*self.sheets.values())
        return [title for title in self._book if title not in taken]

    def _spare_sheets(self) -> dict[str, Sheet]:
        """The spare sheets that are not set aside, and have something in them."""
        sheets = {
            title: self.loaded(title) for title in self._spare_titles() if not self._book[title].set_aside
        }
        return {
            title: sheet
            for title, sheet in sheets.items()
            if sheet and sheet.rows and not self._is_a_plan(title)
        }

    def _apply_hints(self) -> None:
        hints, book = self._reading.hints.sheets, self._book
        used = {title: hint_for(title, hints, book) for title in book}
        for name in (name for name in hints if name not in used.values()):
            self._reading.refuse(f"sheets: there is no sheet or file {quote(name)}; {suggest(name, book)}")
        for title in (title for title, given in used.items() if given is not None and not hints[given]):
            self.leave_unused(title, "is left out, as asked", warns=False)

    def _cut_out_settings(self, title: str) -> None:
        kind, reading = self._kind, self._reading
        if not (sheet := self.loaded(title)) or not sheet.rows:
            return
        shapes = settings.setting_shapes(kind) | site_shapes(kind)
        heading = find_heading(sheet, shapes, reading).row
        if cut := layout.cut_out_settings(
            sheet, heading, lambda own: leftovers.settings_in(own, kind, reading)
        ):
            self._book[own := f"{title}/{SETTINGS}"] = SheetSource(self._book[title].label, lambda: cut)
            self.sheets.setdefault(SETTINGS, []).append(own)
            reading.note(sheet, f"taking {listed_rows(cut.rows, sheet.row_word)} for settings")

    def _find_customers(self) -> None:
        """The customers are on the spare sheet that looks most like them, or else on the first."""
        spare = self._spare_sheets()
        merits = {
            title: leftovers.merit_as_customers(title, spare[title], self._kind, self._reading)
            for title in spare
        }
        best = [title for title in spare if merits[title] == max(merits.values())]
        if best and merits[best[0]]:
            self._take_one_of(best, SITES, is_said=len(spare) > 1)
        elif offered := [title for title in self._spare_titles() if not self._book[title].set_aside]:
            self.sheets[SITES] = (best or offered)[:1]

    def _take_one_of(self, titles: list[str], table: str, is_said: bool = True) -> None:
        if len(titles) > 1:
            how = " or ".join(flag("sheet", title, table) for title in titles)
            self._reading.refuse(f"{' and '.join(map(quote, titles))} could each be the {table}; give {how}")
            self._unused.update(titles[1:])
        for title in titles[:1]:
            self._take(title, table, is_said)

    def _take(self, title: str, table: str, is_said: bool = True) -> None:
        if is_said:
            self._reading.note(
                None, f"{self._book[title].label} is taken for the {table}{self._query(title)}"
            )
        self.sheets.setdefault(table, []).append(title)

    def _question(self, title: str, table: str) -> None:
        source, shape = self._book[title], self._shapes.get(table)
        is_present = table in self._completion.fields or table in self.sheets
        cause = f"{source.label} is {source.set_aside or 'not used'}, but may hold "
        cause += f"more of the {table}" if is_present else f"the {table}"
        if shape is not None and shape.if_absent and not is_present:
            cause += f", without which {shape.if_absent}"
        how = f"{flag('sheet', title, table)} reads it, and {flag('sheet', title)} leaves it out"
        self._reading.refuse(f"{cause}; {how}", is_a_question=True)
        self.sheets.setdefault(table, []).append(title)

    def _pass_over(self, title: str) -> None:
        """Nobody needs a warning of an empty sheet, of a saved plan, or of a picture in the folder."""
        aside, sheet = self._book[title].set_aside, self.loaded(title)
        is_silent = self._is_a_plan(title) or (sheet is not None and leftovers.is_empty(sheet))
        is_silent |= aside == NOT_A_TABLE and not title.lower().endswith(_OTHER_SPREADSHEETS)
        why = f"is not read, being {aside}" if aside else "is not used"
        self.leave_unused(title, why + self._query(title), warns=not is_silent)

    def _is_a_plan(self, title: str) -> bool:
        """A further sheet of a file is titled `file/sheet`."""
        first = title.partition("/")[0]
        return (
            first in self._book and (sheet := self.loaded(first)) is not None and leftovers.is_a_plan(sheet)
        )

    def _misspelt(self, title: str) -> str | None:
        absent = [name for name in tables_of(self._kind) if name not in self._present]
        return names.misspelling_of(title, absent, among_tables=True)

    def _query(self, title: str) -> str:
        return f"; should it be named {meant}?" if (meant := self._misspelt(title)) else ""

    def _likely_table(self, title: str) -> str | None:
        sheet, present, sites = self.loaded(title), self._present, self._completion.sites()
        for own in filter(None, map(self.loaded, self.sheets.get("distances", ()))):
            if "duration" in (
                matrices.list_shapes(own, Labels.used_in(own, sites), self._reading, None) or ()
            ):
                present.add("durations")
        absent = [name for name in tables_of(self._kind) if name not in present]
        if sheet is None:
            hinted = [] if self._book[title].set_aside else names.tables_hinted(title, absent)
            return next(iter(hinted), None)
        if self._is_a_plan(title) or not sheet.rows:
            return None
        return leftovers.Leftover(
            title, sheet, self._kind, self._completion, absent, self._reading
        ).likely_table()
