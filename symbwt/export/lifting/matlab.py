"""A scheme as MATLAB functions, which need no toolbox and also run in Octave."""

from collections.abc import Iterable

from symbwt.design.lifting.level import fixed_point
from symbwt.design.lifting.scheme import LiftingScheme, ladder_of
from symbwt.design.lifting.steps import channel_of, symmetry_of, target_of
from symbwt.export.lifting.sources import origin
from symbwt.export.template import filled


def _row(values: Iterable[float]) -> str:
    return f"[{' '.join(map(repr, values))}]"


def matlab_files(scheme: LiftingScheme) -> dict[str, str]:
    steps = "\n".join(
        f"        {target_of(step) + 1}, {step.start}, {_row(step.coefficients)}, "
        f"{_row(numerators)}, {shift}"
        for step in scheme.steps
        for numerators, shift in [fixed_point(step)]
    )
    values = {
        "origin": origin(scheme, "%"),
        "steps": steps,
        "channels": _row(channel_of(output) + 1 for output in scheme.outputs),
        "shifts": _row(output.shift for output in scheme.outputs),
        "scales": _row(scheme.scales),
        "is_symmetric": str(symmetry_of(ladder_of(scheme)) == "whole").lower(),
    }
    names = ("lift_forward.m", "lift_inverse.m", "lift_scheme.m", "lift_steps.m")
    return {name: filled(f"lifting/{name}", **values) for name in names}
