"""A problem as Fourier sums in the fewest phases, which are whole combinations of the angles."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp

from symbwt.core.arrays import IntArray
from symbwt.core.optional import flint
from symbwt.problem.circuit import Circuit
from symbwt.problem.expansion import Ring, TooLargeError, independent, lattice_taps
from symbwt.symbolic import lattice
from symbwt.symbolic.trig import Frequency

# Each further angle doubles the terms of every tap.
MOST_EXPANDED_TAPS = 16

# By frequency, the coefficients of the cosine and of the sine.
FourierSum = dict[Frequency, tuple[Any, Any]]


class LatticeForm:
    """A circuit's outputs on the lattice, in the doubled angles 2θ.

    Attributes
    ----------
    kept : list of int
        Which outputs these are: the objective, and each constraint that says something new.
    """

    def __init__(self, circuit: Circuit) -> None:
        if len(circuit.taps) > MOST_EXPANDED_TAPS:
            raise TooLargeError(f"it has over {MOST_EXPANDED_TAPS} taps")
        self.angles = count = len(circuit.taps) // 2 - 1
        self._ring = ring = Ring(circuit, 2 * count + 1)
        # The variables are i, each e^{iθ}, and each e^{-iθ}.
        i, forward, backward = ring.variables[0], ring.variables[1::2], ring.variables[2::2]
        phasors = list(zip(forward, backward, strict=True))
        ring.relations += [i * i + 1, *(z * w - 1 for z, w in phasors)]
        closing, opposite = ring.root_two * (1 + i) / 2, ring.root_two * (1 - i) / 2
        for z, w in phasors:
            closing, opposite = closing * w, opposite * z
        turns = [((z + w) / 2, (w - z) * i / 2) for z, w in [*phasors, (closing, opposite)]]
        outputs = ring.run(lattice_taps(turns, ring.times))
        self.kept = [0, *(1 + place for place in independent(outputs[1:]))]
        self._outputs = [outputs[place] for place in self.kept]
        self.terms = sum(map(len, self._outputs)) // 2

    def sums(
        self, constant: Callable[[sp.Expr], Any], total: Callable[..., Any]
    ) -> list[FourierSum]:
        """The Fourier sums, in the kind of number that `constant` makes and `total` adds up."""
        sums = []
        for output in self._outputs:
            parts: dict[Frequency, tuple[list[Any], list[Any]]] = {(0,) * self.angles: ([], [])}
            for (i, *powers), terms in self._ring.coefficients(output, constant).items():
                k = tuple((z - w) // 2 for z, w in zip(powers[::2], powers[1::2], strict=True))
                if k >= (0,) * self.angles:
                    weight = (-2 if i else 2) if any(k) else 1
                    parts.setdefault(k, ([], []))[i].extend(weight * term for term in terms)
            sums.append({k: (total(*parts[k][0]), total(*parts[k][1])) for k in sorted(parts)})
        return sums


@dataclass(frozen=True)
class Phases:
    """The phases ``rows @ (2θ)``. Each has an angle of its own, among `pivots`."""

    rows: IntArray
    pivots: list[int]

    @classmethod
    def spanning(cls, frequencies: Iterable[Frequency], angles: int) -> "Phases":
        """The fewest in which these frequencies are whole."""
        listed = list(frequencies)
        table = np.array(listed, dtype=np.intp).reshape(len(listed), angles)
        square = table.T @ table
        echelon, rank = flint.fmpq_mat(angles, angles, square.ravel().tolist()).rref()
        entries = echelon.entries()[: rank * angles]
        if any(entry.q != 1 for entry in entries):
            return cls(np.eye(angles, dtype=np.intp), list(range(angles)))
        rows = np.array([int(entry.p) for entry in entries], np.intp).reshape(rank, angles)
        return cls(rows, [int(np.flatnonzero(row)[0]) for row in rows])

    def __len__(self) -> int:
        return len(self.pivots)

    @property
    def spare(self) -> int:
        """How many angles the problem does not depend on."""
        return int(self.rows.shape[1]) - len(self)

    def of(self, fourier: Mapping[Frequency, Any]) -> FourierSum:
        """A Fourier sum by its frequencies in the phases."""
        return {tuple(k[pivot] for pivot in self.pivots): pair for k, pair in fourier.items()}

    def holds(self, frequency: Frequency) -> bool:
        """Whether a frequency is one in the phases."""
        return np.array_equal(np.take(frequency, self.pivots) @ self.rows, frequency)

    def angles_at(self, phases: Iterable[Any]) -> list[Any]:
        """Lattice angles that give these phases. The spare ones are zero."""
        halves = {pivot: phase / 2 for pivot, phase in zip(self.pivots, phases, strict=True)}
        return [halves.get(angle, 0) for angle in range(self.rows.shape[1])]

    def in_angles(self) -> list[sp.Expr]:
        theta = lattice.angle_symbols(2 * self.rows.shape[1] + 2)
        return [sp.Add(*map(sp.Mul, (2 * row).tolist(), theta)) for row in self.rows]


@dataclass(frozen=True)
class Reduced:
    """The objective, then the constraints that count, as SymPy's Fourier sums in the phases."""

    phases: Phases
    sums: list[FourierSum]
    kept: list[int]

    @classmethod
    def of(cls, circuit: Circuit, most_terms: float = math.inf) -> "Reduced":
        form = LatticeForm(circuit)
        if form.terms > most_terms:
            raise TooLargeError(f"its Fourier sums have over {most_terms} terms")
        sums = [
            {k: pair for k, pair in fourier.items() if pair != (0, 0) or not any(k)}
            for fourier in form.sums(lambda leaf: leaf, sp.Add)
        ]
        phases = Phases.spanning((k for fourier in sums for k in fourier), form.angles)
        return cls(phases, [phases.of(fourier) for fourier in sums], form.kept)

    @property
    def degree(self) -> int | None:
        """That of the objective, if one phase and no constraint is left: a closed form."""
        if len(self.phases) != 1 or len(self.sums) != 1:
            return None
        return max(self.sums[0])[0]
