"""``symbwt verify``."""

import click

from symbwt.cli.console import json_option, print_json, print_line, print_terms

_TERMS = {
    "objective": "what the problem minimises or maximises",
    "bound, value": "no bank reaches the first, and one reaches the second; the best lies between",
    "h0, h1, ...": "the low-pass filter's taps, which the file lists as 'taps'",
    "d0, d1, ...": "those of the low-pass filter for synthesis, listed as 'dual'",
    "vanishing moments": "with n of them, a polynomial of degree below n stays in the lowest band",
}


@click.command()
@click.argument("file", type=click.Path())
@json_option
def command(file: str, as_json: bool) -> int:
    """Check a certificate, and print what it proves.

    A certificate is a file that states a design problem, and proves that no filter bank does
    better than a bound and that one bank comes within a gap of it. `symbwt solve --out` writes one,
    and so does a Problem's export in Python.

    FILE is a certificate, or a folder that holds certificate.json. The exit status is 0 if it
    holds, however wide its gap; 1 if it does not; and 2 if the file is no certificate.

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
        if proof.proved:
            print_line("That is narrow enough to call the value optimal.")
        else:
            print_line("That is too wide to call the value optimal.")
        print_line()
        is_pair = "dual" in record
        print_terms({term: text for term, text in _TERMS.items() if is_pair or "d0" not in term})
    else:
        print_line(f"The certificate does NOT hold: {proof.reason}.")
    return 0 if proof.checkable else 1
