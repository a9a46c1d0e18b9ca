"""Attributes of segments, and scores of segments and masks against a reference."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ..base.arrays import Array, MaskLike
from ..methods.metrics import description, masks, segments
from .rasters import InputArray


def describe_segments(
    image: ArrayLike, labels: ArrayLike, mask: MaskLike = None, *, channel_axis: int | None = None
) -> dict[str, Array]:
    """Measure each segment's size, neighbours and band statistics.

    Parameters
    ----------
    image : (rows, columns[, bands]) array or DataArray
    labels : (rows, columns) integer array
        Segment ids from 1, and 0 for no segment.
    mask : (rows, columns) bool array, optional
        True where there is data.
    channel_axis : int, optional
        The axis of the bands, where it is not the last.

    Returns
    -------
    dict of arrays
        A table with a row for each id, which `pandas.DataFrame` takes. The columns are `id`, `pixels`, `neighbours`,
        and for each band N `mean_N`, `std_N`, `min_N`, `max_N`, `tex_N` and `corr_N`.

    Examples
    --------
    >>> table = describe_segments([[10, 20, 5], [10, 20, 7]], np.array([[1, 1, 2], [1, 1, 2]]))
    >>> table["id"].tolist(), table["mean_1"].tolist()
    ([1, 2], [15.0, 6.0])
    """
    given = InputArray.of(image, channel_axis)
    return description.describe_segments(given.values, given.layer(labels, "labels"), given.mask(mask))


def score_segments(
    labels: ArrayLike,
    reference: ArrayLike | None = None,
    image: ArrayLike | None = None,
    *,
    radius: int | None = None,
    channel_axis: int | None = None,
) -> dict[str, float]:
    """Measure a segmentation, against a reference and an image where they are given.

    Parameters
    ----------
    labels : (rows, columns) integer array or DataArray
        Segment ids from 1, and 0 for no data.
    reference : (rows, columns) integer array, optional
        The ids of the true regions, and 0 for unlabelled ground. It adds ASA, UE, PRI, VOI, GCE, OS, US, RECALL and
        BDE.
    image : (rows, columns[, bands]) array, optional
        It adds WCSD and EXPLAINED_VARIATION.
    radius : int, optional
        The tolerance of RECALL, in pixels. By default it follows the diagonal of the image.
    channel_axis : int, optional
        The axis of the bands of `image`, where it is not the last.

    Returns
    -------
    dict
        Those measures, with SEGMENT_COUNT, COMPACTNESS and BOUNDARY_SHARE.

    Examples
    --------
    >>> score_segments(np.array([[1, 1, 1, 2]]), np.array([[1, 1, 2, 2]]))["ASA"]
    0.75
    """
    given = InputArray.of_one_band(labels, "labels")
    regions = None if reference is None else given.layer(reference, "reference")
    values = None if image is None else given.same_grid(InputArray.of(image, channel_axis), "image").values
    return segments.score_segments(given.filled, regions, values, radius=radius)


def score_mask(
    mask: ArrayLike, reference: ArrayLike, valid: MaskLike = None, *, tolerance: int = 0
) -> dict[str, float]:
    """Measure a yes-or-no mask against a reference. Both may also be lists, with one answer for each point.

    Parameters
    ----------
    mask, reference : (rows, columns) bool arrays or DataArrays
    valid : (rows, columns) bool array, optional
        True where the two are compared. Their own no data is left out too.
    tolerance : int
        A yes counts as matched where the other array has one within this many pixels.

    Returns
    -------
    dict
        COMPLETENESS (recall), CORRECTNESS (precision), F, OMISSION and COMMISSION.

    Examples
    --------
    >>> scores = score_mask([True, True, False, False], [True, False, False, False])
    >>> scores["COMPLETENESS"], scores["CORRECTNESS"]
    (1.0, 0.5)
    """
    given = InputArray.of_one_band(mask, "mask")
    truth = given.same_grid(InputArray.of_one_band(reference, "reference"), "reference")
    known = np.ones(given.shape, bool) if valid is None else given.layer(valid, "valid").astype(bool)
    for answers in (given, truth):
        if answers.template is None or answers.template.attrs.get("_FillValue") != 0:  # A no-data value of 0 says no.
            known &= ~np.ma.getmaskarray(answers.values)
    return masks.score_mask(given.filled, truth.filled, known, tolerance=tolerance)
