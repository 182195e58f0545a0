"""The inversion error at any size and length, as a chain of small named quantities.

Written out, the formulas grow exponentially with the taps. Chained, each quantity is a short sum
of earlier ones, and the product rule carries derivatives along the chain.
"""

from collections.abc import Sequence
from functools import partial
from itertools import combinations_with_replacement

import networkx as nx
import numpy as np
import sympy as sp

from symbwt.conventions import Matching
from symbwt.symbolic import lattice
from symbwt.symbolic.derivation import Check, Derivation
from symbwt.symbolic.matched import ERROR, add_error_step, apply_matching, describe, target_matrix
from symbwt.symbolic.tree import bands, stage_matrix, subband_tree
from symbwt.symbolic.trig import vanishes

Order = tuple[int, ...]


def chained_derivation(matching: Matching, taps: int, hessian: bool = True) -> Derivation:
    """The filters, the matched matrix, the error and its derivatives."""
    size, angles = matching.size, lattice.angle_symbols(taps)
    derivation = Derivation(
        f"inversion{size}_{taps}taps",
        rf"The ${size} \times {size}$ inversion error for {taps} taps",
        "The error and its derivatives in the lattice angles are built stage by stage. No closed "
        "form is known for their stationary points, which are found by a search. A superscript "
        "in brackets lists the angles in which a quantity is differentiated.",
    )
    derivation.section("The filter")
    lowpass = _add_lattice(derivation, angles)
    derivation.section("The block transform")
    matrix = apply_matching(_add_tree(derivation, lowpass, size), matching)
    chain = [step.name for step in derivation]
    derivation.add(
        "matrix",
        f"With the {describe(matching)}, the matched block transform is",
        sp.MatrixSymbol("B", size, size),
        matrix,
    )
    target = target_matrix(size)
    add_error_step(derivation, matrix)
    at = {"target": target, "angles": list(angles)}
    derivation.add_kernel(
        "matrix", "The matched BWT matrix.", {"angles": at["angles"]}, {"matrix": "matrix"}
    )
    derivation.add_kernel("error", "The error against a target.", at, {"error": "error"})
    if angles:
        slopes = _Derivatives(derivation, angles, chain)
        # B is orthogonal, so the error is a constant less twice this inner product.
        varying = -2 * sp.Add(*target.multiply_elementwise(matrix))
        for order in (1, 2) if hessian else (1,):
            derivation.section(("Its gradient", "Its Hessian")[order - 1])
            slopes.add_steps(order, varying)
            name = ("gradient", "hessian")[order - 1]
            derivation.add_kernel(name, f"The error's {name} in the angles.", at, {name: name})
    return derivation


def _add_lattice(derivation: Derivation, angles: Sequence[sp.Symbol]) -> list[sp.Expr]:
    count = len(angles) + 1
    last = sp.Symbol(f"theta{count}", real=True)
    derivation.add(
        "closing angle",
        r"The angles of the lattice sum to $\pi/4$, which gives the filter a zero at $z = -1$:",
        last,
        lattice.closing_angle(angles),
    )
    rotations = lattice.polyphase_factors([*angles, last])[::2]
    taps = list(rotations[0][0, :])
    for number, rotation in enumerate(rotations, start=1):
        if number > 1:
            pairs = sp.Matrix([[*taps[0::2], 0], [0, *taps[1::2]]]).T
            taps = list(pairs * rotation)
        is_last = number == count
        names = lattice.tap_symbols(2 * number, "h" if is_last else f"h{number}_")
        if not is_last:
            derivation.notation |= {name: f"h_{{{number},{k}}}" for k, name in enumerate(names)}
        derivation.add(
            "lowpass" if is_last else f"lattice stage {number}",
            "The first row of the last rotation is a filter of two taps:"
            if number == 1
            else f"Delaying the odd taps and rotating each pair gives {2 * number} taps:",
            names,
            taps,
            Check(
                "the rotation is orthogonal, so the stage keeps the bank orthogonal",
                partial(_is_orthogonal, rotation),
            ),
        )
        taps = list(names)
    return taps


def _is_orthogonal(matrix: sp.Matrix) -> bool:
    return vanishes(matrix.T * matrix - sp.eye(matrix.rows))


def _add_tree(derivation: Derivation, lowpass: list[sp.Expr], size: int) -> sp.Matrix:
    """Name each node's first row; its other rows are shifts of that one."""
    tree = subband_tree(size)
    filters = {"L": lowpass, "H": list(lattice.highpass(lowpass))}
    first_rows = {"": sp.eye(size)[0, :]}
    for depth, nodes in list(enumerate(nx.bfs_layers(tree, "")))[1:]:
        period = 2 * tree.nodes[nodes[0]]["period"]
        folded = {key: stage_matrix(taps, period)[0, :] for key, taps in filters.items()}
        values = []
        for node in nodes:
            parent, hop = first_rows[node[:-1]], size // period
            shifted = sp.Matrix([np.roll(list(parent), i * hop) for i in range(period)])
            values += list(folded[node[-1]] * shifted)
            first_rows[node] = sp.Matrix([sp.symbols(f"{node}_:{size}", real=True)])
            for j, name in enumerate(first_rows[node]):
                derivation.notation[name] = rf"y_{{\mathrm{{{node}}},{j}}}"
        derivation.add(
            f"tree stage {depth}",
            f"Stage 1 of the subband tree filters a signal of period {period} with $h$ and with "
            "its alternating flip. The first output of band $b$ responds to an impulse at $j$ "
            "with $y_{b,j}$, where"
            if depth == 1
            else f"Stage {depth} splits each band again, at period {period}:",
            [name for node in nodes for name in first_rows[node]],
            values,
        )
    return sp.Matrix.vstack(*(first_rows[band] for band in bands(tree)))


class _Derivatives:
    """Forward differentiation that names the derivative of each named quantity."""

    def __init__(
        self, derivation: Derivation, angles: Sequence[sp.Symbol], chain: list[str]
    ) -> None:
        self._derivation, self._angles, self._chain = derivation, angles, chain
        self._of: dict[tuple[sp.Symbol, int], sp.Expr] = {
            (angle, j): sp.S.One for j, angle in enumerate(angles)
        }
        self._values: dict[tuple[sp.Symbol, Order], sp.Expr] = {}
        self._names: dict[tuple[sp.Symbol, Order], sp.Expr] = {}

    def add_steps(self, order: int, varying: sp.Expr) -> None:
        """Differentiate the chain once more, and then the varying part of the error."""
        indices = range(len(self._angles))
        orders = list(combinations_with_replacement(indices, order))
        for step in self._chain:
            named = [
                pair
                for symbol, value in self._derivation[step].equations
                for by in orders
                if (pair := self._name(symbol, value, by))
            ]
            if named:
                self._derivation.add(
                    f"{step}, derivative {order}",
                    f"The {('first', 'second')[order - 1]} derivatives of "
                    rf"\eqref{{{step}}} are",
                    [name for name, _ in named],
                    [value for _, value in named],
                )
        first = [self._differentiate(varying, j) for j in indices]
        if order == 1:
            self._derivation.add(
                "gradient",
                r"Because $B$ is orthogonal, the error is a constant less $2 \sum k_{ij} B_{ij}$, "
                "so",
                [sp.Derivative(ERROR, angle, evaluate=False) for angle in self._angles],
                first,
            )
        else:
            hessian = [
                [self._differentiate(first[min(i, j)], max(i, j)) for j in indices] for i in indices
            ]
            name = sp.MatrixSymbol("H", len(first), len(first))
            self._derivation.add("hessian", "The Hessian of the error is then", name, hessian)

    def _name(
        self, symbol: sp.Symbol, value: sp.Expr, by: Order
    ) -> tuple[sp.Symbol, sp.Expr] | None:
        """Record one derivative of a named quantity; return its equation unless it is a number."""
        result = self._differentiate(self._values.get((symbol, by[:-1]), value), by[-1])
        name = result
        if not result.is_number:
            name = sp.Symbol(f"{symbol}__{'_'.join(str(j + 1) for j in by)}", real=True)
            listed = ",".join(str(j + 1) for j in by)
            base = self._derivation.notation.get(symbol) or sp.latex(symbol)
            self._derivation.notation[name] = f"{base}^{{({listed})}}"
        self._values[symbol, by], self._names[symbol, by] = result, name
        for lower, last in ((by[:-1], by[-1]), (by[1:], by[0])):
            self._of[self._names[symbol, lower] if lower else symbol, last] = name
        return None if result.is_number else (name, result)

    def _differentiate(self, expression: sp.Expr, j: int) -> sp.Expr:
        # SymPy's own diff would cost one pass for each symbol in the expression.
        if expression.is_Symbol:
            return self._of.get((expression, j), sp.S.Zero)
        if expression.is_number:
            return sp.S.Zero
        arguments = expression.args
        slopes = [self._differentiate(argument, j) for argument in arguments]
        if expression.is_Add:
            return sp.Add(*slopes)
        if expression.is_Mul:
            return sp.Add(
                *(
                    sp.Mul(*arguments[:i], slope, *arguments[i + 1 :])
                    for i, slope in enumerate(slopes)
                    if slope is not sp.S.Zero
                )
            )
        inner = sp.Dummy()
        outer = expression.func(inner, *arguments[1:]).diff(inner)
        return outer.xreplace({inner: arguments[0]}) * slopes[0]
