"""Results and verdicts as text for a terminal."""

from collections.abc import Iterable, Mapping

from fleetmip.data.verdict import Verdict
from fleetmip.problems import problem_named
from fleetmip.result import Result
from fleetmip.support.errors import listing
from fleetmip.support.text import printable

STOPPED = {
    "time_limit": "stopped by the time limit",
    "interrupt": "interrupted",
    "iterations": "stopped by the iteration limit",
    "solver_limit": "stopped by a limit of the solver",
    "solver_error": "stopped by a failure of the solver",
}


def figure(value: float | None) -> str:
    if value is None:
        return "-"
    return f"{value:.4f}" if value == 0 or 1 <= abs(value) < 1e12 else f"{value:.6g}"


def percent(gap: float | None) -> str:
    return "-" if gap is None else f"{100 * gap:.2f} %"


def notes(result: Result) -> list[str]:
    cautions = problem_named(result.problem).cautions
    own = cautions.load()(result.plan) if cautions and result.plan else []
    return [result.message, *own] if result.message else own


def summary(result: Result) -> str:
    stopped = f" ({STOPPED[result.stop_reason]})" if result.stop_reason in STOPPED else ""
    lines = [f"{result.instance or result.problem}: {result.status}{stopped}"]
    lines += [f"note       {note}" for note in notes(result)]
    if result.objective is not None:
        lines.append(_objective(result.objective, result.breakdown or {}))
    if result.bound is not None:
        lines.append(
            f"bound      {figure(result.bound)}" + (f"  (gap {percent(result.gap)})" if result.plan else "")
        )
    used = [
        f"{part} {name}" for part in ("formulation", "solver", "heuristic") if (name := getattr(result, part))
    ]
    lines.append(f"method     {result.method}" + (f"  ({', '.join(used)})" if used else ""))
    if model := result.model:
        figures = f"objective {figure(model['objective'])}, bound {figure(model['bound'])}"
        lines.append(f"model      {model['status']}  ({figures}, warm start {model['warm_start']})")
        if violations := model.get("checker", {}).get("violations"):
            lines.append(f"           its solution is refused: {listing(violations, 2, '; ')}")
    if counts := result.benders:
        figures = ", ".join(f"{name} {count}" for name, count in counts.items() if name != "kind")
        lines.append(f"benders    {counts['kind']}  ({figures})")
    if result.columns:
        lines.append(f"columns    {', '.join(f'{name} {count}' for name, count in result.columns.items())}")
    if result.runtime is not None:
        lines.append(f"runtime    {result.runtime:.2f} s")
    if result.plan is not None:
        lines += problem_named(result.problem).describe.load()(result.plan)
    return _joined(lines)


def findings(verdict: Verdict) -> str:
    count = len(verdict.violations)
    lines = ["valid" if verdict.valid else f"invalid: {count} violation{'s' * (count > 1)}"]
    if verdict.objective is not None:
        lines.append(_objective(verdict.objective, verdict.breakdown))
    return _joined([*lines, *(f"- {violation}" for violation in verdict.violations)])


def _objective(value: float, breakdown: Mapping[str, float]) -> str:
    parts = ", ".join(f"{name} {figure(part)}" for name, part in breakdown.items())
    return f"objective  {figure(value)}  ({parts})"


def _joined(lines: Iterable[str]) -> str:
    return "\n".join(map(printable, lines))
