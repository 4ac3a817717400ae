"""The units that are known: their sizes, how people spell them, and how a unit fits a field's dimension."""

import re
import unicodedata
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from fleetmip.data.dimensions import Dimension

_MASSES = {"kg": 1, "g": 1e-3, "t": 1000, "lb": 0.45359237}
#: By base quantity, the size of each unit in the first, which is the standard one.
SIZES: dict[str, dict[str, float]] = {
    "distance": {"km": 1, "m": 1e-3, "mi": 1.609344, "cm": 1e-5, "mm": 1e-6, "ft": 3.048e-4, "in": 2.54e-5}
    | {"yd": 9.144e-4, "nmi": 1.852},
    "time": {"min": 1, "s": 1 / 60, "h": 60, "day": 1440},
    "load": _MASSES,
    "energy": {"kWh": 1, "Wh": 1e-3, "MWh": 1000, "MJ": 1 / 3.6},
    "size": {"m": 1, "cm": 1e-2, "mm": 1e-3, "ft": 0.3048, "in": 0.0254, "km": 1000, "mi": 1609.344},
    "emission": _MASSES,
    "fuel": {"l": 1, "ml": 1e-3},
}
STANDARD = {quantity: next(iter(sizes)) for quantity, sizes in SIZES.items()}
#: The hundredth of whichever currency the other columns have.
CENT = "cent"

_SPELLINGS = {
    "km": "kms kilometre kilometres kilometer kilometers",
    "m": "metre metres meter meters",
    "mi": "mile miles",
    "ft": "feet foot",
    "in": "inch inches",
    "yd": "yard yards",
    "min": "mins minute minutes",
    "s": "sec secs second seconds",
    "h": "hr hrs hour hours",
    "day": "days",
    "kg": "kgs kilo kilos kilogram kilograms",
    "g": "gram grams",
    "t": "tonne tonnes",
    "lb": "lbs pound pounds",
    "l": "litre litres liter liters",
}
_NAMES = {unit.casefold(): unit for sizes in SIZES.values() for unit in sizes}
_NAMES |= {spelling: unit for unit, spellings in _SPELLINGS.items() for spelling in spellings.split()}
_QUOTIENTS = dict.fromkeys(("kph", "kmh", "kmph"), "km/h") | {"mph": "mi/h", "mpg": "mi/gal"}
_QUOTIENTS |= {"kw": "kwh/h", "w": "wh/h", "mw": "mwh/h"}
_CURRENCIES = {
    spelling: (name, multiple)
    for name, multiple, spellings in (
        ("£", 1.0, "£ gbp pound pounds"),
        ("£", 0.01, "p pence"),
        ("€", 1.0, "€ eur euro euros"),
        ("$", 1.0, "$ usd us$ dollar dollars"),
        (CENT, 0.01, "c ct cent cents ¢"),
    )
    for spelling in spellings.split()
}
_CODES = "chf cad aud nzd sek nok dkk pln czk huf jpy cny inr irr brl mxn zar try kr"
_CURRENCIES |= {code: (code.upper(), 1.0) for code in _CODES.split()}
_THOUSANDS = re.compile(
    r"(?:(k|thousands?|'?000s?)|(m|millions?)) ?(.+)|(.+?) ?(?:(k|thousands?|'?000s?)|(m|millions?))"
)
#: Words in brackets that say nothing of the unit.
_REMARKS = re.compile(
    r"\b(optional|required|approx\w*|est\w*|avg|average|max|gross|net|each|total|if any|local|24 ?hr?|"
    r"h?h[:.]?mm(:ss)?|mm:ss|(ex|inc)l?\.? vat|y(es)?/no?|(of )?co2e?)\b\.?"
)
#: A load or a cost may be given for each of these, which no field's dimension has.
_PERIODS = {"day", "week", "month", "year"}


def _any_of(words: list[str]) -> str:
    return "|".join(map(re.escape, sorted(words, key=len, reverse=True)))


_RARELY_UNITS = {"in", "day", "days", "yard", "yards", "l", "w", "c", "p", "try"}
_WORD = _any_of([word for word in (*_NAMES, *_QUOTIENTS, *_CURRENCIES) if word not in _RARELY_UNITS])
_PER = r"(?: ?/ ?|[ _]per[ _])(?:\d+ ?)?"
_TRAILING = re.compile(
    rf"(?:^|[ _,]+(?:in[ _])?|(?=/))"
    rf"((?:(?:per[ _]|/ ?)(?:\d+ ?)?|[lpc]{_PER})?(?:{_WORD})(?:{_PER}(?:{_WORD}))*)$"
)
_WITHIN = re.compile(
    rf"(?<![^\W_])(?<!per )(?!(?:min|second|[a-z])(?![^\W_]))(?:{_WORD})(?:{_PER}(?:{_WORD}))*(?![^\W_])"
)
BRACKETED = re.compile(r"[(\[{]((?:[^()\[\]{}]|\([^()]*\))*)[)\]}]")


class WrongDimension(ValueError):
    """A unit that measures something else than its field does."""


class Part(NamedTuple):
    """What a unit says of one base quantity, such as the "100 km" of kWh/100km."""

    name: str
    multiple: float = 1.0

    def size(self, quantity: str) -> float:
        """The size in the standard unit. A unit that is not known, such as pallets, is its own standard."""
        return self.multiple * SIZES.get(quantity, {}).get(self.name, 1.0)

    def __str__(self) -> str:
        return self.name if self.multiple == 1 else f"{self.multiple:g} {self.name}"


class Unit(NamedTuple):
    """A unit that fits a dimension. It may say nothing of some base quantities, as "per km" does of money."""

    parts: dict[str, Part]
    #: Whether the numbers are the reciprocals of the field's, as km/h are of min/km.
    is_inverse: bool = False
    #: The "week" of t/week.
    period: str = ""


class _Factor(NamedTuple):
    word: str
    multiple: float
    power: int


@lru_cache(maxsize=4096)
def fitted(text: str, dimension: Dimension) -> Unit:
    """Match a unit with a dimension or its inverse, or raise `WrongDimension`."""
    text = _tidied(text)
    for factors in _readings(text):
        for sign in (1, -1) if len(dimension.powers) > 1 and len(factors) > 1 else (1,):
            if (unit := _assigned(factors, dimension.powers, sign)) is not None:
                return unit
    raise WrongDimension(f"{text} is not a unit of {described(dimension)}")


def fits(text: str, dimension: Dimension) -> bool:
    try:
        fitted(text, dimension)
    except ValueError:
        return False
    return True


def is_unit_of(text: str, dimension: Dimension) -> bool:
    """Whether the text is a known unit that states all of this dimension, apart from money."""
    if not dimension.powers or not fits(text, dimension):
        return False
    parts = fitted(text, dimension).parts.items()
    known = {
        name for name, part in parts if _is_known(part.name) and (name != "load" or part.name in _MASSES)
    }
    return bool(known) and known >= dimension.powers.keys() - {"money", "fuel", "emission"}


def is_known(text: str) -> bool:
    """Whether a known unit or currency is part of the text."""
    return any(_is_known(factor.word) for factor in next(_readings(_tidied(text))))


def is_currency(name: str) -> bool:
    return _currency(name.casefold()) is not None and name.casefold() not in _NAMES


def are_convertible(quantity: str, first: str, second: str) -> bool:
    """Whether two units of a base quantity can be turned into each other. Pallets and kg cannot."""
    if first == second or {first, second} <= SIZES.get(quantity, {}).keys():
        return True
    if is_currency(first) and is_currency(second):
        return CENT in (first, second)
    return first.removesuffix("s") == second.removesuffix("s")


def split_scale(text: str) -> tuple[float, str]:
    """Split a unit such as "000s" or "'000 kg" into the factor and the rest."""
    found = re.fullmatch(r"(?:in )?(?:(k|'?000'?s?|thousands?|1,?000s)|millions?)(?: (.+))?", text)
    return (1.0, text) if found is None else (1e3 if found[1] else 1e6, found[2] or "")


def named(text: str, quantity: str) -> str:
    """The usual name of a unit of this base quantity, as "mi" is of "Miles", or raise `ValueError`."""
    part = fitted(text, Dimension(**{quantity: 1})).parts.get(quantity)  # type: ignore[arg-type]
    return part.name if part is not None and part.multiple == 1 and is_known(text) else text


def described(dimension: Dimension) -> str:
    """A dimension in words, with a unit that has it."""
    if not dimension.powers:
        return "a pure number"
    example = name_of(dimension, STANDARD | {"money": "EUR"})
    inverse = {"min/kWh": " or kW", "min/km": " or km/h", "kWh/km": " or mi/kWh", "km/min": " or km/h"}
    return f"{name_of(dimension, {}).replace('/', ' per ')}, such as {example}{inverse.get(example, '')}"


def name_of(dimension: Dimension, names: dict[str, str]) -> str:
    """Write a dimension in the given units, as kWh/km. A base quantity without a unit keeps its own name."""
    powers = dimension.powers.items()
    above = [names.get(name, name) + "²" * (power == 2) for name, power in powers if power > 0]
    return "/".join([" ".join(above), *(names.get(name, name) for name, power in powers if power < 0)])


def split_off(heading: str) -> tuple[str, str]:
    """Split a heading such as `weight_kg` or `Cost per km` into the name and any unit at its end."""
    found = _TRAILING.search(heading.strip().casefold())
    return (heading.strip()[: found.start()], found[1]) if found else (heading, "")


@lru_cache(maxsize=4096)
def stated_in(heading: str) -> str:
    """The unit that a heading or a title states: in brackets, at its end, or as one of its words."""
    heading = unicodedata.normalize("NFKC", heading[:200].replace("²", "^2")).casefold()
    pieces = [piece.strip() for inside in BRACKETED.findall(heading) for piece in inside.split(",")]
    pieces = [own for own in pieces if _tidied(own) and not re.fullmatch(r"(period|t|p)? ?(?!000)\d+", own)]
    inside = next(filter(is_known, pieces), next(iter(pieces), ""))
    outside = BRACKETED.sub("", heading).strip()
    trailing = split_off(outside)[1]
    if trailing.startswith(("per", "/")) and not (is_known(inside) and re.search(r"/|per ", inside)):
        return f"{inside} {trailing}".strip()
    if is_known(inside) or not (found := trailing or "".join(_WITHIN.findall(outside)[:1])):
        return inside
    return found


def _tidied(text: str) -> str:
    text = unicodedata.normalize("NFKC", text[:200].replace("²", "^2")).casefold().replace("_", " ")
    return " ".join(_REMARKS.sub("", text).split()).strip(" .")


def _is_known(word: str) -> bool:
    return word.casefold() in _NAMES or _currency(word.casefold()) is not None


def _currency(word: str) -> Part | None:
    """Read a currency such as "p", "EUR" or "£000"."""
    if word in _CURRENCIES:
        return Part(*_CURRENCIES[word])
    if len(word) == 1 and unicodedata.category(word) == "Sc":
        return Part(word)
    if (found := _THOUSANDS.fullmatch(word)) and (name := found[3] or found[4]) in _CURRENCIES:
        name, multiple = _CURRENCIES[name]
        return Part(name, 1e3 if found[1] or found[5] else 1e6) if multiple == 1 else None
    return None


def _readings(text: str) -> Iterator[list[_Factor]]:
    """The factors of a unit. "t per £/t" is read as t/£/t first, and then as t/(£/t)."""
    yield _factors(text)
    above, per, below = text.partition(" per ")
    if per and "/" in below:
        yield _factors(f"{above}/({below})")


def _factors(text: str, sign: int = 1) -> list[_Factor]:
    factors = []
    for place, piece in enumerate(re.split(r"\s*(?:/|\bper\b)(?![^()]*\))\s*", text)):
        power, piece = -sign if place else sign, piece.strip()
        if piece in _QUOTIENTS or (piece[:1], piece[-1:]) == ("(", ")"):
            factors += _factors(_QUOTIENTS.get(piece, piece[1:-1]), power)
        elif found := re.fullmatch(r"(?!0)(\d{1,6}(?= ?\D))? ?(.+)|(.+)", piece):
            whole, multiple = found[2] or found[3], float(found[1] or 1)
            words = re.split(r"[ ·*.-]+|(?<=^t)(?=km$)", whole)
            for word in words if all(map(_is_known, words)) and not _currency(whole) else [whole]:
                squared = re.fullmatch(r"(.+?)\^?2", word)
                is_square = squared is not None and _NAMES.get(squared[1]) in _MASSES
                factors.append(
                    _Factor(squared[1] if squared and is_square else word, multiple, power * (1 + is_square))
                )
                multiple = 1.0
    return factors


def _part_of(factor: _Factor, quantity: str) -> Part | None:
    """The factor as a known unit of this base quantity."""
    name = _NAMES.get(factor.word, factor.word)
    if name in SIZES.get(quantity, ()) or (quantity == "fuel" and name in (*_MASSES, *SIZES["energy"])):
        return Part(name, factor.multiple)
    if quantity == "load" and name in SIZES["fuel"]:  # a tanker's load is a volume
        return Part(name, factor.multiple)
    if quantity in ("money", "fuel", "emission") and (money := _currency(factor.word)) is not None:
        return Part(money.name, money.multiple * factor.multiple)
    return None


def _assigned(factors: list[_Factor], powers: dict[str, int], sign: int) -> Unit | None:
    """Give each factor to a base quantity. Return None if a known unit finds no place."""
    given: dict[str, list[tuple[Part, int]]] = {}
    period = ""
    for factor in sorted(factors, key=lambda factor: not _is_known(factor.word)):
        power, name = sign * factor.power, _NAMES.get(factor.word, factor.word)
        free = [
            quantity
            for quantity, wanted in powers.items()
            if wanted * power > 0
            and abs(sum(own for _, own in given.get(quantity, ())) + power) <= abs(wanted)
        ]
        parts = [(quantity, part) for quantity in free if (part := _part_of(factor, quantity))]
        if parts or (free and not _is_known(factor.word) and name not in _PERIODS):
            quantity, part = parts[0] if parts else (free[0], Part(factor.word, factor.multiple))
            given.setdefault(quantity, []).append((part, power))
        elif name in _PERIODS and factor.power < 0:
            period = name
        elif _is_known(factor.word):
            return None
    is_a_rate = any(power < 0 for power in powers.values())
    lacks_divisor = is_a_rate and all(powers[quantity] > 0 for quantity in given)
    if (lacks_divisor and given.keys() & {"distance", "time", "load", "energy"}) or (
        sign < 0 and len(given) < 2
    ):
        return None
    return Unit({quantity: _combined(own, quantity) for quantity, own in given.items()}, sign < 0, period)


def _combined(parts: list[tuple[Part, int]], quantity: str) -> Part:
    """The one unit whose square is the product of two, as the kg and the t of "kg per £/t" are."""
    first, last = parts[0][0], parts[-1][0]
    return Part(first.name, first.multiple * (last.size(quantity) / first.size(quantity)) ** 0.5)
