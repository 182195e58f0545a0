"""The working precision of FLINT and mpmath, which each keeps in one place for all threads."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from symbwt.core.optional import flint

# Whoever sets a global precision holds this, so that no other thread changes it under them.
# SymPy's functions set mpmath's while they are evaluated in floating point.
PRECISION = threading.RLock()


@contextmanager
def working_digits(digits: int) -> Iterator[None]:
    """Let FLINT work to this many decimal digits, while other threads wait their turn."""
    with PRECISION, flint.ctx.workdps(digits):
        yield


@contextmanager
def mpmath_digits(digits: int) -> Iterator[None]:
    """The same for mpmath."""
    from mpmath import mp

    with PRECISION, mp.workdps(digits):
        yield
