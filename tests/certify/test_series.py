from itertools import product

import numpy as np
import pytest
from mpmath import mp

from symbwt.certify.subdivision.boxes import whole_torus
from symbwt.certify.subdivision.series import Series, unit_phasors
from symbwt.certify.subdivision.stationary import enclose
from symbwt.certify.subdivision.torus import least
from tests.certify.exact_series import subdivide


def test_phasors_keep_their_bound(rng):
    turns = np.concatenate([rng.uniform(-2, 3, 500), np.arange(-16, 17) / 8])
    with mp.workdps(40):
        errors = [
            abs(mp.expjpi(2 * mp.mpf(t)) - z)
            for t, z in zip(turns, unit_phasors(turns), strict=True)
        ]
    assert max(errors) < 60 * 2.0**-53


def test_a_series_of_high_degree_keeps_its_bound(rng):
    frequencies = rng.integers(-9, 10, (40, 2))
    coefficients = rng.normal(size=40) + 1j * rng.normal(size=40)
    series, turns = Series(1.0 * frequencies, coefficients, np.zeros(40)), rng.random((10, 2))
    with mp.workdps(40):
        for (x, y), ours in zip(turns, series.derivatives(turns)[1], strict=True):
            exact = -sum(
                k * m * (mp.mpc(c) * mp.expjpi(2 * (k * mp.mpf(x) + m * mp.mpf(y)))).real
                for (k, m), c in zip(frequencies.tolist(), coefficients, strict=True)
            )
            assert abs(exact - ours[0, 1]) < series.rounding < 1e-8


@pytest.mark.parametrize("dimension", [1, 2, 3, 4])
def test_a_sum_of_cosines_is_certified_in_any_dimension(dimension):
    # Σ cos(y_j), with y_j = x_1 + … + x_j, is stationary just where each x_j is 0 or π.
    series = Series(np.tri(dimension), np.ones(dimension, complex), np.zeros(dimension))
    points, torus = np.array(list(product((0, 0.5), repeat=dimension))), whole_torus(dimension)
    every, lower = enclose(series, points), enclose(series, points[1:])
    assert every.all_distinct
    assert not subdivide(series, torus, every, 10**6)
    assert subdivide(series, torus, lower, 10**5)
    found = least(-series, starts=points[1:])
    assert (found.complete, len(found.values)) == (True, len(points))
    assert -dimension - 1e-9 < found.bound < -dimension
