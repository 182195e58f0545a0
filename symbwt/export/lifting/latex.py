"""A scheme as LaTeX: its steps, and a ladder diagram that fits one column of two."""

from collections.abc import Iterator
from hashlib import sha256

from symbwt.design.lifting.scheme import LiftingScheme, ladder_of
from symbwt.design.lifting.steps import Ladder, channel_of, target_of
from symbwt.export.latex.displays import Equation, display, rows_of
from symbwt.export.latex.formulas import formula
from symbwt.export.latex.note import prose, whole_document
from symbwt.export.lifting.shown import ROOT, output_name, shown, step_name, transfer_functions
from symbwt.export.lifting.sources import origin
from symbwt.export.lifting.summary import figures
from symbwt.export.printers.escape import latex_text

# In ems: the room for a display in a column of IEEEtran and on our own page, and the diagram's.
_COLUMN_LINE, _PAGE_LINE = 22.5, 35.0
_RUNG, _GAP = 2.3, 5.4
_MOST_RUNGS = 6


def scheme_latex(scheme: LiftingScheme, fragment: bool) -> str:
    content = _content(scheme, _COLUMN_LINE if fragment else _PAGE_LINE)
    if fragment:
        usage = "% To \\input in lines of 25 em or more. It needs amsmath and tikz."
        loose = r"\begingroup\setlength{\emergencystretch}{3em}"
        return f"{origin(scheme, '%')}\n{usage}\n{loose}\n{content}\\par\\endgroup\n"
    title = f"Lifting steps of {_breakable(scheme.name)}"
    return f"{origin(scheme, '%')}\n{whole_document(title, content, ['tikz'])}"


def _breakable(text: str) -> str:
    """A long path has no spaces to break at."""
    return " ".join(
        r"\allowbreak{}".join(latex_text(word[at : at + 16]) for at in range(0, len(word), 16))
        for word in text.split()
    )


def _content(scheme: LiftingScheme, line: float) -> str:
    ladder, polynomial = shown(scheme)
    # Several schemes may stand in one paper.
    key = f"lifting:{sha256(repr(scheme.steps).encode()).hexdigest()[:6]}"
    low, high = (output.channel for output in ladder.outputs)
    opening = (
        r"Split a signal $x$ into its even samples $x_{2i}$ and its odd samples $x_{2i+1}$, and "
        r"let $z$ advance either channel by one. In turn, each predict $P_k$ filters the even "
        r"channel and adds the result to the odd one, and each update $U_k$ does the reverse "
        rf"(Fig.~\ref{{fig:{key}}}). Then ${output_name(0)}$ takes the {low} channel to the low "
        rf"band, and ${output_name(1)}$ the {high} channel to the high band. Here"
    )
    closing = (
        "The inverse undoes these in the opposite order. It stays exact if each step's sum is "
        r"rounded to $\lfloor \cdot + \tfrac12 \rfloor$ and the bands are left unscaled, which "
        "maps integers to integers."
    )

    def displayed(numbers: Ladder, ending: str, label: str) -> str:
        equations = [Equation(*sides) for sides in transfer_functions(numbers)]
        return display(rows_of(equations, line, ending, most_columns=1), f"eq:{label}")

    steps = [displayed(ladder, "." if polynomial is None else ",", key)]
    if polynomial is not None:
        steps += [
            prose(f"where ${ROOT}$ is the real root of ${formula(polynomial)}$. In decimals,"),
            displayed(ladder_of(scheme), ".", f"{key}:decimals"),
        ]
    facts = " ".join(
        rf"\emph{{{label.capitalize()}:}} {_breakable(text)}."
        for label, text in figures(scheme).items()
    )
    return "\n".join(
        [
            prose(opening),
            *steps,
            prose(closing),
            "",
            prose(facts),
            "",
            r"\begin{figure}[htb]\centering",
            *_diagram(scheme),
            rf"\caption{{The lifting steps \eqref{{eq:{key}}}.}}\label{{fig:{key}}}",
            "\\end{figure}\n",
        ]
    )


def _diagram(scheme: LiftingScheme) -> Iterator[str]:
    """The even channel runs along the top and the odd one below. A long ladder loses its middle."""
    numbers: list[int | None] = list(range(1, len(scheme.steps) + 1))
    if len(numbers) > _MOST_RUNGS:
        numbers[_MOST_RUNGS - 3 : -2] = [None]
    heights = (_GAP, 0.0)
    yield r"\begin{tikzpicture}[x=1em, y=1em, >=latex, font=\small,"
    yield r"  box/.style={draw, inner sep=0.15em, minimum size=1.7em},"
    yield r"  sum/.style={draw, circle, inner sep=0pt, minimum size=0.9em}]"
    for channel, text in enumerate(("x_{2i}", "x_{2i+1}")):
        yield rf"\node[anchor=east] (in{channel}) at (0.6, {heights[channel]}) {{${text}$}};"
    last = ["in0", "in1"]

    def continued(channel: int, node: str, style: str = "->") -> str:
        start, last[channel] = last[channel], node
        return rf"\draw[{style}] ({start}) -- ({node});"

    for place, number in enumerate(numbers, 1):
        x = f"{place * _RUNG:.1f}"
        if number is None:
            for channel, height in enumerate(heights):
                yield rf"\node (dots{channel}) at ({x}, {height}) {{$\cdots$}};"
                yield continued(channel, f"dots{channel}", "-")
            continue
        step = scheme.steps[number - 1]
        target, box, total = target_of(step), f"step{number}", f"sum{number}"
        source = f"({x}, {heights[1 - target]})"
        yield rf"\node[box] ({box}) at ({x}, {_GAP / 2}) {{${step_name(number, step)}$}};"
        yield rf"\node[sum] ({total}) at ({x}, {heights[target]}) {{$+$}};"
        yield rf"\fill {source} circle (0.13); \draw[->] {source} -- ({box});"
        yield rf"\draw[->] ({box}) -- ({total}); {continued(target, total)}"
    end = (len(numbers) + 1) * _RUNG + 0.3
    for place, (output, band) in enumerate(zip(scheme.outputs, ("low", "high"), strict=True)):
        channel = channel_of(output)
        yield rf"\node[box] ({band}) at ({end:.1f}, {heights[channel]}) {{${output_name(place)}$}};"
        yield rf"{continued(channel, band)} \draw[->] ({band}) -- +(2, 0) node[right] {{{band}}};"
    yield r"\end{tikzpicture}"
