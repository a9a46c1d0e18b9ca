"""Tell what unnamed radar bands hold, and bring them to linear power."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import LARGEST_VALUE, Array, Image, Mask, MaskLike, as_image, sample_pixels
from ..errors import GirihError
from ..specs.frost import RADIOMETRY
from .matrices import C2, PAULI_BASIS_4, T3, Layout, basis_change, mix_bands, outer_products, span, to_stack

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


def guess_scale(pixels: Array) -> str:
    """Noise removal leaves small negative powers, so it takes large ones to mean dB."""
    if np.mean(pixels < -1) > 0.1 and pixels.min() > -200 and pixels.max() < 200:
        return "db"
    return "amplitude" if np.array_equal(pixels, np.round(pixels)) else "power"


def to_power(values: Array, scale: str) -> Array:
    if scale == "db":
        return np.exp(np.minimum(values, 300) * np.float32(np.log(10) / 10))
    return np.square(np.clip(values, 0, LARGEST_VALUE**0.4)) if scale == "amplitude" else values


def from_power(power: Array, scale: str) -> Array:
    if scale == "db":
        return 10 * np.log10(np.maximum(power, np.float32(1e-37)))
    return np.sqrt(power) if scale == "amplitude" else power


def channel_stack(channels: list[Array]) -> tuple[Array, Layout]:
    """The single-look stack of complex channels: T3 for HH, HV, (VH,) VV, C2 for two, and otherwise powers."""
    if len(channels) in (3, 4):
        full = channels if len(channels) == 4 else [channels[0], channels[1], channels[1], channels[2]]
        return mix_bands(outer_products(full), basis_change(PAULI_BASIS_4)), T3
    if len(channels) == 2:
        return outer_products(channels), C2
    return np.concatenate([outer_products([channel]) for channel in channels], axis=-1), Layout(len(channels), False)


def as_stack(image: ArrayLike, mask: MaskLike, radiometry: str) -> tuple[Image, Mask, Coding]:
    """Check a caller's radar array, and return it in linear power with its mask and its coding."""
    radiometry = RADIOMETRY.check(radiometry)
    data = np.asanyarray(image)
    if data.ndim == 4:
        if data.shape[2:] not in ((2, 2), (3, 3)):
            raise GirihError(
                f"The image has shape {data.shape}; pass matrices as (rows, columns, 3, 3) or (..., 2, 2)."
            )
        return (*as_image(to_stack(np.ma.filled(data, np.nan)), mask), Coding(Layout(data.shape[2], True)))
    if data.dtype.kind == "c" and data.ndim in (2, 3):
        stack, layout = channel_stack(list(np.moveaxis(np.atleast_3d(np.ma.filled(data, np.nan)), 2, 0)))
        return (*as_image(stack, mask), Coding(layout))
    values, valid = as_image(data, mask)
    coding = Coding.fit(sample_pixels(values, valid, 1 << 14), radiometry)
    stack = coding.decode(values)
    stack[~valid] = 0
    return stack, valid, coding


def power_floor(pixels: Array, layout: Layout) -> float:
    """A power far below the scene's usual ones, which stands in for zero under a logarithm."""
    total = span(pixels, layout)
    return max(float(np.median(total[total > 0])) * 1e-5, 1e-35) if total.any() else 1e-10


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
