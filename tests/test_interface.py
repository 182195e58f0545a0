"""What was released keeps working, and the layers stay apart.

Run as a script, this adds what is new to the list of what was released.
"""

import inspect
import json
import subprocess
import sys
from importlib import import_module

import pytest

import symbwt
from symbwt import symbolic
from symbwt.cli import COMMANDS
from tests.public_data import ROOT

RELEASED = ROOT / "tests" / "released_interface.json"
GOLDEN = ROOT / "tests" / "export" / "golden"
# Released examples import these from where they then stood, and tracebacks name the last two.
IMPORTED_BY_THE_MANUAL = (
    "symbwt.emit.python.print_module",
    "symbwt.symbolic.derivation.Check",
    "symbwt.symbolic.trig.vanishes",
    "symbwt.errors.SymbwtError",
    "symbwt.errors.SymbwtWarning",
)


def arguments(function):
    """Each parameter, with its position unless it is keyword-only, and its default."""
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        place = "keyword" if parameter.kind is parameter.KEYWORD_ONLY else position
        default = "" if parameter.default is parameter.empty else f"={parameter.default!r}"
        yield f"{place}: {parameter.name}{default if len(default) < 40 else '=...'}"


def describe(name, item):
    """A function's arguments. A class's members, and its own and its methods' arguments."""
    if not inspect.isclass(item):
        return {name: list(arguments(item))}
    own = [base for base in item.__mro__ if base.__module__.startswith("symbwt")]
    names = {key for base in own for key in (*vars(base), *inspect.get_annotations(base))}
    found = {name: sorted(key for key in names if not key.startswith("_"))}
    if not issubclass(item, Exception):
        found[f"{name}()"] = [one for one in arguments(item) if ": _" not in one]
    for key in found[name]:
        if inspect.isfunction(method := getattr(item, key, None)) or inspect.ismethod(method):
            found[f"{name}.{key}"] = list(arguments(method))
    return found


def results():
    """What users reach through a result, and cannot import by name."""
    solution = symbolic.Problem(symbolic.tap_symbols(4), moments=2).solve()
    scheme = symbwt.lifting_scheme("5/3")
    return {
        "Solution": solution,
        "Solution.best": solution.best,
        "Design.held_out": symbwt.load(GOLDEN / "design-v1.json").held_out,
        "Basis.held_out": symbwt.load(GOLDEN / "basis-v1.json").held_out,
        "StationaryPoint.precise": symbwt.stationary_points("dct", size=4, digits=20).best.precise,
        "LiftingScheme.steps[0]": scheme.steps[0],
        "LiftingScheme.outputs[0]": scheme.outputs[0],
        "LiftingScheme.exact()": scheme.exact(),
        "Derivation.kernels[name]": symbolic.inversion_derivation(4).kernels["nearest_alpha"],
    }


def offered():
    interface = {}
    public = [f"{one.__name__}.{name}" for one in (symbwt, symbolic) for name in one.__all__]
    for path in (*public, *IMPORTED_BY_THE_MANUAL):
        module, name = path.rsplit(".", 1)
        interface |= describe(path, getattr(import_module(module), name))
    for name, result in results().items():
        interface |= describe(name, type(result))
        del interface[f"{name}()"]
    for name in COMMANDS:
        options = import_module(f"symbwt.cli.{name}").command.params
        flags = [flag for option in options for flag in (*option.opts, *option.secondary_opts)]
        interface[f"symbwt {name}"] = [flag for flag in flags if flag.startswith("-")]
    return interface


def test_nothing_that_was_released_is_gone():
    now = offered()
    for name, parts in json.loads(RELEASED.read_text()).items():
        assert name in now
        assert set(parts) <= set(now[name]), name


def test_the_reference_page_names_everything_public():
    page = (ROOT / "docs" / "reference.md").read_text("utf-8")
    assert [name for name in symbwt.__all__ if f"`{name}" not in page] == []


@pytest.mark.parametrize(
    "call",
    [
        "symbwt.design(image); symbwt.design(image, method='invert')",
        "symbwt.decode(symbwt.encode(image, step=8))",
    ],
)
def test_designing_and_coding_stay_light(call):
    if "encode" in call:
        pytest.importorskip("constriction")
    script = (
        f"import sys, pywt, symbwt; image = pywt.data.camera()[::2, ::2]; {call}; "
        "print(*sys.modules)"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], check=True, capture_output=True, text=True
    )
    assert "symbwt.generated.stage" in done.stdout.split()
    assert not {"sympy", "matplotlib", "symbwt.compare"} & set(done.stdout.split())


if __name__ == "__main__":
    released = json.loads(RELEASED.read_text()) if RELEASED.exists() else {}
    for name, parts in offered().items():
        released[name] = list(dict.fromkeys([*released.get(name, []), *parts]))
    lines = (f"  {json.dumps(name)}: {json.dumps(parts)}" for name, parts in released.items())
    RELEASED.write_text("{\n" + ",\n".join(lines) + "\n}\n")
