"""Stored files decode to the same pixels for ever. If one fails, mend the code, not the record."""

import hashlib
import json
import os
import subprocess
import sys

import numpy as np
import pytest

from symbwt.banks.lattice import lattice_filter
from symbwt.codec.decoder import decode
from symbwt.codec.encoder import encode
from tests.codec.add_golden import GOLDEN, RECORD, fingerprint
from tests.codec.reference.pixels import reference_decode
from tests.codec.reference.stream import TABLES
from tests.codec.scenes import scene
from tests.public_data import ROOT

EXPECTED = json.loads(RECORD.read_text(encoding="utf-8"))


def golden(name):
    return (GOLDEN / f"{name}.sbw").read_bytes()


@pytest.mark.parametrize("name", EXPECTED)
def test_golden_file_gives_its_recorded_pixels(name):
    for reduce, expected in EXPECTED[name].items():
        assert fingerprint(decode(golden(name), reduce=int(reduce))) == expected


@pytest.mark.parametrize("name", EXPECTED)
def test_the_format_page_gives_the_recorded_pixels(name):
    for reduce in (0, 3):
        assert fingerprint(reference_decode(golden(name), reduce)) == EXPECTED[name][str(reduce)]


@pytest.mark.parametrize("seed", range(6))
def test_new_files_follow_the_format_page(seed):
    rng = np.random.default_rng(seed)
    pixels = scene(*rng.integers(1, 110, 2), seed % 5, [np.uint8, np.uint16][seed % 2])
    bank = lattice_filter(rng.uniform(0, np.pi, rng.integers(12)))
    blob = encode(pixels, step=10 ** rng.uniform(0, 2), bank=bank)
    for reduce in (0, 1 + seed % 5):
        np.testing.assert_array_equal(decode(blob, reduce=reduce), reference_decode(blob, reduce))


def test_every_entry_of_the_tables_is_frozen():
    digest = hashlib.sha256(json.dumps(TABLES).encode()).hexdigest()
    assert digest == "ca3b63979d14e251d4dd958bc31dda706075323148e622f0af26d08c2e7018d4"


def test_other_blas_kernels_give_the_same_pixels():
    """OpenBLAS's oldest x86 kernels sum in another order and have no fused multiply-add."""
    pytest.importorskip("constriction")
    script = (
        "import sys; from pathlib import Path; from symbwt.codec.decoder import decode;"
        "from tests.codec.add_golden import fingerprint;"
        "[print(fingerprint(decode(Path(name).read_bytes()))) for name in sys.argv[1:]]"
    )
    command = [sys.executable, "-c", script, *(GOLDEN / f"{name}.sbw" for name in EXPECTED)]
    environment = os.environ | {"OPENBLAS_CORETYPE": "Nehalem"}
    output = subprocess.check_output(command, cwd=ROOT, env=environment, text=True)
    assert output.splitlines() == [record["0"] for record in EXPECTED.values()]
