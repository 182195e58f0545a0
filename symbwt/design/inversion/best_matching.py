"""The largest score over all banks and all orders and signs of the rows: the matching "best".

Up to size 8 every matching is bounded, and the few whose bound is high enough are solved. Beyond
that there are too many. The best rows for a bank are an assignment problem, and the best bank for
those rows is an ascent, so a search alternates between the two.
"""

from dataclasses import replace
from itertools import permutations, product

import numpy as np

from symbwt.banks.conventions import Matching, fixed_matching
from symbwt.banks.matching import find_matching, undo_matchings
from symbwt.certify.subdivision.series import unit_phasors
from symbwt.core.arrays import FloatArray
from symbwt.core.progress import task
from symbwt.core.rounding import ROUNDOFF
from symbwt.design.inversion.bounds import tolerance
from symbwt.design.inversion.optimum import Optimum, maximise, stock_vectors
from symbwt.design.inversion.unit_vectors import VectorTree
from symbwt.optimise.multilinear import Vectors, chosen, joined, normalised

_LARGEST_ENUMERATED = 8

_SOLVED_MATCHINGS = 8
_MOST_CORNERS = 2_000_000
_POPULATION = 192
_SURVIVORS = 24
_MOST_GENERATIONS = 48


def maximise_over_matchings(target: FloatArray, tree: VectorTree) -> Optimum:
    """As `maximise`. The ceiling holds for every matching, and is tight up to size 8."""
    if tree.size <= _LARGEST_ENUMERATED:
        matchings, others = _leading_matchings(target, tree)
        solved = [maximise(matching.undo(target), tree) for matching in matchings]
        top = max(optimum.score for optimum in solved) - tolerance(target) / 100
        tied = [optimum for optimum in solved if optimum.score >= top]
        ceiling = max(others, *(optimum.ceiling for optimum in solved))
        best = replace(tied[0], vectors=joined(*(optimum.vectors for optimum in tied)))
    else:
        best, ceiling = _searched(target, tree), np.inf
    ceiling = min(ceiling, _class_ceiling(target))
    return replace(best, vectors=tree.rearranged(best.vectors), ceiling=ceiling)


def _in_tree_columns(target: FloatArray) -> FloatArray:
    return Matching(fixed_matching(len(target)).columns).undo(target)


def _leading_matchings(target: FloatArray, tree: VectorTree) -> tuple[list[Matching], float]:
    """The few matchings that may be best, and a ceiling on the score under all the others.

    Of those that `VectorTree.rearranged` makes equal, one is tried. The score with the best leaf
    is convex in u, so the corners of a polygon round the circle bound it.
    """
    size, rows = tree.size, _in_tree_columns(target)
    # Entry [r, b] is the part of the score that row r of the target has as row b of B.
    pairs = tree.score(np.einsum("rj,bi->rbij", rows, np.eye(size)).reshape(-1, size, size))
    constants = pairs.constant.reshape(size, size)
    forms = np.concatenate([term.reshape(size, size, 2, -1) for term in pairs.terms], axis=3)

    places = np.arange(size)
    orders = np.array([order for order in permutations(places) if order[1] == min(order[1::2])])
    signs = np.array(list(product(*[(1,) if b in (0, 1, 2, 4) else (1, -1) for b in places])))
    offsets = np.abs(constants[orders, places]).sum(axis=1).repeat(len(signs))
    sums = (signs @ forms[orders, places].reshape(len(orders), size, -1)).reshape(
        len(offsets), 2, -1
    )

    left, corners, others = np.arange(len(offsets)), 4, -np.inf
    while True:
        turns = unit_phasors(np.arange(corners) / corners / 2)
        along = np.column_stack([turns.real, turns.imag]) @ sums[left]
        heights = (np.abs(along[..., 0]) + np.linalg.norm(along[..., 1:], axis=-1)).max(axis=1)
        reached = offsets[left] + heights
        # The last term is some hundred times the rounding of the forms and of these sums.
        ceilings = offsets[left] + heights / unit_phasors(np.array([0.25 / corners]))[0].real
        ceilings += tolerance(target) / 4
        ranks = np.argsort(-np.round(reached / tolerance(target)), kind="stable")
        ranks = ranks[ceilings[ranks] >= reached.max()]
        others = max(others, np.delete(ceilings, ranks).max(initial=-np.inf))
        left, ceilings, corners = left[ranks], ceilings[ranks], 4 * corners
        if len(left) <= _SOLVED_MATCHINGS or len(left) * corners > _MOST_CORNERS:
            break

    matchings = []
    for number in left[:_SOLVED_MATCHINGS]:
        order, back = orders[number // len(signs)], np.argsort(orders[number // len(signs)])
        own = signs[number % len(signs)] * np.where(constants[order, places] < 0, -1, 1)
        matchings.append(Matching(fixed_matching(size).columns, tuple(back + 1), tuple(own[back])))
    return matchings, float(ceilings[_SOLVED_MATCHINGS:].max(initial=others))


def _searched(target: FloatArray, tree: VectorTree) -> Optimum:
    """Alternate between the best rows and the best vectors, and perturb the leading banks."""
    generator = np.random.default_rng(0)

    def settled(vectors: Vectors, turns: int) -> tuple[Vectors, float]:
        """The highest of the distinct banks that these reach, and the height of the first."""
        for _ in range(turns):
            score = tree.score(undo_matchings(tree.matrices(vectors), "best", target))
            vectors = score.ascend(vectors, 3)
        heights = np.round(score(vectors) / (1e6 * tolerance(target)))
        firsts = np.unique(-heights, return_index=True)[1]
        return chosen(vectors, firsts[:_SURVIVORS]), heights.max()

    def perturbed(vectors: Vectors) -> Vectors:
        """Many copies, in each of which about two vectors are all but drawn anew."""
        copies = chosen(vectors, generator.integers(len(vectors[0]), size=_POPULATION))
        return [
            normalised(level + 3 * (generator.random((*level.shape[:2], 1)) < 8 / tree.size) * new)
            for level, new in zip(copies, tree.random(_POPULATION, generator), strict=True)
        ]

    starts = joined(stock_vectors(tree), tree.random(_POPULATION, generator))
    (leaders, record), idle = settled(starts, 5), 0
    with task("searching for the best matching", _MOST_GENERATIONS) as work:
        while idle < tree.size**2 / 64 and work.done < _MOST_GENERATIONS:
            leaders, height = settled(joined(leaders, perturbed(leaders)), 4)
            idle, record = 0 if height > record else idle + 1, max(height, record)
            work.done += 1

    best, vectors = None, settled(leaders, 20)[0]
    while True:
        matching = find_matching(tree.matrices(chosen(vectors, [0]))[0], "best", target)
        optimum = maximise(matching.undo(target), tree, prove=False, known=chosen(vectors, [0]))
        if best and optimum.score <= best.score + tolerance(target):
            return replace(best, path="search")
        best, vectors = optimum, optimum.vectors


def _class_ceiling(target: FloatArray) -> float:
    """A ceiling for all matchings: a row of B is a unit vector within one class of frequencies.

    A row of the target can score no more than its length within the class that it is assigned.
    Any prices on B's rows bound that assignment; those of its optimum are the best.
    """
    from scipy.optimize import linear_sum_assignment

    size, rest, lengths = len(target), _in_tree_columns(target), []
    while rest.shape[1] > 1:
        # The odd frequencies are the part that changes sign after half a period.
        first, second = np.split(rest, 2, axis=1)
        count = first.shape[1]
        lengths += count * [np.linalg.norm(first - second, axis=1) * np.sqrt(count / size)]
        rest = first + second
    weights = np.column_stack([*lengths, np.abs(rest[:, 0]) / np.sqrt(size)])
    rows, places = linear_sum_assignment(weights, maximize=True)
    prices = np.zeros(size)
    for _ in range(size):
        prices = (weights - (weights[rows, places] - prices[places])[:, None]).max(axis=0)
    bound = prices.sum() + (weights - prices).max(axis=1).sum()
    magnitude = np.linalg.norm(target, axis=1).sum() + np.abs(prices).sum()
    return float(bound + 8 * size * ROUNDOFF * magnitude + 1e-140)
