"""Switched predictive vector quantisation.

A 16×16 block holds 16 vectors, each of every fourth pixel both ways, so that successive vectors
are neighbours sample by sample. The first, the *seed*, is quantised alone and picks one of 16
residual codebooks. The rest follow in a spiral round it, each predicted from the decoded seed
and the vector decoded last.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import isotonic_regression

from symbwt.compare.classical import lbg
from symbwt.compare.classical.bits import Reader, Writer, index_bits
from symbwt.compare.classical.lbg import Vectors
from symbwt.compare.classical.pictures import (
    Pixels,
    Shape,
    block_count,
    join_blocks,
    split_blocks,
    to_pixels,
)
from symbwt.core.arrays import IntArray

STRIDE = 4
SIDE = LENGTH = STRIDE**2
CLASSES = 16
MOST_SEEDS = 256
LARGEST_CODEBOOK = 256
MOST_ROUNDS = 30

# The turn of each offset within a cell of 4×4 pixels. The seed is 0.
TURNS = np.array([[6, 7, 8, 9], [5, 0, 1, 10], [4, 3, 2, 11], [15, 14, 13, 12]])
SPIRAL = np.argsort(TURNS, axis=None)
STEPS = len(SPIRAL) - 1
DISTANCES = np.hypot(*(np.argwhere(TURNS >= 0)[SPIRAL[1:]] - np.argwhere(TURNS == 0)).T)


@dataclass(frozen=True)
class Model:
    """What the encoder and the decoder share."""

    seeds: Vectors  # (seed, sample)
    classes: IntArray  # the residual codebook that each seed picks
    weights: Vectors  # the seed's share of the prediction, at each step
    codebooks: Vectors  # (class, index, sample)


def train(pictures: Sequence[Pixels], size: int) -> Model:
    """Fit the weights and the codebooks of `size` residuals in turn, until the error settles."""
    vectors = np.concatenate([_spiral_vectors(picture) for picture in pictures], axis=1)
    seeds = to_pixels(lbg.train(vectors[0], _seed_count(vectors.shape[1]))).astype(np.float64)
    picks = lbg.nearest(vectors[0], seeds)[0]
    classes = lbg.nearest(seeds, lbg.train(seeds[picks], CLASSES))[0]
    groups = [classes[picks] == label for label in range(CLASSES)]

    # The start is open-loop: the true vectors stand in for the decoded ones.
    decoded = np.concatenate([[seeds[picks]], vectors[1:]])
    weights = _fit_weights(vectors[1:], decoded)
    residuals = vectors[1:] - _predict(weights, decoded[0], decoded[:-1])
    codebooks: Vectors = np.zeros((CLASSES, size, LENGTH))
    for codebook, group in zip(codebooks, groups, strict=True):
        if group.any():
            codebook[:] = lbg.train(residuals[:, group].reshape(-1, LENGTH), size)
    model = best = Model(seeds, classes, weights, codebooks)

    least = np.inf
    for _ in range(MOST_ROUNDS):
        indices, decoded = _quantise(model, vectors, picks)
        error = np.sum((vectors - decoded) ** 2)
        if error >= (1 - lbg.SETTLED) * least:
            break
        best, least = model, error
        weights = _fit_weights(vectors[1:] - model.codebooks[classes[picks], indices], decoded)
        residuals = vectors[1:] - _predict(weights, decoded[0], decoded[:-1])
        codebooks = model.codebooks.copy()
        for codebook, group in zip(codebooks, groups, strict=True):
            members = residuals[:, group].reshape(-1, LENGTH)
            codebook[:], _ = lbg.recentre(members, codebook, *lbg.nearest(members, codebook))
        model = replace(model, weights=weights, codebooks=codebooks)
    return best


def encode(pixels: Pixels, size: int, model: Model | None = None) -> bytes:
    """The seeds' part, then the residuals' part. Without a `model`, train one on the picture."""
    model = model or train([pixels], size)
    vectors = _spiral_vectors(pixels)
    picks = lbg.nearest(vectors[0], model.seeds)[0]
    writer = Writer()
    writer.number(len(model.seeds))
    writer.array(model.seeds, np.uint8)
    writer.indices(picks, len(model.seeds))

    writer.number(size)
    writer.indices(model.classes, CLASSES)
    weights = writer.array(model.weights, "<f2")
    codebooks = writer.array(np.clip(np.rint(model.codebooks), -128, 127), np.int8)
    stored = replace(model, weights=weights, codebooks=codebooks)
    writer.indices(_quantise(stored, vectors, picks)[0], size)
    return bytes(writer)


def decode(stream: bytes, shape: Shape) -> Pixels:
    reader = Reader(stream)
    seeds, picks = _read_seeds(reader, shape)
    size = reader.number()
    classes = reader.indices(len(seeds), CLASSES)
    weights = reader.array((STEPS,), "<f2")
    codebooks = reader.array((CLASSES, size, LENGTH), np.int8)
    decoded = [seeds[picks]]
    for step, indices in enumerate(reader.indices(STEPS * len(picks), size).reshape(STEPS, -1)):
        residuals = codebooks[classes[picks], indices]
        decoded.append(_predict(weights[step], decoded[0], decoded[-1]) + residuals)
    cells = np.array(decoded)[TURNS].reshape(STRIDE, STRIDE, -1, STRIDE, STRIDE)
    return to_pixels(join_blocks(cells.transpose(2, 3, 0, 4, 1).reshape(-1, SIDE, SIDE), shape))


def preview(stream: bytes, shape: Shape) -> Pixels:
    """The picture at a quarter of its width and height, from the start of the stream alone."""
    seeds, picks = _read_seeds(Reader(stream), shape)
    small = tuple(-(-length // STRIDE) for length in shape)
    return to_pixels(join_blocks(seeds[picks].reshape(-1, STRIDE, STRIDE), small))


def stream_bytes(shape: Shape, size: int) -> float:
    """How long `encode`'s stream will be, padding aside. It does not depend on the content."""
    blocks = block_count(shape, SIDE)
    seeds = _seed_count(blocks)
    bits = blocks * (index_bits(seeds) + STEPS * index_bits(size)) + seeds * index_bits(CLASSES)
    return (seeds + CLASSES * size) * LENGTH + 2 * STEPS + bits / 8


def _seed_count(blocks: int) -> int:
    """A small picture gets a small codebook, which would otherwise outweigh it."""
    return min(MOST_SEEDS, -(-blocks // 4))


def _read_seeds(reader: Reader, shape: Shape) -> tuple[Vectors, IntArray]:
    seeds = reader.array((reader.number(), LENGTH), np.uint8).astype(np.float64)
    return seeds, reader.indices(block_count(shape, SIDE), len(seeds))


def _spiral_vectors(pixels: Pixels) -> Vectors:
    """The samples by turn, block and place in the vector."""
    cells = split_blocks(pixels, SIDE).reshape(-1, STRIDE, STRIDE, STRIDE, STRIDE)
    by_offset = cells.transpose(2, 4, 0, 1, 3).reshape(len(SPIRAL), -1, LENGTH)
    return by_offset[SPIRAL].astype(np.float64)


def _predict(weights: Vectors, seeds: Vectors, previous: Vectors) -> Vectors:
    """The prediction at one step, or at all of them."""
    return previous + weights[..., None, None] * (seeds - previous)


def _quantise(model: Model, vectors: Vectors, picks: IntArray) -> tuple[IntArray, Vectors]:
    """The residuals' indices, and the vectors as they will be decoded."""
    classes = model.classes[picks]
    indices = np.empty((STEPS, len(picks)), np.intp)
    decoded = np.empty_like(vectors)
    decoded[0] = model.seeds[picks]
    for step in range(STEPS):
        prediction = _predict(model.weights[step], decoded[0], decoded[step])
        residuals = vectors[step + 1] - prediction
        for label, codebook in enumerate(model.codebooks):
            indices[step, classes == label] = lbg.nearest(residuals[classes == label], codebook)[0]
        decoded[step + 1] = prediction + model.codebooks[classes, indices[step]]
    return indices, decoded


def _fit_weights(targets: Vectors, decoded: Vectors) -> Vectors:
    """Least squares, with one weight for each distance from the seed and none rising with it."""
    towards_seed = decoded[0] - decoded[:-1]
    rings = np.unique(DISTANCES, return_inverse=True)[1]
    products = np.bincount(rings, np.sum(towards_seed * (targets - decoded[:-1]), axis=(1, 2)))
    # One grey level of slack keeps a flat picture from dividing by zero.
    energies = np.bincount(rings, np.sum(towards_seed**2, axis=(1, 2))) + 1
    fitted = isotonic_regression(products / energies, weights=energies, increasing=False).x
    weights: Vectors = np.clip(fitted, 0, 1)[rings]
    return weights
