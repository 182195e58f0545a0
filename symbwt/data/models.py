"""Stationary signal models, which stand in for data."""

import re
from dataclasses import dataclass
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from symbwt.core.arrays import FloatArray, finite_array
from symbwt.core.errors import SymbwtError, brief, warn

# No block or tree reaches further, and the test of definiteness is quadratic in the lags.
_MAX_LAGS = 4096
# A prediction error below this share of the power is rounding: the sequence is singular.
_LEAST_PREDICTION_ERROR = 1e-14

_LARGEST_SPAN = 4096


@dataclass(frozen=True)
class AR1:
    """A first-order autoregressive signal of unit variance, with autocorrelation ``rho ** lag``.

    >>> AR1(0.5).autocorrelation(3)
    array([1.  , 0.5 , 0.25])
    """

    rho: float

    def __post_init__(self) -> None:
        if not isinstance(self.rho, Real) or not -1 < self.rho < 1:
            raise SymbwtError(f"AR1 needs a number with -1 < rho < 1, not {brief(self.rho)}")
        object.__setattr__(self, "rho", float(self.rho))

    def __str__(self) -> str:
        return f"AR(1), rho = {self.rho}"

    def autocorrelation(self, lags: int) -> FloatArray:
        """The values at lags 0 to ``lags - 1``."""
        return self.rho ** np.arange(lags, dtype=np.float64)


class Autocorrelation:
    """A stationary signal of zero mean, given by its autocorrelation at lags 0, 1, 2, ….

    The sequence must be positive definite. Where a design needs more lags than it has, it is
    continued by maximum entropy, with a warning. Pad it with zeros for a moving average.

    >>> Autocorrelation([1.0, 0.4, 0.0, 0.0]).autocorrelation(3)
    array([1. , 0.4, 0. ])
    """

    def __init__(self, sequence: ArrayLike) -> None:
        values = np.atleast_1d(np.squeeze(finite_array(sequence, "the autocorrelation")))
        if values.ndim != 1 or not values.size:
            raise SymbwtError("the autocorrelation must be a sequence of values at lags 0, 1, 2, …")
        self._values = values[:_MAX_LAGS]
        self._predictor = _predictor(self._values)

    def __repr__(self) -> str:
        return f"Autocorrelation({np.array2string(self._values, separator=', ', threshold=8)})"

    def __str__(self) -> str:
        return f"an autocorrelation of {len(self._values)} lags"

    def autocorrelation(self, lags: int) -> FloatArray:
        """The values at lags 0 to ``lags - 1``."""
        known = len(self._values)
        if lags > known:
            warn(
                f"the autocorrelation has {known} lags and {lags} are needed, so it was continued "
                "by maximum entropy; give more lags (zeros, for a moving average) to decide them"
            )
        values = np.pad(self._values, (0, max(lags - known, 0)))
        for lag in range(known, lags):
            values[lag] = self._predictor @ values[lag - known + 1 : lag][::-1]
        return values[:lags]


Model = AR1 | Autocorrelation


def parse_model(text: str) -> Model | None:
    """The model that a command line names, as in ``ar1:0.95``; None for any other text."""
    kind, colon, value = text.partition(":")
    if not colon or kind.lower() != "ar1":
        return None
    try:
        rho = float(value.replace("−", "-"))
    except ValueError:
        raise SymbwtError(f"{text}: rho is not a number; write it as in ar1:0.95") from None
    return AR1(rho)


def toeplitz(sequence: FloatArray) -> FloatArray:
    """The second moments of consecutive samples with this autocorrelation."""
    positions = np.arange(len(sequence))
    return np.asarray(sequence[np.abs(positions[:, None] - positions)])


def _predictor(values: FloatArray) -> FloatArray:
    """Levinson's recursion, whose error stays positive just while the sequence is definite."""
    if values[0] <= 0:
        raise SymbwtError("the autocorrelation is not positive definite: lag 0 must be positive")
    predictor, error = np.zeros(0), 1.0
    for lag in range(1, len(values)):
        residual = values[lag] - predictor @ values[lag - 1 : 0 : -1]
        reflection = np.clip(residual, -values[0], values[0]) / values[0] / error
        error *= 1 - reflection**2
        if error < _LEAST_PREDICTION_ERROR:
            raise SymbwtError(
                f"the autocorrelation is not positive definite from lag {lag} on; start it at lag "
                "0, use the biased estimate (divide by n), or add a little to lag 0"
            )
        predictor = np.append(predictor - reflection * predictor[::-1], reflection)
    return predictor


def check_span(span: int) -> None:
    """Refuse a tree that needs too many lags. Each band takes a spectrum of twice as many."""
    if span > _LARGEST_SPAN:
        raise SymbwtError(
            f"this tree spans {span} lags, and a model allows {_LARGEST_SPAN}; use a smaller size "
            "or fewer taps"
        )


def names_model(source: str) -> bool:
    """Whether this is what ``str`` makes of a model."""
    return bool(re.fullmatch(r"AR\(1\), rho = \S+|an autocorrelation of \d+ lags", source))


# Where a gain is needed and no data is given.
DEFAULT_MODEL = AR1(0.95)
