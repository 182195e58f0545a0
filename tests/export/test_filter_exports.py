import csv
from dataclasses import replace

import numpy as np
import pytest
import pywt

import symbwt
from symbwt.export.atomic import write_files
from symbwt.export.filter_exports import filter_files
from tests.export import ports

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
