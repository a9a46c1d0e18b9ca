"""A caller's NumPy array, masked array or xarray DataArray in the form that methods take, and their results in its own.

xarray is never imported here: a caller who holds a DataArray has imported it already.
"""

from __future__ import annotations

import logging
import os
import re
import sys
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..base.arrays import Array, Image, Mask, MaskLike, as_image
from ..base.errors import GirihError
from ..methods.classification.legend import Legend

LOG = logging.getLogger("girih")

#: A NumPy array, or a DataArray where the input was one.
OutputArray = Any

_SPATIAL_DIMENSIONS = (("y", "x"), ("lat", "lon"), ("latitude", "longitude"), ("row", "col"), ("row", "column"))
#: A shorter last axis is taken for the bands, whatever the other two are.
_MANY_BANDS = 16


@dataclass(frozen=True)
class InputArray:
    #: (rows, columns[, bands]), masked where the caller's array declares no data.
    values: Array
    #: A DataArray of (rows, columns) with the caller's coordinates, or None for a plain array.
    template: Any = None
    band_names: tuple[str, ...] = ()

    @classmethod
    def of(cls, given: ArrayLike, channel_axis: int | None = None, name: str = "image") -> InputArray:
        if isinstance(given, (str, os.PathLike)):
            raise GirihError(
                f"`{name}` is the name of a file; open it with rioxarray or GeoPandas first, or use `run`."
            )
        if _is_xarray(given, "Dataset"):
            given = _stacked(given)
        if _is_xarray(given, "DataArray"):
            return _from_data_array(given, channel_axis, name)
        values = np.asanyarray(given)
        if values.ndim == 3:
            values = np.moveaxis(values, _band_axis(values.shape, channel_axis, name), 2)
        elif values.ndim > 3 and channel_axis is not None:
            raise GirihError(f"`{name}` has shape {values.shape}; `channel_axis` is for arrays of three dimensions.")
        return cls(values)

    @classmethod
    def of_one_band(cls, given: ArrayLike, name: str) -> InputArray:
        """For labels, classes and masks, which may come with a band axis of length 1."""
        shape = np.shape(given)
        found = cls.of(given, 0 if len(shape) == 3 and shape[0] == 1 != shape[2] else -1, name)
        values = found.values[..., 0] if found.values.shape[2:] == (1,) else found.values
        if values.ndim > 2:
            raise GirihError(f"`{name}` has shape {shape}; pass one band, as (rows, columns).")
        if found.template is not None and values.dtype.kind == "f":
            # xarray marks no data with NaN, so it turns whole numbers into floats.
            values = values if np.isfinite(values).all() else np.ma.masked_invalid(values)
            if ((filled := np.ma.filled(values, 0)) % 1 == 0).all() and np.abs(filled).max() < 2**53:
                whole = filled.astype(np.int64)
                values = np.ma.array(whole, mask=np.ma.getmask(values)) if np.ma.isMaskedArray(values) else whole
        return cls(values, found.template)

    @property
    def shape(self) -> tuple[int, ...]:
        return self.values.shape[:2]

    @property
    def filled(self) -> Array:
        """With 0 for no data."""
        return np.asarray(np.ma.filled(self.values, 0))

    @property
    def has_class(self) -> Mask:
        """Of a map. 0 is no data, unless the array declares its no data in another way or is boolean."""
        is_declared = np.ma.isMaskedArray(self.values) or self.values.dtype == bool
        return ~np.ma.getmaskarray(self.values) if is_declared else np.asarray(self.values != 0)

    @property
    def class_names(self) -> dict[int, str]:
        """From attributes such as CLASS_1, which Girih's files have too, or from the flags of the CF conventions."""
        attributes = {} if self.template is None else self.template.attrs
        codes = attributes.get("flag_values", ())
        codes = re.findall(r"-?\d+", codes) if isinstance(codes, str) else np.ravel(codes)
        names = dict(zip(codes, str(attributes.get("flag_meanings", "")).split()))
        names |= {found[1]: name for key, name in attributes.items() if (found := re.fullmatch(r"CLASS_(\d+)", key))}
        return {int(code): str(name) for code, name in names.items()}

    def image(self, mask: MaskLike) -> tuple[Image, Mask]:
        return as_image(self.values, self.mask(mask))

    def mask(self, mask: MaskLike) -> Array | None:
        """The caller's mask as a plain array. `as_image` checks its shape."""
        if mask is None:
            return None
        found = InputArray.of_one_band(mask, "mask")
        self._check_coordinates(found, "mask")
        return found.filled

    def layer(self, given: ArrayLike, name: str) -> Array:
        """One more band on the same grid, with 0 for no data."""
        return self.same_grid(InputArray.of_one_band(given, name), name).filled

    def same_grid(self, other: InputArray, name: str) -> InputArray:
        if other.shape != self.shape:
            raise GirihError(f"`{name}` has shape {other.shape}; pass an array of the image's shape, {self.shape}.")
        self._check_coordinates(other, name)
        return other

    def check_same_extent(self, finer: InputArray, name: str) -> None:
        """The two may have pixels of different sizes."""
        for own, its in self._coordinate_pairs(finer, name):
            if np.abs(own[[0, -1]] - its[[0, -1]]).max() > abs(own[1] - own[0]):
                raise GirihError(f"`{name}` and the image cover different ground; clip both to the same box.")

    def output(self, values: Array, name: str, no_data: float | None = 0, **attributes: Any) -> OutputArray:
        """A result of (rows, columns[, bands]) on this grid. As a DataArray it has its bands first, as rioxarray's."""
        if self.template is None:
            return values
        result = self.template
        if values.ndim == 3:
            result, values = result.expand_dims(band=1 + np.arange(values.shape[2])), np.moveaxis(values, 2, 0)
        result = result.copy(deep=False, data=values).rename(name)
        result.attrs = attributes if no_data is None else {"_FillValue": values.dtype.type(no_data), **attributes}
        result.encoding = dict(self.template.encoding)
        return result

    def class_output(self, places: Array, legend: Legend, name: str, no_data: float | None = 0) -> OutputArray:
        """A map from each pixel's place in the legend, counted from 1."""
        codes = np.array([0, *legend.numbers], np.min_scalar_type(max(legend.numbers)))[places]
        if list(legend.keys) == legend.numbers:
            return self.output(codes, name, no_data)
        if self.template is None and any(isinstance(key, int) for key in legend.keys):
            LOG.warning("The classes are numbered anew: %s.", dict(zip(legend.numbers, legend.keys)))
        names = {f"CLASS_{code}": title for code, title in zip(legend.numbers, legend.names)}
        return self.output(codes, name, no_data, **names)

    def _check_coordinates(self, other: InputArray, name: str) -> None:
        for own, its in self._coordinate_pairs(other, name):
            if len(own) == len(its) and np.abs(own - its).max() > abs(own[1] - own[0]) / 4:
                raise GirihError(f"`{name}` lies on another grid than the image; align it with rio.reproject_match.")

    def _coordinate_pairs(self, other: InputArray, name: str) -> list[tuple[Array, Array]]:
        """The coordinates of both arrays' rows and columns, where both have some."""
        if self.template is None or other.template is None:
            return []
        own, its = (one.template.rio.crs if hasattr(one.template, "rio") else None for one in (self, other))
        if own and its and own != its:
            raise GirihError(f"`{name}` has another CRS than the image; align it with rio.reproject_match.")
        return [
            (self.template[own].values, other.template[its].values)
            for own, its in zip(self.template.dims, other.template.dims)
            if own in self.template.coords and its in other.template.coords and self.template.sizes[own] > 1
        ]


def _is_xarray(given: Any, kind: str) -> bool:
    return isinstance(given, getattr(sys.modules.get("xarray"), kind, ()))


def _band_axis(shape: tuple[int, ...], channel_axis: int | None, name: str) -> int:
    if channel_axis is None:
        first, middle, last = shape
        if last >= _MANY_BANDS and (2 * first <= min(middle, last) or first != middle == last):
            raise GirihError(
                f"`{name}` has shape {shape}, which looks like (bands, rows, columns); pass channel_axis=0 if it is, "
                "or channel_axis=-1 if the bands are last."
            )
        return 2
    if not isinstance(channel_axis, (int, np.integer)) or not -3 <= channel_axis < 3:
        raise GirihError(f"`channel_axis` is {channel_axis!r}; give the axis of the bands, such as 0 or -1.")
    return int(channel_axis)


def _stacked(dataset: Any) -> Any:
    """A Dataset's variables as bands. Each may have a no-data value of its own."""
    rasters = {name: band for name, band in dataset.data_vars.items() if band.ndim > 1}
    if len({_no_data(band) for band in rasters.values()}) == 1:
        return dataset[list(rasters)].to_array().assign_attrs(_FillValue=_no_data(next(iter(rasters.values()))))
    masked = {name: band.where(band != _no_data(band)) for name, band in rasters.items()}
    return dataset.assign(masked)[list(rasters)].to_array()


def _no_data(array: Any) -> Any:
    return next((array.attrs[key] for key in ("_FillValue", "nodata", "missing_value") if key in array.attrs), None)


def _from_data_array(array: Any, channel_axis: int | None, name: str) -> InputArray:
    """All dimensions but the rows and columns count as bands."""
    spatial = next((pair for pair in _SPATIAL_DIMENSIONS if set(pair) <= set(array.dims)), None)
    if spatial is None and array.ndim == 3:
        bands = array.dims[_band_axis(array.shape, channel_axis, name)]
        spatial = tuple(dimension for dimension in array.dims if dimension != bands)
    elif spatial is None and array.ndim == 2:
        spatial = array.dims
    elif spatial is None:
        raise GirihError(f"`{name}` has the dimensions {array.dims}; name those of its rows and columns y and x.")
    others = [dimension for dimension in array.dims if dimension not in spatial]
    values = array.transpose(*spatial, *others).values
    values = values.reshape(*values.shape[:2], -1) if others else values
    if (no_data := _no_data(array)) is not None:
        is_blank = values == no_data
        # As in a file: a lake that is 0 in one band alone is data.
        if others and (no_data == 0 or (no_data == 255 and values.dtype == np.uint8)):
            is_blank &= is_blank.all(axis=2, keepdims=True)
        values = np.ma.array(values, mask=is_blank)
    template = array.isel(dict.fromkeys(others, 0), drop=True).transpose(*spatial).copy(deep=False)
    grid_mapping = array.encoding.get("grid_mapping") or array.attrs.get("grid_mapping")
    template.encoding = {"grid_mapping": grid_mapping} if grid_mapping else {}
    return InputArray(values, template, _band_names(array, others))


def _band_names(array: Any, dimensions: list[str]) -> tuple[str, ...]:
    if len(dimensions) != 1:
        return ()
    labels, described = array[dimensions[0]].values, array.attrs.get("long_name")
    if labels.dtype.kind in "UO":
        return tuple(map(str, labels))
    # Selecting bands leaves `long_name` as it was, but their numbers tell which names are theirs.
    if isinstance(described, (list, tuple)) and labels.dtype.kind in "iu" and 1 <= min(labels) <= max(labels):
        return tuple(str(described[number - 1]) for number in labels) if max(labels) <= len(described) else ()
    return ()
