"""Further rasters as bands of an image: in the image's units, and with no gaps."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Array, Image, Mask
from ..patches import Patch
from ..windows import Window

#: A gap fades from the values at its rim to the typical value over this many pixels.
FADE = 24

_BLOCK, _LAG = 64, 8
#: A band's contrast is at least this share of its widest block's, so that a few houses on a plain are in proportion.
_SPARSE = 0.25
#: A band's noise and slopes may reach this share of the image's contrast, or the image's own if that is more.
_NOISE_SHARE = 0.04


@dataclass(frozen=True)
class Matching:
    """Brings bands to the local contrast of an image. By their whole range, houses would vanish on a hillside."""

    typical: Array
    gain: Array

    @classmethod
    def fit(cls, image: Sequence[Patch], extra: Sequence[Patch]) -> Matching:
        """Fit to squares of the image, and to squares of the further raster. Each holds some data."""
        wanted, allowed = (float(np.median(measure)) for measure in _contrast_and_noise(image))
        wanted = wanted or float(max(np.abs(values).max() for values, _ in image)) or 1.0
        contrast, noise = _contrast_and_noise(extra)
        typical = np.median(np.concatenate([values[valid] for values, valid in extra]), axis=0)
        with np.errstate(divide="ignore"):
            gain = np.minimum(wanted / contrast, max(allowed, _NOISE_SHARE * wanted) / noise)
        return cls(typical, np.where(contrast > 0, gain, wanted / np.where(typical != 0, np.abs(typical), 1)))

    def apply(self, values: Array, valid: Mask) -> Image:
        """0 is the typical value. A pixel depends on those within `FADE` of it."""
        matched = np.asarray((values - self.typical) * self.gain * valid[..., None], np.float32)
        if valid.all() or not valid.any():
            return matched
        from scipy import ndimage

        distance, (rows, columns) = ndimage.distance_transform_edt(~valid, return_indices=True)
        return np.asarray(matched[rows, columns] * np.clip(1 - distance / FADE, 0, 1)[..., None], np.float32)


def _contrast_and_noise(patches: Sequence[Patch]) -> tuple[Array, Array]:
    """Each band's range within a busy block, and its usual change over a few pixels, by noise or by a slope."""
    ranges, changes = [], [np.zeros((1, patches[0][0].shape[2]))]
    for values, valid in patches:
        whole = Window(0, 0, *valid.shape)
        for part in (block.within(whole) for block in whole.split(_BLOCK, _BLOCK)):
            if valid[part].any():
                ranges.append(np.ptp(np.percentile(values[part][valid[part]][::3], [1, 99], axis=0), axis=0))
        rows, known = values[::4].astype(np.float64), valid[::4]
        changes.append(np.abs(rows[:, _LAG:] - rows[:, :-_LAG])[known[:, _LAG:] & known[:, :-_LAG]])
        rows, known = values[:, ::4].astype(np.float64), valid[:, ::4]
        changes.append(np.abs(rows[_LAG:] - rows[:-_LAG])[known[_LAG:] & known[:-_LAG]])
    contrast = np.maximum(np.percentile(ranges, 75, axis=0), _SPARSE * np.max(ranges, axis=0))
    whole_range = np.ptp(np.concatenate([values[valid] for values, valid in patches]), axis=0)
    return np.where(contrast > 0, contrast, whole_range), np.median(np.concatenate(changes), axis=0)
