"""Tables whose columns give settings: that of the fleet, and that of the traffic by period."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from fleetmip.data.dimensions import TIME_OF_DAY
from fleetmip.data.instance import Instance
from fleetmip.data.tables import names
from fleetmip.data.tables.completion import Completion
from fleetmip.data.tables.contents import FLEET, SETTINGS
from fleetmip.data.tables.matching import match_of
from fleetmip.data.tables.reading import Reading, flag
from fleetmip.data.tables.records import Table, require_unique_ids
from fleetmip.data.tables.settings import setting_shapes
from fleetmip.data.tables.shapes import COUNT, ENDS, NUMBER, TEXT, WINDOW, Shape, shapes_of, with_window
from fleetmip.data.tables.sheet import Sheet
from fleetmip.data.tables.times import Time
from fleetmip.support.errors import quote

_MANY = 10  # vehicles of one type


def add_fleet(
    sheet: Sheet, titles: Sequence[str], kind: type[Instance], completion: Completion, reading: Reading
) -> None:
    """A column that is a setting, such as the battery or the shift, must be the same for all vehicles.

    The prices of the goods are no matter of the fleet.
    """
    shapes, common = shapes_of(kind), completion.common
    is_mixed = FLEET in shapes and shapes[FLEET].is_record
    own = shapes_of(shapes[FLEET].base) if is_mixed else {"id": TEXT.optional, **COUNT}
    own = {name: shape.optional if name in completion.fields else shape for name, shape in own.items()}
    counted = "" if is_mixed else next((name for name in ("max_vehicles", FLEET) if name in shapes), "")
    settings = {
        name: shape.optional
        for name, shape in setting_shapes(kind).items()
        if shape.is_number
        and (name in shapes or name in ENDS)
        and name not in (*own, counted, "format", "periods")
    }
    settings = {name: shape for name, shape in settings.items() if shape.powers != {"money": 1, "load": -1}}
    settings = {} if reading.is_native and is_mixed else with_window(settings)
    if is_nameless := "id" not in match_of(sheet, own | settings, reading, needs_ids=True).columns:
        own["id"] = TEXT.optional
    table = Table(FLEET, sheet, own | settings, reading, titles=titles)
    records = table.records()
    if names.key_of(table.match.text("count")) == "number" and any(
        own.get("count", 0) > _MANY for own in records
    ):
        how = f"if it numbers them, give {flag('column', table.match.text('count'))}"
        reading.note(
            sheet, f"{quote(table.match.text('count'))} is taken for the count of the vehicles; {how}"
        )
    for record in [record for record in records if record.get("count") == 0]:
        reading.leave_unused(
            sheet, f"{sheet.row_word} {record.row.position} has no vehicle available, and is left out"
        )
    records = [record for record in records if record.get("count") != 0]
    for column in (column for name, column in table.columns.items() if name in settings):
        for name in column.fields:
            _take_common(table, name, [record.pop(name, None) for record in records], completion, reading)
        column.records, column.table = [common], SETTINGS
        reading.sources[SETTINGS] = list(dict.fromkeys([*reading.sources.get(SETTINGS, ()), sheet.label]))
    if is_mixed:
        for number, record in enumerate(records, 1):
            if is_nameless:
                record["id"] = f"vehicle {number}"
            completion.vet_later(table, record, shapes[FLEET].base)
        require_unique_ids(records, reading)
        completion.document.setdefault(FLEET, []).extend(records)
    elif counted and records:
        # One row without a count describes the vehicles, and does not say that there is only one.
        is_listed = (len(records) > 1 or shapes[counted].is_required) and counted not in completion.fields
        if "count" in table.columns or is_listed:
            common[counted] = sum(record.get("count", 1) for record in records)
            common.places[counted] = f"{sheet.label}: {counted}"


def _take_common(
    table: Table, name: str, values: list[Any], completion: Completion, reading: Reading
) -> None:
    if len({repr(value.value if isinstance(value, Time) else value) for value in values}) > 1:
        heading = table.match.text(name if name in table.columns else WINDOW)
        cause = f"differs between the vehicles, but this problem has one {name} for all"
        how = f"make them alike, or give {flag('set', name, 'VALUE')}"
        if name not in completion.overridden:
            reading.refuse(f"{table.sheet.place(None, heading)}: {cause}; {how}")
        completion.document.faulty.add(name)
    elif values and values[0] is not None:
        completion.common[name], completion.common.places[name] = values[0], table.place(table.rows[0], name)


def traffic_shapes(kind: type[Instance]) -> dict[str, Shape]:
    factors = NUMBER._replace(dimension=shapes_of(kind)["period_factors"].dimension)
    return with_window(
        dict.fromkeys(ENDS, NUMBER.optional._replace(dimension=TIME_OF_DAY)) | {"period_factors": factors}
    )


def add_traffic(
    sheet: Sheet, titles: Sequence[str], kind: type[Instance], completion: Completion, reading: Reading
) -> None:
    """Each row has a period's start, its end or both, and its speed."""
    table = Table(SETTINGS, sheet, traffic_shapes(kind), reading, titles=titles)
    records, common = table.records(), completion.common
    reading.sources.setdefault(SETTINGS, []).append(sheet.label)
    if table.refused or not records or "period_factors" not in table.columns:
        return
    for before, after in pairwise(records):
        ends = [own for own in (before.get("latest"), after.get("earliest")) if own is not None]
        if not ends or abs(ends[0].value - ends[-1].value) > 1:
            table.refuse("should begin when the period before it ends", after.row)
        common.setdefault("period_ends", []).extend(ends[-1:])
    common["period_factors"] = [record.get("period_factors") for record in records]
    common.places |= dict.fromkeys(("period_ends", "period_factors"), sheet.label)
    timed = [column for column in table.columns.values() if column.shape.is_time_of_day]
    for column in table.columns.values():
        column.records = [common] * (column not in timed[1:])
        column.field = "period_ends" if column in timed else column.field
