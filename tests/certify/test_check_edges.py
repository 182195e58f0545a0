"""The checker on either side of each stated limit, and of each rule that a proof turns on."""

import json

import pytest

from symbwt.certify import check
from symbwt.certify.check import Arithmetic, MalformedError, Polynomial, UnprovedError
from tests.certify.certificates import altered, golden, status
from tests.certify.test_check_parts import at, forged, orthogonal, pair

TWO = {"family": pair([[1, 1], [1, 1]], [0, 0], False)}


def read(formula, digits=10):
    a = Arithmetic(digits)
    return check.Parser(formula, a, lambda _: Polynomial({check.monomial_of(0): 2**a.bits}, 0, 1))


def test_a_file_may_have_16_mib(saved):
    assert check.load(saved(json.dumps(golden("peak")).ljust(16 * 2**20))) == golden("peak")


@pytest.mark.parametrize(
    ("within", "beyond", "cause"),
    [
        ("h0*h0**31", "h0*h0**32", "degree"),
        ("h0**31*h0", "h0**32*h0", "degree"),
        ("1e-2000", "1e-2001", "digits"),
        ("1e2000*1e2000", "1e2000*1e2000*1e300", "digits"),
        ("1e100*(1e2000*1e2000)", "1e300*(1e2000*1e2000)", "digits"),
        ("(" * 50 + "1" + ")" * 50, "(" * 51 + "1" + ")" * 51, "nested"),
        ("exp(-3999)", "exp(-4001)", "out of range"),
        ("sin(3999)", "sin(4001)", "out of range"),
        ("1/(-1)", "1/0", "out of range"),
        ("sqrt(1)", "sqrt(-1)", "out of range"),
        ("log(1)", "log(0)", "out of range"),
        ("1", "1 +", "breaks off"),
        ("1/(-1.1e-1999)/10", "1/(-0.09e-1999)", "digits"),
    ],
    ids=range(13),
)
def test_a_formula_at_a_limit(within, beyond, cause):
    digits = 2000 if "1999" in within or "1e100" in within else 10
    read(within, digits)
    with pytest.raises(MalformedError, match=cause):
        read(beyond, digits)


@pytest.mark.parametrize(
    ("digits", "bits", "most"), [(10, 0, 10**8), (10, 3000, 10**7), (901, 0, 10**7)]
)
def test_long_numbers_are_more_work(digits, bits, most):
    a = Arithmetic(digits)
    a.spend(most, bits)
    with pytest.raises(MalformedError, match="operations"):
        a.spend(1, bits)


def test_each_term_that_is_touched_is_work():
    a, many, zero = Arithmetic(10), Polynomial(dict.fromkeys(range(1000), 1)), Polynomial({})
    a.add([many])
    a.times(many, zero)
    a.times(zero, many)
    assert a.work >= 3000


@pytest.mark.parametrize(
    ("path", "value"),
    [("problem.subject_to", ""), ("problem.family.moments", [0]), ("problem.family", 5)],
)
def test_a_part_of_the_wrong_shape_is_refused(path, value):
    assert status(altered(golden("pair"), path, value)) == 2


def test_all_passes_share_the_work(monkeypatch):
    record, a = golden("peak"), Arithmetic(golden("peak")["digits"])
    check.check_bank(record, a)
    first = a.work
    check.check_bound(record, a)
    assert 0 < first < a.work
    monkeypatch.setattr(check, "MOST_WORK", a.work)
    with pytest.raises(MalformedError, match="operations"):
        check.check(record)


def test_a_million_short_terms_fit_and_as_many_long_ones_do_not():
    a = Arithmetic(10)
    a.room(10**6, 1000)
    for terms, bits in [(2 * 10**6, 0), (10**6, 2000)]:
        with pytest.raises(MalformedError, match="bytes"):
            a.room(terms, bits)


def test_the_most_moments():
    check.Family(orthogonal(128, 128, 3))
    with pytest.raises(MalformedError, match="moments"):
        check.Family(orthogonal(128, 86, 4))
    assert "sum to sqrt(2)" in str(check.Family(pair([[1, 1], [1, 1]], [1, 0])))


def test_the_highest_degree_is_told_from_the_next_variable():
    problem, a = at([[0, 0]], orthogonal(2, 0), 10)
    problem.names |= {f"h{k}": Polynomial({check.monomial_of(k): 2**a.bits}, 0, 1) for k in (0, 1)}
    assert a.span(problem.read("h0**32 - h1"), 2) == (-(2**32) - 2, 2**32 + 2)


def test_an_interval_within_the_last_place_is_enclosed():
    a = Arithmetic(10)
    for ends in ([0.5, 0.75], [-0.75, -0.5], [-9.5, 0.5], [100.5, 100.75]):
        low, high = a.span(a.enclosing(a.intervals.mpf(ends) / 2**a.bits))
        assert (
            ends[0] - 15 < low * 2**a.bits <= ends[0] <= ends[1] <= high * 2**a.bits < ends[1] + 15
        )


def test_taps_reach_the_root_of_the_energy():
    check.check_bound(forged("-4.001", ["0", "0"], [], "h0*d1", energy=4, **TWO))
    with pytest.raises(UnprovedError):
        check.check_bound(forged("-3.999", ["0", "0"], [], "h0*d1", energy=4, **TWO))


@pytest.mark.parametrize(
    ("multiplier", "root", "holds"),
    [("0", "0.87", True), ("0", "0.86", False), ("0*h0", "1", False)],
)
def test_larger_taps_are_ruled_out_by_the_energy_s_power(multiplier, root, holds):
    # The rest is (1 - root²) times four squares; a degree of 3 needs the energy's square.
    squares = [{"times": "1", "of": ["h0", "h1", "d0", "d1"]}]
    record = forged("-1e-9", ["0", "0"], squares, "h0**2 + h1**2 + d0**2 + d1**2", energy=1, **TWO)
    beyond = {"multipliers": ["0", multiplier], "squares": [{"times": "objective", "of": [root]}]}
    if holds:
        assert check.check_bound(record | {"beyond": beyond}) == pytest.approx(4)
    else:
        with pytest.raises(UnprovedError, match="larger taps"):
            check.check_bound(record | {"beyond": beyond})


@pytest.mark.parametrize("constraint", ["1 = 0", "1e-40 = 0"])
def test_an_equation_without_taps_does_not_drop_out(constraint):
    record = forged("0", [], []) | {"taps": ["0.6", "0.8"], "value": "1", "radius": "1e-3"}
    check.check_bank(record)
    record["problem"]["subject_to"] = [constraint]
    with pytest.raises(UnprovedError, match="equations"):
        check.check_bank(record)


def test_the_last_place_of_a_radius_goes_to_the_centre_s_rounding():
    # With 10 digits the last place is 2^-34 = 5.8e-11.
    record = forged("0", [], [], "h1") | {"taps": ["0", "1"], "value": "1", "digits": 10}
    # So one place leaves the tap at 1, and two let it move.
    check.check_bank(record | {"radius": "6e-11"})
    with pytest.raises(UnprovedError, match="objective"):
        check.check_bank(record | {"radius": "12e-11"})
    with pytest.raises(MalformedError):
        check.check_bank(record | {"radius": "5e-11"})
