"""The files that `solve` and `check` write."""

from typing import TYPE_CHECKING

from fleetmip.cli.arguments import require_output
from fleetmip.support.errors import warn
from fleetmip.support.files import format_among

if TYPE_CHECKING:
    from fleetmip.data.instance import Instance
    from fleetmip.result import Result


def require_outputs(out: str | None, plot: str | None, report: str | None, *inputs: str | None) -> None:
    """Before any work."""
    require_output(out, *inputs)
    if plot is not None:
        from fleetmip.reports.pictures import format_of

        format_of(plot)
        require_output(plot, out, *inputs)
    if report is not None:
        format_among(report, "html", "htm")
        require_output(report, out, *inputs)


def require_suitable(out: str | None, instance: "Instance") -> None:
    if out is not None:
        from fleetmip.reports import outputs

        outputs.require_suitable(out, instance)


def show(result: "Result", plot: str | None, report: str | None) -> None:
    if plot is not None and result.plan is not None:
        result.plot(plot)
    elif plot is not None:
        warn(f"{plot}: not written, for there is no plan to draw")
    if report is not None:
        result.report(report)
