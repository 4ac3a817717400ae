"""The errors, warnings and exit codes that users see, and their own text made safe to show."""

import difflib
import re
import sys
import warnings
from collections.abc import Iterable

#: The exit codes of the command.
EXIT_NO_PLAN, EXIT_BAD_INPUT, EXIT_INTERRUPTED = 1, 2, 130

MAX_NAME_LENGTH = 200
_SHORT = 60  # characters of a value in a message


class FleetmipError(Exception):
    """Base of the errors whose message is meant for the user."""


class InputError(FleetmipError, ValueError):
    """A file, value or option that cannot be used."""


class ModelTooLargeError(InputError):
    """A formulation that would not fit in memory; raised before any of it is built."""


class SolverError(FleetmipError):
    """A solver that is missing, refuses an option or fails."""


class SolverFailure(SolverError):
    """A solver that was set up rightly, but broke down on the model."""


class UnboundedModel(SolverFailure):
    """A model that the solver found unbounded, or else infeasible."""


class FleetmipWarning(UserWarning):
    """Something that was dropped or assumed, and that the user should know of."""


def warn(message: str) -> None:
    """Issue a warning that points at the caller of the package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("fleetmip."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, FleetmipWarning, stacklevel=level)


def quote(value: object, limit: int = _SHORT) -> str:
    """Show a user's value in a message, short and with control characters escaped.

    Text that may be a name is never cut, so that two names that differ never read alike.
    """
    text = repr(value)
    is_whole = len(text) <= limit or (
        isinstance(value, str) and limit == _SHORT and len(value) <= MAX_NAME_LENGTH
    )
    return text if is_whole else text[: limit - 3] + "..."


def suggest(word: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown name: the likely intent, or else the choices."""
    choices = list(known)
    close = difflib.get_close_matches(word[:100].lower(), choices, n=1, cutoff=0.7)
    if close:
        return f"did you mean {close[0]!r}?"
    return f"choose from {', '.join(choices)}" if choices else "there are none to choose from"


def require_among(name: str, known: Iterable[str], kind: str) -> str:
    """Return the name of a formulation, a heuristic or the like, unless there is none of that name."""
    if name not in (choices := list(known)):
        raise InputError(f"unknown {kind} {quote(name)}; {suggest(str(name), choices)}")
    return name


def listing(items: Iterable[str], limit: int = 5, separator: str = ", ") -> str:
    """Join the first few items and count the rest."""
    items = list(items)
    rest = f" and {len(items) - limit} more" if len(items) > limit else ""
    return separator.join(items[:limit]) + rest


_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """Escape text, so that no id can move a terminal's cursor, start a line, or hold what XML forbids."""
    return _UNPRINTABLE.sub(lambda found: repr(found[0])[1:-1], text)
