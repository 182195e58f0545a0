"""Filtering warnings and logs for one thread alone.

`warnings.catch_warnings` swaps the filters of the whole process. It hides other threads' warnings,
and two that overlap put back each other's filters, for good. Here each call adds one filter, which
matches only in its own thread, and takes that one out again.
"""

import contextlib
import importlib
import logging
import re
import sys
import threading
import warnings
from collections.abc import Iterator
from typing import Any, Literal

_IMPORT_LOCK = threading.RLock()


class _ThreadPattern(threading.local):
    """A filter's pattern. It runs no Python code, so no thread can move the filters under it."""

    match: Any = re.compile("(?!)").match


@contextlib.contextmanager
def filtered(
    action: Literal["ignore", "error"], category: type[Warning] = Warning, message: str = ""
) -> Iterator[None]:
    """Ignore or raise the warnings of this thread whose start matches `message`."""
    if getattr(sys.flags, "context_aware_warnings", False):  # Then Python itself does so.
        with warnings.catch_warnings():
            warnings.filterwarnings(action, message, category)
            yield
        return
    pattern = _ThreadPattern()
    pattern.match = re.compile(message).match
    entry = (action, pattern, category, None, 0)
    filters: Any = warnings.filters
    filters.insert(0, entry)
    try:
        yield
    finally:
        del pattern.match
        latest: Any = warnings.filters  # Another thread may have swapped in a copy.
        for held in filters, latest:
            with contextlib.suppress(ValueError):
                held.remove(entry)


@contextlib.contextmanager
def unlogged(*names: str) -> Iterator[None]:
    """Drop what this thread sends to these loggers."""
    thread = threading.get_ident()

    def is_from_another(_: logging.LogRecord) -> bool:
        return threading.get_ident() != thread

    with contextlib.ExitStack() as stack:
        for logger in map(logging.getLogger, names):
            logger.addFilter(is_from_another)
            stack.callback(logger.removeFilter, is_from_another)
        yield


def import_quietly(library: str) -> None:
    """Import a library without its warnings, and without the filters that it would add."""
    with _IMPORT_LOCK, filtered("ignore"):
        is_new = library not in sys.modules
        filters: Any = warnings.filters
        before = list(filters)
        importlib.import_module(library)
        for entry in list(filters) if is_new else ():
            if entry not in before and not isinstance(entry[1], _ThreadPattern):
                filters.remove(entry)
