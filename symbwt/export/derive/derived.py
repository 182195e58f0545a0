"""What ``symbwt derive`` proves, and the notes and solvers that it prints."""

from collections.abc import Sequence
from dataclasses import dataclass

from symbwt.banks.conventions import Matching, definite_matching, fixed_matching, most_inverted_taps
from symbwt.core.checks import check_size, check_taps
from symbwt.export.derive import catalogue
from symbwt.export.derive.standalone import solver_files
from symbwt.export.latex.note import note_files
from symbwt.problem.shipped.inversion import inversion_derivation
from symbwt.symbolic.derivation import Derivation
from symbwt.symbolic.lattice import lattice_derivation
from symbwt.symbolic.notes.any_length import any_length_derivation

# The other entries of the catalogue are rules for code, which these notes contain.
NOTES = (
    "lattice",
    "inversion4",
    "inversion8",
    "any_length",
    "gain",
    "ar1",
    "moments",
    "shears",
    "cdf",
)
SOLVED_SIZES = (4, 8)

_LARGEST = 32
# Past these taps, written-out filters and second derivatives take minutes; the second also past
# this size.
_MOST_WRITTEN_OUT = 12
_LARGEST_WITH_HESSIAN = 8
# Past these, so does the gradient, which the note on long banks has no need of.
_MOST_CHAINED = 32


@dataclass(frozen=True)
class Derived:
    """Derivations to prove, those of them that become notes, and solvers by relative path."""

    derivations: Sequence[Derivation]
    noted: Sequence[Derivation]
    solvers: dict[str, str]

    def notes(self, width: float | None = None) -> dict[str, str]:
        return note_files(self.noted, width)


def everything() -> Derived:
    """What the package is built from, and what its repository holds."""
    derivations = [catalogue.derivation(name) for name in catalogue.DERIVATIONS]
    return Derived(derivations, [catalogue.derivation(name) for name in NOTES], solver_files())


@dataclass(frozen=True)
class Problem:
    """An inversion of the user's choosing."""

    taps: int
    matching: Matching

    @classmethod
    def checked(cls, size: int | None, taps: int | None, matching: str | None) -> "Problem":
        """The size defaults to that of a spelled-out matching, or to 8; the taps to the size."""
        if size is None:
            size = Matching.parse(matching).size if matching and "=" in matching else 8
        check_size(size, _LARGEST)
        taps = size if taps is None else taps
        check_taps(taps, most_inverted_taps(size))
        return cls(taps, definite_matching("fixed" if matching is None else matching, size))

    @property
    def is_solved(self) -> bool:
        return self.taps == self.matching.size and self.taps in SOLVED_SIZES

    @property
    def is_long(self) -> bool:
        return self.taps > self.matching.size >= 8 and self.taps % self.matching.size == 0

    @property
    def has_solvers(self) -> bool:
        return self.is_solved or (self.is_long and self.matching.size == 8)

    def inversion(self, hessian: bool) -> Derivation:
        size = self.matching.size
        if self.is_solved and self.matching == fixed_matching(size):
            return catalogue.derivation(f"inversion{size}")
        return inversion_derivation(size, self.taps, self.matching, hessian=hessian)

    def derived(self) -> Derived:
        is_short = self.taps <= _MOST_WRITTEN_OUT
        notes = [lattice_derivation(self.taps)] if is_short else []
        if self.taps <= _MOST_CHAINED or not self.is_long:
            notes.append(self.inversion(is_short and self.matching.size <= _LARGEST_WITH_HESSIAN))
        if self.is_long:
            # The argument holds at every size, and is worked through at size 8.
            is_own = self.matching.size == 8 and self.matching != fixed_matching(8)
            own = any_length_derivation(self.matching) if is_own else None
            notes.append(own or catalogue.derivation("any_length"))
        return Derived(notes, notes, solver_files(self.matching) if self.has_solvers else {})
