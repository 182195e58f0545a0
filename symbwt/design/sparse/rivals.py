"""A fit beside the transforms that its user could have had for nothing, on held-out data.

Each rival wins on some signals: a stock wavelet on piecewise smooth ones, a packet tree on
resonances, and the MDCT, the lapped cosine transform of audio coders, on steady tones. Like the
fit, each is chosen on the rest of the data.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from symbwt import export
from symbwt.banks.transforms.banded import Samples
from symbwt.core.arrays import FloatArray
from symbwt.design.gain.stock_rivals import rivals
from symbwt.design.sparse.cost import chance_lead, ranked_squares
from symbwt.design.sparse.excerpts import HELD_OUT, SEEN, USUAL_LEVELS, Excerpt, Signals
from symbwt.design.sparse.packets import Packets, low_chain
from symbwt.design.sparse.stock import ANY_LENGTH, applied_name
from symbwt.design.sparse.tree_search import Search

_HOPS = tuple(1 << power for power in range(4, 12))
_SHARES = np.geomspace(0.01, 0.5, 18)
# In dB. Less is not worth leaving a stock wavelet for, or a fit of three times the time.
_LEAST_LEAD, _LEAST_DEEPER_GAIN = 0.1, 0.25


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class HeldOutSnr:
    """A fit to the rest of the data beside its rivals, on a part that none of them saw.

    Attributes
    ----------
    part, samples : str, int
        Which data was held out, and how much.
    snr : float
        The SNR there in dB, when the share `keep` of the coefficients is kept.
    stock, stock_snr : str, float
        The stock wavelet of any length that is best on the rest in the dyadic tree, and its SNR.
    rivals : dict
        The SNR of that "wavelet", of the best stock wavelet in its best "packet" tree, and of the
        best "mdct". A basis from a file of version 1 knows only the first.
    settings : dict
        How to run each rival. The wavelet has a "name" and "levels". The packet tree has those and
        "nodes", its leaves as `pywt.WaveletPacket` names them. The MDCT has a "hop", half the
        length of its sine window.
    deeper_gain : float
        About how many dB more levels would gain. It is 0 where the depth was chosen.
    shares, curves : ndarray, dict
        The SNR at other shares, for the fit and for its rivals, by name.
    """

    part: str
    samples: int
    snr: float
    stock: str
    stock_snr: float
    shares: FloatArray
    curves: dict[str, FloatArray]
    rivals: dict[str, float] = field(default_factory=dict)
    settings: dict[str, dict[str, Any]] = field(default_factory=dict)
    deeper_gain: float = 0.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "rivals", {"wavelet": self.stock_snr} | self.rivals)

    @property
    def lead(self) -> float:
        """Over the stock wavelet, in dB."""
        return self.snr - self.stock_snr

    @property
    def margin(self) -> float:
        """The least lead that counts: 0.1 dB, or what chance gives on so few samples."""
        return max(_LEAST_LEAD, chance_lead(self.samples))

    @property
    def stock_is_as_good(self) -> bool:
        """Whether the lead over the stock wavelet is below the `margin`."""
        return self.lead < self.margin

    @property
    def best_rival(self) -> str:
        """The key of the highest of `rivals`."""
        return max(self.rivals, key=self.rivals.__getitem__)

    @property
    def deeper_is_better(self) -> bool:
        """Whether ``levels=None`` would clearly gain."""
        return self.deeper_gain > max(_LEAST_DEEPER_GAIN, self.margin)

    def plot(self, ax: Any = None) -> Any:
        """Draw the SNR against the share kept, and return the axes."""
        return export.plot_held_out(self, ax)

    def _repr_markdown_(self) -> str:
        return export.held_out_markdown(self)

    def __repr__(self) -> str:
        return f"<HeldOutSnr: {export.standing(self, f'{self.snr:.2f} dB')}>"


def beside_rivals(
    ours: Packets, data: Signals, search: Search, deepest: int, keep: float, deeper_gain: float
) -> HeldOutSnr:
    """`search` is on the seen part. The packet tree's depth is chosen as the fit's was."""
    part, seen = data.excerpt(HELD_OUT), data.excerpt(SEEN)
    stock = search.best_dyadic(rivals(ANY_LENGTH))
    deep = data.for_levels(deepest)
    trees = Search(deep, SEEN, keep, 2) if deepest > data.levels else search
    deep_part = deep.excerpt(HELD_OUT)
    packet, tree = max(
        trees.best_trees(rivals(ANY_LENGTH), min(data.levels, USUAL_LEVELS)),
        key=lambda found: float(found[1].snr(deep_part, keep)),
    )
    hops = [hop for hop in _HOPS if 4 * hop <= seen.lines.shape[1]] or _HOPS[:1]
    hop = max(hops, key=lambda hop: float(mdct_snr(hop, seen, keep)))
    scores: dict[str, Callable[[ArrayLike], FloatArray]] = {
        "the fit": partial(ours.snr, part),
        f"{applied_name(stock)}, dyadic tree": partial(
            Packets.of_one(stock.lowpass, low_chain(data.levels)).snr, part
        ),
        f"{applied_name(packet)}, its best tree": partial(tree.snr, deep_part),
        f"MDCT, hop {hop}": partial(mdct_snr, hop, part),
    }
    snr, *theirs = (float(score(keep)) for score in scores.values())
    nodes = [path.replace("L", "a").replace("H", "d") for path in tree.leaves]
    return HeldOutSnr(
        part=data.held_out_part,
        samples=part.samples,
        snr=snr,
        stock=applied_name(stock),
        stock_snr=theirs[0],
        rivals=dict(zip(("wavelet", "packet", "mdct"), theirs, strict=True)),
        settings={
            "wavelet": {"name": applied_name(stock), "levels": data.levels},
            "packet": {
                "name": applied_name(packet),
                "levels": max(map(len, nodes)),
                "nodes": nodes,
            },
            "mdct": {"hop": hop},
        },
        deeper_gain=deeper_gain,
        shares=_SHARES.copy(),
        curves={name: score(_SHARES) for name, score in scores.items()},
    )


def mdct_snr(hop: int, excerpt: Excerpt, keep: ArrayLike) -> FloatArray:
    length = excerpt.lines.shape[1]
    lines = np.pad(excerpt.lines, ((0, 0), (0, -length % hop)))
    padded = replace(excerpt, lines=lines, filled=excerpt.filled * length / lines.shape[1])
    return padded.snr(ranked_squares([_mdct(lines, hop)[None]], excerpt.recordings), keep)


def _mdct(lines: Samples, hop: int) -> Samples:
    """Of periodic lines, with a sine window: fold each frame of 2 hops in half, then a DCT-IV."""
    from scipy.fft import dct

    blocks = lines.reshape(len(lines), -1, hop)
    window = np.sin(np.pi * (np.arange(2 * hop) + 0.5) / (2 * hop))
    frames = np.concatenate([blocks, np.roll(blocks, -1, axis=1)], axis=2) * window
    a, b, c, d = np.split(frames, 4, axis=2)
    folded = np.concatenate([-c[..., ::-1] - d, a - b[..., ::-1]], axis=2)
    return np.asarray(dct(folded, type=4, norm="ortho")).reshape(lines.shape)
