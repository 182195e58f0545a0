"""Multiplies a circuit out, exactly and with bounded work: in the taps, or in the angles."""

import operator
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any

import numpy as np
import sympy as sp

from symbwt.core.errors import SymbwtError
from symbwt.core.optional import flint
from symbwt.problem.circuit import Circuit
from symbwt.problem.constants import Ball, rational

Exponents = tuple[int, ...]

# Products of two terms in all, and terms in any one polynomial: each about a second's work.
_MOST_PRODUCTS = 2e7
_MOST_TERMS = 40_000


class TooLargeError(SymbwtError):
    """A method cannot take this problem in bounded time. The message gives the limit."""


def lattice_taps(
    turns: Sequence[tuple[Any, Any]], times: Callable[[Any, Any], Any] = operator.mul
) -> list[Any]:
    """The low-pass taps in any kind of number, from the cosine and sine of all K angles."""
    even, odd = ([part] for part in turns[-1])
    for cosine, sine in reversed(turns[:-1]):
        pairs = list(zip([*even, 0 * sine], [0 * sine, *odd], strict=True))
        even = [times(cosine, x) - times(sine, y) for x, y in pairs]
        odd = [times(sine, x) + times(cosine, y) for x, y in pairs]
    return [tap for pair in zip(even, odd, strict=True) for tap in pair]


class _Budget:
    """Counts the work of multiplying a circuit out, and stops it at the limits."""

    def __init__(self, variables: int) -> None:
        # Wide exponent vectors make each term dearer.
        self._weight, self._products = 1 + variables / 64, 0.0

    def times(self, left: Any, right: Any) -> Any:
        self._products += len(left) * len(right) * self._weight
        if self._products > _MOST_PRODUCTS or len(left) * len(right) > 100 * _MOST_TERMS:
            raise TooLargeError(f"multiplying it out takes over {_MOST_PRODUCTS:.0e} products")
        return left * right


def _run(circuit: Circuit, taps: Sequence[Any], constant: Any, times: Any) -> list[Any]:
    if np.inf in circuit.degrees:
        raise TooLargeError("it is no polynomial")
    outputs = circuit.run(taps, constant, times)
    if sum(map(len, outputs)) > _MOST_TERMS:
        raise TooLargeError(f"multiplied out, it has over {_MOST_TERMS} terms")
    return outputs


def expanded(circuit: Circuit, constant: Callable[[sp.Expr], Ball]) -> list[Any]:
    """The outputs as rational polynomials, where irrational numbers are their balls' centres."""
    context = flint.fmpq_mpoly_ctx.get(("x", len(circuit.taps)), "degrevlex")

    def number(leaf: sp.Expr) -> Any:
        return context.constant(
            flint.fmpq(leaf.p, leaf.q) if leaf.is_Rational else rational(constant(leaf))
        )

    # Long coefficients make a product dearer too.
    return _run(circuit, context.gens(), number, _Budget(len(circuit.taps) + flint.ctx.prec).times)


class Ring:
    """Rational polynomials in `count` variables, then in the irrational constants of a circuit.

    Attributes
    ----------
    atoms : list of Expr
        Those constants. The first is √2, whose square is always reduced.
    """

    def __init__(self, circuit: Circuit, count: int, surds: Sequence[sp.Expr] = ()) -> None:
        nodes = (circuit.nodes[node] for node in circuit.needed(circuit.outputs))
        others = (leaf for leaf in nodes if isinstance(leaf, sp.Expr) and not leaf.is_Rational)
        self.atoms = list(dict.fromkeys([sp.sqrt(2), *surds, *others]))
        self.context = flint.fmpq_mpoly_ctx.get(("x", count + len(self.atoms)), "degrevlex")
        generators = self.context.gens()
        self.variables, self.root_two = generators[:count], generators[count]
        self.generator_of = dict(zip(self.atoms, generators[count:], strict=True))
        self.relations = [self.relation_of(atom) for atom in self.atoms if is_surd(atom)]
        self._circuit = circuit
        self._budget = _Budget(len(generators))

    def relation_of(self, surd: sp.Expr) -> Any:
        return self.generator_of[surd] ** surd.exp.q - int(surd.base**surd.exp.p)

    def times(self, left: Any, right: Any) -> Any:
        return reduce(operator.mod, self.relations, self._budget.times(left, right))

    def run(self, taps: Sequence[Any]) -> list[Any]:
        """The circuit's outputs, where the taps are these polynomials."""

        def constant(leaf: sp.Expr) -> Any:
            if leaf.is_Rational:
                return self.context.constant(flint.fmpq(leaf.p, leaf.q))
            return self.generator_of[leaf]

        return _run(self._circuit, taps, constant, self.times)

    def coefficients(
        self, polynomial: Any, constant: Callable[[sp.Expr], Any]
    ) -> dict[Exponents, list[Any]]:
        """By the variables' exponents, the terms of their coefficient, made with `constant`."""
        count, atoms = len(self.variables), [constant(atom) for atom in self.atoms]
        terms: dict[Exponents, list[Any]] = defaultdict(list)
        for exponents, weight in polynomial.terms():
            powers = (a ** int(n) for a, n in zip(atoms, exponents[count:], strict=True) if n)
            first = constant(sp.Rational(int(weight.p), int(weight.q)))
            terms[tuple(map(int, exponents[:count]))].append(reduce(operator.mul, powers, first))
        return terms


def is_surd(atom: sp.Expr) -> bool:
    """Whether a constant is a root of a whole number."""
    return bool(atom.is_Pow and atom.base.is_Integer and atom.exp.is_Rational and atom.is_positive)


def independent(polynomials: Sequence[Any]) -> list[int]:
    """The places of those polynomials that are no rational combination of earlier ones."""
    terms = [polynomial.to_dict() for polynomial in polynomials]
    monomials = list(dict.fromkeys(monomial for each in terms for monomial in each))
    entries = [each.get(monomial, 0) for monomial in monomials for each in terms]
    echelon, rank = flint.fmpq_mat(len(monomials), len(terms), entries).rref()
    return [next(j for j in range(len(terms)) if echelon[i, j]) for i in range(rank)]
