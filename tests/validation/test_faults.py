"""The checks pass on the package as it is, and a planted fault fails the right ones."""

import inspect
import json
from dataclasses import replace

import numpy as np
import pytest

from symbwt.banks import bwt, stock
from symbwt.design.gain import table as gain_table
from symbwt.export.derive import catalogue
from symbwt.generated import bwt4, bwt8, gain_rule, precise8, stage
from symbwt.symbolic.derivation import Check as Claim
from symbwt.symbolic.lattice import stage_derivation
from symbwt.validation import check, definitions, identities, kernels, solutions, transforms


def plant(monkeypatch, module, name, old, new):
    """Change the first `old` in a function's source."""
    source = inspect.getsource(getattr(module, name))
    assert old in source
    changed = {}
    exec(source.replace(old, new, 1), vars(module), changed)
    monkeypatch.setattr(module, name, changed[name])


def failures(monkeypatch, group, *wanted):
    """The failed checks of a group. To save time, only those named with a `wanted` word run."""

    def measured(name, tolerance, deviation):
        is_wanted = any(word in name for word in wanted)
        return check.measured(name, tolerance, deviation if is_wanted else lambda: 0)

    monkeypatch.setattr(group, "measured", measured)
    return [each.name for each in group.checks() if not each.passed]


@pytest.mark.parametrize("group", ["kernels", "definitions", "transforms", "solutions"])
def test_the_package_passes(group, cli):
    outcome = cli("validate", "--only", group, "--json")
    result = outcome.json
    assert (result["passed"], outcome.err) == (True, "")
    assert len(result["checks"]) > 10
    assert all(each["deviation"] <= each["tolerance"] < 1e-4 for each in result["checks"])


def test_every_printed_function_has_a_check(monkeypatch):
    monkeypatch.setattr(kernels, "_deviation", lambda *_: 0)
    names = {each.name.split()[0] for each in kernels.checks()}
    for name in catalogue.MODULES:
        module = kernels.import_module(f"symbwt.generated.{name}")
        for function_name, function in inspect.getmembers(module, inspect.isfunction):
            if "# Operations:" in inspect.getsource(function):
                assert f"{name}.{function_name}" in names


def test_a_module_outside_the_catalogue(monkeypatch):
    monkeypatch.delitem(catalogue.MODULES, "gain_rule")
    assert failures(monkeypatch, kernels) == ["generated modules that no check covers"]


def test_a_flipped_sign_in_the_gradient(monkeypatch):
    plant(monkeypatch, bwt8, "gradient", "F_c + F_phi", "F_c - F_phi")
    assert failures(monkeypatch, kernels, "gradient") == ["bwt8.gradient against 50 digits"]
    assert failures(monkeypatch, definitions, "bwt8.gradient", "bwt8.error", "bwt4") == [
        "bwt8.gradient against numerical derivatives"
    ]


@pytest.mark.parametrize(
    ("module", "name", "old", "new"),
    [
        (stage, "slope", "-u", "u"),
        (gain_rule, "variance", "-2*", "2*"),
        (bwt8, "dixon_matrix", "m3 + m7", "m3 - m7"),
        (precise8, "gradient", "mp.sqrt(2)", "2**0.5"),
    ],
)
def test_a_fault_in_any_module(module, name, old, new, monkeypatch):
    plant(monkeypatch, module, name, old, new)
    label = f"{module.__name__.split('.')[-1]}.{name} against 50 digits"
    assert failures(monkeypatch, kernels, f".{name}") == [label]


def test_a_swapped_row(monkeypatch):
    correct = bwt8.matrix_of_taps
    swapped = [0, 1, 2, 7, 4, 5, 6, 3]
    monkeypatch.setattr(bwt8, "matrix_of_taps", lambda taps: correct(taps)[..., swapped, :])
    assert failures(monkeypatch, transforms, "") == [
        "BWT matrices of size 8 against impulse trains through a filter tree",
        "BWT matrices against PyWavelets' packet tree",
    ]


def test_a_shifted_stage(monkeypatch):
    correct = bwt._placement
    monkeypatch.setattr(bwt, "_placement", lambda *shape: np.roll(correct(*shape), 1, axis=0))
    assert len(failures(monkeypatch, transforms, "impulse trains")) == 5


def test_a_dropped_root(monkeypatch):
    correct = bwt8._lift
    monkeypatch.setattr(bwt8, "_lift", lambda forms, phi: correct(forms, np.sort(phi)[3:]))
    # Subdivision finds what elimination missed, so the proved lists stay right.
    (failed,) = failures(monkeypatch, solutions, "elimination's", "proved lists")
    assert failed.startswith("the 8×8 elimination's points")


def test_an_arctangent_of_one_argument(monkeypatch, cli):
    plant(monkeypatch, bwt4, "nearest_alpha", "np.arctan2(U + V, U - V)", "np.arctan((U+V)/(U-V))")
    assert failures(monkeypatch, solutions, "arctangent", "closed form") == [
        "the 4×4 arctangent against a scan of the error"
    ]
    outcome = cli("validate", "--only", "solutions")
    assert outcome.status == 1
    assert "FAILED   3.1e+00   1.0e-06  the 4×4 arctangent" in outcome.out
    assert outcome.out.endswith("1 of 11 checks FAILED\n")


def test_a_wrong_dct(monkeypatch):
    monkeypatch.setattr(gain_table, "dct_matrix", lambda n: np.roll(stock.dct_matrix(n), 1, axis=1))
    (failed,) = failures(monkeypatch, solutions, "published")
    assert "DCT" in failed


def test_a_false_claim(monkeypatch):
    derivation = stage_derivation()
    monkeypatch.setattr(catalogue, "DERIVATIONS", {"stage": None})
    monkeypatch.setattr(catalogue, "derivation", lambda _: derivation)
    assert [each.passed for each in identities.checks()] == [True]
    false = replace(derivation["slope"], check=Claim("one is two", lambda: False))
    derivation.graph.nodes["slope"]["step"] = false
    (found,) = identities.checks()
    assert (found.passed, found.note) == (False, "false at slope")


@pytest.mark.parametrize(
    "fault", [lambda *_: 1 / 0, lambda taps, size: np.full((size, size), np.nan)]
)
def test_a_crash_or_nan_fails_its_checks_alone(fault, monkeypatch, cli):
    monkeypatch.setattr(transforms, "bwt_matrix", fault)
    outcome = cli("validate", "--only", "transforms", "--json")
    assert outcome.status == 1
    for each in json.loads(outcome.out)["checks"]:
        is_broken = each["name"].startswith("BWT matrices")
        assert (each["passed"], each["deviation"] is None) == (not is_broken, is_broken)
