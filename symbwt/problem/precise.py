"""Refines a stationary point that is known in doubles to any number of digits."""

from dataclasses import replace

import numpy as np

from symbwt.core.optional import flint
from symbwt.problem.constants import Ball
from symbwt.problem.expansion import lattice_balls
from symbwt.problem.findings import Candidate, Instance

# Directions flatter than this, as along a family of equal banks, are left alone.
_FLAT = 1e-11
# A point that moves further than this has not been refined, but replaced.
_FARTHEST = 1e-4


def refined(instance: Instance, bank: Candidate) -> Candidate | None:
    """Newton's method on Lagrange's equations, or None where it does not converge.

    Slopes are differences, taken at a precision that leaves room for them. The Hessian is taken
    once and inverted in doubles, so each step adds about ten digits.
    """
    assert bank.angles is not None
    size = len(bank.angles)
    step = flint.arb(10) ** -(instance.digits // 2 + 10)
    shifts = np.eye(size, dtype=int).astype(object) * step

    def outputs(angles: np.ndarray) -> np.ndarray:
        return np.array(instance.circuit.run(lattice_balls(angles), instance.constant))

    def slopes(angles: np.ndarray) -> np.ndarray:
        """A row for each angle, and a column for each output."""
        return np.array([(outputs(angles + s) - outputs(angles - s)) / (2 * step) for s in shifts])

    angles = np.array([flint.arb(angle) for angle in bank.angles])
    first = slopes(angles)
    nearby = [(slopes(angles + shift) - first) / step for shift in shifts]
    bends = np.array(nearby, dtype=float).reshape(size, size, -1)
    sizes = np.abs(bends).max(axis=(0, 1)) + np.abs(first.astype(float)).max(axis=0)
    sizes[sizes < 10.0 ** -(instance.digits + 5)] = 1
    normals = first.astype(float) / sizes
    found = np.linalg.lstsq(normals[:, 1:], -normals[:, 0], rcond=_FLAT)[0]
    hessian = bends / sizes @ np.append(1, found)
    system = np.block([[hessian, normals[:, 1:]], [normals[:, 1:].T, np.zeros((len(found),) * 2)]])
    inverse = np.linalg.pinv(system, rcond=_FLAT).astype(object)

    weights = np.array([flint.arb(weight) for weight in (1, *found)])
    goal, last = flint.arb(10) ** -(instance.digits + 5), flint.arb(1)
    while True:
        residuals = np.append((slopes(angles) / sizes) @ weights, (outputs(angles) / sizes)[1:])
        moves = inverse @ residuals
        miss = max(_magnitude(each) for each in (*residuals, *moves))
        if miss < goal:
            taps = lattice_balls(angles)
            return replace(bank, taps=taps, value=instance.value_at(taps))
        if not miss < (last / 4).min(_FARTHEST):
            return None
        last = miss
        angles = np.array([each.mid() for each in angles - moves[:size]])
        weights[1:] = [each.mid() for each in weights[1:] - moves[size:]]


def _magnitude(number: Ball) -> Ball:
    return abs(number.mid())
