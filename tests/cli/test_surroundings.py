"""Commands in a pipeline, on a terminal, under Jupyter, and on Windows."""

import io
import os
import subprocess
import sys
import threading

import pytest
import pywt.data
from PIL import Image

from symbwt.cli import COMMANDS, console, status_line
from symbwt.cli.wildcards import expanded
from symbwt.core.progress import Task, task

PIXELS = pywt.data.camera()[128:192, 192:256]
SYMBWT = [sys.executable, "-m", "symbwt"]


class ClosedPipe(io.StringIO):
    def write(self, text):
        if isinstance(text, str) and text:
            raise BrokenPipeError(32, "Broken pipe")
        return super().write(text)


@pytest.mark.parametrize(
    "arguments", ["", "--help", "solve dct --size 4 --json", *(f"{name} -h" for name in COMMANDS)]
)
def test_a_closed_pipe_is_no_failed_check(arguments, cli, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", ClosedPipe())
        outcome = cli(*arguments.split())
    assert (outcome.status, outcome.err) == (141, "")


def test_a_closed_pipe_ends_the_process_in_silence():
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*SYMBWT, "validate", "db2"], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


def test_figures_are_written_whatever_backend_is_named(tmp_path):
    Image.fromarray(PIXELS).save(tmp_path / "photo.png")
    command = [*SYMBWT, "compare", "photo.png", "--size", "2", "--coders", "png", "--out", "."]
    library = "import symbwt.export.report.figures, os; assert os.environ['MPLBACKEND']"
    for backend, arguments in (
        ("module://matplotlib_inline.backend_inline", command),
        ("absent", [sys.executable, "-c", library]),
    ):
        subprocess.run(
            arguments, cwd=tmp_path, env=os.environ | {"MPLBACKEND": backend}, check=True
        )
    assert (tmp_path / "rate-distortion.png").is_file()


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("scan[1].png new[1].png", "scan[1].png new[1].png"),
        ("*1.png", "new1.png scan1.png"),
        ("scan[1].* scan?.png", "scan[1].png scan1.png"),
        ("*.tif", "*.tif"),
        ("--coders vq* --variable * vq*", "--coders vq* --variable * vq.csv"),
        ("--coders new*.png", "--coders new1.png"),
        ("$STEM.csv $STEM.png", "vq.csv $STEM.png"),
    ],
)
def test_windows_has_only_its_own_wildcards(arguments, expected, saved, tmp_path, monkeypatch):
    for name in ("scan[1].png", "scan1.png", "new1.png", "vq.csv", "$STEM.png"):
        saved("", name)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("STEM", "vq")
    assert expanded(arguments.split()) == expected.split()


def test_the_status_line_fits_and_holds_no_control_character():
    tasks = [Task("Proving"), Task("Boxes", 1.0, 0.5), Task("a\n\x1b波" * 30, None, 7)]
    line = status_line.describe(tasks, 3, 60)
    assert line == "0:03 [##########----------] Proving > Boxes 50% > a???a???a?"
    assert status_line.describe([], 3, 60) == "0:03 Working"


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_the_status_line_shows_on_a_terminal_and_makes_way(monkeypatch):
    screen, device = os.openpty()
    drawn, describe = threading.Event(), status_line.describe
    monkeypatch.setattr(status_line, "_PATIENCE", 0)
    monkeypatch.setattr(status_line, "describe", lambda *given: (describe(*given), drawn.set())[0])
    monkeypatch.setenv("TERM", "xterm")
    with os.fdopen(device, "w") as terminal, monkeypatch.context() as patch:
        patch.setattr(sys, "stderr", terminal)
        patch.setattr(sys, "stdout", terminal)
        with task("Searching", 4), status_line.STATUS.shown():
            for speak in (console.print_line, console.print_warning, len):
                drawn.clear()
                assert drawn.wait(60)
                speak("said")
        terminal.write("$\n")
    sent = b""
    while not sent.endswith(b"$\r\n"):
        sent += os.read(screen, 4096)
    os.close(screen)

    def left_visible(line):
        shown = ""
        for piece in line.split("\r"):
            shown = piece + shown[len(piece) :]
        return shown.rstrip()

    assert sent.count(b"Searching 0/4") >= 3
    lines = list(map(left_visible, sent.decode().split("\n")))
    assert lines == ["said", "symbwt: warning: said", "$", ""]


def test_nothing_is_drawn_off_a_terminal():
    threads = threading.active_count()
    with status_line.STATUS.shown():
        assert threading.active_count() == threads
