"""Certificates as users get them: from every method, in folders, and for inversions."""

import json
import pickle
import subprocess
import sys

import numpy as np
import pytest
import sympy as sp
from scipy.stats import ortho_group

import symbwt
from symbwt import SymbwtError, symbolic
from symbwt.problem.methods import relaxation
from symbwt.symbolic import Problem, stopband_energy, tap_symbols
from tests.problem.random_problems import Case

H4, H6 = map(tap_symbols, (4, 6))


@pytest.fixture
def verified(tmp_path):
    def round_trip(proof):
        proof.save(tmp_path / "certificate.json")
        return symbwt.verify(tmp_path / "certificate.json")

    return round_trip


@pytest.mark.parametrize("seed", range(6))
def test_a_certificate_brackets_an_independent_search(seed, verified):
    case = Case.seeded(seed)
    proof, searched = verified(case.problem().solve().proof), case.searched(2)
    assert proof.proved
    assert case.sign * proof.bound <= searched + 1e-12
    assert proof.gap < 1e-7 * case.range()


@pytest.mark.parametrize(("taps", "moments"), [(8, 1), (20, 0), (20, 6), (32, 1)])
def test_the_least_stop_band_energy(taps, moments, verified):
    h = tap_symbols(taps)
    found = Problem(h, minimise=stopband_energy(h, 0.6 * sp.pi), moments=moments).solve()
    proof = verified(pickle.loads(pickle.dumps(found)).proof)
    assert proof.bound <= found.best.value <= proof.bound + 1e-6 * found.best.value


@pytest.mark.parametrize(
    "problem",
    [
        {"maximise": H6[2] + H6[3]},
        {"minimise": H6[2], "subject_to": [H6[0], H6[1], sum(H6) - sp.sqrt(2), 2 * H6[0]]},
        {"minimise": H6[0], "moments": 3},
        {"minimise": 1e-150 * H6[0] * H6[1] + 1e-140},
        {"maximise": 1e150 * H6[0] * H6[1], "subject_to": [1e-90 * (H6[2] - 0.3)]},
        {"minimise": sp.cbrt(5) * H6[0] / sp.log(3) - sp.E * H6[1] ** 2 * (sp.pi - 1) ** 2},
        {"minimise": symbolic.band_variance(H6, symbwt.AR1(0.9), "LH")},
    ],
    ids=["singular", "redundant", "no freedom", "tiny", "huge", "constants", "nested"],
)
def test_awkward_problems_have_one_too(problem, verified):
    found = Problem(H6, **problem).solve()
    proof = verified(found.proof)
    assert proof.proved
    assert proof.bound == pytest.approx(
        found.best.value, rel=1e-7, abs=0 if found.best.value else 1e-7
    )


def test_it_is_made_only_on_demand_and_only_once(monkeypatch):
    made, bounding = [], relaxation.Bounding
    monkeypatch.setattr(relaxation, "Bounding", lambda each: made.append(1) or bounding(each))
    proof = Problem(H4, minimise=H4[0]).solve().proof
    assert (proof.proved, repr(proof)[:14], made) == (True, "<Proof: proved", [])
    assert (proof.checkable, "no certificate to" in proof.statement, made) == (True, False, [1])


def test_a_statement_names_the_family_every_constraint_and_the_margin():
    a, taps = sp.Symbol("a"), sp.symbols("x:6")
    limits = [taps[0] >= 0.125, sp.Eq(taps[1], a * taps[2])]
    proof = Problem(taps, minimise=taps[5], subject_to=limits).solve({a: 3}).proof
    for words in (
        "6 taps",
        "1 vanishing moment",
        "0.125 <= x0",
        "x1 - a*x2 = 0",
        "a = 3",
        "by more than",
    ):
        assert words in proof.statement


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Problem(H4, minimise=sp.exp(H4[0])).solve(), "no polynomial"),
        (lambda: Problem(H4, minimise=sp.erf(1) * H4[0]).solve(), "cannot state the number"),
        (lambda: Problem(H4, moments=2).solve(), "list of solutions"),
        (lambda: symbwt.design(symbwt.AR1(0.9), 4), "gain"),
        (lambda: symbwt.stationary_points("dct", size=8, taps=16), "4 to 8 taps"),
    ],
)
def test_a_proof_with_none_says_so(make, cause, tmp_path):
    proof = make().proof
    assert not proof.checkable
    assert cause in proof.statement.partition("there is no certificate")[2]
    with pytest.raises(SymbwtError, match=cause):
        proof.save(tmp_path / "certificate.json")


@pytest.mark.parametrize("target", ["ar1:0.95", "random 8", "random 4", "design"])
def test_an_inversion(target, rng, verified):
    if target == "design":
        found = symbwt.design(symbwt.AR1(0.9), 8, "invert", moments=2)
    else:
        size = int(target[-1])
        found = symbwt.stationary_points(
            ortho_group.rvs(size, random_state=rng) if "random" in target else target
        )
    error, proof = getattr(found, "best", found).error, verified(found.proof)
    assert proof.proved
    assert error - 1e-7 < proof.bound <= error


def test_solve_writes_a_folder_that_checks_itself(cli, tmp_path):
    assert cli("solve", "dct", "--out", tmp_path).status == 0
    script = [sys.executable, "-I", "check.py", "certificate.json"]
    done = subprocess.run(script, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert "above 0.67481016" in done.stdout
    assert np.allclose(
        symbwt.FilterBank.of(tmp_path).lowpass, symbwt.stationary_points("dct").bank.lowpass
    )
    outcome = cli("solve", "dct", "--size", 4, "--no-certify", "--out", tmp_path)
    assert "no certificate" in outcome.err
    assert "not renewed: certificate.json" in outcome.err


def test_a_problem_s_folder(tmp_path):
    family = symbolic.Biorthogonal(5, 3, symmetric=True)
    cost = sum(stopband_energy(taps, 2) for taps in (family.lowpass, family.dual))
    written = Problem(family, minimise=cost, moments=(0, 2)).export(tmp_path)
    assert {"certificate.json", "check.py", "filters.csv", "problem.tex"} <= {
        path.name for path in written
    }
    record = json.loads((tmp_path / "certificate.json").read_text())
    assert np.allclose(symbwt.FilterBank.of(tmp_path).dual, np.array(record["dual"], float))
    assert symbwt.verify(tmp_path).proved
    assert "python check.py" in (tmp_path / "derivations" / "problem.tex").read_text().replace(
        "\n", " "
    )
