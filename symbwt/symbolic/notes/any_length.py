"""Inversion over banks of any length: the tree of unit vectors that a BWT matrix depends on."""

from collections.abc import Sequence
from itertools import product

import sympy as sp
from sympy.polys.rings import ring

from symbwt.banks.conventions import Matching
from symbwt.core.checks import check_size
from symbwt.symbolic import lattice
from symbwt.symbolic.derivation import Check, Derivation
from symbwt.symbolic.notes.any_length8 import add_size8_steps
from symbwt.symbolic.notes.any_length_lattice import NODE, response
from symbwt.symbolic.tree import tree_matrix
from symbwt.symbolic.trig import vanishes

_OMEGA = sp.Symbol("omega", real=True)
_SIZE, _TAPS, _STAGES = sp.symbols("N L m", integer=True, positive=True)
_LAG = sp.symbols("c s", real=True)
_H, _G, _F = (sp.Function(name) for name in "HGF")


def any_length_derivation(matching: Matching) -> Derivation:
    """The structure at every size, and the closed form under a matching of size 8."""
    derivation = Derivation(
        "any_length",
        "Inversion over banks of any length",
        r"Given an $N \times N$ target $K$, we seek the orthogonal bank with a vanishing moment "
        r"whose block wavelet transform $B$ is nearest to it \cite{dogan2011}, and set no limit "
        r"on its length $L$. As $B$ is orthogonal, the error $e = \|K - B\|^2$ is "
        r"$\|K\|^2 + N - 2S$, and it is least where the score $S = \sum K_{rj} B_{rj}$ is largest.",
        r"Let $N = 2^m \ge 4$. (i) For each $L \bmod N$, the matrix of every bank with a "
        r"vanishing moment is fixed by a "
        r"unit vector $u$ of the plane and $N/4 - 1$ unit vectors $q_k$ of four entries. (ii) "
        r"These form a tree with root $u$. The score is a constant plus one term for each "
        r"vector, which is linear in each vector on the path from the root to that one. (iii) A "
        r"leaf's best value is its coefficient, normalised. (iv) For $N = 8$, the best $u$ is a "
        r"root of a quartic, and a lattice of 16 taps, given by four arctangents, has the least "
        r"error of all such banks whose length is a multiple of 8.",
    )
    derivation.notation[sp.Symbol("B_rj")] = "B_{rj}"
    _add_vectors(derivation)
    _add_tree(derivation)
    add_size8_steps(derivation, matching)
    return derivation


def _add_vectors(derivation: Derivation) -> None:
    derivation.section("The unit vectors")
    stage = sp.Symbol("l", integer=True)
    row, column, k = sp.symbols("r j k", integer=True)
    step = sp.Symbol("nu", real=True)
    cascade = sp.Product(_F(row, stage, 2**stage * k * step), (stage, 0, _STAGES - 1))
    sinusoid = sp.exp(-sp.I * column * k * step)

    def is_entry(size: int, taps: int, r: int, j: int) -> bool:
        h, stages = lattice.tap_symbols(taps), check_size(size)
        filters = (h, lattice.highpass(h))
        numbers = {_SIZE: size, _STAGES: stages, step: 2 * sp.pi / size, row: r, column: j}
        entry = derivation["entries"].expression.subs(numbers).doit()
        entry = entry.replace(_F, lambda r, n, w: response(filters[r >> stages - 1 - n & 1], w))
        return vanishes(entry.rewrite(sp.exp, sp.cos) - size * tree_matrix(h, size)[r, j])

    derivation.add(
        "entries",
        r"Write $H(\omega) = \sum h_n e^{-i\omega n}$, and $G$ likewise for the high-pass filter. "
        r"Count rows and columns from 0, and let $F(r, l, \omega)$ be $H(\omega)$ or $G(\omega)$ "
        "as row $r$ takes the low or the high branch at stage $l$. Each stage doubles the "
        "frequency of a sinusoid, and an impulse of period $N$ is the mean of $N$ sinusoids. So, "
        r"with $\nu = 2\pi/N$,",
        _SIZE * sp.Symbol("B_rj"),
        sp.Sum(sinusoid * cascade, (k, 0, _SIZE - 1)),
        Check(
            "this gives one entry in each row of the tree's matrix at sizes 4 and 8, for any "
            "six and any four taps",
            lambda: all(
                is_entry(size, taps, r, (3 * r + 1) % size)
                for size, taps in ((4, 6), (8, 4))
                for r in range(size)
            ),
        ),
        remark=r"Thus $B$ sees the filters only at the multiples of $\nu$.",
        defines=False,
    )

    def has_unit_power(taps: int) -> bool:
        h = lattice.lowpass(taps)
        power = derivation["power"].symbol.replace(_H, lambda w: response(h, w))
        return vanishes(power - derivation["power"].expression)

    derivation.add(
        "power",
        "The low-pass filter is orthogonal to its even shifts, which in frequency reads",
        sum(_H(w) * _H(-w) for w in (_OMEGA, sp.pi - _OMEGA)),
        sp.Integer(2),
        Check(
            "this holds for every lattice of up to six taps",
            lambda: all(map(has_unit_power, (2, 4, 6))),
        ),
        remark=r"Here $H(-\omega)$ is the conjugate of $H(\omega)$. The vanishing moment gives "
        r"$H(\pi) = 0$ and $H(0) = \sqrt{2}$.",
    )
    low = sp.sqrt(2) * sp.Matrix([NODE[0] + sp.I * NODE[1], NODE[2] + sp.I * NODE[3]])
    derivation.add(
        "vector",
        r"Hence $H(\pi/2) = u_1 + i u_2$ for a unit vector $u$, and each $\omega = 2\pi k/N$ with "
        "$0 < k < N/4$ has a unit vector $q = q_k$ of four entries, such that",
        [_H(_OMEGA), _H(sp.pi - _OMEGA)],
        low.applyfunc(sp.factor_terms),
        Check(
            "the power is 2 just when $q$ has unit length",
            lambda: vanishes(
                sp.expand(sum(z * z.conjugate() for z in derivation["vector"].expression))
                - derivation["power"].expression * NODE.dot(NODE)
            ),
        ),
        needs=["power"],
    )
    lag = _OMEGA * _TAPS - _OMEGA
    derivation.add("lag", "With", _LAG, [sp.cos(lag), sp.sin(lag)])
    turn = _LAG[0] - sp.I * _LAG[1]

    def is_flip(taps: int) -> bool:
        h = lattice.tap_symbols(taps)
        high = derivation.expand("highpass").subs(_TAPS, taps).replace(_H, lambda w: response(h, w))
        flip = [response(lattice.highpass(h), w) for w in (_OMEGA, sp.pi - _OMEGA)]
        return vanishes(high - sp.Matrix(flip))

    derivation.add(
        "highpass",
        "the alternating flip $g_n = (-1)^n h_{L-1-n}$ of an even number of taps has",
        [_G(_OMEGA), _G(sp.pi - _OMEGA)],
        [-turn * _H(sp.pi - _OMEGA), turn.conjugate() * _H(_OMEGA)],
        Check(
            "these are the flip's responses, for any 2, 4, 6 or 8 taps",
            lambda: all(map(is_flip, (2, 4, 6, 8))),
        ),
        remark=r"At these frequencies $c$ and $s$ depend on $L \bmod N$ alone. This proves (i).",
    )
    values = _responses(derivation)
    derivation.add_kernel(
        "responses",
        "H (first row) and G at w (first column) and pi - w, from the unit vector of w. The lag is "
        "the cosine and the sine of (taps - 1) w.",
        {"vector": NODE, "lag": _LAG},
        {"real": values.applyfunc(sp.re), "imaginary": values.applyfunc(sp.im)},
    )


def _responses(derivation: Derivation) -> sp.Matrix:
    """H and G, by rows, at ω and π - ω, as the steps give them."""
    low = derivation["vector"]
    high = derivation["highpass"].expression.xreplace(dict(low.equations))
    return sp.Matrix([list(low.expression), list(high)]).expand()


def _add_tree(derivation: Derivation) -> None:
    derivation.section("The tree")
    k = sp.Symbol("k", integer=True)
    parent = sp.Function("p")

    def follows_paths(size: int) -> bool:
        def path(node: sp.Expr) -> list[sp.Expr]:
            above = derivation["parent"].expression.subs({_SIZE: size, k: node})
            return [node, *path(above)] if above in range(1, size // 4 + 1) else [node]

        return all(
            met == sorted(path(sp.Integer(node))) if node else not met
            for frequency in range(size)
            for node in [min(frequency % (size // 2), -frequency % (size // 2))]
            for met in [_vectors_met(derivation, size, frequency)]
        )

    derivation.add(
        "parent",
        r"Call $u$ the vector number $N/4$. By \eqref{vector} and \eqref{highpass}, $H$ and $G$ "
        r"at $\pm\omega$ and $\pi \pm \omega$ are linear in the one vector of $\omega$. Doubling "
        "takes all four frequencies of $q_k$ to those of the vector number",
        parent(k),
        sp.Min(2 * k, _SIZE / 2 - 2 * k),
        Check(
            "at sizes 8, 16 and 32, each product is linear in every vector of one path, and free "
            "of the others",
            lambda: all(map(follows_paths, (8, 16, 32))),
        ),
        needs=["entries", "vector", "highpass"],
        remark=r"Call it the parent of $q_k$. It has one more factor 2 than $k$, so each path ends "
        r"at $u$ and meets no vector twice; after $\pm\pi/2$ come $\pi$ and $0$, where $H$ and "
        r"$G$ are constants. Each product in \eqref{entries} is therefore linear in each vector "
        "of one path, and so $S$ is affine in each vector. This proves (ii).",
    )
    t = sp.Matrix(sp.symbols("t1:5", real=True))
    i, j = sp.symbols("i j", integer=True)
    at, qt = sp.IndexedBase("t"), sp.IndexedBase("q")
    plain = {base[n + 1]: v[n] for base, v in ((at, t), (qt, NODE)) for n in range(4)}
    derivation.add(
        "leaf",
        r"A leaf $q$ enters one term only, $t \cdot q$, where $t$ depends on the leaf's "
        r"ancestors. By Lagrange's identity, $|t|^2 |q|^2$ exceeds $(t \cdot q)^2$ by",
        sp.Symbol("Delta"),
        sp.Sum((at[i] * qt[j] - at[j] * qt[i]) ** 2, (i, 1, 4), (j, 1, 4)) / 2,
        Check(
            "this is the excess",
            lambda: vanishes(
                derivation["leaf"].expression.doit().xreplace(plain)
                - t.dot(t) * NODE.dot(NODE)
                + t.dot(NODE) ** 2
            ),
        ),
        remark=r"which is never negative, and zero at $q = t/|t|$. That leaf is the best, and its "
        r"term is $|t|$. This proves (iii). For $N = 4$ the root is a leaf, so one arctangent "
        "solves the problem at every length.",
        defines=False,
    )
    _add_cell_bound(derivation)


def _add_cell_bound(derivation: Derivation) -> None:
    x, centre, half = sp.symbols("x x_0 d", real=True)
    weights = [(half + side * (x - centre)) / (2 * half) for side in (-1, 1)]
    ends = [centre - half, centre + half]

    def mean(values: Sequence[sp.Expr]) -> sp.Expr:
        return sp.Matrix(weights).dot(values)

    derivation.add(
        "cell",
        "Negating a vector and its children negates that vector's term alone, so the largest "
        "score is that of the sum of the terms' absolute values. This sum is convex in each "
        "vector, and grows with its length. To bound it on a box of directions, write a "
        r"coordinate $x$ as a weighted mean of the ends $x_0 \pm d$. The same mean of their "
        "squares exceeds $x^2$ by",
        sp.Symbol("delta"),
        half**2 - (x - centre) ** 2,
        Check(
            "the weights sum to 1, give $x$, and have this excess",
            lambda: all(
                sp.cancel(residual) == 0
                for residual in (
                    mean([1, 1]) - 1,
                    mean(ends) - x,
                    mean([end**2 for end in ends]) - x**2 - derivation["cell"].expression,
                )
            ),
        ),
        remark=r"which is at most $d^2$. So a point of a box with $n$ free coordinates is at least "
        r"as long as the mean of $\sqrt{|v|^2 - n d^2}$ over the corners $v$, and on the box's "
        "unit vectors the sum is at most its largest value at the corners, each divided by that "
        "root. Halving such boxes bounds the score up to size 32. At any size, adding squares of "
        "linear forms in the paths' products also gives a bound, wherever the sum is constant on "
        "unit vectors; a semidefinite program finds such squares.",
        defines=False,
    )


def _vectors_met(derivation: Derivation, size: int, frequency: int) -> list[int] | None:
    """The vectors in the products at one frequency, if each of those is linear in them all.

    The lags stay symbols, so that the answer holds for every length.
    """
    rule, half = _responses(derivation), size // 2
    variables = [*NODE, *_LAG, sp.I]
    numbers = range(1, size // 4 + 1)
    polynomials, *generators = ring([sp.Dummy() for _ in product(numbers, variables)], sp.QQ)
    width, term = len(variables), polynomials.one
    for stage in range(check_size(size)):
        turn = (frequency << stage) % size
        if node := min(turn % half, -turn % half):
            own = generators[(node - 1) * width : node * width]
            # Conjugation changes no degree, and the sum over both filters stands for every row.
            factor = sum(rule[:, int(min(turn, size - turn) > size // 4)]) / sp.sqrt(2)
            names = {old: new.as_expr() for old, new in zip(variables, own, strict=True)}
            term *= polynomials(sp.expand(factor).xreplace(names))
    degrees = {
        tuple(sum(powers[start : start + len(NODE)]) for start in range(0, len(powers), width))
        for powers in term.itermonoms()
    }
    if len(degrees) > 1 or max(pattern := degrees.pop()) > 1:
        return None
    return [number for number, degree in zip(numbers, pattern, strict=True) if degree]
