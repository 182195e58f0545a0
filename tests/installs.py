"""Install symbwt as users do, and run every command from an empty folder outside the checkout.

    python -m tests.installs [wheel] [sdist] [git] [lowest]      (default: all four)

Each gets a fresh virtual environment with the declared dependencies alone, so this needs a package
index and takes minutes. The git install is of the last commit; the others are of the working tree.
`lowest` is a wheel with every dependency at its lower bound, on which the readers' tests run too.
It needs the oldest Python that symbwt allows.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
import tomllib
import venv
from pathlib import Path

import numpy as np
import pywt
from packaging.requirements import Requirement
from PIL import Image

from symbwt.cli import COMMANDS
from tests.public_data import ROOT

KINDS = ("wheel", "sdist", "git", "lowest")
# What is installed must stand alone: nothing may lead back to the checkout.
ENVIRONMENT = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
SHIPPED = """
import importlib.metadata, json, symbwt
files = [file.name for file in importlib.metadata.files("symbwt")]
print(json.dumps([symbwt.__file__, importlib.metadata.version("symbwt"), files]))
"""
OWN_PROBLEM = """
import sympy
from symbwt import symbolic
h = symbolic.tap_symbols(4)
symbolic.Problem(h, minimise=h[0] + sympy.Symbol("a") * h[1]).export("problem")
"""


def run(*command, folder):
    """Run a command that must succeed, and give its standard output."""
    words = list(map(str, command))
    done = subprocess.run(words, cwd=folder, env=ENVIRONMENT, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{' '.join(words)}\nexited with {done.returncode}\n{done.stdout}{done.stderr}")
    return done.stdout


def requirement(kind, scratch):
    if kind == "git":
        return f"git+{ROOT.as_uri()}"
    form = "--sdist" if kind == "sdist" else "--wheel"
    run(sys.executable, "-m", "build", form, "--outdir", "dist", ROOT, folder=scratch)
    (built,) = (scratch / "dist").iterdir()
    return f"{built}[test]" if kind == "lowest" else built


def lower_bounds():
    """A pin for each declared dependency, in the form of pip's constraints."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    groups = [project["dependencies"], *project["optional-dependencies"].values()]
    for wanted in (Requirement(line) for group in groups for line in group):
        if wanted.name != project["name"]:
            (lowest,) = (bound.version for bound in wanted.specifier if bound.operator == ">=")
            yield f"{wanted.name}=={lowest}"


def install(kind, scratch):
    """Make an environment that holds symbwt, and give the folder of its programs."""
    venv.create(scratch / "venv", with_pip=True)
    programs = scratch / "venv" / ("Scripts" if os.name == "nt" else "bin")
    pip = [programs / "python", "-m", "pip", "install", "--no-compile"]
    if kind == "lowest":
        (scratch / "pins.txt").write_text("\n".join(lower_bounds()))
        pip += ["--constraint", "pins.txt"]
    run(*pip, requirement(kind, scratch), folder=scratch)
    return programs


def check_package(programs, folder):
    python, symbwt = programs / "python", programs / "symbwt"
    location, version, files = json.loads(run(python, "-c", SHIPPED, folder=folder))
    assert Path(location).resolve().is_relative_to(programs.parent.resolve()), location
    assert {"py.typed", "LICENSE"} <= set(files)
    assert version in run(symbwt, "--version", folder=folder)
    assert version in run(python, "-m", "symbwt", "--version", folder=folder)
    for command in COMMANDS:
        text = run(symbwt, command, "--help", folder=folder)
        assert f"symbwt {command}" in text.partition("\n")[2], f"{command} --help has no example"


def check_commands(programs, folder):
    def symbwt(*arguments):
        return run(programs / "symbwt", *arguments, folder=folder)

    photo = pywt.data.camera()
    Image.fromarray(photo).save(folder / "photo.png")
    np.savetxt(folder / "signal.csv", pywt.data.ecg())

    for source in "photo.png", "signal.csv":
        design = json.loads(symbwt("design", source, "--json", "--out", f"{source}-wavelet"))
        assert np.isclose(sum(design["lowpass"]), np.sqrt(2))
        assert design["gain"] > 1
        assert any((folder / f"{source}-wavelet").iterdir())

    symbwt("derive", "--out", "derived")
    assert {".tex", ".c", ".m"} <= {path.suffix for path in (folder / "derived").rglob("*")}
    symbwt("validate")

    symbwt("encode", "photo.png", "photo.sbw", "--psnr", "35")
    symbwt("decode", "photo.sbw", "decoded.png")
    with Image.open(folder / "decoded.png") as decoded:
        error = np.asarray(decoded, float) - photo
    assert 34.5 < 10 * np.log10(255**2 / np.mean(error**2)) < 36

    symbwt("solve", "dct")
    symbwt("compare", "signal.csv")

    symbwt("fit", "signal.csv", "--taps", "6", "--out", "fitted")
    symbwt("lift", "db2", "--out", "lifted")
    run(programs / "python", "-c", OWN_PROBLEM, folder=folder)
    for exported in "fitted", "lifted", "problem":
        assert any((folder / exported).rglob("*.m")), exported


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("kinds", nargs="*", metavar="|".join(KINDS))
    kinds = parser.parse_args().kinds or KINDS
    if not set(kinds) <= set(KINDS):
        parser.error(f"choose from {', '.join(KINDS)}")
    for kind in kinds:
        start = time.perf_counter()
        with tempfile.TemporaryDirectory() as name:
            programs, folder = install(kind, Path(name)), Path(name, "empty folder")
            folder.mkdir()
            check_package(programs, folder)
            check_commands(programs, folder)
            if kind == "lowest":  # The commands above reach few of the formats' libraries.
                run(programs / "python", "-m", "pytest", "tests/data/readers", folder=ROOT)
        print(f"{kind}: installed and ran every command in {time.perf_counter() - start:.0f} s")


if __name__ == "__main__":
    main()
