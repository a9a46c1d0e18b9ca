"""Spectral indices of segments, from their band means."""

from __future__ import annotations

from collections.abc import Collection, Mapping

import numpy as np

from ...base.arrays import Array

#: The weights, by band role, of what is above and below the line of each ratio.
_RATIOS = {
    "ndvi": ({"nir": 1, "red": -1}, ("nir", "red")),
    "ndwi": ({"green": 1, "nir": -1}, ("green", "nir")),
    "grvi": ({"green": 1, "red": -1}, ("green", "red")),
    "exg": ({"green": 2, "red": -1, "blue": -1}, ("green", "red", "blue")),
}


def index_names(roles: Collection[str]) -> list[str]:
    return [name for name, (_, needed) in _RATIOS.items() if set(needed) <= set(roles)]


def spectral_indices(means: Mapping[str, Array]) -> dict[str, Array]:
    """Each index that these band roles allow. It is NaN where its bands sum to 0 or less."""
    indices = {}
    for name in index_names(means):
        weights, summed = _RATIOS[name]
        total = np.sum([means[role] for role in summed], axis=0)
        contrast = np.sum([weight * means[role] for role, weight in weights.items()], axis=0)
        indices[name] = contrast / np.where(total > 0, total, np.nan)
    return indices
