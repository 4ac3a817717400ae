"""The frame of every picture: its title and its file."""

import io
import textwrap
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from matplotlib import rc_context
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

from fleetmip.data.plan_units import PlanUnits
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


def rendered(canvas: Figure, kind: str, for_browser: bool = False, part: Bbox | None = None) -> bytes:
    """The content of an image file, of the whole figure or of a `part` that is given in inches."""
    stream = io.BytesIO()
    with _text_settings(for_browser):
        canvas.savefig(stream, format=kind, dpi=180 if for_browser else 110, bbox_inches=part)
    return stream.getvalue()


def rendered_panels(canvas: Figure, kind: str) -> Iterator[bytes]:
    """Yield an image for a browser of each panel of a tall picture, so that a page can end between them."""
    if not canvas.subfigs:
        yield rendered(canvas, kind, for_browser=True)
        return
    with _text_settings(for_browser=True):
        canvas.draw_without_rendering()
    canvas.set_layout_engine("none")
    for panel in canvas.subfigs:
        for other in canvas.subfigs:
            other.set_visible(other is panel)
        yield rendered(canvas, kind, True, panel.bbox.transformed(canvas.dpi_scale_trans.inverted()).frozen())


@contextmanager
def _text_settings(for_browser: bool) -> Iterator[None]:
    """A browser is left to set the text, since it has the letters of every script."""
    settings: dict[Any, Any] = {"text.parse_math": False, "svg.fonttype": "none" if for_browser else "path"}
    with rc_context(settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def draw_text(lines: Sequence[str], canvas: Figure) -> None:
    """Show a plan that has no picture of its own as the first lines of its summary."""
    shown = (textwrap.shorten(printable(line), _LINE_WIDTH) for line in lines[:_MOST_LINES])
    canvas.text(0.02, 0.88, "\n".join(shown), family="monospace", va="top")


def picture(result: ResultRecord, draw: Callable[[Figure], None], path: PathLike | None) -> Figure:
    gap = f", gap {percent(result.gap)}" if result.status == "feasible" and result.gap is not None else ""
    objective = figure(result.objective, PlanUnits(result.plan)["objective"])
    canvas = drawing(draw, f"{result.instance[:60]}: {objective} ({result.status}{gap})")
    if path is not None:
        save(canvas, path)
    return canvas


def save(canvas: Figure, path: PathLike) -> None:
    content = rendered(canvas, format_of(path))
    with atomic_path(path) as scratch:
        scratch.write_bytes(content)
