"""Why some mutants of the proof code survive.

Each reason comes with the names of the mutants that it explains. In those, … stands for any text.
"""

SPARE = (
    "It trims an allowance for the worst case of rounding. No input is known that aligns enough "
    "roundings to use what is trimmed, so the allowance rests on its count, which is in the code"
)
WEAKER = "The proof stays true: it only declines more often, or takes longer"
FREE = "Any value gives a true proof; this one was chosen for speed"
UNSEEN = "The change lies beyond the digits that are returned"
SAME = "The result is the same"

HARMLESS_ANYWHERE = {
    SPARE: ["…without UPWARD in …", "UPWARD: …"],
    "The term only covers underflow, far below every margin": ["…1e-140…", "…1e-290…"],
}

HARMLESS = {
    "symbwt/certify/check.py": {
        "It moves an estimate of the work or the memory, on which no claim rests": [
            "keep: without 1",
            "add: without 10",
            "times: without 10",
            "has_zero: …len(slopes)",
            "has_zero: one power less in len(slopes) ** 2",
            "has_zero: without len(variables)",
            "peak_holds: …degree ** 2…",
            "peak_holds: without 100",
        ],
        "Any precision or rounding gives a true proof, as its error is counted": [
            "__init__: floor for math.ceil(…",
            "__init__: half of 4 * self.bits",
            "times: without half",
        ],
        "The error is the whole width, of which half would do": ["enclosing: without 1"],
        WEAKER: ["check_bank: half of 2 ** a.bits", "peak_holds: one power less in 2 ** 200"],
        "A later test gives the same verdict": [
            "check_bank: without len(rows) <= len(centres)",
            "check_bank: always len(rows) <= len(centres)",
            "peak_holds: without row[0] <= 0",
            "peak_holds: never row[0] <= 0",
        ],
        "An earlier test has refused anything else": ["__init__: without type(record) is dict #2"],
        SAME: [
            "__init__: max for min(k, n - 1 - k)",
            "__str__: all for any(self.moments)",
            "name: without name not in self.names…",
            "peak_holds: without 1",
        ],
    },
    "symbwt/certify/subdivision/series.py": {
        SPARE: [
            "__init__: without 512",
            "__init__: half of 65 * self.orders",
            "__init__: without errors #2",
            "_collected: half of 2 * ROUNDOFF",
            "_collected: without 3",
        ],
        WEAKER: ["_collected: always errors > 0"],
        FREE: ["_terms: min for max(…"],
        SAME: ["_terms: without 0j"],
    },
    "symbwt/certify/subdivision/stationary.py": {
        SPARE: [
            "all_distinct: without _DISTANCE_ROUNDING",
            "enclose: without _DISTANCE_ROUNDING",
            "enclose: without slack #2",
        ],
        WEAKER: [
            "enclose: 0.05 times 0.5",
            "enclose: 0.4 times 0.5",
            "excluded: 1e-150 times 1e+06",
        ],
        "The contraction is still below 0.1 + 0.9 = 1": ["enclose: 0.05 times 2"],
        "A direction's entries are still at most 1": ["excluded: half of np.sqrt(…"],
        SAME: ["cover: always room > 0"],
    },
    "symbwt/certify/subdivision/boxes.py": {WEAKER: ["branch_and_bound: min for max(…"]},
    "symbwt/certify/subdivision/bound.py": {
        FREE: ["multipliers: …", "lower_bounds: …0.0001…"],
        WEAKER: ["lower_bounds: half of 2 * penalty #2"],
        SPARE: [
            "lower_bounds: without np.abs(normals)…",
            "lower_bounds: without np.abs(misses)",
            "lower_bounds: signed misses",
            "lower_bounds: signed normals",
            "lower_bounds: half of 64 * ROUNDOFF",
            "least_on_cube: …slope.shape[1] ** 3",
        ],
    },
    "symbwt/certify/subdivision/conditions.py": {
        FREE: ["unit_exponent: …"],
        SPARE: ["enclose: without pivot.rounding"],
    },
    "symbwt/certify/subdivision/taylor.py": {
        SPARE: [
            "through: without 72",
            "through: …3 * nodes",
            "enclose: …110 * self.dimension",
            "enclose: …2 * len(self.frequencies)",
            "enclose: min for steps.max(axis=1)",
        ],
    },
    "symbwt/certify/subdivision/log_sum.py": {
        SPARE: [
            "_LOGARITHMS: … times 0",
            "_POINT: … times 0",
            "value: … for known.corners…",
            "value: …_LOGARITHMS…",
        ],
        WEAKER: ["_POINT: … times 1e+06"],
        FREE: [
            "ceilings: without _TINY",
            "ceilings: without known.above[rising] #2",
            "ceilings: maximum for np.minimum(estimates, ceilings)",
        ],
        "It decides when to search or to stop halving; the bound takes in every settled box": [
            "floors: always estimates…",
            "floors: without uncertainty…",
            "floors: without reached",
            "level: …max(margin, 1.5 * uncertainty)",
            "level: 1.5 times …",
            "highest: without uncertainty",
            "highest: without reached",
        ],
        "It moves the point at which a gap is blamed on rounding": ["highest: 1.5 times …"],
    },
    "symbwt/certify/subdivision/torus.py": {
        WEAKER: [
            "MARGIN: 1e-09 times 0",
            "least: …2 * slack",
            "least: never search.reached()…",
            "least: always objective.orders > 0",
        ],
        SPARE: ["least: half of 4 * ROUNDOFF"],
        FREE: [
            "bound: half of self.margin / 2",
            "bound: without self.margin / 2",
            "least: half of search.margin / 2",
        ],
    },
    "symbwt/design/gain/four_taps.py": {
        "0.23 for ln(10)/10, and 4.01 for 4, leave more than this": ["_outweigh: without MARGIN"],
    },
    "symbwt/design/gain/bound.py": {
        SPARE: ["log_gain_sum: without len(rates) * ROUNDOFF * bands.sizes"],
        WEAKER: ["log_gain_sum: 0.99 times 0.5"],
        SAME: ["log_gain_sum: always moments > 1"],
    },
    "symbwt/design/inversion/bounds.py": {
        "It keeps the tolerance of a zero target above zero": ["tolerance: …1e-100…"],
        SPARE: [
            "row_ceiling: half of 4 * len(unit)",
            "with_bound: half of 8 * …",
            "with_bound: one power less in taps ** 1.5",
            "with_bound: 1.5 times …",
        ],
        "It moves the point at which unproved banks are said to tie": [
            "with_bound: half of tolerance(unit) / 100"
        ],
    },
    "symbwt/certify/subdivision/corners.py": {
        SPARE: ["rounding: half of 128 * ROUNDOFF"],
        "Only the display of progress reads it": ["stays_below: 1.0 times …"],
        FREE: ["stays_below: always halves.reached > ceiling"],
    },
    "symbwt/certify/multilinear.py": {
        SPARE: [
            "proved_bound: without np.abs(level).sum()",
            "proved_bound: signed level",
            "proved_bound: without np.linalg.norm(own…",
            "proved_bound: without dropped",
            "proved_bound: without len(parts) #…",
            "proved_bound: without 1 #…",
            "proved_bound: …factor.shape[2] / 64",
            "proved_bound: half of 64 * ROUNDOFF",
        ],
    },
    "symbwt/design/inversion/unit_vectors.py": {
        SPARE: [
            "rounding: signed rule",
            "rounding: …2 * self.size",
            "rounding: …70 * (len(terms) + 2)",
            "rounding: without 2",
            "rounding: without len(terms)",
        ],
    },
    "symbwt/design/inversion/best_matching.py": {
        WEAKER: ["_class_ceiling: without prices[places]"],
        SPARE: [
            "_class_ceiling: without np.abs(prices).sum()",
            "_class_ceiling: signed prices",
            "_class_ceiling: half of 8 * size",
        ],
    },
    "symbwt/problem/methods/convex.py": {
        UNSEEN: ["findings: without share…"],
        WEAKER: ["findings: never form.error…"],
        "The gate puts the objective's own value in its place": [
            "findings: never problem.goal.error…",
            "findings: 1000000.0 times …",
        ],
        "It sets the digits of a certificate, which is then checked": [
            "findings: min for abs(value)… #2",
            "findings: signed value #2",
        ],
    },
    "symbwt/problem/methods/lags.py": {
        "The problem is declined all the same, or its other terms join the error": [
            "lag_terms: …max(circuit.degrees, default=0)…",
            "__init__: never circuit.selected…",
            "__init__: without len(kept) != len(self.support)",
        ],
        "A cosine that is certainly inside (-1, 1) is still one": ["_circle_zeros: without noise"],
    },
    "symbwt/problem/methods/univariate.py": {
        "It moves the point at which the work is given up": [
            "_MOST_WORK: …",
            "_remainder: without polynomial.coefficient(0).height_bits()",
        ],
        "Any row gives the same solutions, or fails the test of the gcd": ["shape_of: without 1"],
        "It only repeats work, or reduces S-polynomials that need not be": [
            "shape_of: always simple.degree() < len(monomials)",
            "_next_pair: without not any(map(min, *pair))",
            "_next_pair: without any(…",
            "_next_pair: all for any((_divides…",
            "_standard_monomials: without monomial in found",
        ],
        SAME: ["shape_of: half of 0 * t"],
    },
    "symbwt/problem/methods/elimination.py": {
        "Freedom with no equations is declined just before": [
            "by_elimination: without not freedom"
        ],
        "A narrower margin only makes the proof harder, and calls fewer banks tied": [
            "by_elimination: half of 4 * max(…",
            "by_elimination: min for max((value.rad()…",
        ],
        WEAKER: [
            "eliminated: always max(each) > 0",
            "_solutions: …16 * factor.degree()",
            "_solutions: …factor.numer().height_bits() * 2",
        ],
        "It trims the guard digits of balls that still hold the taps": ["_solutions: without 6"],
        "The same roots are written in another form": ["_real_roots: … polynomial.degree() <= 4"],
    },
    "symbwt/problem/methods/spectral.py": {
        "Both forms enclose the same root; on the cut one is wider": ["_inner_zero: never (x * x)…"]
    },
    "symbwt/problem/gate.py": {
        "Any small step measures the same size": ["_STEP: …"],
        WEAKER: [
            "_real: without self._statement.is_polynomial",
            "contradictions: upper for abs(self.value - claimed).lower()",
            "contradictions: lower for allowed.upper()",
        ],
        "The maximum that follows restores the size": ["contradictions: signed claimed"],
    },
    "symbwt/problem/intervals.py": {
        "Only a symbol prints as a name": ["value: without part.is_Symbol"],
        WEAKER: ["peak: half of 3 * len(taps)"],
        "The taps' balls already hold the drift": ["peak: without drift"],
    },
    "symbwt/problem/methods/subdivision.py": {SPARE: ["_series: half of 2 * …"]},
    "symbwt/problem/findings.py": {UNSEEN: ["gap: lower for …"]},
    "symbwt/design/lifting/word_lengths.py": {
        "The gains are at least 1 anyway": ["_one_level: 1.0 times 0.5…"],
        "A line that is shortened keeps its bound": ["_over_levels: …length > _LONGEST_TRACED"],
    },
    "symbwt/export/lifting/c_integers.py": {
        SPARE: ["headroom: without slack…"],
        WEAKER: ["headroom: one power less in 2 ** 7"],
    },
}
