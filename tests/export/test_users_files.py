"""An output folder loses nothing but what symbwt wrote and nobody changed."""

import os
import shutil
import stat
import subprocess
from pathlib import Path

import pytest

from symbwt import SymbwtError, SymbwtWarning
from symbwt.export.atomic import write_folder
from symbwt.export.derive.destination import Destination
from symbwt.export.record import FILE_NAME as RECORD
from tests.export.test_atomic import posix_only, tree

# Its digests are those that FIPS 180 gives for "abc", and that of no bytes.
GOLDEN = Path(__file__).with_name("golden") / "written-v1.json"
FIRST = {"a.tex": "abc", "figures/b.png": b""}
SECOND = {"a.tex": "second", "figures/b.png": b"2"}


def files(folder):
    return {
        name: data for name, data in tree(folder).items() if data is not False and name != RECORD
    }


def test_the_record_is_written_and_read_as_in_version_1(tmp_path, saved):
    assert write_folder(tmp_path / "new", FIRST) == [tmp_path / "new" / name for name in FIRST]
    assert (tmp_path / "new" / RECORD).read_bytes() == GOLDEN.read_bytes()
    for name, content in (FIRST | {RECORD: GOLDEN.read_bytes()}).items():
        saved(content, f"old/{name}")
    write_folder(tmp_path / "old", SECOND)
    assert files(tmp_path / "old") == {"a.tex": b"second", "figures/b.png": b"2"}


def test_every_edit_is_kept_under_a_name_of_its_own(tmp_path, saved):
    write_folder(tmp_path, FIRST)
    for backup, contents in (("a.tex.bak", FIRST), ("a.tex.2.bak", SECOND)):
        saved(f"for {backup}", "a.tex")
        with pytest.warns(SymbwtWarning, match=f"kept a.tex as {backup}, which"):
            write_folder(tmp_path, contents)
    assert files(tmp_path) == {
        "a.tex": b"second",
        "a.tex.bak": b"for a.tex.bak",
        "a.tex.2.bak": b"for a.tex.2.bak",
        "figures/b.png": b"2",
    }


def test_a_folder_with_no_record_keeps_what_differs_and_only_once(tmp_path, saved):
    saved("abc", "a.tex")
    saved("older", "figures/b.png")
    with pytest.warns(SymbwtWarning, match=r"kept figures/b.png as figures/b.png.bak, which"):
        write_folder(tmp_path, FIRST)
    write_folder(tmp_path, SECOND)
    assert set(files(tmp_path)) == {*FIRST, "figures/b.png.bak"}


def test_exports_share_a_folder_that_has_been_moved(tmp_path):
    write_folder(tmp_path / "here", FIRST)
    write_folder(tmp_path / "here", {"other": "1"})
    moved = (tmp_path / "here").rename(tmp_path / "there")
    with pytest.warns(SymbwtWarning, match="not renewed: other$"):
        write_folder(moved, SECOND, optional=["a.tex", "other", "absent"])
    assert set(files(moved)) == {*FIRST, "other"}


@pytest.mark.parametrize(
    "text",
    [
        *("", "[]", "null", "\xff", "[" * 5000, GOLDEN.read_text()[:-9]),
        GOLDEN.read_text().replace('"version": 1', '"version": 2'),
        '{"format": "symbwt-written", "version": 1, "sha256": ["ab"]}',
    ],
    ids=range(8),
)
def test_a_record_that_cannot_be_read_vouches_for_nothing(text, tmp_path, saved):
    saved("abc", "a.tex")
    saved(text, RECORD)
    with pytest.warns(SymbwtWarning, match="kept a.tex"):
        write_folder(tmp_path, SECOND)
    assert (tmp_path / "a.tex.bak").read_text() == "abc"
    assert (tmp_path / f"{RECORD}.bak").read_bytes() == text.encode()


@posix_only
def test_a_backup_is_as_private_and_as_old_as_the_file_behind_a_link(tmp_path, saved):
    mine = saved("mine", "paper/part.tex")
    mine.chmod(0o640)
    os.utime(mine, (1e9, 1e9))
    (tmp_path / "a.tex").symlink_to(mine)
    with pytest.warns(SymbwtWarning):
        write_folder(tmp_path, FIRST)
    status = (tmp_path / "a.tex.bak").lstat()
    assert (stat.S_IMODE(status.st_mode), status.st_mtime) == (0o640, 1e9)
    assert (mine.read_text(), (tmp_path / "a.tex.bak").read_text()) == ("abc", "mine")


@pytest.mark.parametrize(("owner", "step"), [(os, "fsync"), (shutil, "copy2")])
def test_a_failure_leaves_no_backup_and_no_new_record(owner, step, tmp_path, saved, monkeypatch):
    def fail(*_):
        raise OSError(28, "No space left on device")

    write_folder(tmp_path, FIRST)
    saved("mine", "a.tex")
    before = tree(tmp_path)
    monkeypatch.setattr(owner, step, fail)
    with pytest.raises(SymbwtError, match="No space left"):
        write_folder(tmp_path, SECOND)
    assert tree(tmp_path) == before


@pytest.mark.parametrize(
    ("arguments", "name"),
    [
        ("design ar1:0.9 --size 2 --no-figures", "filters.m"),
        ("compare ar1:0.9 --size 2", "gains.tex"),
    ],
)
def test_commands_keep_a_users_file(arguments, name, cli, saved, tmp_path):
    saved("mine", name)
    first, again = (cli(*arguments.split(), "--out", tmp_path) for _ in range(2))
    assert (first.status, again.status, "kept" in again.err) == (0, 0, False)
    assert f"kept {name} as {name}.bak" in first.err
    assert [data for path, data in files(tmp_path).items() if ".bak" in path] == [b"mine"]


@pytest.mark.skipif(not shutil.which("git"), reason="needs Git")
def test_in_a_checkout_only_what_git_holds_is_recoverable(tmp_path, saved):
    destination = Destination.committed(tmp_path)
    clean, edited, new = (f"derivations/{name}.tex" for name in ("clean ğ", "edited", "new"))
    for name in (clean, edited):
        saved("old", name)
    assert not destination.recoverable()
    for command in ("init", "add ."):
        subprocess.run(["git", *command.split()], cwd=tmp_path, check=True, capture_output=True)
    for name in (edited, new):
        saved("mine", name)
    contents = dict.fromkeys((clean, edited, new), "derived")
    with pytest.warns(SymbwtWarning):
        write_folder(tmp_path, contents, recoverable=destination.recoverable())
    backups = sorted(path.name for path in tmp_path.glob("derivations/*.bak"))
    assert backups == ["edited.tex.bak", "new.tex.bak"]
    assert destination.left_over(tmp_path / name for name in contents) == []
