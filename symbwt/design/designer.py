"""`design`: from data and options to a filter bank with its figures."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from symbwt.banks.bwt import bwt_matrix
from symbwt.banks.conventions import Matching
from symbwt.banks.gain import FLOOR_WARNING, faint_bands, gain_of
from symbwt.banks.lattice import lattice_filter
from symbwt.banks.matching import MatchingRule, find_matching
from symbwt.banks.tree import Boundary, TreeKind
from symbwt.core.arrays import FloatArray
from symbwt.core.errors import warn
from symbwt.core.progress import task
from symbwt.data.lines import Axis
from symbwt.design.gain.best import best_gain_bank
from symbwt.design.inverted import inverted_bank
from symbwt.design.request import Choice, Method, Objective, Pick, Request, design_tree
from symbwt.design.result import Design
from symbwt.design.sparse.wavelet import sparsest_bank
from symbwt.design.survey import Survey, survey


def design(
    data: Any,
    size: int = 8,
    method: Method = "gain",
    axis: Axis = "both",
    taps: int | None = None,
    moments: int = 1,
    matching: MatchingRule | Matching = "fixed",
    *,
    tree: TreeKind = "full",
    boundary: Boundary = "symmetric",
    objective: Objective = "subband",
    pick: Pick = "error",
    certify: bool = False,
    keep: float | None = None,
) -> Design:
    """Design an orthogonal two-channel filter bank for some data.

    Parameters
    ----------
    data
        An array (1-D: a signal; 2-D: an image), a path to a file or a folder, a list of these,
        or a model (`AR1`, `Autocorrelation`). Several inputs give one bank.
    size
        The block size, a power of two up to 64. The tree has log2(size) stages.
    method
        "gain" seeks the largest coding gain, "invert" the BWT matrix nearest to the KLT.
    axis
        Filter an image along its "rows", its "columns", or "both" with one bank. The gain of
        both is the geometric mean of the two.
    taps
        The filter length: even, from 2 to 32, or for "invert" to twice the size. The default is
        `size`, as far as that goes.
    moments
        The least number of vanishing moments, up to half the taps.
    matching
        How the BWT matrix is ordered for the error and the block gain.
    tree
        "full" splits every band, "dyadic" only the lowest and weights each band by its rate.
    boundary
        "symmetric" or "periodic": PyWavelets' modes "symmetric" and "periodization".
        "interior" counts only the coefficients that touch neither end.
    objective
        What the method "gain" maximises: the "subband" or the "block" gain, or with "sparsity"
        the SNR when only the largest coefficients are kept.
    pick
        Which minimum the method "invert" takes: that of least "error" or of largest "gain".
    certify
        Prove that no bank of this length with these vanishing moments gains 1e-4 dB more, with all
        rounding bounded, and return a better bank if the proof meets one. It goes up to size 8 and
        8 taps, and takes seconds.
        Where it gives up, ``bound`` and ``reason`` give the gap that is left. The method "invert"
        proves what it can in any case.
    keep
        For "sparsity", the share of the coefficients that is kept. The default is 0.1.

    Examples
    --------
    >>> from symbwt import AR1
    >>> bank = design(AR1(0.95), size=4)
    >>> bank.lowpass.round(4), bank.proved  # db2
    (array([ 0.483 ,  0.8365,  0.2241, -0.1294]), True)
    >>> round(design(AR1(0.95), size=4, method="invert").alpha, 6)
    1.184426

    Notes
    -----
    Unless ``proved`` is true, the result is the best that a deterministic search found. It has
    fewer taps than asked for, with a warning, where a shorter bank has the larger gain.
    """
    shape = design_tree(size, taps, tree, boundary, method)
    request = Request(
        shape, method, moments, matching, objective, pick, prove_gain=certify, keep=keep
    )
    return design_from(survey(data, request.tree, axis, request.holds_out), request)


def design_from(found: Survey, request: Request) -> Design:
    """The design for data that has been surveyed, which several designs can share."""
    best_bank = sparsest_bank if request.objective == "sparsity" else best_gain_bank
    with task("Designing"):
        choice = (best_bank if request.method == "gain" else inverted_bank)(found, request)
    return judged_design(found, request, choice)


def judged_design(found: Survey, request: Request, choice: Choice) -> Design:
    """A bank with its figures on the surveyed data."""
    lowpass = lattice_filter(choice.angles)
    figures = judge(found, lowpass, choice.matching or request.matching)
    if figures.capped:
        warn(f"{found.source}: {FLOOR_WARNING}")
    return Design(
        lowpass=lowpass,
        angles=choice.angles,
        gain=figures.gain,
        block_gain=gain_of(figures.block_variances),
        error=figures.error,
        size=request.tree.size,
        method=request.method,
        axis=found.axis,
        tree=request.tree.kind,
        boundary=request.tree.boundary,
        objective=request.objective,
        moments=int(request.moments),
        matching=figures.matching,
        proved=choice.proved,
        reason=choice.reason,
        held_out=choice.held_out,
        source=found.source,
        variances=dict(zip(found.statistics.axes, figures.variances, strict=True)),
        target=found.klt[0],
        bound=choice.bound,
        keep=request.keep,
    )


@dataclass(frozen=True, eq=False)
class Figures:
    """How one bank does on surveyed data. `capped`: a band without variance limits a gain."""

    gain: float
    error: float
    matching: Matching
    variances: FloatArray
    block_variances: FloatArray
    capped: bool


def judge(found: Survey, lowpass: FloatArray, matching: str | Matching) -> Figures:
    tree, target = found.statistics.tree, found.klt[0]
    matrix = bwt_matrix(lowpass, tree.size)
    matching = find_matching(matrix, matching, target)
    matrix = matching.apply(matrix)
    variances, on_blocks = found.variances(lowpass), found.statistics.block_variances(matrix)
    return Figures(
        gain_of(variances, tree.rates),
        float(np.sum((matrix - target) ** 2)),
        matching,
        variances,
        on_blocks,
        bool(faint_bands(variances, tree.rates) or faint_bands(on_blocks)),
    )
