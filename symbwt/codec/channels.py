"""A quantised colour channel: how it is made, coded and turned back into samples."""

from dataclasses import dataclass

import numpy as np

from symbwt.codec.contexts import Neighbourhood, merge_phases, split_phases
from symbwt.codec.entropy import Coder, Integers, natural_model
from symbwt.codec.integers import code_integers
from symbwt.codec.layout import LEVELS, Shape, halved, tiles
from symbwt.codec.passes import ChannelCoder
from symbwt.codec.pyramid import Pyramid, Transform
from symbwt.codec.quantiser import BIT_PRICE, quantise, quantise_bands
from symbwt.codec.refinement import FEATURES, code_weights, fit_weights, refine
from symbwt.codec.tables import ChannelTables, trained_tables
from symbwt.core.arrays import FloatArray


@dataclass(frozen=True)
class Channel:
    """The indices of a pyramid, and the refinement weights of each tile, by level."""

    base: Integers
    details: dict[int, Integers]
    weights: dict[int, Integers]

    @classmethod
    def blank(cls, shape: Shape, finest: int = 0) -> "Channel":
        """All zeros, for the levels from `finest` up."""
        shapes = {level: halved(shape, level) for level in range(finest, LEVELS)}
        return cls(
            np.zeros(halved(shape, LEVELS), np.int64),
            {level: np.zeros((3, *halved(size)), np.int32) for level, size in shapes.items()},
            {
                level: np.zeros((len(tiles(size)), 3, FEATURES), np.int8)
                for level, size in shapes.items()
            },
        )


def quantise_channel(pyramid: Pyramid, shape: Shape, step: float) -> Channel:
    channel = Channel.blank(shape)
    channel.base[:] = quantise(pyramid.base, step, rounding=0.5)
    for level, bands in enumerate(pyramid.details):
        for tile, weights in zip(tiles(halved(shape, level)), channel.weights[level], strict=True):
            scaled = bands[:, tile.rows, tile.columns] / np.float32(step)
            indices = quantise_bands(scaled)
            channel.details[level][:, tile.rows, tile.columns] = indices
            weights[:] = fit_weights(scaled, indices, BIT_PRICE)
    return channel


def synthesise_channel(channel: Channel, transform: Transform, step: float) -> FloatArray:
    """The low band that the channel's levels add up to, in fixed point."""
    scale = step * transform.unit
    low: FloatArray = channel.base.astype(float) * scale
    for level in sorted(channel.details, reverse=True):
        indices = channel.details[level]
        details = np.empty(indices.shape)
        level_tiles = tiles(halved(transform.shape, level))
        for tile, weights in zip(level_tiles, channel.weights[level], strict=True):
            window = np.s_[:, tile.rows, tile.columns]
            refine(indices[window], weights, scale, out=details[window])
        low = transform.merge(low, details, level)
    return low


def code_channels(
    coder: Coder, channels: list[Channel], shape: Shape, tables: list[ChannelTables] | None = None
) -> None:
    """Code the levels that the channels have, coarsest first. A reader fills them in."""
    for channel in channels:
        _code_base(coder, channel.base)
    coders = [ChannelCoder(coder, table) for table in (tables or trained_tables())[: len(channels)]]
    parents: list[Integers] = []
    for level in sorted(channels[0].details, reverse=True):
        levels = [channel.details[level] for channel in channels]
        parents = parents or _code_stand_in_parents(coder, levels)
        for number, tile in enumerate(tiles(halved(shape, level))):
            earlier: list[Integers] = []
            for index, channel in enumerate(channels):
                bands = levels[index][:, tile.rows, tile.columns]
                planes = split_phases(bands)
                known = Neighbourhood(parents[index][:, *tile.in_parent()], earlier)
                coders[index].code_tile(planes, tile.shapes, known)
                merge_phases(planes, bands)
                code_weights(coder, channel.weights[level][number])
                earlier = [*earlier, planes]
        parents = levels


def _code_base(coder: Coder, base: Integers) -> None:
    """Code the differences along each row, and down the first column."""
    differences = np.diff(base, axis=1, prepend=0)
    differences[1:, 0] -= base[:-1, 0]
    differences = code_integers(coder, differences.ravel()).reshape(base.shape)
    differences[:, 0] = differences[:, 0].cumsum()
    base[:] = differences.cumsum(axis=1)


def _code_stand_in_parents(coder: Coder, levels: list[Integers]) -> list[Integers]:
    """The coarsest level has no parents, so twice its mean magnitude takes their place."""
    means = np.array([round(2 * np.abs(bands).mean()) for bands in levels])
    means = coder.naturals(natural_model(), np.zeros_like(means), means)
    return [np.full((3, *halved(levels[0].shape[1:])), mean) for mean in means]
