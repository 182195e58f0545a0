"""A limit on a pair's taps, without which the rest of an identity would have no bound.

The identity of a pair holds up to some energy E, the sum of all squared taps. A relaxation may show
that a bank which is nearly as good as the best has E^n <= γ. That makes a second identity, which
rules out all larger taps. Where none does, the limit is an assumption.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from symbwt.certify.identity import Ideal, Polynomial, Term, constant_of, decimal_root, spread
from symbwt.certify.relaxation import MOST_MOMENTS, Relaxation, moment_count
from symbwt.core.optional import flint

# Beyond this energy, rounding in the first identity would cost more than the margin.
_MOST_ENERGY = 400


@dataclass(frozen=True)
class Beyond:
    """No bank whose objective is at most `level` has an energy above `limit`."""

    limit: int
    level: Any
    terms: list[Term]
    multipliers: list[Polynomial]

    def terms_at(self, bound: Any) -> list[Term]:
        """The terms with this lower bound in the level's place. Squares make up the difference."""
        lift = decimal_root(self.level - bound)
        roots = [
            root * lift for term in self.terms if term.name == "objective" for root in term.roots
        ]
        return [*self.terms, Term("1", None, roots)]


def energy_of(taps: Sequence[Any]) -> Any:
    return sum(tap * tap for tap in taps)


def beyond(
    ideal: Ideal, taps: Sequence[Polynomial], objectives: list[Term], limits: list[Term], level: Any
) -> Beyond | None:
    energy, one = energy_of(taps), taps[0] ** 0
    limits = [*limits, *(term._replace(factor=level + term.factor) for term in objectives)]
    for order in (1, 2):
        if moment_count(len(ideal.free), order) > MOST_MOMENTS:
            break
        power = Term("", energy**order, [one])
        dual = Relaxation(ideal.at_full_degree(), [power], limits, order).solve(flint.fmpq(0))
        limit = math.ceil(max(-2.2 * float(dual.bound), 2.0) ** (1 / order))
        if limit > _MOST_ENERGY:
            continue
        # The dual's terms sum to γ - E^n. Twice that, plus E^n - limit^n, is -E^n less a constant.
        two = decimal_root(2)
        terms = [
            term._replace(roots=[root * two for root in term.roots]) for term in dual.terms[1:]
        ]
        known: Mapping[int, Polynomial] = {k: q * two**2 for k, q in dual.multipliers.items()}
        roots = [one] if order == 1 else [*taps, one * decimal_root(limit)]
        terms.append(Term("energy", energy - limit, roots))
        multipliers, rest = ideal.completed([*terms, power], known, 30)
        if spread(rest) + max(constant_of(rest), 0) < flint.fmpq(9, 10):
            terms.append(Term("1", one, [one * decimal_root(max(-constant_of(rest), 0))]))
            return Beyond(limit, level, terms, multipliers)
    return None
