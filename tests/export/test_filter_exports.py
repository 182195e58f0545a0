import csv
from dataclasses import replace

import numpy as np
import pytest
import pywt
from scipy.signal import upfirdn

import symbwt
from symbwt.export.atomic import write_files
from symbwt.export.filter_exports import filter_files
from tests.export import ports
from tests.m_band import lapped_bank

NAMES = ["dec_lo", "dec_hi", "rec_lo", "rec_hi"]
SOURCES = ["50%_a&b $x$ */ 'ğ'.png", '=1+1 coding: rot13 /* ??/ \\\n%{\nerror("x") """\udcff\\']

# Prints the filters, then a signal's largest change through the formulas in the header's comment.
C_PROGRAM = r"""
#include <math.h>
#include <stdio.h>
#include "filters.h"
#include "filters.h"
int main(void) {
    double back[80] = {0}, worst = 0;
    for (int k = 0; k < SYMBWT_TAPS; k++)
        printf("%a %a %a %a\n", symbwt_dec_lo[k], symbwt_dec_hi[k], symbwt_rec_lo[k],
               symbwt_rec_hi[k]);
    for (int i = 0; i < 30; i++) {
        double low = 0, high = 0;
        for (int k = 0; k < SYMBWT_TAPS; k++) {
            low += symbwt_dec_lo[k] * sin(2*i - k);
            high += symbwt_dec_hi[k] * sin(2*i - k);
        }
        for (int k = 0; k < SYMBWT_TAPS; k++)
            back[2*i + k] += low * symbwt_rec_lo[k] + high * symbwt_rec_hi[k];
    }
    for (int n = 20; n < 40; n++) worst = fmax(worst, fabs(back[n] - sin(n - (SYMBWT_TAPS - 1))));
    for (int k = SYMBWT_ANGLES; k > 0; k--) printf("%a\n", symbwt_angles[SYMBWT_ANGLES - k]);
    printf("%a\n", worst);
    return 0;
}
"""


@pytest.fixture(params=zip((4, 2), SOURCES, strict=True), ids=["4 taps", "2 taps"])
def design(request, tmp_path):
    taps, source = request.param
    design = replace(symbwt.design(symbwt.AR1(0.9), 4, "invert", taps=taps), source=source)
    write_files({tmp_path / name: text for name, text in filter_files(design).items()})
    return design


def test_csv(design, tmp_path):
    header, *rows = csv.reader((tmp_path / "filters.csv").read_text().splitlines())
    assert header == NAMES
    filters = np.array(rows, dtype=float).T
    assert np.array_equal(filters, design.to_pywt().filter_bank)
    assert np.array_equal(filters[:2], [design.lowpass, -design.highpass])


def test_pywavelets(design, tmp_path, rng):
    wavelet = ports.python_module(tmp_path / "filters_pywt.py").wavelet
    assert wavelet.dec_lo == design.lowpass.tolist()
    assert wavelet.orthogonal
    signal = rng.normal(size=64)
    assert pywt.waverec(pywt.wavedec(signal, wavelet), wavelet) == pytest.approx(signal, abs=1e-13)


def test_matlab(design, tmp_path):
    found = ports.octave(tmp_path, tmp_path, f"[{', '.join(NAMES)}] = filters()")
    assert np.array_equal(np.vstack([found[name] for name in NAMES]), design.to_pywt().filter_bank)


def test_c_header(design, tmp_path):
    (tmp_path / "main.c").write_text(C_PROGRAM)
    ports.gcc(tmp_path, "main.c", "-o", "main")
    *values, worst = map(float.fromhex, ports.run([tmp_path / "main"], tmp_path).split())
    assert values == [*np.transpose(design.to_pywt().filter_bank).ravel(), *design.angles]
    assert worst < 1e-14


THREE = symbwt.FilterBank(lapped_bank(3), name=SOURCES[1])
MIXING = np.array([[1, 0.2, 0], [0, 2, 0.1], [0, 0.3, 1]])
BANKS = {
    "3 bands": THREE,
    "4 bands": symbwt.FilterBank(lapped_bank(4)),
    "past 128 taps": symbwt.FilterBank(lapped_bank(65)),
    "3 dual bands": symbwt.FilterBank(
        MIXING @ THREE.analysis, np.linalg.inv(MIXING).T @ THREE.synthesis
    ),
    "a pair": symbwt.FilterBank.of("9/7"),
    "padded Haar": symbwt.FilterBank.of([1, 1, 0, 0]),
    "no bank at all": symbwt.FilterBank([[0, 1, 2], [3, 1e-300, 5]]),
}


@pytest.mark.parametrize("bank", BANKS.values(), ids=BANKS)
def test_every_exported_bank_reads_back_exactly(bank, tmp_path):
    bank.export(tmp_path)
    assert symbwt.FilterBank.of(tmp_path) == bank


@pytest.mark.parametrize("name", ["3 bands", "4 bands", "a pair", "padded Haar"])
def test_bare_filters_give_their_bank(name):
    bank = BANKS[name]
    rows = bank.analysis if bank.bands > 2 else bank.to_pywt().filter_bank
    assert symbwt.FilterBank.of(rows) == bank


def test_more_bands_in_python_matlab_and_c(tmp_path, rng):
    bank = symbwt.FilterBank(
        BANKS["3 dual bands"].analysis, BANKS["3 dual bands"].synthesis, THREE.name
    )
    bank.export(tmp_path)
    expected, x = [bank.analysis, bank.synthesis], rng.normal(size=30)
    module = ports.python_module(tmp_path / "filters.py")
    assert np.array_equal([module.dec, module.rec], expected)
    parts = (upfirdn(g, upfirdn(h, x, down=3), up=3) for h, g in zip(*expected, strict=True))
    assert sum(parts)[5:35] == pytest.approx(x)
    (tmp_path / "main.c").write_text(
        '#include <stdio.h>\n#include "filters.h"\nint main(void) {\n'
        "for (int b = 0; b < SYMBWT_BANDS; b++) for (int k = 0; k < SYMBWT_TAPS; k++)\n"
        'printf("%a %a\\n", symbwt_dec[b][k], symbwt_rec[b][k]);\nreturn 0; }\n'
    )
    ports.gcc(tmp_path, "main.c", "-o", "main")
    values = list(map(float.fromhex, ports.run([tmp_path / "main"], tmp_path).split()))
    assert values == np.stack(expected, -1).ravel().tolist()
    found = ports.octave(tmp_path, tmp_path, "[dec, rec] = filters()")
    assert np.array_equal([found["dec"], found["rec"]], expected)


def test_a_plot_shows_every_filter():
    axes = BANKS["3 dual bands"].plot()
    filters = [*BANKS["3 dual bands"].analysis, *BANKS["3 dual bands"].synthesis]
    for line, taps in zip(axes.lines, filters, strict=True):
        assert line.get_ydata() == pytest.approx(np.abs(np.fft.rfft(taps, 2048)), abs=1e-12)
    assert [text.get_text() for text in axes.texts] == ["0", "1", "2"]


def test_the_layout_of_more_bands_stays(tmp_path):
    text = "dec_0,dec_1,dec_2,rec_0,rec_1,rec_2\n1.0,3.0,5.0,2.0,4.0,6.0\n2.0,4.0,6.0,1.0,3.0,5.0\n"
    symbwt.FilterBank([[1, 2], [3, 4], [5, 6]]).export(tmp_path)
    assert (tmp_path / "filters.csv").read_text() == text
