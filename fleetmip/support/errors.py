"""The errors and warnings that users see."""

import difflib
import sys
import warnings
from collections.abc import Iterable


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


class FleetmipWarning(UserWarning):
    """Something that was dropped or assumed, and that the user should know of."""


def warn(message: str) -> None:
    """Issue a warning that points at the caller of the package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("fleetmip."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, FleetmipWarning, stacklevel=level)


def quote(value: object, limit: int = 60) -> str:
    """Show a user's value in a message, short and with control characters escaped."""
    text = repr(value)
    return text if len(text) <= limit else text[: limit - 3] + "..."


def suggest(word: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown name: the likely intent, or else the choices."""
    choices = list(known)
    close = difflib.get_close_matches(word[:100].lower(), choices, n=1, cutoff=0.7)
    if close:
        return f"did you mean {close[0]!r}?"
    return f"choose from {', '.join(choices)}" if choices else "there are none to choose from"


def listing(items: Iterable[str], limit: int = 5, separator: str = ", ") -> str:
    """Join the first few items and count the rest."""
    items = list(items)
    rest = f" and {len(items) - limit} more" if len(items) > limit else ""
    return separator.join(items[:limit]) + rest
