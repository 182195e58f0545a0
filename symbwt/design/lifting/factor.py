"""`lifting_scheme`: from any bank that reconstructs to its lifting steps.

The polyphase matrix of such a bank has a monomial determinant, so it is a product of triangular
matrices, the steps, and a scaling. Each step is undone by subtracting what it added, even if that
was rounded. Of the many factorisations, `euclid` seeks the shortest and `lattice` a stable one.
"""

import decimal
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, Literal, get_args

import numpy as np

from symbwt.banks.bank import ROUNDED, FilterBank, filters_of, is_self_dual, require_two_bands
from symbwt.banks.pairs import filters_in, reconstruction_error
from symbwt.core.arrays import FloatArray
from symbwt.core.checks import check_choice
from symbwt.core.errors import SymbwtError, warn
from symbwt.design.lifting import euclid, lattice, steps
from symbwt.design.lifting.mend import mended_pair
from symbwt.design.lifting.scheme import LiftingScheme
from symbwt.design.lifting.steps import STABLE_GROWTH, Ladder
from symbwt.generated import cdf

Form = Literal["short", "stable"]

# How far a bank may be from reconstructing: without a warning.
_EXACT = 1e-9
# The high-pass row of a longer orthogonal bank only gives mirror images of the low-pass row's.
_MOST_TAPS_FOR_BOTH_ROWS = 20
_CDF = {"53": ("5/3", cdf.five_three), "97": ("9/7", cdf.nine_seven)}


def lifting_scheme(wavelet: Any, form: Form | None = None) -> LiftingScheme:
    """Factor a two-channel bank with perfect reconstruction into lifting steps.

    Parameters
    ----------
    wavelet
        Anything that `FilterBank.of` takes.
    form
        "short" takes the fewest steps, by Euclid's algorithm. "stable" takes three shears for each
        rotation of an orthogonal bank, with no coefficient above 1; other banks have only the
        short form. The default is the shortest that is stable.

    Examples
    --------
    >>> lifting_scheme("5/3").steps
    (Step(kind='predict', start=0, coefficients=(-0.5, -0.5)),
     Step(kind='update', start=-1, coefficients=(0.25, 0.25)))
    >>> [len(lifting_scheme("db4", form).steps) for form in ("short", "stable")]
    [5, 9]

    Notes
    -----
    Taps that were rounded give the steps of a nearby bank that reconstructs, with a warning. The
    short form is the best that a search found among exponentially many.
    """
    if form is not None:
        check_choice("form", form, get_args(Form))
    if isinstance(wavelet, LiftingScheme) and form is None:
        return wavelet
    if isinstance(wavelet, str) and (scheme := cdf_scheme(wavelet)):
        return scheme
    scheme = factored(FilterBank.of(wavelet), form)
    is_taps = isinstance(wavelet, list | tuple | np.ndarray) or hasattr(wavelet, "free_symbols")
    return replace(scheme, _given=tuple(map(tuple, filters_in(wavelet)))) if is_taps else scheme


def cdf_scheme(name: str) -> LiftingScheme | None:
    """The derived 5/3 or 9/7 bank, if this names one. PyWavelets' 9/7 has only 12 digits."""
    key = re.sub(r"^cdf|[ /_-]", "", name.lower())
    if key not in _CDF:
        return None
    name, kernel = _CDF[key]
    values, scale = kernel(np.sqrt(2))
    ladder = steps.symmetric_ladder(values.tolist(), float(scale))
    return LiftingScheme(name, "short", *ladder, error=0.0)


def factored(bank: FilterBank, form: str | None = None) -> LiftingScheme:
    require_two_bands(bank, "lifting")
    name, filters = bank.name, filters_of(bank)
    distance = reconstruction_error(filters)
    if not distance <= ROUNDED:
        raise SymbwtError(
            f"{name}: does not reconstruct, since an impulse comes back {distance:.2g} off, and "
            "lifting steps always do; check the taps with `symbwt validate`"
        )
    noise = max(distance, 1e-15)
    allowed, ladders, angles = max(100 * noise, 1e-12), {}, None
    if is_self_dual(bank, 10 * noise):
        angles = lattice.rotation_angles(filters[0], noise)
        ladders["stable"] = lattice.lattice_ladder(angles, filters)
    if form != "stable" or not ladders:
        short = _shortest(filters, angles, noise, allowed)
        if short and (form or not ladders or steps.growth(short.steps) <= STABLE_GROWTH):
            ladders = {"short": short}
    if not ladders:
        raise SymbwtError(
            f"{name}: no lifting steps were found within {allowed:.0e} of these taps; "
            "give them with more digits"
        )
    ((found, ladder),) = ladders.items()
    if form == "stable" and (growth := steps.growth(ladder.steps)) > STABLE_GROWTH:
        warn(f"{name}: no stable steps were found; these amplify noise {growth:.3g} times")
    error = _error(ladder, filters)
    if max(distance, error) > _EXACT:
        warn(
            f"{name}: reconstructs only to {distance:.1e}; these steps are those of a bank that "
            f"does so exactly, whose taps differ by up to {error:.1e}"
        )
    return LiftingScheme(name, found, *ladder, error=error)


def _error(ladder: Ladder, filters: FloatArray) -> float:
    return steps.filter_distance(steps.band_filters(ladder), filters)


def _shortest(
    filters: FloatArray, angles: FloatArray | None, noise: float, allowed: float
) -> Ladder | None:
    taps = filters.shape[1]
    # Each division by an outer tap may cost a few digits.
    with decimal.localcontext(decimal.Context(prec=40 + 2 * taps)):
        if angles is None:
            pair = filters[::2]
            # Rounding leaves dust where a computed filter should have zeros.
            is_dust = np.abs(pair) < 1e-16 * np.abs(pair).max(axis=1, keepdims=True)
            dec_lo, rec_lo = mended_pair(np.where(is_dust, 0, pair))[0]
        else:
            dec_lo = lattice.precise_lowpass(angles)
            rec_lo = dec_lo[::-1]
        dec_hi = rec_lo * np.resize(np.array([-1, 1], dtype=object), taps)
        rows = [euclid.polyphase_row(dec_lo), euclid.polyphase_row(dec_hi)]
        orders = (
            [rows, rows[::-1]] if angles is None or taps <= _MOST_TAPS_FOR_BOTH_ROWS else [rows]
        )
        # Terms that cancel to the taps' own precision are zeros, unless that spoils the filters.
        cancelled = float(np.clip(100 * noise * (angles is None), 1e-10, 0.01))
        for slack in (cancelled, 1e-30):
            forms = [form for order in orders for form in euclid.forms(order, taps, slack)]
            for ladder in sorted(_ladders(forms, filters), key=_demerits):
                if _error(ladder, filters) <= allowed * max(1, np.abs(filters).max()):
                    return ladder
    return None


def _ladders(forms: list[list[steps.Step]], filters: FloatArray) -> Iterator[Ladder]:
    for form in dict.fromkeys(map(tuple, forms)):
        if all(abs(value) < 1e15 for step in form for value in step.coefficients):
            ladder = steps.with_outputs(form, filters)
            low, high = ladder.outputs
            if low.channel != high.channel and low.scale and high.scale:
                yield ladder


def _demerits(ladder: Ladder) -> tuple[Any, ...]:
    """Symmetric ends need the form that has them. Then come stability, cost and size."""
    sizes = [abs(value) for step in ladder.steps for value in step.coefficients]
    return (
        steps.symmetry_of(ladder) is None,
        round(max(steps.growth(ladder.steps), STABLE_GROWTH), 9),
        len(ladder.steps),
        steps.multiplications(ladder),
        round(max(sizes, default=0), 9),
        round(sum(sizes), 9),
        # Of equal forms, the usual one makes the detail first.
        [steps.target_of(step) != steps.channel_of(ladder.outputs[1]) for step in ladder.steps[:1]],
    )
