"""Time and memory of the classical coders: ``python -m benchmarks.baseline_speed``.

Each coder encodes and decodes in a process of its own; lossy ones at 1 bpp, training included.
With the argument ``compare`` it times the whole command instead.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
from scipy.cluster.vq import kmeans

import symbwt
from benchmarks.measure import best_seconds, process_cost
from symbwt.cli.console import print_table
from symbwt.compare import catalogue, trial
from symbwt.compare.classical import lbg, vq
from symbwt.compare.grey_pictures import gather
from symbwt.data.readers.images import pixel_pages, read_pixels
from tests.public_data import DATA

IMAGE, PAGE = DATA / "thesis/mandril_gray.tif", DATA / "fax/ccitt5.pbm"
PEERS = {IMAGE: "openjpeg", PAGE: "png"}


def suited(path, names="auto"):
    subject = gather(pixel_pages(path))
    coders = catalogue.catalogue(lambda: "sym4", 8, lambda: symbwt.design(path, objective="block"))
    return catalogue.choose(coders, names, subject), subject


def one_coder(path, name, report):
    (result,) = trial.run(trial.plan(*suited(path, name)), [1])
    Path(report).write_text(str(result.encode_seconds + result.decode_seconds))


def every_coder():
    for path, peer in PEERS.items():
        costs = {}
        for coder in suited(path)[0]:
            with tempfile.TemporaryDirectory() as folder:
                report = Path(folder, "seconds")
                command = "-m", __spec__.name, "one", path, coder.name, report
                megabytes = process_cost(sys.executable, *command)[1]
                costs[coder.name] = float(report.read_text()), megabytes
        print_table(
            [path.name, "seconds", f"× {peer}", "process MB", f"× {peer}"],
            [
                [name, *(f"{x:.2f}" for x in (t, t / costs[peer][0], mb, mb / costs[peer][1]))]
                for name, (t, mb) in costs.items()
            ],
        )
        print()


def training():
    vectors, codebooks = vq.block_vectors(read_pixels(IMAGE)), []
    ours = best_seconds(lambda: codebooks.append(lbg.train(vectors, 256)), 1)
    theirs = best_seconds(lambda: codebooks.append(kmeans(vectors, 256, iter=1, seed=0)[0]), 1)
    errors = [np.mean(lbg.nearest(vectors, codebook)[1]) for codebook in codebooks]
    print(
        f"LBG, 256 code vectors: {ours:.2f} s; {ours / theirs:.2f} × the time of SciPy's k-means "
        f"and {errors[0] / errors[1]:.3f} × its squared error"
    )


def whole_command():
    rows = []
    for path in (IMAGE, PAGE):
        with tempfile.TemporaryDirectory() as folder:
            command = sys.executable, "-m", "symbwt", "compare", path
            gains, _ = process_cost(*command)
            seconds, megabytes = process_cost(*command, "--coders", "--out", folder)
        rows.append(
            [path.name, *(f"{x:.1f}" for x in (gains, seconds, seconds / gains, megabytes))]
        )
    print_table(["input", "gains s", "--coders --out s", "ratio", "MB"], rows)


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["one", *arguments]:
            one_coder(*arguments)
        case ["compare"]:
            whole_command()
        case _:
            every_coder()
            training()
