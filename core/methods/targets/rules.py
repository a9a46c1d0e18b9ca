"""How a region's measures become the one figure that is compared with k, and that ranks it.

The constants were tuned on half of NWPU VHR-10; docs/methods/targets.md has the method.
"""

from __future__ import annotations

import numpy as np

from ...base.arrays import Array
from .candidates import Noise
from .measures import Measures

#: The contrast, in hundredths of the scene's range, that neither raises nor lowers a region.
_USUAL_CONTRAST = 6.0
#: The same for the deviation of the ring, which a shadow or a quay raises, and for perimeter squared over area.
_USUAL_SPREAD, _USUAL_SPRAWL = 9.0, 25.0
#: Where the likeliest size lies between the smallest and the largest, on a logarithmic scale.
_LIKELIEST_SIZE = 0.6
#: Doubts add up only so far, so that a clear object is kept whatever its size, shape and tone.
_GREATEST_DOUBT = 2.0
#: Smoothed Gaussian noise reaches 9, and the faintest targets seen have 14.
_LEAST_SIGNIFICANCE = 12.0
#: The blotches that compression leaves on calm water are fewer steps of the data deep.
_LEAST_STEPS, _LEAST_DISTINCT_STEPS = 8.0, 10.0
#: A region gains by being up to this many times as salient as its ring. Beyond, a loose outline would gain most.
_GREATEST_LEAD = 2.5
#: A region loses by lying in salient surroundings, but only up to this saliency: a lone boat makes its own.
_BUSIEST = 5.0


def published_saliency(measures: Measures, maps: str) -> Array:
    """The paper keeps a region if either map's mean over it is high."""
    return np.asarray(np.maximum(*_chosen_maps(measures, maps)))


def weighted_saliency(measures: Measures, maps: str, areas: tuple[int, int], shadows: bool) -> Array:
    """The maps' geometric mean, over the root of the ring's, times factors that tell an object from salient clutter.

    With `shadows`, a dark region is taken to be one unless it stands out three times as much as a bright one must.
    """
    contrast = measures.distinctness**2 / (_USUAL_CONTRAST * np.maximum(measures.clutter, 1e-9))
    outline = (
        _sharpness(measures) ** 0.45 * contrast**0.25 * (np.maximum(measures.ring_spread, 1) / _USUAL_SPREAD) ** 0.15
    )
    sprawl = np.maximum(measures.perimeter, 1) ** 2 / (_USUAL_SPRAWL * np.maximum(measures.area, 1))
    outline /= np.maximum(measures.raggedness, 1) ** 1.2 * sprawl**0.2
    likeliest = areas[0] ** (1 - _LIKELIEST_SIZE) * areas[1] ** _LIKELIEST_SIZE
    odd_size = np.minimum(0.38 * np.log(np.maximum(measures.area, 1) / likeliest) ** 2, 1.33)
    odd_shape = 0.2 * np.log(np.maximum(measures.elongation / 2, 1))
    darkness = np.maximum(-measures.brightness, 0) / np.maximum(measures.distinctness, 1e-9)
    doubt = odd_size + odd_shape + 1.5 * np.minimum(10 * measures.unseen, 1) + (1.1 * darkness if shadows else 0)
    own, ring = (measures.wmap, measures.ring_wmap) if maps == "wmap" else (measures.aws, measures.ring_aws)
    lead = np.minimum(own / (ring + 1e-9), _GREATEST_LEAD)
    saliency = np.sqrt(np.multiply(*_chosen_maps(measures, maps)) * lead / np.clip(own, 1e-9, _BUSIEST))
    return np.asarray(saliency * outline * np.exp(-np.minimum(doubt, _GREATEST_DOUBT)))


def above_noise(measures: Measures, noise: Noise) -> Array:
    """Whether a region is more than a chance patch of waves or grain. Saliency cannot tell: it is relative."""
    rarity = (measures.aws * measures.wmap) ** 0.25
    significance = measures.distinctness / noise.chance * _sharpness(measures) ** 2 * rarity
    depth = np.maximum(measures.contrast / _LEAST_STEPS, measures.distinctness / _LEAST_DISTINCT_STEPS)
    return np.asarray((significance > _LEAST_SIGNIFICANCE) & (depth > noise.quantum))


def to_score(saliency: Array) -> Array:
    """From multiples of the scene's mean to the range from 0 to 1."""
    return np.asarray(saliency / (1 + saliency))


def _sharpness(measures: Measures) -> Array:
    return np.asarray(measures.edge / np.maximum(measures.clutter, 1e-9))


def _chosen_maps(measures: Measures, maps: str) -> tuple[Array, Array]:
    return measures.wmap if maps == "wmap" else measures.aws, measures.aws if maps == "aws" else measures.wmap
