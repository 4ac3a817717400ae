import pytest


@pytest.fixture
def saved(tmp_path):
    """Writes files, and gives the path of the only one or else their folder."""

    def save(encoding="utf-8", **files):
        for name, text in files.items():
            (tmp_path / f"{name}.csv").write_bytes(text.encode(encoding))
        return tmp_path if len(files) > 1 else tmp_path / f"{next(iter(files))}.csv"

    return save
