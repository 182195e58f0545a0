"""Train the codec's context model: `python -m tests.codec.train_tables [OUTPUT]`.

The tables are part of the file format, so new ones need a new format version. They are trained
on 17 images: 11 of scikit-image's, 2 of PyWavelets', a Foreman frame, Mandrill, Peppers and Bridge.
The codec's constants were tuned on ten of those. No Kodak image is used.
Needs the `train` extra, for scikit-image's photographs, and the public data.
"""

import json
import re
import sys
from collections import defaultdict
from importlib.resources import files
from pathlib import Path

import numpy as np
import pywt.data

from symbwt.banks.lattice import lattice_angles
from symbwt.codec.bank import CodedBank
from symbwt.codec.channels import code_channels, quantise_channel
from symbwt.codec.contexts import (
    LARGEST_MAGNITUDE,
    Neighbourhood,
    real_positions,
    split_phases,
)
from symbwt.codec.entropy import Writer
from symbwt.codec.layout import LEVELS, halved, tiles
from symbwt.codec.passes import ACTIVITY_UNIT, ESCAPE, GAP_CLASSES, GAP_CONTEXTS, MAGNITUDE_CONTEXTS
from symbwt.codec.pyramid import Transform
from symbwt.codec.tables import ChannelTables
from symbwt.data.readers.images import read_pixels
from tests.public_data import DATA, ROOT

PHOTOGRAPHS = "astronaut brick camera chelsea coffee coins grass gravel ihc moon motorcycle_left"
OTHERS = (
    "foreman/foreman0020.png thesis/mandril_gray.tif thesis/peppers_gray.tif thesis/walkbridge.tif"
)
BANKS = ("sym8", "coif3", "sym6")
STEPS = (3, 8, 20, 50)
FITTED_LEVELS = LEVELS - 1
SAMPLED_SHARE = 0.15
ITERATIONS = 120
# How much the tables count against what a file has seen, where one symbol counts 32.
CONFIDENCE = {"magnitudes": 8192, "signs": 1024, "gaps": 2048}


def training_images():
    paths = [files("skimage.data") / f"{name}.png" for name in PHOTOGRAPHS.split()]
    paths += [DATA / name for name in OTHERS.split()]
    return [*map(read_pixels, paths), pywt.data.aero(), pywt.data.ascent()]


def quantised_examples():
    """(shape, channels) at each step; the bank and the orientation change from one to the next."""
    examples = []
    for number, image in enumerate(training_images()):
        for turn, step in enumerate(STEPS, start=number):
            pixels = np.atleast_3d(np.rot90(image, turn))
            bank = CodedBank.nearest(lattice_angles(BANKS[turn % len(BANKS)]))
            shape = pixels.shape[:2]
            pyramids = Transform(bank.lowpass(), shape, 8).analyse(pixels)
            examples.append((shape, [quantise_channel(p, shape, step) for p in pyramids]))
    return examples


def observations(examples, index, rng):
    """(pass, band, known magnitudes in the window, true magnitudes) for one colour channel."""
    for shape, channels in examples:
        for level in range(FITTED_LEVELS if index < len(channels) else 0):
            for tile in tiles(halved(shape, level)):
                *earlier, planes = (
                    split_phases(channel.details[level][:, tile.rows, tile.columns])
                    for channel in channels[: index + 1]
                )
                parent = channels[index].details[level + 1][:, *tile.in_parent()]
                known = Neighbourhood(parent, earlier)
                for phase, plane in enumerate(planes):
                    real = real_positions(tile.shapes, phase, plane.shape[1:]).reshape(3, -1)
                    inputs = known.known_magnitudes(phase)
                    for band, mask in enumerate(real):
                        places = np.flatnonzero(mask & (rng.random(len(mask)) < SAMPLED_SHARE))
                        window = np.concatenate([inputs[:, places + o] for o in known.offsets()])
                        yield phase, band, window, np.abs(plane[band].ravel()[places])
                    known.record(phase, np.arange(plane.size), plane.ravel())


def fit_mean(windows, magnitudes):
    """Non-negative weights, and last a bias, for the mean of a geometric law of the magnitudes.

    The multiplicative update keeps them non-negative, and rests where the likelihood is largest.
    """
    inputs = np.vstack([windows, np.ones(windows.shape[1], np.float32)])
    magnitudes = magnitudes.astype(np.float32)
    weights = np.full(len(inputs), 1 / len(inputs), np.float32)
    for _ in range(ITERATIONS):
        mean = weights @ inputs
        ratio = (inputs @ (magnitudes / mean)) / (inputs @ ((magnitudes + 1) / (mean + 1)))
        weights = np.maximum(weights * ratio**1.5, 1e-7)
    return np.rint(ACTIVITY_UNIT * weights).astype(int)


def fit_activity(examples, index):
    gathered = defaultdict(list)
    for phase, band, *pair in observations(examples, index, np.random.default_rng(index)):
        gathered[phase, band].append(pair)
    fields = {"weights": [], "bias": []}
    for phase in range(4):
        pairs = (zip(*gathered[phase, band], strict=True) for band in range(3))
        fits = np.array([fit_mean(np.hstack(x), np.hstack(y)) for x, y in pairs])
        assert (fits.sum(axis=1) * LARGEST_MAGNITUDE < 2**24).all()
        fields["weights"].append(fits[:, :-1].reshape(3, 9, -1).swapaxes(0, 1).tolist())
        fields["bias"].append(np.maximum(fits[:, -1], 1).tolist())
    return fields


def sign_contexts(index):
    """Three bands for each pattern up to sign; each earlier channel adds a ternary digit."""
    return 3 * (3 ** (3 + index) // 2 + 1)


class Tally(Writer):
    """Counts what each model codes. A model is known by its first count, which is its label."""

    def __init__(self):
        super().__init__()
        self.seen = defaultdict(int)

    def symbols(self, model, contexts, symbols):
        counts = np.zeros_like(model.counts)
        np.add.at(counts, (contexts, symbols), 1)
        self.seen[counts.shape, model.counts[0, 0]] += counts
        return symbols


def fit_counts(examples, channels):
    """Add to each channel's fields the counts that its adaptive models start from."""
    shapes = {
        "magnitudes": (MAGNITUDE_CONTEXTS, ESCAPE + 1),
        "signs": (sign_contexts(2), 2),
        "gaps": (GAP_CONTEXTS, GAP_CLASSES),
    }
    tables = [
        ChannelTables.from_json(fields | {name: np.full(shapes[name], label) for name in shapes})
        for label, fields in enumerate(channels)
    ]
    tally = Tally()
    for shape, quantised in examples:
        code_channels(tally, quantised, shape, tables)
    for name, shape in shapes.items():
        seen = [tally.seen[shape, label] + np.zeros(shape) for label in range(len(channels))]
        pooled = sum(seen) + 0.01
        for fields, counts in zip(channels, seen, strict=True):
            # A context that a channel seldom meets leans on the others; a sign leans on a coin.
            lean = 50 if name == "signs" else 100 * pooled / pooled.sum(axis=1, keepdims=True)
            shares = (counts + lean) / (counts + lean).sum(axis=1, keepdims=True)
            fields[name] = np.maximum(np.rint(CONFIDENCE[name] * shares), 1).astype(int).tolist()
    for index, fields in enumerate(channels):
        del fields["signs"][sign_contexts(index) :]


def main(output=ROOT / "symbwt" / "codec" / "tables.json"):
    examples = quantised_examples()
    channels = [fit_activity(examples, index) for index in range(3)]
    fit_counts(examples, channels)
    content = {"made by": "python -m tests.codec.train_tables", "channels": channels}
    text = json.dumps(content, separators=(",", ":"))
    Path(output).write_text(re.sub(r'(\]\],|,(?="))', "\\1\n", text) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main(*sys.argv[1:])
