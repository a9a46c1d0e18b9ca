"""Piles of textured shapes with exact borders: training scenes that look like no place in particular."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from girih.core.base.arrays import Array, Labels

_TEXTURE_SIDE = 128


def dead_leaves(side: int, generator: np.random.Generator) -> tuple[Array, Labels]:
    """(RGB from 0 to 1, each pixel's leaf)."""
    picture, labels = np.zeros((side, side, 3), np.float32), np.zeros((side, side), np.uint32)
    palette = generator.uniform(0.1, 0.85, (5, 1)) + generator.normal(0, generator.uniform(0.02, 0.13), (5, 3))
    wobble = np.stack([_noise(generator, (side, side), generator.uniform(3, 9)) for _ in range(2)])
    roughness = generator.uniform(0.2, 1.2)
    radii = [4.0 * side, *sorted(np.exp(generator.uniform(np.log(7), np.log(130), generator.integers(25, 70))))[::-1]]
    for number, radius in enumerate(radii, 1):
        centre = generator.uniform(0, side, 2)
        box = tuple(slice(max(int(at - 1.5 * radius), 0), min(int(at + 1.5 * radius) + 2, side)) for at in centre)
        offsets = np.mgrid[box] - centre[:, None, None] + wobble[(slice(None), *box)] * generator.choice([0, 0, 1, 3])
        depth = _depth_in_shape(offsets, radius, generator)
        colour = palette[generator.integers(len(palette))] + generator.normal(0, 0.06) + generator.normal(0, 0.015, 3)
        surface = _surface(depth.shape, colour, roughness, generator)
        if generator.random() < 0.2:  # Round things darken towards their rim.
            surface *= 1 - generator.uniform(0, 0.4) * np.exp(-depth.clip(0) / generator.uniform(3, 12))[..., None]
        cover = np.clip(depth / generator.choice([1, 1, 1, 2, 3]) + 0.5, 0, 1)[..., None]
        picture[box] += cover * (surface - picture[box])
        labels[box][depth > 0] = number
    return _photographed(picture, generator), labels


def _depth_in_shape(offsets: Array, radius: float, generator: np.random.Generator) -> Array:
    """About the distance to the border of an ellipse, a rectangle or a polygon; positive inside."""
    angle, kind = generator.uniform(0, np.pi), generator.integers(3)
    along = offsets[0] * np.cos(angle) + offsets[1] * np.sin(angle)
    across = offsets[1] * np.cos(angle) - offsets[0] * np.sin(angle)
    breadth = max(radius * generator.choice([0.08, 0.4, 0.7, 1]) if radius < 200 else radius, 2.0)
    if kind == 0:
        return (1 - np.hypot(along / radius, across / breadth)) * breadth
    if kind == 1:
        return np.minimum(radius - np.abs(along), breadth - np.abs(across))
    sides = generator.integers(4, 8)
    normals = (np.arange(sides) + generator.uniform(-0.3, 0.3, sides)) * 2 * np.pi / sides
    walls = [radius * generator.uniform(0.4, 0.8) - along * np.cos(way) - across * np.sin(way) for way in normals]
    return np.min(walls, axis=0)


def _surface(shape: tuple[int, ...], colour: Array, roughness: float, generator: np.random.Generator) -> Array:
    rows, columns = np.indices(shape)
    light = _noise(generator, shape, generator.uniform(8, 25)) * generator.uniform(0, 0.04)
    surface = colour + light[..., None]
    for _ in range(generator.integers(1, 3)):
        kind, scale = generator.integers(5), np.exp(generator.uniform(np.log(0.5), np.log(3)))
        if kind == 0:
            angle = generator.uniform(0, np.pi)
            phase = (rows * np.cos(angle) + columns * np.sin(angle)) / (0.5 + 0.5 * scale)
            pattern = np.sin(phase + _noise(generator, shape, 6) * generator.uniform(0, 1.5))
        else:
            pattern = _noise(generator, shape, scale, stretch=generator.uniform(2, 5) if kind == 1 else 1)
            pattern = 2 * np.tanh(3 * (pattern - 1.2)).clip(-0.9) + 1.4 if kind == 2 else pattern
        strength = roughness * np.exp(generator.uniform(np.log(0.006), np.log(0.13)))
        surface = surface + pattern[..., None] * strength * (generator.choice([-1, 1]) + generator.normal(0, 0.15, 3))
    return surface


def _noise(generator: np.random.Generator, shape: tuple[int, ...], scale: float, stretch: float = 1) -> Array:
    """Smooth noise of unit deviation, drawn out in a random direction."""
    down, across = np.fft.fftfreq(_TEXTURE_SIDE, 1)[:, None], np.fft.rfftfreq(_TEXTURE_SIDE, 1)
    angle = generator.uniform(0, np.pi)
    along, over = down * np.cos(angle) + across * np.sin(angle), across * np.cos(angle) - down * np.sin(angle)
    spectrum = (1 + (2 * np.pi * scale) ** 2 * ((stretch * along) ** 2 + over**2)) ** -1.5
    spectrum[0, 0] = 0
    noise = np.fft.irfft2(spectrum * np.exp(2j * np.pi * generator.random(spectrum.shape)))
    return (noise / noise.std())[np.ix_(np.arange(shape[0]) % _TEXTURE_SIDE, np.arange(shape[1]) % _TEXTURE_SIDE)]


def _photographed(picture: Array, generator: np.random.Generator) -> Array:
    """Blurred, with hue coarser than lightness as in a JPEG or a pansharpened image, often sharpened, and noisy."""
    light = picture.mean(axis=2, keepdims=True)
    hue_blur, blur = generator.uniform(0.5, 1.6), generator.uniform(0.3, 1.0)
    hue = ndimage.gaussian_filter(picture - light, (hue_blur, hue_blur, 0))
    light = ndimage.gaussian_filter(light, (blur, blur, 0))
    light += generator.choice([0, 0.5, 1]) * (light - ndimage.gaussian_filter(light, (1.2, 1.2, 0)))
    return np.clip(light + hue + generator.normal(0, generator.uniform(0.001, 0.012), picture.shape), 0, 1)
