import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import pywt

import symbwt
from symbwt import AR1, Matching, SymbwtError, design, load
from tests.subbands import pywt_gain

# Written by version 0.1.0, for PyWavelets' camera. Never rewrite it: every release must read it.
GOLDEN = Path(__file__).with_name("golden") / "design-v1.json"
# Those of version 2, likewise, were written by 0.2.0.
KINDS = ("certified", "sparse")


def test_the_first_version_still_opens():
    bank, camera = load(GOLDEN), pywt.data.camera() / 255
    assert (bank.size, bank.taps, bank.moments, bank.method, bank.axis) == (4, 6, 2, "gain", "both")
    assert (bank.tree, bank.boundary, bank.objective) == ("dyadic", "symmetric", "subband")
    assert bank.lowpass.tolist() == json.loads(GOLDEN.read_text())["lowpass"]
    assert bank.matching == Matching((4, 1, 3, 2), signs=(1, 1, -1, 1))
    assert bank.gain == pytest.approx(pywt_gain(camera, bank.to_pywt(), 4, tree="dyadic"))
    assert bank.error == pytest.approx(np.sum((bank.matrix - bank.target) ** 2))
    assert bank.held_out.part == "a quarter of the lines"


def test_the_second_version_still_opens():
    certified, sparse = (load(GOLDEN.with_name(f"design-v2-{kind}.json")) for kind in KINDS)
    assert (certified.boundary, certified.proved, certified.keep) == ("interior", True, None)
    gain = pywt_gain(pywt.data.camera(), certified.lowpass, 4, boundary="interior")
    assert certified.gain == pytest.approx(gain)
    assert gain < certified.bound < 1.0001 * gain
    assert (sparse.objective, sparse.keep, sparse.bound) == ("sparsity", 0.2, None)


@pytest.mark.parametrize("name", ["v1", *(f"v2-{kind}" for kind in KINDS)])
def test_a_design_is_saved_in_the_oldest_version_that_holds_it(name, tmp_path):
    golden = GOLDEN.with_name(f"design-{name}.json")
    load(golden).save(tmp_path / "again.json")
    assert (tmp_path / "again.json").read_bytes() == golden.read_bytes()


@pytest.mark.parametrize(
    "change", [{"bound": 9.0}, {"boundary": "interior"}, {"size": 32, "angles": np.arange(19.0)}]
)
def test_what_the_first_version_cannot_hold_is_saved_in_the_second(change, tmp_path):
    bank = replace(design(AR1(0.9), change.get("size", 4), taps=2), method="invert", **change)
    bank = replace(bank, lowpass=symbwt.lattice_filter(bank.angles))
    bank.save(tmp_path / "design.json")
    assert json.loads((tmp_path / "design.json").read_text())["version"] == 2
    assert load(tmp_path) == bank


@pytest.mark.parametrize("options", [{"size": 2}, {"method": "invert", "matching": "best"}, {}])
def test_a_saved_design_reads_back_exactly(options, tmp_path):
    bank = design(pywt.data.camera()[::2, ::2], **options)
    bank.save(tmp_path / "design.json")
    again = load(tmp_path)
    assert again == bank
    assert hash(again) == hash(bank)
    assert (again.gain, again.held_out, again.matching) == (bank.gain, bank.held_out, bank.matching)
    for name in ("lowpass", "highpass", "angles", "target"):
        assert getattr(again, name).tobytes() == getattr(bank, name).tobytes()
    assert again != design(AR1(0.9), 4)


def test_numpy_integers_as_options_are_saved(tmp_path):
    design(AR1(0.9), np.int64(4), taps=np.int32(6), moments=np.int8(2)).save(tmp_path / "a.json")
    assert load(tmp_path / "a.json").moments == 2


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_that_an_editor_saved_again_still_opens(encoding, tmp_path):
    record = json.loads(GOLDEN.read_text()) | {"comment": "für später", "size": 4.0}
    text = json.dumps(record, indent="\t", sort_keys=True, ensure_ascii=False)
    (tmp_path / "a.json").write_text(text, encoding=encoding, newline="\r\n")
    assert load(tmp_path / "a.json") == load(GOLDEN)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"version": 3}, "version 3 design.*upgrade"),
        ({"version": "1"}, "'version' is not a whole number"),
        ({"format": "other"}, "is not a design"),
        ({"angles": [0.1, 0.2]}, "not those of the angles"),
        ({"highpass": [0] * 6}, "high-pass taps"),
        ({"lowpass": [1, 2, 3]}, "even number of taps"),
        ({"gain": float("nan")}, "'gain' is not a finite number"),
        ({"size": 8}, "matching is not of size 8"),
        ({"target": [[1, 0], [0, 1]]}, "4 × 4 numbers"),
        ({"variances": {"rows": [1, "2", 3]}}, "other than finite numbers"),
        ({"held_out": {}}, "'part' is missing"),
        ({"tree": "packet"}, "tree must be"),
    ],
)
def test_a_damaged_design_is_refused(change, cause, tmp_path):
    (tmp_path / "a.json").write_text(json.dumps(json.loads(GOLDEN.read_text()) | change))
    with pytest.raises(SymbwtError, match=f"a.json: .*{cause}"):
        load(tmp_path / "a.json")


@pytest.mark.parametrize(
    "content", [b"", b"\x89PNG\xff", b"[" * 10**5, GOLDEN.read_bytes()[:200]], ids=len
)
def test_what_is_not_json_is_refused(content, tmp_path):
    (tmp_path / "a.json").write_bytes(content)
    with pytest.raises(SymbwtError, match="not valid JSON"):
        load(tmp_path / "a.json")


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(SymbwtError, match=r"design\.json: cannot be read"):
        symbwt.load(tmp_path)
