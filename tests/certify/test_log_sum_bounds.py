"""The enclosures of the gain's proof, whatever the signs of waves, samples and multipliers."""

import numpy as np
import pytest

from symbwt.certify.subdivision.log_sum import LogSum, highest
from symbwt.certify.subdivision.series import TURN
from symbwt.certify.subdivision.taylor import SeriesStack
from tests.certify.test_log_sum import RATIO, residuals, stack, values

# The weights of one series over another.
OVER = np.array([1.0, -1.0])


@pytest.mark.parametrize("along", [(1,), (1, 1), (1, -1)])
def test_the_remainder_is_that_of_the_worst_corner(along):
    # 5 sin y - 4 sin 2y + sin 3y is y^5 to leading order.
    series = stack(np.outer([1, 2, -3], along), [[-5j, 4j, 1j]])
    rest, known = residuals(series, np.zeros((1, len(along))), 2.0**-7, np.array([along]))
    assert 0.3 < (rest / known.above).item() <= 1


def test_samples_and_coefficients_that_cancel_still_have_a_size():
    series = SeriesStack.through(np.array([[-4.0, 1, 1]]), np.zeros((1, 3)), np.array([[0], [1]]))
    assert np.abs(series.coefficients - [-2 / 3, -10 / 3]).sum() < series.errors[0]
    assert series.sizes == pytest.approx(4)


def test_one_band_that_can_vanish_leaves_no_ceiling():
    bands = stack([[0], [1]], [[4, 0], [1, 1], [2, 0]])
    objective = LogSum(bands, np.array([1, -1e-6, -1]))
    assert objective.ceilings(np.array([[0.499]]), 0.002)[0] == np.inf


@pytest.mark.parametrize("sign", [1, -1])
def test_a_multiplier_of_either_sign_pays_for_the_constraints_error(sign):
    # ln(2 + sin x), where sin x is within 0.005 of zero.
    objective = LogSum(
        stack([[0], [1]], [[2, -1j], [1, 0]]), OVER, stack([[1]], [[sign * 1j]], 0.005)
    )
    (ceiling,), _ = objective.ceilings(np.zeros((1, 1)), 0.01 / TURN)
    assert np.log(2.005) <= ceiling < np.log(2.006)


def test_a_climb_that_ends_lower_is_not_taken():
    start, pit = np.zeros(2), np.array([0.1, 0.8])
    heights = np.log(values(RATIO.series, np.array([start, pit]))) @ RATIO.weights
    start, pit = (start, pit) if heights[0] > heights[1] else (pit, start)
    assert highest(RATIO, start, lambda _: pit, 1e-3, 5000).position is start


@pytest.mark.parametrize(("error", "blurred"), [(1e-2, True), (1e-6, False)])
def test_errors_that_exceed_the_margin_are_named_as_the_cause(error, blurred):
    objective = LogSum(stack([[0], [1]], [[2, 1], [1, 0]], np.array([error, 0])), OVER)
    maximum = highest(objective, np.zeros(1), lambda _: None, 1e-3, 1000)
    assert (maximum.rounding_limited, maximum.bound - maximum.reached > 1e-3) == (blurred, blurred)
    assert maximum.reached <= np.log(3 - error) < np.log(3 + error) <= maximum.bound
