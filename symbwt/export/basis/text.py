"""A fitted basis in words and tables, for the terminal and for Jupyter."""

from symbwt.design.sparse.basis import Basis
from symbwt.design.sparse.rivals import HeldOutSnr
from symbwt.export.printers.escape import markdown_text
from symbwt.export.tables import markdown_table

RIVAL_HEADERS = ("transform", "SNR, dB", "the fit's lead")

# A deep tree has hundreds of bands.
_MOST_ROWS = 32


def summary(basis: Basis) -> str:
    fitted = len(basis.angles) - len(basis.stock)
    return (
        f"a tree of {_levels(basis.levels)} at most and {len(basis.bands)} bands. Each split is a "
        f"pair of filters: {fitted} fitted, and {len(basis.stock)} stock, that is from PyWavelets"
    )


def band_table(basis: Basis) -> tuple[tuple[str, ...], list[tuple[str, ...]]]:
    """The headers, and a row for each band by frequency. Of very many, the widest are given."""
    banks, edges = basis.banks, basis.frequencies
    shown = sorted(sorted(edges, key=len)[:_MOST_ROWS], key=lambda path: sum(edges[path]))
    rows = [
        (
            path,
            *(f"{edge:.4g}" if edge < 1e4 else f"{edge:.0f}" for edge in edges[path]),
            basis.stock.get(path[:-1], "fitted"),
            str(len(banks[path[:-1]])),
        )
        for path in shown
    ]
    unit = "Hz" if basis.sample_rate else "cycles a sample"
    return ("band", "from", f"to, {unit}", "its last split", "taps"), rows


def band_legend(basis: Basis) -> str:
    rest = len(basis.bands) - _MOST_ROWS
    return (
        "A band is named by the low (L) or high (H) half that it takes at each split. Its range is "
        "where its response is within 3 dB of its peak, and taps are a filter's length."
    ) + f" {rest} narrower bands are not shown; the basis's `frequencies` has all." * (rest > 0)


def rival(trial: HeldOutSnr, kind: str) -> str:
    """With the settings that it takes to run it."""
    settings = trial.settings.get(kind, {})
    if kind == "mdct":
        return f"the MDCT with a hop of {settings['hop']} and a sine window"
    if kind == "packet":
        size = f"{_levels(settings['levels'])} and {len(settings['nodes'])} bands"
        return f"{settings['name']} in a packet tree of {size}"
    depth = f" at {_levels(settings['levels'])}" if settings else ""
    return f"the stock wavelet {trial.stock}{depth}"


def _levels(count: int) -> str:
    return f"{count} level{'s' * (count > 1)}"


def rival_rows(trial: HeldOutSnr) -> list[tuple[str, ...]]:
    """The best first."""
    rows = [
        (score, rival(trial, kind), f"{trial.snr - score:+z.2f}")
        for kind, score in trial.rivals.items()
    ]
    rows.append((trial.snr, "the fit", ""))
    return [(name, f"{score:.2f}", lead) for score, name, lead in sorted(rows, reverse=True)]


def trial_legend(trial: HeldOutSnr, keep: float | None = None) -> str:
    share = "only the largest" if keep is None else f"the largest {100 * keep:g} % of the"
    words = (
        f"Each transform was chosen without {trial.part}, and is scored there. The SNR is the "
        f"signal's power over that of the error, when {share} coefficients are kept."
    )
    if trial.settings:
        words += (
            " A wavelet splits only the lowest band again, and a packet tree any band. The MDCT "
            "is a cosine transform of frames that are two hops long and overlap by one."
        )
    if any(name.endswith("reversed") for name in _names(trial)):
        words += (
            ' "Reversed" filters run backwards: give pywt.Wavelet the filter_bank '
            "[f[::-1] for f in wavelet.filter_bank]."
        )
    return words


def _names(trial: HeldOutSnr) -> list[str]:
    return [trial.stock, *(settings.get("name", "") for settings in trial.settings.values())]


def outcome(trial: HeldOutSnr) -> str:
    """The fit beside its best rival. A rival that is not clearly beaten comes first."""
    name, lead = rival(trial, trial.best_rival), trial.snr - trial.rivals[trial.best_rival]
    if lead >= trial.margin:
        return f"the fit leads its best rival, {name}, by {lead:.2f} dB"
    if -lead >= trial.margin:
        return f"{name} beats the fit by {-lead:.2f} dB"
    return f"{name} is as good as the fit ({-lead:+z.2f} dB)"


def verdict(basis: Basis) -> str:
    trial = basis.held_out
    sentences = [outcome(trial)]
    if trial.best_rival == "packet" and trial.snr < trial.rivals["packet"] + trial.margin:
        sentences.append("Its bands are under held_out, settings, in the basis and in its JSON")
    if basis.stock.keys() == basis.angles.keys() == {"L" * depth for depth in range(basis.levels)}:
        sentences.append(f"No fit did clearly better than {basis.stock['']}, so this basis is that")
    elif trial.stock_is_as_good and trial.best_rival != "wavelet":
        sentences.append(f"The stock wavelet {trial.stock} is as good as the fit")
    if trial.deeper_is_better:
        sentences.append(f"Try --levels auto (levels=None): {_deeper(trial)}")
    return ". ".join(sentences) + "."


def _deeper(trial: HeldOutSnr) -> str:
    return f"more levels would gain about {trial.deeper_gain:.1f} dB"


def standing(trial: HeldOutSnr, subject: str) -> str:
    """For a repr: the `subject` and the leads on held-out data, after any rival that wins."""
    names = {"wavelet": trial.stock, "packet": "a packet tree", "mdct": "the MDCT"}
    leads = ", ".join(
        f"{trial.snr - score:+z.2f} dB beside {names[kind]}" for kind, score in trial.rivals.items()
    )
    is_beaten = trial.rivals[trial.best_rival] > trial.snr
    first, last = f"{outcome(trial)}; " * is_beaten, f"; {_deeper(trial)}" * trial.deeper_is_better
    return f"{first}{subject}, {leads} on held-out data{last}"


def held_out_markdown(trial: HeldOutSnr) -> str:
    return f"**Held out:** {markdown_text(outcome(trial))}.\n\n{_rivals_markdown(trial, None)}"


def basis_markdown(basis: Basis) -> str:
    headers, rows = band_table(basis)
    return "\n\n".join(
        [
            f"**Verdict:** {markdown_text(verdict(basis))}",
            _rivals_markdown(basis.held_out, basis.keep),
            f"**An orthogonal basis** for {markdown_text(basis.source)}: {summary(basis)}.",
            markdown_table(headers, [[*map(markdown_text, row)] for row in rows], "lrrlr"),
            band_legend(basis),
        ]
    )


def _rivals_markdown(trial: HeldOutSnr, keep: float | None) -> str:
    rows = [[*map(markdown_text, row)] for row in rival_rows(trial)]
    table = markdown_table(RIVAL_HEADERS, rows, "lrr")
    return f"{table}\n\n{markdown_text(trial_legend(trial, keep))}"
