import re
import subprocess
from dataclasses import replace
from itertools import islice, product

import numpy as np
import pytest
from scipy.io import loadmat, savemat

from symbwt import __version__
from symbwt.design.lifting import transform
from symbwt.design.lifting.level import in_integers
from symbwt.design.lifting.steps import Step
from symbwt.export.lifting.c import c_files
from symbwt.export.lifting.matlab import matlab_files
from tests.design.lifting.banks import arrays, gap, interleaved, scheme
from tests.export.ports import gcc, program, run

# The longest take several blocks, and end at or just after a block's edge.
SHAPES = [(n,) for n in (1, 2, 3, 4, 7, 37, 64, 497, 504, 1031)] + [
    (1, 5),
    (6, 1),
    (9, 14),
    (8, 16),
]
ENDS = ["periodic", "pywt", "symmetric"]

# Each case is whether it is an image, rows, columns, levels, ends, a count and that many samples.
# Back come the status, the bands, the inverse's status and the samples. The array is allocated to
# size, for the address sanitizer.
DRIVER = r"""
#include <stdio.h>
#include <stdlib.h>
#include "lift.h"
#define RUN(kind, type) do { \
    type *x = malloc(n * sizeof *x); \
    for (size_t i = 0; i < n; i++) x[i] = (type)given[i]; \
    for (int way = 0; way < 2; way++) { \
        printf("%d", !is_image \
          ? (way ? lift_inverse_##kind : lift_forward_##kind)(x, columns, levels, ends) \
          : (way ? lift_inverse2_##kind : lift_forward2_##kind)(x, rows, columns, levels, ends)); \
        for (size_t i = 0; i < n; i++) printf(" %.17g", (double)x[i]); \
        puts(""); \
    } \
    free(x); } while (0)
int main(void) {
    size_t rows, columns, n; unsigned is_image, levels, number; double given[2000];
    while (scanf("%u %zu %zu %u %u %zu", &is_image, &rows, &columns, &levels, &number, &n) == 6) {
        const lift_ends ends = (lift_ends)number;
        for (size_t i = 0; i < n; i++) if (scanf("%lf", given + i) != 1) return 1;
        RUN(int, lift_word); RUN(double, double); RUN(float, float);
    }
    return 0;
}
"""


def write(folder, files):
    for name, text in files.items():
        (folder / name).write_text(text)


def c_results(found, cases, folder, word_bits):
    """For each case (samples, levels, ends), by type and direction: the status and the array."""
    write(folder, c_files(found) | {"main.c": DRIVER})
    flags = ["-O0", "-Wconversion", "-fsanitize=undefined,address", "-fno-sanitize-recover=all"]
    gcc(folder, *flags, f"-DLIFT_WORD_BITS={word_bits}", *sorted(folder.glob("*.c")))
    numbers, shapes = [], []
    for x, levels, ends in cases:
        room = np.pad(x, [(0, -side % 2**levels if ends == "pywt" else 0) for side in x.shape])
        numbers += [x.ndim - 1, *np.atleast_2d(x).shape, levels, ENDS.index(ends), room.size]
        numbers += room.ravel().tolist()
        shapes.append(room.shape)
    text = " ".join(map(str, numbers))
    done = subprocess.run(
        [folder / "a.out"], input=text, capture_output=True, text=True, check=False
    )
    assert (done.returncode, done.stderr) == (0, "")
    rows = (np.array(line.split(), float) for line in done.stdout.splitlines())
    return [
        [[(row[0], row[1:].reshape(shape)) for row in islice(rows, 2)] for _ in range(3)]
        for shape in shapes
    ]


def as_bands(array, like):
    """The bands where `lift.h` says that they lie, cut to the shapes of those `like` them."""
    levels = len(like) - 1
    found = [array[(slice(None, None, 2**levels),) * array.ndim]]
    for level in range(levels, 0, -1):
        low, high = slice(None, None, 2**level), slice(2 ** (level - 1), None, 2**level)
        places = [high] if array.ndim == 1 else [(high, low), (low, high), (high, high)]
        found += [array[place] for place in places]
    return [x[tuple(map(slice, y.shape))] for x, y in zip(found, arrays(like), strict=True)]


def widest(found, x, levels, boundary, monkeypatch):
    """The bits of the widest value on the way, in Python."""
    seen = []

    def watched(*arguments):
        seen.extend([arguments[0], in_integers(*arguments)])
        return seen[-1]

    with monkeypatch.context() as patch:
        patch.setattr(transform, "in_integers", watched)
        found.transform(x, levels, True, boundary)
    sizes = [max(part.max(initial=0), ~part.min(initial=0)) for part in seen]
    return int(max(sizes, default=0)).bit_length() + 1


@pytest.mark.parametrize(
    ("name", "form", "bits", "word_bits"),
    [
        ("9/7", None, None, 29),
        ("db4", None, None, 32),
        ("bior5.5", None, 7, 16),
        ("db3", "stable", 3, 13),
    ],
)
def test_c_equals_python_with_no_undefined_behaviour(
    name, form, bits, word_bits, tmp_path, rng, monkeypatch
):
    found = scheme(name, form) if bits is None else scheme(name, form).quantise(bits, levels=2)
    most, stored = 2 ** (word_bits - 1), 2 ** (15 if word_bits <= 16 else 31)
    cases = [
        (x, levels, ends)
        for shape in SHAPES
        for x in (
            rng.integers(-most // 256, most // 256, shape),
            rng.integers(-most // 3, most // 3, shape),
            rng.choice([-stored, stored - 1], shape),
        )
        for levels, ends in zip((3, 3, 1), ENDS[: 2 if name.startswith("db") else 3], strict=False)
    ]
    cases += [(cases[-1][0] // 2**12, 70, "periodic"), (np.arange(37), 5, cases[-1][2])]
    statuses = []
    for (x, levels, ends), (integers, *reals) in zip(
        cases, c_results(found, cases, tmp_path, word_bits), strict=True
    ):
        samples, levels = tuple(map(slice, x.shape)), min(levels, 8)
        (status, bands), (status_back, back) = integers
        assert np.array_equal(back[samples], x)
        if ends != "pywt":
            statuses.append(status)
            assert (
                status == status_back == (widest(found, x, levels, ends, monkeypatch) > word_bits)
            )
            expected = interleaved(found.transform(x, levels, True, ends))
            assert status or np.array_equal(bands, expected)
        for ((_, bands), (_, back)), precision in zip(reals, (1e-13, 1e-4), strict=True):
            assert gap([back[samples]], [x]) <= precision * np.abs(x).max()
            if ends != "periodic" or not np.any(np.mod(x.shape, 2**levels)):
                real = found.transform(x, levels, boundary=ends.replace("pywt", "periodic"))
                assert gap(as_bands(bands, real), real) <= precision * np.abs(x).max()
    assert 0.2 < np.mean(statuses) < 0.8


def test_a_bank_with_no_steps_compiles(tmp_path):
    x = np.arange(7)
    ((((_, bands), (_, back)), *_),) = c_results(
        scheme(((1,), (1,))), [(x, 2, "periodic")], tmp_path, 32
    )
    assert bands.tolist() == back.tolist() == x.tolist()


def test_an_overflow_is_noticed_at_every_place_and_only_past_the_word(tmp_path):
    # A detail of 5/3 is an odd sample less the mean of its neighbours.
    cases = []
    for place, (odd, even) in product(
        [*range(1, 40, 2), 507, 509, 511, 599], [(127, 0), (127, -1)]
    ):
        x = np.zeros(601, int)
        x[place - 1 : place + 2] = even, odd, even
        cases += [(x, 1, "symmetric"), (-x - (x == odd), 1, "symmetric")]
    # Only the very last detail is too large, and then only a sample.
    cases += [(np.r_[[-9] * 599, 127], 1, "symmetric"), (np.array([60, 128, 60]), 1, "symmetric")]
    statuses = [integers[0][0] for integers, *_ in c_results(scheme("5/3"), cases, tmp_path, 8)]
    assert statuses == [0, 0, 1, 1] * 24 + [1, 1]


@pytest.mark.parametrize("name", ["5/3", "9/7", "db2", "db4", "bior5.5", "bior3.9", "thirds"])
def test_the_headroom_holds_every_sum_of_the_printed_steps(name):
    # Seven thirds sum to little, but their digits pile up on the way.
    thirds = replace(scheme("5/3"), steps=(Step("predict", 0, (1 / 3,) * 7),))
    source = c_files(thirds if name == "thirds" else scheme(name))["lift_int.c"]
    most, largest = 2**7, 0

    def down(total, places):
        nonlocal largest
        largest = max(largest, total.max(), ~total.min())
        return total >> places

    for body in re.findall(r"(const wide s0 .*?)b->\w+\[i\] = ", " ".join(source.split())):
        names = sorted(set(re.findall(r"b->\w+\[.*?\]", body)))
        # Each sum is monotonic in each sample.
        corners = np.array(list(product([-most, most - 1], repeat=len(names)))).T
        for at, sample in enumerate(names):
            body = body.replace(f"(wide){sample}", f"x[{at}]")
        values = {"x": corners, "down": down}
        exec(re.sub("(const )?wide ", "", body), values)
        down(values["t"], 0)
    needed = int(largest).bit_length() - 7
    assert needed <= int(re.search(r"define HEADROOM (\d+)", source)[1]) <= needed + 1


def test_integer_steps_only_shift_and_add():
    source = c_files(scheme("9/7"))["lift_int.c"]
    steps = re.findall(r"const wide s0 [^}]*", source)
    assert len(steps) == 8
    assert not re.search(r"[*/.]", " ".join(steps))
    assert f"symbwt {__version__}: form short" in source


def test_matlab_equals_python(tmp_path, rng):
    script, expected = [], []
    samples = [rng.integers(-999, 999, shape) for shape in ((1,), (3,), (37,), (2, 5), (9, 14))]
    savemat(tmp_path / "x.mat", {f"x{at}": x for at, x in enumerate(samples)})
    for name in ("9/7", "db3"):
        (folder := tmp_path / name.replace("/", "")).mkdir()
        write(folder, matlab_files(scheme(name)))
        script.append(f"cd('{folder}'); clear -f;")
        options = [(True, None), (False, None), (True, "periodic"), (False, "symmetric")]
        for integer, boundary in options[: 4 if name == "9/7" else 2]:
            more = f"{str(integer).lower()}" + f", '{boundary}'" * bool(boundary)
            for at, x in enumerate(samples):
                bands = scheme(name).transform(x, 3, integer, boundary)
                back = scheme(name).inverse(list(bands), integer, boundary)
                expected += [part.ravel("F") for part in (*arrays(bands), back)]
                script.append(
                    f"b = lift_forward(x{at}, 3, {more}); back = lift_inverse(b, {more});"
                    f"for p = [{'b(1), b{2:end}' if x.ndim == 2 else 'b'}, {{back}}], "
                    "y = [y; p{1}(:)]; end"
                )
    text = "\n".join(["load x.mat; y = [];", *script, f"save('-v6', '{tmp_path}/y.mat', 'y');"])
    (tmp_path / "check.m").write_text(text)
    run([program("octave"), "--no-gui", "--norc", "-q", "check.m"], tmp_path)
    found = loadmat(tmp_path / "y.mat")["y"].ravel()
    assert found == pytest.approx(np.concatenate(expected), abs=1e-9)


@pytest.mark.parametrize("name", ["9/7", "db10"])
def test_the_c_keeps_to_the_stack_that_it_states_and_needs_no_restrict(name, tmp_path):
    files = c_files(scheme(name))
    write(tmp_path, files)
    stated = int(re.search(r"of (\d+) bytes", files["lift.h"])[1])
    for kind, arrays_take in (("int", stated), ("double", 0)):
        flags = "-fstack-usage", "-DLIFT_WORD_BITS=20", "-Drestrict=unknown keyword"
        gcc(tmp_path, "-c", *flags, f"lift_{kind}.c")
        frames = [
            int(n) for n in re.findall(r"\t(\d+)\t", (tmp_path / f"lift_{kind}.su").read_text())
        ]
        assert arrays_take <= max(frames) <= sum(frames) < arrays_take + 1024
