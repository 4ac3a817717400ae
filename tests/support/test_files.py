import pytest

import fleetmip
from fleetmip.support import files


def test_a_failed_write_keeps_the_old_file(tmp_path):
    target = tmp_path / "result.json"
    target.write_text("old")
    with pytest.raises(KeyboardInterrupt), files.atomic_path(target) as scratch:
        scratch.write_text("half")
        raise KeyboardInterrupt
    assert target.read_text() == "old"
    assert list(tmp_path.iterdir()) == [target]


def test_a_link_and_its_permissions_survive(tmp_path):
    target, link = tmp_path / "real", tmp_path / "link"
    target.write_text("old")
    target.chmod(0o640)
    link.symlink_to(target)
    files.write_text(link, "new")
    assert (link.is_symlink(), target.read_text(), target.stat().st_mode & 0o777) == (True, "new", 0o640)


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "huge").open("wb") as stream:
        stream.truncate(files.MAX_FILE_BYTES + 1)
    with pytest.raises(fleetmip.InputError, match="larger than the limit of 256 MB"):
        files.read_text(tmp_path / "huge")


def test_a_guessed_code_page_is_said(tmp_path):
    (tmp_path / "old").write_bytes("Le dépôt est situé à côté de la gare, près du café.".encode("cp1252"))
    with pytest.warns(fleetmip.FleetmipWarning, match="not UTF-8, so read as"):
        assert files.read_text(tmp_path / "old").startswith("Le dépôt")
