"""A cache that one user has filled, and that another can only read."""

import os
import runpy
import stat
import tempfile
from pathlib import Path

import numba
import pytest

from fleetmip.support.jit import is_compiled

KERNELS = """
from fleetmip.support.jit import entry

@entry
def double(x):
    return 2 * x
"""


@pytest.fixture
def new_process(tmp_path, monkeypatch):
    """Gives the function as a new process would find it, with this NUMBA_CACHE_DIR."""
    (tmp_path / "package").mkdir()
    (source := tmp_path / "package" / "kernels.py").write_text(KERNELS)
    (tmp_path / "home").mkdir()
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.delenv("XDG_CACHE_HOME", raising=False)
    temporary_file = tempfile.TemporaryFile

    def even_for_root(dir):
        """Numba tests a folder by making the folder, and then a file in it."""
        if not Path(dir).stat().st_mode & Path(dir).parent.stat().st_mode & stat.S_IWUSR:
            raise PermissionError(dir)
        return temporary_file(dir=dir)

    if os.geteuid() == 0:
        monkeypatch.setattr(tempfile, "TemporaryFile", even_for_root)

    def load(cache_folder=None):
        numba.core.config.reload_config()  # or it would undo the next line, if the environment has changed
        monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / cache_folder) if cache_folder else "")
        return runpy.run_path(str(source), run_name=__name__)["double"]

    yield load
    set_mode(tmp_path, 0o755)


def set_mode(folder, mode):
    for path in [folder, *folder.rglob("*")]:
        path.chmod(mode)


@pytest.mark.parametrize(("filled", "named_later"), [(None, None), (None, "own"), ("image", "image")])
def test_a_read_only_cache_is_read_and_what_it_lacks_is_saved_elsewhere(
    new_process, tmp_path, filled, named_later
):
    new_process(filled)(1)
    for folder in {"package", filled or "package"}:
        set_mode(tmp_path / folder, 0o555)
    double = new_process(named_later)
    assert is_compiled(lambda: double(1)) and not is_compiled(lambda: double(1.5))
    assert double(1.5) == 3
    assert len(list((tmp_path / (named_later if named_later == "own" else "home")).rglob("*.nbc"))) == 1
    double = new_process(named_later)
    assert is_compiled(lambda: (double(1), double(1.5)))


def test_a_read_only_cache_is_read_by_a_user_who_can_write_nowhere(new_process, tmp_path):
    new_process()(1)
    set_mode(tmp_path / "package", 0o555)
    (tmp_path / "home").rmdir()
    (tmp_path / "home").touch()
    double = new_process()
    assert is_compiled(lambda: double(1))
    assert double(1.5) == 3


def test_an_empty_folder_in_place_of_a_writable_cache_is_a_new_install(new_process):
    new_process()(1)
    double = new_process("empty")
    assert not is_compiled(lambda: double(1))
