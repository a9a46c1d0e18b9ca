"""Gives shadows the light of the sun.

Shadow has only the sky's light, so in each band sunlit ground is a fixed number of times as far above the haze as the
same ground in shadow. That gain and the haze are fitted to the places where one surface crosses a shadow's border.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...base.arrays import Array, Image, Mask, sample_pixels
from ...base.smoothing import gaussian_radius, smooth

#: A pixel this near a mask's border, on either side, may be partly lit.
PENUMBRA = 2
#: In pixels: how far a border's two sides are averaged, and how far into a shadow a border adjusts the gain.
_SIDE_SIGMA, _LOCAL_SIGMA = 1.5, 9
HALO = 2 * PENUMBRA + 2 * gaussian_radius(_SIDE_SIGMA) + gaussian_radius(_LOCAL_SIGMA)

_FEWEST_PAIRS, _MOST_PAIRS, _CANDIDATES, _DIRECTIONS = 20, 4000, 64, 16
#: How far the haze may lie below the darkest shadow, over the distance from that to typical shadow, and how likely
#: each is. A deep haze means a low gain, which paints shadows flat.
_HAZE_DEPTHS = {0.1: 1, 0.3: 1, 0.6: 1, 1.2: 1, 2.5: 0.6, 5: 0.4}
#: A fit is half as likely if it would lift this share of the shadow among the brightest 5% of the scene.
_GLARE = 0.12
#: Two sides of a border are one surface if relighting brings them this near, as a share of their brightness.
_TOLERANCE = 0.12
_MOST_GAIN = 20
#: Above this gain, noise would be amplified more than it is worth, so fine detail gets no more.
_DETAIL_GAIN = 3


class _Sides(NamedTuple):
    """A mask's border, with what lies on either side of it."""

    umbra: Mask
    penumbra: Mask
    #: For each pixel of the penumbra: the full shadow and the full light near it,
    shaded: Array
    sunlit: Array
    #: how far there is any full shadow to measure, from 0 to 1,
    has_umbra: Array
    #: whether both sides are measured well, and the way out of the shadow as a complex number of size 1.
    is_pair: Mask
    outward: Array

    @classmethod
    def of(cls, image: Image, valid: Mask, shadow: Mask) -> _Sides:
        from scipy import ndimage

        shadow, lit = valid & shadow, valid & ~shadow
        near_light, near_shadow = (ndimage.binary_dilation(mask, iterations=PENUMBRA) for mask in (lit, shadow))
        umbra, penumbra = shadow & ~near_light, valid & near_light & near_shadow
        shaded, has_umbra = _mean_near(image, umbra, shadow, penumbra)
        sunlit, has_light = _mean_near(image, lit & ~near_shadow, lit, penumbra)
        soft = np.pad(smooth(lit[..., None].astype(np.float32), np.ones_like(lit), _SIDE_SIGMA)[..., 0], 1, "edge")
        outward = (soft[1:-1, 2:] - soft[1:-1, :-2])[penumbra] + 1j * (soft[2:, 1:-1] - soft[:-2, 1:-1])[penumbra]
        is_pair = shadow[penumbra] & (np.minimum(has_umbra, has_light)[:, 0] > 0.8)
        return cls(umbra, penumbra, shaded, sunlit, has_umbra, is_pair, outward / (np.abs(outward) + 1e-9))


@dataclass(frozen=True)
class Relighting:
    #: For each band: sunlit = haze + gain * (shadowed - haze).
    haze: Array
    gains: Array
    #: Each band's value on the brightest sunlit ground.
    brightest: Array
    #: The way that shadows fall, as column + row * i.
    direction: complex
    #: By how much, as a logarithm, the gains of this scene's shadows differ.
    spread: float

    @classmethod
    def fit(cls, blocks: Sequence[tuple[Image, Mask, Mask]]) -> Relighting | None:
        """From images with their masks of data and of shadow. None if too little border is darker inside than out."""
        borders = [_Sides.of(*block) for block in blocks]
        pairs = [(one.shaded[one.is_pair], one.sunlit[one.is_pair], one.outward[one.is_pair]) for one in borders]
        if sum(len(part[0]) for part in pairs) < _FEWEST_PAIRS:  # All shadows are thin.
            pairs = [(one.shaded, one.sunlit, one.outward) for one in borders]
        shaded, sunlit, outward = map(np.concatenate, zip(*pairs))
        darker = np.flatnonzero((sunlit - shaded).sum(axis=1) > 0)
        if len(darker) < max(_FEWEST_PAIRS, 0.6 * len(shaded)):
            return None
        darker = darker[:: len(darker) // _MOST_PAIRS + 1]
        shaded, sunlit, outward = shaded[darker].astype(float), sunlit[darker].astype(float), outward[darker]
        pixels = np.concatenate([sample_pixels(image, valid, 1 << 14) for image, valid, _ in blocks])
        darkest, bright, brightest = np.quantile(pixels, (0.002, 0.95, 0.995), axis=0)
        darkest = np.minimum(darkest, np.quantile(shaded, 0.002, axis=0))
        step = np.maximum(np.median(sunlit, axis=0) - darkest, 1e-3 * np.ptp(pixels))
        # From here on the darkest shadow is 0, and typical lit ground is 1.
        shaded, sunlit = (np.maximum(values - darkest, 0) / step for values in (shaded, sunlit))
        direction = _direction(np.log((sunlit + 0.3) / (shaded + 0.3)), outward)
        depth, weights = np.maximum(np.median(shaded, axis=0), 0.05), _on_far_side(outward, direction) + 0.05
        inside = np.concatenate([block[0][border.umbra][::7] for block, border in zip(blocks, borders)])
        inside, bright = (inside - darkest) / step, (bright - darkest) / step
        fits = []
        for share, prior in _HAZE_DEPTHS.items():
            agreeing, gains = _fit_gains(shaded, sunlit, share * depth, weights)
            # In alleys every border has a roof on its lit side, and the pairs agree on gains that are far too high.
            glare = np.sum(_sum(gains * (inside + share * depth) - share * depth - bright) > 0) / max(len(inside), 1)
            fits.append((agreeing * prior * 0.5 ** ((glare / _GLARE) ** 2), gains, share))
        _, gains, share = max(fits, key=lambda fit: fit[0])
        misfit = np.log((sunlit + share * depth) / (gains * (shaded + share * depth)))[weights >= np.median(weights)]
        spread = float(np.clip(1.8 * np.quantile(np.sqrt((misfit**2).mean(axis=1)), 0.3), 0.02, 0.35))
        haze, gains, brightest = np.array([darkest - share * depth * step, gains, brightest], np.float32)
        return cls(haze, gains, brightest, direction, spread)

    def added_light(self, image: Image, valid: Mask, shadow: Mask) -> Array:
        """What to add to each pixel. It is 0 farther than `PENUMBRA` from the shadow."""
        sides, added = _Sides.of(image, valid, shadow), np.zeros_like(image)
        umbra, penumbra, gains = sides.umbra, sides.penumbra, self._local_gains(sides)
        calm = smooth(image, umbra, 0.8)[umbra]
        detail = (np.minimum(self.gains, _DETAIL_GAIN) - 1) * (image[umbra] - calm)
        added[umbra] = self._sunlight(calm, gains[umbra]) + detail
        # A thin shadow has no full shade to measure, so it is taken to lie on the ground beside it.
        deepest = np.minimum(sides.shaded, self.haze + (sides.sunlit - self.haze) / self.gains)
        shaded = deepest + sides.has_umbra * (sides.shaded - deepest)
        # A border pixel is a mix of the shadow and of the lit surface beside it. Only its share in shadow gains.
        # Where those two look alike, the mask tells the share.
        full, unit = self._sunlight(shaded, gains[penumbra]), (self.brightest - self.haze).mean()
        step, darkening = (sides.sunlit - shaded) / unit, (sides.sunlit - image[penumbra]) / unit
        by_mask = smooth(shadow[..., None].astype(np.float32), valid, 0.8)[penumbra]
        doubt = 0.02 * _sum((full / unit) ** 2) + 1e-12
        share = (_sum(darkening * step) + doubt * by_mask) / (_sum(step**2) + doubt)
        added[penumbra] = share.clip(0, np.minimum(0.1 + 3 * by_mask, 1.2)) * full
        return added

    def _local_gains(self, sides: _Sides) -> Array:
        """Shadows differ in how much sky they see, and cameras bend tones. Each one's far border shows by how much."""
        floor = 0.01 * (self.brightest - self.haze) + 1e-30
        shaded, sunlit = (np.maximum(side - self.haze, floor) for side in (sides.shaded, sides.sunlit))
        misfit = np.log(sunlit / (self.gains * shaded))
        weights = np.exp(-0.5 * (misfit**2).mean(axis=1) / self.spread**2)
        weights *= sides.is_pair * _on_far_side(sides.outward, self.direction)
        sums = np.zeros((*sides.umbra.shape, len(floor) + 1), np.float32)
        sums[sides.penumbra] = np.column_stack([misfit * weights[:, None], weights])
        sums = smooth(sums, np.ones_like(sides.umbra), _LOCAL_SIGMA)
        return np.maximum(self.gains * np.exp(sums[..., :-1] / (sums[..., -1:] + 0.01)), 1)

    def _sunlight(self, shaded: Array, gains: Array) -> Array:
        """What is masked by mistake, such as a dark roof, must not outshine the scene."""
        added = (gains - 1) * np.maximum(shaded - self.haze, 0)
        room = _sum(np.maximum(self.brightest - shaded, 0))
        return np.asarray(added * (np.minimum(room, _sum(added)) / (_sum(added) + 1e-30)))


def _sum(values: Array) -> Array:
    return np.asarray(values.sum(axis=1, keepdims=True))


def _mean_near(image: Image, chosen: Mask, fallback: Mask, at: Mask) -> tuple[Array, Array]:
    """The mean of the chosen pixels around some places, or else of the `fallback` ones, and the share of the former."""
    weights = np.dstack([chosen + np.float32(0.002) * fallback, chosen]).astype(np.float32)
    sums = smooth(np.dstack([image * weights[..., :1], weights]), np.ones_like(chosen), _SIDE_SIGMA)[at]
    sums /= np.maximum(sums[:, -2:-1], 1e-12)
    return sums[:, :-2], sums[:, -1:]


def _direction(ratios: Array, outward: Array) -> complex:
    """Towards the sun, a shadow meets the roof or crown that casts it. Away from it, the ratios across it agree."""
    ways = np.exp(2j * np.pi * np.arange(_DIRECTIONS) / _DIRECTIONS)
    spreads = np.full(_DIRECTIONS, np.inf)
    for at, way in enumerate(ways):
        if len(some := ratios[(outward / way).real > 0.5]) >= len(ratios) / 8:
            deviations = some - np.median(some, axis=0)
            light = deviations.mean(axis=1, keepdims=True)
            spreads[at] = np.median(np.abs(light)) + 2 * np.median(np.abs(deviations - light).mean(axis=1))
    return complex(ways[spreads.argmin()])


def _on_far_side(outward: Array, direction: complex) -> Array:
    return np.clip(0.2 + 1.5 * (outward / direction).real, 0, 1)


def _fit_gains(shaded: Array, sunlit: Array, depth: Array, weights: Array) -> tuple[float, Array]:
    """How many pairs agree with the gains that suit most of them, and those gains, for a haze at this depth."""
    tolerance = _TOLERANCE * (sunlit + 0.3)
    shaded, sunlit = (shaded + depth) / tolerance, (sunlit + depth) / tolerance

    def agreement(gains: Array) -> Array:
        return np.asarray(weights * np.exp(-0.5 * ((gains * shaded - sunlit) ** 2).mean(axis=1)))

    gains = max((sunlit / shaded)[:: len(shaded) // _CANDIDATES + 1], key=lambda gains: agreement(gains).sum())
    for _ in range(8):
        agreeing = agreement(gains)
        gains = (agreeing @ sunlit) / (agreeing @ shaded)
    return float(agreement(gains).sum()), gains.clip(1, _MOST_GAIN)
