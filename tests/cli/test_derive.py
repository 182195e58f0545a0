import os
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
import sympy as sp

from symbwt.export import record
from symbwt.export.derive import catalogue, derived
from symbwt.export.derive.destination import PACKAGE
from symbwt.symbolic.derivation import Check, Derivation
from tests.export.latex.tex import needs_latex
from tests.public_data import ROOT

MATCHING = "columns=1,4,2,3 signs=+-++"


def snapshot(folder):
    files = (path for path in Path(folder).rglob("*") if path.is_file() and path.suffix != ".pyc")
    return {path: path.read_bytes() for path in files}


def test_the_committed_files_are_what_a_fresh_process_derives():
    """The one whole run. Its hash seed is not the random one that wrote the files."""
    run = subprocess.run(
        [sys.executable, "-m", "symbwt", "derive", "--check"],
        cwd=ROOT,
        env=os.environ | {"PYTHONHASHSEED": "2011"},
        capture_output=True,
        text=True,
        check=False,
    )
    assert run.returncode == 0, run.stdout + run.stderr
    assert "files are up to date" in run.stdout


@pytest.fixture
def small(monkeypatch, tmp_path):
    """An empty working folder, and one small derivation in the place of them all."""
    stage = catalogue.derivation("stage")
    bundle = derived.Derived([stage], [stage], {"c/solver.c": "int x;\n"})
    monkeypatch.setattr(derived, "everything", lambda: bundle)
    monkeypatch.setattr(catalogue, "MODULES", {"stage": catalogue.MODULES["stage"]})
    monkeypatch.chdir(tmp_path)
    return bundle


@pytest.fixture
def checkout(small, tmp_path, cli):
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    shutil.copytree(PACKAGE, "symbwt", ignore=shutil.ignore_patterns("generated", "__pycache__"))
    assert cli("derive").status == 0
    return tmp_path


@pytest.mark.usefixtures("small")
def test_outside_a_checkout_it_writes_here_and_only_reads_the_package(cli):
    before = {path: path.stat().st_mtime_ns for path in (PACKAGE / "generated").glob("*.py")}
    assert cli("derive", "--check").status == 0
    assert not any(Path().iterdir())
    written = list(map(Path, cli("derive", "--json").json["written"]))
    expected = ["derivations/stage.tex", "derivations/fragments/stage.tex"]
    expected += ["derivations/symbwt.bib", "solvers/c/solver.c"]
    assert written == list(map(Path, expected))
    assert set(snapshot(".")) == {*written, Path(record.FILE_NAME)}
    assert before == {path: path.stat().st_mtime_ns for path in before}

    Path("derivations/mine.tex").write_text("A user's own file is not left over.")
    assert cli("derive", "--check").status == 0
    written[0].write_text("edited")
    assert cli("derive", "--check").status == 1
    assert "kept derivations/stage.tex as derivations/stage.tex.bak" in cli("derive").err
    assert Path("derivations/stage.tex.bak").read_text() == "edited"


@pytest.mark.parametrize("folder", ["derivations", "outputs/solvers/c", "symbwt/generated"])
def test_check_finds_stale_missing_and_left_over_files(folder, checkout, cli):
    path = max(file for file in Path(folder).iterdir() if file.is_file())
    path.write_text(path.read_text() + "an edit\n")
    before, stale = snapshot(checkout), cli("derive", "--check")
    assert (stale.status, snapshot(checkout)) == (1, before)
    assert f"stale: {path}" in stale.out
    assert "-an edit" in stale.out

    extra = path.rename(path.with_stem("extra"))
    moved = cli("derive", "--check")
    assert f"missing: {path}" in moved.out
    assert f"left over: {extra}" in moved.out

    assert f"no derivation writes {extra}" in cli("derive").err
    assert cli("derive", "--check").status == 1
    extra.rename(extra.with_suffix(".log"))
    assert cli("derive", "--check").status == 0


def test_a_checkout_is_refreshed_from_any_of_its_folders(checkout, cli, monkeypatch):
    before = snapshot(checkout)
    (checkout / "derivations/stage.tex").unlink()
    monkeypatch.chdir(checkout / "symbwt/cli")
    assert cli("derive").status == 0
    assert snapshot(checkout) == before


def test_other_code_does_not_refresh_a_checkout(checkout, cli):
    (checkout / "symbwt/symbolic/lattice.py").write_text("# edited\n")
    assert "python -m symbwt derive" in cli("derive").err


def test_a_users_choice_never_touches_the_committed_files(checkout, cli):
    before = snapshot(checkout)
    for out in (".", "outputs", "derivations", "symbwt/generated"):
        refused = cli("derive", "--size", 2, "--out", out)
        assert (refused.status, "repository's own files" in refused.err) == (2, True)
    assert snapshot(checkout) == before
    chosen = cli("derive", "--size", 2, "--taps", 4)
    assert "only notes were written" in chosen.err
    assert before.items() <= snapshot(checkout).items()
    assert (checkout / "build/derived/derivations/inversion2_4taps.tex").is_file()


def test_the_longest_bank_gets_the_note_on_any_length(cli, tmp_path):
    found = cli("derive", "--size", 32, "--taps", 64, "--out", tmp_path, "--json").json
    assert (found["derivations"], found["failed"]) == (["any_length"], [])
    assert (tmp_path / "derivations/any_length.tex").is_file()


def test_a_failed_check_exits_1_and_writes_nothing(small, cli, monkeypatch):
    wrong = Derivation("wrong", "Wrong", "A false claim.")
    wrong.add("sum", "So", sp.Symbol("x"), 3, Check("one and one make three", lambda: False))
    monkeypatch.setattr(derived, "everything", lambda: replace(small, derivations=[wrong]))
    outcome = cli("derive")
    assert outcome.status == 1
    assert "failed: wrong, step 'sum': one and one make three" in outcome.out
    assert not any(Path().iterdir())


@needs_latex
def test_a_users_matching_reaches_the_note_its_pdf_and_the_solvers(cli, tmp_path):
    shown = cli("derive", "--matching", MATCHING, "--out", tmp_path, "--pdf", "--json").json
    assert (shown["derivations"], shown["failed"]) == (["lattice4", "inversion4"], [])
    note = " ".join((tmp_path / "derivations/inversion4.tex").read_text().split())
    assert "columns in the order 1, 4, 2, 3" in note
    assert (tmp_path / "derivations/inversion4.pdf").read_bytes().startswith(b"%PDF")
    assert "columns=1,4,2,3" in (tmp_path / "solvers/python/bwt4.py").read_text("utf-8")
    assert not list(tmp_path.rglob("*.aux"))


@pytest.mark.usefixtures("small")
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--size", 6], "power of two"),
        (["--size", 64], "at most 32"),
        (["--taps", 7], "even number"),
        (["--size", 16, "--taps", 34], "at most 32"),
        (["--size", 32, "--taps", 66], "at most 64"),
        (["--matching", "best"], "changes with the bank"),
        (["--matching", ""], "cannot read the matching"),
        (["--size", 8, "--matching", MATCHING], "is for size 4"),
        (["--check", "--pdf"], "writes nothing"),
        (["--pdf"], "texlive-latex-recommended"),
        (["--out", ROOT / "pyproject.toml"], "is a file, not a folder"),
    ],
)
def test_bad_input_gets_one_line(arguments, message, cli, monkeypatch):
    monkeypatch.setenv("PATH", "")
    outcome = cli("derive", *arguments)
    assert (outcome.status, outcome.err.count("\n")) == (2, 1)
    assert message in outcome.err
    assert not any(Path().iterdir())
