"""A basis as C99, in double and in float: the whole transform, and a stream."""

from collections.abc import Iterable, Sequence
from itertools import accumulate

from symbwt.banks.transforms.banded import BLOCK
from symbwt.banks.transforms.packet import PacketTransform
from symbwt.export.basis.stream import Stream
from symbwt.export.lifting.sources import c_number, indented
from symbwt.export.template import filled

_KINDS = ("double", "float")
# The samples that a stream filters at a time, in a copy on the stack. It must be even.
_CHUNK = 128
# A row of the tables of nodes and of passes: five ints.
_ROW_BYTES = 20


def c_files(tree: PacketTransform, origin: str) -> dict[str, str]:
    """The header, a source for each type, and one that plans the ends. `origin` is a comment."""
    stream = Stream(tree)
    sources = {
        f"basis_{kind}.c": filled(
            "basis/basis.c",
            origin=origin,
            kind=kind,
            tree=_tree(tree, kind),
            pass_count=len(stream.analysis),
            period=1 << tree.depth,
            chunk=_CHUNK,
            analysis=_table(stream.analysis),
            synthesis=_table(stream.synthesis),
        )
        for kind in _KINDS
    }
    plan = filled(
        "basis/basis_plan.c",
        origin=origin,
        tree=_tree(tree, "double"),
        bands=_table((len(path), _bits(path)) for path in tree.leaves),
        block=BLOCK,
    )
    return {"basis.h": _header(tree, stream, origin), **sources, "basis_plan.c": plan}


def _header(tree: PacketTransform, stream: Stream, origin: str) -> str:
    lengths = [len(lowpass) for lowpass in tree.banks.values()]
    taps, long_plan = max(lengths), sum((length + 2) * length for length in lengths)
    state = {
        "state": sum(each.history for each in stream.analysis),
        "cursors": max(sum(each.bank < 0 for each in stream.analysis), 1),
    }
    return filled(
        "basis/basis.h",
        origin=origin,
        constants=sum(lengths),
        tables=_ROW_BYTES * (len(lengths) + 2 * len(stream.analysis)),
        scratch=8 * 2 * taps * (2 * (taps + 2) + 2 * taps),
        stack=4 * taps + max(_CHUNK, 2 * taps),
        taps=taps,
        # From this length on, every node is long enough for its two ends to lie apart.
        long_length=max(2 * len(lowpass) + 1 << len(path) for path, lowpass in tree.banks.items()),
        long_plan=long_plan,
        short_plan=2 * long_plan,
        delay=stream.delay,
        band_count=len(tree.leaves),
        band_names=_macro_list(f'"{path}"' for path in tree.leaves),
        band_firsts=_macro_list(_bits(path[::-1]) for path in tree.leaves),
        band_steps=_macro_list(1 << len(path) for path in tree.leaves),
        prototypes="\n".join(filled("basis/prototypes.h", kind=kind, **state) for kind in _KINDS),
        **state,
    )


def _tree(tree: PacketTransform, kind: str) -> str:
    rows = [tree.banks[path][::-1].tolist() for path in tree.delays]
    starts = accumulate(map(len, rows), initial=0)
    return filled(
        "basis/tree.c",
        taps=indented((", ".join(c_number(tap, kind) for tap in row) + "," for row in rows), 1),
        node_count=len(rows),
        nodes=_table(
            (len(path), _bits(path), len(row), delay, start)
            for (path, delay), row, start in zip(tree.delays.items(), rows, starts, strict=False)
        ),
    )


def _bits(path: str) -> int:
    return int("0" + path.replace("L", "0").replace("H", "1"), 2)


def _table(rows: Iterable[Sequence[int]]) -> str:
    return "".join(f"    {{{', '.join(map(str, row))}}},\n" for row in rows)


def _macro_list(items: Iterable[object]) -> str:
    return indented([", ".join(map(str, items))], 1).replace("\n", " \\\n")
