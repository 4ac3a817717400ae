"""Names cut to fit a picture, in such a way that two names that differ stay different."""

from collections import defaultdict
from collections.abc import Iterable

from fleetmip.support.errors import printable

_WIDTH = 30  # characters


def short_names(names: Iterable[str], width: int = _WIDTH) -> dict[str, str]:
    """The text to show for each name.

    A long name keeps its start and its end. Names that would then read alike show the part in which they
    differ instead of their end. Names that still read alike are not cut.
    """
    full = {name: printable(name) for name in names}
    shown = {name: _cut(text, width, len(text)) for name, text in full.items()}
    for group in _alike(shown):
        letters = enumerate(zip(*(full[name] for name in group), strict=False))
        differs_at = next((at for at, own in letters if len(set(own)) > 1), min(len(full[n]) for n in group))
        shown |= {name: _cut(full[name], width, differs_at) for name in group}
    while cut := [name for group in _alike(shown) for name in group if shown[name] != full[name]]:
        shown |= {name: full[name] for name in cut}
    return shown


def _cut(text: str, width: int, kept: int) -> str:
    """Keep the start of the text, and a part that begins just before the place `kept`, or else the end."""
    if len(text) <= width:
        return text
    head = width // 2
    part = width - head - 1
    word = max(text.rfind(" ", 0, kept) + 1, kept - part // 2)
    start = max(head, min(word, len(text) - part))
    end = start + part
    if (space := text.find(" ", start - 1, min(start + part // 3, kept))) >= 0:  # drop the stub of a word
        start = space + 1
    return f"{text[:head].rstrip()}…{text[start:end].strip()}" + "…" * (end < len(text))


def _alike(shown: dict[str, str]) -> list[list[str]]:
    groups = defaultdict(list)
    for name, text in shown.items():
        groups[text].append(name)
    return [group for group in groups.values() if len(group) > 1]
