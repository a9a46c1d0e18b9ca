"""The local test that keeps a segment in one piece when a pixel or block leaves it."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Array
from ...base.kernels import inline_kernel


def _may_leave(ring: int) -> bool:
    """Bits 0 to 7 are the neighbours in the segment, clockwise from north. Those at the sides must hang together."""
    has = [bool(ring >> (place % 8) & 1) for place in range(10)]
    sides = sum(has[place] for place in (0, 2, 4, 6))
    bridges = sum(has[place] and has[place + 1] and has[place + 2] for place in (0, 2, 4, 6))
    return sides - bridges == 1


MAY_LEAVE = np.array([_may_leave(ring) for ring in range(256)])


@inline_kernel
def ring_of(labels: Array, at: int, stride: int, label: int) -> int:
    """Which of a place's eight neighbours have a label, as the index into `MAY_LEAVE`. `labels` is flat and framed."""
    above, below = at - stride, at + stride
    return (
        (labels[np.uint64(above)] == label)
        + 2 * (labels[np.uint64(above + 1)] == label)
        + 4 * (labels[np.uint64(at + 1)] == label)
        + 8 * (labels[np.uint64(below + 1)] == label)
        + 16 * (labels[np.uint64(below)] == label)
        + 32 * (labels[np.uint64(below - 1)] == label)
        + 64 * (labels[np.uint64(at - 1)] == label)
        + 128 * (labels[np.uint64(above - 1)] == label)
    )
