"""Segments and clusters that allow for speckle."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from numpy.typing import ArrayLike

from ..base.arrays import MaskLike
from ..methods.polsar import segments
from ..methods.texture import clusters
from ..specs import polsarsegments as polsar_spec
from ..specs import textureclusters as texture_spec
from .rasters import InputArray, OutputArray


def polsar_segments(
    image: ArrayLike,
    mask: MaskLike = None,
    *,
    scale: float = polsar_spec.SCALE.default,
    min_size: int = polsar_spec.MIN_SIZE.default,
    thresholds: int = polsar_spec.THRESHOLDS.default,
    threshold_values: Sequence[float] | None = None,
    region_method: str = polsar_spec.REGION_METHOD.default,
    window: int = polsar_spec.WINDOW.default,
    damping: float = polsar_spec.DAMPING.default,
    refine: bool = polsar_spec.REFINE.default,
    published: bool = polsar_spec.PUBLISHED.default,
    radiometry: str = "detect",
    channel_axis: int | None = None,
) -> OutputArray:
    """Divide a radar image into fields and other uniform areas.

    Parameters
    ----------
    image : array or DataArray
        Any number of intensity bands; complex channels; the 9 bands of T3 or the 4 of C2 in PolSARpro's order; or
        an array of matrices, as (rows, columns, 3, 3) or (rows, columns, 2, 2).
    mask : (rows, columns) bool array, optional
        True where there is data.
    scale : float
        Larger values give fewer segments.
    min_size : int
        Segments with fewer pixels join their most similar neighbour.
    thresholds : int
        How many thresholds the entropy edges use. 0 uses no edges.
    threshold_values : sequence of float, optional
        The thresholds themselves, in dB of total power.
    region_method : {"felzenszwalb", "quickshift", "slic"}
        How the first regions are made.
    window, damping : int, float
        The window and the damping of the Frost filter.
    refine : bool
        Whether the borders of the first regions may be removed and moved.
    published : bool
        Whether to take only the steps of the paper, which do not refine.
    radiometry : {"detect", "db", "power", "amplitude"}
        The scale of intensity bands.
    channel_axis : int, optional
        The axis of the bands, where it is not the last.

    Returns
    -------
    (rows, columns) uint32 array or DataArray
        Segment ids from 1, and 0 for no data.

    Examples
    --------
    >>> power = np.random.default_rng(0).gamma(4, 0.01, (64, 96))
    >>> power[:, 48:] *= 4
    >>> int(polsar_segments(power).max())
    2
    """
    given = InputArray.of(image, channel_axis)
    labels = segments.polsar_segments(
        given.values,
        given.mask(mask),
        scale=scale,
        min_size=min_size,
        thresholds=thresholds,
        threshold_values=threshold_values,
        region_method=region_method,
        window=window,
        damping=damping,
        refine=refine,
        published=published,
        radiometry=radiometry,
    )
    return given.output(labels, "labels")


def texture_clusters(
    image: ArrayLike,
    mask: MaskLike = None,
    *,
    radiometry: str = texture_spec.RADIOMETRY.default,
    alpha: float | None = None,
    classes: int = texture_spec.CLASSES.default,
    smoothing: float | None = None,
    neighbours: int = texture_spec.NEIGHBOURS.default,
    variant: str = texture_spec.VARIANT.default,
    channel_axis: int | None = None,
) -> clusters.TextureClusters:
    """Sort a radar or optical image into a few classes of similar tone and texture, with no training.

    Parameters
    ----------
    image : (rows, columns[, bands]) array or DataArray
    mask : (rows, columns) bool array, optional
        True where there is data.
    radiometry : {"detect", "optical", "db", "power", "amplitude"}
        What the values are.
    alpha : float, optional
        The weight of colour against texture, from 0 to 1. By default it is chosen from the image.
    classes : int
        How many classes to make. 0 chooses from 1 to 6.
    smoothing : float, optional
        Larger values give fewer and rounder patches.
    neighbours : int
        How many of the most similar segments each segment is linked to.
    variant : {"refined", "published", "published8"}
        The last two take only the steps of the paper, with texture blocks of 4 and of 8 pixels.
    channel_axis : int, optional
        The axis of the bands, where it is not the last.

    Returns
    -------
    TextureClusters
        `classes` counts from 1 for the darkest class, with 0 for no data. `count`, `alpha` and `radiometry` are the
        values that were used.

    Raises
    ------
    GirihError
        If the image has fewer distinct segments than `classes`.

    Examples
    --------
    >>> power = np.random.default_rng(0).gamma(4, 0.01, (96, 96))
    >>> power[:, 48:] *= 4
    >>> found = texture_clusters(power)
    >>> found.count, found.classes[50, [10, 90]].tolist()
    (2, [1, 2])
    """
    given = InputArray.of(image, channel_axis)
    found = clusters.texture_clusters(
        given.values,
        given.mask(mask),
        radiometry=radiometry,
        alpha=alpha,
        classes=classes,
        smoothing=smoothing,
        neighbours=neighbours,
        variant=variant,
    )
    return replace(found, classes=given.output(found.classes, "classes"))
