"""How well the outlines of segments follow those of a reference."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ...base.arrays import Labels, Mask
from ...base.distances import Strips, near_strips, summed_distance
from ...base.kernels import kernel
from .tally import share

#: How many images `boundary_planes` gives.
PLANE_COUNT = 5


def boundary_pixels(labels: Labels, valid: Mask | None = None) -> Mask:
    """The pixels with a 4-neighbour of another label. The frame and the edge of `valid` make no boundary.

    With no mask, label 0 is outside. A tile needs a halo of one pixel.
    """
    return _mark(labels, labels != 0 if valid is None else np.ascontiguousarray(valid), False)


def gradient_pixels(labels: Labels, valid: Mask | None = None) -> Mask:
    """The boundary that BDE uses: where the labels' central difference, one-sided at the frame, is not zero."""
    return _mark(labels, labels != 0 if valid is None else np.ascontiguousarray(valid), True)


def thin_outline(labels: Labels) -> Mask:
    """A boundary one pixel thick, for drawing."""
    outline = np.zeros(labels.shape, bool)
    outline[1:] = labels[1:] != labels[:-1]
    outline[:, 1:] |= labels[:, 1:] != labels[:, :-1]
    return outline


def recall_radius(shape: tuple[int, ...]) -> int:
    """The usual tolerance of boundary recall: a quarter of a percent of the diagonal, and at least a pixel."""
    return max(1, round(0.0025 * math.hypot(shape[0], shape[1])))


def boundary_recall(found: Strips, wanted: Strips, radius: int) -> float:
    """The share of `wanted` boundary pixels that have a `found` one inside the square of this radius."""
    hits = total = 0
    for strip, reached in zip(wanted, near_strips(found, radius)):
        hits += int(np.count_nonzero(strip & reached))
        total += int(np.count_nonzero(strip))
    return share(hits, total)


def displacement_error(found: Strips, wanted: Strips, judged: Strips | None = None) -> float:
    """BDE: the average of the two mean distances from one boundary to the other. An empty one becomes the frame.

    Under a partial reference, distances are taken only from the `judged` part of `found`, and to all of it.
    """
    if not any(map(np.any, found)):
        found = judged = _Frame(found)
    wanted = wanted if any(map(np.any, wanted)) else _Frame(wanted)
    return (share(*summed_distance(judged or found, wanted)) + share(*summed_distance(wanted, found))) / 2


def boundary_planes(labels: Labels, reference: Labels, known: Mask) -> list[Mask]:
    """What `boundary_scores` needs, for an image or for a tile with a halo of one pixel.

    The reference says nothing outside `known`. Inside it, the edge of its unlabelled area is a true outline.
    """
    known = known & (labels > 0)
    found = gradient_pixels(labels, known)
    recall_planes = [boundary_pixels(labels), boundary_pixels(reference, known)]
    return [*recall_planes, found, gradient_pixels(reference, known), found & (reference > 0)]


def boundary_scores(planes: Sequence[Strips], radius: int) -> dict[str, float]:
    return {"RECALL": boundary_recall(planes[0], planes[1], radius), "BDE": displacement_error(*planes[2:])}


class _Frame(Strips):
    """The outermost pixels of a scene, cut into the same strips as `like`."""

    def __init__(self, like: Strips) -> None:
        self._like = like

    def __len__(self) -> int:
        return len(self._like)

    def __getitem__(self, index: int) -> Mask:  # type: ignore[override]
        frame = np.zeros(self._like[index].shape, bool)
        frame[:, [0, -1]] = True
        frame[0] |= index == 0
        frame[-1] |= index == len(self) - 1
        return frame


@kernel
def _mark(labels: Labels, valid: Mask, central: bool) -> Mask:
    height, width = labels.shape
    marked = np.zeros((height, width), np.bool_)
    for y in range(height):
        up, down = max(y - 1, 0), min(y + 1, height - 1)
        for x in range(width):
            if valid[y, x]:
                own, before, after = labels[y, x], max(x - 1, 0), min(x + 1, width - 1)
                left = labels[y, before] if valid[y, before] else own
                right = labels[y, after] if valid[y, after] else own
                above = labels[up, x] if valid[up, x] else own
                below = labels[down, x] if valid[down, x] else own
                if central:
                    marked[y, x] = (left != right) | (above != below)
                else:
                    marked[y, x] = (left != own) | (right != own) | (above != own) | (below != own)
    return marked
