"""Long work says how far it is. Only the command line listens."""

from collections.abc import Iterable, Iterator, Sized
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TypeVar

Item = TypeVar("Item")


@dataclass(eq=False)
class Task:
    """Work under way. It may change `description` and `done` as it goes."""

    description: str
    total: float | None = None
    done: float = 0


# Outermost first.
running: list[Task] = []


@contextmanager
def task(description: str, total: float | None = None) -> Iterator[Task]:
    running.append(work := Task(description, total))
    try:
        yield work
    finally:
        running.remove(work)


def tracked(items: Iterable[Item], description: str, total: int | None = None) -> Iterator[Item]:
    """Iterate, as a task that counts the items."""
    with task(description, len(items) if isinstance(items, Sized) else total) as work:
        for item in items:
            yield item
            work.done += 1
