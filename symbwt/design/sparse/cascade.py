"""One bank at every node of a fixed tree, on signals or images: its bands, and its descent.

The cost is a sum over the final bands. One pass down the tree gives the bands, and one pass back up
gives the gradient, as in backpropagation. `design` and the codec each bring their own cost.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from symbwt.banks.lattice import lattice_filter, lattice_jacobian
from symbwt.banks.transforms.banded import Samples
from symbwt.core.arrays import FloatArray
from symbwt.design.sparse.split import Split
from symbwt.optimise.local import Objective

# Maps bands (band, line, sample) to their cost and its gradient.
Cost = Callable[[Samples], tuple[float, Samples]]


@dataclass(frozen=True)
class Cascade:
    """`levels` periodic levels. A `separable` one splits both the rows and the columns.

    Without `low_band`, the lowest band of a tree that is not `full` is left out of the results.
    """

    levels: int
    full: bool = False
    separable: bool = False
    low_band: bool = True

    def _walk(self, stack: Samples, lowpass: FloatArray) -> Iterator[tuple[list[Split], int]]:
        """Each level's stages, and how many of its first bands are not final.

        A separable level leaves its bands transposed, which is the same to the next.
        """
        for remaining in reversed(range(self.levels)):
            stages = [Split(stack, lowpass[None])]
            if self.separable:
                stages.append(Split(stages[0].bands.mT, lowpass[None]))
            parents = len(stages[-1].bands) if self.full else 1
            parents *= bool(remaining) or not self.low_band
            yield stages, parents
            stack = stages[-1].bands[:parents]

    def leaves(self, stack: Samples, lowpass: FloatArray) -> Iterator[Samples]:
        """The final bands of each level, finest first, the same way up as the stack."""
        for level, (stages, parents) in enumerate(self._walk(stack, lowpass)):
            bands = stages[-1].bands[parents:]
            yield bands.mT if self.separable and level % 2 == 0 else bands

    def cost_and_slope(
        self, stack: Samples, lowpass: FloatArray, cost: Cost
    ) -> tuple[float, FloatArray]:
        """The cost of the final bands, and its gradient in the taps."""
        total, slope, below = 0.0, np.zeros_like(lowpass), None
        for stages, parents in reversed([*self._walk(stack, lowpass)]):
            value, upstream = cost(stages[-1].bands[parents:])
            total += value
            if parents:
                lows = below[0].input_gradient(below[1]) if below else np.zeros_like(upstream[:1])
                upstream = np.concatenate([lows, upstream])
            if self.separable:
                slope += stages[1].tap_gradient(upstream).sum(axis=0)
                upstream = np.ascontiguousarray(stages[1].input_gradient(upstream).mT)
            slope += stages[0].tap_gradient(upstream).sum(axis=0)
            below = stages[0], upstream
        return total, slope

    def objective(self, stack: Samples, cost: Cost) -> Objective:
        """Minus the logarithm of the cost, over rows of lattice angles, to be climbed."""

        def values_and_gradients(angles: FloatArray) -> tuple[FloatArray, FloatArray]:
            results = [self.cost_and_slope(stack, taps, cost) for taps in lattice_filter(angles)]
            totals, slopes = (np.array(part) for part in zip(*results, strict=True))
            totals += 1  # a plain image costs nothing
            gradients = (slopes[:, None] @ lattice_jacobian(angles))[:, 0]
            return -np.log(totals), -gradients / totals[:, None]

        return values_and_gradients
