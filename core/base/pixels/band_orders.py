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
#: Landsat's band numbers for the four roles: from Landsat 8 on, and on Landsat 4 to 7.
_OLI, _TM = ("2", "3", "4", "5"), ("1", "2", "3", "4")
_SAYS_LANDSAT = re.compile(r"(?<![a-z])(s[rt]_b(and)?\d|qa_pixel|qa_radsat|bqa)")
_SAYS_OLI = re.compile(r"(?<![a-z])(l[co]0[89]|landsat.?[89](?!\d)|st_b10|sr_b(and)?6|sr_qa_aerosol)")
_SAYS_TM = re.compile(r"(?<![a-z])(l[te]0[457]|landsat.?[457](?!\d)|st_b6|b6_vcid|sr_atmos_opacity)")
_CLEARLY_MORE = 1.2


def makers_order(count: int, hint: str, sample: Callable[[], Array] | None) -> Order:
    """Empty where nothing speaks against the usual order. `sample` gives (pixels, bands), and is seldom called."""
    words = _without_folders(hint)
    if count == 8 and _SAYS_PLANET.search(words):
        return _SUPERDOVE
    if count in _MICASENSE_SORTED and _SAYS_MICASENSE.search(words):
        is_sorted = sample is not None and _fits_better(sample(), _MICASENSE_SORTED[count], _MICASENSE)
        return _MICASENSE_SORTED[count] if is_sorted else _MICASENSE
    other = {5: _MICASENSE, 8: _SUPERDOVE}.get(count)
    return other if other and sample and _fits_better(sample(), other, USUAL_ORDERS[count]) else ()


def satellite_order(names: Sequence[str], hint: str = "") -> Order:
    """Where bands are named as only Sentinel-2's or one Landsat sensor's are. A role that is absent has 0."""
    found = [re.search(r"(?<![a-z0-9])b(?:and)?0?(8a|1?\d)(?![a-z0-9])", name.lower()) for name in names]
    # "Band 4" alone is the file's fourth band, whatever the satellite calls that.
    bands = [match[1] if match and not match.string.startswith("band") else "" for match in found]
    wanted = _satellite_bands(set(bands) - {""}, " ".join(names).lower(), _without_folders(hint), bands)
    return tuple(bands.index(band) + 1 if band in bands else 0 for band in wanted)


def _satellite_bands(present: set[str], names: str, hint: str, in_order: list[str]) -> tuple[str, ...]:
    """The satellite's own numbers for blue, green, red and near infrared, or none if it is not known."""
    is_counted = in_order == [str(number) for number in range(1, len(in_order) + 1)]
    # Many tools number any bands b1, b2 and so on, so the file's name alone does not make them a satellite's.
    words = names if is_counted else f"{names} {hint}"
    is_oli, is_tm = bool(_SAYS_OLI.search(words)), bool(_SAYS_TM.search(words))
    if is_oli != is_tm:
        return _OLI if is_oli else _TM
    if _SAYS_LANDSAT.search(names):
        return _OLI if present & {"10", "11"} else _TM if present == set("123457") else ()
    if "8a" in present or ("8" in present and not present & {"5", "6", "7"} and len(present) > 1):
        return "2", "3", "4", "8" if "8" in present else "8a"
    if not is_counted and {"8", "12"} <= present:
        return "2", "3", "4", "8"
    return _TM if present == set("123457") else ()


def _without_folders(hint: str) -> str:
    """Folders' names say little about a file."""
    return re.sub(r"\S*[/\\]", "", hint.lower())


def _fits_better(pixels: Array, order: Order, other: Order) -> bool:
    """Of all ratios of nearby bands, that of near infrared to red differs most between plants and bare ground."""
    lit = pixels[(pixels > 0).all(axis=1)].astype(np.float64)
    if len(lit) < 64:
        return False
    own, others = (
        np.ptp(np.percentile(np.log(lit[:, nir - 1] / lit[:, red - 1]), [5, 95])) for *_, red, nir in (order, other)
    )
    return bool(own > max(_CLEARLY_MORE * others, 0.3))
