"""`fleetmip.Result` and `fleetmip.read_result`. Drawing and writing load their libraries on demand."""

from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pydantic import PrivateAttr

from fleetmip.data import documents
from fleetmip.data.instance import Instance
from fleetmip.data.plan_units import PlanUnits
from fleetmip.data.result import ResultRecord
from fleetmip.problems.base import Problem, TableRows
from fleetmip.problems.registry import problem_named
from fleetmip.reports import geojson, sheets, text, workbook
from fleetmip.support.errors import InputError, require_among, warn
from fleetmip.support.files import PathLike, format_among, read_text, write_text
from fleetmip.support.progress import Progress
from fleetmip.support.schema import validate

if TYPE_CHECKING:
    import pandas
    from matplotlib.figure import Figure


class Result(ResultRecord):
    """A checked plan, and what is proven about it.

    Attributes:
        format: The version of the file format.
        problem: The problem's key.
        instance: The instance's name.
        status: "optimal" or "infeasible" if that is proven for the whole problem; else "feasible" with a
            plan, and "unknown" without one.
        stop_reason: Why the solve ended, such as "gap", "time_limit" or "interrupt".
        message: Why there is no plan or no proof, where that is known.
        objective: The checker's figure for the plan, never a solver's.
        bound: A bound that holds for the whole problem, or None.
        gap: |objective - bound| / |objective|.
        method: The method that was used.
        method_reason: Why "auto" chose that method; None if the options left no choice.
        formulation: The formulation that was used, if any.
        solver: The solver that was used, if any.
        heuristic: The heuristic that was used, if any.
        seed: The seed of the random numbers.
        iterations: How many the heuristic made.
        runtime: Seconds of wall time, apart from compiling.
        model: A `ModelReport` of what the solver said of the model that it was given.
        benders: The kind of Benders cuts, and counts of the work on them.
        columns: Counts of the work of column generation.
        core_set: The size of the core set, if one was asked for.
        breakdown: The parts of the objective, by name.
        plan: Plain JSON data, whose keys `EvrpPlan`, `TdvrpPlan`, `FuelvrpPlan`, `BifuelPlan` and `LrpPlan`
            describe.
    """

    _solved: Instance | None = PrivateAttr(default=None)
    _history: tuple[Progress, ...] = PrivateAttr(default=())

    def write(self, path: PathLike) -> None:
        """Save the result, or its plan for another program.

        Args:
            path: The file. It is JSON, unless the name ends in .csv, .xlsx, .geojson, or for `fuelvrp` .sol.
        """
        suffix, form = Path(path).suffix.lower(), self._problem.plan_format()
        form = form if form is not None and form.suffix == suffix else None
        if suffix == ".xlsx":
            result = self if self._solved is None else self._checked("a workbook")[1]
            workbook.write(result, result._tables_of_numbers(), path)
        elif form is None and suffix not in (".csv", ".geojson"):
            write_text(path, self.to_json())
        elif self.plan is None:
            warn(f"{path}: not written, for there is no plan")
        elif suffix == ".csv":
            sheets.write_csv(self._tables(), path)
        elif form is None:
            instance, result = self._checked("writing GeoJSON")
            geojson.write(instance, self._problem.map_features(instance, result.plan or {}), path)
        else:
            instance, result = self._checked(f"writing a {form.name}")
            write_text(path, form.render(instance, result.plan or {}, result.objective or 0.0))

    def to_frame(self, table: str | None = None) -> "pandas.DataFrame":
        """Return the plan as a pandas table, which is empty if there is no plan.

        Args:
            table: One of the problem's tables, such as "routes". By default it is the first, which has a row
                for each stop or each trip.
        """
        import pandas

        if not (tables := self._tables()):
            return pandas.DataFrame([])
        return pandas.DataFrame(tables[require_among(table or next(iter(tables)), tables, "table")])

    def plot(self, path: PathLike | None = None) -> "Figure":
        """Draw the plan, and return the matplotlib figure.

        Args:
            path: A .png, .svg or .pdf file to save it in. By default it is not saved.
        """
        from fleetmip.reports.pictures import picture

        instance, result = self._checked("drawing")
        if result.plan is None:
            raise InputError(f"there is no plan to draw: the status is {result.status}")
        return picture(result, partial(self._problem.draw, instance, result.plan), path)

    def report(self, path: PathLike) -> None:
        """Write a self-contained HTML page. Only a result that `solve` returned has a chart of progress.

        Args:
            path: The .html file.
        """
        from fleetmip.reports import page

        format_among(path, "html", "htm")
        instance, result = self._checked("a report")
        draw = partial(self._problem.draw, instance, result.plan or {})
        for_drivers = result._for_drivers(instance)
        page.write(
            instance,
            result,
            result._notes(),
            result._tables_of_numbers(),
            draw,
            self._history,
            for_drivers,
            path,
        )

    def __str__(self) -> str:
        return text.summary(
            self, self._notes(), [] if self.plan is None else self._problem.describe(self.plan)
        )

    def _repr_html_(self) -> str:
        """A notebook shows the figures, and the plan's picture if the instance is known."""
        from fleetmip.reports import page

        if self._solved is None or self.plan is None:
            return page.compact(self, self._notes(), None)
        instance, result = self._checked("drawing")
        return page.compact(self, self._notes(), partial(self._problem.draw, instance, result.plan or {}))

    @property
    def _problem(self) -> Problem[Any]:
        return problem_named(self.problem)

    def _tables(self) -> dict[str, TableRows]:
        return self._problem.tables(self.plan) if self.plan else {}

    def _tables_of_numbers(self) -> dict[str, TableRows]:
        """The tables with their times as numbers, where `_tables` has the text that a clock shows."""
        if self.plan is None or PlanUnits(self.plan).clock is None:
            return self._tables()
        return self._problem.tables(self.plan | {"clock": None})

    def _for_drivers(self, instance: Instance) -> Iterator[str]:
        """Yield the HTML of who is left out and of the driver sheets, for a plan that is a list of routes."""
        from fleetmip.data.routing import RoutingInstance
        from fleetmip.data.working_day import DayInstance
        from fleetmip.reports.driver_sheets import driver_sheets, left_out

        plan = self.plan or {}
        if isinstance(instance, DayInstance) and (left := plan.get("unserved")):
            penalties = dict(zip(instance.ids, instance.penalties.tolist(), strict=True))
            yield left_out(plan, penalties, self._problem.why_left_out(instance, left))
        if isinstance(instance, RoutingInstance) and "routes" in plan:
            yield from driver_sheets(instance, plan)

    def _notes(self) -> list[str]:
        return ([self.message] if self.message else []) + (
            self._problem.cautions(self.plan) if self.plan else []
        )

    def _checked(self, purpose: str) -> tuple[Instance, "Result"]:
        """The instance, and a copy whose plan has all its details, whatever a file held."""
        if self._solved is None:
            raise InputError(f"{purpose} needs the instance: use read_result(path, instance)")
        if self.plan is None:
            return self._solved, self
        verdict = self._problem.check(self._solved, self.plan)
        figures = {"plan": verdict.plan, "objective": verdict.objective, "breakdown": verdict.breakdown}
        return self._solved, self.model_copy(update=figures)


def result_for(instance: Instance, record: ResultRecord, history: Iterable[Progress] = ()) -> Result:
    result = Result(**dict(record))
    result._solved, result._history = instance, tuple(history)
    return result


def read_result(path: PathLike, instance: Instance | None = None) -> Result:
    """Read a result file as it was written.

    Args:
        path: The JSON file.
        instance: The instance that was solved. With it, the plan must pass the checker again, and can be
            drawn. By default nothing is checked.
    """
    document = documents.parse(read_text(path), path)
    documents.require_known_format(document, path)
    result = validate(Result, document, path)
    if instance is not None and result.plan is not None:
        verdict = problem_named(instance.problem).check(instance, result.plan, path)
        if not verdict.valid:
            raise InputError(f"{path}: the plan does not suit the instance: {verdict.violations[0]}")
    result._solved = instance
    return result
