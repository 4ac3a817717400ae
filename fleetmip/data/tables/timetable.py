"""All the times of a book, read as a whole: what bare numbers mean, and on which day each time falls."""

import datetime
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import partial
from itertools import pairwise
from typing import Any

from fleetmip.data.dimensions import DURATION
from fleetmip.data.plan_tables import time_text
from fleetmip.data.tables.columns import Column
from fleetmip.data.tables.reading import Reading, flag
from fleetmip.data.tables.shapes import ENDS
from fleetmip.data.tables.times import DAY, NOON, Time, as_hours
from fleetmip.data.units import Part
from fleetmip.support.errors import quote

_HOW = "write times with a colon, or end their heading in (min) or (h)"
_FRACTIONS = "fractions of a day"
#: A shift that begins this late and states no end may well pass midnight.
_EVENING = 18 * 60
_MORNING = 5 * 60

#: The two ends of a site's window, or the times of one setting.
Span = list[Time | None]


def settle_times(reading: Reading, shifts: Sequence[dict[str, Any]], real_unit: str | None) -> bool:
    """Turn each time of day into a number, and return whether they are clock times.

    `shifts` are the records that may give the depot's hours, the one that counts first. `real_unit` is the
    unit of the other times, if both that and the unit of distance are known.
    """
    written = {own: list(own.values()) for own in reading.columns if own.shape.is_time_of_day}
    _vet_and_explain(written, reading)
    hours = [
        [shift.get(end) if isinstance(shift.get(end), Time) else None for end in ENDS] for shift in shifts
    ]
    records = {id(record): record for column in written for record in column.records}
    windows = [[own.get(end) for end in ENDS] for key, own in records.items() if key not in map(id, shifts)]
    others = {
        column.field: written[column]
        for column in written
        if written[column] and column.fields[0] not in ENDS
    }
    bare = [time for own in written if _may_be_clock(own, written[own], reading) for time in written[own]]
    in_hours = (
        "h" if any(own.parts.get("time") == Part("h") and not reading.is_native for own in written) else None
    )
    notes = []
    try:
        spans = [*hours, *windows, *others.values()]
        # The ends of periods alone do not show that they are times of day.
        is_telling = "start_time" in others or any(map(any, [*hours, *windows]))
        notes += _settle_numbers(
            spans, [own for own in bare if not own.is_clock], (real_unit or in_hours) if is_telling else None
        )
        notes += _settle_dates(time for own in written.values() for time in own)
    except ValueError as error:
        reading.refuse(f"{next(own.place for own in written if written[own])}: {error}")
    first, *rest = [span for span in hours if any(span)] or [[None, None]]
    notes += _settle_days(first, [*rest, *windows], reading.is_native)
    notes += _settle_periods(next(iter(others.get("start_time", ())), None), others.get("period_ends", []))
    reading.note(None, *notes)
    for column, own in written.items():
        if any(time.is_clock for time in own):
            column.parts.setdefault("time", Part("min"))
        column.apply(
            partial(Time.number, minutes_per_unit=column.parts.get("time", Part("min")).size("time"))
        )
    if has_clock := any(time.is_clock for own in written.values() for time in own):
        _settle_durations(reading, among_fractions=any(_FRACTIONS in note for note in notes))
    return has_clock


def _vet_and_explain(written: dict[Column, list[Time]], reading: Reading) -> None:
    """Refuse a column of dates, and say in which unit clock times are counted unless a heading does."""
    for column, own in written.items():
        if len(own) > 1 and all(time.date and not time.value for time in own):
            how = f"{flag('column', column.heading)} leaves it out"
            reading.refuse(f"{column.place}: has dates, but no times of day; {how}")
    unstated = [own for own in written if not (own.stated or own.is_override or ":mm" in own.heading)]
    if example := next((time for own in unstated for time in written[own] if time.is_clock), None):
        reading.note(None, f"clock times count minutes from midnight, so {example.text} is {example.value:g}")


def _may_be_clock(column: Column, written: Sequence[Time], reading: Reading) -> bool:
    """Whether the column's numbers may be clock times. Under "(hrs)", 8.30 may be one beside 09.00."""
    has_clock = any(time.is_clock for time in written)
    if not has_clock and (reading.is_verbatim or (reading.is_native and column.parts)):
        return False
    return not column.parts or (
        column.parts.get("time") == Part("h") and (has_clock or _are_quarters(written))
    )


def _settle_durations(reading: Reading, among_fractions: bool) -> None:
    """A duration that has lost its format is a fraction of a day, as 0.0208333 is 30 minutes."""
    for column in reading.columns:
        if column.dimension != DURATION or column.parts or column.is_matrix or reading.is_native:
            continue
        values = list(column.values())
        may_be_hours = not among_fractions and all(abs(60 * own - round(60 * own)) < 0.01 for own in values)
        if _are_fractions_of_days(values, 1 if among_fractions else 0.1) and not may_be_hours:
            column.apply(lambda value: float(round(DAY * value)))
            column.parts["time"] = Part("min")
            reading.note(None, f"{quote(column.heading)} is read as {_FRACTIONS}")


def _as_digits(time: Time) -> float:
    """The minutes of a number such as 830."""
    return 60 * (time.value // 100) + time.value % 100


def _are_fractions_of_days(values: Sequence[float], most: float) -> bool:
    """Whether the numbers may be times that have lost their format, as 0.3541667 is 08:30."""
    are_minutes = all(0 <= value <= most and abs(DAY * value - round(DAY * value)) < 0.08 for value in values)
    return are_minutes and any(value % 1 for value in values)


def _settle_numbers(spans: Sequence[Span], bare: Sequence[Time], real_unit: str | None) -> list[str]:
    """Turn the bare numbers among the times into clock times, where that is what they are.

    They are, if any other time is a clock time. Beside other times in a `real_unit` they also are if they
    look like it. Returns what was assumed, and raises `ValueError` if they can be read in two ways.
    """
    has_clock = any(time.is_clock for span in spans for time in span if time is not None)
    numbers = [time for time in bare if time.value]
    small, large = [t for t in numbers if 0 < t.value <= 48], [t for t in numbers if t.value > 48]
    if not (has_clock or real_unit) or (large and not _are_digits(spans, large, has_clock)):
        for hour in (time for time in small if has_clock and 1 <= time.value <= 24):
            minutes = next((time for time in large if time.value % 100 >= 60), large[0])
            raise ValueError(
                f"{hour.text} looks like an hour of the day, but {minutes.text} like minutes; {_HOW}"
            )
        small = large = []  # they count minutes, or some unit of the user's
    examples: list[tuple[Time, str]] = []

    def convert(times: list[Time], minutes_of: Callable[[Time], float], meaning: str) -> None:
        examples.extend((time, meaning) for time in sorted(times, key=lambda time: -(time.value % 1))[:1])
        for time in times:
            time.becomes(minutes_of(time))

    fractions = [time for time in small if time.value < 1 or (time.value < 2 and len(time.text) > 4)]
    if _are_fractions_of_days([t.value for t in fractions], 2) and (has_clock or fractions == numbers):
        convert(fractions, lambda time: round(DAY * time.value), _FRACTIONS)
    hours = [time for time in small if not time.is_clock]
    values = [time.value for time in hours]
    is_evident = bool(real_unit) and _are_quarters(hours)
    if hours and (
        is_evident
        or has_clock
        or large
        or (real_unit == "min" and min(values) >= 1 and 8 <= max(values) <= 24)
    ):
        convert(hours, partial(as_hours, is_dotted=_are_dotted(hours)), "hours of the day")
    convert(large, _as_digits, "hours and minutes")
    for time in bare if has_clock or examples else ():
        time.is_clock = True
    return [
        f"times without a colon are read as {meaning}, so {time.text} is {time_text(time.value, 'min')}"
        for time, meaning in examples
    ]


def _are_quarters(times: Sequence[Time]) -> bool:
    """Whether numbers such as 8.30 and 13.45 all fall on a quarter of an hour, if read as 08:30 and 13:45."""
    hundredths = {round(100 * (time.value % 1), 4) for time in times if not time.is_clock}
    return hundredths != {0} and bool(hundredths) and hundredths <= {0, 15, 30, 45}


def _are_dotted(hours: Sequence[Time]) -> bool:
    """Whether 8.30 is 08:30 here. A spreadsheet drops the last zero, so that 8.5 may be 08:30 or 08:50."""
    hundredths = {round(100 * (time.value % 1), 4): time for time in hours}
    decimal = [time for part, time in hundredths.items() if part >= 60 or part % 1]
    dotted = [time for part, time in hundredths.items() if part in (15, 30, 45)]
    dotted += [time for time in hours if re.fullmatch(r"\d+[.,][1-5]0", time.text)]
    if decimal and dotted and any(time.text.endswith("0") for time in dotted):
        raise ValueError(
            f"{dotted[0].text} looks like hours and minutes, but {decimal[0].text} like decimal hours; {_HOW}"
        )
    return not decimal and (bool(dotted) or not hundredths.keys() & {25, 50})


def _are_digits(spans: Sequence[Span], numbers: Sequence[Time], has_clock: bool) -> bool:
    """Whether 830 is 08:30 here, and not 830 minutes.

    The reading that keeps more windows in order is taken, and then the one with more times on a quarter of
    an hour. Among clock times, a tie goes to 08:30.
    """
    if any(time.value % 1 or time.value % 100 >= 60 or not 100 <= time.value <= 2400 for time in numbers):
        return False
    own = set(numbers)

    def merit(minutes_of: Callable[[Time], float]) -> tuple[int, int]:
        ends = ([minutes_of(t) if t in own else t.value for t in span if t is not None] for span in spans)
        in_order = sum(first <= second for times in ends for first, second in pairwise(times))
        return in_order, sum(minutes_of(time) % 15 == 0 and minutes_of(time) <= DAY for time in numbers)

    as_digits, as_minutes = merit(_as_digits), merit(lambda time: time.value)
    is_regular = as_digits[1] == len(numbers) and min(time.value for time in numbers) >= 400
    return as_digits >= as_minutes if has_clock else is_regular and as_digits > as_minutes


def _settle_dates(times: Iterable[Time]) -> list[str]:
    """Count times that have a date from the midnight of the first date. Returns what was assumed."""
    dated = [time for time in times if time.date]
    if len(dates := {time.date for time in dated}) < 2:
        return []
    readings = []
    for form in ("%Y %m %d", "%d %m %Y", "%m %d %Y", "%d %m %y", "%m %d %y"):
        with suppress(ValueError):
            readings.append({own: datetime.datetime.strptime(re.sub(r"\D", " ", own), form) for own in dates})
    if not readings:
        raise ValueError(
            f"the dates {' and '.join(sorted(dates)[:2])} cannot be read alike; write 2026-03-04"
        )
    days = min(readings, key=lambda days: max(days.values()) - min(days.values()))
    first, last = min(days.values()), max(days.values())
    for time in dated:
        time.value += DAY * (days[time.date] - first).days
    return [
        f"the times have dates up to {last:%Y-%m-%d}, and are counted from the midnight of {first:%Y-%m-%d}"
    ]


def _settle_days(shift: Span, windows: Sequence[Span], is_exact: bool) -> list[str]:
    """Move each clock time to the half of the day, and to the day, that makes sense of its window and shift.

    If the times are `is_exact`, a window moves only if the shift itself is written to wrap around midnight.
    Returns what was assumed.
    """
    moved: dict[str, str] = {}

    def move(time: Time, minutes: int) -> None:
        if time.is_clock and not time.date:
            time.value += minutes
            meaning = "in the afternoon" if minutes == NOON else "on the next day"
            moved.setdefault(meaning, f"{time.text} is {time_text(time.value, 'min')}")

    def put_in_order(start: Time | None, end: Time | None, may_wrap: bool, least: float = 0) -> None:
        """`least` is the shortest length that is taken as it is written."""
        if end is not None and end.value == 0 and not (is_exact and (start is None or start.value == 0)):
            move(end, DAY)
        elif start is not None and end is not None and end.value < start.value + least:
            if end.may_be_afternoon and start.value <= min(end.value + NOON, NOON + 60):
                move(end, NOON)
            elif may_wrap and start.value >= NOON >= end.value:
                move(end, DAY)

    put_in_order(shift[0], shift[1], may_wrap=True, least=1)  # the shift "6-6" lasts twelve hours
    opens, closes = (None if time is None or not time.is_clock else time.value for time in shift)
    is_night = (opens or 0) >= _EVENING if closes is None else closes > DAY and (opens or 0) >= NOON
    is_night &= not is_exact or bool(moved)
    if opens is None and any(
        time and time.is_clock and time.value > _MORNING for own in windows for time in own
    ):
        opens = _MORNING  # among windows by day, "1:00-3:00" is not at night
    for start, end in windows:
        put_in_order(start, end, may_wrap=is_night or closes is None)
        ends = [time for time in (start, end) if time is not None]
        if not ends or opens is None or (end is None and ends[0].value == 0):
            continue
        if is_night and (ends[0].value, ends[-1].value) == (0, DAY):
            move(ends[-1], DAY)  # the site is always open
        elif ends[-1].value > opens or (ends[-1].value == opens and end is None):
            continue
        elif is_night and ends[0].value + DAY < (closes or DAY + NOON):
            for time in ends:
                move(time, DAY)
        elif not (is_exact or is_night) and all(time.may_be_afternoon for time in ends):
            is_within = ends[0].value + NOON < (closes or _EVENING)
            for time in ends if is_within else ():
                move(time, NOON)
    return [f"some times are taken to be {meaning}, so {example}" for meaning, example in moved.items()]


def _settle_periods(start: Time | None, ends: Sequence[Time]) -> list[str]:
    """Move the ends of periods to the afternoon or the next day, so that they rise, and say so."""
    is_night = start is not None and start.value >= _EVENING and all(end.value < NOON for end in ends)
    before, moved = start.value if start is not None and is_night else 0.0, []
    for end in ends:
        if end.is_clock and not end.date and end.value < min(before, NOON):
            is_afternoon = end.may_be_afternoon and before < end.value + NOON
            if is_afternoon or before >= NOON:
                end.value += NOON if is_afternoon else DAY
                moved.append(f"{end.text} is {time_text(end.value, 'min')}")
        before = end.value
    return [f"the periods are taken to follow each other, so {example}" for example in moved[:1]]
