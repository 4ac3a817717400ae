"""Finding the headings of a sheet, which may stand below a title, and in two rows."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from fleetmip.data import units
from fleetmip.data.tables import names, times
from fleetmip.data.tables.reading import Reading, hint_for
from fleetmip.data.tables.shapes import Shape
from fleetmip.data.tables.sheet import Row, Sheet, text_of
from fleetmip.data.tables.values import is_number

HEADING_ROWS = 50  # a title may be so long


def named(text: str, shapes: Mapping[str, Shape]) -> tuple[int, str, int] | None:
    """The rank and the field that a heading names, and 1 more than its number if it has one, or else 0."""
    if found := names.field_called(text, shapes):
        return *found, 0
    entry = names.numbered(
        text, [name for name, shape in shapes.items() if shape.is_list and shape.is_number]
    )
    return None if entry is None else (entry[0], entry[1], 1 + entry[2])


def unit_of(heading: str) -> str:
    """The "hours" of "Opening hours" and "Working hours" are no unit."""
    is_window = re.fullmatch(
        r"((open|work|shift|deliver|business|trad|depot|receiv)\w*[ _])?hours", heading.casefold()
    )
    return "" if is_window else units.stated_in(heading)


class Heading(NamedTuple):
    """The headings of a sheet, which may stand in two rows."""

    row: Row
    texts: list[str]
    #: How many rows of the sheet stand above the headings, and how many above the data.
    first: int
    end: int


def find_heading(sheet: Sheet, shapes: Mapping[str, Shape], reading: Reading) -> Heading:
    """The row near the top, or the pair of rows, that names the most fields."""
    hints, required = reading.hints.columns, {name for name, shape in shapes.items() if shape.is_required}

    def merit(texts: Sequence[str]) -> float:
        fields, lists = set(), 0
        for text in filter(None, texts[:200]):
            given = hint_for(text, hints, texts)
            if found := (given is not None and named(hints[given] or "", shapes)) or named(text, shapes):
                fields.add(found[1])
                lists += bool(found[2])
            elif not is_number(text):
                fields.update(names.fields_hinted(text, shapes)[:1])
        numbers = sum(is_number(text) or times.is_clock_time(text) for text in texts[:200])
        return len(fields) + (required <= fields) / 2 + lists / 100 - min(numbers, len(fields) / 2)

    top = [[text_of(cell) for cell in row.cells] for row in sheet.rows[:HEADING_ROWS]]
    # Where no row names a field, as in another language, the headings are the first full row of text.
    words = [sum(bool(text) and not is_number(text) for text in texts) for texts in top]
    at = max(range(len(top)), key=lambda at: (own := merit(top[at]), words[at] * (own < 1)))
    options = [Heading(sheet.rows[at], top[at], at, at + 1)]
    for upper in (at - 1, at):
        if 0 <= upper < len(top) - 1 and (texts := _stacked(top[upper], top[upper + 1], shapes)):
            options.append(Heading(sheet.rows[upper], texts, upper, upper + 2))
    return max(options, key=lambda option: merit(option.texts) + (option.end - option.first) / 1000)


def _stacked(upper: list[str], lower: list[str], shapes: Mapping[str, Shape]) -> list[str] | None:
    """Two rows as one heading, if a cell of the upper row spans several of the lower one."""
    width = max(len(upper), len(lower))
    upper, lower = upper + [""] * (width - len(upper)), lower + [""] * (width - len(lower))
    first = next(at for at in range(width) if upper[at] or lower[at])
    is_title = sum(map(bool, upper)) == 1 and upper[first]
    spans = [at for at in range(first + 1, width) if lower[at] and lower[at - 1] and not upper[at]]
    is_data = any(is_number(text) and not re.fullmatch(r"\d\d?", text) for text in lower) or (
        lower[first] and upper[first] and lower[first] != upper[first] and any(map(is_number, lower))
    )
    has_values = any(map(is_number, upper)) or any(map(times.is_clock_time, lower))
    if is_title or is_data or has_values or not spans:
        return None
    texts, above = [], ""
    for own, below in zip(upper, lower, strict=True):
        above = own or (above if below else "")
        if not below or below == above:
            texts.append(above)
        elif re.fullmatch(r"\(.*\)", below) or not names.key_of(units.split_off(below)[0]):
            texts.append(f"{above} ({below.strip('()')})")
        elif named(joined := f"{above} {below}".strip(), shapes) or not named(below, shapes):
            texts.append(joined)
        else:
            unit = "" if units.stated_in(below) else unit_of(above)
            texts.append(f"{below} ({unit})" if unit else below)
    return texts
