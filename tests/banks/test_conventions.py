import numpy as np
import pytest

from symbwt import Matching, SymbwtError
from symbwt.banks.conventions import definite_matching, fixed_matching
from symbwt.core.checks import check_size


def test_fixed_matchings_are_the_published_ones():
    assert fixed_matching(4) == Matching((4, 1, 3, 2), (1, 2, 3, 4), (1, 1, -1, 1))
    assert fixed_matching(8) == Matching(
        (1, 8, 2, 7, 3, 6, 4, 5), (1, 2, 3, 8, 5, 6, 7, 4), (1, 1, -1, -1, 1, 1, 1, -1)
    )


def test_the_fixed_matching_of_size_16_stays_as_documented():
    assert str(fixed_matching(16)) == (
        "columns=1,16,2,15,3,14,4,13,5,12,6,11,7,10,8,9 "
        "rows=1,2,3,8,5,14,15,12,9,10,11,16,13,6,7,4 signs=++---++-++--+++-"
    )


def test_a_matching_reorders_and_then_signs():
    matrix = np.arange(1, 10).reshape(3, 3)
    matching = Matching(columns=(3, 1, 2), rows=(2, 3, 1), signs=(1, -1, 1))
    assert matching.apply(matrix).tolist() == [[6, 4, 5], [-9, -7, -8], [3, 1, 2]]
    assert np.array_equal(matching.undo(matching.apply(matrix)), matrix)


@pytest.mark.parametrize(
    "text",
    [
        "columns=4,1,3,2 signs=++-+",
        "signs = + + − +; columns = 4-1-3-2",
        "columns=4 1 3 2 rows=1,2,3,4 signs=+1,+1,-1,+1",
    ],
)
def test_a_matching_is_read_as_people_type_it(text):
    assert Matching.parse(text) == fixed_matching(4)


@pytest.mark.parametrize(
    ("matching", "cause"),
    [
        ("fixd", "cannot read"),
        ("columns=1,2,3,4 columns=4,3,2,1", "cannot read"),
        ("columns=0,1,2,3", "each of 1 to 4 once"),
        ("columns=1,2,3,4 signs=++", "signs must be 4"),
        ("rows=2,1", "for size 2"),
        ("sequency", "changes with the bank"),
        ([1, 2, 3, 4], "must be a name"),
    ],
)
def test_a_bad_matching_is_refused(matching, cause):
    with pytest.raises(SymbwtError, match=cause):
        definite_matching(matching, 4)


@pytest.mark.parametrize("size", [0, 1, -4, 6, 8.0, "8", None])
def test_a_size_must_be_a_power_of_two(size):
    with pytest.raises(SymbwtError, match="power of two"):
        check_size(size)
