import pickle

import numpy as np
import pytest
import pywt
import sympy as sp
from matplotlib.figure import Figure
from mpmath import mp

import symbwt
from symbwt import SymbwtError, SymbwtWarning, symbolic
from symbwt.certify.subdivision import torus
from symbwt.problem import solving
from symbwt.problem.local.charts import Lattice
from symbwt.problem.methods import subdivision
from symbwt.problem.methods import univariate as shape
from symbwt.symbolic import Problem, tap_symbols
from tests.problem.random_problems import Case, unorthogonality

H4, H6, H8 = map(tap_symbols, (4, 6, 8))
A, EDGE = sp.symbols("a edge")


def stopband(taps, **options):
    h = tap_symbols(taps)
    return Problem(h, minimise=symbolic.stopband_energy(h, EDGE)).solve(
        {EDGE: 0.6 * sp.pi}, **options
    )


def coiflets(order, digits=None):
    h = tap_symbols(6 * order)
    centred = [symbolic.moment(h, power, 2 * order) for power in range(1, 2 * order)]
    return Problem(h, subject_to=centred, moments=2 * order).solve(digits=digits)


def nearest(found, taps):
    return min(found.points, key=lambda point: np.abs(point.lowpass - taps).max())


def test_the_lattice_in_balls_is_the_numeric_one(rng):
    angles = rng.uniform(0, np.pi, 5)
    assert np.allclose(list(map(float, Lattice(12).balls(angles))), symbwt.lattice_filter(angles))


@pytest.mark.parametrize(
    ("taps", "method", "minima"),
    [
        (4, "closed form", [0.0516322281]),
        (6, "subdivision", [0.0167473093, 0.0493989461]),
        (8, "subdivision", [0.0091628258, 0.0488070203]),
    ],
)
def test_the_least_stop_band_energy_and_the_next_minimum(taps, method, minima):
    found = stopband(taps)
    assert (found.method, found.proved, found.complete, found.tied) == (method, True, True, True)
    values = sorted({round(p.value, 10) for p in found.points if p.kind == "minimum"})
    assert values[: len(minima)] == minima
    assert 0 <= found.best.value - found.bound < 1e-11
    assert found.points[-1].kind == "maximum"


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 4, 7, 11])
def test_no_dense_search_does_better(seed):
    case = Case.seeded(seed)
    found = case.problem().solve()
    assert found.proved
    assert unorthogonality(found.best.lowpass) < 1e-14
    assert all(abs(constraint(found.best.lowpass)) < 1e-12 for constraint in case.constraints)
    assert found.best.value == pytest.approx(case.objective(found.best.lowpass), abs=1e-13)
    assert case.sign * found.bound <= case.sign * found.best.value < case.searched(2) + 1e-10


def test_an_arctangent_with_pi_and_a_surd_to_forty_digits():
    # The taps are 1/√8 plus ½ of a unit vector that is orthogonal to (1, 0, 1, 0) and (0, 1, 0, 1).
    found = Problem(H4, maximise=sp.pi * H4[0] + A * H4[1]).solve({"a": sp.sqrt(3)}, digits=40)
    expected = (sp.pi + sp.sqrt(3)) / sp.sqrt(8) + sp.sqrt(sp.pi**2 + 3) / 2
    assert (found.method, found.complete, found.tied) == ("closed form", True, False)
    assert abs(found.best.value - expected.evalf(50)) < 1e-38
    assert found.bound >= expected
    assert [point.kind for point in found.points] == ["maximum", "minimum"]


@pytest.mark.parametrize("taps", [4, 6, 16])
def test_an_inversion_of_size_four_drops_all_angles_but_one(rng, taps):
    h, k, target = tap_symbols(taps), symbolic.target_symbols(4), rng.normal(size=(4, 4))
    error = sum(entry**2 for entry in symbolic.matched_matrix(h, 4) - k)
    found = Problem(h, minimise=error).solve({k: target})
    assert (found.method, found.proved) == ("closed form", True)
    assert (found.tied, found.complete, "family" in found.reason) == (taps > 4, taps == 4, taps > 4)
    banks = symbwt.lattice_filter(rng.uniform(0, np.pi, (200, taps // 2 - 1)))
    errors = [np.sum((symbwt.matched_matrix(bank, 4) - target) ** 2) for bank in banks]
    assert found.best.value <= min(errors) < found.best.value + 0.01


def test_rounding_in_the_users_floats_does_not_hide_a_closed_form():
    noisy = 0.1 * H6[0] + 0.2 * H6[1] + (0.3 - 0.2) * H6[4] + 0.2 * H6[5]
    found = Problem(H6, minimise=noisy, subject_to=[sum(H6) - 2**0.5]).solve()
    assert (found.method, found.proved) == ("closed form", True)


@pytest.mark.parametrize(("moments", "count"), [(1, 1), (2, 2), (3, 2), (4, 4), (10, 32)])
def test_the_most_moments_give_daubechies_filters(moments, count):
    found = Problem(tap_symbols(2 * moments), moments=moments).solve()
    assert (found.method, found.complete, len(found.points)) == ("elimination", True, count)
    assert np.allclose(found.best.lowpass, pywt.Wavelet(f"db{moments}").rec_lo, atol=1e-14, rtol=0)


@pytest.mark.parametrize(("order", "count"), [(1, 2), (2, 4)])
def test_all_the_coiflets_to_fifty_digits(order, count):
    found, stock = coiflets(order, digits=50), np.array(pywt.Wavelet(f"coif{order}").rec_lo)
    assert (found.complete, len(found.points)) == (True, count)
    assert np.abs(nearest(found, stock).lowpass - stock).max() < 1e-15
    with mp.workdps(70):
        for point in found.points:
            h = np.array([mp.mpf(tap) for tap in point.lowpass])
            k = np.arange(len(h), dtype=object) - 2 * order
            misses = [h[: len(h) - n] @ h[n:] - (n == 0) for n in range(0, len(h), 2)]
            misses += [h @ k**p / 7**p for p in range(1, 2 * order)]
            misses += [(h * k**p)[::2].sum() - (h * k**p)[1::2].sum() for p in range(2 * order)]
            assert max(map(abs, misses)) < 1e-48


def test_exact_taps_are_the_points_own():
    assert (
        pickle.loads(pickle.dumps(coiflets(1)))
        .best.exact[0]
        .equals((1 - sp.sqrt(7)) / (16 * sp.sqrt(2)))
    )
    surd = Problem(H4, subject_to=[sp.Eq(H4[0], sp.sqrt(3) / 20)], maximise=H4[1]).solve()
    assert (surd.method, len(surd.points), surd.tied) == ("elimination", 2, False)
    for point in (*surd.points, coiflets(2).points[2]):
        assert np.allclose(np.array(point.exact.evalf(), float).ravel(), point.lowpass, atol=1e-14)
    assert surd.best.lowpass[0] == pytest.approx(3**0.5 / 20)
    assert surd.best.lowpass[1] > surd.points[1].lowpass[1]


def test_a_repeated_constraint_and_a_double_solution_count_once():
    squares = [symbolic.moment(symbolic.highpass(H6), power) ** 2 for power in (1, 2)]
    found = Problem(H6, subject_to=[*squares, 3 * squares[0]]).solve()
    assert (found.complete, len(found.points)) == (True, 2)
    assert np.allclose(found.best.lowpass, pywt.Wavelet("db3").rec_lo)


def test_a_complex_constraint_puts_a_zero_at_any_frequency():
    found = Problem(H6, subject_to=[symbolic.frequency_response(H6, 2.5)]).solve(digits=30)
    assert (found.method, found.complete, len(found.points)) == ("subdivision", True, 2)
    with mp.workdps(40):
        assert abs(mp.polyval(list(map(mp.mpf, found.best.lowpass)), mp.expj(2.5))) < 1e-28


def test_the_square_of_a_modulus_is_a_real_polynomial():
    response = symbolic.frequency_response(H4, A)
    forms = [abs(response) ** 2, response * response.conjugate(), symbolic.power_response(H4, A)]
    values = [Problem(H4, maximise=form).solve({A: 2}).best.value for form in forms]
    assert values == pytest.approx([values[2]] * 3, abs=1e-14)


def test_a_curve_of_minima_ends_with_the_reason():
    # One filter, Haar's in the middle, is a whole circle of the lattice's angles.
    found = Problem(H6, maximise=H6[2] + H6[3] + H6[0] ** 2 / 10).solve()
    assert (found.proved, found.complete) == (True, False)
    assert "curves" in found.reason
    assert found.best.value == pytest.approx(np.sqrt(2))


def test_a_subdivision_that_runs_out_of_work_says_so_or_is_relaxed(monkeypatch):
    monkeypatch.setattr(torus, "_WORK", 1e6)
    problem = Problem(H8, minimise=sp.expand((H8[0] - H8[2] / 9) ** 2))
    assert "proved, relaxation" in repr(problem.solve()).replace("not proved", "")
    monkeypatch.setattr(solving, "_methods", lambda _: [solving.by_subdivision])
    found = problem.solve()
    assert (found.proved, found.complete) == (False, False)
    assert "a gap of" in found.reason
    assert found.bound < -1e-9 < found.best.value < 1e-12


@pytest.mark.parametrize(("sense", "sign"), [("minimise", 1), ("maximise", -1)])
def test_squares_that_reach_zero_are_proved_on_a_whole_surface(monkeypatch, sense, sign):
    monkeypatch.setattr(torus, "_WORK", 1e6)
    found = Problem(H8, **{sense: sign * (sp.pi * (H8[0] - H8[2] / 9) ** 2 + 1)}).solve()
    assert (found.proved, found.complete) == (True, False)
    assert 1 - 1e-12 < sign * found.bound <= 1 <= sign * found.best.value < 1 + 1e-12
    # A product of two factors is no square.
    assert sign * Problem(H4, **{sense: sign * H4[0] * H4[1]}).solve().bound < -1 / 16 - 1e-15


def test_a_gap_as_wide_as_the_value_proves_nothing():
    found = Problem(H6, minimise=H6[0] + 1e12 * (H6[1] - 0.5) ** 2).solve()
    assert not found.proved
    assert found.bound < Problem(H6, minimise=H6[0], subject_to=[H6[1] - 0.5]).solve().best.value


@pytest.mark.parametrize("sign", [1, -1])
def test_a_huge_penalty_makes_no_false_ties(sign):
    found = Problem(H4, minimise=sign * H4[1] / 10 + 1e12 * (H4[0] - 0.3) ** 2).solve()
    assert not found.tied
    assert found.best.value < found.points[1].value


def test_an_optimum_below_the_subdivisions_margin_goes_to_the_convex_method(monkeypatch):
    monkeypatch.setattr(torus, "_WORK", 2e6)
    found = Problem(H6, minimise=symbolic.stopband_energy(H6, 3.141)).solve()
    assert (found.method, found.proved, len(found.points)) == ("convex", True, 2)
    assert 0 <= found.best.value - found.bound < 1e-9 * found.best.value


@pytest.mark.parametrize("scale", [1e-200, 1e200])
def test_no_answer_depends_on_a_scale(scale):
    h = tap_symbols(10)
    plain, scaled = (Problem(h, minimise=s * h[0] ** 2 * h[1]).solve() for s in (1, scale))
    assert scaled.best.value / scale == pytest.approx(plain.best.value)
    assert Problem(H4, minimise=H4[0], subject_to=[scale * (sum(H4) - 2**0.5)]).solve().proved
    with pytest.raises(SymbwtError, match="no orthogonal bank meets"):
        Problem(H6, minimise=H6[0], subject_to=[scale * (sum(H6) - 1)]).solve()
    with pytest.raises(SymbwtError, match="scale it down"):
        Problem(h, minimise=10**400 * h[0] ** 3).solve()


def test_a_degenerate_optimum_does_not_pretend_to_more_digits():
    with pytest.warns(SymbwtWarning, match="could not be refined"):
        found = Problem(H4, minimise=(H4[0] - 0.3) ** 4).solve(digits=40)
    assert len(str(found.best.lowpass[0])) < 20


def test_the_search_meets_the_convex_optimum_and_claims_no_proof():
    h = tap_symbols(10)
    energy = symbolic.stopband_energy(h, 2)
    proved = Problem(h, minimise=energy, moments=2).solve(digits=25)
    found = Problem(h, maximise=-energy / sum(tap**2 for tap in h), moments=2).solve(digits=25)
    assert (found.method, found.proved, found.complete, found.bound) == (
        "search",
        False,
        False,
        None,
    )
    assert "no proof applies" in found.reason
    assert abs(found.best.value + proved.best.value) < 1e-24


def test_what_cannot_be_multiplied_out_goes_to_the_search():
    found = Problem(H8, maximise=(H8[0] + sp.pi * H8[3] / 4 + H8[5] / 3) ** 60).solve()
    linear = Problem(H8, maximise=H8[0] + sp.pi * H8[3] / 4 + H8[5] / 3).solve()
    assert found.method == "search"
    assert found.best.value == pytest.approx(linear.best.value**60)


def test_a_system_too_large_to_eliminate_goes_to_the_subdivision(monkeypatch):
    monkeypatch.setattr(shape, "_MOST_WORK", 1e8)
    quartics = [H8[0] ** 4 + H8[1] * H8[4] - 0.2, H8[2] ** 4 - H8[5] * H8[3] - 0.125]
    found = Problem(H8, subject_to=[*quartics, H8[6] ** 3 * H8[1] - H8[7]]).solve()
    assert (found.method, found.complete) == ("subdivision", True)
    for h in (point.lowpass for point in found.points):
        assert h[0] ** 4 + h[1] * h[4] == pytest.approx(0.2, abs=1e-13)


def test_ties_are_ordered_by_phase():
    problem = Problem(H8, moments=4)
    early, late, even = (problem.solve(phase=p) for p in ("minimum", "maximum", "symmetric"))
    assert "comes earliest" in early.reason
    assert "2 of the banks tie" in stopband(4).reason
    assert np.allclose(late.best.lowpass, early.best.lowpass[::-1])
    symlet = np.array(pywt.Wavelet("sym4").rec_lo)
    assert np.allclose(even.best.lowpass, symlet) or np.allclose(even.best.lowpass, symlet[::-1])


def test_a_solution_shows_plots_and_transforms(rng):
    found, signal = stopband(6), rng.normal(size=32)
    assert "0.01674730932" in repr(found)
    assert f"| {found.best.lowpass[2]:.12f} |" in found._repr_markdown_()
    assert found.plot(axes := Figure().subplots()) is axes
    assert axes.lines[0].get_ydata()[0] == pytest.approx(np.sqrt(2))
    wavelet = stopband(6, digits=3).best.to_pywt()
    assert np.allclose(pywt.waverec(pywt.wavedec(signal, wavelet, level=2), wavelet), signal)
    assert np.allclose(symbwt.lattice_filter(found.best.angles), found.best.lowpass)


@pytest.mark.parametrize(
    ("options", "values", "message"),
    [
        ({"minimise": sp.floor(H6[0])}, None, r"cannot differentiate floor\(h0\)"),
        ({"minimise": H6[1] / H6[0]}, None, "seems unbounded, though that is not proved"),
        ({"minimise": symbolic.frequency_response(H6, 1)}, None, "complex"),
        ({"minimise": "h0"}, None, "SymPy expression"),
        ({"minimise": H6[0] ** 10**9}, None, "limit is 256"),
        ({"minimise": sp.oo * H6[0]}, None, "not finite"),
        ({"minimise": A * H6[0]}, None, "no value for the parameter a"),
        ({"minimise": A * H6[0]}, {A: 1j}, "finite real"),
        ({"minimise": H6[0] / A}, {A: 0}, "not finite"),
        ({"minimise": sp.sqrt(A) * H6[0]}, {A: -1}, "complex"),
        ({"minimise": symbolic.stopband_energy(H6, A)}, [2], "dict"),
        ({"minimise": H6[0], "maximise": H6[1]}, None, "not both"),
        ({"moments": 2}, None, "angles free"),
        ({"moments": 4}, None, "from 0 to 3"),
        ({"minimise": H6[0], "subject_to": [H6[0] == 1]}, None, "sympy.Eq"),
        ({"minimise": H6[0], "subject_to": [sp.Ne(H6[0], 0)]}, None, "nor a limit"),
        ({"minimise": H6[0], "subject_to": [H6[1] - 2]}, None, "no orthogonal bank meets"),
        ({"minimise": H6[0], "subject_to": [sum(H6) - 1]}, None, "no orthogonal bank meets"),
        ({"moments": 3, "subject_to": [H6[0]]}, None, "no orthogonal bank meets"),
        ({"maximise": symbolic.stopband_peak(H6, 2)}, None, "only be minimised"),
        ({"minimise": 2 * symbolic.stopband_peak(H6, 2)}, None, "on its own"),
        ({"minimise": sp.IndexedBase("w")[0] * H6[0]}, None, "plain Symbol"),
        ({"minimise": H6[0], "subject_to": [symbolic.stopband_peak(H6, 2) >= 1]}, None, "below a"),
        ({"minimise": symbolic.stopband_energy(H6, A)}, {A: 3.2}, "from 0 to π"),
        (
            {"minimise": H6[0], "subject_to": [symbolic.stopband_energy(H6, A * sp.pi) <= 1]},
            {A: -1},
            "from 0",
        ),
        ({"minimise": symbolic.stopband_energy(H6, sp.pi - A)}, {A: -0.1}, "from 0 to π"),
        ({"minimise": 10**400 * H6[0]}, None, "scale it down"),
        ({"minimise": symbolic.sobolev_exponent(H6, 2)}, None, "no more moments"),
    ],
)
def test_bad_problems_get_a_clear_error(options, values, message):
    with pytest.raises(SymbwtError, match=message):
        Problem(H6, **options).solve(values)


def test_a_problem_in_too_many_angles_is_not_expanded_in_them(monkeypatch):
    monkeypatch.setattr(subdivision, "LatticeForm", lambda _: pytest.fail("it was expanded"))
    found = Case.long(1, 10).problem().solve()
    assert (found.method, found.proved) == ("relaxation", True)
