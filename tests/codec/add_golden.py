"""Add the golden files that are missing: `python -m tests.codec.add_golden`.

A file that exists is never written again, nor its record: every release must decode it alike.
"""

import hashlib
import json
from pathlib import Path

import numpy as np

from symbwt.banks.lattice import lattice_filter
from symbwt.codec.decoder import decode
from symbwt.codec.encoder import encode
from tests.codec.scenes import scene

GOLDEN = Path(__file__).with_name("golden")
RECORD = GOLDEN / "pixels.json"
PREVIEWS = (0, 1, 3, 5)
CASES = {
    "v1-grey": ((131, 157), {"bpp": 0.6, "taps": 18}),
    "v1-grey-busy": ((96, 96, 1), {"step": 3, "bank": "sym4"}),
    "v1-grey-alpha": ((33, 20, 2), {"step": 6, "bank": "haar"}),
    "v1-rgb": ((90, 101, 3), {"step": 12, "bank": "coif2"}),
    "v1-rgba-16-bit": ((14, 19, 4, np.uint16), {"step": 0.0625, "bank": "db3"}),
    "v1-one-pixel": ((1, 1, 3), {"step": 1, "bank": "db2"}),
    "v1-one-row": ((1, 300, 0, np.uint16), {"step": 400, "bank": "db10"}),
    "v1-odd-bank": ((65, 41), {"step": 9, "bank": lattice_filter([0, np.pi / 2, 2, 0.7, 0])}),
    "v1-four-tiles": ((523, 1031, 0, np.uint8, 0), {"step": 60, "bank": "db4"}),
}


def fingerprint(pixels):
    digest = hashlib.sha256(pixels.astype(">u2").tobytes()).hexdigest()
    return f"{pixels.dtype.name} {'x'.join(map(str, pixels.shape))} {digest}"


def main():
    record = json.loads(RECORD.read_text(encoding="utf-8")) if RECORD.exists() else {}
    for name, (picture, options) in CASES.items():
        if name not in record:
            blob = encode(scene(*picture), **options)
            (GOLDEN / f"{name}.sbw").write_bytes(blob)
            record[name] = {k: fingerprint(decode(blob, reduce=k)) for k in PREVIEWS}
    RECORD.write_text(json.dumps(record, indent=2) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
