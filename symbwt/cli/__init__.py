"""The command line: one thin module a command, imported only when it runs."""

import importlib
import sys
import warnings
from collections.abc import Sequence
from typing import NoReturn

import click

from symbwt import __version__
from symbwt.cli.console import print_warning
from symbwt.errors import SymbwtError, SymbwtWarning

COMMANDS = ("design", "solve", "derive", "validate", "encode", "decode", "compare")
BAD_INPUT = 2
INTERRUPTED = 130


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = importlib.import_module(f"symbwt.cli.{cmd_name}").command
        return command


@click.group(cls=_LazyGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="symbwt")
def _symbwt() -> None:
    """Design orthogonal wavelet filter banks by symbolic mathematics.

    \b
    Example:
      symbwt design photo.png --out my-wavelet
    """


def run(arguments: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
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
    click.echo(f"symbwt: error: {' '.join(message.splitlines())}", err=True)
    return BAD_INPUT


def main() -> NoReturn:
    """The ``symbwt`` program."""
    sys.exit(run())
