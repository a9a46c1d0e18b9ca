"""From unions of superpixels to shapes such as a person draws."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Array, Labels, Mask, Origin
from ...base.segments.pieces import connected_pieces
from ...base.segments.scored_regions import ScoredRegion
from ...base.windows import Window
from ..targets.footprints import distances
from .evidence import LEAST_PIXELS

#: Bays and holes are closed by a disc of this radius, as a share of the root of the object's area.
_CLOSING, _MOST_RADIUS = 0.13, 24
_MOST_GROWTH = 1.2


def tidied(labels: Labels, scores: Array, is_barred: Mask, growth: float) -> Labels:
    """Close the bays and holes of the objects that have `scores`, the best first, and enlarge them to `growth` times.

    That is how much more the user drew around the examples than the tree holds of them. Only free pixels are taken.
    """
    from scipy import ndimage

    labels, whole, growth = labels.astype(np.uint32), Window(0, 0, *labels.shape), min(growth, _MOST_GROWTH)
    boxes = ndimage.find_objects(labels, len(scores) - 1) if len(scores) > 1 else []
    for number in (np.argsort(-scores[1:], kind="stable") + 1).tolist():
        if (box := boxes[number - 1]) is None:
            continue
        shape = labels[box] == number
        area = np.count_nonzero(shape)
        radius = min(_CLOSING * np.sqrt(area), _MOST_RADIUS)
        shape = np.pad(shape, margin := int(radius) + 2)
        closed = shape | (distances(distances(shape) > radius) > radius)
        if (wanted := min(int(growth * area), closed.size - 1)) > np.count_nonzero(closed):
            away = distances(closed)
            closed |= away < np.partition(away.ravel(), wanted)[wanted]
        window = Window(box[0].start - margin, box[1].start - margin, *closed.shape)
        part = window.clipped(whole)
        own = labels[part.within(whole)]
        own[closed[part.within(window)] & (own == 0) & ~is_barred[part.within(whole)]] = number
    return labels


def regions_of(labels: Labels, scores: Array, origin: Origin) -> list[ScoredRegion]:
    """The largest piece of each label, with that label's score."""
    from scipy import ndimage

    regions = []
    for number, box in enumerate(ndimage.find_objects(labels), 1):
        if box is not None:
            pieces = connected_pieces(labels[box] == number)[0]
            sizes = np.bincount(pieces.ravel())[1:]
            if sizes.max() >= LEAST_PIXELS:
                place = Window(box[0].start, box[1].start, *pieces.shape).moved(*origin)
                regions.append(ScoredRegion(float(scores[number]), place, pieces == sizes.argmax() + 1))
    return regions
