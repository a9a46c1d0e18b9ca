"""Marr and Hildreth's edges: the zero crossings of the Laplacian of a smoothed image."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Array, Mask

_NEIGHBOURS = ((np.s_[:-1], np.s_[1:]), (np.s_[:, :-1], np.s_[:, 1:]))


def zero_crossings(grey: Array, valid: Mask) -> Mask:
    """Of two neighbours between which the Laplacian changes sign, the one where it is nearer zero."""
    laplacian = np.zeros_like(grey)
    for first, second in _NEIGHBOURS:
        step = (grey[second] - grey[first]) * (valid[first] & valid[second])
        laplacian[first] += step
        laplacian[second] -= step
    positive, size = laplacian > 0, np.abs(laplacian)
    crossings = np.zeros(grey.shape, bool)
    for first, second in _NEIGHBOURS:
        changes = (positive[first] != positive[second]) & valid[first] & valid[second]
        nearer = size[first] <= size[second]
        crossings[first] |= changes & nearer
        crossings[second] |= changes & ~nearer
    return crossings
