"""The worked examples run from start to end, in an empty folder, and their asserts hold."""

import runpy

import matplotlib.pyplot as plt
import pytest

from tests.public_data import ROOT

EXAMPLES = sorted((ROOT / "docs" / "examples").glob("*.py"))


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.stem)
def test_an_example_runs(example, tmp_path, monkeypatch):
    assert "\nassert " in example.read_text("utf-8")
    monkeypatch.chdir(tmp_path)
    plt.switch_backend("agg")
    runpy.run_path(str(example), run_name="__main__")
    plt.close("all")
