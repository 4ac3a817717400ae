"""Users' text, made safe to show."""

import re

_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """No id may move a terminal's cursor, start a line of its own, or hold what XML forbids."""
    return _UNPRINTABLE.sub(lambda found: repr(found[0])[1:-1], text)
