"""Target matrices and taps."""

import numpy as np
import pytest
import pywt
import scipy.io
from numpy.testing import assert_allclose, assert_array_equal

from symbwt import SymbwtError
from symbwt.data.readers.matrices import read_filters, read_matrix
from symbwt.data.readers.options import ReadOptions

MATRIX = np.array([[0.5, -1, 2], [3, 0.25, -4]])
TAPS = np.array(pywt.Wavelet("db6").rec_lo)


@pytest.mark.parametrize(
    "text",
    [
        "0.5 -1 2\n3 0.25 -4",
        "0,5;-1;2\n\n3;0,25;−4\n",
        "The target\n,a,b,c\n0,0.5,-1,2\n1,3,0.25,-4",
        "[0.5 -1 2; 3 0.25 -4]",
        "% target\n>> A = [0.5, -1, 2; % first\n     3, .25, ...\n -4];\n",
        "A = [\n0.5 -1 2\n3 0.25 -4\n]",
        "[0.5, -1, 2\n 3, 0.25, -4]",
        "[0,5 -1,0 2; 3 0,25 -4]",
        "[0.5 3; -1 0.25; 2 -4]'",
        "[0.5,-1,2]\n[3,0.25,-4]",
        "A =\n\n    0.5000   -1.0000    2.0000\n    3.0000    0.2500   -4.0000\n",
        "A =\n\n   1.0e-02 *\n\n   50.0 -100.0 200.0\n   300.0  25.0 -400.0\n",
        "ans =\n\n  Columns 1 through 2\n\n 0.5 -1\n 3 0.25\n\n  Column 3\n\n 2\n -4\n\n>> ",
        str(MATRIX),
        repr(MATRIX.astype(np.float32)),
        np.array2string(MATRIX, max_line_width=14),
        "target = np.array(" + str(MATRIX.tolist()) + ")",
        "Matrix([\n[0.5, -1, 2],\n[3, 0.25, -4]])",
        "double a[2][3] = {{0.5, -1, 2}, {3, 0.25, -4}};",
    ],
)
def test_matrix_as_text(saved, text):
    assert_array_equal(read_matrix(saved(text, "m.txt")), MATRIX)


def test_a_matrix_keeps_a_column_that_counts(saved):
    matrix = np.arange(64).reshape(8, 8).T
    assert_array_equal(read_matrix(saved(str(matrix).replace("[", "").replace("]", ""))), matrix)


def test_matrix_in_binary(tmp_path):
    np.save(tmp_path / "m.npy", np.asfortranarray(MATRIX.astype(">f4")))
    scipy.io.savemat(tmp_path / "m.mat", {"A": MATRIX, "size": 8})
    assert_array_equal(read_matrix(tmp_path / "m.npy"), MATRIX)
    assert_array_equal(read_matrix(tmp_path / "m.mat"), MATRIX)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1.5,2,3\n4,5\n", "line 2, column 3"),
        ("1.5 2\n4 5 6\n", "line 1"),
        ("1.5,x,3\n4,y,6\n", "line 1, column 2"),
        ("[1 2 3;\n 4 5]", "line 2: a row of 2"),
        ("[[1, 2], [3, nan]]", "'nan' is not a number"),
        ("[1,,2]", "missing"),
        ("[1/2 1; 1 2]", "'1/2' is not a number"),
        ("[1 1; 1 -1] / sqrt(2)", "text follows"),
        ("[[1 2]\n [3 4]", "never closed"),
        ("[]", "no plain numbers"),
        (str(np.ones((40, 40))), "omitted"),
        (str(np.ones(2000)), "omitted"),
        (str(np.ones((2, 2, 2))), "three dimensions"),
    ],
)
def test_matrix_refusals(saved, text, message):
    with pytest.raises(SymbwtError, match=message):
        read_matrix(saved(text, "m.txt"))


@pytest.mark.parametrize(
    ("text", "decimals"),
    [
        ("\n".join(f"{tap:.6f}" for tap in TAPS), 6),
        ("Daubechies 12 taps\n" + ", ".join(f"{tap:.4f}" for tap in TAPS), 4),
        ("\n".join(f"{tap:.5f}".replace(".", ",") for tap in TAPS), 5),
        (" ".join(f"{tap:.5g}" for tap in TAPS), 5),
        (" ".join(f"{tap:.6e}" for tap in TAPS), 7),
        ("n,h\n" + "\n".join(f"{n},{tap:.7f}" for n, tap in enumerate(TAPS)), 7),
        (str(TAPS), 9),
        (repr(TAPS), 9),
        (repr(list(TAPS.round(9))), 9),
        (
            ",\n".join(", ".join(f"{tap:.6f}" for tap in TAPS[n : n + 5]) for n in (0, 5, 10)).join(
                "[]"
            ),
            6,
        ),
    ],
)
def test_taps_and_their_decimals(saved, text, decimals):
    (taps,) = read_filters(saved(text, "h.txt"))
    assert taps.decimals == decimals
    assert_allclose(taps.values, TAPS, rtol=0, atol=0.5 * 10.0**-decimals)


@pytest.mark.parametrize("count", [6, 7, 12, 18, 20])
def test_a_vector_that_numpy_wrapped(saved, rng, count):
    taps = rng.uniform(0.1, 0.9, count).round(8)
    assert_array_equal(read_filters(saved(str(taps)))[0].values, taps)


def test_exact_taps_have_no_decimals(saved, tmp_path):
    assert read_filters(saved("1 1"))[0].decimals is None
    for dtype, decimals in (("f8", None), ("f4", 6)):
        np.save(tmp_path / "h.npy", TAPS.astype(dtype)[:, None])
        (taps,) = read_filters(tmp_path / "h.npy")
        assert (taps.values.tolist(), taps.decimals) == (TAPS.astype(dtype).tolist(), decimals)


def test_a_column_chooses_a_filter(saved):
    path = saved("low,high\n0.7071,0.7071\n0.7071,-0.7071\n")
    assert [taps.name for taps in read_filters(path)] == ["low", "high"]
    (high,) = read_filters(path, ReadOptions(column="high"))
    assert high.values.tolist() == [0.7071, -0.7071]


def joined(taps, separator=", ", suffix=""):
    return separator.join(f"{tap:.8f}{suffix}" for tap in taps)


FRONT, BACK = joined(TAPS[:7]), joined(TAPS[7:])
ONE_FILTER = {
    "C floats": "{" + joined(TAPS, suffix="f") + "}",
    "C": "/* db6 */\nstatic const float h[12] =\n{\n" + joined(TAPS, ", /* tap */\n", "F") + "\n};",
    "bare floats": joined(TAPS, suffix="f"),
    "backslash": f"lo = np.array([{FRONT},\\\n     {BACK}])",
    "bare backslash": f"{FRONT}, \\\n{BACK}",
    "Fortran": f"h = (/ {FRONT}_dp, &\n & {BACK}_dp /)",
    "R": f"h <- c({FRONT},\n  {BACK})",
    "JSON": f'{{"taps": [{FRONT}, {BACK}]}}',
    "tuple": f"({FRONT}, {BACK})",
    "wrapped": f"{FRONT},\n{BACK}",
    "three a line": "\n".join(joined(line, " ") for line in TAPS.reshape(4, 3)),
    "a blank inside": joined(TAPS[:6], "\n") + "\n\n" + joined(TAPS[6:], "\n"),
    "a title with a number": "Daubechies 6\n" + joined(TAPS, "\n"),
    "an index above": joined(range(12)) + "\n" + joined(TAPS),
    "nested column": str(TAPS.round(8)[:, None].tolist()),
}


@pytest.mark.parametrize("form", ONE_FILTER)
def test_one_filter(saved, form):
    (taps,) = read_filters(saved(ONE_FILTER[form], "h.txt"))
    assert_allclose(taps.values, TAPS, rtol=0, atol=5e-9)
    assert taps.decimals == 8


BANK = pywt.Wavelet("bior4.4").filter_bank
NINE, SEVEN = np.trim_zeros(BANK[0]), np.trim_zeros(BANK[2])


def beside(start, separator=","):
    cells = [""] * start + joined(SEVEN).split(", ") + [""] * (2 - start)
    return "".join(
        f"{n - 4}{separator}{NINE[n]:.8f}{separator}{cell}\n" for n, cell in enumerate(cells)
    )


PAIRS = {
    "rows": (f"{joined(NINE, ' ')}\n{joined(SEVEN, ' ')}", False),
    "labelled rows": (f"CDF 9/7\nh: {joined(NINE)}\ng: {joined(SEVEN)}", True),
    "rows of a sheet": (f"h,{joined(NINE, ',')}\ng,{joined(SEVEN, ',')},,", True),
    "columns": ("n,h,g\n" + beside(0), True),
    "columns with units": ("n,h,g\n-,-,-\n" + beside(1), True),
    "columns with a remark": ("n,h,g,remark\n" + beside(0).replace("\n", ",ok\n"), True),
    "columns with time": ("t,h,g\n" + beside(0).replace("-4,", "-4.5,"), True),
    "centred columns": (beside(1, ";").replace(".", ","), False),
    "columns between blanks": ("# n h g\n" + beside(0, " "), True),
    "blocks": (joined(NINE, "\n") + "\n\n" + joined(SEVEN, "\n"), False),
    "titled blocks": ("# h\n" + joined(NINE, "\n") + "\ng:\n" + joined(SEVEN, "\n"), True),
    "Python": (f"import numpy\nh = numpy.array([{joined(NINE)}])\ng = [{joined(SEVEN)}]", True),
    "MATLAB": (f"h = [{joined(NINE, ' ')}]';\ng = [{joined(SEVEN, '; ')}];", True),
    "C": (f"float h[9] = {{{joined(NINE, suffix='f')}}};\nfloat g[] = {{{joined(SEVEN)}}};", True),
    "JSON": (f'{{"h": [{joined(NINE)}], "g": [{joined(SEVEN)}]}}', True),
    "nested": (f"[[{joined(NINE)}],\n [{joined(SEVEN)}]]", False),
}


@pytest.mark.parametrize("form", PAIRS)
def test_two_filters_of_unequal_length(saved, form):
    text, is_named = PAIRS[form]
    first, second = read_filters(saved(text, "h.txt"))
    assert_allclose(first.values, NINE, rtol=0, atol=5e-9)
    assert_allclose(second.values, SEVEN, rtol=0, atol=5e-9)
    assert [first.name, second.name] == (["h", "g"] if is_named else ["", ""])
    assert first.decimals == second.decimals == 8


def test_a_column_chooses_the_shorter_filter(saved):
    (taps,) = read_filters(saved("n,h,g\n" + beside(0)), ReadOptions(column="g"))
    assert_allclose(taps.values, SEVEN, rtol=0, atol=5e-9)


@pytest.mark.parametrize("name", ["bior4.4", "db2"])
def test_four_filters(saved, tmp_path, name):
    bank = np.array(pywt.Wavelet(name).filter_bank)
    np.savetxt(tmp_path / "rows.txt", bank)
    np.savetxt(tmp_path / "columns.txt", bank.T, delimiter=",")
    np.save(tmp_path / "columns.npy", bank.T)
    scipy.io.savemat(tmp_path / "a.mat", dict(zip("abcd", bank, strict=True)))
    saved(str(pywt.Wavelet(name).filter_bank), "tuple.txt")
    saved(str(bank.T.tolist()), "nested.txt")
    for path in tmp_path.iterdir():
        assert_array_equal([taps.values for taps in read_filters(path)], bank, path.name)
    assert [taps.name for taps in read_filters(tmp_path / "a.mat")] == list("abcd")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("h = [1, 2, 1] / 4\ng = [1, 1]", "arithmetic"),
        ("h = [1, 2, 1]\ng = [1, x]", "line 2: 'x'"),
        ("0.5\n0.5\noops\n0.25\n0.5", "line 3"),
        ("nan, 0.5, 0.5", "line 1"),
        ("0.5\nnan\n0.5", "line 2"),
        ("h,g\n0.5,0.5\n0.5,\n0.5,0.5", "line 3"),
    ],
)
def test_filter_refusals(saved, text, message):
    with pytest.raises(SymbwtError, match=message):
        read_filters(saved(text, "h.txt"))


@pytest.mark.parametrize("row", ["{n},{tap}", "{tap},{n}", "tap {n} {tap}", "{half};{tap}"])
@pytest.mark.parametrize("typo", [0, 0.3])
def test_an_index_is_no_second_filter(saved, row, typo):
    taps = (TAPS + typo * (np.arange(12) == 4)).round(8)
    text = "\n".join(row.format(n=n, half=n / 2, tap=tap) for n, tap in enumerate(taps))
    (found,) = read_filters(saved(text, "h.txt"))
    assert_array_equal(found.values, taps)
