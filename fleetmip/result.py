"""The result of a solve, and its file."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Literal

from pydantic import Field, PrivateAttr

from fleetmip.data import documents
from fleetmip.data.instance import Instance
from fleetmip.data.verdict import Plan
from fleetmip.problems import choose, problem_named
from fleetmip.support.errors import InputError
from fleetmip.support.files import PathLike, format_among, read_text
from fleetmip.support.progress import Progress
from fleetmip.support.schema import Record, validate

if TYPE_CHECKING:
    import pandas
    from matplotlib.figure import Figure

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


class Result(Record):
    """`objective` is the checker's price of `plan`; `status` and `bound` hold for the whole problem."""

    format: Literal[1] = 1
    problem: str
    instance: str = ""
    status: Status
    stop_reason: str
    message: str | None = None
    objective: float | None = None
    bound: float | None = None
    gap: float | None = None
    method: str
    formulation: str | None = None
    solver: str | None = None
    heuristic: str | None = None
    seed: int | None = None
    iterations: int | None = None
    runtime: float | None = None
    #: What the solver said of the model that it was given, which may be a restricted one.
    model: dict[str, Any] | None = None
    #: The kind of Benders cuts, and counts of the work on them.
    benders: dict[str, Any] | None = None
    #: Counts of the work of column generation.
    columns: dict[str, int] | None = None
    breakdown: dict[str, float] | None = None
    plan: Plan | None = Field(default=None, repr=False)

    _solved: Instance | None = PrivateAttr(default=None)
    _history: tuple[Progress, ...] = PrivateAttr(default=())

    def to_dict(self) -> dict[str, Any]:
        """The result as it stands in a JSON file."""
        return self.model_dump(mode="json")

    def to_json(self) -> str:
        return documents.render(self.to_dict())

    def write(self, path: PathLike) -> None:
        """As JSON, unless the name ends in .csv, .xlsx, .geojson, or for `fuelvrp` .sol."""
        from fleetmip.reports import outputs

        outputs.write(self, path, self._checked)

    def to_frame(self, table: str | None = None) -> "pandas.DataFrame":
        """The plan as a table, or as the named one if it has several; empty if there is no plan."""
        import pandas

        tables = problem_named(self.problem).tables
        rows = choose(tables, table or next(iter(tables)), "table").load()
        return pandas.DataFrame(rows(self.plan) if self.plan else [])

    def plot(self, path: PathLike | None = None) -> "Figure":
        """Draw the plan, and save the picture if given a .png, .svg or .pdf path."""
        from fleetmip.reports.pictures import picture

        return picture(*self._checked("drawing"), path)

    def report(self, path: PathLike) -> None:
        """Write one self-contained HTML page. Only a result that `solve` returned has its progress."""
        from fleetmip.reports import page

        format_among(path, "html", "htm")
        page.write(*self._checked("a report"), self._history, path)

    def _checked(self, purpose: str) -> tuple[Instance, "Result"]:
        """The instance, and a copy whose plan has all its details, whatever a file held."""
        if self._solved is None:
            raise InputError(f"{purpose} needs the instance: use read_result(path, instance)")
        if self.plan is None:
            return self._solved, self
        verdict = problem_named(self.problem).checker.load()(self._solved, self.plan)
        figures = {"plan": verdict.plan, "objective": verdict.objective, "breakdown": verdict.breakdown}
        return self._solved, self.model_copy(update=figures)

    def __str__(self) -> str:
        from fleetmip.reports.text import summary

        return summary(self)


def result_for(instance: Instance, history: Iterable[Progress] = (), **fields: Any) -> Result:
    result = Result(problem=instance.problem, instance=instance.name, **fields)
    result._solved, result._history = instance, tuple(history)
    return result


def read_result(path: PathLike, instance: Instance | None = None) -> Result:
    """Read a result file as it was written. Given the instance, the plan must pass the checker again."""
    document = documents.parse(read_text(path), path)
    documents.require_known_format(document, path)
    result = validate(Result, document, path)
    if instance is not None and result.plan is not None:
        verdict = problem_named(instance.problem).checker.load()(instance, result.plan, path)
        if not verdict.valid:
            raise InputError(f"{path}: the plan does not suit the instance: {verdict.violations[0]}")
    result._solved = instance
    return result
