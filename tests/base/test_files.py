import os
import stat

import pytest

from rmeptk import InputError
from rmeptk.base.files import check_target, write_atomically
from tests.io.samples import write


@pytest.mark.parametrize(
    ("fault", "raised"),
    [
        (OSError(28, "No space left on device"), InputError),
        (KeyboardInterrupt(), KeyboardInterrupt),
    ],
)
def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch, fault, raised):
    def fail(_):
        raise fault

    path = write(tmp_path, "a.sol", "old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(raised):
        write_atomically(path, b"new")
    assert (path.read_text(), list(tmp_path.iterdir())) == ("old", [path])


def test_links_and_permissions_survive(tmp_path):
    path = write(tmp_path, "a.sol", "old")
    path.chmod(0o640)
    (link := tmp_path / "link.sol").symlink_to(path)
    write_atomically(link, b"new")
    assert link.is_symlink()
    assert (path.read_text(), stat.S_IMODE(path.stat().st_mode)) == ("new", 0o640)


def test_an_input_is_protected_under_any_name(tmp_path):
    path = write(tmp_path, "a.sol", "input")
    (tmp_path / "soft.sol").symlink_to(path)
    (tmp_path / "hard.sol").hardlink_to(path)
    for name in ("a.sol", "soft.sol", "hard.sol", f"../{tmp_path.name}/a.sol"):
        with pytest.raises(InputError, match="an input file"):
            check_target(tmp_path / name, [".sol"], [path])


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("absent/a.sol", "its folder does not exist"),
        (".", "a folder"),
        ("a.doc", r"must end in \.sol"),
        ("a" * 300 + ".sol", "cannot be written"),
    ],
    ids=range(4),
)
def test_bad_targets(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        check_target(tmp_path / name, [".sol"])


def test_checking_a_target_leaves_no_trace(tmp_path):
    check_target(tmp_path / "a.sol", [".sol"])
    assert not list(tmp_path.iterdir())
