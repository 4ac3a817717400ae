"""From a plan to its runs. Whatever is wrong with the plan shows here, before anything is solved."""

import hashlib
import json
import warnings
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from fleetmip.data.instance import Instance
from fleetmip.experiments import taguchi
from fleetmip.experiments.instances import MAX_RUNS, InstanceFinder, changed, combinations
from fleetmip.experiments.peer import PEER, require_peer
from fleetmip.experiments.spec import Block, ExperimentSpec
from fleetmip.problems.registry import import_path, problem_of
from fleetmip.solving.options import Options, configure
from fleetmip.solving.validation import validate_options
from fleetmip.support.errors import FleetmipError, FleetmipWarning, InputError, listing, quote, suggest, warn


def _digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True, default=str).encode()).hexdigest()[:20]


@dataclass(frozen=True)
class Run:
    instance: Instance
    #: Of the instance. Defaults are left out, so that a field that a later release adds does not change it.
    fingerprint: str
    options: Mapping[str, Any]
    #: Its place in the grid, as columns of the table.
    labels: Mapping[str, Any]

    @cached_property
    def key(self) -> str:
        """A name that is the same for every run that solves the same data in the same way."""
        return _digest([self.fingerprint, self.options])

    def order(self) -> dict[str, Any]:
        """The message that holds all that another process needs for this run."""
        problem = import_path(self.instance.problem)
        return {"instance": self.instance.to_dict(), "options": self.options, "problem": problem}


def runs_of(plan: ExperimentSpec, data: str | None) -> list[Run]:
    """Unfold an experiment into its runs.

    Many files tend to draw the same warning, so only the first few are passed on.
    """
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        runs = _unfolded(plan, data)
    messages = dict.fromkeys(str(own.message) for own in caught if own.category is FleetmipWarning)
    if messages:
        warn(listing(messages, 3, "; "))
    return runs


def _unfolded(plan: ExperimentSpec, data: str | None) -> list[Run]:
    runs: list[Run] = []
    for block in plan.blocks:
        try:
            for run in _runs_of_block(block, InstanceFinder(plan.folder, data)):
                runs.append(run)
                if len(runs) > MAX_RUNS:
                    raise InputError(f"the grid has more than the limit of {MAX_RUNS:,} runs")
        except FleetmipError as error:
            place = plan.label if block.name == "main" else f"{plan.label}: block {quote(block.name)}"
            raise InputError(f"{place}: {error}") from None
    return runs


def _runs_of_block(block: Block, finder: InstanceFinder) -> Iterator[Run]:
    for name in (name for pair in block.compare for name in pair if name not in block.variants):
        raise InputError(f"compare: there is no variant {quote(name)}; {suggest(name, block.variants)}")
    ways, names = list(_ways(block)), Counter[str]()
    validated: set[str] = set()
    for original, best_known in (
        subject for source in block.instances for subject in finder.subjects(source)
    ):
        names[name := original.name or original.problem] += 1
        about = {"block": block.name, "problem": original.problem}
        about["instance"] = name if names[name] == 1 else f"{name} ({names[name]})"
        for setting in _settings(block):
            instance = changed(original, _under("set", setting), _under("scale", setting))
            fields = instance.model_dump(mode="json", exclude_defaults=True, exclude=set(instance.LABELS))
            fingerprint = _digest([instance.problem, fields])
            for labels, options in ways:
                if (mark := _digest([instance.problem, options | {"seed": 0}])) not in validated:
                    validated.add(mark)
                    _validate(instance, options)
                yield Run(
                    instance, fingerprint, options, about | setting | labels | {"best_known": best_known}
                )


def _settings(block: Block) -> Iterator[dict[str, Any]]:
    axes: dict[str, list[Any]] = {f"set.{name}": values for name, values in block.set.items()}
    axes |= {f"scale.{name}": list(factors) for name, factors in block.scale.items()}
    if not block.one_at_a_time:
        yield from combinations(axes)
        return
    fixed = {name: values[0] for name, values in axes.items() if len(values) == 1}
    if len(fixed) == len(axes):
        raise InputError("one_at_a_time: needs a list of values under 'set' or 'scale'")
    yield from (
        fixed | {name: value} for name, values in axes.items() if name not in fixed for value in values
    )


def _ways(block: Block) -> Iterator[tuple[dict[str, Any], dict[str, Any]]]:
    """The labels and the options of each way to solve an instance."""
    for variant, own in (block.variants or {"": {}}).items():
        for tuned in taguchi.design(block.taguchi):
            for chosen in combinations({k: v for k, v in block.options.items() if k not in own}):
                flat = chosen | {f"heuristic_options.{name}": level for name, level in tuned.items()}
                options = {name: value for name, value in flat.items() if "." not in name} | own
                for table in ("heuristic_options", "solver_options"):
                    if not isinstance(options.get(table, {}), dict):
                        raise InputError(f"{table}: should be a table")
                    if entries := _under(table, flat):
                        options[table] = entries | options.get(table, {})
                varied = {k: v for k, v in flat.items() if k not in chosen or len(block.options[k]) > 1}
                yield {"variant": variant, **varied, "seed": options.get("seed", 0)}, options


def _under(table: str, flat: Mapping[str, Any]) -> dict[str, Any]:
    return {name.partition(".")[2]: value for name, value in flat.items() if name.startswith(f"{table}.")}


def _validate(instance: Instance, options: Mapping[str, Any]) -> None:
    import_path(instance.problem)
    if "start" in options:
        raise InputError("start: an experiment takes none")
    for name in (name for name in options if name not in Options.model_fields):
        raise InputError(f"variants: unknown option {quote(name)}; {suggest(name, Options.model_fields)}")
    if options.get("method") == PEER:
        configure(None, **{name: value for name, value in options.items() if name != "method"})
        require_peer(instance, options)
    else:
        validate_options(problem_of(instance), instance, configure(None, **options))
