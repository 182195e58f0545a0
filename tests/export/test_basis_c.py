"""The exported C, compiled with the address sanitizer and given just the memory that it states."""

import re
import subprocess

import numpy as np
import pytest

from tests.design.sparse.signals import basis_of, mixed_basis
from tests.export.ports import gcc

BASES = {
    "mixed": mixed_basis("a */ b ??/"),
    "long": basis_of({"": "sym20", "L": "db20", "H": np.linspace(0.1, 3, 19), "HL": "coif3"}),
    "haar": basis_of({"": "haar"}),
}
# Reads n, the number of blocks, their sizes and the samples. Prints the whole transform, its
# inverse, the stream's coefficients, its inverse, and each band's place in both.
DRIVER = r"""
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include "basis.h"
#define SHOW(x) do { for (size_t i = 0; i < n; i++) printf("%.17g ", x[i]); puts(""); } while (0)
static size_t next(void) { size_t value; return scanf("%zu", &value) == 1 ? value : 0; }
int main(void) {
    static basis_scratch scratch;
    const size_t first[] = BASIS_BAND_FIRST, step[] = BASIS_BAND_STEP;
    const char *const names[] = BASIS_BAND_NAMES;
    for (size_t n; (n = next());) {
        const size_t blocks = next();
        size_t *sizes = malloc(blocks * sizeof *sizes), at = 0, length;
        KIND *x = malloc(n * sizeof *x), *y = malloc(n * sizeof *x), *work = malloc(n * sizeof *x);
        KIND *plan = malloc(BASIS_PLAN_SIZE(n) * sizeof *x);
        basis_stream_KIND analyser = {0}, synthesiser = {0};
        for (size_t i = 0; i < blocks; i++) sizes[i] = next();
        for (size_t i = 0; i < n; i++) { double v; x[i] = scanf("%lf", &v) == 1 ? (KIND)v : 0; }
        memcpy(y, x, n * sizeof *x);
        basis_plan_KIND(plan, n, &scratch);
        basis_forward_KIND(x, n, plan, work); SHOW(x);
        basis_inverse_KIND(x, n, plan, work); SHOW(x);
        for (size_t i = 0; i < blocks; at += sizes[i++])
            basis_analyse_KIND(&analyser, y + at, sizes[i]);
        SHOW(y);
        for (size_t i = blocks; i--; at -= sizes[i])
            basis_synthesise_KIND(&synthesiser, y + n - at, sizes[i]);
        SHOW(y);
        for (unsigned b = 0; b < BASIS_BANDS; b++) {
            const size_t start = basis_band(n, b, &length);
            printf("%s %zu %zu %zu %zu,", names[b], start, length, BASIS_DELAY + first[b], step[b]);
        }
        puts("");
        free(sizes); free(x); free(y); free(work); free(plan);
    }
    return 0;
}
"""


def run_c(basis, kind, folder, signals, rng):
    basis.export(folder, figures=False)
    folder /= "c"
    (folder / "main.c").write_text(DRIVER.replace("KIND", kind))
    checks = "-O0", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"
    gcc(folder, *checks, "main.c", f"basis_{kind}.c", "basis_plan.c", "-o", "main")
    words = []
    for signal in signals:
        # Blocks of any size: empty, single samples, and longer than the stream's own chunks.
        cuts = np.cumsum(rng.choice([0, 1, 1, 2, 3, 7, 64, 129, 500], len(signal)))
        sizes = np.diff([0, *cuts[cuts < len(signal)], len(signal)])
        words += [len(signal), len(sizes), *sizes, *signal]
    text = " ".join(map(str, words))
    done = subprocess.run(
        [folder / "main"], input=text, capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stderr
    lines = done.stdout.splitlines()
    for at in range(0, len(lines), 5):
        places = {
            name: [*map(int, rest)] for name, *rest in map(str.split, lines[at + 4].split(",")[:-1])
        }
        yield *(np.array(line.split(), float) for line in lines[at : at + 4]), places


@pytest.mark.parametrize(
    ("name", "kind", "within"),
    [*((name, "double", 1e-12) for name in BASES), ("mixed", "float", 5e-6)],
)
def test_the_c_is_the_transform_whole_and_in_blocks(name, kind, within, tmp_path, rng):
    basis = BASES[name]
    signals = [rng.normal(size=n) for n in (*range(1, 44), 79, 80, 81, 161, 170, 323, 3001, 4096)]
    results = [*run_c(basis, kind, tmp_path, signals, rng)]
    delay = int(re.search(r"BASIS_DELAY (\d+)", (tmp_path / "c/basis.h").read_text())[1])
    for signal, (whole, back, streamed, late, places) in zip(signals, results, strict=True):
        assert list(places) == basis.bands
        np.testing.assert_allclose(back, signal, atol=within, rtol=0)
        delayed = np.pad(signal, (2 * delay, 0))[: len(signal)]
        np.testing.assert_allclose(late, delayed, atol=within, rtol=0)
        for path, band in basis.transform(signal).items():
            start, length, first, step = places[path]
            np.testing.assert_allclose(whole[start : start + length], band, atol=within, rtol=0)
            if len(signal) > 3000:
                ours = streamed[first::step][basis.taps : len(band) - basis.taps]
                assert len(ours) > 100
                np.testing.assert_allclose(
                    ours, band[basis.taps :][: len(ours)], atol=within, rtol=0
                )


def test_the_c_keeps_to_the_memory_that_it_states(tmp_path):
    BASES["long"].export(tmp_path, figures=False)
    folder = tmp_path / "c"
    header = (folder / "basis.h").read_text()
    scratch, stack = (int(re.search(rf"{at} +(\d+)", header)[1]) for at in ("of", "the stack"))
    (folder / "size.c").write_text(
        f'#include "basis.h"\nchar stated[sizeof(basis_scratch) == {scratch} ? 1 : -1];\n'
    )
    sources = "basis_double.c", "basis_plan.c"
    gcc(folder, "-c", "-fstack-usage", "-Wconversion", "-Drestrict=no keyword", "size.c", *sources)
    frames = [
        [int(n) for n in re.findall(r"\t(\d+)\t", (folder / name).with_suffix(".su").read_text())]
        for name in sources
    ]
    assert 4 * stack < max(frames[0]) < 8 * stack + 512
    assert sum(frames[1]) < 8192
    assert not re.search(r"alloc\(|\bfree\(", "".join((folder / s).read_text() for s in sources))
