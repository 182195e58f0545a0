"""Branch and bound, on a function whose least value on a box is known exactly."""

import numpy as np
import pytest

from symbwt.certify.subdivision.boxes import branch_and_bound, whole_torus

LOWEST = np.array([0.3, 0.7])


def floors(centres, half_width):
    """The distance from a point in the maximum norm, less 1, made loose by a box's width."""
    return np.abs(centres - LOWEST).max(axis=1) - 1 - 2 * half_width


@pytest.mark.parametrize("search", [None, lambda boxes: None])
@pytest.mark.parametrize("level", [-5, -1.001, -1, 3])
@pytest.mark.parametrize("budget", [0, 100, 10**5])
def test_the_bound_holds_whatever_the_level_and_the_budget(level, budget, search):
    bound = branch_and_bound(whole_torus(2), floors, lambda: level, budget, search=search)
    assert -1.13 < bound <= -1


def test_the_bound_reaches_a_level_that_is_below_the_minimum():
    assert -1.001 <= branch_and_bound(whole_torus(2), floors, lambda: -1.001, 10**4) < -1


def test_no_more_boxes_are_tested_than_the_budget_allows():
    widths = []

    def counted(centres, half_width):
        widths.extend([half_width] * len(centres))
        return np.full(len(centres), -np.inf)

    branch_and_bound(whole_torus(1), counted, lambda: 0, 16 + 32 + 63)
    assert min(widths) == 1 / 64


def test_a_search_can_lower_the_level():
    level, seen = [0.0], []

    def search(boxes):
        seen.append(len(boxes))
        level[0] = -1.001

    bound = branch_and_bound(whole_torus(2), floors, lambda: level[0], 2400, search=search)
    assert seen[0] == 256
    assert -1.001 <= bound < -1


def test_empty_boxes_leave_no_bound():
    def nothing(centres, half_width):
        return np.ones(len(centres), bool)

    assert (
        branch_and_bound(whole_torus(1), floors_of_a_line, lambda: 0, 99, empty=[nothing]) > 1e300
    )


def floors_of_a_line(centres, half_width):
    return np.full(len(centres), -1.0)


def test_a_floor_that_is_no_number_proves_nothing():
    bound = branch_and_bound(whole_torus(1), lambda c, _: c[:, 0] * np.nan, lambda: 0, 99)
    assert np.isnan(bound)
