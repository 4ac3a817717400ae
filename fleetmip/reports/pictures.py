"""The frame of every picture: its title and its file."""

import io
import warnings
from typing import Any

from matplotlib import rc_context
from matplotlib.figure import Figure

from fleetmip.data.instance import Instance
from fleetmip.data.verdict import Plan
from fleetmip.instances import problem_of
from fleetmip.reports.text import figure, percent
from fleetmip.result import Result
from fleetmip.support.errors import InputError
from fleetmip.support.files import PathLike, atomic_path, format_among
from fleetmip.support.text import printable


def format_of(path: PathLike) -> str:
    return format_among(path, "png", "svg", "pdf")


def drawing(instance: Instance, plan: Plan, title: str = "") -> Figure:
    """Of a checked plan."""
    with rc_context({"text.parse_math": False}):  # a dollar sign in an id is not the start of a formula
        canvas = Figure(figsize=(11, 5), layout="constrained")
        if title:
            canvas.suptitle(printable(title))
        problem_of(instance).drawing.load()(instance, plan, canvas)
    return canvas


def rendered(canvas: Figure, kind: str, for_browser: bool = False) -> bytes:
    """A browser is left to set the text, since it has the letters of every script."""
    stream = io.BytesIO()
    settings: dict[Any, Any] = {"text.parse_math": False, "svg.fonttype": "none" if for_browser else "path"}
    with rc_context(settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        canvas.savefig(stream, format=kind, dpi=180 if for_browser else 110)
    return stream.getvalue()


def picture(instance: Instance, result: Result, path: PathLike | None) -> Figure:
    if result.plan is None:
        raise InputError(f"there is no plan to draw: the status is {result.status}")
    gap = f", gap {percent(result.gap)}" if result.status == "feasible" and result.gap is not None else ""
    canvas = drawing(
        instance, result.plan, f"{result.instance[:60]}: {figure(result.objective)} ({result.status}{gap})"
    )
    if path is not None:
        save(canvas, path)
    return canvas


def save(canvas: Figure, path: PathLike) -> None:
    content = rendered(canvas, format_of(path))
    with atomic_path(path) as scratch:
        scratch.write_bytes(content)
