import numpy as np
from scipy.optimize import rosen, rosen_der

from symbwt.optimise.local import Ascents, minimise


def test_every_start_reaches_rosenbrocks_minimum(rng):
    ends, values = minimise(lambda x: (rosen(x.T), rosen_der(x.T).T), rng.uniform(-2, 2, (20, 2)))
    assert np.allclose(ends, 1, atol=1e-6)
    assert values.max() < 1e-12


def test_an_ascent_on_a_sphere_finds_the_largest_eigenvalue(rng):
    matrix = np.cov(rng.normal(size=(4, 9)))

    def sphere(points):
        units = points / np.linalg.norm(points, axis=1, keepdims=True)
        return units, np.eye(4) - units[:, :, None] * units[:, None], np.ones(len(units), bool)

    def form(points):
        return np.vecdot(points @ matrix, points), 2 * points @ matrix

    ascents = Ascents(form, sphere, rng.normal(size=(5, 4))).advance(200, 1e-18)
    assert np.allclose(ascents.values, np.linalg.eigvalsh(matrix)[-1])
