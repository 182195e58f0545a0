"""How every command reads its inputs: the options, and what the arguments stand for."""

import functools
from collections.abc import Callable, Sequence
from typing import Any, get_args

import click

from symbwt.core.errors import SymbwtError
from symbwt.data.readers.options import DEFAULTS, Decimal, Layout, ReadOptions

Command = Callable[..., Any]


def _limit(unit: str, what: str) -> dict[str, Any]:
    default = getattr(DEFAULTS, f"max_{unit}")
    text = f"Refuse {what} of more than N {unit}.  [default: {default:.0e}]".replace("e+0", "e")
    return {"type": float, "metavar": "N", "default": default, "help": text}


_OPTIONS: dict[str, dict[str, Any]] = {
    "column": {
        "multiple": True,
        "metavar": "NAME|N",
        "help": "Read this column or channel, by name or by number from 1. Repeat for several.",
    },
    "variable": {
        "multiple": True,
        "metavar": "NAME",
        "help": "Read this variable, dataset or sheet: a name, a pattern, or such as s(2).x.",
    },
    "page": {"type": int, "metavar": "N", "help": "Read this page or frame, counted from 1."},
    "layout": {
        "type": click.Choice(get_args(Layout)),
        "help": "What a table or array is: one image, a signal in each column or row, one signal "
        "wrapped over the lines, or an image in each slice.",
    },
    "decimal": {
        "type": click.Choice(get_args(Decimal)),
        "help": "The decimal mark of a text file, where the file leaves it open.",
    },
    "encoding": {"metavar": "NAME", "help": "The code page of a text file, such as cp1251."},
    "max_pixels": _limit("pixels", "an image"),
    "max_samples": _limit("samples", "a signal file"),
    "max_bytes": _limit("bytes", "a file"),
    "first_line": {
        "type": int,
        "metavar": "N",
        "help": "The line of a text file, or the row of a sheet, on which the data begin.",
    },
}


def _reading(*names: str) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def with_options(*arguments: Any, **keywords: Any) -> Any:
            options = ReadOptions(**{name: keywords.pop(name) for name in names})
            return command(*arguments, read_options=options, **keywords)

        decorated: Command = with_options
        for name in reversed(names):
            decorated = click.option(f"--{name.replace('_', '-')}", **_OPTIONS[name])(decorated)
        return decorated

    return decorate


# Each hands its command one argument, `read_options`, and offers only the flags that can matter.
data_options = _reading(*_OPTIONS)
image_options = _reading("page", "variable", "max_pixels", "max_bytes")
table_options = _reading("column", "variable", "decimal", "encoding", "max_bytes", "first_line")


def model_or_recordings(inputs: Sequence[str], options: ReadOptions = DEFAULTS) -> Any:
    """The data that these arguments name: one model such as ar1:0.95, or files and folders."""
    from symbwt.data.models import parse_model
    from symbwt.data.readers.sources import recordings

    models = [model for model in map(parse_model, inputs) if model]
    if models and len(inputs) > 1:
        raise SymbwtError("a model cannot be mixed with other inputs; give it alone")
    return models[0] if models else recordings(list(inputs), options)
