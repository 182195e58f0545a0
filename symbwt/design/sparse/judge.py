"""Whether one transform is sparser than another on some data, by more than chance.

A score depends on where the data's events happen to fall on the transform's grid, and shifted
copies even that luck out. But the data may have a grid of its own, as held samples do. So a
transform is scored both on the data as it stands and on shifted copies.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from symbwt.core.arrays import FloatArray
from symbwt.design.sparse.cost import chance_lead
from symbwt.design.sparse.excerpts import BUDGET, Excerpt, Images, Signals, Spans

# A transform's SNR in dB on an excerpt.
Score = Callable[[Excerpt], ArrayLike]


@dataclass(frozen=True, eq=False)
class Judge:
    plain: Excerpt
    shifted: Excerpt

    @classmethod
    def of(cls, data: Signals | Images, spans: Spans) -> "Judge":
        return cls(data.excerpt(spans), data.excerpt(spans, BUDGET))

    @property
    def chance(self) -> float:
        """The lead in dB that means nothing on so few samples."""
        return chance_lead(self.plain.samples)

    def scores(self, transform: Score) -> FloatArray:
        """On the data as it stands, and shifted."""
        return np.array([transform(self.plain), transform(self.shifted)])

    def choice(self, transforms: Sequence[Score]) -> int:
        """Which to take, given the simplest first. A later one must beat all before it.

        It must do so by more than chance, and must not lose on the data as it stands.
        """
        scores, best = np.array([*map(self.scores, transforms)]), 0
        for place in range(1, len(scores)):
            lead = scores[place].mean() - scores[:place].mean(axis=1).max()
            if lead > self.chance and scores[place, 0] > scores[best, 0] - self.chance:
                best = place
        return best
