"""A block's table of instances by ways of solving, in Markdown and in LaTeX."""

import math
import re
from dataclasses import dataclass

import pandas

from fleetmip.data.tables.sheet import text_of
from fleetmip.experiments.spec import Block
from fleetmip.experiments.summary import measures_in, way_columns
from fleetmip.experiments.table import field_columns
from fleetmip.support.errors import printable

_PROVEN, _MODEL_ONLY = "*", "†"
_NOTES = {
    _PROVEN: "proven optimal, or infeasible",
    _MODEL_ONLY: "proven for the model that was solved, which is a restricted or a weakened one",
}
#: By column of the runs: its heading, a factor, and its decimals, where None follows the objectives.
_FIGURES = {
    "objective": ("objective", 1, None),
    "model.lp_bound": ("LP bound", 1, None),
    "gap": ("gap %", 100, 2),
    "model.nodes": ("nodes", 1, 0),
    "runtime": ("seconds", 1, 1),
}
_IN_LATEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
_IN_LATEX |= {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "*": "{*}"}


@dataclass(frozen=True)
class PaperTable:
    """The figures are means over the seeds."""

    #: The columns that name a row, and then for each way of solving its name and its columns.
    labels: list[str]
    ways: list[tuple[str, list[str]]]
    #: Each cell as its text and its mark.
    rows: list[list[tuple[str, str]]]

    @classmethod
    def of(cls, block: Block, runs: pandas.DataFrame) -> "PaperTable":
        keys = ["instance", *(name for name in field_columns(runs) if runs[name].nunique(dropna=False) > 1)]
        columns = way_columns(block, runs)
        runs = runs.assign(way=[_way_name(columns, row) for row in runs[columns].to_numpy().tolist()])
        wanted = dict.fromkeys([*_FIGURES, *measures_in(block, runs)])
        shown = {
            way: [name for name in wanted if name == "objective" or own[name].notna().any()]
            for way, own in runs.groupby("way", sort=False)
        }
        typical = runs["objective"].abs().median()
        decimals = 2 if not 0 < typical < 10 else 3 - math.floor(math.log10(typical))
        rows = []
        for key, own in runs.groupby(keys, sort=False, dropna=False):
            rows.append([(_label(value), "") for value in key])
            for way, names in shown.items():
                rows[-1] += [_cell(own[own["way"] == way], name, decimals) for name in names]
        ways = [(way, [_layout(name)[0] for name in names]) for way, names in shown.items()]
        return cls([name.partition(".")[2] or name for name in keys], ways, rows)

    def markdown(self) -> str:
        figures = [f"{way}: {name}" if way else name for way, names in self.ways for name in names]
        lines = [
            [_for_markdown(name) for name in self.labels + figures],
            [":--"] * len(self.labels) + ["--:"] * len(figures),
            *([_for_markdown(mark + text) for text, mark in row] for row in self.rows),
        ]
        notes = [f"\n{_for_markdown(mark)} {meaning}\n" for mark, meaning in self._notes().items()]
        return "".join([*(f"| {' | '.join(line)} |\n" for line in lines), *notes])

    def latex(self) -> str:
        """A `tabular` for the package booktabs. The marks take no width, so that the digits line up."""
        marks = {_PROVEN: "$^{*}$", _MODEL_ONLY: r"$^{\dagger}$"}
        figures = [name for _, names in self.ways for name in names]
        width, first = len(self.labels) + len(figures), len(self.labels) + 1

        def line(cells: list[str]) -> str:
            return " & ".join(cells) + r" \\"

        def cell(text: str, mark: str) -> str:
            shown = f"${text}$" if re.fullmatch(r"-[\d.]+", text) else _for_latex(text)
            return shown + (rf"\rlap{{{marks[mark]}}}" if mark else "")

        groups, rules = [""] * len(self.labels), ""
        for way, names in self.ways:
            groups.append(rf"\multicolumn{{{len(names)}}}{{c}}{{{_for_latex(way)}}}")
            rules, first = rules + rf"\cmidrule(lr){{{first}-{first + len(names) - 1}}}", first + len(names)
        lines = [
            r"% Needs \usepackage{booktabs}.",
            rf"\begin{{tabular}}{{{'l' * len(self.labels)}{'r' * len(figures)}}}",
            r"\toprule",
            *([line(groups), rules] if any(way for way, _ in self.ways) else []),
            line([_for_latex(name) for name in self.labels + figures]),
            r"\midrule",
            *(line([cell(*own) for own in row]) for row in self.rows),
            r"\bottomrule",
            *(
                line([rf"\multicolumn{{{width}}}{{l}}{{\footnotesize {marks[mark]} {meaning}}}"])
                for mark, meaning in self._notes().items()
            ),
            r"\end{tabular}",
        ]
        return "\n".join(lines) + "\n"

    def _notes(self) -> dict[str, str]:
        used = {mark for row in self.rows for _, mark in row}
        return {mark: meaning for mark, meaning in _NOTES.items() if mark in used}


def _way_name(columns: list[str], values: list[object]) -> str:
    is_plain = ("variant", "method", "formulation", "solver", "heuristic", "cuts")
    return ", ".join(
        _label(value) if name in is_plain else f"{name.partition('.')[2] or name} {_label(value)}"
        for name, value in zip(columns, values, strict=True)
        if _label(value)
    )


def _layout(name: str) -> tuple[str, int, int | None]:
    is_count = name.startswith(("benders.", "columns."))
    return _FIGURES.get(name, (name.rpartition(".")[2].replace("_", " "), 1, 0 if is_count else 2))


def _label(value: object) -> str:
    return "" if pandas.isna(value) else printable(text_of(value))


def _cell(runs: pandas.DataFrame, name: str, decimals: int) -> tuple[str, str]:
    """A figure is left out unless every seed has one. Under a dagger, the gap is the model's own."""
    proofs = ("optimal", "infeasible")
    is_proven = len(runs) > 0 and runs["status"].isin(proofs).all()
    is_model_proven = len(runs) > 0 and not is_proven and runs["model.status"].isin(proofs).all()
    _, factor, own_decimals = _layout(name)
    mean = runs["model.gap" if name == "gap" and is_model_proven else name].mean(skipna=False)
    digits = decimals if own_decimals is None else own_decimals
    text = "-" if math.isnan(mean) else f"{round(factor * mean, digits) + 0:.{digits}f}"
    if is_proven and name == "objective":
        return text, _PROVEN
    return text, _MODEL_ONLY if is_model_proven and name in ("objective", "gap") else ""


def _for_markdown(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>|$~&]", r"\\\g<0>", text)


def _for_latex(text: str) -> str:
    return re.sub(r"[\\~^<>|\[*&%$#_{}]", lambda found: _IN_LATEX.get(found[0], f"\\{found[0]}"), text)
