"""A designed filter bank, with the figures that it was judged by."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from symbwt import export
from symbwt.banks.bank import FilterBank, orthogonal_bank
from symbwt.banks.bwt import bwt_matrix
from symbwt.banks.conventions import Matching
from symbwt.banks.lattice import alpha_of, highpass
from symbwt.certify.proof import Proof
from symbwt.core.arrays import FloatArray
from symbwt.core.paths import PathLike
from symbwt.design.claim import design_proof

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class HeldOut:
    """How the same design fares on data that it has not seen.

    Attributes
    ----------
    part : str
        Which data was held out.
    gain : float
        The gain on that part of a bank designed on the rest.
    stock, stock_gain : str, float
        The stock wavelet that is best on that part, and its gain there.

    Under the objective "sparsity" both gains are linear SNRs, and the stock wavelet is the one
    that is best on the rest.
    """

    part: str
    gain: float
    stock: str
    stock_gain: float


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Design:
    """An orthogonal filter bank, as `design` returns it and `load` reads it back.

    Attributes
    ----------
    lowpass, angles : ndarray
        The analysis low-pass taps, and the free lattice angles in [0, π) that give them.
    gain, block_gain : float
        The subband gain, and the gain of `matrix` on blocks. Both are linear.
    error : float
        The sum of squared differences between `matrix` and `target`.
    target : ndarray
        The KLT of the data.
    matching : Matching
        What the matching came to for this bank.
    variances : dict
        By axis, the band variances behind `gain`, in tree order.
    proved, reason : bool, str
        Whether it is proved that no bank of this length with these vanishing moments does better,
        and a sentence on what was done. `proof` states the claim in full.
    held_out : HeldOut or None
        None for a model, for ``method="invert"``, and for too little data.
    source : str
        What the bank was designed for.
    size, method, axis, tree, boundary, objective, moments
        The arguments of `design`.
    bound : float or None
        What no such bank can beat: an upper bound on the linear gain that was maximised or, for
        ``method="invert"``, a lower bound on `error`. Short designs that are proved without asking
        leave it out, so that every release opens their files; ``proof.bound`` has it always.
    keep : float or None
        The share of the coefficients that the objective "sparsity" keeps; None for the others.
    """

    lowpass: FloatArray
    angles: FloatArray
    gain: float
    block_gain: float
    error: float
    size: int
    method: str
    axis: str
    tree: str
    boundary: str
    objective: str
    moments: int
    matching: Matching
    proved: bool
    reason: str
    held_out: HeldOut | None
    source: str
    variances: dict[str, FloatArray]
    target: FloatArray
    bound: float | None = None
    keep: float | None = None

    @property
    def bank(self) -> FilterBank:
        return orthogonal_bank(self.lowpass, "a design")

    @cached_property
    def proof(self) -> Proof:
        """What is proved of the linear gain that was maximised, or of the least `error`."""
        return design_proof(self)

    @property
    def goal(self) -> str:
        """What the bank was designed for, in words."""
        if self.keep is not None:
            return f"highest SNR from {100 * self.keep:g} % of the coefficients"
        return f"largest {self.objective} gain" if self.method == "gain" else "nearest to the KLT"

    @property
    def taps(self) -> int:
        return len(self.lowpass)

    @property
    def highpass(self) -> FloatArray:
        """The alternating flip g[k] = (-1)^k h[L-1-k]."""
        return highpass(self.lowpass)

    @property
    def alpha(self) -> float | None:
        """The parameter α = π - 2θ₁ of four taps, in [0, 2π); None for other lengths."""
        return alpha_of(self.angles) if self.taps == 4 else None

    @property
    def matrix(self) -> FloatArray:
        """The matched BWT matrix, to be used on blocks as the DCT is."""
        return self.matching.apply(bwt_matrix(self.lowpass, self.size))

    def to_pywt(self, name: str = "symbwt") -> Any:
        """The bank as an orthogonal `pywt.Wavelet`, whose ``dec_lo`` is `lowpass`."""
        return self.bank.to_pywt(name)

    def save(self, path: PathLike) -> None:
        """Write the design as JSON, which `load` reads back exactly."""
        export.save_design(self, path)

    def export(
        self, folder: PathLike, data: Any = None, *, figures: bool = True, pdf: bool = False
    ) -> list[Path]:
        """Write what ``symbwt design --out`` writes, and return the paths.

        Given the `data` of the design, the report and the figures also show the stock wavelets and
        the gain over the angles. ``figures=False`` leaves both out; `pdf` compiles the report.
        """
        return export.export_design(self, folder, data, figures, pdf)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the frequency responses beside Daubechies', on `ax` or new axes; return those."""
        return self.bank.plot(ax)

    def _repr_markdown_(self) -> str:
        return export.design_markdown(self)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Design) and export.design_record(self) == export.design_record(
            other
        )

    def __hash__(self) -> int:
        return hash((*self.lowpass.tolist(), self.size))

    def __repr__(self) -> str:
        return (
            f"<Design: {self.taps} taps, size {self.size}, method {self.method}, "
            f"gain {self.gain:.4f}, block gain {self.block_gain:.4f}, error {self.error:.4f}>"
        )
