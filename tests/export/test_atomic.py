import os
import stat
from pathlib import Path

import pytest

from symbwt import SymbwtError
from symbwt.export.atomic import check_outputs, write_file, write_files

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX links and permissions")


def tree(folder):
    return {
        path.relative_to(folder).as_posix(): path.is_file() and path.read_bytes()
        for path in folder.rglob("*")
    }


def test_files_and_their_folders_are_made(tmp_path, saved):
    write_files({tmp_path / "a/b.txt": "α\n", saved("old", "c"): b"\0"})
    assert tree(tmp_path) == {"a": False, "a/b.txt": "α\n".encode(), "c": b"\0"}


@posix_only
def test_links_and_permissions_are_kept(tmp_path, saved):
    usual, private = saved("", "usual"), saved("", "private")
    private.chmod(0o600)
    (tmp_path / "link").symlink_to(private)
    write_files({tmp_path / "new": "", tmp_path / "link": "through"})
    assert (tmp_path / "new").stat().st_mode == usual.stat().st_mode
    assert (stat.S_IMODE(private.stat().st_mode), private.read_text()) == (0o600, "through")


@posix_only
def test_an_input_is_never_overwritten(tmp_path, saved):
    source = saved("precious", "in.csv")
    (tmp_path / "soft").symlink_to(source)
    (tmp_path / "hard").hardlink_to(source)
    before = tree(tmp_path)
    for name in "in.csv", "soft", "hard", "absent/../in.csv":
        with pytest.raises(SymbwtError, match="would overwrite the input"):
            write_files({tmp_path / "other": "", tmp_path / name: ""}, inputs=[source])
    assert tree(tmp_path) == before


@posix_only
def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    reader = os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK)
    write_file(tmp_path / "pipe", "hello")
    assert os.read(reader, 9) == b"hello"
    os.close(reader)


def test_impossible_outputs_are_refused_early(tmp_path, saved):
    file = saved("", "file")
    for paths, message in (
        ([tmp_path], "is a folder"),
        ([file / "out.txt"], "is a file, not a folder"),
        ([file, tmp_path / "." / "file"], "two outputs"),
    ):
        with pytest.raises(SymbwtError, match=message):
            check_outputs(paths)


@pytest.mark.parametrize("failure", [OSError(28, "No space left on device"), KeyboardInterrupt()])
@pytest.mark.parametrize(("owner", "step"), [(os, "fsync"), (Path, "replace")])
def test_a_failure_changes_nothing(tmp_path, saved, monkeypatch, failure, owner, step):
    contents = {saved("1", "old"): "x", tmp_path / "new/deep/file": "y", saved("2", "last"): "z"}
    before, real, calls = tree(tmp_path), getattr(owner, step), []

    def fail_on_the_third(*arguments):
        calls.append(arguments)
        if len(calls) == 3:
            raise failure
        return real(*arguments)

    monkeypatch.setattr(owner, step, fail_on_the_third)
    with pytest.raises(SymbwtError if isinstance(failure, OSError) else KeyboardInterrupt):
        write_files(contents)
    assert tree(tmp_path) == before
