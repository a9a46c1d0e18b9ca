"""How a region's measures become the one figure that is compared with k, and that ranks it.

The exponents are those of a logistic fit to half of NWPU VHR-10, rounded; docs/targets.md has the method.
"""

from __future__ import annotations

import numpy as np

from ...base.arrays import Array
from .measures import Measures

#: The contrast, in hundredths of the scene's range, that neither raises nor lowers a region.
_USUAL_CONTRAST = 9.5
#: Where the likeliest size lies between the smallest and the largest, on a logarithmic scale.
_LIKELIEST_SIZE = 0.62
#: Doubts add up only so far, so that a clear object is kept whatever its size, shape and tone.
_GREATEST_DOUBT = 2.2
#: Smoothed Gaussian noise reaches 9, and the faintest targets seen have 14.
_LEAST_SIGNIFICANCE = 12.0
#: The blotches that compression leaves on calm water are fewer steps of the data deep.
_LEAST_STEPS = 8.0


def published_saliency(measures: Measures, maps: str) -> Array:
    """The paper keeps a region if either map's mean over it is high."""
    return np.asarray(np.maximum(*_chosen_maps(measures, maps)))


def weighted_saliency(measures: Measures, maps: str, areas: tuple[int, int], shadows: bool) -> Array:
    """The maps' geometric mean, times factors that tell an object from salient clutter.

    With `shadows`, a dark region is taken to be one unless it stands out three times as much as a bright one must.
    """
    contrast = measures.contrast**2 / (_USUAL_CONTRAST * np.maximum(measures.clutter, 1e-9))
    outline = _sharpness(measures) ** 0.45 * contrast**0.25
    likeliest = areas[0] ** (1 - _LIKELIEST_SIZE) * areas[1] ** _LIKELIEST_SIZE
    odd_size = np.minimum(0.38 * np.log(np.maximum(measures.area, 1) / likeliest) ** 2, 1.33)
    odd_shape = 0.4 * np.log(np.maximum(measures.elongation / 2, 1))
    darkness = np.maximum(-measures.brightness, 0) / np.maximum(measures.contrast, 1e-9)
    doubt = odd_size + odd_shape + 1.5 * np.minimum(10 * measures.unseen, 1) + (1.1 * darkness if shadows else 0)
    saliency = np.sqrt(np.multiply(*_chosen_maps(measures, maps)))
    return np.asarray(saliency * outline * np.exp(-np.minimum(doubt, _GREATEST_DOUBT)))


def above_noise(measures: Measures, noise: float, quantum: float) -> Array:
    """Whether a region is more than a chance patch of waves or grain. Saliency cannot tell: it is relative."""
    rarity = (measures.aws * measures.wmap) ** 0.25
    significance = measures.contrast / noise * _sharpness(measures) ** 2 * rarity
    return np.asarray((significance > _LEAST_SIGNIFICANCE) & (measures.contrast > _LEAST_STEPS * quantum))


def to_score(saliency: Array) -> Array:
    """From multiples of the scene's mean to the range from 0 to 1."""
    return np.asarray(saliency / (1 + saliency))


def _sharpness(measures: Measures) -> Array:
    return np.asarray(measures.edge / np.maximum(measures.clutter, 1e-9))


def _chosen_maps(measures: Measures, maps: str) -> tuple[Array, Array]:
    return measures.wmap if maps == "wmap" else measures.aws, measures.aws if maps == "aws" else measures.wmap
