"""No error prints a whole array, whichever argument of a public function it was given as."""

import inspect
import warnings

import numpy as np
import pytest

import symbwt
from symbwt import AR1, symbolic
from symbwt.core.errors import brief

SIGNAL = np.random.default_rng(0).normal(size=64).cumsum()
MODEL, EYE = AR1(0.9), np.eye(4)
SCHEME = symbwt.lifting_scheme("5/3")

# Each callable, and arguments with which it would be quick.
CALLS = [
    (symbwt.design, {"data": MODEL, "size": 2}),
    (symbwt.design_biorthogonal, {"data": MODEL, "steps": 2, "levels": 1}),
    (symbwt.fit, {"signals": SIGNAL, "levels": 1, "taps": 2}),
    (symbwt.stationary_points, {"target": EYE}),
    (symbwt.steepest_descent, {"target": EYE, "step": 0.1, "max_iterations": 1}),
    (symbwt.coding_gain, {"data": MODEL, "lowpass": "haar", "size": 2}),
    (symbwt.klt, {"data": MODEL, "size": 2}),
    (symbwt.matched_matrix, {"lowpass": "haar", "size": 2}),
    (symbwt.lattice_angles, {"lowpass": "haar"}),
    (symbwt.subband_transform, {"samples": SIGNAL, "lowpass": "haar"}),
    (symbwt.lifting_scheme, {"wavelet": "haar"}),
    (symbwt.encode, {"pixels": np.zeros((8, 8), np.uint8), "bank": "haar"}),
    (symbwt.decode, {"blob": b""}),
    (symbwt.read, {"path": "missing.csv"}),
    (symbwt.load, {}),
    (symbwt.AR1, {}),
    (symbwt.Autocorrelation, {}),
    (symbwt.Matching, {"columns": (1, 2)}),
    (symbwt.Matching.parse, {}),
    (symbwt.FilterBank, {"analysis": EYE}),
    (SCHEME.transform, {"x": SIGNAL}),
    (SCHEME.quantise, {"bits": 4, "levels": 1}),
    (SCHEME.word_lengths, {}),
    (symbolic.tap_symbols, {}),
    (symbolic.daubechies_filters, {"moments": 1}),
    (symbolic.cdf_filters, {"name": "5/3"}),
    (symbolic.inversion_derivation, {"size": 2}),
]
VALUES = np.arange(500) + 0.5
LONG = [VALUES, VALUES.tolist(), list(range(500)), " ".join(map(str, VALUES))]


@pytest.mark.parametrize(("call", "given"), CALLS, ids=[call.__qualname__ for call, _ in CALLS])
def test_no_error_prints_a_whole_array(call, given):
    parameters = inspect.signature(call).parameters
    assert given.keys() <= parameters.keys()
    lengths = {}
    for name in parameters:
        for value in LONG:
            try:
                with warnings.catch_warnings(action="ignore"):
                    call(**given | {name: value})
            except Exception as error:
                lengths[f"{name}: {str(error)[:90]}"] = len(str(error))
    assert lengths
    assert [message for message, length in lengths.items() if length > 320] == []


def test_a_long_value_is_named_by_its_kind():
    assert brief(np.zeros((20, 25))) == "an array of shape (20, 25)"
    assert brief(10**400) == "a number that large"
    assert brief("x" * 99).endswith("xxx...")
