"""Radar bands as stacks in linear power."""

from __future__ import annotations

import numpy as np

from ..arrays import LARGEST_VALUE, Array
from .matrices import C2, PAULI_BASIS_4, T3, Layout, basis_change, mix_bands, outer_products, span


def to_power(values: Array, scale: str) -> Array:
    """`scale` is "power", "amplitude", "db", or "amplitude_db" for SNAP's 10 log10 of the amplitude."""
    if scale == "amplitude_db":
        return to_power(2 * values, "db")
    if scale == "db":
        return np.exp(np.minimum(values, 300) * np.float32(np.log(10) / 10))
    return np.square(np.clip(values, 0, LARGEST_VALUE**0.4)) if scale == "amplitude" else values


def from_power(power: Array, scale: str) -> Array:
    if scale == "amplitude_db":
        return from_power(power, "db") / 2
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


def power_floor(pixels: Array, layout: Layout) -> float:
    """A power far below the scene's usual ones, which stands in for zero under a logarithm."""
    total = span(pixels, layout)
    return max(float(np.median(total[total > 0])) * 1e-5, 1e-35) if total.any() else 1e-10


def removed_noise(pixels: Array) -> Array:
    """About how much thermal noise was taken out of each channel of a (pixels, channels) sample of powers.

    Only its removal makes powers negative, and the lowest of them come to some two thirds of the noise. A stray fill
    value would say nothing of the kind, so the noise must show in many values, and stay below the bright ground.
    """
    noise = np.zeros(pixels.shape[1], np.float32)
    for channel, powers in enumerate(pixels.T):
        if len(negative := np.unique(powers[powers < 0])) >= 20:
            noise[channel] = min(-1.5 * np.percentile(negative, 1), powers.max())
    return np.maximum(noise, 0)
