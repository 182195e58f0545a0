"""One line on a terminal's standard error, which says what a silent command is doing."""

import contextlib
import os
import sys
import threading
import time
from collections.abc import Iterator, Sequence

from symbwt.core.progress import Task, running

# Seconds of silence before the line appears, and between its renewals.
_PATIENCE, _INTERVAL = 1.5, 0.2
_BAR = 20


def describe(tasks: Sequence[Task], seconds: float, width: int) -> str:
    """The time, a bar for the outermost task that knows its end, and then each task.

    >>> describe([Task("Reading", 4, 1), Task("photo.png")], 65, 80)
    '1:05 [#####---------------] Reading 1/4 > photo.png'
    """
    words = [f"{int(seconds) // 60}:{int(seconds) % 60:02}"]
    if shares := [task.done / task.total for task in tasks if task.total]:
        words.append(f"[{'#' * int(_BAR * min(shares[0], 1)):-<{_BAR}}]")
    words.append(" > ".join(map(_counted, tasks)) or "Working")
    # Plain ASCII, so that its width is its length and a file's name cannot move the cursor.
    return "".join(mark if " " <= mark <= "~" else "?" for mark in " ".join(words))[:width]


def _counted(task: Task) -> str:
    name = task.description
    if not task.total:
        return f"{name} {task.done:,.0f}" if task.done else name
    if isinstance(task.total, int) and isinstance(task.done, int):
        return f"{name} {task.done:,}/{task.total:,}"
    return f"{name} {min(task.done / task.total, 1):.0%}"


class _StatusLine:
    """Drawn by a thread of its own, so that work which reports nothing shows too."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._length = 0
        self._silent_since = 0.0

    @contextlib.contextmanager
    def shown(self) -> Iterator[None]:
        if not (sys.stderr and sys.stderr.isatty()) or os.environ.get("TERM") == "dumb":
            yield
            return
        self._silent_since = time.monotonic()
        finished = threading.Event()
        thread = threading.Thread(target=self._follow, args=(finished,), daemon=True)
        thread.start()
        try:
            yield
        finally:
            finished.set()
            thread.join()
            self._draw("")

    @contextlib.contextmanager
    def hidden(self) -> Iterator[None]:
        """Make way for other output."""
        with self._lock:
            self._draw("")
            yield
            self._silent_since = time.monotonic()

    def _follow(self, finished: threading.Event) -> None:
        start = time.monotonic()
        while not finished.wait(_INTERVAL):
            with self._lock, contextlib.suppress(OSError):
                now = time.monotonic()
                if now - self._silent_since > _PATIENCE and not _is_in_background():
                    width = os.get_terminal_size(sys.stderr.fileno()).columns or 80
                    self._draw(describe(running.copy(), now - start, width - 1))

    def _draw(self, text: str) -> None:
        # Spaces and carriage returns alone, which every terminal knows.
        if text or self._length:
            with contextlib.suppress(OSError):
                sys.stderr.write(f"\r{text:<{self._length}}\r")
                sys.stderr.flush()
            self._length = len(text)


def _is_in_background() -> bool:
    """Whether the terminal now belongs to another job, as after ``&``."""
    try:
        return os.tcgetpgrp(sys.stderr.fileno()) != os.getpgrp()
    except (AttributeError, OSError):  # Windows, or a terminal that controls no job.
        return False


STATUS = _StatusLine()
