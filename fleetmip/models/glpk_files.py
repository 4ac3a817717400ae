"""The two solution files of GLPK: the report of `glpsol -o`, and the bare numbers of `glpsol -w`."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from fleetmip.data.lines import Line, lines_of

_REPORT = re.compile(r"^ +No\. Column name ", re.MULTILINE)
_RAW = re.compile(r"^s (mip|bas|ipt) \d+ \d+ ", re.MULTILINE)
_NO_SOLUTION = re.compile(r"^(c )?Status: +(INTEGER )?(EMPTY|UNDEFINED|INFEASIBLE|UNBOUNDED)", re.MULTILINE)
_MARKS = ("*", "B", "NL", "NU", "NF", "NS")  # of an integer column, or of its place in the basis


class RawSolution(NamedTuple):
    objective: float
    #: The value of each column, in the order in which GLPK met them in the model's file.
    values: list[float]


def says_no_solution(text: str) -> bool:
    return bool(_NO_SOLUTION.search(text, 0, 1000))


def is_report(text: str) -> bool:
    return text.lstrip().startswith("Problem:") and bool(_REPORT.search(text))


def is_raw(text: str) -> bool:
    return bool(_RAW.search(text, 0, 2000))


def report_entries(text: str, source: object) -> Iterator[tuple[Line, str, str]]:
    """Yield the line, the name and the value of each column. A long name has a line to itself."""
    name, has_begun = None, False
    for line in lines_of(text, source):
        words = line.text.split()
        if not has_begun:
            has_begun = words[1:3] == ["Column", "name"]
            continue
        if name is None:
            if len(words) < 2 or not words[0].isdigit():
                continue
            name, words = words[1], words[2:]
        if values := [word for word in words if word not in _MARKS]:
            yield line, name, values[0]
            name = None


def parse_raw(text: str, source: object) -> RawSolution:
    lines = [(line, line.text.split()) for line in lines_of(text, source)]
    heading, words = next((line, words) for line, words in lines if words[0] == "s")
    place = 3 if words[1] == "bas" else 2
    columns = [(line, own) for line, own in lines if own[0] == "j" and len(own) > place]
    if str(len(columns)) != words[3]:
        raise heading.error(f"states {words[3]} columns, but there are {len(columns)}")
    values = [line.number(own[place], "the value of a column") for line, own in columns]
    return RawSolution(heading.number(words[-1], "the objective"), values)
