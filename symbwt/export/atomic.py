"""Writing output all at once or not at all, and never over an input or a user's work."""

import contextlib
import os
import secrets
import shutil
from collections.abc import Collection, Iterable, Iterator, Mapping
from itertools import count
from pathlib import Path
from typing import TypeVar

from symbwt.core.errors import SymbwtError, listed, warn
from symbwt.core.paths import PathLike, as_path
from symbwt.export import record

AnyPath = TypeVar("AnyPath", bound=PathLike)


def check_outputs(paths: Iterable[PathLike], *, inputs: Iterable[PathLike] = ()) -> None:
    """Refuse now what `write_files` would refuse later. Touches nothing."""
    # By device and inode, which also sees through links and case-blind file systems.
    sources = {_identity(source): source for source in map(as_path, inputs) if source.is_file()}
    seen: set[Path] = set()
    for path in map(as_path, paths):
        target = _resolved(path)
        if target in seen:
            raise SymbwtError(f"{path}: named for two outputs; give each its own name")
        seen.add(target)
        if _is_stream(path):
            continue
        if target.is_dir():
            raise SymbwtError(f"{path}: is a folder; name a file to write")
        if target.exists():
            if source := sources.get(_identity(target)):
                raise SymbwtError(f"{path}: would overwrite the input {source}; write elsewhere")
            if not os.access(target, os.W_OK):
                raise SymbwtError(f"{path}: is read-only; write elsewhere")
        _check_folder(path, target)


def write_file(path: PathLike, content: bytes | str, *, inputs: Iterable[PathLike] = ()) -> None:
    """Write one file, as `write_files` does."""
    write_files({path: content}, inputs=inputs)


def write_files(
    contents: Mapping[AnyPath, bytes | str], *, inputs: Iterable[PathLike] = ()
) -> None:
    """Write every file or none, making folders as needed. Text is UTF-8 with its own newlines.

    A symbolic link is written through, and a file that is replaced keeps its permissions.
    """
    check_outputs(contents, inputs=inputs)
    _write({as_path(path): _encoded(content) for path, content in contents.items()}, {})


def write_folder(
    folder: PathLike,
    contents: Mapping[str, bytes | str],
    *,
    inputs: Iterable[PathLike] = (),
    optional: Iterable[str] = (),
    recoverable: Collection[str] = (),
) -> list[Path]:
    """Write files by their paths within a folder, all or none, and return where they are.

    A file in the way is discarded only if the folder's record shows that symbwt wrote it and nobody
    changed it, or if it is `recoverable` from elsewhere. Any other is kept as NAME.bak, with a
    warning. Nothing else is removed: `optional` names the files that other options write, and a
    warning tells of those that are there and now out of date.
    """
    folder = as_path(folder)
    files = {name: _encoded(content) for name, content in contents.items()}
    known = record.read(folder)
    digests = (known or {}) | {name: record.digest(content) for name, content in files.items()}
    files[record.FILE_NAME] = record.as_json(digests)
    check_outputs((folder / name for name in files), inputs=inputs)

    def is_users(name: str) -> bool:
        if name == record.FILE_NAME:
            return known is None
        harmless = (digests[name], (known or {}).get(name))
        return name not in recoverable and _digest_of(folder / name) not in harmless

    kept = {n: _backup_name(folder, n) for n in files if (folder / n).is_file() and is_users(n)}
    _write(
        {folder / name: content for name, content in files.items()},
        {folder / name: folder / backup for name, backup in kept.items()},
    )
    if kept:
        moves = listed([f"{name} as {backup}" for name, backup in kept.items()], 4)
        warn(f"{folder}: kept {moves}, which symbwt has no record of writing in that form")
    if older := [name for name in optional if name not in files and (folder / name).exists()]:
        warn(f"{folder}: left from an earlier run, and not renewed: {listed(older, 3)}")
    return [folder / name for name in contents]


def _encoded(content: bytes | str) -> bytes:
    # A file name that is not valid Unicode may have been copied into the text.
    return content.encode("utf-8", "backslashreplace") if isinstance(content, str) else content


def _digest_of(path: Path) -> str:
    with _failing_as(path):
        return record.digest(path)


def _backup_name(folder: Path, name: str) -> str:
    names = (f"{name}.bak" if number == 1 else f"{name}.{number}.bak" for number in count(1))
    return next(backup for backup in names if not os.path.lexists(folder / backup))


def _write(outputs: Mapping[Path, bytes], copies: Mapping[Path, Path]) -> None:
    """Make the `copies` of present files and write the `outputs`, or else change nothing."""
    streams = [path for path in outputs if _is_stream(path)]
    drafts, replaced = {}, []
    with contextlib.ExitStack() as undo:
        for path, copy in copies.items():
            with _failing_as(copy):
                copy.touch(0o600, exist_ok=False)
                undo.callback(copy.unlink)
                shutil.copy2(path, copy)
        for path in (path for path in outputs if path not in streams):
            with _failing_as(path):
                drafts[path] = _draft(_resolved(path), outputs[path], undo)
        for path in streams:
            with _failing_as(path):
                path.write_bytes(outputs[path])
        for path, draft in drafts.items():
            with _failing_as(path):
                replaced.append(_swap_in(draft, _resolved(path), undo))
        undo.pop_all()
    for path in replaced:
        path.unlink(missing_ok=True)


@contextlib.contextmanager
def _failing_as(path: Path) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:  # The reader has had enough, which is no fault of the path.
        raise
    except OSError as error:
        raise SymbwtError(f"{path}: cannot be written: {error.strerror or error}") from None


def _resolved(path: Path) -> Path:
    return Path(os.path.realpath(path))


def _identity(path: Path) -> tuple[int, int]:
    status = path.stat()
    return status.st_dev, status.st_ino


def _is_stream(path: Path) -> bool:
    """A device or a pipe, such as /dev/null, which is written to and must not be replaced."""
    return path.exists() and not (path.is_file() or path.is_dir())


def _check_folder(path: Path, target: Path) -> None:
    folder = next(parent for parent in target.parents if parent.exists())
    if not folder.is_dir():
        raise SymbwtError(f"{path}: {folder} is a file, not a folder; write elsewhere")
    if not os.access(folder, os.W_OK | os.X_OK):
        raise SymbwtError(f"{path}: no permission to write in {folder}; write elsewhere")


def _hidden_sibling(target: Path) -> Path:
    return target.with_name(f".symbwt-{secrets.token_hex(8)}.tmp")


def _draft(target: Path, content: bytes, undo: contextlib.ExitStack) -> Path:
    for folder in reversed(target.parents):
        if not folder.exists():
            folder.mkdir(exist_ok=True)
            undo.callback(_remove_if_empty, folder)
    draft = _hidden_sibling(target)
    with draft.open("xb") as stream:
        undo.callback(draft.unlink, missing_ok=True)
        stream.write(content)
        stream.flush()
        os.fsync(stream.fileno())
    if target.exists():
        shutil.copymode(target, draft)
    return draft


def _remove_if_empty(folder: Path) -> None:
    with contextlib.suppress(OSError):
        folder.rmdir()


def _swap_in(draft: Path, target: Path, undo: contextlib.ExitStack) -> Path:
    """Put `draft` in place, and return where the file that it replaced is kept."""
    backup = _hidden_sibling(target)
    if not target.exists():
        draft.replace(target)
        undo.callback(target.unlink)
        return backup
    undo.callback(backup.unlink, missing_ok=True)
    try:
        backup.hardlink_to(target)
    except OSError:  # FAT and some network drives have no hard links.
        shutil.copy2(target, backup)
    draft.replace(target)
    undo.callback(backup.replace, target)
    return backup
