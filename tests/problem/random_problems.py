"""Seeded random problems, and a dense search for their optima that shares no code with symbwt."""

from dataclasses import dataclass, field

import numpy as np
import sympy as sp
from scipy.optimize import minimize

from symbwt import symbolic


def plain_taps(angles):
    """The lattice as a product of the factors I - P + P/z, with P the projection on an angle."""
    row = np.full((*angles.shape[:-1], 1, 2), np.sqrt(0.5))
    for angle in np.moveaxis(angles, -1, 0):
        axis = np.stack([np.cos(angle), np.sin(angle)], axis=-1)[..., None, :]
        delayed = (row * axis).sum(axis=-1, keepdims=True) * axis
        blank = np.zeros_like(row[..., :1, :])
        row = np.concatenate([row - delayed, blank], -2) + np.concatenate([blank, delayed], -2)
    return row.reshape(*angles.shape[:-1], -1)


@dataclass
class Polynomial:
    terms: list
    constant: float = 0

    @classmethod
    def random(cls, rng, taps, degree, count):
        degrees = [degree, *rng.integers(1, degree + 1, count - 1)]
        return cls([(round(rng.normal(), 3), rng.integers(taps, size=n)) for n in degrees])

    def __call__(self, h):
        return sum(w * h[..., factors].prod(axis=-1) for w, factors in self.terms) + self.constant

    def of(self, h):
        return sum(w * sp.prod(h[k] for k in factors) for w, factors in self.terms) + self.constant


@dataclass
class Case:
    taps: int
    objective: Polynomial
    constraints: list
    sign: int
    limits: list = field(default_factory=list)

    @classmethod
    def seeded(cls, seed):
        """Every other case has constraints, through a random bank so that something meets them."""
        rng, taps = np.random.default_rng(seed), (4, 6, 8)[seed % 3]
        objective = Polynomial.random(rng, taps, rng.integers(1, 5), rng.integers(4, 16))
        count = seed % 2 * rng.integers(1, max(taps // 2 - 1, 2))
        constraints = [Polynomial.random(rng, taps, rng.integers(1, 4), 5) for _ in range(count)]
        bank = plain_taps(rng.uniform(0, np.pi, taps // 2 - 1))
        for constraint in constraints:
            constraint.constant = -float(constraint(bank))
        return cls(taps, objective, constraints, int(rng.choice([1, -1])))

    @classmethod
    def long(cls, seed, taps):
        """Dense quadratics and sparse quartics in turn; two of each four have two inequalities."""
        rng = np.random.default_rng([taps, seed])
        if seed % 2:
            objective = Polynomial.random(rng, taps, 4, 4 * taps)
        else:
            factors = [[i, j] for i in range(taps) for j in range(i + 1)] + [
                [i] for i in range(taps)
            ]
            objective = Polynomial([(round(rng.normal(), 3), np.array(f)) for f in factors])
        limits = [Polynomial.random(rng, taps, degree, taps) for degree in (1, 2)][: seed & 2]
        bank = plain_taps(rng.uniform(0, np.pi, taps // 2 - 1))
        for limit in limits:
            limit.constant = round(0.05 - float(limit(bank)), 3)
        return cls(taps, objective, [], 1, limits)

    def range(self):
        """That of the objective over 20,000 random banks, which is less than the true one."""
        angles = np.random.default_rng(0).uniform(0, np.pi, (20_000, self.taps // 2 - 1))
        return np.ptp(self.objective(plain_taps(angles)))

    def problem(self):
        h = symbolic.tap_symbols(self.taps)
        goal = {"minimise" if self.sign > 0 else "maximise": self.objective.of(h)}
        zeros = [each.of(h) for each in self.constraints]
        return symbolic.Problem(h, **goal, subject_to=zeros + [p.of(h) >= 0 for p in self.limits])

    def searched(self, starts=8):
        return getattr(self.best_end(starts), "fun", np.inf)

    def best_end(self, starts):
        """The least of sign × objective, by SLSQP from the best of 20,000 random banks."""
        angles = np.random.default_rng(0).uniform(0, np.pi, (20_000, self.taps // 2 - 1))
        h = plain_taps(angles)
        merit = self.sign * self.objective(h) + 10 * sum(abs(c(h)) for c in self.constraints)
        merit -= 10 * sum(np.minimum(p(h), 0) for p in self.limits)
        limits = [{"type": "ineq", "fun": lambda x, p=p: p(plain_taps(x))} for p in self.limits]
        equations = [
            {"type": "eq", "fun": lambda x, c=c: c(plain_taps(x))} for c in self.constraints
        ]
        ends = [
            minimize(
                lambda x: self.sign * self.objective(plain_taps(x)),
                start,
                method="SLSQP",
                constraints=equations + limits,
                options={"ftol": 1e-14, "maxiter": 100},
            )
            for start in angles[np.argsort(merit)[: 10 * starts : 10]]
        ]
        met = (e for e in ends if all(abs(c["fun"](e.x)) < 1e-12 for c in equations))
        met = (e for e in met if all(p["fun"](e.x) > -1e-12 for p in limits))
        return min(met, key=lambda end: end.fun, default=None)


def unorthogonality(lowpass):
    h = np.array(lowpass, dtype=float)
    even_lags = np.correlate(h, h, "full")[len(h) - 1 :: 2]
    return max(np.abs(even_lags - np.eye(len(even_lags))[0]).max(), abs(h.sum() - np.sqrt(2)))
