"""A design's figures and its LaTeX report. Only these modules load Matplotlib."""

import contextlib
import os
import sys

# Matplotlib fails to import if MPLBACKEND names a backend that is not installed, as Jupyter's may
# be in a program that a notebook starts. Files need no backend, so it is set later, if it can be.
if "matplotlib" not in sys.modules and (_backend := os.environ.get("MPLBACKEND")):
    del os.environ["MPLBACKEND"]
    try:
        import matplotlib
    finally:
        os.environ["MPLBACKEND"] = _backend
    with contextlib.suppress(ValueError):
        matplotlib.rcParams["backend"] = _backend
