"""How well the outlines of segments follow those of a reference."""

from __future__ import annotations

import math

import numpy as np

from ..arrays import Labels, Mask
from ..kernels import kernel
from .distances import Strips, near_strips, summed_distance
from .tally import share


def boundary_pixels(labels: Labels, valid: Mask | None = None) -> Mask:
    """The pixels with a 4-neighbour of another label. The frame and the edge of `valid` make no boundary.

    With no mask, label 0 is outside. A tile needs a halo of one pixel.
    """
    return _mark(labels, labels != 0 if valid is None else np.ascontiguousarray(valid), False)


def gradient_pixels(labels: Labels, valid: Mask | None = None) -> Mask:
    """The boundary that BDE uses: where the labels' central difference, one-sided at the frame, is not zero."""
    return _mark(labels, labels != 0 if valid is None else np.ascontiguousarray(valid), True)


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


def displacement_error(first: Strips, second: Strips) -> float:
    """BDE: the average of the two mean distances from one boundary to the other. An empty one becomes the frame."""
    first, second = (strips if any(map(np.any, strips)) else _Frame(strips) for strips in (first, second))
    return (share(*summed_distance(first, second)) + share(*summed_distance(second, first))) / 2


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
