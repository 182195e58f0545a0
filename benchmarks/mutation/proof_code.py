"""What the mutation run works on: the proof code, its tests, and known faults."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Guard:
    """A file's tests, and the functions to mutate: all by default; None for known faults only."""

    tests: list[str]
    scopes: str | None = ""


def _tests(folder, *names, without=""):
    """Test files, less some slow tests that add nothing to the others."""
    return [f"tests/{folder}/test_{name}.py" for name in names] + [f"-knot ({without})"] * bool(
        without
    )


_CONSTRAINED = _tests("certify", "torus", "constrained_bounds")
_LOG_SUM = _tests("certify", "log_sum", "log_sum_bounds")
_GAIN = _tests(
    "design/gain",
    "gain_proofs",
    "four_tap_edges",
    without="thesis or ar1_is or block_gain or missed",
)
_BOUNDS = _tests(
    "design/inversion", "bounds", "ceilings", "declining", without="depend or nor_does"
)
_CONVEX = _tests("problem", "convexity", "raw_bounds", without="long_banks or more_contacts")
_RAW = _tests("problem", "raw_bounds")
_DECIDED = "tests/symbolic/test_every_step_is_decided.py::test_the_shipped_derivations"

GUARDS = {
    "symbwt/certify/subdivision/series.py": Guard(_tests("certify", "series", "series_bounds")),
    "symbwt/certify/subdivision/stationary.py": Guard(
        _tests("certify", "series", "stationary_bounds", "constrained_bounds")
    ),
    "symbwt/certify/subdivision/boxes.py": Guard(_tests("certify", "boxes", "stationary_bounds")),
    "symbwt/certify/subdivision/bound.py": Guard(_CONSTRAINED),
    "symbwt/certify/subdivision/conditions.py": Guard(_CONSTRAINED),
    "symbwt/certify/subdivision/torus.py": Guard(_CONSTRAINED, "MARGIN proved least bound"),
    "symbwt/optimise/exchange.py": Guard(
        _CONVEX + _tests("certify", "constrained_bounds"), "_least"
    ),
    "symbwt/certify/subdivision/taylor.py": Guard(_LOG_SUM, "through sizes enclose"),
    "symbwt/certify/subdivision/log_sum.py": Guard(
        _LOG_SUM, "_LOGARITHMS _POINT value ceilings floors level highest"
    ),
    "symbwt/design/gain/variance_series.py": Guard(
        _GAIN, "PROVED_WITHIN LOG_PER_DECIBEL variance_series"
    ),
    "symbwt/design/gain/four_taps.py": Guard(_GAIN, "MARGIN prove_maximum _outweigh"),
    "symbwt/design/gain/bound.py": Guard(
        _tests("design/gain", "gain_proofs", without="thesis or ar1_is or missed"),
        "proved log_gain_sum",
    ),
    "symbwt/design/inversion/all_points.py": Guard(_BOUNDS, None),
    "symbwt/design/claim.py": Guard(_tests("design", "claim"), "design_proof _margin"),
    "symbwt/design/inversion/bounds.py": Guard(_BOUNDS, "tolerance row_ceiling with_bound"),
    "symbwt/certify/subdivision/corners.py": Guard(
        _tests("certify", "corners") + _tests("design/inversion", "ceilings"),
        "lengthened rounding stays_below above within sums",
    ),
    "symbwt/certify/multilinear.py": Guard(
        _tests("design/inversion", "ceilings")
        + _tests("certify", "multilinear", without="gap_is or 32"),
        "proved_bound",
    ),
    "symbwt/design/inversion/unit_vectors.py": Guard(
        _tests("design/inversion", "unit_vectors", "ceilings"), "rounding"
    ),
    "symbwt/design/inversion/best_matching.py": Guard(
        _tests("design/inversion", "ceilings"), "_class_ceiling"
    ),
    "symbwt/problem/findings.py": Guard(_RAW, "least gap"),
    "symbwt/certify/proof.py": Guard(_RAW, "is_narrow"),
    "symbwt/problem/methods/convex.py": Guard(_CONVEX, "findings _form_row"),
    "symbwt/problem/methods/lags.py": Guard(_tests("problem", "lags")),
    "symbwt/problem/methods/univariate.py": Guard(_tests("problem", "univariate")),
    "symbwt/problem/methods/elimination.py": Guard(_tests("problem", "elimination")),
    "symbwt/problem/methods/spectral.py": Guard(_tests("problem", "spectral")),
    "symbwt/problem/gate.py": Guard(["tests/problem/test_gate.py", "-kthe_gate"]),
    "symbwt/problem/intervals.py": Guard(_tests("problem", "intervals")),
    "symbwt/certify/check.py": Guard(
        _tests(
            "certify", "check_edges", "check_parts", "check", without="damage or python or script"
        )
    ),
    "symbwt/problem/methods/subdivision.py": Guard(_RAW, "_series _floor"),
    "symbwt/design/lifting/word_lengths.py": Guard(_tests("design/lifting", "fixed_point")),
    "symbwt/export/lifting/c_integers.py": Guard(
        ["tests/export/lifting/test_code.py", "-kheadroom"], "headroom"
    ),
    "symbwt/problem/shipped/ar1.py": Guard([f"{_DECIDED}[ar1]"], None),
    "symbwt/symbolic/notes/elimination.py": Guard([f"{_DECIDED}[inversion8]"], None),
}

# Faults that once went unnoticed, as (right, wrong).
FAULTS = {
    "symbwt/design/inversion/all_points.py": [
        ("reason = _UNDECIDED if listed.all()", 'reason = "" if listed.all()'),
        ("ceiling = -found.bound if", "ceiling = -found.values[0] - 1e-9 if"),
    ],
    "symbwt/certify/subdivision/stationary.py": [
        ("0) - TURN * half_width * UPWARD", "0) - 0 * half_width"),
        ("outer = 0.9 /", "outer = 1.8 /"),
        ("series.bend(along) * radius**2 / 2", "series.bend(along) * radius**2 / 4"),
        ("slack = dimension * series.rounding", "slack = 0 * series.rounding"),
    ],
    "symbwt/design/gain/four_taps.py": [
        ("\nMARGIN = 1e-12", "\nMARGIN = 1e-3"),
        ("if _outweigh(errors, basis[0][0], each))", "if each)"),
    ],
    "symbwt/problem/shipped/ar1.py": [
        ("(OUTER_PRODUCT, low).applyfunc", "(OUTER_PRODUCT, high).applyfunc")
    ],
    "symbwt/symbolic/notes/elimination.py": [
        ("sp.collect(equation, ", "sp.collect(equation + T, ")
    ],
}
