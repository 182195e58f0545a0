"""The tree of unit vectors that a bank's BWT matrix depends on, and the score as their function.

On a signal of period N a filter acts only through its response at the frequencies 2πk/N. For an
orthogonal bank |H(ω)|² + |H(π - ω)|² = 2, so each such pair of responses is a unit vector of four
real entries, whatever the length. At π/2 the pair is one number, the vector u of two entries. Each
stage doubles the frequency, which leads from a vector to its parent, with u at the root. So the
score is a multilinear `Score`. The derivation "any_length" has the proofs.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import product

import numpy as np

from symbwt.banks.bwt import bwt_matrices
from symbwt.certify.subdivision.series import unit_phasors
from symbwt.core.arrays import ComplexArray, FloatArray, IntArray
from symbwt.core.rounding import ROUNDOFF, UPWARD
from symbwt.generated import any_length
from symbwt.optimise.multilinear import Score, Vectors, normalised


@dataclass(frozen=True)
class VectorTree:
    """The vectors of one size. The length matters only modulo the size."""

    size: int
    taps: int

    @cached_property
    def levels(self) -> list[IntArray]:
        """By level, the number k of each vector, which holds the response at 2πk/size."""
        levels = [np.array([self.size >> shift]) for shift in (2, 3) if self.size >> shift]
        while levels and levels[-1][0] > 1:
            halves = levels[-1] // 2
            levels.append(np.column_stack([halves, self.size // 4 - halves]).ravel())
        return levels

    @property
    def freedom(self) -> int:
        """How many real parameters the vectors have."""
        return max(3 * self.size // 4 - 2, 0)

    def of_filters(self, lowpass: FloatArray) -> Vectors:
        """The vectors of some orthogonal filters, one a row."""
        spectrum = np.fft.fft(lowpass @ self.folding(lowpass.shape[-1]))
        return [
            normalised(
                np.einsum(
                    "nfd,bnf->bnd",
                    _responses(self)[depth][:, 0, :2].conj(),
                    spectrum[:, np.column_stack([k, self.size // 2 - k])],
                ).real
            )
            for depth, k in enumerate(self.levels)
        ]

    def folding(self, taps: int) -> FloatArray:
        """The matrix that takes a row of taps to their periodic sum."""
        return np.eye(self.size)[np.arange(taps) % self.size]

    def periodic_sums(self, vectors: Vectors) -> FloatArray:
        """The filters of period `size` that have these vectors."""
        spectrum = np.zeros((len(vectors[0]) if vectors else 1, self.size // 2 + 1), complex)
        spectrum[:, 0] = np.sqrt(2)
        for k, rule, level in zip(self.levels, _responses(self), vectors, strict=True):
            places = np.column_stack([k, self.size // 2 - k])
            spectrum[:, places] = np.einsum("nfd,bnd->bnf", rule[:, 0, :2], level)
        return np.fft.irfft(spectrum)

    def matrices(self, vectors: Vectors) -> FloatArray:
        """The BWT matrices of all banks of this length that have these vectors."""
        padding = ((0, 0), (0, self.taps % self.size))
        return bwt_matrices(np.pad(self.periodic_sums(vectors), padding), self.size)

    def random(self, count: int, generator: np.random.Generator) -> Vectors:
        return [
            normalised(generator.normal(size=(count, len(k), 4 if depth else 2)))
            for depth, k in enumerate(self.levels)
        ]

    def rearranged(self, vectors: Vectors) -> Vectors:
        """The banks whose matrices have the rows of these, in another order and with other signs.

        At the frequencies of any one level, (H, G) may become (G, -H), and so on round.
        """
        turned = []
        for rule, level in zip(_responses(self), vectors, strict=True):
            low, high = rule[:, 0], rule[:, 1]
            quarter = normalised(np.einsum("nfd,nfe,bne->bnd", low.conj(), high, level).real)
            turned.append((level, quarter, -level, -quarter))
        return [np.concatenate(level) for level in zip(*product(*turned), strict=True)]

    def score(self, targets: FloatArray) -> Score:
        """The score ⟨target, B⟩ for each of a stack of targets, in B's own order."""
        spectra = targets @ _fourier_matrix(self.size)
        ends = spectra[:, 0, 0].real + spectra[:, self.size // 2, self.size // 2].real
        terms = _terms(self, spectra, _responses(self))
        return Score(ends * np.sqrt(self.size), [term.real for term in terms])

    def rounding(self, target: FloatArray) -> float:
        """A bound on how far the `score` of one target is from the exact one, at unit vectors.

        Each entry of a term is a sum of products, so its error is within a multiple of the same
        sum over absolute values. In roundoffs: 70 for each phasor with its product and sum, and
        two for each term of the Fourier sum.
        """
        sizes = np.abs(target).sum(axis=1)[None, :, None] * np.ones(self.size) / self.size
        terms = _terms(self, sizes, [np.abs(rule) for rule in _responses(self)])
        total = sum(np.linalg.norm(term, axis=-1).sum() for term in terms)
        total += sizes[0, :: self.size // 2, 0].sum() * np.sqrt(self.size)
        return float(ROUNDOFF * (70 * (len(terms) + 2) + 2 * self.size) * total * UPWARD + 1e-290)


@lru_cache(8)
def _fourier_matrix(size: int) -> ComplexArray:
    """The discrete Fourier transform, over the size."""
    steps = np.arange(size)
    return unit_phasors(-np.outer(steps, steps) % size / size) / size


@lru_cache(8)
def _responses(tree: VectorTree) -> list[ComplexArray]:
    """By level: [vector, H or G, frequency, entry], at the frequencies ω, π - ω, -ω and π + ω."""
    rules = []
    for depth, k in enumerate(tree.levels):
        turns = unit_phasors(k * (tree.taps - 1) % tree.size / tree.size)
        lags = np.column_stack([turns.real, turns.imag])[:, None]
        # π/2 is its own mirror image, so u stands for the vector (u, u)/√2.
        basis = np.eye(4) if depth else np.tile(np.eye(2), 2) / np.sqrt(2)
        real, imaginary = any_length.responses(basis, lags)
        rule = np.moveaxis(real + 1j * imaginary, 1, -1)
        rules.append(np.concatenate([rule, rule.conj()], axis=2))
    return rules


def _terms(tree: VectorTree, spectra: np.ndarray, rules: list[np.ndarray]) -> list[np.ndarray]:
    """Contract the rows' spectra with the responses at each stage, the last stage first."""
    size, terms = tree.size, []
    at = np.zeros((size, 2, 4), rules[0].dtype if rules else float)
    for depth, (k, rule) in enumerate(zip(tree.levels, rules, strict=True)):
        frequencies = np.column_stack([k, size // 2 - k, size - k, size // 2 + k])
        at[frequencies, :, : rule.shape[-1]] = rule.swapaxes(1, 2)
        frequencies = frequencies if depth else frequencies[:, ::2]
        # Only the rows that go high at π, and low at 0 from then on, have these frequencies.
        rows = spectra.reshape(len(spectra), 2 ** (depth + 1), 2, -1, size)[:, :, 1, 0]
        term = np.moveaxis(rows[..., frequencies], 1, -1)[..., None] * np.sqrt(size >> depth + 1)
        for level in range(depth + 1):
            factors = at[(frequencies << depth - level) % size, :, : 4 if level else 2]
            term = term.reshape(*term.shape[:3], -1, 2, term.shape[-1]).mT @ factors[:, :, None]
            term = term.reshape(*term.shape[:4], -1)
        terms.append(term.sum(axis=(2, 3)))
    return terms
