"""The folder that ``symbwt fit --out`` and `Basis.export` write."""

import textwrap
from collections.abc import Iterable
from pathlib import Path

from symbwt import __version__
from symbwt.banks.transforms.banded import BLOCK
from symbwt.banks.transforms.packet import PacketTransform
from symbwt.core.paths import PathLike
from symbwt.design.sparse.basis import Basis
from symbwt.export.atomic import write_folder
from symbwt.export.basis.c import c_files
from symbwt.export.printers.escape import comment_text
from symbwt.export.stored.basis_file import FILE_NAME, as_json
from symbwt.export.template import filled

_FIGURES = {kind: f"basis.{kind}" for kind in ("pdf", "png")}


def export_basis(
    basis: Basis, folder: PathLike, figures: bool, inputs: Iterable[PathLike] = ()
) -> list[Path]:
    """Write every file or none, and return their paths, the JSON's first."""
    files: dict[str, str | bytes] = {FILE_NAME: as_json(basis), **_programs(basis)}
    if figures:
        from symbwt.export.basis.figure import figure_files

        files |= {_FIGURES[kind]: file for kind, file in figure_files(basis, _FIGURES).items()}
    return write_folder(folder, files, inputs=inputs, optional=_FIGURES.values())


def _programs(basis: Basis) -> dict[str, str]:
    """Stand-alone sources, with the digits that read back as the same doubles."""
    banks, python, matlab = basis.banks, "", ""
    tree = PacketTransform(banks)
    for path, delay in tree.delays.items():
        taps = ", ".join(map(repr, banks[path][::-1].tolist()))
        python += f'    "{path}": ({delay}, [\n{_wrapped(taps, 8)}    ]),\n'
        matlab += f"        '{path}', {delay}, [ ...\n{_wrapped(taps, 12, ' ...')}        ]; ...\n"
    python_bands = _wrapped(", ".join(f'"{path}"' for path in basis.bands), 4)
    matlab_bands = _wrapped(", ".join(f"'{path}'" for path in basis.bands), 8, " ...")
    origin = (
        f" * Written by symbwt {__version__}: {_options(basis)}.\n"
        f" * Fitted to {comment_text(basis.source)}."
    )
    return dict(
        [
            *((f"c/{name}", text) for name, text in c_files(tree, origin).items()),
            _filled("fitted_basis.py", basis, python, f"\n{python_bands}"),
            _filled("fitted_basis.m", basis, matlab, f" ...\n{matlab_bands}    "),
        ]
    )


def _options(basis: Basis) -> str:
    return f"levels={basis.levels}, taps={basis.taps}, keep={basis.keep!r}"


def _wrapped(items: str, indent: int, ending: str = "") -> str:
    lines = textwrap.wrap(items, 94 - indent, break_on_hyphens=False)
    return "".join(f"{' ' * indent}{line}{ending}\n" for line in lines)


def _filled(name: str, basis: Basis, nodes: str, bands: str) -> tuple[str, str]:
    return name, filled(
        f"basis/{name}",
        version=__version__,
        options=_options(basis),
        source=comment_text(basis.source),
        block=BLOCK,
        nodes=nodes,
        bands=bands,
    )
