"""Differential pulse-code modulation, with the predictor that solves the normal equations."""

from collections.abc import Callable, Iterator

import numpy as np

from symbwt.codec.quantiser import dequantise, quantise
from symbwt.compare.classical import huffman, ranged
from symbwt.compare.classical.bits import Reader, Writer
from symbwt.compare.classical.pictures import Pixels, Shape, to_pixels
from symbwt.core.arrays import FloatArray, IntArray

# The (down, right) offsets of the earlier pixels that predict a pixel.
Window = tuple[tuple[int, int], ...]
NEIGHBOURS: Window = ((0, -1), (-1, 0), (-1, -1), (-1, 1))

WEIGHT_BITS = 12  # weights are whole multiples of 2^-12, so prediction is exact arithmetic


def line(order: int) -> Window:
    """The window of the `order` pixels to the left."""
    return tuple((0, -distance) for distance in range(1, order + 1))


def fit_predictor(pixels: Pixels, window: Window) -> FloatArray:
    """The weights of least squared error, for pixels less their mean."""
    margin = int(np.abs(window).max())
    centred = np.pad(pixels - pixels.mean(), margin)
    height, width = pixels.shape
    views = [
        centred[margin + down :, margin + right :][:height, :width]
        for down, right in ((0, 0), *window)
    ]
    moments = np.array([[np.einsum("ij,ij", one, other) for other in views] for one in views[1:]])
    weights: FloatArray = np.linalg.lstsq(moments[:, 1:], moments[:, 0])[0]
    return weights


def encode_lossless(pixels: Pixels, window: Window = NEIGHBOURS) -> bytes:
    """The predictor, then the Huffman-coded errors modulo 256."""
    writer = Writer()
    predictor = _write_predictor(writer, pixels, window)
    flat = pixels.ravel()
    errors = np.empty_like(flat)

    def settle(places: IntArray, predicted: IntArray) -> Pixels:
        errors[places] = (flat[places] - predicted) % 256
        return flat[places]

    _scan(pixels.shape, window, predictor, settle)
    writer.blob(huffman.encode(errors))
    return bytes(writer)


def decode_lossless(stream: bytes, shape: Shape, window: Window = NEIGHBOURS) -> Pixels:
    reader = Reader(stream)
    predictor = _read_predictor(reader, window)
    errors = huffman.decode(reader.blob(), shape).ravel()
    return _scan(shape, window, predictor, lambda at, predicted: (predicted + errors[at]) % 256)


def encode(pixels: Pixels, step: float, window: Window = NEIGHBOURS) -> bytes:
    """Quantise inside the loop: each prediction uses the pixels as the decoder will have them."""
    writer = Writer()
    predictor = _write_predictor(writer, pixels, window)
    step = float(writer.array(step, "<f4"))
    flat = pixels.ravel()
    indices = np.empty(pixels.size, np.int64)

    def settle(places: IntArray, predicted: IntArray) -> Pixels:
        indices[places] = quantise(flat[places] - predicted.astype(np.float64), step)
        return to_pixels(predicted + dequantise(indices[places], step))

    _scan(pixels.shape, window, predictor, settle)
    writer.blob(ranged.pack([indices]))
    return bytes(writer)


def decode(stream: bytes, shape: Shape, window: Window = NEIGHBOURS) -> Pixels:
    reader = Reader(stream)
    predictor = _read_predictor(reader, window)
    step = float(reader.array((), "<f4"))
    errors = dequantise(ranged.Unpacker(reader.blob()).array(shape), step).ravel()
    return _scan(shape, window, predictor, lambda at, predicted: to_pixels(predicted + errors[at]))


def _write_predictor(writer: Writer, pixels: Pixels, window: Window) -> IntArray:
    """The mean, then the weights."""
    weights = np.clip(fit_predictor(pixels, window) * 2**WEIGHT_BITS, -(2**15), 2**15 - 1)
    return writer.array(np.rint([pixels.mean(), *weights]), "<i2").astype(np.intp)


def _read_predictor(reader: Reader, window: Window) -> IntArray:
    return reader.array((1 + len(window),), "<i2").astype(np.intp)


def _scan(
    shape: Shape,
    window: Window,
    predictor: IntArray,
    settle: Callable[[IntArray, IntArray], Pixels],
) -> Pixels:
    """Predict every pixel; `settle` turns flat places and their predictions into decoded pixels."""
    mean, weights = predictor[0], predictor[1:]
    (height, width), margin = shape, int(np.abs(window).max())
    # Outside the picture, every pixel is the mean.
    canvas = np.zeros((height + margin, width + 2 * margin), np.int16)
    flat, stride = canvas.ravel(), canvas.shape[1]
    offsets = np.array(window) @ (stride, 1)
    for rows, columns in _wavefronts(shape, window):
        here = (rows + margin) * stride + columns + margin
        weighted = flat[here[:, None] + offsets] @ weights
        predicted = mean + (weighted + 2 ** (WEIGHT_BITS - 1) >> WEIGHT_BITS)
        flat[here] = settle(rows * width + columns, predicted) - mean
    return to_pixels(canvas[margin:, margin:-margin] + mean)


def _wavefronts(shape: Shape, window: Window) -> Iterator[tuple[IntArray, IntArray]]:
    """Slanted lines of pixels whose windows lie wholly on earlier lines, so each is one step."""
    height, width = shape
    lag = max([0, *(right // -down + 1 for down, right in window if down)])
    every_row = np.arange(height)
    for front in range(width + lag * (height - 1)):
        columns = front - lag * every_row
        inside = (columns >= 0) & (columns < width)
        yield every_row[inside], columns[inside]
