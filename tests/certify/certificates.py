"""The golden certificates, and ways to alter them."""

import json
from copy import deepcopy
from pathlib import Path

from symbwt.certify import check

GOLDEN = Path(__file__).with_name("golden")


def golden(name):
    return json.loads((GOLDEN / f"v1-{name}.json").read_text())


def altered(record, path, change):
    """A copy with another value at a dotted path: `change`, what that makes of the old, or none."""
    record = inner = deepcopy(record)
    *keys, last = (int(key) if key.lstrip("-").isdigit() else key for key in path.split("."))
    for key in keys:
        inner = inner[key]
    if change is ...:
        del inner[last]
    else:
        inner[last] = change(inner[last]) if callable(change) else change
    return record


def status(record):
    """The checker's exit status."""
    try:
        check.check(record)
    except check.UnprovedError:
        return 1
    except check.MalformedError:
        return 2
    return 0
