"""The trained numbers of the context model. They are part of the file format."""

import json
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symbwt.codec.entropy import Integers


@dataclass(frozen=True)
class ChannelTables:
    """The tables of one colour channel; a grey image uses those of the first.

    Attributes
    ----------
    weights, bias : list of ndarray
        For each pass, the whole numbers from which `Neighbourhood.activity` is computed.
    magnitudes, signs, gaps : ndarray
        The counts (context, symbol) that the adaptive models start from.
    """

    weights: list[NDArray[np.float32]]
    bias: list[NDArray[np.float32]]
    magnitudes: Integers
    signs: Integers
    gaps: Integers

    @classmethod
    def from_json(cls, fields: dict[str, Any]) -> "ChannelTables":
        return cls(
            [np.array(weights, np.float32) for weights in fields["weights"]],
            [np.array(bias, np.float32) for bias in fields["bias"]],
            *(np.array(fields[name]) for name in ("magnitudes", "signs", "gaps")),
        )


@cache
def trained_tables() -> list[ChannelTables]:
    text = files("symbwt.codec").joinpath("tables.json").read_text(encoding="utf-8")
    return [ChannelTables.from_json(fields) for fields in json.loads(text)["channels"]]
