"""Keeps ``symbwt.errors``, which released tracebacks and warning filters name, working."""

from symbwt.core.errors import SymbwtError as SymbwtError
from symbwt.core.errors import SymbwtWarning as SymbwtWarning
