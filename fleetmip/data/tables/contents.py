"""Which sheet of a book is which table, and which problem they make."""

import re
from collections.abc import Collection, Mapping
from itertools import takewhile

from fleetmip.data.instance import Instance
from fleetmip.data.tables import names, settings
from fleetmip.data.tables.files import Book
from fleetmip.data.tables.shapes import nested_tables, shapes_of
from fleetmip.data.tables.sheet import text_of
from fleetmip.support.errors import InputError, listing, quote

SETTINGS, SITES = "settings", "sites"


def site_tables(kind: type[Instance]) -> dict[str, str]:
    """Map each role that a column `type` can give to its table, for the problems whose sites have roles."""
    roles = {names.role_called(name): name for name, shape in shapes_of(kind).items() if shape.is_site}
    return {role: name for role, name in roles.items() if role is not None}


def tables_of(kind: type[Instance]) -> list[str]:
    own = [name for name, shape in shapes_of(kind).items() if shape.is_table]
    return [*own, *nested_tables(kind), SETTINGS, *[SITES] * bool(site_tables(kind))]


def table_in(sheet: str, kind: type[Instance]) -> tuple[int, str, int] | None:
    """The rank of the name, the table, and the period or else -1."""
    if found := names.table_called(sheet, tables_of(kind)):
        return *found, -1
    by_period = [name for name, shape in shapes_of(kind).items() if 3 in shape.depths]
    return names.numbered(sheet, by_period, among_tables=True)


def sort_out(book: Collection[str], kind: type[Instance]) -> dict[str, list[str]]:
    """The sheets of each table: one, or numbered ones for a matrix by period. Shared first words go."""
    alike = takewhile(lambda letters: len(set(letters)) == 1, zip(*book, strict=False))
    shared = re.match(r"(.*[ _.-])?", "".join(letters[0] for letters in alike))
    tables = tables_of(kind)
    claims: dict[str, list[tuple[int, int, str]]] = {}
    for sheet in book:
        for text in (sheet, sheet[shared.end() if shared else 0 :]):
            if found := table_in(text, kind):
                claims.setdefault(found[1], []).append((min(found[0], 1), found[2], sheet))
                break
    sheets = {}
    for table, own in claims.items():
        best = sorted(claim[1:] for claim in own if claim[0] == min(own)[0])
        if len(best) > 1 and (best[0][0] < 0 or len(dict(best)) < len(best)):
            raise InputError(
                f"both {quote(best[0][1])} and {quote(best[1][1])} could be the {table}; keep one"
            )
        sheets[table] = [sheet for _, sheet in best]
    if SITES in tables and not sheets.keys() & {SITES, *site_tables(kind).values()}:
        rest = [sheet for sheet in book if not any(sheet in own for own in sheets.values())]
        sheets |= {SITES: rest[:1]} if rest else {}  # such as the only file, or `Sheet1`
    return sheets


def problem_in(book: Book, kinds: Mapping[str, type[Instance]], given: Collection[str]) -> str | None:
    """The problem that the book's settings name, or else the only one for which the given fields suffice."""
    fields = {name for kind in kinds.values() for name in shapes_of(kind)}
    given = set(given)
    for sheet in {sheet for kind in kinds.values() for sheet in sort_out(book, kind).get(SETTINGS, ())}:
        for _, name, cells, _ in settings.entries(book[sheet](), fields):
            if (field := settings.field_of(name, fields)) == "problem" and cells:
                return text_of(cells[0]).casefold()
            given |= {field or ""}

    def suffices(kind: type[Instance], with_values: bool) -> bool:
        tables = set(sort_out(book, kind))
        tables |= set(site_tables(kind).values()) if tables & {SITES, "customers"} else set()
        needed = {name: shape for name, shape in shapes_of(kind).items() if shape.is_required}
        return all(
            name in tables or name in given or not (with_values or s.is_table) for name, s in needed.items()
        )

    whole = [key for key, kind in kinds.items() if suffices(kind, with_values=True)]
    named = [
        key for key, kind in kinds.items() if not site_tables(kind) and suffices(kind, with_values=False)
    ]
    return next((found[0] for found in (whole, named) if len(found) == 1), None)


def what_is_expected(book: Collection[str]) -> str:
    found = "this table alone" if len(book) == 1 else listing(map(quote, book)) or "no table at all"
    return (
        f"cannot tell the problem from {found}; give it with "
        "--problem. Routing needs a table of sites with a column 'type' or a site called Depot; "
        "bifuel needs a folder or workbook with nodes and edges"
    )
