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
from tests.data import ROOT

RELEASED = ROOT / "tests" / "released_interface.json"


def arguments(function):
    """Each parameter, with its position unless it is keyword-only, and its default."""
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        place = "keyword" if parameter.kind is parameter.KEYWORD_ONLY else position
        default = "" if parameter.default is parameter.empty else f"={parameter.default!r}"
        yield f"{place}: {parameter.name}{default}"


def members(cls):
    names = {*vars(cls), *getattr(cls, "__dataclass_fields__", ())}
    return sorted(name for name in names if not name.startswith("_"))


def offered():
    interface = {}
    for module in (symbwt, symbolic):
        for name in module.__all__:
            item = getattr(module, name)
            describe = members if inspect.isclass(item) else arguments
            interface[f"{module.__name__}.{name}"] = list(describe(item))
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
    script = (
        f"import sys, pywt, symbwt; image = pywt.data.camera()[::2, ::2]; {call}; "
        "print(*sys.modules)"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], check=True, capture_output=True, text=True
    )
    assert "symbwt.generated.stage" in done.stdout.split()
    assert not {"sympy", "matplotlib", "symbwt.baselines"} & set(done.stdout.split())


if __name__ == "__main__":
    released = json.loads(RELEASED.read_text()) if RELEASED.exists() else {}
    for name, parts in offered().items():
        released[name] = list(dict.fromkeys([*released.get(name, []), *parts]))
    lines = (f"  {json.dumps(name)}: {json.dumps(parts)}" for name, parts in released.items())
    RELEASED.write_text("{\n" + ",\n".join(lines) + "\n}\n")
