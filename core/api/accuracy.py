"""A map's accuracy and its classes' areas, from a reference sample."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..base.arrays import Array, Mask
from ..base.classes import ClassKey, folded
from ..base.errors import GirihError
from ..methods.metrics.accuracy import Estimate, Sample, estimate_accuracy
from ..methods.metrics.crosstab import Crosstab, coded
from ..specs.evaluatemap import SPEC
from .features import FeaturePixels, FeaturesLike, is_layer
from .georeferencing import Georeferencing
from .rasters import LOG, InputArray

DESIGN = next(parameter for parameter in SPEC.parameters if parameter.name == "DESIGN")
_MOST_CLASSES = 1000
#: Neighbouring pixels of a reference array are not independent, so blocks are the draws: this many along a side.
_BLOCKS = 32


@dataclass(frozen=True)
class MapAccuracy:
    """Each estimate has a `value` and a standard `error`, which are NaN where they are undefined."""

    overall: Estimate
    #: By the class's name, or by its code where it has no name.
    users: dict[ClassKey, Estimate]
    producers: dict[ClassKey, Estimate]
    areas: dict[ClassKey, Estimate]
    #: Shares of the area, with a row for each map class and a column for each reference class, in the same order.
    matrix: Array


def map_accuracy(
    classes: ArrayLike, reference: FeaturesLike, *, field: str = "class", design: str = DESIGN.default
) -> MapAccuracy:
    """Estimate a map's accuracy and the areas of its classes, with standard errors (Olofsson et al. 2014).

    Parameters
    ----------
    classes : (rows, columns) array or DataArray
        The map. The value 0 is no data unless the array is boolean, is masked, or declares another no-data value.
    reference : GeoDataFrame or (rows, columns) array
        The true classes at random places, as the map's names or codes. In an array, 0 is unlabelled unless the map
        has that class. Training samples are not random, and overstate the accuracy.
    field : str
        The column of the GeoDataFrame that holds the classes.
    design : {"stratified", "random"}
        Whether the places were drawn within each class of this map, or over the whole map.

    Returns
    -------
    MapAccuracy
        `overall`; `users`, `producers` and `areas` by class; and the error `matrix` as shares of the area. Each
        estimate has a `value` and a standard `error`. Areas are in square metres, or in pixels for a plain array.

    Examples
    --------
    >>> classes = np.array([[1, 1, 1, 2], [1, 1, 1, 2]])
    >>> truth = np.array([[1, 1, 2, 2], [1, 1, 2, 2]])
    >>> accuracy = map_accuracy(classes, truth)
    >>> round(accuracy.overall.value, 2), round(accuracy.areas[2].value, 2)
    (0.75, 4.0)
    """
    is_stratified, given = DESIGN.check(design) == "stratified", InputArray.of_one_band(classes, "classes")
    values, valid = given.filled, given.has_class
    if values.ndim != 2 or values.dtype.kind not in "bui" or not valid.any():
        raise GirihError("`classes` holds no map; pass whole numbers above 0 as (rows, columns).")
    codes, places = coded(values[valid].astype(np.int64))
    mapped, pixel_areas = np.zeros(values.shape, np.int64), Georeferencing.of(given).pixel_areas(values.shape)
    mapped[valid] = places
    rows, columns, units, keys, key_of, are_clusters = _reference_pixels(reference, given, valid, field, 0 in codes)
    labels, true = _matched(codes.tolist(), given.class_names, keys)

    seen = Crosstab.of([units, mapped[rows, columns], true[key_of]], pixel_areas[rows, columns])
    unit, said, found = seen.keys.T
    sample = Sample(unit, said * is_stratified, said, found, seen.areas if are_clusters else seen.pixels)
    mapped_areas = np.bincount(places, pixel_areas[valid], len(labels))
    strata = np.diag(mapped_areas)[: len(codes)] if is_stratified else mapped_areas[None]
    is_without_replacement = not are_clusters and len(np.unique(rows * values.shape[1] + columns)) == len(rows)
    pixels = np.bincount(places * is_stratified) if is_without_replacement else None
    accuracy = estimate_accuracy(sample, strata, are_clusters=are_clusters, pixels=pixels)
    for stratum in np.flatnonzero(accuracy.draws == 0):
        LOG.warning("No reference lies in the class %r, so its ground is left out of every figure.", labels[stratum])
    users, producers, areas = (dict(zip(labels, one)) for one in (accuracy.users, accuracy.producers, accuracy.areas))
    return MapAccuracy(accuracy.overall, users, producers, areas, accuracy.matrix)


def _reference_pixels(
    reference: FeaturesLike, grid: InputArray, valid: Mask, field: str, has_class_zero: bool
) -> tuple[Array, Array, Array, list[ClassKey], Array, bool]:
    """Each pixel's row, column and draw; the classes, and each pixel's place in them; whether draws are clusters."""
    if is_layer(reference):
        pixels = FeaturePixels.of(reference, grid, valid, "reference", field)
        used, places = np.unique(pixels.features, return_inverse=True)
        keys = [key for key in map(pixels.classes.__getitem__, used) if key is not None]
        are_clusters = bool(pixels.dimensions[used].any())
        draws = pixels.features if are_clusters else np.arange(len(places))
        return pixels.rows, pixels.columns, draws, keys, places, are_clusters
    truth = grid.same_grid(InputArray.of_one_band(reference, "reference"), "reference")
    values = np.nan_to_num(truth.filled)
    is_labelled = ~np.ma.getmaskarray(truth.values) & (truth.values == truth.values) & ((values != 0) | has_class_zero)
    rows, columns = np.nonzero(valid & np.ma.filled(is_labelled, False))
    if not len(rows):
        raise GirihError("`reference` gives no class where the map has data; check both.")
    (codes, places), side = coded(values[rows, columns].astype(np.int64)), -(-max(grid.shape) // _BLOCKS)
    names = truth.class_names if grid.class_names else {}
    keys = [names.get(code, code) for code in codes.tolist()]
    return rows, columns, rows // side * _BLOCKS + columns // side, keys, places, True


def _matched(codes: list[int], names: dict[int, str], keys: list[ClassKey]) -> tuple[list[ClassKey], Array]:
    """The map's classes, then those that only the reference has; and each key's place among them."""
    labels: list[ClassKey] = [names.get(code, code) for code in codes]
    places = {str(code): place for place, code in enumerate(codes)}
    places |= {spelling(label): place for spelling in (folded, str) for place, label in enumerate(labels)}
    strangers = {folded(key): key for key in keys if str(key) not in places and folded(key) not in places}
    if len(labels) + len(strangers) > _MOST_CLASSES:
        raise GirihError(f"There are over {_MOST_CLASSES} classes; pass a map of classes, not an image or segment ids.")
    if all(folded(key) in strangers for key in keys):
        raise GirihError(f"No class of `reference`, such as {keys[0]!r}, is one of the map's: {labels[:12]}.")
    for spelling, key in strangers.items():
        LOG.warning("The reference has the class %r, which the map lacks.", key)
        places[spelling] = len(labels)
        labels.append(key)
    return labels, np.array([places.get(str(key), places.get(folded(key))) for key in keys])
