"""One array of a file that holds several, and the ways to address it."""

import fnmatch
import math
import re
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symbwt.core.errors import SymbwtError
from symbwt.data.readers.options import ReadOptions

_BOUND = r"(\d+|end)"
_SUBSCRIPT = rf"(:|{_BOUND}(:{_BOUND}){{0,2}})"
_SUBSCRIPTS = re.compile(rf"({_SUBSCRIPT}(,{_SUBSCRIPT})*)\)")


class GapError(SymbwtError):
    """An array has gaps. For a caller that takes only a part of it, `values` has them as NaN."""

    def __init__(self, message: str, cause: str = "", values: Any = None) -> None:
        super().__init__(message)
        self.cause, self.values = cause, values


@dataclass(frozen=True)
class Address:
    """The way to an array through structs and cells. A step has spellings, the best first."""

    steps: tuple[tuple[str, ...], ...]
    # With braces for each axis that is longer than 1, of cells and of struct arrays alike.
    nested: str

    @classmethod
    def of(cls, *spellings: str) -> "Address":
        return cls((spellings,), spellings[0])

    def __str__(self) -> str:
        return "".join(step[0] for step in self.steps)

    def field(self, name: str) -> "Address":
        return Address((*self.steps, (f".{name}",)), f"{self.nested}.{name}")

    def element(self, index: Sequence[int], shape: Sequence[int], brackets: str) -> "Address":
        """An element of a cell array, in "{}", or of a struct array, in "()"."""
        linear = str(np.ravel_multi_index(tuple(index), tuple(shape), order="F") + 1)
        subscripts = ",".join(str(at + 1) for at in index)
        forms = [linear, subscripts] if max(shape) == math.prod(shape) else [subscripts, linear]
        forms += ["end"] * (int(linear) == math.prod(shape))
        step = [form.join(brackets) for form in forms]
        if math.prod(shape) == 1 and brackets == "()":
            step.insert(0, "")
        braces = (f"{{{at + 1}}}" for at, side in zip(index, shape, strict=True) if side > 1)
        return Address((*self.steps, tuple(step)), self.nested + "".join(braces))

    def is_spelled(self, text: str) -> bool:
        rests = {text}
        for step in self.steps:
            rests = {rest[len(one) :] for rest in rests for one in step if rest.startswith(one)}
        return "" in rests


@dataclass(frozen=True)
class Variable:
    """An array that is loaded only when it is wanted."""

    address: Address
    shape: tuple[int, ...]
    load: Callable[[], NDArray[Any]]
    rate: float | None = None  # along the first axis, in Hz
    identity: Hashable = None  # the same for all the names of one array

    @classmethod
    def holding(cls, address: Address, array: Any) -> "Variable":
        """For an array, dense or sparse, that is in memory already."""
        return cls(
            address, array.shape, array.toarray if hasattr(array, "toarray") else lambda: array
        )

    @property
    def name(self) -> str:
        return str(self.address)


def addressed(variables: Sequence[Variable], text: str) -> list[Variable]:
    """The variables that a name or a pattern stands for."""
    tight = re.sub(r"\s+", "", text)
    found = [variable for variable in variables if variable.address.nested == text]
    found = found or [variable for variable in variables if variable.address.is_spelled(tight)]
    pattern = re.sub(r"(?<=[({,]):(?=[)},])", "*", tight) if ":" in text else text
    return found[:1] or distinct(
        variable
        for variable in variables
        if fnmatch.fnmatchcase(variable.name, pattern) and math.prod(variable.shape) > 1
    )


def distinct(variables: Iterable[Variable]) -> list[Variable]:
    """Each array once, by its first name."""
    firsts: dict[Hashable, Variable] = {}
    for variable in variables:
        firsts.setdefault(variable.identity or variable.address, variable)
    return list(firsts.values())


def may_address(name: str, options: ReadOptions) -> bool:
    """Whether `options.variables` may pick this variable of the top level, or a part of it."""
    starts = [re.split(r"[*?\[]", text) for text in options.variables]
    return not starts or any(
        start.startswith(name) or (rest and name.startswith(start)) for start, *rest in starts
    )


def split_subscripts(text: str) -> tuple[str, str]:
    """The name and the subscripts of "data(:,2)"."""
    name, _, rest = text.rpartition("(")
    match = _SUBSCRIPTS.fullmatch(rest.replace(" ", ""))
    return (name.rstrip(), match[1]) if name and match else (text, "")


def subscripted(name: str, array: NDArray[Any], subscripts: str) -> NDArray[Any]:
    """A part of an array, as MATLAB takes it: from 1, and with the last of a range included."""
    parts = subscripts.split(",")
    error = SymbwtError(
        f"{name}: lies outside an array of {'×'.join(map(str, array.shape))}; "
        "give a subscript for each axis, counted from 1"
    )
    array = array.ravel("F") if len(parts) == 1 else array
    if len(parts) != array.ndim:
        raise error
    window = []
    for part, side in zip(parts, array.shape, strict=True):
        spelled = "1:end" if part == ":" else part
        bounds = [int(bound) for bound in spelled.replace("end", str(side)).split(":")]
        first, step, last = bounds[0], bounds[1] if len(bounds) == 3 else 1, bounds[-1]
        if not 1 <= first <= last <= side or not step:
            raise error
        window.append(slice(first - 1, last, step))
    return array[tuple(window)].squeeze()


def check_shape(name: str, shape: tuple[int, ...], options: ReadOptions) -> None:
    sides = [side for side in shape if side != 1]
    if len(sides) < 2:
        options.check_size(name, math.prod(shape), "samples")
    else:
        is_colour = len(sides) == 3 and sides[2] <= 4
        options.check_size(name, math.prod(sides[:2] if is_colour else sides), "pixels")
