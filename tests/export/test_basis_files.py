import json
import re
import runpy
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

import symbwt
from symbwt import SymbwtError
from symbwt.export.stored.load import load
from tests.design.sparse.signals import basis_of, mixed_basis
from tests.export import ports

GOLDEN = Path(__file__).parent / "golden"
SOURCE = "a$b_|c %}\n%{ coding: rot13 \"'ğ"
BASES = {
    "mixed": mixed_basis(SOURCE),
    "long": basis_of({"": "sym20", "L": "db20", "H": np.linspace(0.1, 3, 19), "LL": "coif3"}),
    "haar": basis_of({"": "haar", "L": "haar"}),
}
LENGTHS = (1, 2, 3, 5, 8, 13, 32, 75, 170, 1001, 1024)


def test_a_saved_basis_comes_back_exactly(tmp_path):
    basis = BASES["mixed"]
    basis.save(tmp_path / "basis.json")
    for path in (tmp_path / "basis.json", tmp_path):
        again = load(path)
        assert again == basis != mixed_basis()
        assert all(np.array_equal(again.angles[p], angles) for p, angles in basis.angles.items())


def test_version_1_opens_and_transforms_as_it_first_did():
    basis = load(GOLDEN / "basis-v1.json")
    assert (basis.taps, basis.stock["L"], basis.held_out.lead) == (20, "db10", 1.25)
    for length, expected in json.loads((GOLDEN / "basis-v1-bands.json").read_text()).items():
        bands = basis.transform(np.arange(int(length)) ** 2 % 17)
        assert list(bands) == list(expected)
        for path, band in bands.items():
            np.testing.assert_allclose(band, expected[path], atol=1e-8)


def test_version_1_has_one_rival_and_survives_being_saved_again(tmp_path):
    basis = load(GOLDEN / "basis-v1.json")
    assert (basis.held_out.rivals, basis.sample_rate) == ({"wavelet": 11.25}, None)
    basis.save(tmp_path / "basis.json")
    assert load(tmp_path) == basis


def test_version_2_opens_whole_and_transforms_as_it_first_did(tmp_path):
    basis, record = (
        load(GOLDEN / "basis-v2.json"),
        json.loads((GOLDEN / "basis-v2.json").read_text()),
    )
    for name in ("rivals", "settings", "deeper_gain"):
        assert getattr(basis.held_out, name) == record["held_out"][name]
    assert (basis.sample_rate, basis.levels) == (8000, 3)
    assert basis != replace(basis, sample_rate=None)
    for path, band in json.loads((GOLDEN / "basis-v2-bands.json").read_text()).items():
        np.testing.assert_allclose(basis.transform(np.arange(50) ** 2 % 17)[path], band, atol=1e-8)


def test_the_order_of_the_keys_does_not_matter(saved):
    record = json.loads((GOLDEN / "basis-v1.json").read_text())
    basis = load(saved(json.dumps(record, sort_keys=True), "basis.json"))
    assert list(basis.banks) == list(record["banks"])


def test_load_still_opens_designs_and_will_not_guess(tmp_path):
    design = load(GOLDEN / "design-v1.json")
    design.save(tmp_path / "design.json")
    assert load(tmp_path) == design
    BASES["haar"].save(tmp_path / "basis.json")
    with pytest.raises(SymbwtError, match="both a design and a basis"):
        load(tmp_path)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda r: r.update(version=3), "version 3 basis.*upgrade"),
        (lambda r: r.update(sample_rate=-1), "sample_rate"),
        (lambda r: r["held_out"]["rivals"].update(mdct="high"), "'mdct' is not a finite"),
        (lambda r: r["held_out"]["settings"].pop("mdct"), "'mdct' is missing"),
        (lambda r: r["held_out"]["settings"]["packet"].update(nodes=[1]), "paths of a and d"),
        (lambda r: r.update(levels=2), "tree of 2 levels"),
        (lambda r: r.update(keep=3), "keep"),
        (lambda r: r.update(banks={}), "tree"),
        (lambda r: r["banks"].pop("L"), "tree"),
        (lambda r: r["banks"].pop("HH"), "bands are not those"),
        (lambda r: r["banks"].update({"'); x": r["banks"]["L"]}), "tree"),
        (lambda r: r["banks"].update(L=None), "not an object"),
        (lambda r: r["banks"]["HH"].update(angles=[1.0]), "not those of the angles"),
        (lambda r: r["banks"]["HH"]["lowpass"].pop(), "even number"),
        (lambda r: r["held_out"].update(samples=0), "no samples"),
        (lambda r: r["held_out"]["shares"].pop(), "17 numbers"),
        (lambda r: r.pop("spectrum"), "missing"),
    ],
)
def test_a_damaged_file_is_refused(saved, damage, message):
    record, newer = (json.loads((GOLDEN / f"basis-v{n}.json").read_text()) for n in (1, 2))
    record |= {"version": 2, "held_out": newer["held_out"]}
    damage(record)
    with pytest.raises(SymbwtError, match=message):
        load(saved(json.dumps(record), "basis.json"))


@pytest.mark.parametrize("basis", BASES.values(), ids=BASES)
def test_the_python_file_applies_the_basis(basis, tmp_path, rng):
    basis.export(tmp_path, figures=False)
    text = (tmp_path / "fitted_basis.py").read_text("ascii")
    assert f"symbwt {symbwt.__version__}" in text
    assert "import symbwt" not in text
    port = runpy.run_path(tmp_path / "fitted_basis.py")
    for length in LENGTHS:
        signal = rng.normal(size=length)
        expected, bands = basis.transform(signal), port["transform"](signal)
        assert list(bands) == list(expected)
        for path, band in bands.items():
            np.testing.assert_allclose(band, expected[path], atol=1e-10)
        np.testing.assert_allclose(port["inverse"](expected), signal, atol=1e-10)


@pytest.mark.parametrize("basis", BASES.values(), ids=BASES)
def test_the_matlab_file_applies_the_basis(basis, tmp_path, rng):
    basis.export(tmp_path, figures=False)
    signal = rng.normal(size=max(LENGTHS))
    code = """for k = 1:numel(lengths)
        bands = fitted_basis(signal(1:lengths(k)));
        coefficients{k} = cell2mat(struct2cell(bands));
        back{k} = fitted_basis(bands);
    end"""
    found = ports.octave(tmp_path, tmp_path, code, signal=signal, lengths=np.array(LENGTHS, float))
    assert list(found["bands"].dtype.names) == basis.bands
    for length, bands, back in zip(LENGTHS, *found["coefficients"], *found["back"], strict=True):
        expected = np.concatenate([*basis.transform(signal[:length]).values()])
        np.testing.assert_allclose(bands.ravel(), expected, atol=1e-10)
        np.testing.assert_allclose(back.ravel(), signal[:length], atol=1e-10)


def test_the_plot_is_in_hz_and_shows_every_rival():
    upper, lower = load(GOLDEN / "basis-v2.json").plot(Figure().subplots(2))
    assert (upper.get_xlim(), upper.get_xlabel()) == ((0, 4000), "frequency (Hz)")
    assert len(lower.get_legend().get_texts()) == 4
    assert lower.get_title().startswith("the MDCT with a hop of")


def test_plot_draws_on_the_axes_given():
    basis, figure = BASES["mixed"], Figure()
    alone, *pair = figure.subplots(3)
    assert basis.plot(alone) is alone
    assert any(np.array_equal(line.get_ydata(), basis.spectrum) for line in alone.lines)
    basis.plot(pair)
    curves = {line.get_label(): line.get_ydata() for line in pair[1].lines}
    assert all(np.array_equal(curves[name], c) for name, c in basis.held_out.curves.items())
    with pytest.raises(SymbwtError, match="a pair"):
        basis.plot(figure.axes)


def test_a_notebook_shows_a_table_and_keeps_the_source_as_text():
    text = BASES["mixed"]._repr_markdown_()
    assert re.search(r"\| LLH \| 0.0\d+ \| 0.1\d+ \| sym4 \| 8 \|", text)
    assert "leads its best rival, the stock wavelet sym4, by 1.25 dB" in text
    assert "$" not in text
    assert repr(BASES["haar"]) == "<Basis: 3 bands, 2 taps, +1.25 dB beside sym4 on held-out data>"
