"""What a sheet may hold, as its cells show, if neither its name nor a hint says so."""

from collections.abc import Sequence

from fleetmip.data.dimensions import DISTANCE, DURATION, Dimension
from fleetmip.data.instance import Instance
from fleetmip.data.tables import names, settings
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
from fleetmip.data.tables.headings import HEADING_ROWS
from fleetmip.data.tables.joins import key_column
from fleetmip.data.tables.labels import Labels
from fleetmip.data.tables.matching import has_headings, match_of
from fleetmip.data.tables.matrices import is_empty_diagonal
from fleetmip.data.tables.reading import Reading
from fleetmip.data.tables.setting_tables import traffic_shapes
from fleetmip.data.tables.shapes import (
    ENDS,
    TEXT,
    WINDOW,
    item_shapes,
    nested_tables,
    shapes_of,
    site_shapes,
    with_window,
)
from fleetmip.data.tables.sheet import Sheet, text_of
from fleetmip.data.tables.sites import has_coordinates, roles_in
from fleetmip.data.tables.times import duration_of
from fleetmip.data.tables.values import is_number
from fleetmip.data.units import is_unit_of, stated_in

_SAMPLED_ROWS, _SAMPLED_COLUMNS = 300, 20


def is_empty(sheet: Sheet) -> bool:
    """Whether a sheet has nothing, or nothing but a row of headings."""
    return len(sheet.rows) < 2 and all(
        len(r.cells) > 1 and not any(map(is_number, r.cells)) for r in sheet.rows
    )


def is_a_plan(sheet: Sheet) -> bool:
    """Whether it is the CSV file of a plan, or the first sheet of its workbook."""
    headings = {text_of(cell) for row in sheet.rows[:1] for cell in row.cells}
    is_summary = [row.at(0) for row in sheet.rows[1:4]] == ["problem", "instance", "status"]
    return is_summary or {"route", "position", "stop"} <= headings or {"origin", "clean_distance"} <= headings


def suits(sheet: Sheet, table: str, kind: type[Instance], reading: Reading) -> bool:
    """Whether a sheet has the columns that a table of records requires."""
    return has_headings(sheet, shapes_of(shapes_of(kind)[table].base), reading, needs_ids=True)


def merit_as_customers(title: str, sheet: Sheet, kind: type[Instance], reading: Reading) -> int:
    """0 for a sheet that has neither coordinates nor orders, and less for one of depots or stations."""
    if table_of_sites(title, sheet, kind, reading) is not None:
        return -1
    has_orders = bool(match_of(sheet, with_window(site_shapes(kind)), reading).found & {"demand", "service"})
    return 2 * has_coordinates(sheet, reading) + has_orders


def table_of_sites(title: str, sheet: Sheet, kind: type[Instance], reading: Reading) -> str | None:
    """The table of a sheet of depots or stations, as its name or a column of types shows."""
    tables, roles = site_tables(kind), roles_in(sheet, kind, reading)
    if not tables or "customer" in roles or not has_coordinates(sheet, reading):
        return None
    if len(roles) > 1:
        return SITES
    role = next(iter(roles), None) or names.role_hinted(title)
    is_alone = len(sheet.rows) == 2 and "demand" not in match_of(sheet, site_shapes(kind), reading).columns
    if (
        role is None
        and is_alone
        and names.role_hinted(" ".join(map(text_of, sheet.rows[1].cells))) == "depot"
    ):
        role = "depot"
    return None if role == "customer" else tables.get(role or "")


def settings_in(sheet: Sheet, kind: type[Instance], reading: Reading) -> set[str]:
    """The settings of a sheet of names and values; or none, if it does not look like that."""
    shapes = settings.setting_shapes(kind)
    given = [entry for entry in settings.entries(sheet, shapes) if entry.cells][:HEADING_ROWS]
    known = settings.matched(given, shapes, reading).found
    numbers = {name for name in known if shapes[name].is_number and name not in ENDS}
    return known if numbers and 4 * len(known) >= len(given) else set()


def lists_settings(sheet: Sheet, kind: type[Instance], reading: Reading) -> bool:
    """Whether a sheet has a name and a value on each row, and not a row for each vehicle."""
    shapes = settings.setting_shapes(kind)
    given = [entry for entry in settings.entries(sheet, shapes) if len(entry.cells) == 1][:HEADING_ROWS]
    columns = settings.matched(given, shapes, reading).columns
    return len({given[own[0]].row.position for name, own in columns.items() if shapes[name].powers}) > 1


class Leftover:
    """A spare sheet, once the sites are known. `absent` are the tables that no other sheet gives."""

    def __init__(
        self,
        title: str,
        sheet: Sheet,
        kind: type[Instance],
        completion: Completion,
        absent: Sequence[str],
        reading: Reading,
    ) -> None:
        self._title, self._sheet, self._kind, self._absent, self._reading = (
            title,
            sheet,
            kind,
            absent,
            reading,
        )
        self._fields, self._sites, self._shapes = completion.fields, completion.sites(), shapes_of(kind)
        self._labels = Labels.used_in(sheet, self._sites)
        self._hinted = names.tables_hinted(title, tables_of(kind))

    def likely_table(self) -> str | None:
        """The table that the sheet plausibly holds, and for which a default would otherwise stand in."""
        sheet, kind, reading = self._sheet, self._kind, self._reading
        if self._is_a_bare_matrix() or self._pairs_sites():
            return self._table_of_pairs()
        if (key := key_column(sheet, self._labels, kind, reading)) is not None:
            return self._table_by_site(key)
        if has_coordinates(sheet, reading):
            return self._table_of_further_sites()
        if settings_in(sheet, kind, reading) - self._fields.keys():
            return SETTINGS
        lacks_traffic = {TRAFFIC, "travel_times"} <= set(
            self._absent
        ) and "period_factors" not in self._fields
        if lacks_traffic and "period_factors" in match_of(sheet, traffic_shapes(kind), reading).columns:
            return TRAFFIC
        shapes = settings.setting_shapes(kind)
        numbers = {
            name: shape.optional
            for name, shape in shapes.items()
            if shape.is_number and not shape.is_time_of_day
        }
        found = match_of(sheet, numbers, reading).columns.keys() - self._fields.keys()
        is_a_fleet = any(numbers[name].if_absent or name in self._shapes for name in found)
        return FLEET if is_a_fleet and FLEET in self._absent else None

    def _is_a_bare_matrix(self) -> bool:
        """Whether there is a square of numbers, of the right size and with an empty diagonal."""
        rows, count = self._sheet.rows[:_SAMPLED_ROWS], len(self._labels.distinct)
        full = sum(sum(map(_is_a_value, row.cells)) >= count - 1 for row in rows)
        if count < 3 or full < min(count, _SAMPLED_ROWS - HEADING_ROWS):
            return False
        diagonals = (
            [row.at(at + left) for at, row in enumerate(rows[top:][:count])]
            for top in range(4)
            for left in range(3)
        )
        return any(len(own) > 2 and is_empty_diagonal(own) for own in diagonals)

    def _pairs_sites(self) -> bool:
        """Whether there are numbers for pairs of sites, in a labelled matrix or in a list."""
        rows, labels = self._sheet.rows[:_SAMPLED_ROWS], self._labels
        if not any(_is_a_value(cell) for row in rows for cell in row.cells):
            return False
        width = max(len(row.cells) for row in rows)
        columns = [
            [row.at(at) for row in rows if row.at(at) != ""] for at in range(min(width, _SAMPLED_COLUMNS))
        ]
        naming = sum(2 * sum(cell in labels for cell in own) >= len(own) for own in columns if own)
        if has_headings(self._sheet, {"from": TEXT, "to": TEXT}, self._reading):
            return naming > 1
        # Where the ids are numbers, any table of small numbers seems to name sites.
        are_numbers = all(map(is_number, labels.distinct))
        least = max(3, len(labels.distinct) // 2) if are_numbers else 2
        has_labels_on_top = any(
            labels.count(row.cells) >= least and (are_numbers or not any(map(is_number, row.cells)))
            for row in rows[:5]
        )
        return (naming > 0 and has_labels_on_top) or (naming > 1 and (not are_numbers or width <= 4))

    def _table_of_pairs(self) -> str | None:
        """The words and the units of the sheet's name and top rows tell distances from times and trips."""
        dimensions: dict[str, Dimension | None] = {
            name: shapes_of(shape.base).get("length", TEXT).dimension if shape.is_record else shape.dimension
            for name, shape in self._shapes.items()
            if shape.is_table and not shape.is_site and name != FLEET
        }
        texts = [self._title, *(text_of(cell) for row in self._sheet.rows[:3] for cell in row.cells[:6])]
        texts = [text for text in texts if text not in self._labels]
        units = [stated_in(text) or "mi" * names.speaks_of_miles(text) for text in texts]
        stated = {own for own in (DISTANCE, DURATION) if any(is_unit_of(unit, own) for unit in units)}
        named = [name for name in dimensions if dimensions[name] in stated]
        named = named or [name for name in self._hinted if name in dimensions]
        if not named and any(map(names.speaks_of_money, texts)):
            return None
        return next((name for name in named or dimensions if name in self._absent), None)

    def _table_by_site(self, key: int) -> str | None:
        """A sheet with a row for some sites holds their items, further columns, or a list of candidates."""
        sheet, kind, reading = self._sheet, self._kind, self._reading
        given = {name for site in self._sites for name in site} | {"id", "type"}
        given |= {WINDOW} if given & set(ENDS) else set()
        numbers = sum(is_number(cell) for at, cell in enumerate(sheet.rows[-1].cells) if at != key)
        for name in (name for name in nested_tables(kind) if name in self._absent and name not in given):
            if numbers > 1 or has_headings(sheet, item_shapes(kind, name), reading):
                return name
        marking = [
            name
            for name, (_, own) in marking_tables(kind).items()
            if name in self._absent and own not in given
        ]
        for name in (*self._hinted, *names.fields_hinted(self._title, ["existing"])):
            if name in marking:
                return name
        match = match_of(sheet, with_window(site_shapes(kind)), reading)
        new = match.found - given
        is_a_shortlist = len(sheet.rows) <= len(self._sites) and not new & {"weight", "candidate"}
        if "candidates" in marking and is_a_shortlist and (new or not numbers):
            return "candidates"
        owner = site_tables(kind).get("customer") or next(
            name for name, s in self._shapes.items() if s.is_site
        )
        return owner if new or any(column is not None for column, _ in match.faults) else None

    def _table_of_further_sites(self) -> str | None:
        """Sites with loads or windows are customers, and others whichever kind the instance lacks."""
        roles, match = (
            site_tables(self._kind),
            match_of(self._sheet, with_window(site_shapes(self._kind)), self._reading),
        )
        if match.columns.keys() & {"demand", "service"}:
            return roles.get("customer")
        return next(
            (roles[own] for own in ("depot", "station") if own in roles and roles[own] not in self._fields),
            None,
        )


def _is_a_value(cell: object) -> bool:
    return is_number(cell) or duration_of(cell) is not None
