"""The frame of every picture: its title and its file."""

import io
import textwrap
import warnings
from collections.abc import Callable, Sequence
from typing import Any

from matplotlib import rc_context
from matplotlib.figure import Figure

from fleetmip.data.result import ResultRecord
from fleetmip.reports.text import figure, percent
from fleetmip.support.errors import printable
from fleetmip.support.files import PathLike, atomic_path, format_among

_MOST_LINES, _LINE_WIDTH = 24, 120


def format_of(path: PathLike) -> str:
    return format_among(path, "png", "svg", "pdf")


def drawing(draw: Callable[[Figure], None], title: str = "") -> Figure:
    """A new figure, filled by `draw`."""
    with rc_context({"text.parse_math": False}):  # a dollar sign in an id is not the start of a formula
        canvas = Figure(figsize=(11, 5), layout="constrained")
        if title:
            canvas.suptitle(printable(title))
        draw(canvas)
    return canvas


def rendered(canvas: Figure, kind: str, for_browser: bool = False) -> bytes:
    """A browser is left to set the text, since it has the letters of every script."""
    stream = io.BytesIO()
    settings: dict[Any, Any] = {"text.parse_math": False, "svg.fonttype": "none" if for_browser else "path"}
    with rc_context(settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        canvas.savefig(stream, format=kind, dpi=180 if for_browser else 110)
    return stream.getvalue()


def draw_text(lines: Sequence[str], canvas: Figure) -> None:
    """Show a plan that has no picture of its own as the first lines of its summary."""
    shown = (textwrap.shorten(printable(line), _LINE_WIDTH) for line in lines[:_MOST_LINES])
    canvas.text(0.02, 0.88, "\n".join(shown), family="monospace", va="top")


def picture(result: ResultRecord, draw: Callable[[Figure], None], path: PathLike | None) -> Figure:
    gap = f", gap {percent(result.gap)}" if result.status == "feasible" and result.gap is not None else ""
    canvas = drawing(draw, f"{result.instance[:60]}: {figure(result.objective)} ({result.status}{gap})")
    if path is not None:
        save(canvas, path)
    return canvas


def save(canvas: Figure, path: PathLike) -> None:
    content = rendered(canvas, format_of(path))
    with atomic_path(path) as scratch:
        scratch.write_bytes(content)
