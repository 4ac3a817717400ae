import warnings

import pytest

import fleetmip
from tests.data.tables.books import save


@pytest.fixture
def saved(tmp_path):
    """Writes files, and gives the path of the only one or else their folder."""

    def save(encoding="utf-8", **files):
        for name, text in files.items():
            (tmp_path / f"{name}.csv").write_bytes(text.encode(encoding))
        return tmp_path if len(files) > 1 else tmp_path / f"{next(iter(files))}.csv"

    return save


@pytest.fixture
def read(tmp_path):
    """Reads sheets as a workbook, and keeps what was said in `read.warnings`."""

    def read(problem, book, touch=lambda book: None, /, **keywords):
        with warnings.catch_warnings(record=True) as said:
            warnings.simplefilter("always")
            instance = fleetmip.read(save(tmp_path / "day.xlsx", book, touch), problem, **keywords)
        read.warnings = " ".join(str(warning.message) for warning in said)
        return instance

    return read
