"""Whether the ends of the lines, or a few outliers, carry most of a band's variance."""

import numpy as np

from symbwt.banks.gain import VARIANCE_FLOOR
from symbwt.banks.stock import stock_lowpass
from symbwt.core.arrays import FloatArray
from symbwt.data.statistics.second_moments import Statistics

# Few coefficients are at most this many, and at most one in so many of a band.
_FEW = 16
_ONE_IN = 200
# Fewer inner coefficients than this say too little of the variance that the ends are set against.
_FEWEST_INNER = 8
# In a short band, a few large coefficients double the variance by chance. So the ends must also
# add as much as this many inner coefficients hold.
_BEYOND_CHANCE = 100


def dominance(statistics: Statistics, designed: FloatArray) -> str | None:
    """A warning, if there is cause for one.

    A design can bend itself to hide the very ends that it fits, as Haar's bank hides the jump at a
    periodic boundary. So Daubechies' bank is asked too.
    """
    banks = (designed, stock_lowpass(f"db{statistics.tree.taps // 2}"))
    for cause in (_ends, _outliers):
        for lowpass in banks:
            variances = statistics.variances(lowpass)
            # A band with no variance has a warning of its own.
            faint = variances <= VARIANCE_FLOOR * variances.max(axis=1, keepdims=True)
            if message := cause(statistics, lowpass, np.where(faint, np.inf, variances)):
                return message
    return None


def _ends(statistics: Statistics, lowpass: FloatArray, variances: FloatArray) -> str | None:
    if statistics.tree.boundary == "interior" or not statistics.has_interior:
        return None
    inner = statistics.surface(len(lowpass), inner=True)
    counts = statistics.surface(len(lowpass)).counts
    inside = inner.counts / counts
    kept = inner.variances(lowpass[None])[0] / variances
    # Many coefficients carry much by their number alone, so leaving them out must halve a variance.
    judged = kept < np.minimum(0.5, counts / (counts + _BEYOND_CHANCE))
    judged &= (inside >= 0.5) & (inner.counts >= _FEWEST_INNER)
    shares = np.where(judged & np.isfinite(variances), 1 - inside * kept, 0)
    if not shares.any():
        return None
    return (
        f"the ends carry {_share_of_band(statistics, shares)}, so the design fits the ends; "
        "use the boundary 'interior', which counts only what lies inside"
    )


def _outliers(statistics: Statistics, lowpass: FloatArray, variances: FloatArray) -> str | None:
    counts = statistics.surface(len(lowpass)).counts
    few = np.minimum(counts // _ONE_IN, _FEW).astype(int)
    largest = [
        [band[:count].sum() for band, count in zip(bands, along, strict=True)]
        for bands, along in zip(statistics.outlying_squares(lowpass), few, strict=True)
    ]
    shares = largest / (counts * variances)
    if shares.max() <= 0.5:
        return None
    count = few.flat[shares.argmax()]
    return (
        f"{count} outlying coefficient{'s carry' if count > 1 else ' carries'} "
        f"{_share_of_band(statistics, shares)}, so the design fits a few places; if they are "
        "glitches, clip them or cut them out, and otherwise use the objective 'sparsity'"
    )


def _share_of_band(statistics: Statistics, shares: FloatArray) -> str:
    band = statistics.tree.band_names()[shares.argmax() % shares.shape[1]]
    return f"{min(int(100 * shares.max()), 99)} % of the variance of the band {band}"
