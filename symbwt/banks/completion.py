"""A whole orthogonal bank of M bands, from its low-pass filter.

Cut into blocks of M taps, the filter is a vector polynomial p(z) of unit length on the circle. Its
first and last blocks are orthogonal, so some projection P keeps the last and drops the first, and
dividing by the stage ``I - P + P/z`` leaves one block fewer. The unit vector that remains is
completed to an orthogonal matrix, and the same stages make the other filters of its other rows
(Vaidyanathan, *Multirate Systems and Filter Banks*, 1993, chapter 14).

What is free is each P on the other M - 2 dimensions, and a rotation of the other filters. Both are
chosen for the least spread: the variance of frequency under each filter's power response, summed.
The responses have a fixed sum, so that is the largest sum of squared mean frequencies. The best
rotation diagonalises the matrix of mean frequencies, and the projections are searched for.
"""

import numpy as np
from scipy.linalg import toeplitz
from scipy.optimize import minimize

from symbwt.banks.bank import FilterBank, orthogonal_bank
from symbwt.banks.shifts import orthonormalised, shift_misfits
from symbwt.core.arrays import FloatArray
from symbwt.core.errors import SymbwtError

_EXACT = 1e-14
_NEGLIGIBLE = 1e-16
_TRIALS, _KEPT, _GENERATIONS = 96, 8, 12
_CLIMBS, _CLIMB_STEPS = 4, 60
_DIFFERENCE = 1e-6


def completed(lowpass: FloatArray, bands: int, name: str) -> FilterBank:
    """An orthogonal bank with these very low-pass taps, and the other bands by rising frequency.

    The taps must be orthonormal to their shifts by `bands`. All filters have their length.
    """
    if bands == 2 and len(lowpass) % 2 == 0:
        return orthogonal_bank(lowpass, name)
    own = np.abs(shift_misfits(lowpass[None], bands)).max()
    if len(lowpass) < bands or not own < 1e-2:
        raise SymbwtError(
            f"{name}: a bank of {bands} bands needs at least as many low-pass taps, of unit norm "
            f"and orthogonal to their shifts by {bands}; check them with `symbwt validate`"
        )
    tried = []
    for leanings in _searched(lowpass, bands):
        others = _other_filters(lowpass, leanings[None])[0]
        others = np.linalg.eigh(_mean_frequencies(others))[1].T @ others
        others *= np.sign(np.take_along_axis(others, np.abs(others).argmax(1)[:, None], 1))
        filters, misfit = orthonormalised(np.vstack([lowpass, others]), bands, max(_EXACT, 4 * own))
        tried.append((misfit, filters))
        if misfit <= max(_EXACT, 4 * own):
            break
    return FilterBank(min(tried, key=lambda pair: pair[0])[1], name=name)


def _searched(lowpass: FloatArray, bands: int) -> FloatArray:
    """Leanings for `_other_filters`, best first. Breeding picks the ranks, climbing the rest."""
    shape = ((len(lowpass) - 1) // bands, bands, bands)
    random = np.random.default_rng(0)

    def merits(leanings: FloatArray) -> FloatArray:
        means = _mean_frequencies(_other_filters(lowpass, leanings.reshape(len(leanings), *shape)))
        return np.asarray(np.sum(means**2, axis=(1, 2)))

    def drawn() -> FloatArray:
        return random.normal(size=(_TRIALS, *shape))

    def cost(point: FloatArray) -> tuple[float, FloatArray]:
        here, *near = merits(point + _DIFFERENCE * np.eye(len(point) + 1, len(point), -1))
        return -here, (here - np.array(near)) / _DIFFERENCE

    if not shape[0]:
        return np.zeros((1, *shape))
    best = drawn()
    for _ in range(_GENERATIONS):
        best = best[np.argsort(-merits(best))[:_KEPT]]
        is_new = random.random((_TRIALS, shape[0], 1, 1)) < 1.5 / shape[0]
        best = np.concatenate([best, np.where(is_new, drawn(), np.resize(best, (_TRIALS, *shape)))])
    best = best[np.argsort(-merits(best))]
    # With three bands a stage has two choices, and nothing between them.
    for point in best[: _CLIMBS * (bands > 3)]:
        options = {"maxfun": _CLIMB_STEPS}
        point.flat = minimize(cost, point.ravel(), jac=True, method="L-BFGS-B", options=options).x
    return best[np.argsort(-merits(best))]


def _other_filters(lowpass: FloatArray, leanings: FloatArray) -> FloatArray:
    """A completion for each row of `leanings`, which holds a matrix for each stage.

    Where a stage is free, it delays the directions in which its matrix is positive.
    """
    count, stages, bands, _ = leanings.shape
    padding = -len(lowpass) % bands
    blocks = np.tile(np.pad(lowpass, (0, padding)).reshape(-1, bands), (count, 1, 1))
    # The outermost stage must not delay a tap past the end.
    inside = np.arange(bands) < bands - padding
    projections = []
    for leaning in np.swapaxes(leanings, 0, 1):
        delayed = _projection(blocks[:, 0] * inside, blocks[:, -1], leaning, np.diag(~inside))
        blocks = blocks[:, :-1] + (blocks[:, 1:] - blocks[:, :-1]) @ delayed
        projections.append(delayed)
        inside = np.ones(bands, bool)
    rows = np.linalg.svd(blocks)[2][:, 1:]
    filters = np.zeros((count, stages + 1, bands - 1, bands))
    filters[:, 0] = rows
    for delayed in reversed(projections):
        moved = filters[:, :-1] @ delayed[:, None]
        filters[:, :-1] -= moved
        filters[:, 1:] += moved
    return np.swapaxes(filters, 1, 2).reshape(count, bands - 1, -1)[..., : len(lowpass)]


def _projection(
    first: FloatArray, last: FloatArray, leaning: FloatArray, outside: FloatArray
) -> FloatArray:
    """One that keeps `last` and drops `first` and what `outside` projects on."""
    # Rounding has spoilt the shorter block's direction more, so that one gives way.
    sizes = [np.sum(block**2, axis=-1)[:, None, None] for block in (first, last)]
    is_last = sizes[1] > sizes[0]
    longer, shorter = (np.where(is_last[:, 0], a, b) for a, b in ((last, first), (first, last)))
    along = _onto(longer)
    for _ in range(2):
        shorter = shorter - (along @ shorter[..., None])[..., 0]
    across = _onto(shorter)
    free = np.eye(len(outside)) - outside - along - across
    leaning = free @ (leaning + np.swapaxes(leaning, 1, 2)) @ free
    leaning /= np.maximum(np.abs(leaning).max(axis=(1, 2), keepdims=True), 1)
    values, vectors = np.linalg.eigh(
        leaning + np.where(is_last, 1, -1) * (along - across) - outside
    )
    return np.asarray((vectors * (values > 0)[:, None]) @ np.swapaxes(vectors, 1, 2))


def _onto(vectors: FloatArray) -> FloatArray:
    """The projection on each vector, or on nothing if it is as good as zero."""
    norms = np.linalg.norm(vectors, axis=-1, keepdims=True)
    units = vectors / np.where(norms > _NEGLIGIBLE, norms, np.inf)
    return np.asarray(units[:, :, None] * units[:, None])


def _mean_frequencies(filters: FloatArray) -> FloatArray:
    """``(1/π) ∫ ω Re(F F*) dω`` over [0, π], whose diagonal is each filter's mean frequency."""
    lags = np.arange(1, filters.shape[-1])
    weights = toeplitz([np.pi / 2, *(-2 / np.pi * (lags % 2) / lags**2)])
    return np.asarray(filters @ weights @ np.swapaxes(filters, -1, -2))
