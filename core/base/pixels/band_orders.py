"""The band orders of cameras and satellites that have as many bands as others, and how they are told apart."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence

import numpy as np

from ..arrays import Array

#: The numbers of blue, green, red and near infrared.
Order = tuple[int, ...]

#: By band count: pictures, most satellites, RapidEye, Landsat 7 and 8, WorldView, and Sentinel-2.
USUAL_ORDERS: dict[int, Order] = {
    3: (3, 2, 1),
    4: (1, 2, 3, 4),
    5: (1, 2, 3, 5),
    6: (1, 2, 3, 4),
    7: (2, 3, 4, 5),
    8: (2, 3, 5, 7),
    12: (2, 3, 4, 8),
    13: (2, 3, 4, 8),
}
_SUPERDOVE = (2, 4, 6, 8)
#: MicaSense numbers near infrared before the red edge, and some programs sort the bands by wavelength.
_MICASENSE = (1, 2, 3, 4)
_MICASENSE_SORTED = {5: (1, 2, 3, 5), 6: (1, 2, 3, 5), 7: (1, 2, 4, 6), 10: (2, 4, 6, 10)}
_SAYS_PLANET = re.compile(r"planet(scope|.?labs)|super.?dove|psb\.sd|analytic_?(ms)?_(sr_)?8b|analyticms|psscene")
_SAYS_MICASENSE = re.compile(r"micasense|altum|rededge")
_CLEARLY_MORE = 1.2


def makers_order(count: int, hint: str, sample: Callable[[], Array] | None) -> Order:
    """Empty where nothing speaks against the usual order. `sample` gives (pixels, bands), and is seldom called."""
    words = re.sub(r"\S*[/\\]", "", hint.lower())  # Folders' names say little about a file.
    if count == 8 and _SAYS_PLANET.search(words):
        return _SUPERDOVE
    if count in _MICASENSE_SORTED and _SAYS_MICASENSE.search(words):
        is_sorted = sample is not None and _fits_better(sample(), _MICASENSE_SORTED[count], _MICASENSE)
        return _MICASENSE_SORTED[count] if is_sorted else _MICASENSE
    other = {5: _MICASENSE, 8: _SUPERDOVE}.get(count)
    return other if other and sample and _fits_better(sample(), other, USUAL_ORDERS[count]) else ()


def sentinel2_order(names: Sequence[str]) -> Order:
    """Where bands are named as Sentinel-2's, and in a way that no other sensor's are."""
    found = [re.search(r"(?<![a-z0-9])b0?(8a|1?\d)(?![a-z0-9])", name.lower()) for name in names]
    bands = [match[1] if match else "" for match in found]
    wanted = ("2", "3", "4", "8" if "8" in bands else "8a")
    if set(wanted) <= set(bands) and ("8a" in bands or not {"5", "6", "7"} & set(bands)):
        return tuple(bands.index(band) + 1 for band in wanted)
    return ()


def _fits_better(pixels: Array, order: Order, other: Order) -> bool:
    """Of all ratios of nearby bands, that of near infrared to red differs most between plants and bare ground."""
    lit = pixels[(pixels > 0).all(axis=1)].astype(np.float64)
    if len(lit) < 64:
        return False
    own, others = (
        np.ptp(np.percentile(np.log(lit[:, nir - 1] / lit[:, red - 1]), [5, 95])) for *_, red, nir in (order, other)
    )
    return bool(own > max(_CLEARLY_MORE * others, 0.3))
