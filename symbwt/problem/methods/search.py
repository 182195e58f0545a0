"""Any other problem: descents in the lattice angles from many starts, with nothing proved."""

import numpy as np

from symbwt.banks.factors import spectral_factors
from symbwt.banks.lattice import lattice_filter, lattice_jacobian, nearest_angles, wrap
from symbwt.banks.stock import stock_lowpass
from symbwt.core.arrays import FloatArray
from symbwt.core.errors import SymbwtError
from symbwt.core.optional import flint
from symbwt.core.progress import tracked
from symbwt.optimise.local import Ascents, unconstrained, zero_set
from symbwt.optimise.straight_line import Gate, Layers
from symbwt.problem.expansion import lattice_balls
from symbwt.problem.findings import Candidate, Findings, Instance

# Starts times the cost of one evaluation, which comes to a few seconds in all.
_WORK = 1.5e6
_STARTS = (12, 256)
_STOCK_STARTS = 8
# Steps, and the share of the runs that goes on after them.
_ROUNDS = ((30, 1 / 3), (60, 1 / 8), (300, 1 / 8))
_LISTED = 16
_SAME_FILTER = 1e-4
_SAME_VALUE = 1e-12


def by_search(instance: Instance) -> Findings:
    circuit, random = instance.circuit, np.random.default_rng(0)
    taps, constraints = len(circuit.taps), len(circuit.outputs) - 1
    numbers = {leaf: float(instance.constant(leaf)) for leaf in circuit.constants}
    nodes = [n if isinstance(n, Gate) else numbers.get(n, 1.0) for n in circuit.nodes]
    layers = Layers(nodes, circuit.outputs)

    def in_angles(angles: FloatArray, outputs: slice) -> tuple[FloatArray, FloatArray]:
        values, slopes = layers(lattice_filter(angles), outputs)
        return values, slopes @ lattice_jacobian(angles)

    cost = (len(nodes) * (1 + constraints) + taps**3 / 16) * (4 if constraints else 1)
    count = int(np.clip(_WORK / cost, *_STARTS))
    starts = np.vstack([_stock_angles(taps), random.uniform(0, np.pi, (count, taps // 2 - 1))])
    # Each output is measured in its own typical slope.
    with np.errstate(all="ignore"):
        slopes = layers(lattice_filter(starts), slice(None))[1]
    if not np.isfinite(slopes).all():
        raise SymbwtError("this problem overflows the doubles of the search; scale it down")
    units = np.median(np.hypot.reduce(slopes @ lattice_jacobian(starts), 2, initial=0), axis=0)
    # One that no angle changes has a slope of rounding alone.
    sizes = np.median(np.hypot.reduce(slopes, 2), axis=0)
    units = np.where(units > 1e-12 * sizes, units, np.where(sizes > 0, sizes, 1))

    def height(angles: FloatArray) -> tuple[FloatArray, FloatArray]:
        values, slopes = in_angles(angles, slice(1))
        weight = -instance.statement.sign / units[0]
        return weight * values[:, 0], weight * slopes[:, 0]

    def misses(angles: FloatArray) -> tuple[FloatArray, FloatArray]:
        values, slopes = in_angles(angles, slice(1, None))
        return values / units[1:], slopes / units[1:, None]

    ascents = Ascents(height, zero_set(misses) if constraints else unconstrained, starts)
    for steps, share in tracked(_ROUNDS, "searching"):
        ascents.advance(steps, 1e-22).keep(max(int(share * count), 4))

    order = np.argsort(-ascents.values, kind="stable")[: max(count // 8, 4)]
    ends = wrap(ascents.points[order[np.isfinite(ascents.values[order])]])
    filters = lattice_filter(ends)
    is_repeat = np.tril(np.abs(filters[:, None] - filters).max(axis=2) < _SAME_FILTER, -1).any(
        axis=1
    )
    banks, bend = [], 1 if constraints < taps // 2 - 1 else None
    for angles in ends[~is_repeat][:_LISTED].tolist():
        balls = lattice_balls(angles)
        banks.append(Candidate(balls, instance.value_at(balls), bend, angles=angles))
    tie = flint.arb(_SAME_VALUE * units[0])
    remark = f"the points are the best ends of {len(starts)} descents"
    return Findings("search", banks, None, tie, tie, remarks=[remark])


def _stock_angles(taps: int) -> FloatArray:
    """Those of Daubechies' filters, which have every number of moments that can be asked for."""
    filters = spectral_factors(stock_lowpass(f"db{taps // 2}"), taps // 2, _STOCK_STARTS // 2)
    return np.array([nearest_angles(each)[0] for each in np.vstack([filters, filters[:, ::-1]])])
