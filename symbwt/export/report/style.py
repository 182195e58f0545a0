"""The look that the figures share, and their files."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure

# Okabe and Ito's colours, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, RED, PINK, SKY = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#CC79A7",
    "#56B4E9",
)
GREY = "#777777"

# The report's text width, so that its figures are set at their own size.
_WIDTH_INCHES = 5.75
_PNG_DPI = 200

_STYLE: dict[Any, Any] = {
    "font.family": "STIXGeneral",
    "mathtext.fontset": "stix",
    "font.size": 9.5,
    "axes.titlesize": 10,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "lines.linewidth": 1.2,
    "lines.markersize": 4,
    "legend.frameon": False,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    # Publishers refuse Type 3 fonts.
    "pdf.fonttype": 42,
}


@contextmanager
def house_style() -> Iterator[None]:
    """Draw the same whatever the user's own Matplotlib settings, and leave those as they were."""
    with matplotlib.style.context(["default", _STYLE]):
        yield


def new_figure(height_inches: float) -> Figure:
    return Figure(figsize=(_WIDTH_INCHES, height_inches), layout="constrained")


@contextmanager
def drawing_on(ax: Axes | None, height_inches: float = 3) -> Iterator[Axes]:
    """For a result's `plot`: the user's axes in the user's style, or else new ones in ours."""
    if ax is not None:
        yield ax
        return
    from matplotlib import pyplot

    # pyplot's first figure loads the backend, whose settings the style would undo on leaving.
    figure = pyplot.figure(figsize=(_WIDTH_INCHES, height_inches), layout="constrained")
    with matplotlib.style.context(_STYLE):
        yield figure.subplots()


def rendered(figure: Figure, kind: str) -> bytes:
    """The bytes of a "pdf" or a "png", with no date in them."""
    stream = io.BytesIO()
    undated = {"CreationDate": None} if kind == "pdf" else None
    figure.savefig(stream, format=kind, dpi=_PNG_DPI, metadata=undated)
    # The layout has been worked out, and the next format can keep it.
    figure.set_layout_engine("none")
    return stream.getvalue()


def pi_ticks(axis: Axis, start: float, stop: float, count: int = 5) -> None:
    """Evenly spaced ticks from `start` π to `stop` π."""
    multiples = np.linspace(start, stop, count)
    axis.set_ticks(np.pi * multiples, [_of_pi(Fraction(multiple)) for multiple in multiples])


def _of_pi(multiple: Fraction) -> str:
    top = {0: "0", 1: r"\pi", -1: r"-\pi"}.get(multiple.numerator, rf"{multiple.numerator}\pi")
    return f"${top}$" if multiple.denominator == 1 else f"${top}/{multiple.denominator}$"
