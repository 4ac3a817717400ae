"""The tables of sites: telling depots from customers and stations, and joining further tables to them."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache, partial
from typing import Any

import numpy as np

from fleetmip.data.dimensions import LOAD
from fleetmip.data.instance import Instance
from fleetmip.data.lines import Located
from fleetmip.data.sites import Site
from fleetmip.data.tables import names
from fleetmip.data.tables.contents import SITES, site_tables
from fleetmip.data.tables.headings import find_heading, has_headings, match_of
from fleetmip.data.tables.labels import Labels
from fleetmip.data.tables.reading import Reading, flag
from fleetmip.data.tables.records import Table
from fleetmip.data.tables.shapes import (
    COUNT,
    DETAILS,
    TEXT,
    Shape,
    item_shapes,
    nested_tables,
    shapes_of,
    with_window,
)
from fleetmip.data.tables.sheet import Row, Sheet, text_of
from fleetmip.data.tables.values import is_blank, is_number
from fleetmip.support.errors import quote, suggest
from fleetmip.support.schema import Record

_MOST_COPIES = 20_000  # of an item
_SAMPLED_ROWS = 300


@cache
def site_shapes(kind: type[Instance]) -> dict[str, Shape]:
    """The fields of all kinds of site, of which only the id is required."""
    kinds = [shape.base for shape in shapes_of(kind).values() if shape.is_site]
    return {name: s._replace(is_required=name == "id") for own in kinds for name, s in shapes_of(own).items()}


def has_coordinates(sheet: Sheet, reading: Reading) -> bool:
    found = match_of(sheet, shapes_of(Site), reading).columns.keys()
    return found >= {"x", "y"} or found >= {"lat", "lon"}


def key_column(sheet: Sheet, labels: Labels, kind: type[Instance], reading: Reading) -> int | None:
    """The column in which most rows name a known site. Small numbers do so only under the heading of an id."""
    shapes = with_window(site_shapes(kind))
    if not sheet.rows or not labels.labels:
        return None
    heading = find_heading(sheet, shapes, reading)
    has_heading = not any(cell in labels for cell in heading.row.cells if not is_number(cell))
    rows = sheet.rows[heading.end if has_heading else 0 :][:_SAMPLED_ROWS]
    counts = {}
    for at in range(min(max((len(row.cells) for row in rows), default=0), 50)):
        text = heading.texts[at] if at < len(heading.texts) else ""
        is_an_id = (
            len(heading.texts) == 1 or names.field_called(text, ["id"]) or names.fields_hinted(text, ["id"])
        )
        counts[at] = sum(row.at(at) in labels for row in rows if is_an_id or not is_number(row.at(at)))
    best = max(counts, key=lambda at: counts[at], default=None)
    return best if best is not None and counts[best] and 2 * counts[best] >= len(rows) else None


class Sites:
    """Reads the sites into `document`. Each record that should be validated is given to `vet`."""

    def __init__(
        self,
        kind: type[Instance],
        document: dict[str, Any],
        reading: Reading,
        vet: Callable[[Table, Located, type[Record]], None],
    ) -> None:
        self._kind, self._document, self._reading, self._vet = kind, document, reading, vet
        self._shapes, self._tables = shapes_of(kind), site_tables(kind)
        #: The sites, as the tables have them.
        self.listed: list[Located] = []
        #: What must wait until the units are converted.
        self.afterwards: list[Callable[[], None]] = []
        #: By the `id` of a site, the fields that joined rows gave it.
        self._summed: dict[int, set[str]] = {}

    def add(
        self, sheet: Sheet, name: str, has_depots: bool, depot: str | None, titles: Sequence[str]
    ) -> None:
        """Read a sheet of the table `name`, which may hold other roles too if a column `type` names them.

        Without that column, and with no depot elsewhere, the depot is known by its name, which may be `depot`.
        """
        owner = self._tables["customer"] if name == SITES else name
        if self._joins(sheet, owner):
            return
        every, reading = site_shapes(self._kind) | {"type": TEXT.optional}, self._reading
        types = match_of(sheet, every, reading).columns.get("type", [])
        roles = {names.role_called(text_of(row.at(at))) for row in sheet.rows for at in types[:1]} - {None}
        is_typed = bool(self._tables) and (
            "customer" in roles or ("depot" in roles and owner == self._tables["customer"] and not has_depots)
        )
        is_typed = is_typed or (name == SITES and bool(roles))
        seeks_depot = not is_typed and not has_depots and owner == self._tables.get("customer")
        shapes = (
            every
            if is_typed
            else site_shapes(self._kind)
            if seeks_depot
            else shapes_of(self._shapes[owner].base)
        )
        sizes = self._sizes_in(sheet)
        table = Table(
            SITES if is_typed or seeks_depot else owner,
            sheet,
            shapes | sizes,
            reading,
            keeps_details=bool(self._tables),
            titles=titles,
        )
        depots = self._depots(table, depot, is_needed=name == SITES) if seeks_depot else []
        for row in table.rows:
            role = (
                self._role(table, row) if is_typed else "depot" if row in depots else names.role_called(owner)
            )
            if is_typed and role is None:
                self.listed.append(Located(table, row))
                self.listed[-1]["id"] = text_of(table.cell(row, "id"))
                continue
            own = self._tables.get(role or "", owner)
            record = table.record(row, shapes_of(self._shapes[own].base) | sizes, role or "")
            self.listed.append(record)
            self._document.setdefault(own, []).append(record)
            if sizes:
                self.afterwards.append(partial(self._take_item, table, record, record))
            self._vet(table, record, self._shapes[own].base)
        table.finish()

    def keep_the_only(self) -> None:
        """Turn a table of which the problem has one row, such as the depot, into that row."""
        for name in self._tables.values():
            if not self._shapes[name].is_list and isinstance(records := self._document.get(name), list):
                if len(records) > 1:
                    self._reading.refuse(
                        f"{records[1].place()}: is a second {name}, but this problem has only one"
                    )
                self._document[name] = records[0]

    def add_items(self, sheet: Sheet, name: str, titles: Sequence[str]) -> None:
        """Each row names its owner, and may stand for several alike."""
        owner = nested_tables(self._kind)[name]
        key = owner.removesuffix("s")
        shapes = {key: TEXT, **item_shapes(self._kind, name), **COUNT}
        for table, record, site in self._rows_by_site(sheet, name, owner, shapes, key, titles):
            self.afterwards.append(partial(self._take_item, table, record, site))

    def mark(self, sheet: Sheet, owner: str, field: str) -> None:
        """The sites that a sheet lists get a yes in this field, and the others a no."""
        for site in self._document.get(owner, []):
            site.setdefault(field, False)
        for _, _, site in self._join(sheet, owner):
            site[field] = True

    def _joins(self, sheet: Sheet, owner: str) -> bool:
        """Join a sheet to the sites that were read before, if it speaks of the same ones."""
        sites = self._document.get(owner, [])
        if (
            not isinstance(sites, list)
            or key_column(sheet, Labels.used_in(sheet, sites), self._kind, self._reading) is None
        ):
            return False
        had_demand = any("demand" in site for site in sites)
        rows = self._join(sheet, owner)
        joined = {id(site) for _, _, site in rows}
        self._reading.note(
            sheet, f"its rows are added to those of the {owner} that they name; their loads are summed"
        )
        idle = [site for site in sites if id(site) not in joined]
        if idle and not had_demand and any("demand" in record for _, record, _ in rows):
            named = ", ".join(quote(site.get("id", "")) for site in idle)
            self._reading.leave_unused(sheet, f"has no row for these {owner}, which are left out: {named}")
            self._document[owner] = [site for site in sites if id(site) in joined]
            self.listed = [site for site in self.listed if not any(site is own for own in idle)]
            for site in idle:
                site.clear()
        return True

    def _join(self, sheet: Sheet, owner: str) -> list[tuple[Table, Located, Located]]:
        """Give each site the values of the rows that name it."""
        sizes = self._sizes_in(sheet)
        shapes = {
            field: shape._replace(is_required=field == "id")
            for field, shape in shapes_of(self._shapes[owner].base).items()
        }
        rows = self._rows_by_site(sheet, owner, owner, shapes | sizes, "id", [])
        for table, record, site in rows:
            if sizes:
                self.afterwards.append(partial(self._take_item, table, record, site))
            self.afterwards.append(partial(self._merge, table, record, site))
        return rows

    def _rows_by_site(
        self,
        sheet: Sheet,
        name: str,
        owner: str,
        shapes: Mapping[str, Shape],
        key: str,
        titles: Sequence[str],
    ) -> list[tuple[Table, Located, Located]]:
        sites = self._document.get(owner, [])
        labels = Labels.used_in(sheet, sites)
        if (column := key_column(sheet, labels, self._kind, self._reading)) is not None and sheet.rows[0].at(
            column
        ) in labels:
            sheet.rows.insert(0, Row(0, [""] * column + [key]))  # a bare list of names
        forced = {} if column is None else {column: key}
        table = Table(
            name,
            sheet,
            shapes,
            self._reading,
            forced=forced,
            titles=titles,
            keeps_details=key == "id" and bool(self._tables),
        )
        by_label: dict[str, list[Located]] = {}
        for label, site in zip(labels.labels, sites, strict=True):
            by_label.setdefault(label, []).append(site)
        rows = []
        for record in (record for record in table.records() if id(record.row) not in table.refused):
            if len(found := by_label.get(label := labels.spelt(record.pop(key)), [])) == 1:
                rows.append((table, record, found[0]))
            else:
                cause = (
                    f"{len(found)} {owner} are called {quote(label)}"
                    if found
                    else labels.unknown(label, owner.removesuffix("s"))
                )
                table.refuse(cause, record.row, key)
        return rows

    def _merge(self, table: Table, record: Located, site: Located) -> None:
        shapes = site_shapes(self._kind)
        summed = self._summed.setdefault(id(site), set())
        for field, value in record.items():
            if field == DETAILS:
                details = site.setdefault(DETAILS, {})
                for heading, text in value.items():
                    details[heading] = "; ".join(dict.fromkeys(filter(None, [details.get(heading), text])))[
                        :2000
                    ]
            elif field in summed and shapes[field].dimension == LOAD:
                site[field] = (np.array(site[field]) + value).tolist()
            elif field in site and site[field] != value and shapes[field].base is not bool:
                table.refuse(
                    f"differs from the value {site[field]} that {quote(site['id'])} has already",
                    record.row,
                    field,
                )
            else:
                summed.update([] if field in site else [field])
                site[field] = value

    def _sizes_in(self, sheet: Sheet) -> dict[str, Shape]:
        """The columns of an item, if a table of sites has them."""
        for name in nested_tables(self._kind):
            sizes = item_shapes(self._kind, name)
            if (
                not self._reading.is_native
                and name not in self._reading.sources
                and has_headings(sheet, sizes, self._reading)
            ):
                return {field: shape.optional for field, shape in sizes.items()} | COUNT
        return {}

    def _take_item(self, table: Table, record: Located, site: Located) -> None:
        """Move the sizes of a row into the items of its site, as often as the row's count says."""
        name = next(iter(nested_tables(self._kind)))
        item, count = Located(table, record.row), record.pop("count", 1.0)
        item.update((field, record.pop(field)) for field in item_shapes(self._kind, name) if field in record)
        if count not in range(_MOST_COPIES + 1):
            table.refuse(f"should be a whole number from 0 to {_MOST_COPIES:,}", record.row, "count")
        elif any(item.values()) or site is not record:
            if len(site.setdefault(name, [])) <= _MOST_COPIES:  # past that the instance is refused anyway
                site[name] += [item] * int(count)

    def _role(self, table: Table, row: Row) -> str | None:
        """A type such as "Shop" is a customer, unless it may as well be a slip, a pickup or a station."""
        text = text_of(table.cell(row, "type"))
        if (role := names.role_called(text)) is None and not self._reading.is_native:
            has_load = not is_blank(table.cell(row, "demand")) and table.cell(row, "demand") not in (0, "0")
            is_doubtful = names.is_a_pickup(text) or names.misspelling_of(
                text, ["customer", "depot", "station"]
            )
            is_doubtful = is_doubtful or not (has_load or set(self._tables) == {"depot", "customer"})
            role = (
                None
                if names.is_a_pickup(text)
                else names.role_hinted(text) or (None if is_doubtful else "customer")
            )
            if role in self._tables:
                self._reading.note(table.sheet, f"a site of the type {quote(text)} is taken for a {role}")
        if role not in self._tables:
            cause = f"this problem has no sites of the type {quote(text)}; {suggest(text, self._tables)}"
            table.refuse(cause, row, "type")
            return None
        return role

    def _depots(self, table: Table, depot: str | None, is_needed: bool) -> list[Row]:
        """The rows that the user names as the depot, or that are called so.

        A name such as "Carpet Warehouse" counts only if nothing is delivered there and the row stands out:
        as the first, or as the only kind without a load.
        """
        texts = {id(row): [text_of(table.cell(row, "id"))] for row in table.rows}
        for at, heading in enumerate(table.match.texts):  # the sites may have both a number and a name
            for row in table.rows if names.field_called(heading, ["id"]) else ():
                texts[id(row)].append(text_of(row.at(at)))

        def called(is_depot: Callable[[str], object]) -> list[Row]:
            return [row for row in table.rows if any(map(is_depot, texts[id(row)]))]

        if depot is not None:
            if not (rows := called(lambda name: name.casefold() == depot.casefold())):
                raise table.sheet.error(f"depot: {Labels([own[0] for own in texts.values()]).unknown(depot)}")
            return rows
        if rows := called(lambda name: len(name) > 1 and names.role_called(name) == "depot"):
            return rows
        unloaded = [
            row
            for row in table.rows
            if is_blank(table.cell(row, "demand")) or table.cell(row, "demand") in (0, "0")
        ]
        hinted = [row for row in called(lambda name: names.role_hinted(name) == "depot") if row in unloaded]
        rows = [row for row in called(names.names_own_depot) if row in unloaded]
        if not rows and (hinted == unloaded or hinted == table.rows[: len(hinted)]):
            rows = hinted
        if rows:
            named = ", ".join(quote(texts[id(row)][0]) for row in rows)
            self._reading.note(table.sheet, f"{named} is taken for the depot; --set depot=NAME names another")
        elif is_needed and table.rows:
            first = texts[id((unloaded or table.rows)[0])][0]
            self._reading.refuse(
                table.sheet.error(
                    f"the column 'type' is missing, and no site is called the depot; name it, as with "
                    f"{flag('set', 'depot', first)}, or name the column with --column HEADING=type",
                    table.heading.row,
                )
            )
            rows = (unloaded or table.rows)[:1]  # so that the other faults are found too
        return rows
