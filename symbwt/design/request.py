"""The options of a design, checked before any data is read."""

from dataclasses import dataclass
from typing import Literal, get_args

from symbwt.banks.conventions import Matching, fixed_matching, most_inverted_taps
from symbwt.banks.matching import as_matching
from symbwt.banks.tree import Tree
from symbwt.core.arrays import FloatArray
from symbwt.core.checks import check_choice, check_count, check_flag, check_size, check_taps
from symbwt.core.errors import SymbwtError
from symbwt.design.result import HeldOut
from symbwt.design.sparse.cost import DEFAULT_KEEP, check_keep

Method = Literal["gain", "invert"]
Objective = Literal["subband", "block", "sparsity"]
Pick = Literal["error", "gain"]

MAX_SIZE = 64
MAX_TAPS = 32
# The largest size, and the most taps, whose best gain can be proved.
MAX_CERTIFIED = 8


@dataclass(frozen=True)
class Request:
    """What to design. The options are those of `design`; `tree` holds the size and the taps.

    An inversion is proved unless it is only shown for comparison, which clears `certify`. The
    slower proof of a gain, `design`'s own ``certify``, is asked for by `prove_gain`.
    """

    tree: Tree
    method: str = "gain"
    moments: int = 1
    matching: str | Matching = "fixed"
    objective: str = "subband"
    pick: str = "error"
    certify: bool = True
    prove_gain: bool = False
    keep: float | None = None

    def __post_init__(self) -> None:
        check_choice("method", self.method, get_args(Method))
        check_choice("objective", self.objective, get_args(Objective))
        check_choice("pick", self.pick, get_args(Pick))
        rule = as_matching(self.matching, self.tree.size)
        taps, moments = self.tree.taps, self.moments
        check_count("moments", moments)
        if 2 * moments > taps:
            raise SymbwtError(
                f"{taps} taps allow at most {taps // 2} vanishing moments, not {moments}; "
                "ask for fewer moments, or twice as many taps as moments"
            )
        if self.method == "invert" and self.objective != "subband":
            raise SymbwtError("objective belongs to the method 'gain', not to 'invert'")
        if self.method == "gain" and self.pick != "error":
            raise SymbwtError("pick chooses among the minima of the method 'invert', not of 'gain'")
        check_flag("certify", self.prove_gain)
        if self.prove_gain and self.objective == "sparsity":
            raise SymbwtError("certify proves a gain, not sparsity; drop one of the two")
        if self.method == "gain" and self.prove_gain and max(taps, self.tree.size) > MAX_CERTIFIED:
            raise SymbwtError(
                f"certify proves the gain up to size {MAX_CERTIFIED} and {MAX_CERTIFIED} taps, not "
                f"at size {self.tree.size} with {taps}; ask for less, or drop certify"
            )
        if self.objective == "sparsity":
            keep = DEFAULT_KEEP if self.keep is None else check_keep(self.keep)
            object.__setattr__(self, "keep", keep)
        elif self.keep is not None:
            raise SymbwtError("keep belongs to the objective 'sparsity'; ask for that too")
        if self.objective == "block" and self.tree.kind != "full":
            raise SymbwtError("the block gain is that of the full tree; drop the dyadic tree")
        if self.objective == "block" and rule == "sequency":
            raise SymbwtError(
                "the block objective needs columns that do not depend on the bank; use the "
                "matching fixed, best, or one of your own"
            )

    @property
    def holds_out(self) -> bool:
        """Whether the survey must keep the moments of a held-out part."""
        return self.method == "gain" and self.objective != "sparsity"

    @property
    def block_matching(self) -> Matching:
        """A matching with the columns that the block objective is taken under."""
        rule = as_matching(self.matching, self.tree.size)
        return rule if isinstance(rule, Matching) else fixed_matching(self.tree.size)


@dataclass(frozen=True, eq=False)
class Choice:
    """A method's answer to a request. `bound` is as in `Design`."""

    angles: FloatArray
    proved: bool
    reason: str
    held_out: HeldOut | None = None
    matching: Matching | None = None
    bound: float | None = None


def most_taps(size: int, method: str) -> int:
    return most_inverted_taps(size) if method == "invert" else MAX_TAPS


def design_tree(
    size: int, taps: int | None, kind: str, boundary: str, method: str = "gain"
) -> Tree:
    """The tree of a design. The taps default to the size, as far as they go."""
    check_size(size, MAX_SIZE)
    check_choice("method", method, get_args(Method))
    most = most_taps(size, method)
    taps = min(size, most) if taps is None else taps
    check_taps(taps, most)
    return Tree.checked(size, taps, kind, boundary)
