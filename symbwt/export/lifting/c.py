"""A scheme as C99: in double, in float, and in integers with shifts and adds alone."""

from symbwt.design.lifting.scheme import LiftingScheme, ladder_of
from symbwt.design.lifting.steps import symmetry_of
from symbwt.design.lifting.transform import boundary_for
from symbwt.export.lifting.c_floats import float_level
from symbwt.export.lifting.c_integers import headroom, integer_level, stack_words
from symbwt.export.lifting.sources import origin
from symbwt.export.template import filled

# The type of a sample, by the suffix of the functions.
_TYPES = {"double": "double", "float": "float", "int": "lift_word"}
_ENDS = {
    "whole": ",\n    /* Mirrored about the first and the last sample. */\n    LIFT_SYMMETRIC",
    "half": "\n    /* The symmetric ends of filters of even length exist only in Python. */",
    None: "",
}


def c_files(scheme: LiftingScheme) -> dict[str, str]:
    """The header, and one source for each type."""
    ladder, about = ladder_of(scheme), origin(scheme, " *")
    narrow = max(32 - headroom(ladder), 0)
    header = filled(
        "lifting/lift.h",
        origin=about,
        symmetric=_ENDS[symmetry_of(ladder)],
        integer_ends=f"LIFT_{boundary_for(ladder, True, None).upper()}",
        narrow=narrow,
        stack=4 * stack_words(ladder),
        word_bits=narrow if narrow > 16 else 32,
        low_scale=repr(scheme.scales[0]),
        high_scale=repr(scheme.scales[1]),
        prototypes="\n".join(
            filled("lifting/prototypes.h", kind=kind, sample=sample)
            for kind, sample in _TYPES.items()
        ),
    )
    return {"lift.h": header} | {
        f"lift_{kind}.c": filled(
            "lifting/lift.c",
            origin=about,
            kind=kind,
            sample=sample,
            level=integer_level(ladder) if kind == "int" else float_level(ladder, kind),
        )
        for kind, sample in _TYPES.items()
    }
