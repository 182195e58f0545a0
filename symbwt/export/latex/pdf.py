"""Runs pdflatex, away from the user's folders."""

import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from symbwt.core.errors import SymbwtError

_INSTALL = (
    "install LaTeX (Debian and Ubuntu: apt install texlive-latex-base texlive-latex-recommended; "
    "macOS: MacTeX; Windows: MiKTeX)"
)
_SECONDS = 120
# How TeX reports a style or class, a font's metrics and a font's outlines that it cannot find.
_MISSING = re.compile(
    r"File `(\S+\.(?:sty|cls))' not found|^! Font \S+=(\S+).* not loadable|\(file (\S+)\): ",
    re.MULTILINE,
)
# The start of a file's name, and its package in TeX Live and in Debian.
_PACKAGES = {
    "[pu]tm": ("times", "texlive-fonts-recommended"),
    "[pu]cr": ("courier", "texlive-fonts-recommended"),
    "[pu]hv": ("helvetic", "texlive-fonts-recommended"),
    "IEEEtran": ("ieeetran", "texlive-publishers"),
    "tikz": ("pgf", "texlive-pictures"),
    "booktabs": ("booktabs", "texlive-latex-recommended"),
}


@dataclass(frozen=True)
class Typeset:
    pdf: bytes
    log: str


def find_pdflatex() -> str:
    if program := shutil.which("pdflatex"):
        return program
    raise SymbwtError(f"a PDF needs pdflatex, which was not found; {_INSTALL}, or leave out --pdf")


def typeset(name: str, files: Mapping[str, str | bytes]) -> Typeset:
    """Compile the document `name`, one of `files`. The same files give the same bytes."""
    command = [find_pdflatex(), "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape"]
    with tempfile.TemporaryDirectory(prefix="symbwt-") as folder:
        for relative, content in files.items():
            path = Path(folder, relative)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        source = Path(folder, name)
        # The first pass only collects the labels.
        for extra in (["-draftmode"], []):
            log = _run([*command, *extra, source.name], source)
        return Typeset(source.with_suffix(".pdf").read_bytes(), log)


def _run(command: list[str], source: Path) -> str:
    try:
        run = subprocess.run(
            command,
            cwd=source.parent,
            # TeX would break a message at 79 characters, even inside a file's name.
            env={"SOURCE_DATE_EPOCH": "0"} | os.environ | {"max_print_line": "1000"},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=_SECONDS,
            check=False,
        )
    except subprocess.TimeoutExpired:
        raise SymbwtError(
            f"{source.name}: pdflatex did not finish in {_SECONDS} s; leave out --pdf"
        ) from None
    log = (run.stdout + run.stderr).decode(errors="replace")
    if run.returncode:
        cause = re.search(r"^! ?(.*)", log, re.MULTILINE)
        reason = cause[1].rstrip(". ") if cause else f"exit status {run.returncode}"
        raise SymbwtError(
            f"{source.name}: pdflatex failed ({reason}); {_remedy(log)}, or leave out --pdf"
        )
    return log


def _remedy(log: str) -> str:
    missing = _MISSING.search(log)
    if not missing:
        return _INSTALL
    file = missing[missing.lastindex or 0]
    for start, (package, debian) in _PACKAGES.items():
        if re.match(start, file):
            return f"install the LaTeX package {package} (Debian and Ubuntu: apt install {debian})"
    return f"install the LaTeX package that has {file}, which `tlmgr search --global --file` finds"
