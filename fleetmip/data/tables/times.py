"""Times as people write them. A cell or a window is read as one phrase, and then all times as a whole."""

import datetime
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

from fleetmip.data.plan_tables import time_text
from fleetmip.data.tables.sheet import Cell, text_of
from fleetmip.data.tables.values import tidy
from fleetmip.support.errors import quote

NOON, DAY = 720, 1440
FRACTIONS = "fractions of a day"
#: A shift that begins this late and states no end may well pass midnight.
_EVENING = 18 * 60

_CLOCK = re.compile(
    r"(\d{1,4})(?:[:h]([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?|(?:\.?([0-5]\d))??(?= ?[ap]\.?m?\.?$| ?(?:uhr|o'clock)))"
    r" ?(?:([ap])\.?m?\.?|hrs?|h|uhr|o'clock)?"
)
_NAMED = {"noon": "12:00 pm", "midday": "12:00 pm", "12 noon": "12:00 pm", "midnight": "12:00 am"}
_DURATION = re.compile(
    r"(?:(\d+) ?d(?:ays?)?,? ?)?(?:(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?(?: ?h(?:ou)?r?s?)?|"
    r"(?:(\d+) ?h(?:ou)?r?s? ?)?(?:(\d+) ?(?:m(?:in(?:ute)?s?)?)? ?)?(?:(?<=[a-z ])(\d+) ?s(?:ec(?:ond)?s?)?)?)"
)
_DATE = re.compile(r"(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4}|\d\d?/\d\d?/\d\d)(?:t|,? +)(?=\d)")
_ZONE = re.compile(r"(?<=:\d\d:\d\d)(z|[-+]\d\d:\d\d)$")
_DASH = re.compile(r"\s*(?:[-\u2010-\u2015\u2212~]|\b(?:to|until|till?|and|bis)\b)\s*")
_OPEN_ENDED = {
    r"(?:before|by|no later than|not after|pre|<=?)[ -]?(.+)": r"-\1",
    r"(?:after|not before|>=?) ?(.+)": r"\1-",
}
_OPEN_ENDED |= {r"(?:from )?(.+?) ?(?:onwards?|\+)": r"\1-", r"(?:from|between) (.+)": r"\1"}
_ANY_TIME = re.compile(r"-|any ?(time)?|all day|24/7|24 ?h(ou)?r?s?|n/?a|none|flexible|open")
_HALF_DAYS = {"am": "-12:00", "morning": "-12:00", "pm": "12:00-", "afternoon": "12:00-"}
_HOURS_AND_MINUTES = re.compile(r"\d\d?[.,][0-5]\d")


@dataclass(eq=False)
class Time:
    """A time of day as it was written. What a bare number means is known only from the other times."""

    #: The minutes from midnight if `is_clock`, and otherwise the number.
    value: float
    text: str
    is_clock: bool = False
    #: Whether it may be on a clock of twelve hours: "5:00" may, but "05:00" and "5 am" are not.
    may_be_afternoon: bool = False
    date: str = ""

    def number(self, minutes_per_unit: float) -> float:
        return self.value / minutes_per_unit if self.is_clock else self.value

    def becomes(self, minutes: float) -> None:
        self.value, self.is_clock = round(minutes, 6), True


def duration_of(cell: Cell) -> float | None:
    """The minutes of a time cell, or of text such as "1:30" or "1h 30m". None for anything else."""
    if isinstance(cell, datetime.datetime):
        # A spreadsheet shows a time of 24:00 or more as a moment in the first days of its calendar.
        is_counted = cell.year in (1899, 1900, 1904) and cell.month in (1, 12)
        origin = datetime.datetime(1904, 1, 1) if cell.year == 1904 else datetime.datetime(1899, 12, 31)
        return duration_of(cell.replace(tzinfo=None) - origin) if is_counted else None
    if isinstance(cell, datetime.time):
        return 60 * cell.hour + cell.minute + (cell.second + cell.microsecond / 1e6) / 60
    if isinstance(cell, datetime.timedelta):
        return cell.total_seconds() / 60
    if not isinstance(cell, str) or not re.search(r"\d(:| ?[a-z]+ ?)\d|\d ?m$", text := tidy(cell)):
        return None
    if not (found := _DURATION.fullmatch(text)):
        return None
    weights = (DAY, 60, 1, 1 / 60, 60, 1, 1 / 60)
    return sum(weight * float(part or 0) for weight, part in zip(weights, found.groups(), strict=True))


def time_of(cell: Cell, number: Callable[[Cell], float]) -> Time:
    """Read one time of day. `number` reads a cell that is no clock time, or raises `ValueError`."""
    if not isinstance(cell, str):
        if (minutes := duration_of(cell)) is not None:
            return Time(minutes, time_text(minutes, "min"), is_clock=True)
        if isinstance(cell, datetime.datetime):
            return Time(duration_of(cell.time()) or 0.0, str(cell), is_clock=True, date=str(cell.date()))
        value = number(cell)
        return Time(value, text_of(cell), may_be_afternoon=1 <= value < 13)
    text, date = tidy(cell), ""
    if dated := _DATE.match(text):
        text, date = _ZONE.sub("", text[dated.end() :]), dated[1]
    if clock := _CLOCK.fullmatch(text := _NAMED.get(text, text)):
        hours, half = int(clock[1]), clock[5]
        minutes = 60 * (hours % 12 + 12 * (half == "p") if half and hours <= 12 else hours)
        minutes += int(clock[2] or clock[4] or 0) + float(clock[3] or 0) / 60
        return Time(minutes, cell, True, not half and not date and _is_twelve_hour(clock[1]), date)
    if (minutes := duration_of(text) if " day" in text else None) is not None:
        return Time(minutes, cell, is_clock=True)
    if found := re.fullmatch(r"(0\d)([0-5]\d)|(0\d)[.,]([0-5]\d)|(\d\d?)[.,]?([0-5]\d) ?hrs", text):
        hours_text, minutes_text = filter(None, found.groups())
        return Time(60 * int(hours_text) + int(minutes_text), cell, is_clock=True, date=date)
    is_dotted = _HOURS_AND_MINUTES.fullmatch(text)
    value = float(text.replace(",", ".")) if is_dotted else number(cell)
    return Time(value, text, may_be_afternoon=_is_twelve_hour(re.split(r"\D", text)[0]))


def _is_twelve_hour(hours: str) -> bool:
    return bool(re.fullmatch(r"[1-9]|1[0-2]", hours))


def window_of(cell: Cell, number: Callable[[Cell], float]) -> tuple[Time | None, Time | None]:
    """Read a window such as "08:00-12:00", "1-5pm" or "before noon". Either end may be open."""
    text = tidy(text_of(cell))
    if not text or _ANY_TIME.fullmatch(text):
        return None, None
    dates = _DATE.findall(text)
    is_from = text.startswith("from ")
    text = _HALF_DAYS.get(text, _DATE.sub("", text))
    for phrase, dashed in _OPEN_ENDED.items():
        if found := re.fullmatch(phrase, text):
            text = found.expand(dashed)
    ends = _DASH.split(text)
    ends += [""] * (is_from and len(ends) == 1)
    if len(ends) != 2:
        raise ValueError(f"should be one window, such as 08:00-12:00, got {quote(cell)}")
    ends = [
        re.sub(r"(?<=\d) ?h(?:ou)?r?s?$", "", end) if len(end) > 3 else re.sub("h$", ":00", end)
        for end in ends
    ]
    start, end = (time_of(own, number) if own else None for own in ends)
    for own, date in zip((start, end), dates[:1] + dates[-1:], strict=False):
        if own is not None:
            own.date = date
    if start is not None and end is not None and start.may_be_afternoon and re.search(r"p\.?m?\.?$", ends[1]):
        # In "1-5pm" the afternoon holds for both ends, unless the start would then be the later, as in "9-5pm".
        minutes = (start.value if start.is_clock else _as_hours(start, is_dotted=True)) % NOON
        start.becomes(minutes + NOON * (minutes + NOON <= end.value))
        start.may_be_afternoon = False
    return start, end


def is_clock_time(cell: Cell) -> bool:
    try:
        return time_of(cell, float).is_clock
    except (ValueError, TypeError):
        return False


def is_window(cell: Cell) -> bool:
    """Whether a cell has a window whose ends are times of day, and so is no range of other numbers."""
    try:
        ends = [end for end in window_of(cell, float) if end is not None]
    except ValueError:
        return False
    return any(end.is_clock for end in ends) or (len(ends) == 2 and all(0 < e.value <= 24 for e in ends))


def _as_hours(time: Time, is_dotted: bool) -> float:
    """The minutes of a number of hours. If `is_dotted`, 8.3 is 08:30."""
    return 60 * int(time.value) + round(100 * (time.value % 1), 6) if is_dotted else 60 * time.value


def _as_digits(time: Time) -> float:
    """The minutes of a number such as 830."""
    return 60 * (time.value // 100) + time.value % 100


def are_fractions_of_days(values: Sequence[float], most: float) -> bool:
    """Whether the numbers may be times that have lost their format, as 0.3541667 is 08:30."""
    are_minutes = all(0 <= value <= most and abs(DAY * value - round(DAY * value)) < 0.08 for value in values)
    return are_minutes and any(value % 1 for value in values)


#: The two ends of a site's window, or the times of one setting.
Span = list[Time | None]


def settle_numbers(
    spans: Sequence[Span], bare: Sequence[Time], has_real_units: bool, in_hours: bool
) -> list[str]:
    """Turn the bare numbers among the times into clock times, where that is what they are.

    They are, if any other time is a clock time. With real units, they also are if they look like it, unless
    they are hours and the other times are `in_hours` too. Returns what was assumed, and raises `ValueError`
    if the numbers can be read in two ways.
    """
    has_clock = any(time.is_clock for span in spans for time in span if time is not None)
    numbers = [time for time in bare if time.value]
    small, large = [t for t in numbers if 0 < t.value <= 48], [t for t in numbers if t.value > 48]
    if not (has_clock or has_real_units) or (large and not _are_digits(spans, large, has_clock)):
        small = large = []  # they count minutes, or some unit of the user's
    examples: list[tuple[Time, str]] = []

    def convert(times: list[Time], minutes_of: Callable[[Time], float], meaning: str) -> None:
        examples.extend((time, meaning) for time in sorted(times, key=lambda time: -(time.value % 1))[:1])
        for time in times:
            time.becomes(minutes_of(time))

    fractions = [time for time in small if time.value < 1 or (time.value < 2 and len(time.text) > 4)]
    if are_fractions_of_days([t.value for t in fractions], 2) and (has_clock or fractions == numbers):
        convert(fractions, lambda time: round(DAY * time.value), FRACTIONS)
    hours = [time for time in small if not time.is_clock]
    values = [time.value for time in hours]
    if hours and (has_clock or large or (not in_hours and min(values) >= 1 and 8 <= max(values) <= 24)):
        convert(hours, partial(_as_hours, is_dotted=_are_dotted(hours)), "hours of the day")
    convert(large, _as_digits, "hours and minutes")
    for time in bare if has_clock or examples else ():
        time.is_clock = True
    return [
        f"times without a colon are read as {meaning}, so {time.text} is {time_text(time.value, 'min')}"
        for time, meaning in examples
    ]


def _are_dotted(hours: Sequence[Time]) -> bool:
    """Whether 8.30 is 08:30 here. A spreadsheet drops the last zero, so that 8.5 may be 08:30 or 08:50."""
    hundredths = {round(100 * (time.value % 1), 4): time for time in hours}
    decimal = [time for part, time in hundredths.items() if part >= 60 or part % 1]
    dotted = [time for part, time in hundredths.items() if part in (15, 30, 45)]
    dotted += [time for time in hours if re.fullmatch(r"\d+[.,][1-5]0", time.text)]
    if decimal and dotted and any(time.text.endswith("0") for time in dotted):
        raise ValueError(
            f"{dotted[0].text} looks like hours and minutes, but {decimal[0].text} like decimal hours; "
            "write times with a colon, or end their heading in (h)"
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


def settle_dates(times: Iterable[Time]) -> list[str]:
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


def settle_days(shift: Span, windows: Sequence[Span], is_exact: bool) -> list[str]:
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

    def put_in_order(start: Time | None, end: Time | None, may_wrap: bool) -> None:
        if end is not None and end.value == 0 and not (is_exact and (start is None or start.value == 0)):
            move(end, DAY)
        elif start is not None and end is not None and end.value < start.value:
            if end.may_be_afternoon and start.value <= min(end.value + NOON, NOON + 60):
                move(end, NOON)
            elif may_wrap and start.value >= NOON >= end.value:
                move(end, DAY)

    put_in_order(shift[0], shift[1], may_wrap=True)
    opens, closes = (None if time is None or not time.is_clock else time.value for time in shift)
    is_night = (opens or 0) >= _EVENING if closes is None else closes > DAY and (opens or 0) >= NOON
    is_night &= not is_exact or bool(moved)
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


def settle_periods(start: Time | None, ends: Sequence[Time]) -> list[str]:
    """Move the ends of periods that lie after midnight to the next day. Returns what was assumed."""
    is_night = start is not None and start.value >= _EVENING and all(end.value < NOON for end in ends)
    before, moved = start.value if start is not None and is_night else 0.0, []
    for end in ends:
        if end.is_clock and not end.date and before >= NOON > end.value:
            end.value += DAY
            moved.append(f"{end.text} is {time_text(end.value, 'min')}")
        before = end.value
    return [f"some times are taken to be on the next day, so {example}" for example in moved[:1]]
