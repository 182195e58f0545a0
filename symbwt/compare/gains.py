"""The coding gains of ``symbwt compare``: the table of ``symbwt design``, with more rivals."""

from symbwt.compare.classical.transforms import fixed_matrix
from symbwt.design.gain.stock_rivals import rivals
from symbwt.design.gain.table import GainRow, bank_row, block_row, gain_table
from symbwt.design.result import Design
from symbwt.design.survey import Survey


def compared_gains(found: Survey, design: Design) -> list[GainRow]:
    """The design, every stock wavelet that is no longer, and the block transforms."""
    own, *stock, dct, klt = gain_table(found, {"design": design})
    shown = {row.name for row in stock}
    stock += [
        bank_row(found, rival.name, rival.lowpass, "fixed")
        for rival in rivals(found.statistics.tree.taps)
        if rival.name not in shown and not rival.name.endswith("reversed")
    ]
    others = [block_row(found, n.upper(), fixed_matrix(n, design.size)) for n in ("dst", "wht")]
    return [own, *sorted(stock, key=lambda row: (row.taps, row.name)), dct, *others, klt]
