"""A caller's samples, examples or markers as pixels. They come as a GeoDataFrame or as an array."""

from __future__ import annotations

import sys
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..base.arrays import Array, Mask
from ..base.classes import ClassKey, class_keys, is_blank
from ..base.errors import GirihError
from ..base.segments.pieces import connected_pieces
from .georeferencing import Georeferencing, geo_library
from .rasters import LOG, InputArray

#: A GeoDataFrame, or an array in which 0 marks nothing.
FeaturesLike = Any

_DIMENSIONS = {"Point": 0, "MultiPoint": 0, "LineString": 1, "LinearRing": 1, "MultiLineString": 1}


@dataclass(frozen=True)
class FeaturePixels:
    """The pixels of valid ground that each feature holds. Features may overlap."""

    #: For each pixel of each feature: the feature's place among those given, and the pixel's row and column.
    features: Array
    rows: Array
    columns: Array
    #: For each feature: 0 for a point, 1 for a line and 2 for an area; and its class, where one was asked for.
    dimensions: Array
    classes: list[ClassKey | None]

    @classmethod
    def of(
        cls, given: FeaturesLike, grid: InputArray, valid: Mask, name: str, field: str | None = None
    ) -> FeaturePixels:
        """Features that hold no valid pixel, or have no value in `field`, are left out with a warning."""
        found = _from_layer(given, grid, name, field) if is_layer(given) else _from_array(grid.layer(given, name))
        is_labelled = np.array([field is None or key is not None for key in found.classes], bool)
        kept = valid[found.rows, found.columns] & is_labelled[found.features]
        if not kept.any():
            remedy = "check its CRS, its place and its classes" if is_layer(given) else "mark some with values above 0"
            raise GirihError(f"`{name}` marks no pixel of the image that has data; {remedy}.")
        if unlabelled := np.count_nonzero(~is_labelled):
            LOG.warning("%d of `%s` have no value in the column %r, and are left out.", unlabelled, name, field)
        if missed := np.count_nonzero(is_labelled) - len(np.unique(found.features[kept])):
            LOG.warning("%d of `%s` lie outside the image or on no data, and are left out.", missed, name)
        return cls(found.features[kept], found.rows[kept], found.columns[kept], found.dimensions, found.classes)

    def labels(self, shape: tuple[int, ...]) -> Array:
        """Each pixel's feature, counted from 1. Where features overlap, the later one counts."""
        labels = np.zeros(shape, np.uint32)
        np.maximum.at(labels, (self.rows, self.columns), (self.features + 1).astype(np.uint32))
        return labels


def is_layer(given: Any) -> bool:
    geopandas = sys.modules.get("geopandas")
    return geopandas is not None and isinstance(given, (geopandas.GeoDataFrame, geopandas.GeoSeries))


def _from_array(values: Array) -> FeaturePixels:
    """Each connected patch of one value is a feature."""
    values = np.nan_to_num(values)
    distinct, codes = np.unique(values, return_inverse=True)
    patches, count = connected_pieces(codes.reshape(values.shape).astype(np.uint32), values != 0)
    rows, columns = np.nonzero(patches)
    features = patches[rows, columns].astype(np.int64) - 1
    classes = np.zeros(count, distinct.dtype)
    classes[features] = values[rows, columns]
    dimensions = np.where(np.bincount(features, minlength=count) > 1, 2, 0)
    return FeaturePixels(features, rows, columns, dimensions, class_keys(classes.tolist()))


def _from_layer(layer: Any, grid: InputArray, name: str, field: str | None) -> FeaturePixels:
    place = Georeferencing.of(grid)
    if layer.crs and place == Georeferencing():
        raise GirihError(
            f"`{name}` has a CRS, but the image has no coordinates; open it with rioxarray.open_rasterio, "
            f"or pass `{name}` as an array."
        )
    classes: list[ClassKey | None] = [None] * len(layer)
    if field is not None:
        fields = [str(column) for column in getattr(layer, "columns", ()) if column != layer.geometry.name]
        if field not in fields:
            raise GirihError(f"`{name}` has no column {field!r}; set `field` to one of {fields}.")
        values = zip(layer[field].tolist(), layer[field].isna())
        classes = class_keys(None if is_missing or is_blank(value) else value for value, is_missing in values)
    geometries = layer.geometry.to_crs(place.crs) if layer.crs and place.crs else layer.geometry
    a, b, c, d, e, f = tuple(~geo_library("affine").Affine(*place.transform))[:6]
    geometries = list(geometries.affine_transform([a, b, d, e, c, f]))
    dimensions = np.array([0 if one is None else _DIMENSIONS.get(one.geom_type, 2) for one in geometries], int)
    pixels = [_pixels_of(geometry, dimension, grid.shape) for geometry, dimension in zip(geometries, dimensions)]
    features = np.repeat(np.arange(len(pixels)), [len(part) for part in pixels]).astype(np.int64)
    rows, columns = np.vstack([np.empty((0, 2), np.int64), *pixels]).T
    return FeaturePixels(features, rows, columns, dimensions, classes)


def _pixels_of(geometry: Any, dimension: int, shape: tuple[int, ...]) -> Array:
    """(pixels, 2): rows and columns. A polygon that holds no pixel's centre takes the pixels that it touches."""
    nothing = np.empty((0, 2), np.int64)
    if geometry is None or geometry.is_empty or not np.isfinite(geometry.bounds).all():
        return nothing
    left, top, right, bottom = np.floor(geometry.bounds)
    if right < 0 or bottom < 0 or left >= shape[1] or top >= shape[0]:
        return nothing
    first, last = np.clip([(top, left), (bottom, right)], 0, np.subtract(shape, 1)).astype(np.int64)
    if geometry.geom_type == "Point":
        return np.asarray(first[None])
    window = {
        "out_shape": tuple((last - first + 1).tolist()),
        "transform": geo_library("affine").Affine.translation(*first[::-1].tolist()),
    }
    rasterize = geo_library("rasterio.features").rasterize
    burnt = rasterize([geometry], all_touched=dimension == 1, **window)
    return np.asarray(first + np.argwhere(burnt if burnt.any() else rasterize([geometry], all_touched=True, **window)))
