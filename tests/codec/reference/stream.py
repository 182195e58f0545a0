"""The sections "The range coder" and "The stream"."""

import bisect
import itertools
import json

import numpy as np

from tests.public_data import ROOT

TABLES = json.loads((ROOT / "symbwt/codec/tables.json").read_text(encoding="utf-8"))["channels"]
WIDTHS = [max(c // 2 - 1, 0) for c in range(64)]
STARTS = [0, *itertools.accumulate(2**width for width in WIDTHS)]
PASSES = [(0, 0), (1, 1), (0, 1), (1, 0)]


def fresh():
    return np.array([[max(16 - width, 1) for width in WIDTHS]])


class RangeDecoder:
    def __init__(self, data):
        self.words = itertools.chain(np.frombuffer(data, ">u4").tolist(), itertools.repeat(0))
        self.range, self.point = 2**64 - 1, next(self.words) << 32 | next(self.words)

    def _symbol(self, lefts):
        scale = self.range >> 24
        symbol = bisect.bisect_right(lefts, self.point // scale) - 1
        right = lefts[symbol + 1] if symbol + 1 < len(lefts) else 2**24
        self.point -= scale * lefts[symbol]
        self.range = scale * (right - lefts[symbol])
        if self.range < 2**32:
            self.range, self.point = self.range << 32, self.point << 32 | next(self.words)
        return symbol

    def choice(self, n):
        return self._symbol(range(0, n * (2**24 // n), 2**24 // n))

    def symbols(self, counts, contexts):
        sizes = 1 + counts * (2**24 - counts.shape[1]) // counts.sum(axis=1, keepdims=True)
        sizes[:, 0] += 2**24 - sizes.sum(axis=1)
        lefts = (sizes.cumsum(axis=1) - sizes).tolist()
        symbols = [self._symbol(lefts[context]) for context in contexts]
        if symbols:
            full = counts.sum(axis=1) > 2**17
            counts[full] = (counts[full] + 1) // 2
            np.add.at(counts, (contexts, symbols), 32)
        return np.array(symbols, np.int64)

    def plain(self, widths):
        low = [self.choice(2 ** min(w, 16)) if w > 0 else 0 for w in widths]
        high = [self.choice(2 ** (w - 16)) if w > 16 else 0 for w in widths]
        return np.array(low, np.int64) + (np.array(high, np.int64) << 16)

    def naturals(self, counts, number, context=0):
        classes = self.symbols(counts, [context] * number)
        return np.array(STARTS)[classes] + self.plain([WIDTHS[c] for c in classes])

    def count(self, n):
        b = self.choice(n.bit_length() + 1)
        return b if b < 2 else 2 ** (b - 1) + self.choice(2 ** (b - 1))


def shifted(array, down, right):
    """The neighbour of each place along the last two axes, with zeros outside."""
    height, width = array.shape[-2:]
    padded = np.pad(array, [(0, 0)] * (array.ndim - 2) + [(1, 1)] * 2)
    return padded[..., 1 + down : 1 + down + height, 1 + right : 1 + right + width]


def low_band(coder, shape):
    model, folded = fresh(), []
    while left := shape[0] * shape[1] - len(folded):
        folded += coder.naturals(model, min(32 + len(folded), 4096, left)).tolist()
    band = np.array([(n + 1) // 2 if n % 2 else -n // 2 for n in folded]).reshape(shape)
    band[:, 0] = band[:, 0].cumsum()
    return band.cumsum(axis=1)


def tiles(height, width):
    tall, wide = (max(2, 2 ** (side - 1).bit_length()) for side in (height, width))
    across = min(wide, max(512, 2**17 // tall))
    down = 2**17 // across
    for top, left in itertools.product(range(0, height, down), range(0, width, across)):
        yield top, min(top + down, height), left, min(left + across, width)


class ChannelDecoder:
    def __init__(self, coder, tables):
        self.coder, self.escapes = coder, fresh()
        self.weights, self.bias = tables["weights"], tables["bias"]
        self.models = {name: np.array(tables[name]) for name in ("magnitudes", "signs", "gaps")}

    def tile(self, real, parents, earlier):
        """The indices, and the term r for each. All arrays but `parents` have even sides."""
        indices = np.zeros(real.shape, np.int64)
        for number in range(4):
            self._pass(number, indices, real, parents, earlier)
        near, terms = indices.clip(-2, 2), np.zeros_like(indices)
        for band, (term, q) in enumerate(zip(terms, near, strict=True)):
            if self.coder.choice(2):
                w = [self.coder.choice(31) - 15 for _ in range(4)]
                beside = w[2] * (shifted(q, 0, -1) + shifted(q, 0, 1))
                beside += w[3] * (shifted(q, -1, 0) + shifted(q, 1, 0))
                own = np.sign(indices[band]) * np.where(abs(q) == 1, w[0], w[1])
                term[:] = np.where(q == 0, beside, own)
        return indices, terms

    def _pass(self, number, indices, real, parents, earlier):
        *before, here = (np.s_[:, a::2, b::2] for a, b in PASSES[: number + 1])
        known = [*(other[here] for other in earlier), parents, *(indices[p] for p in before)]
        known = np.minimum(abs(np.concatenate(known)), 4095)
        activity = np.array(self.bias[number])[:, None, None]
        for k, weights in enumerate(self.weights[number]):
            activity = activity + np.tensordot(weights, shifted(known, k // 3 - 1, k % 3 - 1), 1)
        places, magnitudes = self._magnitudes(activity.ravel(), real[here].ravel())

        def at(down, right):
            return shifted(np.sign(indices), down, right)

        p = np.sign(at(0, -1) + at(0, 1)) + 3 * np.sign(at(-1, 0) + at(1, 0))
        p += 9 * np.sign(at(-1, -1) + at(1, 1) - at(-1, 1) - at(1, -1))
        p += sum(27 * 3**k * np.sign(other) for k, other in enumerate(earlier))
        where = np.unravel_index(places[magnitudes > 0], activity.shape)
        p = p[here][where]
        negative = self.coder.symbols(self.models["signs"], 3 * abs(p) + where[0]) != (p < 0)
        indices[here][where] = np.where(negative, -1, 1) * magnitudes[magnitudes > 0]

    def _magnitudes(self, activity, real):
        quiet = np.flatnonzero(real & (activity < 48))
        listed, others = quiet[:0], np.flatnonzero(real)
        if len(quiet) >= 1024:
            others = np.flatnonzero(real & (activity >= 48))
            if m := self.coder.count(len(quiet)):
                context = min((len(quiet) // m).bit_length(), 12) - 1
                gaps = self.coder.naturals(self.models["gaps"], m, context)
                listed = quiet[np.cumsum(gaps + 1) - 1]
        places = np.concatenate([listed, others])
        exponents = [(a, a.bit_length() - 1) for a in activity[places].tolist()]
        grades = [4 * e + (4 * a >> e) % 4 for a, e in exponents]
        contexts = [max(g - 11, 1) if g < 48 else 37 + g % 4 for g in grades]
        contexts[: len(listed)] = [0] * len(listed)
        magnitudes = self.coder.symbols(self.models["magnitudes"], contexts)
        magnitudes[magnitudes == 15] += self.coder.naturals(self.escapes, sum(magnitudes == 15))
        widths = [max(g // 4 - 11, 0) for g in grades]
        return places, (magnitudes << np.array(widths, np.int64)) + self.coder.plain(widths)


def read_stream(data, shapes, channels):
    """The last low bands, and by level `64 index + r` as (channel, band, rows, columns).

    `shapes` are those of the image and of its five low bands.
    """
    coder = RangeDecoder(data)
    lows = [low_band(coder, shapes[5]) for _ in range(channels)]
    parents = coder.naturals(fresh(), channels)[:, None, None, None] + np.zeros(
        (3, *shapes[5]), int
    )
    decoders = [ChannelDecoder(coder, TABLES[channel]) for channel in range(channels)]
    details = {}
    for level in range(4, -1, -1):
        height, width = shapes[level + 1]
        real = np.zeros((3, height + height % 2, width + width % 2), bool)
        for band, (a, b) in zip(real, [(0, 1), (1, 0), (1, 1)], strict=True):
            band[: (shapes[level][0] + 1 - a) // 2, : (shapes[level][1] + 1 - b) // 2] = True
        indices, terms = np.zeros((2, channels, *real.shape), np.int64)
        for top, bottom, left, right in tiles(*real.shape[1:]):
            tile = np.s_[..., top:bottom, left:right]
            above = parents[..., top // 2 : bottom // 2, left // 2 : right // 2]
            for c, decoder in enumerate(decoders):
                earlier = list(indices[:c][tile])
                indices[c][tile], terms[c][tile] = decoder.tile(real[tile], above[c], earlier)
        parents, details[level] = indices, 64 * indices + terms
    return lows, details
