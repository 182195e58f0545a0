"""The symbolic identities: each derivation's claims, decided exactly."""

import math
from collections.abc import Iterator

from symbwt.export.derive import catalogue
from symbwt.validation.check import Check


def checks() -> Iterator[Check]:
    """The deviation is the number of claims that are false."""
    for name in catalogue.DERIVATIONS:
        try:
            derivation = catalogue.derivation(name)
            false = [step.name for step in derivation.failures()]
        except Exception as error:
            yield Check(f"derivation {name}", math.nan, 0, f"{type(error).__name__}: {error}")
            continue
        claims = sum(step.check is not None for step in derivation)
        note = f"false at {', '.join(false)}" if false else f"{claims} exact claims"
        yield Check(f"derivation {name}", len(false), 0, note)
