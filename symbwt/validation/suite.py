"""The groups of checks, and what a run of them leaves for the report."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from importlib import import_module
from pathlib import Path

from symbwt.design.inversion.descent import Descent
from symbwt.validation import GROUPS, published, thesis
from symbwt.validation.check import Check


class Suite:
    """One run. `results` fills as `run` is iterated."""

    def __init__(self, groups: Sequence[str] = (), images: Path | None = None) -> None:
        chosen = {*(groups or GROUPS)} - {"images"} | ({"images"} if images else set())
        self.groups = [group for group in GROUPS if group in chosen]
        self.results: dict[str, list[Check]] = {}
        self.descents: list[tuple[published.IterationTable, list[Descent]]] = []
        # A wrong image is refused now, before any check has taken time.
        pixels = thesis.read_images(images) if images else {}
        self.reproductions = [
            thesis.Reproduction(experiment, pixels)
            for experiment in published.EXPERIMENTS
            if pixels
        ]

    @property
    def checks(self) -> list[Check]:
        return [check for group in self.results.values() for check in group]

    @cached_property
    def beyond(self) -> list[thesis.Beyond]:
        return [reproduction.beyond() for reproduction in self.reproductions]

    def run(self, group: str) -> Iterator[Check]:
        self.results[group] = []
        for check in self._checks(group):
            self.results[group].append(check)
            yield check

    def _checks(self, group: str) -> Iterator[Check]:
        if group == "descents":
            for table in published.ITERATION_TABLES:
                self.descents.append((table, thesis.descents(table)))
                yield from thesis.iteration_checks(*self.descents[-1])
        elif group == "images":
            for reproduction in self.reproductions:
                yield from reproduction.checks()
        else:
            # Imported when run, since some groups take seconds to load SymPy.
            yield from import_module(f"symbwt.validation.{group}").checks()
