"""The files that `solve` and `check` write."""

from pathlib import Path
from typing import TYPE_CHECKING

from fleetmip.cli.arguments import require_output
from fleetmip.support.errors import warn
from fleetmip.support.files import format_among

if TYPE_CHECKING:
    from fleetmip.api.result import Result
    from fleetmip.data.instance import Instance


def require_outputs(out: str | None, plot: str | None, report: str | None, *inputs: str | None) -> None:
    """Refuse, before any work, outputs that could not be written."""
    require_output(out, *inputs)
    if plot is not None:
        from fleetmip.reports.pictures import format_of

        format_of(plot)
        require_output(plot, out, *inputs)
    if report is not None:
        format_among(report, "html", "htm")
        require_output(report, out, *inputs)


def require_suitable(out: str | None, instance: "Instance") -> None:
    """Refuse now what could not be written after a long solve."""
    if out is not None and Path(out).suffix.lower() == ".geojson":
        from fleetmip.reports.geojson import require_on_the_globe

        require_on_the_globe(instance, out)


def show(result: "Result", plot: str | None, report: str | None) -> None:
    if plot is not None and result.plan is not None:
        result.plot(plot)
    elif plot is not None:
        warn(f"{plot}: not written, for there is no plan to draw")
    if report is not None:
        result.report(report)
