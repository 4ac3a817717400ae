"""The sheets that no name or hint assigns to a table: what each may hold, as its cells show."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from fleetmip.data.dimensions import DISTANCE, DURATION
from fleetmip.data.instance import Instance
from fleetmip.data.tables import names, settings
from fleetmip.data.tables.contents import (
    FLEET,
    SETTINGS,
    SITES,
    TRAFFIC,
    marking_tables,
    site_tables,
    tables_of,
)
from fleetmip.data.tables.headings import HEADING_ROWS, has_headings, match_of
from fleetmip.data.tables.labels import Labels
from fleetmip.data.tables.reading import Reading
from fleetmip.data.tables.setting_tables import traffic_shapes
from fleetmip.data.tables.shapes import TEXT, Shape, item_shapes, nested_tables, shapes_of, with_window
from fleetmip.data.tables.sheet import Sheet, text_of
from fleetmip.data.tables.sites import has_coordinates, key_column, site_shapes
from fleetmip.data.tables.times import duration_of
from fleetmip.data.tables.values import is_number
from fleetmip.data.units import is_unit_of, stated_in

_SAMPLED_ROWS = 300


def suits(sheet: Sheet, table: str, kind: type[Instance], reading: Reading) -> bool:
    """Whether a sheet has the headings of a table of records, or the names of the settings."""
    if table == SETTINGS:
        shapes = settings.setting_shapes(kind)
        given = [entry for entry in settings.entries(sheet, shapes) if entry.cells][:HEADING_ROWS]
        known = [name for name in settings.matched(given, shapes, reading).columns if shapes[name].is_number]
        return bool(known) and 3 * len(known) >= len(given)
    if table == SITES or shapes_of(kind)[table].is_site:
        return has_coordinates(sheet, reading) and not is_a_plan(sheet)
    return has_headings(sheet, shapes_of(shapes_of(kind)[table].base), reading, needs_ids=True)


def likely_table(
    title: str,
    sheet: Sheet,
    kind: type[Instance],
    fields: Mapping[str, Any],
    present: Collection[str],
    sites: Sequence[Mapping[str, Any]],
    reading: Reading,
) -> str | None:
    """The table that a sheet plausibly holds, and for which a default would otherwise stand in.

    `fields` are those read so far, and `present` the tables that other sheets give.
    """
    if not sheet.rows or is_a_plan(sheet):
        return None
    shapes, labels = shapes_of(kind), Labels.used_in(sheet, sites)
    absent = [table for table in tables_of(kind) if table not in present]
    hinted = names.tables_hinted(title, tables_of(kind))
    if _pairs_sites(sheet, labels, reading):
        return _table_of_pairs(title, sheet, hinted, shapes, absent)
    if (key := key_column(sheet, labels, kind, reading)) is not None:
        return _table_by_site(sheet, key, kind, hinted, absent, sites, reading)
    if has_coordinates(sheet, reading):
        roles = site_tables(kind)
        role = names.role_hinted(title) or ("station" if "station" in roles else "depot")
        is_missing = role in roles and role != "customer" and roles[role] not in fields
        return roles[role] if is_missing else None
    if TRAFFIC in absent and "period_factors" not in fields and "travel_times" in absent:
        if "period_factors" in match_of(sheet, traffic_shapes(kind), reading).columns and len(sheet.rows) > 2:
            return TRAFFIC
    if suits(sheet, SETTINGS, kind, reading):
        return SETTINGS
    wanted = {
        name: shape.optional for name, shape in settings.setting_shapes(kind).items() if shape.is_number
    }
    found = match_of(sheet, wanted, reading).columns.keys() - fields.keys()
    if FLEET in absent and any(wanted[name].if_absent or name in shapes for name in found):
        return FLEET
    return None


def is_empty(sheet: Sheet) -> bool:
    """Whether a sheet has nothing, or nothing but a row of headings."""
    return not sheet.rows or (
        len(sheet.rows) == 1 and len(sheet.rows[0].cells) > 1 and not any(map(is_number, sheet.rows[0].cells))
    )


def is_a_plan(sheet: Sheet) -> bool:
    """A plan that was saved beside the tables is no input."""
    headings = {names.key_of(text_of(cell)) for row in sheet.rows[:1] for cell in row.cells}
    is_summary = [row.at(0) for row in sheet.rows[1:4]] == ["problem", "instance", "status"]
    return is_summary or "route" in headings or {"origin", "cleandistance"} <= headings


def _pairs_sites(sheet: Sheet, labels: Labels, reading: Reading) -> bool:
    """Whether a sheet has numbers for pairs of sites: as a matrix with any labels or none, or as a list."""
    rows, count = sheet.rows[:_SAMPLED_ROWS], len(labels.distinct)
    numbers = [sum(is_number(cell) or duration_of(cell) is not None for cell in row.cells) for row in rows]
    if not any(numbers):
        return False
    if count > 2 and min(count, _SAMPLED_ROWS - HEADING_ROWS) <= sum(own >= count - 1 for own in numbers):
        diagonals = (
            [row.at(at + shift) for at, row in enumerate(rows[start:][:count])]
            for start in range(4)
            for shift in range(3)
        )
        if any(
            len(own) > 2 and not any(names.key_of(text_of(cell)).strip("0") for cell in own)
            for own in diagonals
        ):
            return True
    width = min(max(len(row.cells) for row in rows), 20)
    columns = [[row.at(at) for row in rows if row.at(at) != ""] for at in range(width)]
    naming = [own for own in columns if own and 2 * sum(cell in labels for cell in own) >= len(own)]
    if has_headings(sheet, {"from": TEXT, "to": TEXT}, reading):
        return len(naming) > 1
    are_numbers = all(map(is_number, labels.distinct))
    least = max(2, count // 2) if are_numbers else 2
    has_labels_on_top = any(labels.count(row.cells) >= least + (count > 2) for row in rows[:5]) or (
        any(labels.count(row.cells) >= least and not any(map(is_number, row.cells)) for row in rows[:5])
    )
    return (bool(naming) and has_labels_on_top) or (len(naming) > 1 and (not are_numbers or width <= 4))


def _table_of_pairs(
    title: str, sheet: Sheet, hinted: Sequence[str], shapes: Mapping[str, Shape], absent: Collection[str]
) -> str | None:
    """The words and the units of the sheet's name and top rows tell distances from times."""
    tables = [
        name for name, shape in shapes.items() if shape.is_table and not shape.is_site and name != FLEET
    ]
    texts = [title, *(text_of(cell) for row in sheet.rows[:3] for cell in row.cells[:6])]
    stated = {own for own in (DISTANCE, DURATION) for text in texts if is_unit_of(stated_in(text), own)}
    if names.speaks_of_miles(title):
        stated.add(DISTANCE)

    def dimension(name: str) -> object:
        return (
            shapes_of(shapes[name].base).get("length", TEXT).dimension
            if shapes[name].is_record
            else shapes[name].dimension
        )

    named = [name for name in tables if dimension(name) in stated] or [
        name for name in hinted if name in tables
    ]
    return next((name for name in named or tables if name in absent), None)


def _table_by_site(
    sheet: Sheet,
    key: int,
    kind: type[Instance],
    hinted: Sequence[str],
    absent: Collection[str],
    sites: Sequence[Mapping[str, Any]],
    reading: Reading,
) -> str | None:
    """A sheet with a row for some sites: their items, further columns, or a list of candidates."""
    shapes = shapes_of(kind)
    for name in nested_tables(kind):
        has_sizes = has_headings(sheet, item_shapes(kind, name), reading) or sum(
            map(is_number, sheet.rows[-1].cells)
        ) > 1 + bool(is_number(sheet.rows[-1].at(key)))
        if name in absent and has_sizes and not any(name in site for site in sites):
            return name
    marking = [
        name
        for name, (_, field) in marking_tables(kind).items()
        if name in absent and not any(field in s for s in sites)
    ]
    if named := [
        name for name in (*hinted, *names.fields_hinted(sheet.label, ["existing"])) if name in marking
    ]:
        return named[0]
    owner = site_tables(kind).get("customer") or next(name for name, shape in shapes.items() if shape.is_site)
    match = match_of(sheet, with_window(site_shapes(kind)), reading)
    given = {name for site in sites for name in site} | {"id", "type"}
    given |= {"window"} if given & {"earliest", "latest"} else set()
    new = {name for name in match.columns if name not in given} | {
        name for name in match.disputed if isinstance(name, str)
    }
    has_doubtful_column = any(column is not None for column, _ in match.faults)
    if marking[:1] == ["candidates"] and len(sheet.rows) <= len(sites) and not new & {"weight", "candidate"}:
        return marking[0]
    return owner if new or has_doubtful_column else None
