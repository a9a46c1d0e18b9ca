"""Every measure of a segmentation that is held in memory, by name."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ...base.arrays import as_image
from .boundaries import boundary_pixels, boundary_planes, boundary_scores, recall_radius
from .overlap import Overlap
from .spread import OutlineTally, Spread, outline_scores, spread_scores
from .tally import as_labels


def score_segments(
    labels: ArrayLike, reference: ArrayLike | None = None, image: ArrayLike | None = None, *, radius: int | None = None
) -> dict[str, float]:
    """Measure a segmentation, against a reference and an image where they are given.

    Parameters
    ----------
    labels
        (rows, columns) segment ids from 1; 0 is no data.
    reference
        Region ids from 1; 0 is unlabelled, and counts only by its outline.
        Adds ASA, UE, PRI, VOI, GCE, OS, US, RECALL and BDE.
    image
        (rows, columns[, bands]). Adds WCSD and EXPLAINED_VARIATION.
    radius
        The tolerance of RECALL in pixels; by default it follows the image's diagonal.

    Returns
    -------
    Those measures, with SEGMENT_COUNT, COMPACTNESS and BOUNDARY_SHARE.
    """
    segments = as_labels(labels)
    scores = outline_scores([OutlineTally.of(np.pad(segments, 1))], int(np.count_nonzero(boundary_pixels(segments))))
    if image is not None:
        values, valid = as_image(image)
        scores.update(spread_scores([Spread.of(as_labels(segments, valid.shape) * valid, values)]))
    if reference is not None:
        regions = as_labels(reference, segments.shape) * (segments > 0)
        scores.update(overlap_scores(Overlap.of(segments, regions)))
        radius = recall_radius(segments.shape) if radius is None else radius
        planes = boundary_planes(segments, regions, segments > 0)
        scores.update(boundary_scores([[plane] for plane in planes], radius))
    return scores


def overlap_scores(overlap: Overlap) -> dict[str, float]:
    over, under = overlap.object_errors()
    return {
        "ASA": overlap.asa(),
        "UE": overlap.undersegmentation_error(),
        "PRI": overlap.rand_index(),
        "VOI": overlap.variation_of_information(),
        "GCE": overlap.global_consistency_error(),
        "OS": over,
        "US": under,
    }
