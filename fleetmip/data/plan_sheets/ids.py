"""The ids in a column, whatever writing them out and a spreadsheet have made of them."""

import difflib
import re
from collections.abc import Iterable

from fleetmip.data.plan_sheets.book import PlanTable
from fleetmip.data.tables.sheet import Row
from fleetmip.support.errors import listing, printable, quote

_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?")


def _written(text: str) -> str:
    """What is left of an id in a cell. The apostrophe is the guard against formulas."""
    return printable(text).removeprefix("'").strip()


def _loosely(text: str) -> str | float:
    """What is left of an id that is typed in other letter case, or that a spreadsheet took for a number."""
    text = _written(text).casefold()
    return float(text.replace(",", ".")) if _NUMBER.fullmatch(text) else text


def ids_in(table: PlanTable, heading: str, known: Iterable[str], kind: str) -> list[str | None]:
    """The id in each row, or None for a blank cell. `kind` says what the ids are, such as "site"."""
    exact = dict.fromkeys(known)
    alike: dict[str | float, list[str]] = {}
    for name in exact:
        alike.setdefault(_loosely(name), []).append(name)
    changed: dict[str, str] = {}

    def meant(text: str, row: Row) -> str:
        if text in exact:
            return text
        candidates = alike.get(_loosely(text), [])
        if len(same := [name for name in candidates if _written(name) == _written(text)]) == 1:
            return same[0]
        if len(candidates) > 1:
            raise table.error(f"{quote(text)} could be {' or '.join(map(quote, candidates))}", row, heading)
        if not candidates:
            close = difflib.get_close_matches(text[:200], exact, n=1, cutoff=0.7)
            hint = f"; did you mean {quote(close[0])}?" if close else ""
            raise table.error(f"{quote(text)} is not a {kind} of the instance{hint}", row, heading)
        return changed.setdefault(text, candidates[0])

    found = [meant(text, row) if (text := table.text(row, heading)) else None for row in table.rows]
    if changed:
        table.warn(listing(f"{quote(text)} is read as {quote(name)}" for text, name in changed.items()))
    named = set(found)
    for key, twins in alike.items():
        used = [name for name in twins if name in named]
        if isinstance(key, float) and len(used) == 1 < len(twins) and found.count(used[0]) > 1:
            others = " or ".join(quote(name) for name in twins if name not in named)
            table.warn(f"each {quote(used[0])} is read as it stands, though one may have been {others}")
    return found


def required_ids_in(table: PlanTable, heading: str, known: Iterable[str], kind: str) -> list[str]:
    found = ids_in(table, heading, known, kind)
    if None in found:
        raise table.error("is blank; fill it in, or delete the row", table.rows[found.index(None)], heading)
    return [name for name in found if name is not None]
