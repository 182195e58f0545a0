"""Checks a certificate that a filter bank is optimal: ``python check.py certificate.json``.

The exit status is 0 if the certificate holds, 1 if it does not, and 2 if the file is none. This
file needs only mpmath, and shares no code with the programs that find banks or certificates.

A certificate states a problem, a `bound` and a `value`, and proves two things.

1. No bank is as good as the bound. Such a bank would make the equations g zero and the
   inequalities p, among them "objective <= bound", not negative. So Σ q·g + Σ s·p could not be
   negative, where each q is any polynomial and each s a sum of squares. The certificate gives q
   and s for which that sum, multiplied out, is negative for all taps that a bank can have.
2. Some bank is as good as the value. Close to the given taps the equations have an exact solution,
   by Brouwer's theorem, and everywhere that close the inequalities and the value hold.

All numbers are whole multiples of 2^-bits, and each rounding is added to a bound on the error.
"""

import json
import math
import re
import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from decimal import ROUND_UP, Context, Decimal
from fractions import Fraction
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

from mpmath.ctx_iv import MPIntervalContext

FORMAT, VERSION = "symbwt-certificate", 1
MOST_BYTES, MOST_TAPS, MOST_DEGREE, MOST_DIGITS, MOST_NESTING = 2**24, 128, 32, 2000, 50
# Work is counted in products of two short coefficients, and memory in bytes, both by estimate.
MOST_WORK, MOST_MEMORY = 10**8, 2**29
# Not a power of 2: Python would give one hash to thousands of monomials, and crawl.
BASE = MOST_DEGREE + 1

DECIMAL = r"[0-9]+(?:\.[0-9]+)?(?:[eE][-+]?[0-9]{1,4})?"
FUNCTIONS = ("sqrt", "exp", "log", "sin", "cos", "tan")
Record = dict[str, Any]


class MalformedError(Exception):
    """The file is no certificate, or passes a limit."""


class UnprovedError(Exception):
    """The certificate does not prove its claim."""


def require(condition: object, complaint: str, kind: type[Exception] = MalformedError) -> None:
    if not condition:
        raise kind(complaint)


# Polynomials with a bound on their error


class Polynomial(NamedTuple):
    """The true coefficients, times 2^bits, differ from `terms` by at most `error` in all.

    A monomial is a number whose lowest digit in `BASE` is its degree, with one more digit for each
    variable's exponent. So monomials multiply by adding, and the constant one is 0.
    """

    terms: dict[int, int]
    error: int = 0
    degree: int = 0

    def size(self) -> int:
        return sum(map(abs, self.terms.values())) + self.error

    def __neg__(self) -> "Polynomial":
        return self._replace(terms={monomial: -c for monomial, c in self.terms.items()})


def monomial_of(variable: int) -> int:
    return 1 + int(BASE ** (variable + 1))


class Arithmetic:
    def __init__(self, digits: Any) -> None:
        self.bits = math.ceil(3.33 * whole(digits, 10, MOST_DIGITS, "digits"))
        self.work = self.kept = 0
        self.intervals = MPIntervalContext()
        self.intervals.prec = 4 * self.bits
        self.constant = cache(self.constant_within)

    def spend(self, operations: int, bits: int = 0) -> None:
        self.work += operations * (1 + max(bits, self.bits) ** 2 // 10**6)
        require(self.work <= MOST_WORK, f"checking it takes over {MOST_WORK:.0e} operations")

    def room(self, terms: int, bits: int) -> int:
        """The memory that so many terms need, together with those that are kept."""
        needed = self.kept + terms * (300 + bits // 5)
        require(needed <= MOST_MEMORY, f"its polynomials take over {MOST_MEMORY} bytes")
        return needed

    def keep(self, p: Polynomial) -> Polynomial:
        """Count a polynomial that may stay in memory. A lone term is part of the file's size."""
        self.kept = self.room(len(p.terms) - 1, p.size().bit_length()) if p.terms else self.kept
        return p

    def number(self, value: Fraction | int) -> Polynomial:
        whole, rest = divmod(value * 2**self.bits, 1)
        return Polynomial({0: int(whole)} if whole else {}, int(rest != 0))

    def add(self, parts: Iterable[Polynomial]) -> Polynomial:
        terms: dict[int, int] = {}
        error = degree = length = 0
        for part in parts:
            length = max(length, part.size().bit_length())
            self.spend(len(part.terms) + 10)
            for monomial, c in part.terms.items():
                terms[monomial] = terms.get(monomial, 0) + c
            self.room(len(terms), length)
            error, degree = error + part.error, max(degree, part.degree)
        return Polynomial({monomial: c for monomial, c in terms.items() if c}, error, degree)

    def times(self, a: Polynomial, b: Polynomial) -> Polynomial:
        degree, sizes = a.degree + b.degree, (a.size(), b.size())
        length = sizes[0].bit_length() + sizes[1].bit_length()
        require(degree <= MOST_DEGREE, f"a polynomial's degree is over {MOST_DEGREE}")
        require(length - 2 * self.bits < 7 * MOST_DIGITS, "a product has too many digits")
        self.room(len(a.terms) * len(b.terms), length)
        self.spend((len(a.terms) + 1) * (len(b.terms) + 1) + 10, length // 2)
        exact: dict[int, int] = {}
        for first, c in a.terms.items():
            for second, d in b.terms.items():
                exact[first + second] = exact.get(first + second, 0) + c * d
        # The sum of the coefficients' sizes is a norm under which |ab| <= |a||b|.
        error, terms, half = sizes[0] * b.error + sizes[1] * a.error, {}, 2 ** (self.bits - 1)
        for monomial, c in exact.items():
            rounded = (c + half) >> self.bits
            error += abs(c - (rounded << self.bits))
            if rounded:
                terms[monomial] = rounded
        return Polynomial(terms, -(-error >> self.bits), degree)

    def dot(self, pairs: Iterable[tuple[Polynomial, Polynomial]]) -> Polynomial:
        return self.add(self.times(a, b) for a, b in pairs)

    def power(self, base: Polynomial, exponent: int) -> Polynomial:
        result = self.number(1)
        for _ in range(exponent):
            result = self.times(result, base)
        return result

    def span(self, p: Polynomial, reach: int = 1) -> tuple[Fraction, Fraction]:
        """Bounds on a polynomial where no variable exceeds `reach`, at least 1, in size."""
        spread = sum(abs(c) * reach ** (key % BASE) for key, c in p.terms.items() if key)
        spread += p.error * reach**p.degree
        centre = p.terms.get(0, 0)
        return Fraction(centre - spread, 2**self.bits), Fraction(centre + spread, 2**self.bits)

    def function(self, name: str, x: Polynomial) -> Polynomial:
        require(x.degree == 0, "only a constant can be a divisor, or a function's argument")
        return self.constant(name, *self.span(x))

    def constant_within(self, name: str, low: Fraction, high: Fraction) -> Polynomial:
        """A function between two numbers, by mpmath's interval arithmetic."""
        iv = self.intervals
        self.spend(500 if name in ("reciprocal", "sqrt") else 2000, iv.prec)
        is_defined = {"sqrt": low > 0, "log": low > 0, "reciprocal": low * high > 0}
        require(is_defined.get(name, max(-low, high) < 4000), f"a {name} is out of range")
        scaled = iv.mpf([int(low * 2**self.bits), int(high * 2**self.bits)])
        function = (lambda value: 1 / value) if name == "reciprocal" else getattr(iv, name)
        return self.enclosing(function(scaled / 2**self.bits))

    def enclosing(self, interval: Any) -> Polynomial:
        require(abs(interval).b < 10**MOST_DIGITS, "a constant has too many digits")
        scaled = interval * 2**self.bits
        low, high = int(scaled.a) - 1, int(scaled.b) + 1
        return Polynomial({0: (low + high) // 2}, high - low)


# Reading


def fields(record: Any, required: str, optional: str = "") -> Record:
    """An object with these keys and no others, so that nothing unchecked can mislead a reader."""
    require(type(record) is dict, f"an object with the keys {required} is missing")
    odd = (set(record) ^ set(required.split())) - set(optional.split())
    require(not odd, f"the key {min(odd, default='')[:40]!a} is missing, or out of place")
    return dict(record)


def listed(items: Any, count: int | None = None) -> list[Any]:
    require(type(items) is list and count in (None, len(items)), "a list is missing or incomplete")
    return list(items)


def whole(value: Any, least: int, most: int, name: str) -> int:
    require(type(value) is int and least <= value <= most, f"{name} must be {least} to {most}")
    return int(value)


def decimal(text: Any) -> Fraction:
    require(type(text) is str and re.fullmatch(f"-?{DECIMAL}", text), "a number is no decimal")
    figures, _, exponent = text.lower().partition("e")
    length = max(len(figures), abs(int(exponent or 0)))
    require(length <= MOST_DIGITS, f"a number has over {MOST_DIGITS} digits")
    return Fraction(text)


class Parser:
    """Reads sums, products, whole powers and functions of constants, by recursive descent."""

    def __init__(self, text: Any, arithmetic: Arithmetic, name: Callable[[str], Polynomial]):
        require(type(text) is str, "a formula is not text")
        self.tokens = ["", *re.findall(rf"{DECIMAL}|[A-Za-z][A-Za-z0-9_]*|\*\*|[^ ]", text)[::-1]]
        self.arithmetic, self.name = arithmetic, name
        self.result = self.sum(0)
        require(self.tokens == [""], "a formula goes on after its end")

    def take(self, *choices: str) -> str:
        return self.tokens.pop() if self.tokens[-1] in choices else ""

    def sum(self, depth: int) -> Polynomial:
        require(depth <= MOST_NESTING, f"a formula has over {MOST_NESTING} nested brackets")

        def terms() -> Iterator[Polynomial]:
            sign = self.take("-") or "+"
            while sign:
                yield self.product(depth) if sign == "+" else -self.product(depth)
                sign = self.take("+", "-")

        return self.arithmetic.add(terms())

    def product(self, depth: int) -> Polynomial:
        a, result = self.arithmetic, self.power(depth)
        while operator := self.take("*", "/"):
            result, factor = a.keep(result), self.power(depth)
            result = a.times(
                result, factor if operator == "*" else a.function("reciprocal", factor)
            )
        return a.keep(result)

    def power(self, depth: int) -> Polynomial:
        base = self.atom(depth)
        if not self.take("**"):
            return base
        require(re.fullmatch("[0-9]{1,3}", self.tokens[-1]), "an exponent is not 0 to 999")
        return self.arithmetic.power(base, int(self.tokens.pop()))

    def atom(self, depth: int) -> Polynomial:
        function = self.take(*FUNCTIONS)
        if self.take("("):
            inner = self.sum(depth + 1)
            require(self.take(")"), "a bracket is not closed")
            return self.arithmetic.function(function, inner) if function else inner
        require(self.tokens[-1] and not function, "a formula breaks off")
        token = self.tokens.pop()
        self.arithmetic.spend(50)
        return self.arithmetic.number(decimal(token)) if token[0].isdigit() else self.name(token)


# The problem


class Family:
    """The banks that compete. Tap k of filter f is the variable ``places[f][k]``."""

    def __init__(self, record: Any) -> None:
        self.is_orthogonal = type(record) is dict and record.get("kind") == "orthogonal"
        if self.is_orthogonal:
            fields(record, "kind taps bands moments")
            lengths, moments, self.is_symmetric = [record["taps"]], [record["moments"]], False
        else:
            fields(record, "kind taps symmetric moments")
            lengths, moments = listed(record["taps"], 2), listed(record["moments"], 2)
            self.is_symmetric = record["symmetric"]
            require(record["kind"] == "biorthogonal", "the family is unknown")
            require(type(self.is_symmetric) is bool, "symmetric must be true or false")
        self.bands = whole(record.get("bands", 2), 2, MOST_TAPS, "the number of bands")
        self.lengths = [whole(n, 2, MOST_TAPS, "the number of taps") for n in lengths]
        self.moments = [whole(m, 0, n, "moments") for m, n in zip(moments, lengths, strict=True)]
        require(sum(self.moments) * (self.bands - 1) <= 2 * MOST_TAPS, "there are too many moments")
        if not self.is_orthogonal:
            require(sum(lengths) % (4 if self.is_symmetric else 2) == 0, "no pair has such lengths")
        # The lag at which the middles line up, or miss by one where the lengths allow no better.
        self.centre = 0 if self.is_orthogonal else lengths[1] - sum(lengths) // 4 * 2
        self.places = [
            [f * MOST_TAPS + (min(k, n - 1 - k) if self.is_symmetric else k) for k in range(n)]
            for f, n in enumerate(self.lengths)
        ]

    def equations(self, a: Arithmetic, filters: list[list[Polynomial]]) -> list[Polynomial]:
        """The sums, the moments, and orthogonality to shifts.

        With a moment, the first two make the correlations at all shifts add up to 1. So where the
        others are 0 the one at no shift is 1, and it is left out, as it would be a dependent row.
        """
        h, d, bands, has_moment = filters[0], filters[-1], self.bands, any(self.moments)
        root = a.function("sqrt", a.number(bands))
        found = [a.add([*taps, -root]) for taps in filters if has_moment]
        if not has_moment and not self.is_orthogonal:
            found.append(a.add([*h, -a.add(d)]))
        for taps, moments in zip(filters, self.moments, strict=True):
            for power in range(moments):
                weights = [a.number((2 * k + 1 - len(taps)) ** power) for k in range(len(taps))]
                pairs = list(zip(weights, taps, strict=True))
                first, *others = (a.dot(pairs[phase::bands]) for phase in range(bands))
                found += [a.add([other, -first]) for other in others]
        is_mirrored = self.is_orthogonal or self.is_symmetric
        for lag in range(self.centre if is_mirrored else 1 - len(h), len(d)):
            if (lag - self.centre) % bands == 0 and not (lag == self.centre and has_moment):
                found.append(a.add([correlation(a, h, d, lag), a.number(-(lag == self.centre))]))
        return found

    def __str__(self) -> str:
        taps, moments = (" and ".join(map(str, each)) for each in (self.lengths, self.moments))
        moments = f"at least {moments} vanishing moment{'s' * (moments != '1')}"
        moments = moments if any(self.moments) else "any number of vanishing moments"
        if self.is_orthogonal:
            total = f"sqrt({self.bands})" if any(self.moments) else "0 or more"
            return (
                f"orthogonal bank of {self.bands} bands whose low-pass filter h has {taps} taps, "
                f"sums to {total}, and gives {moments}"
            )
        total = "sqrt(2)" if any(self.moments) else "the same number, 0 or more"
        # Symmetry leaves one delay. Without it, other delays are other families.
        delay = f"have a sum of h[n]*d[n{self.centre:+}] over n of 1, " * (not self.is_symmetric)
        return (
            f"{'symmetric ' * self.is_symmetric}biorthogonal bank whose low-pass filters h and d "
            f"have {taps} taps, sum to {total}, {delay.replace('+0', '')}and give {moments}"
        )


def correlation(a: Arithmetic, h: Sequence[Any], d: Sequence[Any], lag: int) -> Polynomial:
    return a.dot((tap, d[k + lag]) for k, tap in enumerate(h) if 0 <= k + lag < len(d))


class Peak(NamedTuple):
    """|H|² <= level wherever cos ω <= top. The lags are the filter's autocorrelation."""

    lags: list[Polynomial]
    top: tuple[Fraction, Fraction]
    level: Polynomial


class Problem:
    """The equations, and by name the inequalities, with these polynomials for the variables."""

    def __init__(self, record: Any, a: Arithmetic, variable: Callable[[int], Polynomial]) -> None:
        self.sense = "maximise" if type(record) is dict and "maximise" in record else "minimise"
        self.record = fields(record, f"family {self.sense} subject_to", "definitions")
        self.a, self.family = a, Family(record["family"])
        self.filters = [list(map(variable, places)) for places in self.family.places]
        self.names = {"pi": a.enclosing(+a.intervals.pi)}
        for letter, taps in zip("hd", self.filters, strict=False):
            self.names |= {f"{letter}{k}": tap for k, tap in enumerate(taps)}
        for number, text in enumerate(listed(record.get("definitions", [])), 1):
            self.names[f"u{number}"] = self.read(text)
        self.equations = self.family.equations(a, self.filters)
        self.inequalities: dict[str, Polynomial | Peak] = {"sum": a.add(self.filters[0])}
        for number, text in enumerate(listed(record["subject_to"]), 1):
            parts = re.split(" (<=|>=|=) ", text) if type(text) is str else []
            require(len(parts) == 3, "a constraint needs one of =, <= and >=, between blanks")
            left, relation, right = parts
            if relation == "=":
                self.equations.append(a.add([self.read(left), -self.read(right)]))
            else:
                self.inequalities[f"constraint {number}"] = self.limit(left, relation, right)
        self.energy = a.dot((tap, tap) for taps in self.filters for tap in taps)

    def read(self, text: Any) -> Polynomial:
        return Parser(text, self.a, self.name).result

    def name(self, name: str) -> Polynomial:
        h = self.filters[0]
        if name not in self.names and (match := re.fullmatch("r([0-9]{1,3})", name)):
            self.names[name] = correlation(self.a, h, h, int(match[1]))
        if name not in self.names and (match := re.fullmatch("B([248])_[1-8]_[1-8]", name)):
            require(self.family.is_orthogonal and self.family.bands == 2, "B needs two bands")
            self.names |= self.block_matrix(int(match[1]))
        require(name in self.names, f"a formula holds the unknown word {name[:40]!a}")
        return self.names[name]

    def block_matrix(self, size: int) -> dict[str, Polynomial]:
        """Column j is what a full tree makes of an impulse at j, with period `size`."""
        a, h, entries = self.a, self.filters[0], dict[str, Polynomial]()
        g = [-tap if k % 2 else tap for k, tap in enumerate(reversed(h))]
        for column in range(size):
            bands = [[a.number(int(n == column)) for n in range(size)]]
            while (period := len(bands[0])) > 1:
                bands = [
                    [
                        a.keep(a.dot((tap, x[(n - k) % period]) for k, tap in enumerate(taps)))
                        for n in range(0, period, 2)
                    ]
                    for x in bands
                    for taps in (h, g)
                ]
            entries |= {f"B{size}_{row}_{column + 1}": x for row, (x,) in enumerate(bands, 1)}
        return entries

    def limit(self, left: Any, relation: str, right: str) -> Polynomial | Peak:
        """What must not be negative for the relation to hold."""
        a, level = self.a, self.read(right)
        match = re.fullmatch(r"peak\(([hd]), (.*)\)", left) if type(left) is str else None
        if match is None:
            excess = a.add([self.read(left), -level])
            return excess if relation == ">=" else -excess
        require(relation == "<=" and level.degree == 0, "a peak can only be held below a constant")
        require(f"{match[1]}0" in self.names, "this family has no filter d")
        taps, edge = self.filters["hd".index(match[1])], self.read(match[2])
        is_in_range = a.span(edge)[0] >= 0 and a.span(edge)[1] <= a.span(self.names["pi"])[0]
        require(is_in_range, "a stop band's edge is not from 0 to pi")
        lags = [a.keep(correlation(a, taps, taps, lag)) for lag in range(len(taps))]
        return Peak(lags, a.span(a.function("cos", edge)), level)

    def as_good_as(self, level: Any) -> Polynomial | Peak:
        relation = "<=" if self.sense == "minimise" else ">="
        decimal(level)
        return self.limit(self.record[self.sense], relation, level)


# No bank is as good as the bound


def combination(problem: Problem, identity: Any, inequalities: dict[str, Any]) -> Polynomial:
    """Σ q·g + Σ s·p, which is not negative wherever the equations and these inequalities hold."""
    a, multipliers = problem.a, listed(fields(identity, "multipliers squares")["multipliers"])
    is_matched = len(multipliers) == len(problem.equations)
    require(is_matched, "the multipliers do not match the equations", UnprovedError)
    parts = [a.dot(zip(map(problem.read, multipliers), problem.equations, strict=True))]
    for entry in listed(identity["squares"]):
        name = fields(entry, "times of", "at")["times"]
        require(type(name) is str, "a sum of squares names no inequality")
        require(name in inequalities, f"there is no inequality {name[:40]!a}", UnprovedError)
        factor = inequalities[name]
        require(isinstance(factor, Peak) == ("at" in entry), '"at" is for peaks', UnprovedError)
        if isinstance(factor, Peak):
            factor = below_peak(a, factor, decimal(entry["at"]))
        squares = a.dot((root, root) for root in map(problem.read, listed(entry["of"])))
        parts = [a.add([*parts, a.times(squares, factor)])]
    return parts[0]


def below_peak(a: Arithmetic, peak: Peak, x: Fraction) -> Polynomial:
    """The level less |H|² = r0 + 2 Σ r_k cos kω, at cos ω = x."""
    require(-1 <= x <= peak.top[0], "a frequency lies outside its stop band", UnprovedError)
    weights = [a.number(2), a.number(2 * x)]
    while len(weights) < len(peak.lags):
        weights.append(a.add([a.times(weights[1], weights[-1]), -weights[-2]]))
    return a.add([peak.level, peak.lags[0], -a.dot(zip(weights, peak.lags, strict=False))])


def check_bound(
    record: Record, a: Arithmetic | None = None, is_rehearsal: bool = False
) -> Fraction:
    """Prove the first claim, and return the summed size of the objective's coefficients.

    In a rehearsal the taps have no terms, so all is read, and nothing is multiplied out or proved.
    """
    a = a or Arithmetic(record["digits"])

    def tap(place: int) -> Polynomial:
        return Polynomial({} if is_rehearsal else {monomial_of(place): 2**a.bits}, 0, 1)

    problem = Problem(record["problem"], a, tap)
    objective = problem.as_good_as(record["bound"])
    inequalities = {"1": a.number(1), "objective": objective, **problem.inequalities}
    # The squares of orthonormal taps add up to 1. Biorthogonal taps need a limit.
    reach, rest = 1, a.number(0)
    require(("energy" in record) != problem.family.is_orthogonal, "only a pair has an energy")
    require("energy" in record or "beyond" not in record, "only a pair has a beyond")
    if "energy" in record:
        limit = whole(record["energy"], 1, 10**12, "energy")
        reach, spare = math.isqrt(limit - 1) + 1, a.add([a.number(limit), -problem.energy])
        if "beyond" in record:
            rest = combination(problem, record["beyond"], inequalities | {"energy": -spare})
            # Where the energy is 1 or more, no monomial of the rest exceeds this power of it.
            rest = a.add([rest, a.power(problem.energy, (rest.degree + 1) // 2)])
        inequalities["energy"] = spare
    highest = a.span(combination(problem, record["identity"], inequalities), reach)[1]
    require(rest.size() < 2**a.bits, "larger taps are not ruled out", UnprovedError)
    require(highest < 0, "the identity does not give this bound", UnprovedError)
    low, high = (0, 4) if isinstance(objective, Peak) else a.span(objective)
    return Fraction(high - low) / 2


# Some bank is as good as the value


def check_bank(record: Record, a: Arithmetic | None = None) -> None:
    """Prove the second claim. Each tap is its decimal plus `radius` times a variable in [-1, 1].

    A tap that is given as zero stays there, so that an equation which it settles drops out.
    """
    a = a or Arithmetic(record["digits"])
    family, radius = Family(record["problem"]["family"]), decimal(record["radius"])
    require(radius * 2**a.bits >= 1 and radius < 1, "the radius is too small for the digits, or 1")
    require(("dual" in record) != family.is_orthogonal, "only a pair has a dual")
    centres: dict[int, Fraction] = {}
    for key, places in zip(("taps", "dual"), family.places, strict=False):
        is_matched = len(listed(record[key])) == len(places)
        require(is_matched, "the family has another number of taps", UnprovedError)
        for place, tap in zip(places, map(decimal, record[key]), strict=True):
            require(centres.setdefault(place, tap) == tap, "a tap breaks symmetry", UnprovedError)

    def tap_near(place: int) -> Polynomial:
        if not centres[place]:
            return a.number(0)
        # The centre is rounded by less than one unit, which comes off the radius.
        reach = int(radius * 2**a.bits) - 1
        return Polynomial({0: int(centres[place] * 2**a.bits), monomial_of(place): reach}, 0, 1)

    problem = Problem(record["problem"], a, tap_near)
    rows = [g for g in problem.equations if g.terms or g.error]
    is_solvable = len(rows) <= len(centres) and has_zero(a, rows, list(map(monomial_of, centres)))
    require(is_solvable, "no bank near the taps is shown to meet the equations", UnprovedError)
    inequalities = problem.inequalities | {"objective": problem.as_good_as(record["value"])}
    if "energy" in record:
        inequalities["energy"] = a.add([a.number(record["energy"]), -problem.energy])
    for name, p in inequalities.items():
        holds = peak_holds(a, p) if isinstance(p, Peak) else a.span(p)[0] >= 0
        require(holds, f"the taps are not shown to meet the limit on the {name}", UnprovedError)


def has_zero(a: Arithmetic, equations: list[Polynomial], variables: list[int]) -> bool:
    """Whether the m equations have a common zero in the unit ball.

    Write each as (A·u)_i + e_i(u), where |e_i| <= t_i on that ball. If AAᵀ - m·diag(t²) is positive
    definite, then u -> -Aᵀ(AAᵀ)⁻¹e(u) maps the ball into itself, and its fixed point is a zero.
    """
    slopes = [[g.terms.get(variable, 0) for variable in variables] for g in equations]
    a.spend(len(slopes) ** 2 * (len(variables) + 10 * len(slopes)))
    matrix = [[sum(map(int.__mul__, row, other)) for other in slopes] for row in slopes]
    for i, g in enumerate(equations):
        matrix[i][i] -= len(equations) * (g.size() - sum(map(abs, slopes[i]))) ** 2
    # It is positive definite if all the pivots of Gauss's elimination are positive.
    lower = [list(map(a.intervals.mpf, row[: i + 1])) for i, row in enumerate(matrix)]
    while lower:
        *others, pivot = last = lower.pop()
        if not pivot.a > 0:
            return False
        shares = [entry / pivot for entry in others]
        lower = [
            [entry - share * last[j] for j, entry in enumerate(row)]
            for row, share in zip(lower, shares, strict=True)
        ]
    return True


def peak_holds(a: Arithmetic, peak: Peak) -> bool:
    """Whether level - |H|² is positive on the whole band, as a polynomial in t = cos²(ω/2).

    On an interval it is at least its least Bernstein coefficient. Where that does not suffice, the
    interval is halved by de Casteljau's rule. All rounding is downwards.
    """
    degree = len(peak.lags) - 1
    a.spend(10 * degree**2)
    doubt = sum(p.size() - abs(p.terms.get(0, 0)) for p in (peak.level, *peak.lags))
    powers = [peak.level.terms.get(0, 0) - 2 * doubt] + [0] * degree
    # These are cos (k - 1)ω and cos kω, in powers of t.
    before, cosine = [-1, 2] + [0] * degree, [1] + [0] * degree
    for k, lag in enumerate(peak.lags):
        weight = lag.terms.get(0, 0) * (2 if k else 1)
        powers = [total - weight * c for total, c in zip(powers, cosine, strict=True)]
        rows = zip([0, *cosine], cosine, before, strict=False)
        before, cosine = cosine, [4 * lower - 2 * same - older for lower, same, older in rows]
    bernstein = [
        sum(c * math.comb(degree - i, j - i) for i, c in enumerate(powers[: j + 1]))
        // math.comb(degree, j)
        for j in range(degree + 1)
    ]
    waiting = [(Fraction(0), Fraction(1), bernstein)]
    while waiting:
        start, width, row = waiting.pop()
        if 2 * start - 1 > peak.top[1] or min(row) > 0:
            continue
        if row[0] <= 0 or width < Fraction(1, 2**200):
            return False
        a.spend(degree**2 // 4 + 100)
        left, right = [], []
        while row:
            left.append(row[0])
            right.append(row[-1])
            row = [(x + y) >> 1 for x, y in pairwise(row)]
        waiting += [(start + width / 2, width / 2, right[::-1]), (start, width / 2, left)]
    return True


# The whole


def load(path: str | Path) -> Record:
    def without_repeats(pairs: list[tuple[str, Any]]) -> Record:
        require(len(dict(pairs)) == len(pairs), "a key occurs twice")
        return dict(pairs)

    try:
        with Path(path).open("rb") as stream:
            content = stream.read(MOST_BYTES + 1)
        require(len(content) <= MOST_BYTES, f"it has over {MOST_BYTES} bytes")
        record = json.loads(content, object_pairs_hook=without_repeats)
    except OSError as error:
        raise MalformedError(f"it cannot be read: {error.strerror}") from None
    except (ValueError, RecursionError):
        raise MalformedError("it is not JSON") from None
    require(type(record) is dict and record.get("format") == FORMAT, f"it is no {FORMAT}")
    return dict(record)


def check(record: Record) -> Fraction:
    """Raise unless both claims hold. The result is that of `check_bound`."""
    is_known = type(record.get("version")) is int and record["version"] == VERSION
    require(is_known, f"its version is not {VERSION}, and needs a later checker")
    keys = "format version problem bound value taps radius digits identity"
    fields(record, keys, "dual energy beyond")
    fields(record["problem"], "family subject_to", "minimise maximise definitions")
    for key in ("bound", "value", "radius"):
        decimal(record[key])
    a = Arithmetic(record["digits"])
    # What is malformed is refused before the long work starts.
    with suppress(UnprovedError):
        check_bound(record, a, is_rehearsal=True)
    check_bank(record, a)
    return check_bound(record, a)


def claim(record: Record) -> list[str]:
    """What a checked certificate proves, as the lines of one sentence."""
    problem = record["problem"]
    sense = "maximise" if "maximise" in problem else "minimise"
    worse, no_worse = ("below", "at least") if sense == "maximise" else ("above", "at most")
    limits = list(problem["subject_to"])
    if "energy" in record and "beyond" not in record:
        limits.append(f"the squares of all taps sum to at most {record['energy']} (an assumption)")
    names = [f"u{n} = {text}" for n, text in enumerate(problem.get("definitions", []), 1)]
    text = " ".join([problem[sense], *limits, *names])
    meanings = {
        r"\br[0-9]": "rK is the sum of h[n]*h[n+K] over n",
        r"\bB[0-9]": "BN_I_J is entry (I, J) of the bank's NxN block wavelet transform",
        r"log": "log is the natural logarithm",
        r"peak\(": "peak(f, e) is the largest squared magnitude of f from frequency e to pi",
    }
    names += [meaning for pattern, meaning in meanings.items() if re.search(pattern, text)]
    return [
        f"Every {Family(problem['family'])},",
        *(f"{'and' if n else 'for which'} {limit}," for n, limit in enumerate(limits)),
        f"has the objective {problem[sense]}",
        f"{worse} {record['bound']},",
        f"and for one such bank, within {record['radius']} of the given taps, it is {no_worse} "
        f"{record['value']}" + "," * bool(names),
        *(f"{'and' if n else 'where'} {name}" for n, name in enumerate(names)),
    ]


def report(record: Record) -> str:
    gap = Context(3, ROUND_UP).subtract(Decimal(record["value"]), Decimal(record["bound"]))
    # A number that was broken across lines would read as two.
    wrapper = textwrap.TextWrapper(100, "", "    ", break_long_words=False, break_on_hyphens=False)
    lines = map(wrapper.fill, claim(record))
    ending = f"The gap between the bound and the value is {gap.copy_abs():.2e}."
    return "The certificate holds.\n\n" + "\n".join(lines) + f".\n\n{ending}"


def main(arguments: Sequence[str]) -> int:
    try:
        require(len(arguments) == 1, "give one file, as in: python check.py certificate.json")
        check(record := load(arguments[0]))
    except MalformedError as error:
        print(f"error: this is no certificate that can be checked: {error}", file=sys.stderr)
        return 2
    except UnprovedError as error:
        print(f"The certificate does NOT hold: {error}.")
        return 1
    print(report(record))
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
