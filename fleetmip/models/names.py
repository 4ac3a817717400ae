"""Names for LP and MPS files that every solver reads, whatever characters the ids hold."""

import hashlib
import re
from functools import lru_cache
from typing import Any

_PLAIN = re.compile(r"[A-Za-z0-9_.]*")
_NOT_PLAIN = re.compile(r"[^A-Za-z0-9_]+")
_LONGEST_LABEL = 24
_LONGEST_NAME = 95  # CBC takes 100 characters, and Pyomo adds five to the name of a row

# An LP reader would take these for a number or a keyword. Only a user's own component can be so named.
_MISLEADING = re.compile(
    r"[\d.]|e\d|inf|nan|(e|st|s\.t\.?|subject|such|bounds?|free|end|bin|binary|binaries|gen|generals?|"
    r"integers?|semis?|sos|(min|max)(imi[sz]e|imum)?)$",
    re.IGNORECASE,
)


@lru_cache(maxsize=2**16)
def encode(label: str, longest: int = _LONGEST_LABEL) -> str:
    """A short, plain label stays as it is. Any other keeps its plain part and gains a digest of the whole."""
    if len(label) <= longest and _PLAIN.fullmatch(label):
        return label
    digest = hashlib.sha256(label.encode("utf-8", "surrogatepass")).hexdigest()[:10]
    return f"{_NOT_PLAIN.sub('_', label)[: longest - 11]}#{digest}"


class Labeler:
    """Gives Pyomo's writers names such as `eq08_energy_at_customer(C1,C2)`."""

    def __init__(self) -> None:
        self._taken: set[str] = set()

    def __call__(self, item: Any) -> str:
        name = encode(item.parent_component().name, 60)
        name = f"_{name}" if _MISLEADING.match(name) else name
        if (index := item.index()) is not None:
            name += (
                f"({','.join(encode(str(label)) for label in (index if type(index) is tuple else (index,)))})"
            )
        name = encode(name, _LONGEST_NAME) if len(name) > _LONGEST_NAME else name
        while name in self._taken:  # a user's component may have both 1 and "1" as an index
            name = encode(f"{name}'", _LONGEST_NAME)
        self._taken.add(name)
        return name


def split(name: str) -> tuple[str, tuple[str, ...]]:
    """The component and the encoded labels of a name that `Labeler` gave."""
    component, _, labels = name.removesuffix(")").partition("(")
    return component, tuple(labels.split(",")) if labels else ()
