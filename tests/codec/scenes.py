"""Made-up pictures with smooth parts, edges and texture."""

import numpy as np


def scene(height, width, channels=0, dtype=np.uint8, noise=0.01):
    """With 2 or 4 channels, the last is a soft-edged mask."""
    rng = np.random.default_rng([height, width])
    y, x = np.mgrid[:height, :width] / max(height, width)
    planes = []
    for channel in range(max(channels, 1)):
        disc = np.hypot(y - 0.3, x - 0.4 - 0.05 * channel) < 0.22
        stripes = np.sin(90 * x * (x + y)) * (x > 0.65)
        planes.append(0.25 + 0.3 * y + 0.05 * channel + 0.25 * disc + 0.12 * stripes)
        planes[-1] += rng.normal(0, noise, y.shape)
    if channels in (2, 4):
        planes[-1] = 8 * (0.5 - np.hypot(y - 0.4, x - 0.5))
    pixels = np.rint(np.dstack(planes).clip(0, 1) * np.iinfo(dtype).max).astype(dtype)
    return pixels if channels else pixels[..., 0]
