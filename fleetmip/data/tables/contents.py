"""Which sheet of a book is which table, and which problem they make."""

import re
from collections.abc import Collection, Mapping
from contextlib import suppress
from itertools import takewhile

from fleetmip.data.instance import Instance
from fleetmip.data.tables import names, settings
from fleetmip.data.tables.reading import Reading, flag, hint_for
from fleetmip.data.tables.shapes import nested_tables, shapes_of
from fleetmip.data.tables.sheet import Book, text_of
from fleetmip.support.errors import InputError, quote, suggest

SETTINGS, SITES, FLEET, TRAFFIC = "settings", "sites", "vehicles", "traffic"


def site_tables(kind: type[Instance]) -> dict[str, str]:
    """Map each role that a column `type` can give to its table, for the problems whose sites have roles."""
    roles = {names.role_called(name): name for name, shape in shapes_of(kind).items() if shape.is_site}
    return {role: name for role, name in roles.items() if role is not None}


def marking_tables(kind: type[Instance]) -> dict[str, tuple[str, str]]:
    """The tables that list the sites that get a yes in some field, each with its owner and that field."""
    return {
        table: (owner, field)
        for owner, shape in shapes_of(kind).items()
        for table, field in (("candidates", "candidate"), ("existing", "existing"))
        if shape.is_site and field in shapes_of(shape.base)
    }


def tables_of(kind: type[Instance]) -> list[str]:
    """The table of the traffic gives settings, and so does that of a fleet whose vehicles are alike."""
    own = [name for name, shape in shapes_of(kind).items() if shape.is_table]
    routing = [SITES, FLEET] if site_tables(kind) else []
    routing += [TRAFFIC] if "period_ends" in shapes_of(kind) else []
    return list(dict.fromkeys([*own, *nested_tables(kind), *marking_tables(kind), SETTINGS, *routing]))


def table_in(sheet: str, kind: type[Instance]) -> tuple[int, str, int] | None:
    """The rank of the name, the table, and the period or else -1."""
    if found := names.table_called(sheet, tables_of(kind)):
        return *found, -1
    by_period = [name for name, shape in shapes_of(kind).items() if 3 in shape.depths]
    return names.numbered(sheet, by_period, among_tables=True)


def sort_out(book: Book, kind: type[Instance], hints: Mapping[str, str | None]) -> dict[str, list[str]]:
    """The sheets of each table, by the user's hints and by their names, the best first.

    Several sheets may hold the sites or the settings, and numbered ones a matrix by period. The first words
    that all names share do not count.
    """
    offered = [sheet for sheet in book if not book[sheet].set_aside]
    alike = takewhile(lambda letters: len(set(letters)) == 1, zip(*offered, strict=False))
    shared = re.match(r"(.*[ _.-])?", "".join(letters[0] for letters in alike))
    claims: dict[str, list[tuple[int, int, str]]] = {}
    for sheet in book:
        if (given := hint_for(sheet, hints, book)) is None:
            texts = (sheet, sheet[shared.end() if shared else 0 :]) if sheet in offered else ()
            if found := next(filter(None, (table_in(text, kind) for text in texts)), None):
                claims.setdefault(found[1], []).append((min(found[0], 1), found[2], sheet))
        elif wanted := hints[given]:
            if (found := table_in(wanted, kind)) is None:
                advice = suggest(wanted, tables_of(kind))
                raise InputError(f"sheets: {quote(wanted)} is not a table of this problem; {advice}")
            claims.setdefault(found[1], []).append((-1, found[2], sheet))
    sheets = {}
    for table, own in claims.items():
        best = [claim[1:] for claim in sorted(own, key=lambda claim: claim[:2]) if claim[0] == min(own)[0]]
        if table in (SETTINGS, SITES) or (table in shapes_of(kind) and shapes_of(kind)[table].is_site):
            best = [claim[1:] for claim in sorted(own, key=lambda claim: claim[0])]
        elif len(best) > 1 and (best[0][0] < 0 or len(dict(best)) < len(best)):
            first, second = best[0][1], best[1][1]
            how = f"{flag('sheet', second)} leaves one out"
            raise InputError(f"both {quote(first)} and {quote(second)} could be the {table}; {how}")
        sheets[table] = [sheet for _, sheet in best]
    return sheets


def problem_in(
    book: Book, kinds: Mapping[str, type[Instance]], given: Collection[str], reading: Reading
) -> str | None:
    """The problem that the book's settings name, or else the only one for which the given fields suffice."""
    fields, given = {name for kind in kinds.values() for name in shapes_of(kind)}, set(given)
    sorted_out: dict[type[Instance], dict[str, list[str]]] = {}
    for kind in kinds.values():
        with suppress(InputError):  # the user's hints may suit another problem
            sorted_out[kind] = sort_out(book, kind, reading.hints.sheets)
    for sheet in dict.fromkeys(sheet for own in sorted_out.values() for sheet in own.get(SETTINGS, ())):
        for entry in settings.entries(book[sheet](), fields):
            if (found := names.field_called(entry.name, fields)) is not None:
                if found[1] == "problem" and entry.cells:
                    return text_of(entry.cells[0]).casefold()
                given.add(found[1])

    def suffices(kind: type[Instance], with_values: bool) -> bool:
        tables = set(own := sorted_out.get(kind, {}))
        has_spare_sheet = len(book) > sum(map(len, own.values()))
        tables |= (
            set(site_tables(kind).values()) if tables & {SITES, "customers"} or has_spare_sheet else set()
        )
        tables -= {name for name, shape in shapes_of(kind).items() if not shape.is_table}
        needed = {name: shape for name, shape in shapes_of(kind).items() if shape.is_required}
        return all(
            name in tables or name in given or not (with_values or s.is_table) for name, s in needed.items()
        )

    whole = [key for key, kind in kinds.items() if suffices(kind, with_values=True)]
    named = [
        key for key, kind in kinds.items() if not site_tables(kind) and suffices(kind, with_values=False)
    ]
    return next((found[0] for found in (whole, named) if len(found) == 1), None)


def what_is_expected(book: Collection[str], problems: Collection[str]) -> str:
    found = "this table alone" if len(book) == 1 else ", ".join(map(quote, book)) or "no table at all"
    return (
        f"cannot tell the problem from {found}; give it with --problem, as one of {', '.join(problems)}. "
        "Routing needs a table of sites; bifuel needs a folder or workbook with nodes and edges"
    )
