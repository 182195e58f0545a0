"""Rough taps come in, and a local optimum goes out: first in doubles, then to any precision."""
