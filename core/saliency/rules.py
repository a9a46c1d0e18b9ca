"""How a region's measures become the one figure that is compared with k, and that ranks it.

The exponents are those of a logistic fit to half of NWPU VHR-10, rounded; docs/targets.md has the method.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from .measures import Measures

#: The contrast, in hundredths of the scene's range, that neither raises nor lowers a region.
_USUAL_CONTRAST = 28.0
#: Where the likeliest size lies between the smallest and the largest, on a logarithmic scale.
_LIKELIEST_SIZE = 0.62
#: Smoothed Gaussian noise reaches 9, and the faintest targets seen have 14.
_LEAST_SIGNIFICANCE = 12.0
#: The blotches that compression leaves on calm water are fewer steps of the data deep.
_LEAST_STEPS = 7.0


def published_saliency(measures: Measures, maps: str) -> Array:
    """The paper keeps a region if either map's mean over it is high."""
    return np.asarray(np.maximum(*_chosen_maps(measures, maps)))


def weighted_saliency(measures: Measures, maps: str, noise: float, areas: tuple[int, int], shadows: bool) -> Array:
    """The maps' geometric mean, times factors that tell an object from salient clutter.

    With `shadows`, a dark region is taken to be one unless it stands out three times as much as a bright one must.
    """
    contrast, clutter = measures.contrast + noise / 2, measures.clutter + noise / 2
    outline = _sharpness(measures, noise) ** 0.45 * (contrast**2 / (_USUAL_CONTRAST * clutter)) ** 0.25
    likeliest = areas[0] ** (1 - _LIKELIEST_SIZE) * areas[1] ** _LIKELIEST_SIZE
    # The penalty is capped, so that a clear object of any allowed size is kept.
    size = np.maximum(0.13 - 0.38 * np.log(np.maximum(measures.area, 1) / likeliest) ** 2, -1.2)
    darkness = np.maximum(-measures.brightness, 0) / np.maximum(measures.contrast, 1e-9)
    penalties = 1.5 * np.minimum(10 * measures.unseen, 1) + (1.1 * darkness if shadows else 0)
    shape = np.maximum(measures.elongation / 2, 1) ** -0.4
    return np.asarray(np.sqrt(np.multiply(*_chosen_maps(measures, maps))) * outline * shape * np.exp(size - penalties))


def above_noise(measures: Measures, noise: float, quantum: float) -> Array:
    """Whether a region is more than a chance patch of waves or grain. Saliency cannot tell: it is relative."""
    rarity = (measures.aws * measures.wmap) ** 0.25
    significance = measures.contrast / noise * _sharpness(measures, noise) ** 2 * rarity
    return np.asarray((significance > _LEAST_SIGNIFICANCE) & (measures.contrast > _LEAST_STEPS * quantum))


def to_score(saliency: Array) -> Array:
    """From multiples of the scene's mean to the range from 0 to 1."""
    return np.asarray(saliency / (1 + saliency))


def _sharpness(measures: Measures, noise: float) -> Array:
    return np.asarray((measures.edge + noise / 2) / (measures.clutter + noise / 2))


def _chosen_maps(measures: Measures, maps: str) -> tuple[Array, Array]:
    return measures.wmap if maps == "wmap" else measures.aws, measures.aws if maps == "aws" else measures.wmap
