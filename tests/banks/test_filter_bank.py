"""`FilterBank` itself. What takes one is in tests/test_every_bank.py."""

import copy
import pickle

import numpy as np
import pytest
import pywt
import sympy as sp

from symbwt import FilterBank, SymbwtError

DB2, BIOR = pywt.Wavelet("db2"), pywt.Wavelet("bior4.4")


@pytest.mark.parametrize("name", ["haar", "db7", "sym4", "coif1", "bior1.3", "rbio3.5", "bior6.8"])
def test_a_name_means_what_it_does_to_pywavelets(name):
    bank, theirs = FilterBank.of(name.upper()), pywt.Wavelet(name)
    ours = bank.to_pywt()
    assert np.array_equal(ours.filter_bank, theirs.filter_bank)
    assert (bank.bands, bank.orthogonal, ours.orthogonal) == (2, *[theirs.orthogonal] * 2)
    assert bank.lowpass.tolist() == list(np.trim_zeros(theirs.dec_lo))
    assert bank.dual.tolist() == list(np.trim_zeros(theirs.rec_lo))[::-1]


@pytest.mark.parametrize(
    "given",
    [
        DB2.dec_lo,
        np.c_[DB2.dec_lo],
        np.multiply(DB2.dec_lo, 100),
        (DB2.dec_lo, DB2.rec_lo),
        DB2.filter_bank,
        sp.Matrix([1 - sp.sqrt(3), 3 - sp.sqrt(3), 3 + sp.sqrt(3), 1 + sp.sqrt(3)]),
    ],
)
def test_each_form_of_taps_gives_the_same_bank(given):
    np.testing.assert_allclose(FilterBank.of(given).to_pywt().filter_bank, DB2.filter_bank)


def test_a_bare_pair_is_aligned_and_scaled():
    bank = FilterBank.of(([-1, 2, 6, 2, -1], [1, 2, 1]))
    np.testing.assert_allclose(bank.to_pywt().filter_bank, pywt.Wavelet("bior2.2").filter_bank)
    assert repr(bank).endswith("biorthogonal, 2 bands, 5/3 taps>")


def test_orthogonal_taps_keep_the_zeros_that_delay_them():
    bank = FilterBank.of(np.pad(DB2.dec_lo, (2, 0)))
    assert bank.lowpass.tolist() == bank.dual.tolist() == pytest.approx([0, 0, *DB2.dec_lo])


def test_taps_that_do_not_reconstruct_are_not_called_orthogonal():
    bank = FilterBank.of([0.5, 0.5, 0.5, 0.5])
    assert not bank.orthogonal
    assert "not orthogonal" in repr(bank)
    assert FilterBank.of(np.round(DB2.dec_lo, 4)).orthogonal


def test_banks_are_equal_by_their_filters_and_survive_a_copy():
    bank = FilterBank.of(BIOR)
    copies = [FilterBank(bank.analysis, bank.synthesis, "other"), pickle.loads(pickle.dumps(bank))]
    assert {bank, *copies, copy.deepcopy(bank)} == {bank}
    assert bank not in (FilterBank.of("rbio4.4"), FilterBank.of("db2"), "bior4.4")


def test_a_bank_shares_no_memory_with_what_it_was_given_or_gives():
    rows = np.array(DB2.filter_bank[:2])
    bank = FilterBank(rows)
    rows[0] = bank.lowpass[:] = 0
    assert bank.lowpass.tolist() == DB2.dec_lo


def test_a_notebook_shows_the_synthesis_filters_only_where_they_differ():
    assert "synthesis" not in FilterBank.of("db2")._repr_markdown_()
    shown = FilterBank.of("bior4.4")._repr_markdown_()
    assert "| synthesis 1 |" in shown
    assert f"{BIOR.rec_hi[3]:.12f}" in shown


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: FilterBank(DB2.dec_lo), "a row for each.*FilterBank.of"),
        (lambda: FilterBank(np.eye(2), np.eye(3)), "pad the filters"),
        (lambda: FilterBank([[1, np.nan], [1, -1]]), "NaN"),
        (lambda: FilterBank.of("db99"), "no such file, and no such PyWavelets name"),
        (lambda: FilterBank.of([1, 2, 1]), "odd number.*pair"),
        (lambda: FilterBank.of([0, 0]), "all zero"),
        (lambda: FilterBank.of([1j, 1]), "real numbers"),
        (lambda: FilterBank.of(None), "a filter"),
        (lambda: FilterBank(np.eye(3)).to_pywt(), "3 bands, and PyWavelets needs two"),
    ],
)
def test_what_is_no_bank_is_refused(make, message):
    with pytest.raises(SymbwtError, match=message):
        make()
