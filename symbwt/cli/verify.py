"""``symbwt verify``."""

import click

from symbwt.cli.console import json_option, print_json, print_line


@click.command()
@click.argument("file", type=click.Path())
@json_option
def command(file: str, as_json: bool) -> int:
    """Check a certificate, and print what it proves.

    FILE is a certificate, or a folder that holds certificate.json. The exit status is 0 if it
    holds, 1 if it does not, and 2 if the file is no certificate.

    \b
    Example:
      symbwt solve dct --out dct8
      symbwt verify dct8
    """
    from symbwt.certify import check
    from symbwt.certify.verify import verify
    from symbwt.core.progress import task

    with task("checking the certificate"):
        proof = verify(file)
    record = proof._certificate
    if as_json:
        names = ("proved", "bound", "gap", "reason", "statement")
        print_json({"holds": proof.checkable} | {name: getattr(proof, name) for name in names})
    elif isinstance(record, dict):
        print_line(check.report(record))
        if not proof.proved:
            print_line("That is too wide to call the value optimal.")
    else:
        print_line(f"The certificate does NOT hold: {proof.reason}.")
    return 0 if proof.checkable else 1
