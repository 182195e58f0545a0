"""Machines for which some packages have no wheel: the install, and what works there."""

import email
import os
import re
import subprocess
import sys
import tarfile
import tomllib
import warnings
import zipfile

import imagecodecs
import numpy as np
import pytest
import pywt.data
from hatchling.builders.sdist import SdistBuilder
from hatchling.builders.wheel import WheelBuilder
from packaging import tags
from packaging.requirements import Requirement
from PIL import Image

import symbwt
from symbwt.compare import catalogue
from symbwt.core.optional import constriction
from tests.public_data import ROOT

PIXELS = pywt.data.camera()[128:192, 192:256]
DECLARED = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
WITHOUT_ANY = """
import importlib.util, pkgutil, sys
sys.modules.update(constriction=None, flint=None, imagecodecs=None)
import symbwt
from symbwt.cli import run
for found in pkgutil.walk_packages(symbwt.__path__, "symbwt."):
    if ".readers.stored." not in found.name or importlib.util.find_spec("h5py"):
        importlib.import_module(found.name)
for line in sys.argv[1:]:
    print(f"{line}: exits with {run(line.split())}")
"""


@pytest.mark.parametrize(
    ("libc", "left_out", "ending"),
    [
        ("manylinux_2_28", set(), "-any.whl"),
        ("musllinux_1_2", {"constriction", "imagecodecs", "python-flint"}, "_1_2_x86_64.whl"),
    ],
)
def test_only_on_musl_does_the_wheel_ask_for_less(libc, left_out, ending, tmp_path, monkeypatch):
    monkeypatch.setattr(tags, "platform_tags", lambda: iter([f"{libc}_x86_64", "linux_x86_64"]))
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        metadata = archive.read(f"symbwt-{symbwt.__version__}.dist-info/METADATA")
    lines = email.message_from_bytes(metadata).get_all("Requires-Dist")
    asked = {Requirement(line).name for line in lines if "extra ==" not in line}
    assert asked == {Requirement(line).name for line in DECLARED} - left_out
    assert wheel.endswith(ending)


def test_the_sdist_says_that_a_wheel_may_ask_for_less(tmp_path):
    builder = SdistBuilder(str(ROOT))
    builder.recurse_included_files = tuple  # Only the metadata is wanted.
    (sdist,) = builder.build(directory=str(tmp_path))
    with tarfile.open(sdist) as archive:
        metadata = archive.extractfile(f"symbwt-{symbwt.__version__}/PKG-INFO").read()
    assert email.message_from_bytes(metadata).get_all("Dynamic") == ["Requires-Dist"]


@pytest.mark.parametrize(
    ("system", "machine", "has_wheel"),
    [
        ("linux", "x86_64", True),
        ("linux", "aarch64", False),
        ("darwin", "arm64", True),
        ("win32", "AMD64", True),
        ("win32", "ARM64", False),
    ],
)
def test_constriction_is_asked_for_where_it_has_a_wheel(system, machine, has_wheel):
    (marker,) = (Requirement(line).marker for line in DECLARED if line.startswith("constriction"))
    there = {"sys_platform": system, "platform_machine": machine, "python_version": "3.12"}
    assert marker.evaluate(there) is has_wheel
    newest = re.search(r"CPython up to 3\.(\d+)", constriction.complaint)[1]
    assert marker.evaluate(there | {"python_version": f"3.{newest}"}) is has_wheel
    assert not marker.evaluate(there | {"python_version": f"3.{int(newest) + 1}"})


def test_without_any_of_them_only_what_needs_one_stops(tmp_path):
    Image.fromarray(PIXELS).save(tmp_path / "photo.png")
    (tmp_path / "deep.png").write_bytes(imagecodecs.png_encode(np.ones((16, 16, 3), np.uint16)))
    statuses = {
        "design photo.png --size 4 --out four": 0,
        "lift db2": 0,
        "solve dct": 0,
        "design photo.png --size 4 --certify": 2,
        "validate db2": 2,
        "design deep.png": 2,
    }
    command = [sys.executable, "-c", WITHOUT_ANY, *statuses]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    for line, status in statuses.items():
        assert f"{line}: exits with {status}" in done.stdout
    assert done.stderr.count("pip install python-flint") == 2
    assert done.stderr.count("pip install imagecodecs") == 1
    design = symbwt.load(tmp_path / "four" / "design.json")
    assert not design.proved
    with warnings.catch_warnings(action="ignore"):
        assert design.gain == pytest.approx(symbwt.design(PIXELS, 4).gain)
    assert f"{design.error:.6f}" in (tmp_path / "four" / "report.tex").read_text()


def test_a_reader_that_lacks_its_system_library_says_so(saved, monkeypatch):
    module = saved("raise OSError('sndfile library not found')", "soundfile.py")
    monkeypatch.syspath_prepend(module.parent)
    monkeypatch.delitem(sys.modules, "soundfile", raising=False)
    with pytest.raises(symbwt.SymbwtError, match=r"sndfile library not found.*package manager"):
        symbwt.read(saved(b"fLaC" + bytes(64), "take.flac"))


def test_without_constriction_only_its_coders_are_missing(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(sys.modules, "constriction", None)
    Image.fromarray(PIXELS[:32, :32]).save("photo.png")
    assert cli("compare", "photo.png", "--size", 2).status == 0
    compared = cli("compare", "photo.png", "--size", 2, "--coders", "--bpp", 2, "--json")
    ran = {result["coder"] for result in compared.json["coders"]}
    assert {"openjpeg", "jpeg-dct", "dpcm-lossless"} <= ran
    assert "left out cdf97, cdf97-corrected, dpcm, dpcm-line, symbwt, symbwt-d" in compared.err
    for arguments in (
        "encode photo.png photo.sbw --bpp 2",
        "compare photo.png --coders png,symbwt",
        "compare photo.png --coders cdf*",
    ):
        refused = cli(*arguments.split())
        assert (refused.status, refused.err.count("\n")) == (2, 1)
        assert "needs the package constriction" in refused.err
    assert os.listdir() == ["photo.png"]  # noqa: PTH208

    design = symbwt.design(symbwt.AR1(0.9), 2)
    for coder in catalogue.catalogue(lambda: design, 8, lambda: design):
        if coder.takes in ("grey", "deep") and coder.name not in ran:
            with pytest.raises(symbwt.SymbwtError, match="constriction"):
                coder.encode(np.ascontiguousarray(PIXELS), 2)
