"""Steepest descent with a fixed step: the iterative methods of the thesis behind BWT inversion."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from symbwt import export
from symbwt.banks.bank import FilterBank, as_lowpass, is_bank, orthogonal_bank
from symbwt.banks.bwt import KERNELS, bwt_matrices, bwt_pullback
from symbwt.banks.conventions import Matching, definite_matching, identity_matching
from symbwt.banks.lattice import alpha_of, lattice_angles, wrap
from symbwt.core.arrays import FloatArray, finite_array
from symbwt.core.checks import check_choice, check_count, check_positive, check_taps
from symbwt.core.errors import SymbwtError, warn
from symbwt.design.inversion.all_points import in_fixed_order
from symbwt.design.inversion.targets import as_target
from symbwt.generated import bwt4

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Over = Literal["angles", "alpha", "taps"]
Status = Literal["converged", "stalled", "diverged", "unfinished"]

# A run ends after this many errors in a row that set no new low.
_PATIENCE = 100
_NEW_LOW = 1 - 1e-13
# A last move shorter than this is rest; a longer one, with no new low, is a jump to and fro.
_AT_REST = 1e-5


@dataclass(frozen=True, eq=False)
class Descent:
    """One run of `steepest_descent`.

    Attributes
    ----------
    status : str
        "converged": the error fell below the tolerance. "stalled": the run came to rest above it,
        as it must where no bank matches the target. "diverged": the steps overshoot, and the error
        no longer falls. "unfinished": the iterations ran out first.
    reason : str
        The same in a sentence, with the numbers.
    step : float
    errors : ndarray
        The error at the start and after each update.
    lowpass : ndarray
        The last taps. After a descent over the taps they need not be orthogonal.
    angles : ndarray or None
        The last lattice angles, in [0, π); None after a descent over the taps.
    """

    status: Status
    reason: str
    step: float
    errors: FloatArray = field(repr=False)
    lowpass: FloatArray
    angles: FloatArray | None

    @property
    def bank(self) -> FilterBank:
        return orthogonal_bank(self.lowpass, "a descent's last taps")

    @property
    def iterations(self) -> int:
        """How often the error was evaluated, which is the updates plus one."""
        return len(self.errors)

    def plot(self, axes: "Axes | None" = None, *, ax: "Axes | None" = None, **style: Any) -> "Axes":
        """Draw the errors on `ax` or `axes`, by default pyplot's current ones; return those."""
        if (axes := axes or ax) is None:
            from matplotlib import pyplot

            axes = pyplot.gca()
        label = f"{self.step:g}" + f", {self.status}" * (self.status != "converged")
        axes.semilogy(np.arange(1, self.iterations + 1), self.errors, **{"label": label} | style)
        axes.set(xlabel="iteration", ylabel="error")
        axes.legend(title="step")
        return axes

    def _repr_markdown_(self) -> str:
        cells = {
            "iterations": str(self.iterations),
            "first error": f"{self.errors[0]:.6g}",
            "last error": f"{self.errors[-1]:.6g}",
            "last low-pass taps": ", ".join(f"{tap:z.6f}" for tap in self.lowpass),
        }
        table = export.markdown_table([*cells], [[*cells.values()]], "rrrl")
        return f"**Steepest descent** with step {self.step:g} {self.reason}.\n\n{table}"


def steepest_descent(
    target: Any,
    step: float,
    over: Over = "angles",
    *,
    start: Any = None,
    matching: str | Matching | None = None,
    size: int | None = None,
    tolerance: float = 1e-6,
    max_iterations: int = 10_000,
) -> Descent:
    """Move against the error's gradient, by `step` times it, until the error is below `tolerance`.

    This is for study and comparison. It is local, and `stationary_points` finds the global
    minimum faster. A run that does not converge comes with a warning.

    Parameters
    ----------
    target, matching, size
        As for `stationary_points`, but the matching may not be "sequency" or "best".
    over
        "angles": the free lattice angles, at size 4 or 8. "alpha": α = π - 2θ₁, at size 4.
        "taps": the raw taps, scaled back to unit norm after each update, at any size.
    start
        The first angles, α or taps; or an orthogonal bank, as `FilterBank.of` takes it.
        The default is zeros, or as many equal taps as the size.

    Examples
    --------
    >>> from symbwt import bwt_matrix
    >>> run = steepest_descent(bwt_matrix("db2", 4), 0.2, "alpha")
    >>> run.status, run.iterations, run.lowpass.round(3)
    ('converged', 6, array([ 0.483,  0.837,  0.224, -0.129]))
    """
    check_choice("over", over, get_args(Over))
    check_positive("step", step)
    check_positive("tolerance", tolerance)
    check_count("max_iterations", max_iterations)
    aim = as_target(target, size)
    if matching is None:
        matching = "fixed" if aim.is_named else "none"
    unmatched = definite_matching(matching, len(aim.matrix)).undo(aim.matrix)
    if is_bank(start):
        start = _position_of(start, over, len(unmatched))
    (run,) = descend(unmatched, [float(step)], over, tolerance, max_iterations, start)
    if run.status != "converged":
        warn(f"the descent {run.reason}")
    return run


def _position_of(bank: Any, over: Over, size: int) -> FloatArray:
    lowpass = as_lowpass(bank, "a descent")
    if over == "taps":
        return lowpass
    if len(lowpass) != size:
        raise SymbwtError(
            f"a descent over {over} at size {size} starts from a bank of {size} taps, not of "
            f"{len(lowpass)}; over='taps' takes any length"
        )
    angles = lattice_angles(lowpass)
    return np.array([alpha_of(angles)]) if over == "alpha" and size == 4 else angles


@dataclass(frozen=True)
class _Space:
    """What a descent moves in. The functions take one point a row."""

    start: FloatArray
    evaluate: Callable[[FloatArray], tuple[FloatArray, FloatArray]]
    retract: Callable[[FloatArray], FloatArray]
    bank: Callable[[FloatArray], tuple[FloatArray, FloatArray | None]]


def descend(
    target: FloatArray,
    steps: Sequence[float],
    over: Over,
    tolerance: float,
    max_iterations: int = 10_000,
    start: ArrayLike | None = None,
) -> list[Descent]:
    """One run for each step, side by side, towards a target in B's own order."""
    given = None if start is None else np.atleast_1d(finite_array(start, "start"))
    space = _tap_space(target, given) if over == "taps" else _angle_space(target, given, over)
    points, moves = np.tile(space.start, (len(steps), 1)), np.zeros((len(steps), len(space.start)))
    least, idle = np.full(len(steps), np.inf), np.zeros(len(steps), dtype=np.intp)
    histories: list[list[float]] = [[] for _ in steps]
    runs: dict[int, Descent] = {}
    while running := [k for k in range(len(steps)) if k not in runs]:
        with np.errstate(all="ignore"):
            errors, slopes = space.evaluate(points[running])
            following = space.retract(points[running] - np.array(steps)[running, None] * slopes)
        for k, error, point in zip(running, errors.tolist(), following, strict=True):
            histories[k].append(error)
            idle[k] = 0 if error < least[k] * _NEW_LOW else idle[k] + 1
            least[k], move = min(least[k], error), point - points[k]
            status: Status | None = None
            if error < tolerance:
                status = "converged"
            elif idle[k] >= _PATIENCE or not np.all(np.abs(point) < 1e100):
                status = "stalled" if np.abs(move).max() < _AT_REST else "diverged"
            elif len(histories[k]) == max_iterations:
                status = "unfinished"
            if status:
                reason = _reason(status, histories[k], move, moves[k])
                errors_so_far = np.array(histories[k])
                runs[k] = Descent(status, reason, steps[k], errors_so_far, *space.bank(points[k]))
            else:
                points[k], moves[k] = point, move
    return [runs[k] for k in range(len(steps))]


def _reason(status: Status, errors: list[float], move: FloatArray, previous: FloatArray) -> str:
    where = f"at error {errors[-1]:.6g} after {len(errors)} iterations"
    if status == "unfinished":
        remedy = "each step overshoots; use a smaller one" if move @ previous < 0 else "allow more"
        return f"is unfinished {where}: {remedy}"
    return {
        "converged": f"converged {where}",
        "stalled": f"stalled {where}: it has come to rest, and may not be at the least error",
        "diverged": f"diverged {where}: the steps overshoot; use a smaller step",
    }[status]


def _tap_space(target: FloatArray, start: FloatArray | None) -> _Space:
    size = len(target)
    start = np.ones(size) if start is None else start
    if start.ndim != 1 or not start.any():
        raise SymbwtError("start must be one sequence of taps, not all zero")
    check_taps(len(start))

    def evaluate(taps: FloatArray) -> tuple[FloatArray, FloatArray]:
        residuals = bwt_matrices(taps, size) - target
        return (residuals**2).sum(axis=(1, 2)), bwt_pullback(taps, 2 * residuals)[1]

    def retract(taps: FloatArray) -> FloatArray:
        return np.asarray(taps / np.linalg.norm(taps, axis=-1, keepdims=True))

    return _Space(retract(start / np.abs(start).max()), evaluate, retract, lambda h: (h, None))


def _angle_space(target: FloatArray, start: FloatArray | None, over: Over) -> _Space:
    size = len(target)
    if size not in ((4,) if over == "alpha" else KERNELS):
        sizes = "4" if over == "alpha" else "4 or 8"
        raise SymbwtError(f"a descent over {over} needs size {sizes}, not {size}; use over='taps'")
    start = np.zeros(size // 2 - 1) if start is None else start
    if start.shape != (size // 2 - 1,):
        raise SymbwtError(f"start must hold {size // 2 - 1} of the {over}, not shape {start.shape}")
    kernels = KERNELS[size]
    target = in_fixed_order(target, identity_matching(size))
    forms = kernels.linear_forms(target)
    angles_of = bwt4.angles_of if over == "alpha" else np.asarray
    # The angles are affine in what is moved, so the chain rule has one constant factor.
    factor = angles_of(np.ones_like(start)) - angles_of(np.zeros_like(start))

    def evaluate(points: FloatArray) -> tuple[FloatArray, FloatArray]:
        angles = angles_of(points)
        return kernels.error(target, angles), factor * kernels.gradient(forms, angles)

    def bank(point: FloatArray) -> tuple[FloatArray, FloatArray]:
        return kernels.lowpass(angles_of(point)), wrap(angles_of(point))

    return _Space(start, evaluate, np.asarray, bank)
