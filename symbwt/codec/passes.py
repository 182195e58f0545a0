"""The four passes that code the quantiser indices of one tile."""

import numpy as np
from numpy.typing import NDArray

from symbwt.codec.contexts import SIGN_PATTERNS, Neighbourhood, real_positions
from symbwt.codec.entropy import Coder, Integers, Model, damaged, natural_model
from symbwt.codec.layout import Shape
from symbwt.codec.tables import ChannelTables

ACTIVITY_UNIT = 1024  # the activity that stands for an expected magnitude of 1
ESCAPE = 15
GAP_CONTEXTS = 14

# Where less than this is expected, listing the few non-zeros is much faster than coding each zero.
_QUIET_ACTIVITY = 12
_FEWEST_QUIET = 512

# Activities are graded, four grades to an octave. From grade 48 on, a magnitude's lowest bits are
# all but uniform and travel as they are, so that four contexts serve every higher grade.
_GRADES = np.arange(96)
_PLAIN_BITS = np.maximum(_GRADES // 4 - 11, 0)
_CONTEXTS = np.where(_GRADES < 48, np.maximum(_GRADES - 7, 1), 41 + _GRADES % 4)
_LISTED = 0
MAGNITUDE_CONTEXTS = int(_CONTEXTS.max()) + 1


class ChannelCoder:
    """Codes the tiles of one colour channel, and learns from each."""

    def __init__(self, coder: Coder, tables: ChannelTables) -> None:
        self._coder = coder
        self._tables = tables
        self.magnitudes = Model(tables.magnitudes)
        self.signs = Model(tables.signs)
        self.gaps = Model(tables.gaps)
        self._others = natural_model(2)  # the lengths of lists, and escaped magnitudes

    def code_tile(self, planes: Integers, shapes: list[Shape], known: Neighbourhood) -> None:
        """Code the planes that `split_phases` made of a tile. A reader fills them in."""
        for phase, plane in enumerate(planes):
            indices = plane.ravel()
            real = real_positions(shapes, phase, plane.shape[1:])
            activity = known.activity(phase, self._tables.weights[phase], self._tables.bias[phase])
            places, magnitudes = self._code_magnitudes(indices, activity, real)
            if len(places):
                patterns = known.sign_patterns(phase, places)
                bands = places // plane[0].size
                values = magnitudes * self._code_signs(indices[places] < 0, patterns, bands)
                indices[places] = values
                known.record(phase, places, indices[places])

    def _code_magnitudes(
        self, indices: Integers, activity: NDArray[np.float32], real: NDArray[np.bool_]
    ) -> tuple[Integers, Integers]:
        """The places of the non-zero indices, and their magnitudes."""
        quiet = real & (activity < _QUIET_ACTIVITY)
        if np.count_nonzero(quiet) < _FEWEST_QUIET:
            quiet[:] = False
        listed = self._code_list(indices, quiet.nonzero()[0])
        places = np.concatenate([listed, (real ^ quiet).nonzero()[0]])
        # A float32's exponent and first two fraction bits are the grade, offset by 4 × 127.
        grades = ((activity[places].view(np.int32) >> 21) - 508).astype(np.intp)
        contexts = _CONTEXTS[grades]
        contexts[: len(listed)] = _LISTED

        given = np.abs(indices[places])
        wide = (grades >= 48).nonzero()[0]
        widths, whole = _PLAIN_BITS[grades[wide]], given[wide]
        given[wide] = whole >> widths
        magnitudes = self._coder.symbols(self.magnitudes, contexts, np.minimum(given, ESCAPE))
        magnitudes = magnitudes.astype(np.int64)
        escaped = (magnitudes == ESCAPE).nonzero()[0]
        if len(escaped):
            excess = given[escaped] - ESCAPE
            magnitudes[escaped] += self._coder.naturals(self._others, np.ones_like(excess), excess)
        if len(wide):
            magnitudes[wide] = magnitudes[wide] << widths | self._coder.bits(widths, whole)
        if magnitudes.max(initial=0) >= 1 << 31:
            raise damaged()
        nonzero = (magnitudes != 0).nonzero()[0]
        return places[nonzero], magnitudes[nonzero]

    def _code_list(self, indices: Integers, candidates: Integers) -> Integers:
        """Which of the candidate places hold a non-zero: their number, then the gaps between."""
        if not len(candidates):
            return candidates
        chosen = (indices != 0)[candidates].nonzero()[0]
        count = int(
            self._coder.naturals(self._others, np.zeros(1, int), np.array([len(chosen)]))[0]
        )
        if count > len(candidates):
            raise damaged()
        if count == 0:
            return candidates[:0]
        gaps = np.zeros(count, int)
        gaps[: len(chosen)] = chosen
        gaps[1:] -= gaps[:-1] + 1
        context = min((len(candidates) // count).bit_length(), GAP_CONTEXTS) - 1
        chosen = (self._coder.naturals(self.gaps, np.full(count, context), gaps) + 1).cumsum() - 1
        if chosen[-1] >= len(candidates):
            raise damaged()
        return candidates[chosen]

    def _code_signs(
        self, negative: NDArray[np.bool_], patterns: Integers, bands: Integers
    ) -> Integers:
        """+1 or -1 for each. A pattern and its negative share a context, with the sign flipped."""
        flipped = patterns < 0
        contexts = bands * SIGN_PATTERNS + np.abs(patterns)
        coded = self._coder.symbols(self.signs, contexts, (negative ^ flipped).astype(np.int32))
        signs: Integers = 1 - 2 * (coded ^ flipped)
        return signs
