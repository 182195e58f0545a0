"""The inversion error at any size and length, as a chain of small named quantities.

Written out, the formulas grow exponentially with the taps. Chained, each quantity is a short sum
of earlier ones, and the product rule carries derivatives along the chain.
"""

from collections.abc import Mapping, Sequence
from functools import partial

import networkx as nx
import numpy as np
import sympy as sp

from symbwt.banks.conventions import Matching
from symbwt.symbolic import lattice
from symbwt.symbolic.derivation import Check, Derivation
from symbwt.symbolic.notes.chain_rule import Derivatives, monomials
from symbwt.symbolic.notes.matched import add_error_step, apply_matching, explain, target_matrix
from symbwt.symbolic.tree import bands, stage_matrix, subband_tree
from symbwt.symbolic.trig import vanishes


def chained_derivation(matching: Matching, taps: int, hessian: bool = True) -> Derivation:
    """The filters, the matched matrix, the error and its derivatives."""
    size, angles = matching.size, lattice.angle_symbols(taps)
    derivation = Derivation(
        f"inversion{size}_{taps}taps",
        rf"The ${size} \times {size}$ inversion error for {taps} taps",
        f"An orthogonal bank of {taps} taps with a vanishing moment, iterated in a full tree, "
        "defines a block transform "
        rf"$B$ of size {size}. We want the error $e = \|K - B\|^2$ against a target $K$ "
        r"\cite{dogan2011} as a function of the lattice angles, in a form that does not grow "
        "exponentially with the taps. A superscript in brackets lists the angles in which a "
        "quantity is differentiated.",
        r"The recursions below give the error \eqref{error}"
        + r" and its gradient \eqref{gradient}" * bool(angles)
        + ", each quantity as a short sum in earlier ones.",
    )
    derivation.section("The filter")
    lowpass = _add_lattice(derivation, angles)
    derivation.section("The block transform")
    unmatched = _add_tree(derivation, lowpass, size)
    matrix = apply_matching(unmatched, matching)
    chain = [step.name for step in derivation]
    derivation.add(
        "matrix",
        explain(matching),
        sp.MatrixSymbol("B", size, size),
        matrix,
        Check(
            "with the matching undone, the rows are the bands' responses",
            lambda: (
                matching.undo(np.array(derivation["matrix"].expression.tolist())).tolist()
                == unmatched.tolist()
            ),
        ),
    )
    target = target_matrix(size)
    add_error_step(derivation, matrix)
    at = {"target": target, "angles": list(angles)}
    derivation.add_kernel(
        "matrix", "The matched BWT matrix.", {"angles": at["angles"]}, {"matrix": "matrix"}
    )
    derivation.add_kernel("error", "The error against a target.", at, {"error": "error"})
    if angles:
        slopes = Derivatives(derivation, angles, chain)
        for order in (1, 2) if hessian else (1,):
            derivation.section(("Its gradient", "Its Hessian")[order - 1])
            slopes.add_steps(order)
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
        Check(
            r"the angles sum to $\pi/4$", lambda: derivation.expand(last + sum(angles)) == sp.pi / 4
        ),
    )
    rotations = lattice.polyphase_factors([*angles, last])[::2]
    taps = list(rotations[0][0, :])
    earlier: Sequence[sp.Expr] = [1, 0]
    for number, rotation in enumerate(rotations, start=1):
        if number > 1:
            pairs = sp.Matrix([[*taps[0::2], 0], [0, *taps[1::2]]]).T
            taps = list(pairs * rotation)
        is_last = number == count
        names = lattice.tap_symbols(2 * number, "h" if is_last else f"h{number}_")
        if not is_last:
            derivation.notation |= {name: f"h_{{{number},{k}}}" for k, name in enumerate(names)}
        step = "lowpass" if is_last else f"lattice stage {number}"
        derivation.add(
            step,
            "The first row of the last rotation is a filter of two taps:"
            if number == 1
            else f"Delaying the odd taps and rotating each pair gives {2 * number} taps:",
            names,
            taps,
            Check(
                "this is the polyphase row, after a delay and a rotation",
                partial(_is_next_stage, derivation, step, earlier, rotation),
            ),
        )
        earlier = taps = list(names)
    return taps


def _is_next_stage(
    derivation: Derivation, step: str, earlier: Sequence[sp.Expr], rotation: sp.Matrix
) -> bool:
    row = lattice.polyphase_row(earlier) * sp.diag(1, lattice.DELAY) * rotation
    difference = lattice.polyphase_row(derivation[step].expression) - row
    return not any(map(monomials, difference)) and vanishes(rotation.T * rotation - sp.eye(2))


def _is_tree_stage(
    derivation: Derivation,
    step: str,
    filters: Mapping[str, Sequence[sp.Expr]],
    rows: Mapping[str, sp.Matrix],
    nodes: Sequence[str],
    hop: int,
) -> bool:
    """Output i of the parent is its first output, delayed by i hops."""
    printed = dict(derivation[step].equations)
    for node in nodes:
        parent = list(rows[node[:-1]])
        for j, name in enumerate(rows[node]):
            terms = (
                tap * parent[(j + k * hop) % len(parent)] for k, tap in enumerate(filters[node[-1]])
            )
            if monomials(printed[name]) != monomials(sp.Add(*terms)):
                return False
    return True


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
            Check(
                "these are the sums that define a stage",
                partial(
                    _is_tree_stage,
                    derivation,
                    f"tree stage {depth}",
                    filters,
                    first_rows,
                    nodes,
                    size // period,
                ),
            ),
        )
    return sp.Matrix.vstack(*(first_rows[band] for band in bands(tree)))
