"""The examples in the README and the manual run.

Each page runs top to bottom in a folder of its own that holds photo.png and signal.csv. A ``pycon``
block is a doctest, and names carry over between the blocks of a page. In a ``console`` block, each
``$`` line must succeed, unless the text under it shows ``symbwt: error:``; and the lines shown
must appear in its output, in order, where ``...`` stands for any text.
"""

import doctest
import os
import re
import shlex
import subprocess
import sys
import textwrap

import numpy as np
import pytest
import pywt
from PIL import Image

from symbwt.cli import BAD_INPUT, run
from tests.public_data import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^( *)```(pycon|console)\n(.*?)^\1```$", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", re.MULTILINE)
LINK = re.compile(r"\]\((?!\w+:)([^)#\s]+)")


def run_page(text, name, capfd):
    names = {}
    for block in BLOCK.finditer(text):
        line, body = text.count("\n", 0, block.start(3)), textwrap.dedent(block[3])
        if block[2] == "pycon":
            names = run_python(doctest.DocTestParser().get_doctest(body, names, name, name, line))
            continue
        commands = COMMAND.findall(body)
        assert commands, f"{name}, line {line}: a console block without a $ command"
        for command, shown in commands:
            check_command(command.replace("\\\n", " "), shown, capfd)


def run_python(test):
    assert test.examples, f"{test.name}, line {test.lineno}: a pycon block without >>>"
    report = []
    runner = doctest.DocTestRunner(False, False, doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    failed, _ = runner.run(test, out=report.append, clear_globs=False)
    assert not failed, "".join(report)
    return test.globs


def run_command(command):
    """A plain symbwt command runs in this process, which is quicker; any other, in a shell."""
    if command.startswith("symbwt ") and not re.search(r"[|&;<>*?$`]", command):
        return run(shlex.split(command, comments=True)[1:])
    path = os.pathsep.join([os.path.dirname(sys.executable), os.environ["PATH"]])  # noqa: PTH120
    shell = ["bash", "-o", "pipefail", "-c", command]
    return subprocess.run(shell, env=os.environ | {"PATH": path}, check=False).returncode


def check_command(command, shown, capfd):
    capfd.readouterr()
    status = run_command(command)
    out, err = capfd.readouterr()
    report = f"$ {command}\n{out}{err}"
    assert status == (BAD_INPUT if "symbwt: error:" in shown else 0), report
    # The order between the two streams is lost, so each is followed on its own.
    streams = [[" ".join(line.split()) for line in text.splitlines()] for text in (out, err)]
    for line in shown.splitlines():
        if line.strip() not in ("", "..."):
            pattern = ".*".join(map(re.escape, " ".join(line.split()).split("...")))
            found = any(take_through(stream, pattern) for stream in streams)
            assert found, f"the page shows\n{line}\nbut the output is\n{report}"


def take_through(lines, pattern):
    """Remove `lines` up to the first that matches, if one does."""
    for index, line in enumerate(lines):
        if re.fullmatch(pattern, line):
            del lines[: index + 1]
            return True
    return False


@pytest.fixture
def workplace(tmp_path, monkeypatch):
    Image.fromarray(pywt.data.camera()).save(tmp_path / "photo.png")
    np.savetxt(tmp_path / "signal.csv", pywt.data.ecg(), "%d", header="ecg", comments="")
    monkeypatch.chdir(tmp_path)


@pytest.mark.usefixtures("workplace")
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples(page, capfd):
    run_page(page.read_text("utf-8"), str(page), capfd)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text("utf-8"), flags=re.DOTALL)
    assert [link for link in LINK.findall(prose) if not (page.parent / link).exists()] == []


@pytest.mark.usefixtures("workplace")
@pytest.mark.parametrize(
    "block",
    [
        "pycon\n>>> 1 + 1\n3",
        "pycon\nprint(1)",
        "console\n$ symbwt --no-such-option",
        "console\n$ symbwt --version\nsymbwt, version none",
        "console\n$ symbwt --version\nsymbwt: error: ...",
        "console\n$ head -2 signal.csv\n-86\necg",
    ],
)
def test_a_wrong_example_fails(block, capfd):
    with pytest.raises(AssertionError):
        run_page(f"```{block}\n```\n", "page", capfd)
