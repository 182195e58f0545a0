import ctypes
import os
import subprocess
import sys
from functools import cache

import numpy as np
import pytest
import pywt

import symbwt
from symbwt import Matching, SymbwtError
from symbwt.banks.bwt import KERNELS
from symbwt.banks.conventions import fixed_matching
from symbwt.banks.lattice import highpass
from symbwt.design.inversion.nearest import nearest_bank
from symbwt.export.atomic import write_files
from symbwt.export.derive.standalone import solver, solver_files
from symbwt.generated import any_length
from tests.export import ports
from tests.public_data import ROOT
from tests.reference import impulse_responses, polyphase_lowpass

SOLVERS = ROOT / "outputs" / "solvers"
SIZES = pytest.mark.parametrize("size", [4, 8])
LANGUAGES = pytest.mark.parametrize("language", ["python", "matlab"])
SYMMETRIC = ports.symmetric_targets(np.random.default_rng(1))
OK, ALL_TIE, BAD_INPUT = range(3)


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    return ports.c_library(SOLVERS / "c" / "bwt.c", tmp_path_factory.mktemp("c"))


def solutions(language, folder, scratch, targets):
    if language == "matlab":
        return ports.octave_solutions(folder / "matlab", scratch, targets)
    module = ports.python_module(folder / "python" / f"bwt{len(targets[0])}.py")
    return [(ports.as_table(points), doubt) for points, doubt in map(module.solve, targets)]


@cache
def symmetric_solution(name):
    return nearest_bank(SYMMETRIC[name], "fixed")


def kernel_cases(size, rng):
    """Each kernel's name, random inputs at three points, and the package's outputs."""
    kernels = vars(any_length) | vars(KERNELS[size])
    for program in solver(fixed_matching(size)).programs:
        kernel = highpass if program.name == "highpass" else kernels.get(program.name)
        if kernel:
            inputs = [rng.uniform(-1, 1, (3, *given.shape)) for given in program.inputs]
            outputs = kernel(*inputs)
            yield program.name, inputs, outputs if isinstance(outputs, tuple) else (outputs,)


def assert_agree(found, expected, name):
    assert np.abs(found - expected).max() <= 1e-12 * max(1, np.abs(expected).max()), name


def test_the_committed_solvers_are_current():
    files = [path for path in SOLVERS.glob("*/*") if path.is_file()]
    committed = {path.relative_to(SOLVERS).as_posix(): path.read_text("utf-8") for path in files}
    assert committed == solver_files()


@SIZES
def test_python_kernels(size, rng):
    module = ports.python_module(SOLVERS / "python" / f"bwt{size}.py")
    for name, inputs, outputs in kernel_cases(size, rng):
        found = getattr(module, name)(*inputs)
        for ours, theirs in zip(found if len(outputs) > 1 else [found], outputs, strict=True):
            assert_agree(ours, theirs, name)


@SIZES
def test_matlab_kernels(size, rng, tmp_path):
    def in_matlab_layout(array):
        return np.moveaxis(array, 0, -1) if array.ndim == 3 else array.reshape(3, -1)

    given, expected, calls = {}, {}, []
    for name, inputs, outputs in kernel_cases(size, rng):
        arguments = {f"{name}_in{k}": in_matlab_layout(x) for k, x in enumerate(inputs)}
        results = {f"{name}_out{k}": in_matlab_layout(x) for k, x in enumerate(outputs)}
        calls.append(f"[{', '.join(results)}] = bwt{size}.{name}({', '.join(arguments)})")
        given, expected = given | arguments, expected | results
    found = ports.octave(SOLVERS / "matlab", tmp_path, "; ".join(calls), **given)
    assert len(expected) > 10
    for name, values in expected.items():
        assert found[name].shape == values.shape, name
        assert_agree(found[name], values, name)


@SIZES
def test_c_kernels(size, rng, library):
    cases = [case for case in kernel_cases(size, rng) if hasattr(library, f"bwt{size}_{case[0]}")]
    assert {"lowpass", "matrix", "error", "gradient", "hessian"} < {name for name, *_ in cases}
    for name, inputs, (expected,) in cases:
        arguments, found = [values[0] for values in inputs], np.full_like(expected[0], np.nan)
        if found.ndim:
            ports.c_call(library, f"bwt{size}_{name}", *arguments, found, returns=None)
        else:
            found = ports.c_call(library, f"bwt{size}_{name}", *arguments, returns=ctypes.c_double)
        assert_agree(found, expected[0], name)


@SIZES
@LANGUAGES
def test_random_targets_give_the_proved_list(language, size, rng, tmp_path):
    targets = rng.normal(size=(8, size, size))
    found = solutions(language, SOLVERS, tmp_path, targets)
    for target, (table, _) in zip(targets, found, strict=True):
        expected = nearest_bank(target, "fixed")
        assert expected.complete
        assert len(table) == len(expected.points)
        assert ports.unmatched(ports.as_table(expected.points), table, 1e-9) == 0
        assert np.all(np.diff(table[:, -2]) > -1e-11)
    # The search must not hide a broken elimination.
    assert not any(doubt for _, doubt in found)


@LANGUAGES
def test_symmetric_targets_keep_the_minimum_and_the_isolated_points(language, tmp_path):
    names = ["AR(1) 0.95", "DCT", "haar", "db4"]
    found = solutions(language, SOLVERS, tmp_path, [SYMMETRIC[name] for name in names])
    for name, (table, doubt) in zip(names, found, strict=True):
        expected = symmetric_solution(name)
        isolated = ports.as_table([point for point in expected.points if point.radius])
        assert "curves" in doubt
        assert len(table) == len(expected.points), name
        assert ports.unmatched(isolated, table, 1e-9) == 0, name
        assert table[0, 3:11] == pytest.approx(expected.best.lowpass, abs=1e-9), name
    assert len(found[0][0]) == 14
    assert found[0][0][0, -2] == pytest.approx(0.686881, abs=1e-6)


@LANGUAGES
def test_crowded_roots_are_told_apart(language, tmp_path):
    target = symbwt.klt(pywt.data.camera(), 8)
    ((table, doubt),) = solutions(language, SOLVERS, tmp_path, [target])
    assert not doubt
    assert ports.unmatched(ports.as_table(nearest_bank(target, "fixed").points), table, 1e-9) == 0


def test_a_dropped_root_is_found_again_and_reported(rng):
    module = ports.python_module(SOLVERS / "python" / "bwt8.py")
    target, eliminate = rng.normal(size=(8, 8)), module.eliminate
    count = len(module.solve(target)[0])
    module.eliminate = lambda forms: (eliminate(forms)[0][2:], [], True)
    points, doubt = module.solve(target)
    assert len(points) == count
    assert "failed a test" in doubt


@SIZES
@LANGUAGES
def test_flat_and_extreme_targets(language, size, rng, tmp_path):
    target = rng.normal(size=(size, size))
    flat = symbwt.klt(symbwt.AR1(-0.8), size)
    targets = [0 * target, flat, target, 1e-310 * target, 1e100 * target]
    zero, tied, plain, tiny, huge = solutions(language, SOLVERS, tmp_path, targets)
    for table, doubt in (zero, tied):
        assert len(table) == 1
        assert "same error" in doubt
    taps = slice(size // 2 - 1, -2)
    for table, _ in (tiny, huge):
        assert table[:, taps] == pytest.approx(plain[0][:, taps], abs=1e-9)


@SIZES
def test_c_finds_the_global_minimum(size, rng, library):
    for target in rng.normal(size=(20, size, size)):
        expected = nearest_bank(target, "fixed", certify=False).best.lowpass
        for scale in (1, 1e-310, 1e300):
            status, angles = ports.c_minimum(library, scale * target)
            assert status == OK
            assert np.all((angles >= 0) & (angles < np.pi))
            assert symbwt.lattice_filter(angles) == pytest.approx(expected, abs=1e-9)


def test_c_on_symmetric_targets(library):
    def least_error(name):
        return KERNELS[8].error(SYMMETRIC[name], ports.c_minimum(library, SYMMETRIC[name])[1])

    for name in ("AR(1) 0.95", "DCT"):
        assert least_error(name) == pytest.approx(symmetric_solution(name).best.error, abs=1e-12)
    for name in ("haar", "db2", "db4", "sym4", "a random bank"):
        assert least_error(name) < 1e-18, name


def test_the_bound_that_prunes_the_search_holds(rng):
    module = ports.python_module(SOLVERS / "python" / "bwt8.py")
    for target in rng.normal(size=(5, 8, 8)):
        best = nearest_bank(target, "fixed", certify=False).best
        corners = module.phases_of(best.angles) + 0.1 * rng.choice([-1, 1], (64, 3))
        rise = module.error(target, module.angles_of(corners)).max() - best.error
        assert rise < module.largest_rise(module.linear_forms(target), 0.1) < 6 * rise


@SIZES
def test_c_refuses_bad_targets_and_reports_ties(size, library):
    assert ports.c_minimum(library, symbwt.klt(symbwt.AR1(-0.8), size))[0] == ALL_TIE
    for bad in (np.nan, np.inf):
        status, angles = ports.c_minimum(library, np.diag([bad] + [1.0] * (size - 1)))
        assert status == BAD_INPUT
        assert np.isnan(angles).all()


@pytest.mark.parametrize("count", [0, 1, 3, 9])
def test_c_lattice_filtering(count, rng, library):
    angles = rng.uniform(0, np.pi, count)
    taps = symbwt.lattice_filter(angles)
    for length in (2, 4, 6, 14, 64):
        signal, back, bands = rng.normal(size=length), np.empty(length), np.empty((2, length // 2))
        assert ports.c_call(library, "bwt_analyse", angles, count, signal, length, *bands) == OK
        endless = np.pad(signal, (len(taps), 0), "wrap")
        wavelet = pywt.Wavelet("", [taps, highpass(taps)] * 2)
        expected = np.array(pywt.dwt(np.pad(endless, (1, 0)), wavelet, "zero"))
        assert_agree(bands, expected[:, count + 1 : count + 1 + length // 2], "analysis")
        assert ports.c_call(library, "bwt_synthesise", angles, count, *bands, length, back) == OK
        assert_agree(back, signal, "synthesis")
    for length in (0, 3):
        assert ports.c_call(library, "bwt_analyse", angles, count, signal, length, *bands)
        assert ports.c_call(library, "bwt_synthesise", angles, count, *bands, length, back)


def test_the_c_example(tmp_path):
    ports.gcc(tmp_path, SOLVERS / "c" / "example.c", SOLVERS / "c" / "bwt.c", "-o", "example")
    printed = ports.run([tmp_path / "example"], tmp_path)
    assert f"least error {symmetric_solution('DCT').best.error:.9f}" in printed
    assert float(printed.split()[-1]) < 1e-12


@pytest.mark.parametrize(
    "matching",
    [
        Matching((2, 4, 1, 3), (3, 1, 4, 2), (-1, 1, 1, -1)),
        Matching((3, 1, 8, 5, 2, 7, 6, 4), (2, 5, 1, 8, 3, 7, 4, 6), (1, -1, -1, 1, 1, -1, 1, 1)),
    ],
    ids=["4", "8"],
)
def test_a_matching_of_ones_own(matching, rng, tmp_path):
    write_files({tmp_path / name: text for name, text in solver_files(matching).items()})
    target = rng.normal(size=(matching.size,) * 2)
    expected = nearest_bank(target, matching)
    for language in ("python", "matlab"):
        ((table, _),) = solutions(language, tmp_path, tmp_path, [target])
        assert ports.unmatched(ports.as_table(expected.points), table, 1e-9) == 0
    _, angles = ports.c_minimum(ports.c_library("c/bwt.c", tmp_path), target)
    assert symbwt.lattice_filter(angles) == pytest.approx(expected.best.lowpass, abs=1e-9)
    for name in ("c/bwt.h", f"python/bwt{matching.size}.py", f"matlab/bwt{matching.size}.m"):
        text = (tmp_path / name).read_text("utf-8")
        assert f"symbwt {symbwt.__version__}" in text
        assert f'--size {matching.size} --matching "{matching}"' in text
    if matching.size == 8:
        error = ports.python_module(tmp_path / "python" / "bwt8.py").solve_long(target)[2]
        assert error == pytest.approx(nearest_bank(target, matching, 16).best.error)


@pytest.mark.parametrize("language", ["python", "matlab", "c"])
def test_sixteen_taps_by_the_quartic(language, rng, library, tmp_path):
    plain = np.array([*rng.normal(size=(6, 8, 8)), *SYMMETRIC.values(), np.zeros((8, 8))])
    targets = np.concatenate([plain, 1e-310 * plain[:2], 1e100 * plain[:2]])
    if language == "python":
        found = ports.python_module(SOLVERS / "python" / "bwt8.py").solve_long(targets)
    elif language == "matlab":
        code = "[a, h, e] = bwt8.solve_long(targets)"
        results = ports.octave(
            SOLVERS / "matlab", tmp_path, code, targets=targets.transpose(1, 2, 0)
        )
        found = results["a"], results["h"], results["e"][:, 0]
    else:
        found = [np.empty((len(targets), width)) for width in (7, 16, 1)]
        for arguments in zip(targets, *found, strict=True):
            assert ports.c_call(library, "bwt8_solve_long", *arguments) == OK
        assert (
            ports.c_call(library, "bwt8_solve_long", np.nan * plain[0], *arguments[1:]) == BAD_INPUT
        )
    angles, taps, errors = found[0], found[1], np.ravel(found[2])[: len(plain)]
    assert taps == pytest.approx(np.array([polyphase_lowpass(row) for row in angles]), abs=1e-13)
    matrices = fixed_matching(8).apply(impulse_responses(taps, 8))
    assert ((plain - matrices[: len(plain)]) ** 2).sum(axis=(1, 2)) == pytest.approx(
        errors, abs=1e-12
    )
    assert errors == pytest.approx(any_length.solve_long(plain)[2], abs=1e-12)
    assert matrices[len(plain) :] == pytest.approx(matrices[[0, 1, 0, 1]], abs=1e-9)


def test_python_ends_quietly_at_a_closed_pipe(tmp_path, rng):
    np.savetxt(tmp_path / "target.txt", rng.normal(size=(4, 4)))
    reading, writing = os.pipe()
    os.close(reading)
    command = [sys.executable, SOLVERS / "python" / "bwt4.py", tmp_path / "target.txt"]
    done = subprocess.run(command, stdout=writing, stderr=subprocess.PIPE, text=True, check=False)
    os.close(writing)
    assert "Error" not in done.stderr


def test_other_sizes_are_refused():
    with pytest.raises(SymbwtError, match="sizes 4 and 8"):
        solver_files(fixed_matching(16))


def test_python_runs_as_a_script_with_numpy_alone(tmp_path):
    np.savetxt(tmp_path / "target.csv", SYMMETRIC["AR(1) 0.95"], delimiter=",")
    (tmp_path / "small.txt").write_text("1 2\n3 4\n")

    def script(name):
        command = [sys.executable, "-X", "importtime", SOLVERS / "python" / "bwt8.py", name]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)

    done = script("target.csv")
    assert done.stdout.splitlines()[1].split()[0].startswith("0.68688")
    assert "in doubt" in done.stderr
    assert "matching: fixed" in done.stderr
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "numpy" in imported
    assert not imported & {"symbwt", "scipy", "sympy", "mpmath", "pywt"}
    done = script("small.txt")
    assert done.returncode == 1
    assert done.stderr.endswith("small.txt: the target must be 8 by 8, real and finite\n")


def test_matlab_syntax_warnings_and_errors(tmp_path):
    found = ports.octave(
        SOLVERS / "matlab",
        tmp_path,
        """warning('error', 'Octave:language-extension');
        bwt4.lowpass(1); taps = bwt8.lowpass([1; 2; 3]);
        warning('off', 'Octave:language-extension');
        bwt8.solve(target); [~, warned] = lastwarn();
        try, bwt8.solve(nan(8)); catch, first = lasterr(); end
        try, bwt8.matrix([1 2]); catch, second = lasterr(); end""",
        target=SYMMETRIC["DCT"],
    )
    assert_agree(found["taps"], symbwt.lattice_filter([1, 2, 3]), "a column of angles")
    assert found["warned"] == "symbwt:doubt"
    assert found["first"] == "the target must be 8 by 8, real and finite"
    assert found["second"] == "angles must have the size [1 3] for each point"
