"""Tables whose rows name sites that were read before: their orders, their items, or a list of candidates."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from fleetmip.data.dimensions import LOAD
from fleetmip.data.instance import Instance
from fleetmip.data.lines import Located
from fleetmip.data.sites import MAX_DETAIL_LENGTH
from fleetmip.data.tables import names
from fleetmip.data.tables.completion import Completion
from fleetmip.data.tables.contents import site_tables
from fleetmip.data.tables.headings import find_heading
from fleetmip.data.tables.labels import Labels
from fleetmip.data.tables.matching import match_of
from fleetmip.data.tables.reading import Reading
from fleetmip.data.tables.records import Table
from fleetmip.data.tables.shapes import (
    COUNT,
    DETAILS,
    NUMBER,
    TEXT,
    Shape,
    item_shapes,
    nested_tables,
    shapes_of,
    site_shapes,
    with_window,
)
from fleetmip.data.tables.sheet import Row, Sheet
from fleetmip.data.tables.values import is_number
from fleetmip.support.errors import quote

_MOST_COPIES = 20_000  # of an item
_SAMPLED_ROWS, _SAMPLED_COLUMNS = 300, 50
_WEIGHT = "item_weight"


class _Joined(NamedTuple):
    table: Table
    record: Located
    site: Located


def key_column(sheet: Sheet, labels: Labels, kind: type[Instance], reading: Reading) -> int | None:
    """The column in which most rows name a known site. Numbers do so only under the heading of an id."""
    if not sheet.rows or not labels.labels:
        return None
    heading = find_heading(sheet, with_window(site_shapes(kind)), reading)
    has_heading = not any(cell in labels for cell in heading.row.cells if not is_number(cell))
    rows = sheet.rows[heading.end if has_heading else 0 :][:_SAMPLED_ROWS]
    counts = {}
    for at in range(min(max((len(row.cells) for row in rows), default=0), _SAMPLED_COLUMNS)):
        text = "".join(heading.texts[at : at + 1])
        is_an_id = (
            len(heading.texts) == 1 or names.field_called(text, ["id"]) or names.fields_hinted(text, ["id"])
        )
        counts[at] = sum(row.at(at) in labels for row in rows if is_an_id or not is_number(row.at(at)))
    best = max(counts, key=lambda at: counts[at], default=None)
    return best if best is not None and counts[best] and 2 * counts[best] >= len(rows) else None


class Joins:
    """The rows are matched with their sites at once, but their values move only after they are converted."""

    def __init__(self, kind: type[Instance], completion: Completion, reading: Reading) -> None:
        self._kind, self._completion, self._reading = kind, completion, reading
        self._document = completion.document
        #: The loads that joined rows gave, each as the `id` of its site and its field.
        self._summed: set[tuple[int, str]] = set()

    def join(self, sheet: Sheet, owner: str) -> bool:
        """Join a sheet to the sites of the table `owner`, or return False if it speaks of other sites."""
        sites = self._document.get(owner, [])
        if key_column(sheet, Labels.used_in(sheet, sites), self._kind, self._reading) is None:
            return False
        had_demand = any("demand" in site for site in sites)
        rows = self._merge_later(sheet, owner)
        self._reading.note(
            sheet, f"its rows are joined to the {owner} that they name, and their loads are summed"
        )
        joined = {id(row.site) for row in rows}
        idle = [site for site in sites if id(site) not in joined]
        if idle and not had_demand and any("demand" in row.record for row in rows):
            named = ", ".join(quote(site.get("id", "")) for site in idle)
            self._reading.leave_unused(sheet, f"has no row for these {owner}, which are left out: {named}")
            self._document[owner] = [site for site in sites if id(site) in joined]
            for site in idle:
                site.clear()
        return True

    def mark(self, sheet: Sheet, owner: str, field: str) -> None:
        """The sites that a sheet lists get a yes in this field, and the others a no."""
        for site in self._document.get(owner, []):
            site.setdefault(field, False)
        for row in self._merge_later(sheet, owner):
            row.site[field] = True

    def add_items(self, sheet: Sheet, name: str, titles: Sequence[str]) -> None:
        """Each row names its owner, and may stand for several alike. It may give the owner's load too."""
        owner = nested_tables(self._kind)[name]
        shapes = {(key := owner.removesuffix("s")): TEXT, **item_shapes(self._kind, name), **COUNT}
        if not any("demand" in site for site in self._document[owner]):
            shapes[_WEIGHT] = NUMBER.optional._replace(dimension=LOAD)
        rows = self._rows_by_site(sheet, name, owner, shapes, key, titles)
        for table, record, site in rows:
            self.take_items_later(table, record, site)
        for table in (row.table for row in rows[:1] if {_WEIGHT, "count"} <= row.table.columns.keys()):
            if names.is_for_each(heading := table.match.text(_WEIGHT)) is None:
                cause = (
                    "may be the weight of one item or of the whole row; add 'each' or 'total' to the heading"
                )
                self._reading.refuse(f"{sheet.place(None, heading)}: {cause}")

    def item_columns(self, sheet: Sheet) -> dict[str, Shape]:
        """The columns of items that a table of sites has: their sizes, or a count beside a column `items`."""
        for name in (name for name in nested_tables(self._kind) if name not in self._reading.sources):
            sizes = {field: shape.optional for field, shape in item_shapes(self._kind, name).items()}
            found = match_of(sheet, site_shapes(self._kind) | sizes, self._reading).columns.keys()
            if not self._reading.is_native and (sizes.keys() <= found or name in found):
                return COUNT if name in found else sizes | COUNT
        return {}

    def take_items_later(self, table: Table, record: Located, site: Located) -> None:
        self._completion.after_conversion.append(partial(self._take_items, table, record, site))

    def _merge_later(self, sheet: Sheet, owner: str) -> list[_Joined]:
        extra, own = self.item_columns(sheet), shapes_of(shapes_of(self._kind)[owner].base)
        shapes = {field: shape if field == "id" else shape.optional for field, shape in own.items()}
        rows = self._rows_by_site(sheet, owner, owner, shapes | extra, "id", [])
        for row in rows:
            if extra:
                self.take_items_later(*row)
            self._completion.after_conversion.append(partial(self._merge, *row))
        return rows

    def _rows_by_site(
        self,
        sheet: Sheet,
        name: str,
        owner: str,
        shapes: Mapping[str, Shape],
        key: str,
        titles: Sequence[str],
    ) -> list[_Joined]:
        sites = self._document.get(owner, [])
        labels = Labels.used_in(sheet, sites)
        column = key_column(sheet, labels, self._kind, self._reading)
        if column is not None and sheet.rows[0].at(column) in labels:  # a list of names without a heading
            sheet.rows.insert(0, Row(0, [""] * column + [key]))
        forced, keeps_details = (
            {} if column is None else {column: key},
            key == "id" and bool(site_tables(self._kind)),
        )
        table = Table(
            name, sheet, shapes, self._reading, forced=forced, titles=titles, keeps_details=keeps_details
        )
        by_label: dict[str, list[Located]] = {}
        for label, site in zip(labels.labels, sites, strict=True):
            by_label.setdefault(label, []).append(site)
        rows = []
        for record in (record for record in table.records() if id(record.row) not in table.refused):
            found = by_label.get(label := labels.spelt(record.pop(key)), [])
            if len(found) == 1:
                rows.append(_Joined(table, record, found[0]))
            elif found:
                table.refuse(f"{len(found)} {owner} are called {quote(label)}", record.row, key)
            else:
                table.refuse(labels.unknown(label, owner.removesuffix("s")), record.row, key)
        return rows

    def _merge(self, table: Table, record: Located, site: Located) -> None:
        shapes = site_shapes(self._kind)
        for heading, text in record.pop(DETAILS, {}).items():
            details = site.setdefault(DETAILS, {})
            texts = dict.fromkeys(filter(None, [details.get(heading), text]))
            details[heading] = "; ".join(texts)[:MAX_DETAIL_LENGTH]
        for field, value in record.items():
            if (id(site), field) in self._summed:
                site[field] = np.add(site[field], value).tolist()
            elif field not in site or shapes[field].base is bool:
                site[field] = value
                self._summed.update([(id(site), field)] * (shapes[field].dimension == LOAD))
            elif site[field] != value:
                table.refuse(
                    f"differs from the value {site[field]} that {quote(site['id'])} has already",
                    record.row,
                    field,
                )

    def _take_items(self, table: Table, record: Located, site: Located) -> None:
        """Move the sizes of a row into the items of its site, as often as the row's count says."""
        name, count = next(iter(nested_tables(self._kind))), record.pop("count", None)
        item = Located(table, record.row)
        item.update((field, record.pop(field)) for field in item_shapes(self._kind, name) if field in record)
        items = (
            record.pop(name, []) + [item] * any(item.values())
            if "width" not in table.match.columns or record is site
            else [item]
        )
        if count is not None and count not in range(_MOST_COPIES + 1):
            table.refuse(f"should be a whole number from 0 to {_MOST_COPIES:,}", record.row, "count")
            return
        if count is not None and len(items) > 1 and count != len(items):
            table.refuse(f"is {count:g}, but the row lists {len(items)} sizes", record.row, "count")
        copies = 1 if count is None or len(items) > 1 else int(count)
        if (
            items and len(site.setdefault(name, [])) <= _MOST_COPIES
        ):  # past that the instance is refused anyway
            site[name] += items * copies
        if (weight := record.pop(_WEIGHT, None)) is not None:
            site["demand"] = site.get("demand", 0.0) + weight * (
                copies if names.is_for_each(table.match.text(_WEIGHT)) else 1
            )
