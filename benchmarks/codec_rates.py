"""Rate and distortion on the Kodak images: `python -m benchmarks.codec_rates luma|colour`.

Prints the BD-rates and how well the targets were met, and writes every point and the plot to
outputs/. It takes several minutes.
"""

import csv
import sys
from collections import defaultdict

import numpy as np
from matplotlib.figure import Figure
from rich.progress import track

from benchmarks.codec_peers import jpeg, jpeg2000, kodak, opened
from symbwt.cli.console import print_table
from symbwt.codec.decoder import decode
from symbwt.codec.encoder import encode
from symbwt.codec.quality import bd_rate, psnr
from tests.public_data import ROOT

RATES = (0.125, 0.25, 0.5, 1, 2)
QUALITIES = (1, 2, 3, 4, 5, 7, 10, 15, 20, 30, 40, 50, 60, 70, 80, 85, 90, 93, 95, 97, 99)
PSNR_TARGETS = (28, 36, 44)
STOCK = {"luma": ("db4", "sym4", "coif3"), "colour": ("db4", "sym4")}
OURS = "symbwt"


def point(pixels, blob, decoder):
    return 8 * len(blob) / pixels.shape[0] / pixels.shape[1], psnr(pixels, decoder(blob))


def curves_of(pixels, stock):
    curves = {
        "libjpeg": [point(pixels, jpeg(pixels, quality), opened) for quality in QUALITIES],
        "OpenJPEG": [point(pixels, jpeg2000(pixels, bpp), opened) for bpp in RATES],
    }
    for bank in (None, *stock):
        blobs = (encode(pixels, bpp=bpp, bank=bank) for bpp in RATES)
        curves[bank or OURS] = [point(pixels, blob, decode) for blob in blobs]
    return curves


def print_savings(curves):
    rows = []
    for name in [name for name in curves if name != OURS]:
        changes = [bd_rate(*pair) for pair in zip(curves[name], curves[OURS], strict=True)]
        figures = np.mean(changes), min(changes), max(changes)
        rows.append([name, *(f"{figure:+.2f} %" for figure in figures)])
    print_table(["BD-rate against", "mean", "best image", "worst image"], rows)


def print_misses(images, curves):
    rates = 100 * (np.array(curves[OURS])[..., 0] / RATES - 1)
    print(f"bpp reached, less asked: {rates.min():+.2f} to {rates.max():+.2f} %")
    misses = [
        psnr(pixels, decode(encode(pixels, psnr=target, bank="coif3"))) - target
        for pixels in images
        for target in PSNR_TARGETS
    ]
    print(f"PSNR reached, less asked: {min(misses):+.3f} to {max(misses):+.3f} dB")


def mean_psnr(curves, rates):
    """At each rate that every image's curve reaches; NaN elsewhere."""
    values = []
    for curve in curves:
        bpp, quality = np.array(sorted(curve)).T
        inside = (rates > 0.98 * bpp[0]) & (rates < 1.02 * bpp[-1])
        values.append(np.where(inside, np.interp(np.log(rates), np.log(bpp), quality), np.nan))
    return np.mean(values, axis=0)


def plot(curves, kind, path):
    figure = Figure(figsize=(9, 3.8), layout="constrained")
    whole, close = figure.subplots(1, 2)
    rates = np.array(RATES)
    means = {name: mean_psnr(points, rates) for name, points in curves.items()}
    styles = {
        OURS: ("symbwt, default bank", "o-", "#0072B2"),
        "sym4": ("symbwt, sym4", "^--", "#009E73"),
        "db4": ("symbwt, db4", "v--", "#CC79A7"),
        "OpenJPEG": ("OpenJPEG, 9/7", "s-", "#D55E00"),
        "libjpeg": ("libjpeg, optimised", "d-", "#555555"),
    }
    for name, (label, style, colour) in styles.items():
        line = {"label": label, "color": colour, "markersize": 4}
        if name not in STOCK[kind]:
            whole.plot(rates, means[name], style, **line)
        if name != "libjpeg":
            close.plot(rates, means[name] - means["OpenJPEG"], style, **line)
    for axes, label in ((whole, "mean PSNR (dB)"), (close, "mean PSNR above OpenJPEG's (dB)")):
        axes.set(xscale="log", xlabel="bits per pixel, whole file", ylabel=label)
        axes.set_xticks(rates, [f"{rate:g}" for rate in rates])
        axes.minorticks_off()
        axes.grid(alpha=0.3)
        axes.legend(fontsize="small")
    figure.suptitle(f"The 24 Kodak images, {kind}")
    figure.savefig(path, dpi=110)


def main(kind="luma"):
    images = kodak({"luma": "L", "colour": "RGB"}[kind])
    curves, rows = defaultdict(list), [("image", "coder", "bpp", "psnr")]
    for image, pixels in track(images.items(), "Coding"):
        for name, points in curves_of(pixels, STOCK[kind]).items():
            curves[name].append(points)
            rows += [(image, name, f"{bpp:.5f}", f"{quality:.3f}") for bpp, quality in points]
    path = ROOT / "outputs" / f"codec-{kind}.csv"
    with path.open("w", newline="", encoding="utf-8") as stream:
        csv.writer(stream, lineterminator="\n").writerows(rows)
    plot(curves, kind, path.with_suffix(".png"))
    print_savings(curves)
    print_misses(images.values(), curves)


if __name__ == "__main__":
    main(*sys.argv[1:])
