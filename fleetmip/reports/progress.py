"""The chart of the best plan and the bound over time."""

from collections.abc import Sequence

from matplotlib.figure import Figure

from fleetmip.data.plan_units import PlanUnits, Unit
from fleetmip.data.result import ResultRecord
from fleetmip.reports.axes import legend_above
from fleetmip.support.progress import Progress

_LEAST_SPAN = 0.02  # of the last figure
_VIEW = 4  # times that span, or the last gap, on either side


def progress_chart(history: Sequence[Progress], result: ResultRecord) -> Figure | None:
    """Chart the best plan and the bound over time; None if nothing was recorded.

    The lines end at the result's own figures.
    """
    ends = {"best": result.objective, "bound": result.bound}
    last = [value for value in ends.values() if value is not None]
    if not history or not last:
        return None
    canvas = Figure(figsize=(11, 3), layout="constrained")
    axes, runtime = canvas.subplots(), max(result.runtime or 0.0, history[-1].elapsed, 1e-3)
    for (name, end), label, colour in zip(ends.items(), ("best plan", "bound"), ("C0", "C1"), strict=True):
        if end is not None:
            points = [(step.elapsed, value) for step in history if (value := getattr(step, name)) is not None]
            times, values = zip(*points, (runtime, end), strict=True)
            axes.step(times, values, where="post", color=colour, label=label)
            axes.plot(runtime, end, "o", color=colour, clip_on=False)
    # The first figures can be so far off that they would flatten the rest.
    reach = _VIEW * max(max(last) - min(last), _LEAST_SPAN * abs(last[0])) or 1.0
    low, high = axes.get_ylim()
    axes.set(
        xlabel="seconds", xlim=(0, runtime), ylim=(max(low, min(last) - reach), min(high, max(last) + reach))
    )
    axes.ticklabel_format(axis="y", useOffset=False)
    if (unit := PlanUnits(result.plan)["objective"]).name:
        axes.set_ylabel(Unit(unit.held).heading("objective"), parse_math=False)
    axes.grid(alpha=0.3)
    legend_above(axes)
    return canvas
