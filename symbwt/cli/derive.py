"""``symbwt derive``."""

from pathlib import Path

import click

from symbwt.cli.console import json_option, print_json, print_line


@click.command("derive")
@click.option("--out", type=click.Path(path_type=Path), help="Write into this folder.")
@click.option("--check", is_flag=True, help="Write nothing; fail if a file is stale.")
@json_option
@click.pass_context
def command(ctx: click.Context, out: Path | None, check: bool, as_json: bool) -> None:
    """Redo the derivations, prove them, and write the code.

    \b
    Example:
      symbwt derive --check
    """
    from symbwt.emit import catalogue
    from symbwt.files.atomic import write_files

    folder = (out or Path(__file__).parents[2]) / "symbwt" / "generated"
    failed = [
        f"{name}: {step.name}"
        for name in catalogue.DERIVATIONS
        for step in catalogue.derivation(name).failures()
    ]
    files = {folder / name: text for name, text in catalogue.runtime_modules().items()}
    stale = [p for p, text in files.items() if not p.is_file() or p.read_bytes() != text.encode()]
    if not check and not failed:
        write_files({path: files[path] for path in stale})
    if as_json:
        print_json({"failed": failed, "stale": list(map(str, stale))})
    else:
        for step in failed:
            print_line(f"not proved: {step}")
        for path in stale:
            print_line(f"{'stale' if check or failed else 'wrote'}: {path}")
    ctx.exit(1 if failed or (check and stale) else 0)
