"""What the runs of one block come to: totals for each way of solving, and paired tests between them."""

import warnings
from typing import Any

import numpy as np
import pandas

from fleetmip.experiments.spec import Block
from fleetmip.experiments.table import field_columns

_MATCH = 1e-4  # an excess below this counts as none


def way_columns(block: Block, runs: pandas.DataFrame) -> list[str]:
    """The columns that tell the ways of solving apart. Seeds only repeat a way."""
    tuned = [f"heuristic_options.{name}" for name in block.taguchi]
    varied = [name for name, values in block.options.items() if len(values) > 1 and name != "seed"]
    return ["variant"] * bool(block.variants) + [
        name for name in dict.fromkeys(varied + tuned) if name in runs
    ]


def totals(block: Block, runs: pandas.DataFrame) -> pandas.DataFrame:
    varied = [name for name in field_columns(runs) if runs[name].nunique(dropna=False) > 1]
    if block.one_at_a_time and varied:
        runs = runs.assign(
            field=runs[varied].notna().idxmax(axis=1), value=runs[varied].bfill(axis=1).iloc[:, 0]
        )
        varied = ["field", "value"]
    rows = []
    for key, own in runs.groupby(
        keys := ["block", *varied, *way_columns(block, runs)], dropna=False, sort=False
    ):
        counts = {
            "runs": len(own),
            "plans": own["objective"].count(),
            "proven": (own["status"] == "optimal").sum(),
            "matched": (own["excess"] < _MATCH).sum(),
            "failed": (own["status"] == "failed").sum(),
        }
        figures = {
            "mean_excess_%": 100 * own["excess"].mean(),
            "worst_excess_%": 100 * own["excess"].max(),
            "mean_gap_%": 100 * own["gap"].mean(),
            "worst_gap_%": 100 * own["gap"].max(),
            "total_s": own["runtime"].sum(),
            "slowest_s": own["runtime"].max(),
            "most_mb": own["memory_mb"].max(),
        }
        means = {f"mean_{name}": own[name].mean() for name in measures_in(block, runs)}
        rows.append(dict(zip(keys, key, strict=True)) | counts | figures | means | _of_the_model(own, runs))
    table = pandas.DataFrame(rows)
    for name, before in (("model_proven", "proven"), ("mean_model_gap_%", "worst_gap_%")):
        if name in table:
            column = table.pop(name)
            table.insert(table.columns.get_loc(before) + 1, name, column)
    return table


def _of_the_model(own: pandas.DataFrame, block_runs: pandas.DataFrame) -> dict[str, Any]:
    """The figures by which formulations are compared. A restricted model may be solved without any proof."""
    if not block_runs["used.method"].isin(["milp", "benders"]).any() or own["model.status"].isna().all():
        return {}
    return {
        "model_proven": own["model.status"].isin(["optimal", "infeasible"]).sum(),
        "mean_model_gap_%": 100 * own["model.gap"].mean(),
        "mean_lp_gap_%": 100 * own["model.lp_gap"].mean(),
        **{
            f"mean_{name}": own[f"model.{name}"].mean() for name in ("variables", "binaries", "rows", "nodes")
        },
    }


def measures_in(block: Block, runs: pandas.DataFrame) -> list[str]:
    return [name for name in block.measures if name in runs and pandas.api.types.is_numeric_dtype(runs[name])]


def paired_tests(block: Block, runs: pandas.DataFrame) -> pandas.DataFrame:
    """Compare variants on the objectives of each instance, averaged over the seeds.

    Both tests are two-sided.
    """
    keys = [
        "instance",
        *field_columns(runs),
        *(name for name in way_columns(block, runs) if name != "variant"),
    ]
    means = runs.groupby([*keys, "variant"], dropna=False)["objective"].mean().unstack("variant")
    rows = []
    for first, second in block.compare:
        pairs = means.reindex(columns=[first, second]).dropna().to_numpy()
        row = {"block": block.name, "first": first, "second": second, "pairs": len(pairs)}
        rows.append(row | _tests(pairs[:, 0], pairs[:, 1]))
    return pandas.DataFrame(rows)


def _tests(first: Any, second: Any) -> dict[str, float]:
    from scipy import stats

    differences = np.where(np.isclose(first, second, rtol=1e-9, atol=0), 0.0, first - second)
    row = dict.fromkeys(("mean_difference", "t", "p_t_test", "p_wilcoxon"), np.nan)
    if len(differences):
        row["mean_difference"] = differences.mean()
    if len(differences) > 1 and differences.any():
        with warnings.catch_warnings(action="ignore"):  # of small samples and ties
            row["t"], row["p_t_test"] = stats.ttest_1samp(differences, 0.0)
            row["p_wilcoxon"] = stats.wilcoxon(differences).pvalue
    return row
