import json
from dataclasses import dataclass

import numpy as np
import pytest
from hypothesis import settings
from threadpoolctl import threadpool_limits

from symbwt.cli import run
from symbwt.core.optional import constriction

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")

# The matrices are small and the tests run in parallel, so BLAS threads only compete.
threadpool_limits(1)

if not constriction:
    # It cannot be installed everywhere. A test skips where symbwt would complain of that.
    class _Skipping(type(constriction)):
        @property
        def complaint(self):
            pytest.skip("needs the package constriction", allow_module_level=True)

    constriction.__class__ = _Skipping


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def cli(capfd):
    """Run `symbwt ARGUMENT...` in this process."""

    def invoke(*arguments):
        status = run([str(argument) for argument in arguments])
        return Outcome(status, *capfd.readouterr())

    return invoke


@pytest.fixture
def rng():
    return np.random.default_rng(2011)


@pytest.fixture
def saved(tmp_path):
    """Write text (as it stands, in UTF-8) or bytes to a file, and give its path."""

    def save(content, name="data.csv"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save
