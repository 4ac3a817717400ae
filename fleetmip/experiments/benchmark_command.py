"""`python -m fleetmip.experiments.PROBLEM NAME [DATA]`, which runs blocks of that problem's benchmark."""

import tempfile
from pathlib import Path
from typing import Annotated, Any

import typer

from fleetmip.experiments import response
from fleetmip.experiments.output_files import SUMMARY
from fleetmip.experiments.run import experiment
from fleetmip.experiments.spec import Block, read_spec
from fleetmip.support.errors import FleetmipError


def main(problem: str) -> None:
    def run(
        name: str,
        folder: Annotated[Path | None, typer.Argument()] = None,
        time_limit: float | None = None,
        method: str | None = None,
        solver: str | None = None,
        seeds: int | None = None,
        paper_limit: float | None = None,
        most_customers: int | None = None,
        last_graph: int | None = None,
    ) -> None:
        """`fleetmip experiment benchmark:PROBLEM` does the same, and keeps its results."""
        if name == "response":
            response.of_siting()
            return
        given = {"time_limit": time_limit, "method": method, "solver": solver}
        options = {option: [value] for option, value in given.items() if value is not None}
        rows = {}
        if most_customers is not None:
            rows["instance"] = f"C({'|'.join(str(n) for n in (5, 10, 15) if n <= most_customers)})$"
        if last_graph is not None:
            rows["instance"] = f"^({'|'.join(map(str, range(1, last_graph + 1)))})$"
        plan = read_spec(f"benchmark:{problem}")
        only = [b.name for b in plan.blocks if b.name == name or b.name.startswith(f"{name}-")] or [name]
        blocks = [_adapted(block, options, rows, seeds, paper_limit) for block in plan.blocks]
        with tempfile.TemporaryDirectory() as out:
            try:
                experiment(plan.model_copy(update={"blocks": blocks}), out, only=only, data=folder)
            except FleetmipError as error:
                raise typer.BadParameter(str(error)) from None
            print(Path(out, SUMMARY).read_text(encoding="utf-8"), end="")

    typer.run(run)


def _adapted(
    block: Block, options: dict[str, Any], rows: dict[str, str], seeds: int | None, paper_limit: float | None
) -> Block:
    sources = [
        own.model_copy(update={"where": own.where | rows}) if own.table else own for own in block.instances
    ]
    if seeds is not None and "seed" in block.options:
        options = options | {"seed": list(range(seeds))}
    elif seeds is not None:
        drawn = {"seed": list(range(1, seeds + 1))}
        sources = [own.model_copy(update={"sizes": own.sizes | drawn}) for own in sources]
    variants = {
        name: own | {"time_limit": paper_limit} if paper_limit and "time_limit" in own else own
        for name, own in block.variants.items()
    }
    return block.model_copy(
        update={"instances": sources, "options": block.options | options, "variants": variants}
    )
