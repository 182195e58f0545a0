"""A fitted basis in words and tables, for the terminal and for Jupyter."""

from symbwt.design.sparse.basis import Basis, HeldOutSnr
from symbwt.export.printers.escape import markdown_text
from symbwt.export.tables import markdown_table

HEADERS = ("node", "bank", "taps", "its bands")


def summary(basis: Basis) -> str:
    fitted = len(basis.angles) - len(basis.stock)
    return (
        f"{len(basis.bands)} bands, from {fitted} fitted and {len(basis.stock)} stock banks, "
        f"for the highest SNR from {100 * basis.keep:g} % of the coefficients"
    )


def node_rows(basis: Basis) -> list[tuple[str, ...]]:
    """A row for each node that is split, with the final bands that it puts out."""
    bands = basis.bands
    return [
        (
            path or "root",
            basis.stock.get(path, "fitted"),
            str(len(lowpass)),
            " ".join(path + side for side in "LH" if path + side in bands),
        )
        for path, lowpass in basis.banks.items()
    ]


def comparison(trial: HeldOutSnr) -> str:
    return (
        f"on {trial.part}, a fit to the rest has an SNR of {trial.snr:.2f} dB; the best stock "
        f"wavelet on the rest, {trial.stock}, has {trial.stock_snr:.2f} dB ({trial.lead:+z.2f} dB)"
    )


def verdict(basis: Basis) -> str:
    trial = basis.held_out
    if basis.stock.keys() == basis.angles.keys() == {"L" * depth for depth in range(basis.levels)}:
        return f"a stock wavelet is as good, so this is {basis.stock['']} in the dyadic tree"
    if trial.stock_is_as_good:
        return f"the stock wavelet {trial.stock} is as good: the fit shows no clear lead"
    return f"the fit leads the best stock wavelet by {trial.lead:.2f} dB"


def held_out_markdown(trial: HeldOutSnr) -> str:
    return f"**Held out:** {markdown_text(comparison(trial))}."


def basis_markdown(basis: Basis) -> str:
    rows = [[*map(markdown_text, row)] for row in node_rows(basis)]
    return "\n".join(
        [
            f"**An orthogonal basis** for {markdown_text(basis.source)}: {summary(basis)}.\n",
            f"{held_out_markdown(basis.held_out)} **Verdict:** {markdown_text(verdict(basis))}.\n",
            markdown_table(HEADERS, rows, "llrl"),
        ]
    )
