"""Values and gradients of a straight-line program, for many points at once.

Gates of equal depth make one layer of two sparse matrices, and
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

    @property
    def arguments(self) -> tuple[int, ...]:
        return (*self.terms, self.factor)


class Call(NamedTuple):
    """Any other function of some earlier nodes."""

    function: Any
    arguments: tuple[int, ...]


class Layers:
    """Nodes that are gates, calls or numbers, and the places of the outputs among them.

    A call's function maps its arguments, a row each, to its values and a row of slopes for each.
    """

    def __init__(self, nodes: Sequence[Gate | Call | float], outputs: Sequence[int]) -> None:
        self._outputs = list(outputs)
        self._leaves = np.array([0 if isinstance(node, tuple) else node for node in nodes], float)
        depths = [0] * len(nodes)
        layers: dict[int, dict[int, Gate | Call]] = {}
        for place, node in enumerate(nodes):
            if isinstance(node, Gate | Call):
                depths[place] = 1 + max(depths[each] for each in node.arguments)
                layers.setdefault(depths[place], {})[place] = node
        self._layers = []
        for _, layer in sorted(layers.items()):
            gates = {place: node for place, node in layer.items() if isinstance(node, Gate)}
            calls = {place: node for place, node in layer.items() if isinstance(node, Call)}
            sums = _summing([gate.terms for gate in gates.values()], len(nodes))
            factors = np.array([gate.factor for gate in gates.values()], dtype=np.intp)
            picks = _summing(factors[:, None].tolist(), len(nodes))
            places = np.array(list(gates), dtype=np.intp)
            self._layers.append((places, sums, factors, sums.T.tocsr(), picks.T.tocsr(), calls))

    def __call__(self, points: FloatArray, outputs: slice) -> tuple[FloatArray, FloatArray]:
        """These outputs' values (n, m) and gradients (n, m, d) at points (n, d)."""
        chosen, variables = self._outputs[outputs], slice(ONE + 1, ONE + 1 + points.shape[1])
        values = np.repeat(self._leaves[:, None], len(points), axis=1)
        values[variables] = points.T
        totals, partials = [], {}
        for places, sums, factors, _, _, calls in self._layers:
            totals.append(sums @ values)
            values[places] = totals[-1] * values[factors]
            for place, call in calls.items():
                values[place], partials[place] = call.function(values[list(call.arguments)])

        # What is undefined for one output must not spoil the slopes of the others.
        results, values = values[chosen].T, np.nan_to_num(values) if partials else values
        slopes = np.zeros((len(values), len(chosen), len(points)))
        slopes[chosen, range(len(chosen))] = 1
        flat = slopes.reshape(len(values), -1)
        for places, _, factors, to_terms, to_factors, calls in reversed(self._layers):
            arriving, shape = slopes[places], (len(places), flat.shape[1])
            total = np.nan_to_num(totals.pop()) if partials else totals.pop()
            flat += to_terms @ (arriving * values[factors, None]).reshape(shape)
            flat += to_factors @ (arriving * total[:, None]).reshape(shape)
            for place, call in calls.items():
                shares = np.nan_to_num(partials[place])[:, None] * slopes[place]
                np.add.at(slopes, list(call.arguments), shares)
        return results, slopes[variables].T


def _summing(groups: Sequence[Sequence[int]], width: int) -> Any:
    """The sparse matrix whose rows add up these groups of entries."""
    from scipy.sparse import csr_array

    columns = np.array([entry for group in groups for entry in group], dtype=np.intp)
    starts = np.cumsum([0, *map(len, groups)])
    return csr_array((np.ones(len(columns)), columns, starts), shape=(len(groups), width))
