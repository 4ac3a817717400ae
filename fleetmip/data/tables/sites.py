"""The tables of sites: telling the depots from the customers and the stations."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial

from fleetmip.data.instance import Instance
from fleetmip.data.lines import Located
from fleetmip.data.sites import Site
from fleetmip.data.tables import names
from fleetmip.data.tables.completion import Completion
from fleetmip.data.tables.contents import SITES, site_tables
from fleetmip.data.tables.headings import HEADING_ROWS, find_heading
from fleetmip.data.tables.joins import Joins
from fleetmip.data.tables.labels import Labels
from fleetmip.data.tables.matching import match_of
from fleetmip.data.tables.reading import Reading, flag
from fleetmip.data.tables.records import Table
from fleetmip.data.tables.settings import Settings
from fleetmip.data.tables.shapes import DETAILS, TEXT, shapes_of, site_shapes
from fleetmip.data.tables.sheet import Row, Sheet, text_of
from fleetmip.data.tables.values import is_blank, is_number
from fleetmip.support.errors import quote, suggest

_TYPE = {"type": TEXT.optional}


def has_coordinates(sheet: Sheet, reading: Reading) -> bool:
    found = match_of(sheet, shapes_of(Site), reading).columns.keys()
    return found >= {"x", "y"} or found >= {"lat", "lon"}


def roles_in(sheet: Sheet, kind: type[Instance], reading: Reading) -> set[str]:
    """The roles that a sheet's column of types names."""
    shapes = site_shapes(kind) | _TYPE
    if not (columns := match_of(sheet, shapes, reading).columns.get("type")):
        return set()
    texts = {text_of(row.at(columns[0])) for row in sheet.rows[find_heading(sheet, shapes, reading).end :]}
    named = {names.role_called(text) for text in texts} - {None}
    hinted = {names.role_called(text) or names.role_hinted(text) for text in texts}
    # A column of kinds of shop names no roles, though "Corner shop" hints at one.
    return {role for role in hinted if role} if named or hinted - {"customer", None} else set()


class Sites:
    """Reads the sites into the document of `completion`."""

    def __init__(self, kind: type[Instance], completion: Completion, joins: Joins, reading: Reading) -> None:
        self._kind, self._completion, self._joins, self._reading = kind, completion, joins, reading
        self._shapes, self._tables, self._document = shapes_of(kind), site_tables(kind), completion.document
        self._listed: list[Located] = []
        #: The rows of the tables that have no column of types, among which the depot may be.
        self._untyped: list[tuple[Table, Located]] = []

    @property
    def listed(self) -> list[Located]:
        """The sites, as the tables have them. One that a join has left out is empty."""
        return [site for site in self._listed if site]

    def add(self, sheet: Sheet, name: str, titles: Sequence[str]) -> None:
        """Read a sheet of the table `name`, which may hold other roles too if a column `type` names them."""
        owner, reading = self._tables["customer"] if name == SITES else name, self._reading
        if self._joins.join(sheet, owner):
            return
        is_of_customers = owner == self._tables.get("customer")
        roles = roles_in(sheet, self._kind, reading) if self._tables else set()
        depots = self._tables.get("depot")
        has_depots = depots in reading.sources or depots in self._completion.fields
        is_typed = "customer" in roles or (
            bool(roles) and is_of_customers and (name == SITES or not has_depots)
        )
        may_have_depot = is_of_customers and not is_typed and not has_depots
        shapes = (
            site_shapes(self._kind) if is_typed or may_have_depot else shapes_of(self._shapes[owner].base)
        )
        extra = self._joins.item_columns(sheet)
        table = Table(
            SITES if is_typed or may_have_depot else owner,
            sheet,
            shapes | extra | (_TYPE if is_typed else {}),
            reading,
            keeps_details=bool(self._tables),
            titles=titles,
        )
        depot_rows = set(map(id, self._depot_rows(table))) if may_have_depot else set()
        first = len(self._listed)
        for row in table.rows:
            role = "depot" if id(row) in depot_rows else names.role_called(owner)
            if is_typed and (role := self._role(table, row)) is None:
                self._listed.append(refused := Located(table, row))
                refused["id"] = text_of(table.cell(row, "id"))
                continue
            own = self._tables.get(role or "", owner)
            record = table.record(row, shapes_of(self._shapes[own].base) | extra, role or "")
            self._listed.append(record)
            self._document.setdefault(own, []).append(record)
            self._untyped += [(table, record)] * (may_have_depot and name == SITES)
            if extra:
                self._joins.take_items_later(table, record, record)
            self._completion.vet_later(table, record, self._shapes[own].base)
        table.finish()
        if not self._tables:
            self._lend_names(table, self._listed[first:])

    def find_depot(self, sheets: Iterable[Sheet]) -> None:
        """If no row is the depot, it may be the one label of a matrix that is no customer."""
        name, named = self._tables.get("depot"), self._completion.depot
        if name is None or name in self._completion.fields or not self.listed:
            return
        for sheet in sheets:
            labels = Labels.used_in(sheet, self.listed)
            for row in (
                row
                for row in sheet.rows[:HEADING_ROWS]
                if labels.count(row.cells) == len(labels.distinct) > 1
            ):
                others = [cell for cell in row.cells if isinstance(cell, str) and cell not in labels]
                depots = [
                    text
                    for text in others
                    if (text == named if named else names.role_hinted(text) == "depot")
                ]
                if len(depots) == 1:
                    self._reading.note(
                        sheet, f"{quote(depots[0])}, which has no row of its own, is taken for the depot"
                    )
                    self.add_by_name(name, depots)
                    return
        if self._untyped:
            self._refuse_for_lack_of_depot()

    def keep_the_only(self) -> None:
        """Turn a table of which the problem has one row, such as the depot, into that row."""
        for name in self._tables.values():
            if not self._shapes[name].is_list and isinstance(records := self._document.get(name), list):
                if len(records) > 1:
                    self._reading.refuse(
                        f"{records[1].place()}: is a second {name}, but this problem has only one"
                    )
                self._document[name] = records[0]

    def add_by_name(self, table: str, ids: Iterable[str]) -> None:
        """Add sites that have no row, and of which nothing but the id is known."""
        for name in ids:
            (site := Settings())["id"] = name
            self._document.setdefault(table, []).append(site)
            self._listed.append(site)

    def _lend_names(self, table: Table, nodes: Iterable[Located]) -> None:
        """Roads and trips may name a node by another of its columns, which it keeps until they are read."""
        columns = {table.match.texts[at]: at for at in table.match.unused}
        for node in nodes:
            node[DETAILS] = {text: text_of(node.row.at(at)) for text, at in columns.items()}
            self._completion.after_conversion.append(partial(node.pop, DETAILS))

    def _refuse_for_lack_of_depot(self) -> None:
        table = self._untyped[0][0]
        unloaded = next((record for _, record in self._untyped if not record.get("demand")), None)
        if (named := self._completion.depot) is not None:
            cause = f"depot: {Labels([site.get('id', '') for site in self.listed]).unknown(named)}"
        elif types := [text for at, text in enumerate(table.match.texts) if _has_a_depot(table, at)]:
            cause = f"the column 'type' is missing; {flag('column', types[0], 'type')} names it"
        else:
            how = "add a row for it"
            if unloaded is not None:
                how = f"name it, as with {flag('set', 'depot', unloaded.get('id', ''))}"
            cause = f"the column 'type' is missing, and no site is called the depot; {how}"
            cause += ", or name a column with --column HEADING=type, or a sheet with --sheet NAME=depot"
        self._reading.refuse(table.sheet.error(cause, table.heading.row))

    def _role(self, table: Table, row: Row) -> str | None:
        text = text_of(table.cell(row, "type"))
        role = names.role_called(text)
        if role is None and not self._reading.is_native and not names.is_a_pickup(text):
            # A type such as "Cafe" is a customer, unless it may as well be a slip or a station.
            may_be_other = "station" in self._tables and _is_unloaded(table, row)
            is_doubtful = may_be_other or names.misspelling_of(text, ["customer", "depot", "station"])
            role = names.role_hinted(text) or (None if is_doubtful else "customer")
            if role in self._tables:
                self._reading.note(table.sheet, f"a site of the type {quote(text)} is taken for a {role}")
        if role not in self._tables:
            table.refuse(
                f"this problem has no sites of the type {quote(text)}; {suggest(text, self._tables)}",
                row,
                "type",
            )
            return None
        return role

    def _depot_rows(self, table: Table) -> list[Row]:
        """The rows that the user names as the depot, or that are called so.

        A name such as "Carpet Warehouse" counts only if nothing is delivered there and the row stands out:
        as the first, or as the only kind without a load.
        """
        columns = [at for at, text in enumerate(table.match.texts) if names.field_called(text, ["id"])]
        columns += table.match.columns["id"]  # the sites may have both a number and a name

        def called(is_depot: Callable[[str], object], rows: Sequence[Row]) -> list[Row]:
            return [row for row in rows if any(is_depot(text_of(row.at(at))) for at in columns)]

        if (named := self._completion.depot) is not None:
            return called(lambda name: name.casefold() == named.casefold(), table.rows)
        if rows := called(lambda name: len(name) > 1 and names.role_called(name) == "depot", table.rows):
            return rows
        unloaded = [row for row in table.rows if _is_unloaded(table, row)]
        hinted = called(lambda name: not is_number(name) and names.role_hinted(name) == "depot", unloaded)
        stands_out = hinted in (unloaded, table.rows[: len(hinted)])
        if rows := called(names.names_own_depot, unloaded) or hinted * stands_out:
            said = ", ".join(quote(text_of(table.cell(row, "id"))) for row in rows)
            self._reading.note(table.sheet, f"{said} is taken for the depot; --set depot=NAME names another")
        return rows


def _is_unloaded(table: Table, row: Row) -> bool:
    return is_blank(cell := table.cell(row, "demand")) or cell in (0, "0")


def _has_a_depot(table: Table, column: int) -> bool:
    """Whether a cell of an unused column says "depot"."""
    texts = [text_of(row.at(column)) for row in table.rows] if column in table.match.unused else []
    return any(len(text) > 1 and names.role_called(text) == "depot" for text in texts)
