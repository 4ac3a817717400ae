"""Results and verdicts as text for a terminal."""

from collections.abc import Iterable, Mapping

from fleetmip.data.plan_units import PlanUnits, Unit
from fleetmip.data.result import ResultRecord
from fleetmip.data.verdict import Verdict
from fleetmip.support.errors import listing, printable

STOPPED = {
    "time_limit": "stopped by the time limit",
    "interrupt": "interrupted",
    "iterations": "stopped by the iteration limit",
    "solver_limit": "stopped by a limit of the solver",
    "solver_error": "stopped by a failure of the solver",
}


def figure(value: float | None, unit: Unit | None = None) -> str:
    if value is None:
        return "-"
    if unit is not None and (unit.name or unit.is_money):
        return unit.text(value)
    return f"{value:.4f}" if value == 0 or 1 <= abs(value) < 1e12 else f"{value:.6g}"


def percent(gap: float | None) -> str:
    return "-" if gap is None else f"{100 * gap:.2f} %"


def summary(result: ResultRecord, notes: Iterable[str], plan_lines: Iterable[str]) -> str:
    stopped = f" ({STOPPED[result.stop_reason]})" if result.stop_reason in STOPPED else ""
    lines = [f"{result.instance or result.problem}: {result.status}{stopped}"]
    unit = PlanUnits(result.plan)["objective"]
    lines += [f"note       {note}" for note in notes]
    if result.objective is not None:
        lines.append(_objective(result.objective, result.breakdown or {}, unit))
    if result.bound is not None:
        lines.append(
            f"bound      {figure(result.bound, unit)}"
            + (f"  (gap {percent(result.gap)})" if result.plan else "")
        )
    used = [
        f"{part} {name}" for part in ("formulation", "solver", "heuristic") if (name := getattr(result, part))
    ]
    lines.append(f"method     {result.method}" + (f"  ({', '.join(used)})" if used else ""))
    if result.method_reason:
        lines.append(f"           chosen because {result.method_reason}")
    if model := result.model:
        figures = f"objective {figure(model['objective'])}, bound {figure(model['bound'])}"
        lines.append(f"model      {model['status']}  ({figures}, warm start {model['warm_start']})")
        if "variables" in model:
            size = f"variables {model['variables']}, binaries {model['binaries']}, rows {model['rows']}"
            nodes = "" if model.get("nodes") is None else f", nodes {model['nodes']}"
            lines.append(f"           {size}, nonzeros {model['nonzeros']}{nodes}")
        if "checker" in model and (violations := model["checker"]["violations"]):
            lines.append(f"           its solution is refused: {listing(violations, 2, '; ')}")
    if counts := result.benders:
        figures = ", ".join(f"{name} {count}" for name, count in counts.items() if name != "kind")
        lines.append(f"benders    {counts['kind']}  ({figures})")
    if result.columns:
        lines.append(f"columns    {', '.join(f'{name} {count}' for name, count in result.columns.items())}")
    if result.runtime is not None:
        lines.append(f"runtime    {result.runtime:.2f} s")
    return _joined([*lines, *plan_lines])


def findings(verdict: Verdict) -> str:
    count = len(verdict.violations)
    lines = ["valid" if verdict.valid else f"invalid: {count} violation{'s' * (count > 1)}"]
    if verdict.objective is not None:
        lines.append(_objective(verdict.objective, verdict.breakdown, PlanUnits(verdict.plan)["objective"]))
    return _joined([*lines, *(f"- {violation}" for violation in verdict.violations)])


def _objective(value: float, breakdown: Mapping[str, float], unit: Unit) -> str:
    parts = ", ".join(f"{name} {figure(part, unit)}" for name, part in breakdown.items())
    return f"objective  {figure(value, unit)}  ({parts})"


def _joined(lines: Iterable[str]) -> str:
    return "\n".join(map(printable, lines))
