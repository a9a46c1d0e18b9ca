"""What changed between two dates."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ..base.arrays import Array, Image, Mask, MaskLike
from ..base.blas import one_blas_thread
from ..base.classes import ClassKey
from ..base.errors import GirihError
from ..base.patches import patches_of
from ..methods.change import detection
from ..methods.change.comparison import ChangeVector, LogRatio
from ..methods.change.learning import split_classes
from ..methods.classification.legend import Legend
from ..methods.edges.brightness import Brightness
from ..specs.detectchange import THRESHOLD
from ..specs.edges import RADIOMETRY
from .features import FeaturePixels, FeaturesLike, is_layer
from .rasters import InputArray, OutputArray


def detect_change(
    image: ArrayLike,
    later: ArrayLike,
    mask: MaskLike = None,
    *,
    samples: FeaturesLike = None,
    field: str = "class",
    threshold: float | None = None,
    radiometry: str = RADIOMETRY.default,
    return_score: bool = False,
    channel_axis: int | None = None,
) -> OutputArray:
    """Find what changed between two optical or two radar images. A small shift and other light are allowed for.

    Parameters
    ----------
    image, later : (rows, columns[, bands]) arrays or DataArrays
        The earlier and the later date, on one grid and with the same bands.
    mask : (rows, columns) bool array, optional
        True where the two are compared.
    samples : GeoDataFrame or (rows, columns) integer array, optional
        Places that show the change that you mean. The class 0, "unchanged" or "no change" marks unchanged ground,
        and any other class is a kind of change. In an array, unlabelled ground is -1 or masked.
    field : str
        The column of the GeoDataFrame that holds the classes.
    threshold : float, optional
        Objects with a higher score have changed. By default it is chosen from the images.
    radiometry : {"detect", "optical", "db", "power", "amplitude"}
        What the values are. By default radar is recognised by its speckle.
    return_score : bool
        Whether to return the score too.
    channel_axis : int, optional
        The axis of the bands, where it is not the last.

    Returns
    -------
    change : (rows, columns) integer array or DataArray
        0 for no change or no data, and 1 for change. For radar, 1 is darker and 2 is brighter. With samples, the
        kinds of change have codes as in `classify`. To assess the change with `map_accuracy`, pass `change > 0`.
    score : (rows, columns) float32 array or DataArray
        Only with `return_score`. It is in standard deviations for optical images, in dB for radar, and from 0 to 1
        with samples. NaN is no data.

    Examples
    --------
    >>> before = urban_scene(192).bands
    >>> after = before * 1.1 + np.random.default_rng(0).normal(0, 4, before.shape)
    >>> after[80:110, 20:60] = 900
    >>> change = detect_change(before, after)
    >>> int(change[95, 40]), int(change[20, 150])
    (1, 0)
    """
    threshold, given = THRESHOLD.check(threshold), InputArray.of(image, channel_axis)
    other = given.same_grid(InputArray.of(later, channel_axis, "later"), "later")
    (first, valid), (second, later_valid) = given.image(mask), other.image(mask)
    if first.shape != second.shape:
        raise GirihError(f"`image` has {first.shape[2]} bands and `later` {second.shape[2]}; pass the same bands.")
    if given.band_names != other.band_names and sorted(given.band_names) == sorted(other.band_names):
        second = second[..., [other.band_names.index(name) for name in given.band_names]]
    if not (valid := valid & later_valid).any():
        raise GirihError("The two dates have no valid pixel in common; check their no-data values.")
    dates, is_radar = _comparable([first, second], valid, RADIOMETRY.check(radiometry))
    marks, legend = None, Legend((LogRatio if is_radar else ChangeVector).kinds)
    if samples is not None:
        marks, legend = _marks(samples, given, valid, field)
    with one_blas_thread():
        found = detection.detect_change(
            dates[0], dates[1], valid, is_radar=is_radar, samples=marks, threshold=threshold
        )
    change = given.class_output(found.classes, legend, "change", None)
    return (change, given.output(found.score, "score", np.nan)) if return_score else change


def _comparable(dates: list[Image], valid: Mask, radiometry: str) -> tuple[list[Image], bool]:
    """The dates, with radar as its linear powers, and whether they are radar."""
    codings = [Brightness.fit(patches_of(date, valid), radiometry).coding for date in dates]
    if any(codings) and not all(codings):
        raise GirihError("One date is read as radar and the other as optical; set `radiometry` to what both are.")
    dates = [one.decode(date).take(one.layout.powers, axis=2) if one else date for one, date in zip(codings, dates)]
    return [np.ascontiguousarray(date * valid[..., None]) for date in dates], any(codings)


def _marks(samples: FeaturesLike, grid: InputArray, valid: Mask, field: str) -> tuple[Array, Legend]:
    """Each pixel's place among the kinds of change from 1, with 0 for no change and -1 for no sample."""
    keys: list[ClassKey | None]
    if is_layer(samples):
        marked = FeaturePixels.of(samples, grid, valid, "samples", field)
        keys = marked.classes
    else:
        values = grid.same_grid(InputArray.of_one_band(samples, "samples"), "samples").values
        marked = FeaturePixels.of(np.ma.filled(values + 1.0, 0).clip(0), grid, valid, "samples", field)
        keys = [int(key or 0) - 1 for key in marked.classes]
    unchanged, kinds = split_classes({key for key in keys if key is not None})
    legend = Legend.of(kinds)
    places = [-1 if key is None else 0 if key in unchanged else 1 + legend.keys.index(key) for key in keys]
    return np.array([-1, *places])[marked.labels(valid.shape)], legend
