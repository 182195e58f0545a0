"""The data whose subband gain decides among banks of equal error."""

from dataclasses import replace

import numpy as np

from symbwt.banks.tree import Tree
from symbwt.core.arrays import FloatArray
from symbwt.core.errors import SymbwtError
from symbwt.data.lines import Frame, lines_of
from symbwt.data.models import Model
from symbwt.data.readers.sources import Recordings
from symbwt.data.statistics.line_moments import Moments
from symbwt.data.statistics.second_moments import Statistics

# The moments grow with the square of the span.
_LONGEST_SPAN = 2048


def statistics_of(data: Model | Recordings, tree: Tree, axis: str = "both") -> Statistics:
    """The moments for a tree, less its last stages where it spans too many samples."""
    while tree.span > _LONGEST_SPAN:
        tree = replace(tree, levels=tree.levels - 1)
    if isinstance(data, Model):
        return Statistics.of_model(tree, data.autocorrelation(tree.span))
    moments: dict[str, Moments] = {}
    frame = None
    for recording in data:
        frame = frame or Frame.of(recording)
        for lines in lines_of(recording, axis, frame, max(tree.size, tree.taps)):
            earlier, own = moments.get(lines.axis), Moments.of(lines, tree)
            moments[lines.axis] = earlier + own if earlier else own
    if frame is None:
        raise SymbwtError("there is no data; give an image, a signal or a model")
    return Statistics(tree, moments, frame)


def first_highest(log_gains: FloatArray, within: float = 1e-9) -> int:
    """The position of the largest gain. Rounding does not decide between equal ones."""
    return int(np.argmax(log_gains >= log_gains.max() - within))
