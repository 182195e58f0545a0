"""The command line: one thin module a command, imported only when it runs."""

import contextlib
import errno
import importlib
import os
import sys
import warnings
from collections.abc import Iterator, Sequence
from typing import Any, NoReturn

import click

from symbwt import __version__
from symbwt.cli.console import print_note, print_warning
from symbwt.cli.status_line import STATUS
from symbwt.cli.wildcards import expanded
from symbwt.core.errors import SymbwtError, SymbwtWarning

COMMANDS = (
    "design",
    "fit",
    "lift",
    "solve",
    "verify",
    "derive",
    "validate",
    "encode",
    "decode",
    "compare",
)
BAD_INPUT = 2
# What a shell reports of a program that SIGINT or SIGPIPE has ended.
INTERRUPTED, PIPE_CLOSED = 130, 141


class _PipeClosedError(Exception):
    """Not an OSError, for which click would exit with 1, the status of a failed check."""


@contextlib.contextmanager
def _noticing_closed_pipe() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        as_on_windows = os.name == "nt" and error.errno == errno.EINVAL and not error.filename
        if isinstance(error, BrokenPipeError) or as_on_windows:
            raise _PipeClosedError from None
        raise


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = importlib.import_module(f"symbwt.cli.{cmd_name}").command
        return command

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with _noticing_closed_pipe():
            return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        with _noticing_closed_pipe(), STATUS.shown():
            return super().invoke(ctx)


@click.group(cls=_LazyGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="symbwt")
def _symbwt() -> None:
    """Design wavelet filter banks, and prove how good they are.

    A filter bank splits a signal into bands of frequencies, from which it can be rebuilt. These
    commands design one for your data or for a matrix, check it, and export it. To design for an
    objective and limits of your own, use symbwt.symbolic.Problem in Python.

    \b
    Examples:
      symbwt design photo.png --out my-wavelet
      symbwt solve dct --out dct8
      symbwt verify dct8

    Each command's --help gives its options.
    """


def run(arguments: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    if arguments is None:
        arguments = expanded(sys.argv[1:]) if os.name == "nt" else sys.argv[1:]
    try:
        with _noticing_closed_pipe():
            return _run(arguments)
    except _PipeClosedError:
        return PIPE_CLOSED


def _run(arguments: Sequence[str]) -> int:
    with warnings.catch_warnings():
        warnings.simplefilter("default", SymbwtWarning)
        warnings.showwarning = lambda message, *_, **__: print_warning(str(message))
        try:
            return int(_symbwt.main(arguments, prog_name="symbwt", standalone_mode=False) or 0)
        except click.exceptions.NoArgsIsHelpError as error:
            click.echo(error.format_message())
            return 0
        except click.ClickException as error:
            return _refuse(f"{error.format_message()} See --help.")
        except SymbwtError as error:
            return _refuse(str(error))
        except OSError as error:
            return _refuse(f"{error.filename}: {error.strerror}" if error.filename else str(error))
        except MemoryError:
            return _refuse("out of memory; use a smaller input")
        except click.Abort:
            return INTERRUPTED


def _refuse(message: str) -> int:
    print_note(f"error: {' '.join(message.splitlines())}")
    return BAD_INPUT


def main() -> NoReturn:
    """The ``symbwt`` program."""
    # Commands draw only into files, and Matplotlib refuses to load with a backend that it lacks.
    os.environ.pop("MPLBACKEND", None)
    if (status := run()) == PIPE_CLOSED:
        # Python flushes both streams as it exits, which would fail once more.
        for descriptor in (1, 2):
            os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)
    sys.exit(status)
