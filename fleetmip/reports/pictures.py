"""The frame of every picture: its title and its file."""

import warnings

from matplotlib import rc_context
from matplotlib.figure import Figure

from fleetmip.data.instance import Instance
from fleetmip.instances import problem_of
from fleetmip.reports.text import figure, percent, printable
from fleetmip.result import Result
from fleetmip.support.errors import InputError
from fleetmip.support.files import PathLike, atomic_path, format_among


def format_of(path: PathLike) -> str:
    return format_among(path, "png", "svg", "pdf")


def picture(instance: Instance, result: Result, path: PathLike | None) -> Figure:
    if result.plan is None:
        raise InputError(f"there is no plan to draw: the status is {result.status}")
    gap = f", gap {percent(result.gap)}" if result.status == "feasible" and result.gap is not None else ""
    with rc_context({"text.parse_math": False}):  # a dollar sign in an id is not the start of a formula
        canvas = Figure(figsize=(11, 5), layout="constrained")
        canvas.suptitle(
            printable(f"{result.instance[:60]}: {figure(result.objective)} ({result.status}{gap})")
        )
        problem = problem_of(instance)
        problem.drawing.load()(instance, problem.checker.load()(instance, result.plan).plan, canvas)
    if path is not None:
        kind = format_of(path)
        with atomic_path(path) as scratch, warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            canvas.savefig(scratch, format=kind, dpi=110)
    return canvas
