"""`Proof` itself: its certificate is made once, on demand, and its absence is explained."""

import dataclasses
import json

import pytest

from symbwt import Proof, SymbwtError

FACTS = {"proved": True, "bound": 1.0, "gap": 1.2e-9, "method": "search", "reason": ""}


def test_a_certificate_is_made_once_and_only_when_it_is_asked_for(tmp_path):
    calls = []
    proof = Proof(**FACTS, _claim="No bank", _certify=lambda: calls.append(1) or {"bound": "1"})
    assert (repr(proof), calls) == ("<Proof: proved, search, gap 2e-09>", [])
    assert (proof.checkable, proof.statement) == (True, "No bank.")
    proof.save(tmp_path / "certificate.json")
    assert json.loads((tmp_path / "certificate.json").read_text()) == {"bound": "1"}
    assert calls == [1]


def fail():
    raise SymbwtError("it is too large")


@pytest.mark.parametrize("certify", ["it is too large", fail])
def test_a_proof_without_a_certificate_says_why(certify, tmp_path):
    proof = Proof(**FACTS, _claim="No bank", _certify=certify)
    assert not proof.checkable
    assert proof.statement == "No bank; there is no certificate to check, as it is too large."
    with pytest.raises(SymbwtError, match="as it is too large"):
        proof.save(tmp_path / "certificate.json")
    assert not list(tmp_path.iterdir())


def test_a_proof_cannot_be_changed():
    proof = Proof(**FACTS | {"proved": False, "gap": None}, _claim="")
    assert repr(proof) == "<Proof: not proved, search>"
    with pytest.raises(dataclasses.FrozenInstanceError):
        proof.proved = True
