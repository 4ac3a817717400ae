"""Reader for the E-VRPTW files of Schneider, Stenger and Goeke."""

import re

from fleetmip.data import stated_value
from fleetmip.data.documents import Document
from fleetmip.data.instance import Reader
from fleetmip.data.lines import lines_of
from fleetmip.support.errors import InputError, quote

_COLUMNS = ("StringID", "Type", "x", "y", "demand", "ReadyTime", "DueDate", "ServiceTime")
_HEADER = re.compile(r"^[^\S\n]*StringID[^\S\n]+Type\b", re.IGNORECASE | re.MULTILINE)
_SETTING = re.compile(r"(\w)\s[^/]*/([^/]*)/")
_FIELDS = {"Q": "battery", "C": "capacity", "R": "empty_rate"}
_TIME_FIELDS = {"G": "charge_time", "V": "speed"}


def _parse(text: str, source: object) -> Document:
    lines = lines_of(text, source)
    header = next(line for line in lines if _HEADER.match(line.text))
    if header.text.lower().split() != [column.lower() for column in _COLUMNS]:
        raise header.error(f"expected the columns {' '.join(_COLUMNS)}")
    sites: dict[str, list[Document]] = {"d": [], "f": [], "c": []}
    settings: Document = {}
    for line in lines:
        if setting := _SETTING.fullmatch(line.text):
            field = (_FIELDS | _TIME_FIELDS).get(setting[1].upper())
            if field is None or field in settings:
                raise line.error(f"the setting {quote(setting[1])} is unknown or repeated")
            settings[field] = line.number(setting[2], field, least=0)
            continue
        name, kind, x, y, demand, *times = line.words(*_COLUMNS)
        if kind.lower() not in sites:
            raise line.error(f"Type should be d, f or c, got {quote(kind)}")
        site = {"id": name, "x": line.number(x, "x"), "y": line.number(y, "y")}
        earliest, latest, service = (
            line.number(*own, least=0) for own in zip(times, _COLUMNS[-3:], strict=True)
        )
        if kind.lower() != "f":
            site |= {"earliest": earliest, "latest": latest}
        if kind.lower() == "c":
            site |= {"demand": line.number(demand, "demand", least=0), "service": service}
        elif line.number(demand, "demand") != 0:
            raise line.error(f"{quote(name)} has a demand, but is not a customer")
        sites[kind.lower()].append(site)

    if len(sites["d"]) != 1:
        raise InputError(f"{source}: expected one depot (Type d), found {len(sites['d'])}")
    for letter, field in _FIELDS.items():
        if field not in settings:
            raise InputError(f"{source}: the line '{letter} ... /value/' that gives {field} is missing")
    return {
        "depot": sites["d"][0],
        "customers": sites["c"],
        "stations": sites["f"],
        "load_rate": 0,
        "windows": "none",
        stated_value.KEY: None,
        **settings,
    }


READER = Reader("Schneider E-VRPTW", lambda text: bool(_HEADER.search(text, 0, 2000)), _parse)
