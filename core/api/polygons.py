"""From labels or classes to a GeoDataFrame."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..base.errors import GirihError
from ..base.segments.pieces import connected_pieces
from ..base.segments.smooth_outlines import smoothed_rings
from ..methods.metrics.crosstab import coded
from ..specs.common import OUTLINE_TOLERANCE
from .georeferencing import Georeferencing, geo_library
from .rasters import InputArray


def to_polygons(
    labels: ArrayLike,
    *,
    outline_tolerance: float = OUTLINE_TOLERANCE.default,
    transform: Sequence[float] | None = None,
    crs: Any = None,
) -> Any:
    """Turn each connected patch of one value into a polygon. Needs GeoPandas.

    The polygons are valid, and neighbours share their vertices, whether the outlines are smoothed or not.

    Parameters
    ----------
    labels : (rows, columns) array or DataArray
        Segment ids, class codes or a boolean mask. False gets no polygon, and neither does no data. The value 0 is
        no data unless the array is masked, or declares another no-data value.
    outline_tolerance : float
        How far a smoothed outline may stray from the pixel edges, in pixels. 0 keeps the staircase. Try 1.
    transform : Affine, optional
        Where the pixels lie, in rasterio's form. By default it is that of the DataArray. Without either, x is the
        column and y is the row.
    crs : str or CRS, optional
        By default it is that of the DataArray.

    Returns
    -------
    GeoDataFrame
        `value` is the patch's value in `labels`, `pixels` its number of pixels, and `area` their area in square
        metres on the ground (in the array's own units where there is no CRS). A map with named classes adds `class`.

    Examples
    --------
    >>> labels = np.array([[1, 1, 2], [1, 1, 2], [0, 0, 2]])
    >>> polygons = to_polygons(labels, transform=(10, 0, 500000, 0, -10, 4000000), crs="EPSG:32639")
    >>> polygons["value"].tolist(), polygons["area"].tolist()
    ([1, 2], [400.0, 300.0])
    """
    tolerance, given = OUTLINE_TOLERANCE.check(outline_tolerance), InputArray.of_one_band(labels, "labels")
    values, own = given.filled, Georeferencing.of(given)
    if values.ndim != 2 or not values.size or values.dtype.kind not in "bui":
        raise GirihError(
            f"`labels` has shape {values.shape} and type {values.dtype}; pass whole numbers as (rows, columns)."
        )
    place = Georeferencing(own.transform if transform is None else tuple(transform)[:6], crs or own.crs)
    if len(place.transform) != 6 or not place.determinant:
        raise GirihError(f"`transform` is {transform!r}; give an Affine, or its six numbers a, b, c, d, e and f.")
    wanted = given.has_class & (values if values.dtype == bool else True)
    distinct, codes = coded(values.ravel().astype(np.int64))
    # The background is traced too, since only a border between two patches is smoothed.
    patches, count = connected_pieces(np.where(wanted, codes.reshape(values.shape) + 2, 1).astype(np.uint32))
    patch_codes, is_wanted = np.zeros(count + 1, np.int64), np.zeros(count + 1, bool)
    patch_codes[patches.ravel()], is_wanted[patches] = codes, wanted

    rings, polygon = smoothed_rings(patches, tolerance), geo_library("shapely.geometry").Polygon
    vertices = np.split(np.column_stack(place.to_map(*rings.vertices.T)), rings.ring_starts[1:-1])
    turn = 1 if place.determinant > 0 else -1  # Outer rings run anticlockwise on the map, and holes clockwise.
    spans = np.column_stack([rings.polygon_starts[:-1], rings.polygon_starts[1:]])[is_wanted[1:]]
    shapes = [polygon(vertices[at][::turn], [hole[::-turn] for hole in vertices[at + 1 : end]]) for at, end in spans]

    columns: dict[str, Any] = {"value": distinct[patch_codes[is_wanted]]}
    if names := given.class_names:
        columns["class"] = [names.get(value, str(value)) for value in columns["value"].tolist()]
    columns["pixels"] = np.bincount(patches.ravel())[is_wanted]
    columns["area"] = np.bincount(patches.ravel(), place.pixel_areas(values.shape).ravel())[is_wanted]
    return geo_library("geopandas").GeoDataFrame(columns, geometry=shapes, crs=place.crs)
