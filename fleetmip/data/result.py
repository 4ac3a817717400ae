"""The fields of a result, as its file holds them."""

from typing import Annotated, Any, Literal, NotRequired, TypedDict

from pydantic import Field, GetPydanticSchema

from fleetmip.data import documents
from fleetmip.data.verdict import Plan
from fleetmip.support.schema import Record

Status = Literal["optimal", "feasible", "infeasible", "unknown"]
WarmStartStatus = Literal["none", "accepted", "rejected", "unsupported", "unconfirmed", "dropped"]

# A file from another release may have other keys, and must open whole.
_WITH_ANY_KEYS = GetPydanticSchema(lambda _, handler: handler(dict[str, Any] | None))


class CheckerReport(TypedDict):
    """What the checker says of a model's solution."""

    valid: bool
    objective: float | None
    violations: list[str]


class ModelSize(TypedDict, total=False):
    """The size of a model, once it is built; for `columns`, that of the last restricted master."""

    variables: int
    binaries: int
    rows: int
    nonzeros: int


class ModelReport(ModelSize):
    """`Result.model`: what the solver said of the model that it was given, which may be a restricted one."""

    status: Status
    objective: float | None
    bound: float | None
    warm_start: WarmStartStatus
    #: The nodes of the solver's search trees; None if it does not tell.
    nodes: NotRequired[int | None]
    #: Only for a model whose rows were dropped or whose domains were relaxed.
    checker: NotRequired[CheckerReport]


class BendersCounts(TypedDict):
    """`Result.benders`: the kind of cuts, and the work of branch and cut."""

    kind: str
    cuts: int
    rounds: int
    subproblems: int
    nodes: int


class ColumnCounts(TypedDict):
    """`Result.columns`: rounds of pricing, the root's cuts, enumerated routes, and routes in the pool."""

    rounds: int
    cuts: int
    listed: int
    searched: int


class CoreSetSize(TypedDict):
    """`Result.core_set`: the sites that were kept, and the trips that pass one of them."""

    sites: int
    sites_percent: float
    trips: int


class ResultRecord(Record):
    """A result without the means to draw or to write it."""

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
    method_reason: str | None = None
    formulation: str | None = None
    solver: str | None = None
    heuristic: str | None = None
    seed: int | None = None
    iterations: int | None = None
    runtime: float | None = None
    model: Annotated[ModelReport | None, _WITH_ANY_KEYS] = None
    benders: Annotated[BendersCounts | None, _WITH_ANY_KEYS] = None
    columns: Annotated[ColumnCounts | None, _WITH_ANY_KEYS] = None
    core_set: Annotated[CoreSetSize | None, _WITH_ANY_KEYS] = None
    breakdown: dict[str, float] | None = None
    plan: Plan | None = Field(default=None, repr=False)

    def to_dict(self) -> dict[str, Any]:
        """Return the result as it stands in a JSON file."""
        return self.model_dump(mode="json")

    def to_json(self) -> str:
        """Return the text of its JSON file."""
        return documents.render(self.to_dict())
