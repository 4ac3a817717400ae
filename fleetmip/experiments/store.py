"""The finished runs of an experiment: a file for each, named after what was solved and how."""

import json
from pathlib import Path

from fleetmip.data import documents
from fleetmip.experiments.grid import Run
from fleetmip.experiments.worker_process import Record
from fleetmip.support.errors import InputError, warn
from fleetmip.support.files import PathLike, read_text, require_writable, write_text


class Store:
    def __init__(self, out: PathLike) -> None:
        self._folder = Path(out, "runs")
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{out}: cannot make this folder: {error.strerror}") from None
        require_writable(self._folder / "run.json")

    def keys(self) -> set[str]:
        return {path.stem for path in self._folder.glob("[!.]*.json")}

    def load(self, run: Run) -> Record | None:
        if not (path := self._folder / f"{run.key}.json").exists():
            return None
        try:
            record = documents.parse(read_text(path), path)
        except InputError as error:
            warn(f"{error}; this run is done again")
            return None
        documents.require_known_format(record, path)
        if not (isinstance(record.get("result"), dict) or isinstance(record.get("error"), str)):
            warn(f"{path}: has neither a result nor an error; this run is done again")
            return None
        return record

    def save(self, run: Run, record: Record) -> None:
        document = {"format": 1, "instance": run.labels["instance"], "options": run.options} | record
        write_text(self._folder / f"{run.key}.json", json.dumps(document) + "\n")
