"""The layout that VRPLIB and its relatives share: `KEY : value` lines, and sections of rows."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field

from fleetmip.data.lines import Line, lines_of
from fleetmip.support.errors import InputError, quote

#: A section's rows by their first word, each with the rest of its words.
Table = dict[str, tuple[Line, list[str]]]


@dataclass
class KeyedSections:
    source: object
    keys: dict[str, tuple[Line, str]] = field(default_factory=dict)
    sections: dict[str, list[Line]] = field(default_factory=dict)

    def require(self, *names: str) -> None:
        for name in names:
            if name not in self.keys and name not in self.sections:
                raise InputError(f"{self.source}: {name} is missing")

    def number(self, key: str) -> float:
        self.require(key)
        line, text = self.keys[key]
        return line.number(text, key, least=0)

    def whole(self, key: str) -> int:
        self.require(key)
        line, text = self.keys[key]
        return line.whole(text, key)

    def choice(self, key: str, known: Collection[str]) -> str | None:
        if key not in self.keys:
            return None
        line, text = self.keys[key]
        if text.upper() not in known:
            raise line.error(f"{key} should be {' or '.join(known)}, got {quote(text)}")
        return text.upper()

    def table(self, section: str, *columns: str) -> Table:
        rows: Table = {}
        for line in self.sections.get(section, []):
            node, *values = line.words("id", *columns)
            if node in rows:
                raise line.error(f"node {quote(node)} appears twice in {section}")
            rows[node] = (line, values)
        return rows

    def depot(self) -> tuple[Line, str]:
        lines = self.sections.get("DEPOT_SECTION", [])
        depots = [(line, word) for line in lines for word in line.text.split() if word != "-1"]
        if len(depots) != 1:
            raise InputError(f"{self.source}: DEPOT_SECTION should name one depot, found {len(depots)}")
        return depots[0]


def split(text: str, source: object, known: Collection[str], refusal: Callable[[str], str]) -> KeyedSections:
    """Split a file into its keys and sections.

    `known` are the keys and sections that may occur; `refusal` words the error for any other.
    """
    file, rows = KeyedSections(source), None
    for line in lines_of(text, source):
        key, colon, value = (part.strip() for part in line.text.partition(":"))
        key = key.upper()
        if key == "EOF":
            break
        if rows is not None and not (colon or key in known or key.endswith("_SECTION")):
            rows.append(line)
        elif key not in known:
            raise line.error(refusal(quote(key)))
        elif key != "COMMENT" and (key in file.keys or key in file.sections):
            raise line.error(f"{key} appears twice")
        elif key.endswith("_SECTION"):
            rows = file.sections[key] = [Line(source, line.position, value)] if value else []
        else:
            file.keys[key] = (line, value)
    return file
