"""The KLT and the coding gain of a user's data, for a bank that they already have."""

from typing import Any, get_args

import numpy as np

from symbwt.banks.bank import as_bank, as_lowpass, has_one_lowpass
from symbwt.banks.gain import FLOOR_WARNING, faint_bands, gain_of
from symbwt.banks.lattice import warn_unless_orthogonal
from symbwt.banks.tree import Boundary, Tree, TreeKind
from symbwt.core.arrays import FloatArray
from symbwt.core.checks import check_choice, check_size
from symbwt.core.errors import SymbwtError, warn
from symbwt.data.klt import TIE_WARNING, klt_matrix
from symbwt.data.lines import Axis, Frame, framed_lines
from symbwt.data.models import Model, check_span
from symbwt.data.readers.sources import recordings
from symbwt.data.statistics.line_moments import block_sums
from symbwt.data.statistics.measured import measured_variances, model_variances
from symbwt.data.statistics.moments import WindowSums
from symbwt.data.statistics.second_moments import stationary_windows
from symbwt.data.weighted_gain import weighted_gain


def klt(data: Any, size: int, axis: Axis = "rows") -> FloatArray:
    """The Karhunen-Loève transform of the data's blocks of `size` samples, one vector a row.

    The rows are the eigenvectors of the blocks' second moments, mean not removed, by falling
    eigenvalue. The first entry of each that is not zero is positive. With ``axis="both"`` the
    moments along rows and along columns are averaged.

    >>> from symbwt import AR1
    >>> klt(AR1(0.95), 2).round(4)
    array([[ 0.7071,  0.7071],
           [ 0.7071, -0.7071]])

    Where eigenvalues tie the KLT is not unique. The tied rows then follow the DCT, with a warning.
    """
    check_size(size)
    check_choice("axis", axis, get_args(Axis))
    frame = Frame()
    blocks: dict[str, WindowSums] = {}
    if isinstance(data, Model):
        blocks[axis] = stationary_windows(data.autocorrelation(size))
    else:
        for lines in framed_lines(recordings(data), axis, size):
            frame = lines.frame
            earlier = blocks.get(lines.axis, WindowSums.empty(size))
            blocks[lines.axis] = earlier + block_sums(lines, size)
    varies = any(sums.mean.any() or sums.scatter.any() for sums in blocks.values())
    if not frame.offset and not varies:
        raise SymbwtError("the data is all zeros, so it has no KLT; give data that varies")
    matrix, tied = klt_matrix(list(blocks.values()), frame.offset / frame.scale)
    if tied:
        warn(TIE_WARNING)
    return matrix


def band_variances(
    data: Any,
    lowpass: Any,
    size: int,
    axis: Axis = "both",
    boundary: Boundary = "symmetric",
    tree: TreeKind = "full",
) -> dict[str, FloatArray]:
    """By axis, the variances behind `coding_gain`, in tree order. A signal has the first axis."""
    taps = as_lowpass(lowpass, "coding_gain")
    shape = Tree.checked(size, len(taps), tree, boundary)
    check_choice("axis", axis, get_args(Axis))
    if not isinstance(data, Model):
        return measured_variances(
            framed_lines(recordings(data), axis, max(size, len(taps))), taps, shape
        )
    check_span(shape.span)
    return {"rows": model_variances(data, taps, shape)}


def coding_gain(
    data: Any,
    lowpass: Any,
    size: int,
    axis: Axis = "both",
    boundary: Boundary = "symmetric",
    tree: TreeKind = "full",
) -> float:
    """The subband gain, linear: the arithmetic over the geometric mean of the band variances.

    Each line goes through `pywt.dwt` with ``dec_lo = lowpass`` at every stage of the tree.
    `lowpass` is a sequence of taps, or anything that `FilterBank.of` takes. The name of an
    orthogonal stock wavelet stands for its ``rec_lo``. The other arguments are those of `design`.

    >>> from symbwt import AR1
    >>> round(coding_gain(AR1(0.95), "db4", 8), 3)
    8.743

    With M bands, `size` is a power of M. In a biorthogonal bank each variance is weighted by the
    squared norm of its synthesis filter, and the data's own variance stands for their arithmetic
    mean. Bare taps that are not orthogonal get a warning. A band without variance would make the
    gain infinite, so it is capped, with a warning.
    """
    bank = as_bank(lowpass)
    if bank.bands > 2 or not has_one_lowpass(bank):
        shape = Tree.checked(2, 2, tree, boundary)
        check_choice("axis", axis, get_args(Axis))
        return weighted_gain(data, bank, size, axis, shape.boundary, shape.kind == "full")
    variances = np.array(list(band_variances(data, lowpass, size, axis, boundary, tree).values()))
    rates = Tree.checked(size, 2, tree, boundary).rates
    if not variances.any(axis=1).all():
        raise SymbwtError(
            "no band has any variance, so no gain is defined; give data that is not constant "
            "and a filter that is not zero"
        )
    warn_unless_orthogonal(bank.analysis[0], "this is no coding gain, and may exceed the best")
    if faint_bands(variances, rates):
        warn(FLOOR_WARNING)
    return gain_of(variances, rates)
