"""Where derived files go, and how what is there differs from them."""

import difflib
import subprocess
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from symbwt.core.errors import SymbwtError
from symbwt.core.paths import PathLike, as_path

PACKAGE = Path(__file__).resolve().parents[2]

_SOURCES = (
    "banks/conventions.py",
    "symbolic/**/*.py",
    "problem/**/*.py",
    "export/derive/*.py",
    "export/printers/*.py",
    "export/latex/*.*",
    "export/templates/inversion/*",
)
# What LaTeX, compilers and Python leave beside the files, and the backups of edited ones.
_BY_PRODUCTS = frozenset(
    {".aux", ".bak", ".bbl", ".blg", ".fdb_latexmk", ".fls", ".gz", ".log", ".o", ".pdf", ".pyc"}
)


@dataclass(frozen=True)
class Destination:
    """A folder for each kind of file, or None to leave that kind out.

    `is_exclusive` says that the folders should hold nothing else. All that is written lies within
    `root`.
    """

    notes: Path | None = None
    solvers: Path | None = None
    runtime: Path | None = None
    is_exclusive: bool = False
    root: Path = Path()

    @classmethod
    def folder(cls, folder: Path, runtime: Path | None = None) -> "Destination":
        return cls(folder / "derivations", folder / "solvers", runtime, root=folder)

    @classmethod
    def committed(cls, root: Path) -> "Destination":
        folders = root / "derivations", root / "outputs/solvers", root / "symbwt/generated"
        return cls(*folders, is_exclusive=True, root=root)

    @property
    def folders(self) -> list[Path]:
        return [folder for folder in (self.notes, self.solvers, self.runtime) if folder]

    def within(self, path: Path) -> str:
        """A file's name for `write_folder`."""
        return path.relative_to(self.root).as_posix()

    def recoverable(self) -> set[str]:
        """The files of a checkout that Git can give back as they are, and so need no backup."""

        def listed_by_git(*options: str) -> set[str]:
            command = ["git", "ls-files", "-z", *options, "--", *map(self.within, self.folders)]
            done = subprocess.run(command, cwd=self.root, capture_output=True, check=True)
            return set(done.stdout.decode("utf-8", "replace").split("\0"))

        try:
            return listed_by_git() - listed_by_git("--modified") if self.is_exclusive else set()
        except (OSError, subprocess.CalledProcessError):
            return set()

    def left_over(self, expected: Iterable[Path]) -> list[Path]:
        """The files in an exclusive destination that nothing prints."""
        present = {path for folder in self.folders for path in folder.rglob("*") if path.is_file()}
        return sorted(
            path
            for path in present - set(expected)
            if self.is_exclusive and path.suffix not in _BY_PRODUCTS and path.name[0] != "."
        )


def choose_destination(out: PathLike | None, is_custom: bool, is_check: bool) -> Destination:
    """The folder `out`; or else the checkout around the working folder; or else that folder."""
    here = Path.cwd()
    if out is not None:
        destination = Destination.folder(as_path(out))
    elif not (root := checkout_around(here)):
        destination = Destination.folder(Path())
        if is_check and not is_custom:
            # The installed package is only ever read.
            written_here = any(folder.is_dir() for folder in destination.folders)
            runtime = PACKAGE / "generated"
            return (
                Destination.folder(Path(), runtime)
                if written_here
                else Destination(runtime=runtime)
            )
    else:
        near = Path(*[".."] * len(here.relative_to(root).parts))
        if not is_custom:
            _check_same_code(root)
            return Destination.committed(near)
        destination = Destination.folder(near / "build/derived")
    for folder in destination.folders if is_custom and not is_check else ():
        _check_not_committed(folder)
    return destination


def checkout_around(folder: Path) -> Path | None:
    """The root of the source checkout of symbwt that holds this folder, if one does."""
    for root in (folder, *folder.parents):
        try:
            project = tomllib.loads((root / "pyproject.toml").read_text("utf-8"))["project"]
            if project["name"] == "symbwt" and (root / "symbwt/symbolic").is_dir():
                return root
        except (OSError, ValueError, KeyError, TypeError):
            continue
    return None


def _check_not_committed(folder: Path) -> None:
    resolved = folder.resolve()
    root = checkout_around(resolved)
    if root and any(map(resolved.is_relative_to, Destination.committed(root).folders)):
        raise SymbwtError(
            f"{folder}: holds the repository's own files, which --size, --taps, --matching and "
            "--width must not change; give another --out"
        )


def _check_same_code(root: Path) -> None:
    """An installed copy may refresh a checkout only if it would print the same."""

    def sources(package: Path) -> dict[Path, str]:
        paths = (path for pattern in _SOURCES for path in package.glob(pattern))
        return {path.relative_to(package): path.read_text("utf-8", "replace") for path in paths}

    if root / "symbwt" != PACKAGE and sources(root / "symbwt") != sources(PACKAGE):
        raise SymbwtError(
            f"{root}: this checkout's derivations are not those of the installed symbwt; run "
            "`python -m symbwt derive` in that folder, or give --out"
        )


def differences(files: Mapping[Path, str]) -> Iterator[tuple[Path, str]]:
    """Each file that is missing or stale, with the diff that would mend it."""
    for path, text in files.items():
        # Line ends are left out of it: Git may have changed them on the way to the disk.
        found = path.read_text("utf-8", "replace") if path.is_file() else None
        if found != text:
            yield path, diff(path, found, text)


def diff(path: Path, found: str | None, derived: str | None) -> str:
    """A unified diff. None stands for no file."""
    old, new = ((text or "").splitlines() for text in (found, derived))
    before, after = ("/dev/null" if text is None else str(path) for text in (found, derived))
    return "\n".join(difflib.unified_diff(old, new, before, after, lineterm="", n=2))
