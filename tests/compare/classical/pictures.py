"""Test pictures: synthetic ones, and strategies for arbitrary ones."""

from functools import cache

import numpy as np
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from scipy.ndimage import gaussian_filter

import symbwt
from symbwt.compare.classical.pictures import to_pixels


def scene(shape=(96, 128), seed=0):
    """Detail at every scale, and an edge, as in a photograph."""
    rng = np.random.default_rng(seed)
    field = sum(s * gaussian_filter(rng.normal(size=shape), s) for s in (0.7, 2, 2, 6, 6, 6))
    field += gaussian_filter(field, 4) > 0
    return to_pixels(128 + 40 * (field - field.mean()) / max(field.std(), 1e-9))


def page(shape=(60, 210), seed=0):
    return np.where(scene(shape, seed) > 110, 255, 0).astype(np.uint8)


def frames(count=5, shape=(64, 64)):
    """A camera that pans one pixel a frame."""
    wide = scene((shape[0], shape[1] + count))
    return np.stack([wide[:, shift : shift + shape[1]] for shift in range(count)])


@cache
def block_design(side):
    return symbwt.design(symbwt.AR1(0.95), size=side, taps=4, objective="block")


_SHAPES = array_shapes(min_dims=2, max_dims=2, min_side=0, max_side=40)
GREY = arrays(np.uint8, _SHAPES)
PAGES = arrays(np.uint8, _SHAPES, elements=st.sampled_from([0, 255]))
