"""What stands out in an image, with no training by the user: edges, and likely targets."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ..base.arrays import MaskLike, sample_pixels
from ..base.segments.scored_regions import paint
from ..base.windows import Window
from ..methods.edges.detector import ForestDetector
from ..methods.edges.forest.storage import shipped_forest
from ..methods.targets.maps import METHODS, sample_image, to_unit_range
from ..methods.targets.rules import to_score
from ..methods.targets.targets import Search, TargetFinder, TargetRegions
from ..specs.targetregions import AWS_SCALES, MAPS, MAX_AREA, MIN_AREA, POLARITY, REGION_METHOD, RULE, K
from .rasters import InputArray, OutputArray


def forest_edges(
    image: ArrayLike,
    mask: MaskLike = None,
    *,
    channel_axis: int | None = None,
) -> OutputArray:
    """Find the edges of objects with the structured forest that comes with Girih.

    Parameters
    ----------
    image : (rows, columns[, bands]) array or DataArray
    mask : (rows, columns) bool array, optional
        True where there is data.
    channel_axis : int, optional
        The axis of the bands, where it is not the last.

    Returns
    -------
    (rows, columns) float32 array or DataArray
        The edge strength from 0 to 1. It is 0 where there is no data.

    Examples
    --------
    >>> image = np.zeros((64, 64))
    >>> image[:, 32:] = 100
    >>> int(forest_edges(image)[20].argmax()) in (31, 32)
    True
    """
    given = InputArray.of(image, channel_axis)
    values, valid = given.image(mask)
    detector = ForestDetector.fit(shipped_forest(), sample_pixels(values, valid, 1 << 16))
    return given.output(detector.strength(values, valid), "edges", None)


def target_regions(
    image: ArrayLike,
    mask: MaskLike = None,
    *,
    k: float = K.default,
    min_area: int = MIN_AREA.default,
    max_area: int = MAX_AREA.default,
    polarity: str = POLARITY.default,
    region_method: str = REGION_METHOD.default,
    rule: str = RULE.default,
    maps: str = MAPS.default,
    aws_scales: str = AWS_SCALES.default,
    channel_axis: int | None = None,
) -> TargetRegions:
    """Find and rank the places that may hold objects such as aircraft, ships and storage tanks.

    Parameters
    ----------
    image : (rows, columns[, bands]) array or DataArray
    mask : (rows, columns) bool array, optional
        True where there is data.
    k : float
        A region is kept if its saliency is over `k` times the mean of the scene. Try 1 to 5.
    min_area, max_area : int
        The sizes of the targets, in pixels.
    polarity : {"either", "bright", "dark"}
        Whether the targets are brighter or darker than the ground around them.
    region_method : {"mser", "meanshift"}
        How the candidate regions are found.
    rule : {"weighted", "published", "union"}
        "weighted" also judges a region by its outline, contrast, size and shape. "union" is the paper's rule.
        "published" is that rule with a test against noise, and without the rims of larger regions.
    maps : {"both", "aws", "wmap"}
        The saliency maps by which a region is judged.
    aws_scales : {"sizes", "published"}
        Whether the scales of the filters follow the sizes of the targets, or are those of the paper.
    channel_axis : int, optional
        The axis of the bands, where it is not the last.

    Returns
    -------
    TargetRegions
        `labels` holds each target's rank, from 1 for the best, and `mask` is true on all targets. `scores` runs from
        0 to 1, in the order of rank. `aws` and `wmap` are the two saliency maps.

    Examples
    --------
    >>> sea = np.random.default_rng(0).normal(40, 2, (128, 128))
    >>> sea[60:72, 40:80] = 200
    >>> int(target_regions(sea).labels[66, 60])
    1
    """
    areas = MIN_AREA.check(min_area), MAX_AREA.check(max_area)
    choices = POLARITY.check(polarity), REGION_METHOD.check(region_method), RULE.check(rule), MAPS.check(maps)
    search = Search(K.check(k), areas, *choices, AWS_SCALES.check(aws_scales))
    given = InputArray.of(image, channel_axis)
    values, valid = given.image(mask)
    components, planes, blocks = sample_image(values, valid, search.scales)
    finder = TargetFinder.fit(search, components, blocks)
    ratios = finder.model.maps(planes, valid)
    targets = finder.find(planes, valid, ratios)
    saliency = {name: to_unit_range(ratios[name], valid, float(ratios[name].max())) for name in METHODS}
    return TargetRegions(
        given.output(paint(targets, range(1, len(targets) + 1), Window(0, 0, *valid.shape)), "labels"),
        to_score(np.array([target.score for target in targets])),
        *(given.output(plane, name, np.nan) for name, plane in saliency.items()),
    )
