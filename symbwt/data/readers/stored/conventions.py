"""What netCDF's and NWB's attributes say of an HDF5 dataset: its sign, its gaps and its scale."""

from collections.abc import Iterator
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from symbwt.core.errors import SymbwtError, warn
from symbwt.data.readers.arrays import gap_error, is_no_data
from symbwt.data.readers.stored.variable import GapError

_NETCDF_FLOAT_FILL = 1.875 * 2.0**122
_NETCDF_MARKS = {"_NCProperties", "_Netcdf4Dimid", "_Netcdf4Coordinates", "DIMENSION_LIST"}


def is_bookkeeping(dataset: h5py.Dataset) -> bool:
    """Whether this is a netCDF dimension that has no values, or the scales of an NWB series."""
    is_dimension = "but not a netcdf variable" in _text(dataset, "NAME")
    return is_dimension or bool(dataset.name.endswith("/channel_conversion"))


def sampling_rate(series: Any) -> float | None:
    """That of an NWB time series."""
    rates = _numbers(series["starting_time"], "rate") if "starting_time" in series else ()
    return next((float(rate) for rate in rates if rate > 0), None)


def physical(name: str, stored: NDArray[Any], dataset: h5py.Dataset, series: Any) -> NDArray[Any]:
    """The values in their unit. `series` is the group of which the dataset is the `data`."""
    sign = {"true": "u", "false": "i"}.get(_text(dataset, "_Unsigned"))
    if sign and stored.dtype.kind in "iu":  # Classic netCDF has no unsigned types.
        stored = stored.view(f"{stored.dtype.byteorder}{sign}{stored.itemsize}")
    # Alone, "offset" may be any offset, such as one in time.
    is_nwb = "conversion" in dataset.attrs or "neurodata_type" in getattr(series, "attrs", ())
    factor, offset = ("conversion", "offset") if is_nwb else ("scale_factor", "add_offset")
    values = stored
    if factor in dataset.attrs:
        values = values * _by_channel(name, factor, dataset.attrs[factor], stored.shape)
    if (scales := series.get("channel_conversion")) is not None:
        axis = int(scales.attrs.get("axis", 1))
        values = values * _by_channel(name, "channel_conversion", scales[()], stored.shape, axis)
    if offset in dataset.attrs:
        values = values + _by_channel(name, offset, dataset.attrs[offset], stored.shape)
    gaps = [gap for gap in _gaps(name, stored, values, dataset) if gap[1].any()]
    if gaps:
        cause, places = gaps[0]
        first = np.unravel_index(places.argmax(), places.shape or (1,))
        holed = np.where(np.any([places for _, places in gaps], axis=0), np.nan, values)
        raise GapError(str(gap_error(name, f"{cause}, is", first)), cause, holed)
    return values


def _gaps(
    name: str, stored: NDArray[Any], values: NDArray[Any], dataset: h5py.Dataset
) -> Iterator[tuple[str, NDArray[np.bool_]]]:
    """Each way in which a sample may be marked as missing, and the samples that are."""

    def declared(*keys: str) -> list[Any]:
        numbers = [number for key in keys for number in _numbers(dataset, key)]
        return [
            n.astype(stored.dtype) if n.dtype.name == dataset.dtype.name else n for n in numbers
        ]

    for value in declared("_FillValue", "missing_value"):
        yield f"its no-data value, {value:g}", is_no_data(stored, value)
    if "_FillValue" not in dataset.attrs and stored.size and stored.dtype.kind in "iuf":
        is_netcdf = not _NETCDF_MARKS.isdisjoint([*dataset.attrs, *dataset.file.attrs])
        is_float = stored.dtype.kind == "f" and stored.itemsize > 2
        # netCDF hands its default to HDF5, but not where filling was switched off.
        fill: Any = np.array(dataset.fillvalue, dataset.dtype).view(stored.dtype)[()]
        fill = _NETCDF_FLOAT_FILL if is_float and is_netcdf and not fill else fill
        # Among bytes, and amid the range of a type whose sign was changed, it is a usual value.
        if fill and is_netcdf and stored.itemsize > 1 and stored.dtype == dataset.dtype:
            yield f"netCDF's value for what was never written, {fill:g}", stored == fill
        elif fill and np.any((stored.flat[-1] if is_netcdf else stored) == fill):
            warn(f"{name}: holds its fill value, {fill:g}; cut it out if it was never written")
    low, high = declared("valid_range")[:1], declared("valid_range")[1:2]
    for side, limits, is_past in [
        ("below its valid minimum", low or declared("valid_min"), np.less),
        ("above its valid maximum", high or declared("valid_max"), np.greater),
    ]:
        for limit in limits[:1]:
            if limit.dtype.kind == "f" and stored.dtype.kind != "f":
                # Such a limit is in the unpacked unit, and packing rounds by half a step.
                step = np.abs(_numbers(dataset, "scale_factor")).max(initial=0)
                places = is_past(values, limit) & (np.abs(values - limit) > step / 2)
            else:
                places = is_past(stored, float(limit) if limit.dtype.kind == "f" else limit)
            yield f"a value {side}, {limit:g}", places


def _numbers(node: Any, key: str) -> NDArray[Any]:
    numbers = np.ravel(node.attrs.get(key, []))
    return numbers if numbers.dtype.kind in "iuf" else np.empty(0)


def _text(node: Any, key: str) -> str:
    texts = np.ravel(node.attrs.get(key, ""))
    return "".join(t.decode("latin-1") if isinstance(t, bytes) else str(t) for t in texts).lower()


def _by_channel(
    name: str, key: str, given: Any, shape: tuple[int, ...], axis: int | None = None
) -> NDArray[Any]:
    """One number, or one for each channel. Channels lie along `axis`, or that of their count."""
    numbers = np.ravel(given).astype(np.float64)
    if len(numbers) == 1:
        return numbers
    sides = [
        side if side == len(numbers) and axis in (at, None) else 1 for at, side in enumerate(shape)
    ]
    if sides.count(len(numbers)) != 1:
        raise SymbwtError(
            f"{name}: its {len(numbers)} values of {key} fit no one axis; save it in its unit"
        )
    return numbers.reshape(sides)
