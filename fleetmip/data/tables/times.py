"""Times as people write them. A cell or a window is read as one phrase."""

import datetime
import re
from collections.abc import Callable
from dataclasses import dataclass

from fleetmip.data.plan_tables import time_text
from fleetmip.data.tables.sheet import Cell, text_of
from fleetmip.data.tables.values import tidy
from fleetmip.support.errors import quote

NOON, DAY = 720, 1440

_CLOCK = re.compile(
    r"(\d{1,4})(?:[:h]([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?"
    r"|(?:\.?([0-5]\d))??(?= ?[ap]\.?m?\.?$| ?(?:uhr|o'clock)))"
    r" ?(?:([ap])\.?m?\.?|hrs?|h|uhr|o'clock)?"
)
_NAMED = {"noon": "12:00 pm", "midday": "12:00 pm", "12 noon": "12:00 pm", "midnight": "12:00 am"}
_DURATION = re.compile(
    r"(?:(\d+) ?d(?:ays?)?,? ?)?(?:(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?(?: ?h(?:ou)?r?s?)?|"
    r"(?:(\d+) ?h(?:ou)?r?s? ?)?(?:(\d+) ?(?:m(?:in(?:ute)?s?)?)? ?)?"
    r"(?:(?<=[a-z ])(\d+) ?s(?:ec(?:ond)?s?)?)?)"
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
    text = re.sub(r"^([01]?\d|2[0-4])h$", r"\1h00", _NAMED.get(text, text))
    if clock := _CLOCK.fullmatch(text):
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
        raise ValueError(f"should be one window, such as 08:00-12:00, got {quote(text_of(cell))}")
    ends = [re.sub(r"(?<=\d) ?h(?:ou)?r?s?$", "", end) if len(end) > 3 else end for end in ends]
    start, end = (time_of(own, number) if own else None for own in ends)
    for own, date in zip((start, end), dates[:1] + dates[-1:], strict=False):
        if own is not None:
            own.date = date
    if start is not None and end is not None and start.may_be_afternoon and re.search(r"p\.?m?\.?$", ends[1]):
        # In "1-5pm" the afternoon holds for both ends, but in "9-5pm" the start would then be too late.
        minutes = (start.value if start.is_clock else as_hours(start, is_dotted=True)) % NOON
        start.becomes(minutes + NOON * (minutes + NOON <= end.value))
        start.may_be_afternoon = False
    elif start and end and start.may_be_afternoon and end.may_be_afternoon and end.value < start.value:
        for own in (own for own in (start, end) if not own.is_clock):  # "9-5" can only be hours of the day
            own.becomes(as_hours(own, is_dotted=True))
    return start, end


def is_clock_time(cell: Cell) -> bool:
    try:
        return time_of(cell, float).is_clock
    except (ValueError, TypeError):
        return False


def is_a_date(cell: Cell) -> bool:
    """Whether a cell is a day without a time."""
    return is_clock_time(cell) and bool((time := time_of(cell, float)).date) and not time.value


def is_window(cell: Cell) -> bool:
    """Whether a cell has a window whose ends are times of day, and so is no range of other numbers."""
    try:
        ends = [end for end in window_of(cell, float) if end is not None]
    except ValueError:
        return False
    return any(end.is_clock for end in ends) or (len(ends) == 2 and all(0 < e.value <= 24 for e in ends))


def as_hours(time: Time, is_dotted: bool) -> float:
    """The minutes of a number of hours. If `is_dotted`, 8.3 is 08:30."""
    return 60 * int(time.value) + round(100 * (time.value % 1), 6) if is_dotted else 60 * time.value
