"""What settles an ambiguous file, and the limits on size."""

import io
from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any, Literal, get_args

from symbwt.core.checks import check_choice, check_positive
from symbwt.core.errors import SymbwtError, brief

Layout = Literal["image", "columns", "rows", "wrapped", "slices"]
Decimal = Literal["point", "comma"]
Column = str | int


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """How files are read. Each field is a keyword of `symbwt.read` and a command option."""

    column: Column | Sequence[Column] | None = None
    variable: str | Sequence[str] | None = None
    page: int | None = None
    layout: Layout | None = None
    decimal: Decimal | None = None
    encoding: str | None = None
    max_pixels: float = 500_000_000
    max_samples: float = 500_000_000
    max_bytes: float = 4_000_000_000
    first_line: int | None = None

    def __post_init__(self) -> None:
        if not all(isinstance(column, str) or _counts(column) for column in self.columns):
            raise SymbwtError(f"column must be a name or a number from 1, not {brief(self.column)}")
        if not all(isinstance(variable, str) for variable in self.variables):
            raise SymbwtError(f"variable must be a name, not {brief(self.variable)}")
        for name, number in (("page", self.page), ("first_line", self.first_line)):
            if number is not None and not _counts(number):
                raise SymbwtError(f"{name} must be a number from 1, not {brief(number)}")
        if self.layout is not None:
            check_choice("layout", self.layout, get_args(Layout))
        if self.decimal is not None:
            check_choice("decimal", self.decimal, get_args(Decimal))
        try:
            io.TextIOWrapper(io.BytesIO(), self.encoding)
        except (LookupError, TypeError):
            raise SymbwtError(
                f"encoding must be one that Python knows, such as 'cp1251', "
                f"not {brief(self.encoding)}"
            ) from None
        for name in ("max_pixels", "max_samples", "max_bytes"):
            check_positive(name, getattr(self, name), finite=False)

    @property
    def columns(self) -> tuple[Column, ...]:
        """`column` as a tuple, which is empty when none was chosen."""
        return _as_tuple(self.column)

    @property
    def variables(self) -> tuple[str, ...]:
        return _as_tuple(self.variable)

    def without_column(self) -> "ReadOptions":
        return replace(self, column=None)

    def check_size(
        self, name: object, count: int, unit: Literal["pixels", "samples", "bytes"]
    ) -> None:
        """Refuse `count` pixels, samples or bytes if that is past the limit."""
        limit = getattr(self, f"max_{unit}")
        if count > limit:
            raise SymbwtError(
                f"{name}: {count:,} {unit} are past the limit of {limit:,.0f}; "
                f"raise it with --max-{unit}"
            )


def _as_tuple(choice: object) -> tuple[Any, ...]:
    if isinstance(choice, Sequence) and not isinstance(choice, str):
        return tuple(choice)
    return () if choice is None else (choice,)


def _counts(value: object) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool) and int(value) >= 1


DEFAULTS = ReadOptions()
