"""Values and gradients of polynomials that are given as a list of gates, for many points at once.

The gradient code is generated: gates of equal depth make one layer of two sparse matrices, and
their transposes carry the slopes back.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from symbwt.core.arrays import FloatArray

# The place of the constant 1. The variables come next.
ONE = 0


class Gate(NamedTuple):
    """The sum of some earlier nodes, times another."""

    terms: tuple[int, ...]
    factor: int


class Layers:
    """Nodes that are gates or numbers, and the places of the outputs among them."""

    def __init__(self, nodes: Sequence[Gate | float], outputs: Sequence[int]) -> None:
        self._outputs = list(outputs)
        self._leaves = np.array([0 if isinstance(node, Gate) else node for node in nodes], float)
        depths = [0] * len(nodes)
        layers: dict[int, dict[int, Gate]] = {}
        for place, node in enumerate(nodes):
            if isinstance(node, Gate):
                depths[place] = 1 + max(depths[each] for each in (*node.terms, node.factor))
                layers.setdefault(depths[place], {})[place] = node
        self._layers = [
            (
                np.array(list(gates)),
                _summing([gate.terms for gate in gates.values()], len(nodes)),
                _summing([(gate.factor,) for gate in gates.values()], len(nodes)),
            )
            for _, gates in sorted(layers.items())
        ]

    def __call__(self, points: FloatArray, outputs: slice) -> tuple[FloatArray, FloatArray]:
        """These outputs' values (n, m) and gradients (n, m, d) at points (n, d)."""
        chosen, variables = self._outputs[outputs], slice(ONE + 1, ONE + 1 + points.shape[1])
        values = np.repeat(self._leaves[:, None], len(points), axis=1)
        values[variables] = points.T
        sides = []
        for places, left, right in self._layers:
            sides.append((left @ values, right @ values))
            values[places] = sides[-1][0] * sides[-1][1]

        slopes = np.zeros((len(values), len(chosen), len(points)))
        slopes[chosen, range(len(chosen))] = 1
        flat = slopes.reshape(len(values), -1)
        for (places, left, right), (sums, factors) in zip(
            self._layers[::-1], sides[::-1], strict=True
        ):
            arriving = slopes[places]
            flat += left.T @ (arriving * factors[:, None]).reshape(len(places), -1)
            flat += right.T @ (arriving * sums[:, None]).reshape(len(places), -1)
        return values[chosen].T, slopes[variables].T


def _summing(groups: Sequence[Sequence[int]], width: int) -> Any:
    """The sparse matrix whose rows add up these groups of entries."""
    from scipy.sparse import csr_array

    columns = np.concatenate(groups)
    starts = np.cumsum([0, *map(len, groups)])
    return csr_array((np.ones(len(columns)), columns, starts), shape=(len(groups), width))
