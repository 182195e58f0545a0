"""The four passes that code the quantiser indices of one tile."""

import numpy as np
from numpy.typing import NDArray

from symbwt.codec.contexts import Neighbourhood, real_positions
from symbwt.codec.entropy import Coder, Integers, Model, damaged, natural_model
from symbwt.codec.layout import Shape
from symbwt.codec.tables import ChannelTables

ACTIVITY_UNIT = 1024  # the activity that stands for an expected magnitude of 1
ESCAPE = 15
GAP_CONTEXTS = 12
GAP_CLASSES = 34  # enough for the 3 × 2^15 places of a pass

# Where less than this is expected, listing the few non-zeros is much faster than coding each zero.
_QUIET_ACTIVITY = 48
_FEWEST_QUIET = 1024

# Activities are graded, four grades to an octave. From grade 48 on, a magnitude's lowest bits are
# all but uniform and travel as they are, so that four contexts serve every higher grade.
_GRADES = np.arange(96)
_PLAIN_BITS = np.maximum(_GRADES // 4 - 11, 0)
_CONTEXTS = np.where(_GRADES < 48, np.maximum(_GRADES - 11, 1), 37 + _GRADES % 4)
_LISTED = 0
MAGNITUDE_CONTEXTS = int(_CONTEXTS.max()) + 1


class ChannelCoder:
    """Codes the tiles of one colour channel, and learns from each."""

    def __init__(self, coder: Coder, tables: ChannelTables) -> None:
        self._coder = coder
        self._tables = tables
        self._magnitudes = Model(tables.magnitudes)
        self._signs = Model(tables.signs)
        self._gaps = Model(tables.gaps)
        self._escapes = natural_model()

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
                values = magnitudes * self._code_signs(indices.take(places) < 0, patterns, bands)
                indices[places] = values
                known.record(phase, places, values)

    def _code_magnitudes(
        self, indices: Integers, activity: NDArray[np.float32], real: NDArray[np.bool_]
    ) -> tuple[Integers, Integers]:
        """The places of the non-zero indices, and their magnitudes."""
        quiet = real & (activity < _QUIET_ACTIVITY)
        if np.count_nonzero(quiet) < _FEWEST_QUIET:
            places = real.nonzero()[0]
            listed: Integers = places[:0]
        else:
            others = (~quiet).nonzero()[0]
            listed = self._code_list((quiet & (indices != 0)).nonzero()[0], others, len(quiet))
            places = np.concatenate([listed, others.compress(real.take(others))])
        if not len(places):
            return places, places
        # A float32's exponent and first two fraction bits are the grade, offset by 4 × 127.
        grades = (activity.view(np.int32).take(places) >> 21) - 508
        contexts = _CONTEXTS.take(grades)
        contexts[: len(listed)] = _LISTED
        given = np.abs(indices.take(places))
        if len(wide := (grades >= 48).nonzero()[0]):
            widths, whole = _PLAIN_BITS[grades[wide]], given[wide]
            given[wide] = whole >> widths
        magnitudes = self._coder.symbols(self._magnitudes, contexts, np.minimum(given, ESCAPE))
        if len(escaped := (magnitudes == ESCAPE).nonzero()[0]):
            excess = given[escaped] - ESCAPE
            excess = self._coder.naturals(self._escapes, np.zeros_like(excess), excess)
            magnitudes[escaped] = _checked(ESCAPE + excess)
        if len(wide):
            magnitudes[wide] = _checked(
                magnitudes[wide] << widths | self._coder.bits(widths, whole)
            )
        nonzero = (magnitudes != 0).nonzero()[0]
        return places.take(nonzero), magnitudes.take(nonzero)

    def _code_list(self, listed: Integers, others: Integers, size: int) -> Integers:
        """Code some of `size` places as their number and their gaps, skipping the `others`."""
        candidates = size - len(others)
        count = self._coder.count(len(listed), candidates)
        if count > candidates:
            raise damaged()
        if count == 0:
            return listed
        gaps = np.zeros(count, int)
        gaps[: len(listed)] = listed - others.searchsorted(listed)
        gaps[1:] -= gaps[:-1] + 1
        context = min((candidates // count).bit_length(), GAP_CONTEXTS) - 1
        ranks = (self._coder.naturals(self._gaps, np.full(count, context), gaps) + 1).cumsum() - 1
        if ranks[-1] >= candidates:
            raise damaged()
        places: Integers = ranks + (others - np.arange(len(others))).searchsorted(ranks, "right")
        return places

    def _code_signs(
        self, negative: NDArray[np.bool_], patterns: Integers, bands: Integers
    ) -> Integers:
        """+1 or -1 for each. A pattern and its negative share a context, with the sign flipped."""
        flipped = patterns < 0
        contexts = 3 * np.abs(patterns).astype(np.intp) + bands
        coded = self._coder.symbols(self._signs, contexts, (negative ^ flipped).view(np.int8))
        signs: Integers = 1 - 2 * (coded ^ flipped)
        return signs


def _checked(magnitudes: Integers) -> Integers:
    if magnitudes.max() >= 1 << 31:
        raise damaged()
    return magnitudes
