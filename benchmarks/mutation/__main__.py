"""Break the proof code, one fault at a time, and list the faults that no test notices.

    python -m benchmarks.mutation                      every proof file, and the known faults
    python -m benchmarks.mutation FILE [--tests PATH]  one file, which need not be listed

It works on a temporary copy, and needs `fork`. Only the guarding tests that reach the faulty line
are run, up to the first failure. The exit status is 1 if a survivor has no explanation.
"""

import argparse
import compileall
import importlib.util
import os
import pickle
import re
import resource
import shutil
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import pytest

from benchmarks.mutation.harmless import HARMLESS, HARMLESS_ANYWHERE
from benchmarks.mutation.mutants import Mutant, mutants
from benchmarks.mutation.proof_code import FAULTS, GUARDS
from tests.public_data import ROOT

# Loaded and compiled once, so that a trial costs little more than its tests.
_WARM = "flint hypothesis mpmath networkx pywt rich.table scipy.linalg scipy.optimize sympy"
_MOST_BYTES = 4 << 30


class Reach:
    """A pytest plugin that notes each test's seconds, and the lines of one file that it runs."""

    def __init__(self, path):
        self.path, self.lines, self.seconds = path, {}, {}

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_protocol(self, item):
        def note(frame, *_):
            lines.add(frame.f_lineno)
            return note

        lines, start = self.lines.setdefault(item.nodeid, set()), time.process_time()
        if self.path:
            sys.settrace(lambda frame, *_: note if frame.f_code.co_filename == self.path else None)
        try:
            return (yield)
        finally:
            sys.settrace(None)
            self.seconds[item.nodeid] = time.process_time() - start


class Selection:
    """A pytest plugin that runs given tests in their order, and notes the one that fails."""

    def __init__(self, names):
        self.names, self.failed = names, "on loading"

    def pytest_collection_modifyitems(self, items):
        by_name = {item.nodeid: item for item in items}
        items[:] = [by_name[name] for name in self.names if name in by_name]

    def pytest_runtest_logreport(self, report):
        if report.failed:
            self.failed = report.nodeid


def forked_pytest(tests, plugin, seconds):
    """Whether the tests pass, and the plugin as they left it. Running out of time is a failure."""
    reader, writer = os.pipe()
    if not (child := os.fork()):
        try:
            for descriptor in (1, 2):
                os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)
            resource.setrlimit(resource.RLIMIT_CPU, (int(seconds),) * 2)
            resource.setrlimit(resource.RLIMIT_AS, (_MOST_BYTES,) * 2)
            for name in [name for name in sys.modules if name.split(".")[0] in ("symbwt", "tests")]:
                del sys.modules[name]
            options = [
                "-x",
                "--tb=no",
                "--assert=plain",
                "-p",
                "no:cacheprovider",
                "-o",
                "addopts=",
            ]
            status = pytest.main([*options, *tests], [plugin])
            with os.fdopen(writer, "wb") as stream:
                pickle.dump((status == 0, plugin), stream)
        finally:
            os._exit(0)
    os.close(writer)
    with os.fdopen(reader, "rb") as stream:
        answer = stream.read()
    os.waitpid(child, 0)
    return pickle.loads(answer) if answer else (False, plugin)


def survivors(path, trials, tests):
    """The mutants of one file that pass its tests."""
    is_traced = any(mutant.line for mutant in trials)
    passes, reach = forked_pytest(tests, Reach(is_traced and str(path.resolve())), 600)
    if not passes:
        sys.exit(f"{path}: its tests fail with no fault in it: {' '.join(tests)}")
    original, kills, last = path.read_text("utf-8"), Counter(), None
    reached = set().union(*reach.lines.values())
    for mutant in trials:
        # A line that no test reaches may still run as the module loads.
        line = mutant.line if mutant.line in reached else None
        names = [name for name, lines in reach.lines.items() if line is None or line in lines]
        names.sort(key=lambda n: reach.seconds[n] / (1 + kills[n] + 5 * (n == last)))
        rewrite(path, mutant.source)
        files = sorted({name.partition("::")[0] for name in names})
        allowed = 5 + 2 * sum(reach.seconds[name] for name in names)
        passes, selection = forked_pytest(files, Selection(names), allowed)
        kills[last := selection.failed] += 1
        if passes:
            yield mutant
    rewrite(path, original)


def rewrite(path, source):
    path.write_text(source, "utf-8")
    # Python would trust its cache if the size and the second were the same.
    Path(importlib.util.cache_from_source(path)).unlink(missing_ok=True)


def matches(mutant, pattern):
    return re.fullmatch(".*".join(map(re.escape, pattern.split("…"))), mutant.name)


def known_faults(name, source):
    for right, wrong in FAULTS.get(name, ()):
        if source.count(right) != 1:
            sys.exit(f"{name}: {right!r} is not there just once; restate this fault")
        yield Mutant(f"known fault: {wrong}", None, source.replace(right, wrong))


def run(name, options):
    """Print the outcome for one file, and return the number of unexplained survivors."""
    path, guard = Path(name), GUARDS.get(name)
    source, start = path.read_text("utf-8"), sum(os.times()[:4])
    known = list(known_faults(name, source))
    is_generated = not options.known and (not guard or guard.scopes is not None)
    scopes_listed = guard.scopes.split() if guard and is_generated else []
    trials = known + list(mutants(source, scopes_listed) if is_generated else ())
    patterns = [pattern for group in HARMLESS.get(name, {}).values() for pattern in group]
    gone = [p for p in patterns if is_generated and not any(matches(m, p) for m in trials)]
    scopes = {mutant.name.partition(":")[0] for mutant in trials}
    gone += [scope for scope in scopes_listed if scope not in scopes]
    patterns += [pattern for group in HARMLESS_ANYWHERE.values() for pattern in group]
    harmless = {m.name for m in trials[len(known) :] if any(matches(m, p) for p in patterns)}
    trials = [mutant for mutant in trials if options.match in mutant.name]
    skipped = [] if options.all else [mutant for mutant in trials if mutant.name in harmless]
    trials = [mutant for mutant in trials if mutant not in skipped]
    left = list(survivors(path, trials, options.tests or guard.tests)) if trials else []
    unexplained = [mutant for mutant in left if mutant.name not in harmless]
    print(
        f"{name}: {len(trials) - len(left)} caught, "
        f"{len(skipped) + len(left) - len(unexplained)} explained, {len(unexplained)} survive; "
        f"{len(known)} known faults; {sum(os.times()[:4]) - start:.0f} CPU s"
    )
    for mutant in unexplained:
        print(f"  survives, line {mutant.line or '-'}: {mutant.name}")
    for pattern in gone:
        print(f"  listed, but no longer there: {pattern}")
    sys.stdout.flush()
    return len(unexplained)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("files", nargs="*", default=list(GUARDS), metavar="FILE")
    parser.add_argument("--tests", nargs="+", help="the tests to run, in place of those listed")
    parser.add_argument("--known", action="store_true", help="try only the known faults")
    parser.add_argument("--all", action="store_true", help="also try the explained survivors")
    parser.add_argument("--match", default="", help="try only the faults with this in their name")
    options = parser.parse_args()
    if unlisted := [name for name in options.files if name not in GUARDS and not options.tests]:
        parser.error(f"give --tests for {unlisted[0]}, or list it in proof_code.py")
    for module in _WARM.split():
        importlib.import_module(module)
    with tempfile.TemporaryDirectory() as folder:
        for name in ("symbwt", "tests", "derivations", "outputs/solvers"):
            shutil.copytree(ROOT / name, Path(folder, name))
        shutil.copy(ROOT / "pyproject.toml", folder)
        compileall.compile_dir(folder, quiet=2)
        os.chdir(folder)
        sys.path.insert(0, folder)
        os.environ |= {"PYTHONPATH": folder, "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
        sys.exit(1 if sum(run(name, options) for name in options.files) else 0)


if __name__ == "__main__":
    main()
