"""How many superpixels a window should get, for the methods that merge down to a count."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Mask
from ...base.segments.pieces import connected_pieces


def segment_quota(valid: Mask, step: float) -> int:
    """One segment for each `step` squared pixels. An island too small for that gets one, at no cost to the rest."""
    islands = np.array([valid.size]) if valid.all() else np.bincount(connected_pieces(valid)[0].ravel())[1:]
    return round(float(np.maximum(islands / step**2, 1).sum()))
