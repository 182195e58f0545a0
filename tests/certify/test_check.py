"""The checker as a whole: what it accepts, what it rejects, and what it refuses to read."""

import ast
import json
import subprocess
import sys
from decimal import Decimal, localcontext
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import symbwt
from symbwt import SymbwtError
from symbwt.certify import check
from tests.certify.certificates import GOLDEN, altered, golden, status

NAMES = ["limit", "peak", "peak-limit", "three-bands", "pair", "inversion"]


def plus(amount):
    def added(text):
        with localcontext(prec=300):
            return str(Decimal(text) + Decimal(amount))

    return added


@pytest.mark.parametrize("name", NAMES)
def test_a_golden_certificate_holds(name):
    proof, record = symbwt.verify(GOLDEN / f"v1-{name}.json"), golden(name)
    assert (proof.proved, proof.checkable, proof.method) == (True, True, "certificate")
    assert proof.bound == pytest.approx(float(record["bound"]), abs=1e-15)
    assert abs(float(record["value"]) - proof.bound) <= proof.gap + 2e-16 < 1e-8
    problem = record["problem"]
    parts = [
        problem.get("minimise") or problem["maximise"],
        *problem["subject_to"],
        record["bound"],
    ]
    assert all(part in proof.statement for part in parts)


def test_the_golden_inversion_is_the_thesis_s():
    # The DCT of size 4 is nearest to the bank at α = 3π/8, where the error is 8 - 8 cos 0 = 0.
    record = golden("inversion")
    assert float(record["bound"]) < 0 <= float(record["value"]) < 1e-9
    assert np.array(record["taps"], float) == pytest.approx(symbwt.lattice_filter([5 * np.pi / 16]))


@pytest.mark.parametrize("name", NAMES)
def test_a_bound_or_a_value_that_is_too_good_is_rejected(name):
    record = golden(name)
    sign = 1 if "minimise" in record["problem"] else -1
    assert status(altered(record, "bound", record["value"])) == 1
    assert status(altered(record, "value", record["bound"])) == 1
    assert status(altered(record, "value", plus(sign))) == 0
    assert status(altered(record, "bound", plus(-sign * 1e-4))) == 0


@pytest.mark.parametrize("name", NAMES)
def test_each_tap_multiplier_and_sum_of_squares_counts(name):
    record = golden(name)
    for key in set(record) & {"taps", "dual"}:
        for k in range(len(record[key])):
            assert status(altered(record, f"{key}.{k}", plus("1e-30"))) == 1
    for k, text in enumerate(record["identity"]["multipliers"]):
        wrong = altered(record, f"identity.multipliers.{k}", f"{text} + 0.001")
        # Symmetry makes some equations 0 = 0.
        assert status(wrong) == (0 if name == "pair" and k == 3 else 1)
    for k in range(len(record["identity"]["squares"])):
        assert status(altered(record, f"identity.squares.{k}.of", lambda of: [*of, "h0"])) == 1


def swapped(problem):
    return {{"maximise": "minimise"}.get(key, key): value for key, value in problem.items()}


@pytest.mark.parametrize(
    ("name", "path", "change"),
    [
        ("limit", "problem", swapped),
        ("limit", "problem.maximise", lambda text: f"{text} + 1e-9"),
        ("limit", "problem.maximise", lambda text: f"{text} - 1e-9"),
        ("limit", "problem.maximise", lambda text: text.replace("sqrt(3)", "1.7320")),
        ("limit", "problem.subject_to.0", lambda text: text.replace("= 0", "= 1e-40")),
        ("limit", "problem.subject_to.0", ...),
        ("limit", "problem.subject_to.1", ...),
        ("limit", "problem.subject_to.1", lambda text: text.replace("<=", ">=")),
        ("limit", "problem.subject_to.1", lambda text: f"{text} + 1e-6"),
        ("limit", "problem.subject_to.1", lambda text: f"{text} - 1e-30"),
        ("limit", "problem.subject_to", lambda limits: [*limits, "h5 >= 0.9"]),
        ("limit", "problem.family.moments", 0),
        ("limit", "problem.family.moments", 2),
        ("limit", "problem.family.taps", 8),
        ("limit", "problem.family.bands", 3),
        ("limit", "taps.5", ...),
        ("limit", "taps", lambda taps: taps[::-1]),
        ("limit", "radius", "1e-3"),
        ("limit", "identity.squares.0.times", "1"),
        ("limit", "identity.squares.1.times", "constraint 1"),
        ("limit", "identity.squares.1.times", "energy"),
        ("limit", "identity.squares.0", lambda entry: entry | {"at": "-1"}),
        ("limit", "identity", {"multipliers": ["0"] * 5, "squares": []}),
        ("peak", "problem.minimise", "peak(h, 0.71*pi)"),
        ("peak", "problem.minimise", "peak(h, 0.69*pi)"),
        ("peak", "taps", lambda taps: [str(Decimal(tap).copy_negate()) for tap in taps]),
        ("peak", "identity.squares.0.at", "-1.01"),
        ("peak", "identity.squares.0.at", ...),
        ("peak-limit", "problem.subject_to.0", "peak(h, 7*pi/10) <= 0.0499999999"),
        ("peak-limit", "problem.subject_to.0", "peak(h, 7*pi/10) <= 0.0500001"),
        ("three-bands", "problem.family.bands", 2),
        ("pair", "problem.family.symmetric", False),
        ("pair", "problem.family.moments", [2, 0]),
        ("pair", "energy", 1),
        ("pair", "energy", 10**12),
        ("pair", "beyond.squares", []),
        ("pair", "beyond.multipliers.0", lambda text: f"{text} + h0**3"),
        ("inversion", "problem.minimise", lambda text: text.replace("B4_2_1", "B4_2_2")),
    ],
)
def test_a_claim_that_was_made_false_is_rejected(name, path, change):
    assert status(altered(golden(name), path, change)) == 1


def test_a_pair_without_its_second_identity_states_the_assumption():
    record = altered(golden("pair"), "beyond", ...)
    assert status(record) == 0
    assert f"at most {record['energy']} (an assumption)" in check.report(record)
    assert "assumption" not in check.report(golden("pair"))
    # The bank itself must keep to the assumption.
    with pytest.raises(check.UnprovedError, match="energy"):
        check.check_bank(record | {"energy": 1})


@pytest.mark.parametrize(
    ("name", "path", "change"),
    [
        *(("limit", key, ...) for key in golden("limit") if key != "format"),
        *(("limit", "version", version) for version in (2, 0, True, "1")),
        ("limit", "gap", "0"),
        ("limit", "energy", 4),
        ("limit", "dual", []),
        ("limit", "beyond", {}),
        ("limit", "problem.minimise", "h0"),
        ("limit", "problem.family.kind", "tight"),
        *(("limit", "problem.family.taps", taps) for taps in (129, 1, 6.0)),
        ("limit", "problem.family.bands", 1),
        ("limit", "problem.family.moments", 7),
        ("limit", "problem.family", {"kind": "orthogonal", "taps": 99, "bands": 9, "moments": 33}),
        *(("limit", "digits", digits) for digits in (9, 2001)),
        *(("limit", "radius", radius) for radius in ("0", "1", "1e-1999")),
        *(("limit", "bound", bound) for bound in (0.9, "h0", "1e2001", "9" * 2001, "nan", "٩")),
        ("limit", "problem.subject_to.1", "h0 < 1"),
        ("limit", "problem.subject_to.1", "0 <= h0 <= 1"),
        ("limit", "problem.subject_to.1", "peak(h, 2) >= 1"),
        ("limit", "problem.subject_to.1", "peak(h, 2) <= h0"),
        ("limit", "problem.subject_to.1", "peak(d, 2) <= 1"),
        ("limit", "problem.subject_to.1", "peak(h, 3.2) <= 1"),
        ("limit", "problem.subject_to.1", "peak(h, -0.1) <= 1"),
        ("limit", "identity.squares.0.times", ["1"]),
        ("pair", "energy", ...),
        ("pair", "dual", ...),
        ("pair", "problem.family.taps", [5, 5]),
        ("pair", "problem.family.symmetric", 1),
        ("pair", "problem.minimise", "B2_1_1"),
        ("three-bands", "problem.minimise", "B2_1_1"),
    ],
)
def test_what_breaks_the_format_is_refused(name, path, change):
    assert status(altered(golden(name), path, change)) == 2


@pytest.mark.parametrize(
    "formula",
    [
        "__import__('os').mkdir('made')",
        *("h0 +", "(h0", "h0)", "h0 h1", "sin h0", "", "h6", "u1", "h0**h1", "h0**-1", "h0\n+ h1"),
        *("1/h0", "sin(h0)", "1/0", "1/(pi - pi)", "sqrt(-1)", "log(0)", "tan(pi/2)", "sin(1e9)"),
        *("h0**33", "(h0**16)**16", "(9**999)**999", "exp(exp(9))", "exp(3999)**9"),
        "(" * 51 + "h0" + ")" * 51,
        "(h0 + h1 + h2 + h3 + h4 + h5)**10 * (h0 + h1 + h2 + h3 + h4 + h5)**10",
    ],
)
def test_a_formula_is_data_and_has_limits(formula, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert status(altered(golden("limit"), "problem.maximise", formula)) == 2
    assert not list(tmp_path.iterdir())


def test_the_work_is_limited(monkeypatch):
    monkeypatch.setattr(check, "MOST_WORK", 10**4)
    assert status(golden("limit")) == 2


def wide(formula, *definitions):
    """A certificate of 128 taps, in which u1 has 8,256 terms."""
    square = "(" + "+".join(f"h{k}" for k in range(128)) + ")**2"
    family = {"kind": "orthogonal", "taps": 128, "bands": 2, "moments": 0}
    problem = {"family": family, "minimise": formula, "subject_to": []}
    return golden("limit") | {"problem": problem | {"definitions": [square, *definitions]}}


def test_a_product_with_zero_is_work_too(monkeypatch):
    monkeypatch.setattr(check, "MOST_WORK", 300_000)
    with pytest.raises(check.UnprovedError):
        check.check_bound(wide("0*u1"))
    with pytest.raises(check.MalformedError, match="operations"):
        check.check_bound(wide("+".join(["0*u1"] * 40)))


@pytest.mark.parametrize(
    "parts", [["h0", "u1", "u1"], ["u1*(u1*(u1*0))"], ["B4_1_1"], ["u1*9**999"], ["u1 + 9**999"]]
)
def test_the_memory_is_limited(parts, monkeypatch):
    monkeypatch.setattr(check, "MOST_MEMORY", 9_000_000)
    with pytest.raises(check.MalformedError, match="bytes"):
        check.check_bound(wide(*parts))


def test_monomials_do_not_share_hashes():
    assert len({hash(check.monomial_of(k) + check.monomial_of(0)) for k in range(256)}) == 256


@pytest.mark.parametrize(
    ("path", "change"),
    [
        ("identity.squares.-1.of", lambda of: [*of, "h0**17"]),
        ("identity.squares.-1.of", lambda of: [*of, "9" * 2001]),
        ("identity.squares.-1.of", lambda of: [*of, "h0 +"]),
        ("taps.-1", "9" * 2001),
    ],
)
def test_a_limit_is_met_before_anything_is_multiplied_out(path, change, monkeypatch):
    def times(self, a, b, times=check.Arithmetic.times):
        assert not any([*a.terms, *b.terms])
        return times(self, a, b)

    monkeypatch.setattr(check.Arithmetic, "times", times)
    assert status(altered(golden("limit"), path, change)) == 2


def test_the_report_says_what_was_proved():
    long = "0." + "3" * 200
    record = golden("limit") | {"bound": "1.0001", "value": "0"}
    record["problem"] |= {"maximise": f"log({long})*u1", "definitions": ["r1"]}
    lines = check.report(record).splitlines()
    assert lines[2:4] == [
        "Every orthogonal bank of 2 bands whose low-pass filter h has 6 taps, sums to sqrt(2), and "
        "gives at",
        "    least 1 vanishing moment,",
    ]
    assert lines[4:] == [
        "for which h2 - h3**2 - 1/4 = 0,",
        "and h0 <= sin(1)/8,",
        "has the objective",
        f"    log({long})*u1",
        "below 1.0001,",
        "and for one such bank, within 1e-51 of the given taps, it is at least 0,",
        "where u1 = r1",
        "and rK is the sum of h[n]*h[n+K] over n",
        "and log is the natural logarithm.",
        "",
        "The gap between the bound and the value is 1.01e+0.",
    ]


_WORDS = ["h0", "h5", "r1", "pi", "2", "0.5", "1e-9", "0", "99", "B2_1_2", "sin", "sqrt", "log"]
_SIGNS = [*"+-*/() ,.e", "**", " <= ", " = ", "peak(h, ", "exp(", "tan(", "\x00", "²"]
FORMULAS = st.lists(st.sampled_from(_WORDS + _SIGNS), max_size=12).map("".join)
JSON = st.recursive(
    st.none() | st.booleans() | st.integers(-3, 200) | st.floats() | st.text(max_size=4) | FORMULAS,
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner, max_size=2)
    ),
    max_leaves=4,
)


def paths(node, above=""):
    items = (
        node.items()
        if isinstance(node, dict)
        else enumerate(node[:2])
        if isinstance(node, list)
        else ()
    )
    for key, inner in items:
        yield f"{above}{key}"
        yield from paths(inner, f"{above}{key}.")


@settings(max_examples=200)
@given(st.data())
def test_no_damage_gets_past_the_checker_s_own_verdicts(data):
    record = golden(data.draw(st.sampled_from(["peak-limit", "pair"])))
    wrong = altered(record, data.draw(st.sampled_from(list(paths(record)))), data.draw(JSON))
    if status(wrong) == 0:
        assert check.report(wrong).isascii()


@settings(max_examples=600)
@given(FORMULAS)
def test_the_parser_agrees_with_python_or_refuses(formula):
    a, numbers = check.Arithmetic(30), {"h0": 0.25, "h5": -0.5, "r1": 2, "pi": 3, "B2_1_2": 1}

    def name(word):
        check.require(word in numbers, "unknown")
        return a.number(check.Fraction(numbers[word]))

    try:
        low, high = a.span(check.Parser(formula, a, name).result)
    except check.MalformedError:
        return
    # Python has no leading zeros, and its doubles overflow.
    if high < 1e100 and not check.re.search(r"(?<![\d.])0\d|e\d", formula):
        value = eval(formula, {name: getattr(np, name) for name in check.FUNCTIONS} | numbers)
        assert value == pytest.approx(float(low), rel=1e-7, abs=1e-9)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"\xff\xfe\x00", "not JSON"),
        (b"[" * 10**5, "not JSON"),
        (b'{"format": "symbwt-design"}', "no symbwt-certificate"),
        (b"[]", "no symbwt-certificate"),
        (b'{"format": "symbwt-certificate", "bound": "1", "bound": "2"}', "twice"),
        (b" " * (check.MOST_BYTES + 1), "bytes"),
    ],
    ids=range(6),
)
def test_a_file_that_is_none(content, cause, saved, cli):
    path = saved(content, "certificate.json")
    with pytest.raises(SymbwtError, match=cause):
        symbwt.verify(path.parent)
    assert cli("verify", path).status == check.main([str(path)]) == 2


def test_a_wide_gap_holds_but_proves_no_optimum(saved, cli):
    path = saved(json.dumps(altered(golden("limit"), "bound", plus(1e-6))), "wide.json")
    proof, outcome = symbwt.verify(path), cli("verify", path)
    assert (proof.proved, proof.checkable, outcome.status) == (False, True, 0)
    assert proof.gap == pytest.approx(1e-6, rel=1e-3)
    assert "too wide" in outcome.out


def test_the_command_and_the_script_say_the_same(saved, cli):
    wrong = saved(json.dumps(altered(golden("limit"), "bound", "0")), "wrong.json")
    proof = symbwt.verify(wrong)
    assert (proof.proved, proof.bound, proof.checkable) == (False, None, False)
    assert cli("verify", GOLDEN / "v1-pair.json", "--json").json["holds"]
    for path, expected in [(GOLDEN / "v1-limit.json", 0), (wrong, 1), (wrong.with_name("none"), 2)]:
        script = subprocess.run(
            [sys.executable, "-I", check.__file__, path], capture_output=True, text=True
        )
        outcome = cli("verify", path)
        assert (script.returncode, outcome.status, script.stdout) == (
            expected,
            expected,
            outcome.out.partition("That is narrow enough")[0],
        )


def test_the_checker_needs_only_mpmath_and_evaluates_nothing():
    nodes = list(ast.walk(ast.parse(Path(check.__file__).read_text("utf-8"))))
    modules = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    modules |= {name.name for node in nodes if isinstance(node, ast.Import) for name in node.names}
    assert {module.split(".")[0] for module in modules} - sys.stdlib_module_names == {"mpmath"}
    names = {node.id for node in nodes if isinstance(node, ast.Name)}
    assert not names & {"eval", "exec", "compile", "float", "__import__"}
