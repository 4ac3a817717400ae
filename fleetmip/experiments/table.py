"""The tidy table of an experiment: a row for each run."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas

from fleetmip.experiments.grid import Run
from fleetmip.experiments.worker_process import Record
from fleetmip.problems.registry import problem_of
from fleetmip.support.progress import relative_gap

_OUTCOME = ("status", "stop_reason", "objective", "bound", "gap", "runtime", "iterations")
_ALWAYS = ("objective", "bound", "gap", "runtime", "iterations", "memory_mb", "best_known")
_OF_THE_MODEL = [f"model.{name}" for name in ("variables", "binaries", "rows", "nodes", "lp_bound", "gap")]


def figures_of(record: Record) -> dict[str, Any]:
    """A record as columns. Of the plan only the single numbers and any stations are kept."""
    result = record.get("result") or {"status": "failed"}
    row = {name: result.get(name) for name in _OUTCOME} | {"memory_mb": record.get("memory_mb")}
    row |= {f"used.{name}": result.get(name) for name in ("method", "formulation", "solver", "heuristic")}
    for part in ("model", "benders", "columns", "core_set", "breakdown", "plan"):
        entries = (result.get(part) or {}).items()
        row |= {f"{part}.{name}": value for name, value in entries if isinstance(value, int | float | str)}
    if (stations := (result.get("plan") or {}).get("stations")) is not None:
        row["plan.stations"] = json.dumps(stations, ensure_ascii=False)
    row |= {"model.lp_bound": record.get("lp_bound"), "model.gap": _model_gap(result)}
    row |= {"error": record.get("error"), "warnings": "; ".join(record.get("warnings", ())) or None}
    return row | {f"machine.{name}": value for name, value in record.get("machine", {}).items()}


def _model_gap(result: Mapping[str, Any]) -> float | None:
    """The gap of the model that the solver was given, which may be closed although the problem's is not."""
    model = result.get("model") or {}
    return relative_gap(model.get("objective"), model.get("bound"))


def field_columns(table: pandas.DataFrame) -> list[str]:
    """The columns that say how an instance was changed."""
    return [name for name in table if name.startswith(("set.", "scale.")) and table[name].notna().any()]


def table_of(runs: Sequence[Run], figures: Mapping[str, Mapping[str, Any]]) -> pandas.DataFrame:
    """The table of the runs that are done, in the order of the experiment."""
    done = [run for run in runs if run.key in figures]
    labels = pandas.DataFrame([{name: _cell(value) for name, value in run.labels.items()} for run in done])
    table = pandas.concat([labels, pandas.DataFrame([figures[run.key] for run in done])], axis=1)
    table = table.reindex(columns=list(dict.fromkeys([*table.columns, *_OF_THE_MODEL, "model.status"])))
    table = table.astype(dict.fromkeys([*_ALWAYS, *_OF_THE_MODEL], float))
    sign = np.array([-1 if problem_of(run.instance).maximises else 1 for run in done])
    cost = sign * table["objective"]
    best_found = cost.groupby([run.fingerprint for run in done]).transform("min")
    reference = (sign * table["best_known"]).fillna(best_found)
    table.insert(
        table.columns.get_loc("gap") + 1, "excess", (cost - reference) / reference.abs().clip(lower=1e-9)
    )
    table["model.lp_gap"] = (reference - sign * table["model.lp_bound"]) / reference.abs().clip(lower=1e-9)
    if "plan.stations" in table:
        table["differing_stations"] = _differing_stations(table, [run.fingerprint for run in done])
    table["run"] = [run.key for run in done]
    return table


def _differing_stations(table: pandas.DataFrame, fingerprints: list[str]) -> list[float]:
    """How many of a run's stations the block's first plan for the same data does not open."""
    first: dict[tuple[str, str], set[str]] = {}
    counts = []
    for block, data, text in zip(table["block"], fingerprints, table["plan.stations"], strict=True):
        stations = set(json.loads(text)) if isinstance(text, str) else None
        counts.append(
            np.nan if stations is None else len(stations - first.setdefault((block, data), stations))
        )
    return counts


def _cell(value: Any) -> Any:
    return json.dumps(value, default=str) if isinstance(value, list | dict) else value
