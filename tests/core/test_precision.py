"""FLINT and mpmath keep one precision for all threads, so whoever sets it must hold the lock."""

import re
import threading
from pathlib import Path

import pytest
from mpmath import mp

import symbwt
from symbwt import symbolic
from symbwt.core.precision import PRECISION

CALLS = {
    "refining": lambda: symbwt.stationary_points("dct", size=4, digits=60),
    "four taps": lambda: symbwt.design(symbwt.AR1(0.9), 4),
    "Daubechies": lambda: symbolic.daubechies_filters(3, digits=40),
}


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_a_call_waits_while_another_thread_works_at_its_own_precision(call):
    call()
    thread = threading.Thread(target=call)
    with PRECISION, mp.workdps(7):
        thread.start()
        thread.join(0.4)
        assert thread.is_alive()
    thread.join()
    assert mp.dps == 15


def test_no_module_sets_a_precision_without_the_lock():
    setting = re.compile(r"\.(work|extra)(dps|prec)\(|\b(mp|iv|ctx)\.(dps|prec) [-+]?= ")
    root = Path(symbwt.__file__).parent
    # A problem takes the lock where a call comes in, as does the caller of the checker.
    files = [path for path in root.rglob("*.py") if not {"problem", "certify"} & {*path.parts[-3:]}]
    lines = [line for path in files for line in path.read_text("utf-8").splitlines()]
    assert [line for line in lines if setting.search(line) and "PRECISION" not in line] == []
