"""Whether bands are optical or radar, and if radar, whether they hold a matrix, power, amplitude or decibels."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, Image
from ..radar.matrices import C2, T3, Layout
from ..radar.stacks import from_power, to_power

#: Where PolSARpro's bands are found in a stack: in its own order, or with the diagonal first.
_BAND_ORDERS: dict[int, tuple[Layout, list[tuple[int, ...]]]] = {
    9: (T3, [(0, 1, 2, 3, 4, 5, 6, 7, 8), (0, 3, 4, 5, 6, 1, 7, 8, 2)]),
    4: (C2, [(0, 1, 2, 3), (0, 2, 3, 1)]),
}


@dataclass(frozen=True)
class Coding:
    """How the real bands of an image stand for a stack in linear power."""

    layout: Layout
    #: "power", "amplitude" or "db". Matrices are always in power.
    scale: str = "power"
    #: The image's band for each of the layout's, where they differ.
    order: tuple[int, ...] | None = None

    @classmethod
    def fit(cls, pixels: Array, radiometry: str = "detect") -> Coding:
        """Judge from a (pixels, bands) sample."""
        matrix = matrix_coding(pixels)
        return matrix or cls(
            Layout(pixels.shape[1], False), guess_scale(pixels) if radiometry == "detect" else radiometry
        )

    def decode(self, image: Image) -> Image:
        return to_power(image if self.order is None else np.take(image, self.order, axis=2), self.scale)

    def encode(self, stack: Image) -> Image:
        return from_power(stack if self.order is None else np.take(stack, np.argsort(self.order), axis=2), self.scale)


def detect_radiometry(pixels: Array, blocks: Array) -> str:
    """Guess from a (pixels, bands) sample and from (blocks, rows, columns, bands) squares of neighbours.

    Speckle is strong even in the plainest squares, differs from band to band, and leans to one side: its skew is
    twice its coefficient of variation in power, about equal to it in amplitude, and negative in decibels.
    """
    low, middle, high = np.percentile(pixels, [1, 50, 99])
    whole_numbers = bool((pixels == np.rint(pixels)).all())
    if -80 < low < -3 and middle < 0 and high < 50 and _may_be_backscatter(pixels, blocks):
        return "db"
    if len(blocks) < 4:
        return "optical"
    means = blocks.mean(axis=(1, 2), dtype=np.float64)
    residuals = (blocks - means[:, None, None]).reshape(len(blocks), -1, blocks.shape[3])
    spread = np.maximum(residuals.std(axis=1), 1e-30)
    residuals /= spread[:, None]
    skew = float(np.median((residuals**3).mean(axis=1)))
    independent = blocks.shape[3] == 1 or np.median((residuals[..., :-1] * residuals[..., 1:]).mean(axis=1)) < 0.6
    if not independent:
        return "optical"
    if not whole_numbers and skew < -0.1 and high < 120 and 0.5 < np.percentile(spread, 10) < 7 and high - low < 70:
        return "db"
    if np.mean(pixels < 0) > 0.1 or middle <= 0:
        return "optical"
    variation = spread[means > 0] / means[means > 0]
    speckled = skew > 0.08 and len(variation) and np.percentile(variation, 5) > 0.09
    wide_range = not whole_numbers and pixels.shape[1] <= 2 and high > 30 * low and skew > 0.15
    if not (speckled or wide_range):
        return "optical"
    # Texture adds skew, so the line lies well above 1. Strong skew hints at power, and whole numbers at amplitude.
    line = 1.7 if whole_numbers else 1.6 if skew < 0.6 else 1.25
    return "amplitude" if skew < line * np.median(variation) else "power"


def _may_be_backscatter(pixels: Array, blocks: Array) -> bool:
    """Subsidence, depths and temperatures are negative too. Radar keeps some grain, and is seldom far above 0 dB."""
    if np.percentile(pixels, 80) > 3:
        return False
    if not len(blocks):
        return True
    slope, bend = (np.abs(np.diff(blocks, order, axis=2)).mean() for order in (1, 2))
    return bool(bend > 0.4 * slope)


def guess_scale(pixels: Array) -> str:
    """Noise removal leaves small negative powers, so it takes large ones to mean dB."""
    if np.mean(pixels < -1) > 0.1 and pixels.min() > -200 and pixels.max() < 200:
        return "db"
    return "amplitude" if np.array_equal(pixels, np.round(pixels)) else "power"


def matrix_coding(pixels: Array) -> Coding | None:
    """A matrix shows itself by a positive diagonal and by signed cross terms that the diagonal bounds."""
    if pixels.shape[1] not in _BAND_ORDERS:
        return None
    layout, orders = _BAND_ORDERS[pixels.shape[1]]
    for order in orders:
        stack = pixels[:, order].astype(np.float64)
        powers, cross = stack[:, layout.powers], np.delete(stack, layout.powers, axis=1)
        bounded = np.mean(stack[:, 1] ** 2 + stack[:, 2] ** 2 <= 1.1 * powers[:, 0] * powers[:, 1]) > 0.9
        signed = np.mean(cross < 0, axis=0).max() > 0.02 or not cross.any()
        if bounded and signed and np.mean(powers < 0, axis=0).max() < 0.1:
            return Coding(layout, "power", None if order == orders[0] else order)
    return None
