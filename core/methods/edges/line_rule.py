"""Which crests of the shipped forest's strength are lines, by a threshold that follows the scene."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ...base.arrays import Array, Image, Mask
from ...base.smoothing import smooth
from .detector import thinned
from .gradients import gradient

#: A crest counts for more where the colours differ at this scale too, which texture and thin lines do not.
_SIGMA, _GRADIENT_POWER = 2.5, 0.3
#: Crests in this range are faint, and those above it clear.
_FAINT, _CLEAR = 0.05, 0.15
_USUAL_THRESHOLD = 0.185


class CrestTally(NamedTuple):
    pixels: int
    faint: int
    clear: int
    #: The sum of the coarse gradient over the clear crests.
    gradient: float


def crest_scores(strength: Array, colours: Image, valid: Mask, core: tuple[slice, slice]) -> tuple[Array, CrestTally]:
    """Over a window's core: each crest's score, with 0 off the crests, and what it adds to the scene's threshold."""
    crests = thinned(strength)[core] * valid[core]
    coarse = gradient(smooth(colours, valid, _SIGMA), valid)[0][core]
    is_crest, is_clear, scores = crests > _FAINT, crests > _CLEAR, np.zeros(crests.shape, np.float32)
    scores[is_crest] = crests[is_crest] * coarse[is_crest] ** np.float32(_GRADIENT_POWER)
    pixels, found, clear = (int(np.count_nonzero(mask)) for mask in (valid[core], is_crest, is_clear))
    return scores, CrestTally(pixels, found - clear, clear, float(coarse[is_clear].sum(dtype=np.float64)))


def scene_threshold(tallies: Iterable[CrestTally]) -> float:
    """The least score of a line. A scene with no clear edge has no line."""
    pixels, faint, clear, gradients = map(sum, zip(*tallies))
    if not gradients:
        return np.inf
    # Where most crests are clear the ground is clean, and the faint ones are outlines too. Dense, they are texture.
    roughness = np.clip(faint / (faint + clear) / 0.6, 0.5, 1) ** 1.7 * np.clip(faint / pixels / 0.09, 0.45, 1.7) ** 0.3
    # Rounded, so that the order in which tiles are added leaves no trace.
    return float(f"{_USUAL_THRESHOLD * roughness * (gradients / clear) ** _GRADIENT_POWER:.4g}")
