"""What the ground is made of: land-cover classes, reflectances and textures."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from ..base.arrays import Array

#: Reflectance in per cent: blue, green, red, NIR.
Spectrum = tuple[float, float, float, float]

TEXTURE_SIDE = 384
#: Each texture's strength at grains of 0.5, 1.3, 4 and 14 pixels.
_GRAINS = (0.5, 1.3, 4.0, 14.0)
_TEXTURES = {
    "grainy": (0.7, 0.4, 0.35, 0.45),
    "mottled": (0.4, 0.45, 0.55, 0.55),
    "patchy": (0.25, 0.2, 0.35, 0.85),
    "leafy": (0.55, 0.8, 0.25, 0.1),
}


class Cover(IntEnum):
    BUILDING = 1
    ROAD = 2
    PAVING = 3
    CAR = 4
    TREE = 5
    GRASS = 6
    CROP = 7
    SOIL = 8
    WATER = 9


@dataclass(frozen=True)
class Material:
    cover: Cover
    #: Each object takes one of these, slightly changed.
    spectra: tuple[Spectrum, ...]
    texture: str = "grainy"
    #: The texture's share of the brightness.
    roughness: float = 0.05
    #: What shows through where the surface is worn or thin, and how much of it does at most.
    beneath: Spectrum = (12, 15, 18, 26)
    wear: float = 0.0


ASPHALT = Material(Cover.ROAD, ((9, 9.5, 10, 11), (12, 12.5, 13, 14), (7, 7.4, 7.6, 9)), "grainy", 0.06, wear=0.2)
TRACK = Material(Cover.ROAD, ((17, 21, 25, 31), (21, 24, 27, 32)), "mottled", 0.08, (6, 10, 8, 35), 0.3)
CAR_PARK = Material(Cover.PAVING, ((11, 11.6, 12, 13), (15, 16, 16.5, 18), (8, 8.5, 9, 10)), "mottled", 0.08, wear=0.2)
CONCRETE = Material(Cover.PAVING, ((21, 23, 24, 27), (17, 19, 21, 25), (15, 16, 19, 24)), "mottled", 0.07, wear=0.3)
LAWN = Material(
    Cover.GRASS,
    ((4.2, 8.6, 5.6, 42), (5, 9.5, 7.5, 38), (3.6, 7.4, 4.6, 45), (6.5, 10.5, 10, 33)),
    "mottled",
    0.1,
    wear=0.4,
)
SOIL = Material(
    Cover.SOIL,
    ((10, 13.5, 17.5, 25), (7, 9, 11.5, 18), (15, 19, 23.5, 31), (8, 11.5, 15.5, 23)),
    "patchy",
    0.09,
    (17, 21, 25, 32),
    0.35,
)
CROP = Material(
    Cover.CROP,
    (
        (3.4, 7.6, 4.2, 50),
        (4.5, 9.8, 6.4, 45),
        (3, 5.8, 3.5, 42),
        (6, 12, 10, 42),
        (11, 18, 22, 38),
        (9, 15, 16, 38),
        (4.6, 8.6, 5, 47),
    ),
    "patchy",
    0.05,
    wear=0.3,
)
FOLIAGE = Material(
    Cover.TREE, ((2.6, 5.6, 3.2, 40), (3, 6.8, 4.2, 44), (2.3, 4.4, 2.7, 30), (3.2, 7, 5.4, 38)), "leafy", 0.26
)
UNDERGROWTH = Material(Cover.TREE, ((1.7, 3.2, 2, 21),), "leafy", 0.3)
WATER = Material(Cover.WATER, ((4.4, 5.6, 3.4, 1.4), (3.6, 4.4, 2.6, 1), (5.5, 8, 6, 2.6)), "patchy", 0.04)
POOL = Material(Cover.WATER, ((32, 28, 9, 2.5),), "grainy", 0.03)
PITCHED_ROOF = Material(
    Cover.BUILDING,
    (
        (8, 11.5, 23, 30),
        (7, 9, 16, 22),
        (10, 14.5, 26, 33),
        (8.5, 8.8, 9, 11),
        (14, 14.5, 15, 17),
        (8, 9.5, 12.5, 16),
        (24, 25, 26, 29),
    ),
    "grainy",
    0.06,
    (8, 9, 10, 13),
    0.25,
)
FLAT_ROOF = Material(
    Cover.BUILDING,
    ((35, 36.5, 37, 39), (26, 27, 27.5, 29), (17, 17.5, 18, 20), (24, 27, 30, 34), (25, 19, 14, 22), (8, 8.4, 9, 10)),
    "mottled",
    0.04,
    (14, 15, 16, 18),
    0.25,
)
CAR_PAINT = Material(
    Cover.CAR,
    (
        (55, 56, 56, 54),
        (30, 30, 30, 30),
        (3, 3, 3, 4),
        (5, 5, 30, 36),
        (20, 10, 5, 14),
        (48, 48, 48, 46),
        (9, 9, 9, 10),
    ),
    roughness=0.02,
)


def make_textures(generator: np.random.Generator) -> dict[str, Array]:
    """Square noise of unit variance that wraps round, by name."""
    frequency = np.hypot(np.fft.fftfreq(TEXTURE_SIDE, 1)[:, None], np.fft.rfftfreq(TEXTURE_SIDE, 1))
    scale = generator.uniform(0.8, 1.4)
    layers = []
    for grain in _GRAINS:
        spectrum = np.fft.rfft2(generator.standard_normal((TEXTURE_SIDE, TEXTURE_SIDE)))
        layer = np.fft.irfft2(spectrum * np.exp(-2 * (np.pi * grain * scale * frequency) ** 2))
        layers.append((layer - layer.mean()) / layer.std())
    return {name: np.tensordot(weights, layers, 1).astype(np.float32) for name, weights in _TEXTURES.items()}
