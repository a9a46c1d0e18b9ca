"""From painted ground to a picture: sun, sky, haze, optics and noise."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse import csgraph

from ..base.arrays import Array, Labels, Mask
from ..base.errors import GirihError
from .canvas import Canvas
from .materials import Cover

BAND_NAMES = ("blue", "green", "red", "nir")
#: Each band's share of PAN.
PAN_WEIGHTS = (0.15, 0.28, 0.3, 0.27)

_LARGEST_COUNT = 2047
_COUNTS_PER_REFLECTANCE = 2600
#: Scattering is strongest in blue, so shadows are bluish and darkest in NIR.
_SKY_LIGHT = np.array([0.27, 0.2, 0.15, 0.1], np.float32)[:, None, None]
_HAZE = np.array([0.02, 0.012, 0.008, 0.004], np.float32)[:, None, None]


@dataclass(frozen=True)
class Scene:
    """A simulated image and its truth. All but `bands` are on the grid of `pan`."""

    #: uint16 of 11 bits, (rows, columns, 4): blue, green, red, NIR. Coarser than `pan` by `ratio`, rounded up.
    bands: Array
    #: uint16 of 11 bits, (rows, columns).
    pan: Array
    #: 4-connected segments from 1, parted by every border of an object, a roof slope or a shadow.
    labels: Labels
    #: 4-connected objects from 1, whatever the light: a whole roof, a field, touching crowns.
    objects: Labels
    #: uint8 values of `Cover`.
    cover: Array
    #: Where a cast shadow lies.
    shadow: Mask
    #: The side of a pixel of `pan`, in metres.
    pixel_size: float
    ratio: int

    @property
    def rgb(self) -> Array:
        """The bands in natural colour: uint8, (rows, columns, 3)."""
        levels = np.clip((np.arange(_LARGEST_COUNT + 1) / _COUNTS_PER_REFLECTANCE - 0.012) / 0.5, 0, 1) ** 0.68
        return np.round(255 * levels * 1.35 / (1 + 0.35 * levels)).astype(np.uint8)[self.bands[..., 2::-1]].copy()


def photograph(canvas: Canvas, shadows: bool, ratio: int) -> Scene:
    if ratio < 1:
        raise GirihError(f"The ratio is {ratio}; give a whole number of 1 or more.")
    shadow = _cast_shadows(canvas) if shadows else np.zeros(canvas.shape, bool)
    sky = _SKY_LIGHT * canvas.between(0.8, 1.4)
    light = 1 - (1 - sky) * ndimage.gaussian_filter(shadow.astype(np.float32), 0.5)
    radiance = canvas.reflectance * light * canvas.between(0.85, 1.15) + _HAZE * canvas.between(0.4, 1.5)
    blur, noise = canvas.between(0.4, 0.95), canvas.between(0.002, 0.009)

    pan = ndimage.gaussian_filter(sum(weight * band for weight, band in zip(PAN_WEIGHTS, radiance)), blur)
    pan = _digitise(canvas, pan, noise)
    # A coarse pixel's own width gives part of its blur.
    spread = math.hypot(blur, 0.3 * (ratio - 1))
    bands = [_digitise(canvas, _coarsen(ndimage.gaussian_filter(band, spread), ratio), noise) for band in radiance]
    return Scene(
        bands=np.stack(bands, axis=2),
        pan=pan,
        labels=_pieces(canvas.objects.astype(np.int64) * 512 + canvas.parts.astype(np.int64) * 2 + shadow),
        objects=_pieces(canvas.objects),
        cover=canvas.cover,
        shadow=shadow,
        pixel_size=canvas.pixel_size,
        ratio=ratio,
    )


def _cast_shadows(canvas: Canvas) -> Mask:
    """Slide the heights away from the sun, sinking as its rays do, in steps that double."""
    drop = canvas.pixel_size * math.tan(canvas.sun_elevation)
    rows, columns = canvas.shape
    ceiling = canvas.height.copy()
    step = 1
    while step * drop < canvas.height.max():
        down, across = round(step * math.sin(canvas.sun_bearing)), round(step * math.cos(canvas.sun_bearing))
        sunward = np.pad(ceiling, step)[step + down :, step + across :][:rows, :columns]
        np.maximum(ceiling, sunward - math.hypot(down, across) * drop, out=ceiling)
        step *= 2
    # The shade that crowns give each other is part of a canopy's texture.
    return np.asarray(ceiling > canvas.height + np.where(canvas.cover == Cover.TREE, 5, 0.45))


def _coarsen(band: Array, ratio: int) -> Array:
    if ratio == 1:
        return band
    padded = np.pad(band, [(0, -side % ratio) for side in band.shape], mode="edge")
    return padded.reshape(padded.shape[0] // ratio, ratio, -1, ratio).mean(axis=(1, 3))


def _digitise(canvas: Canvas, radiance: Array, noise: float) -> Array:
    photon_noise = noise * np.sqrt(np.maximum(radiance, 0) + 0.02)
    counts = (
        radiance + photon_noise * canvas.generator.standard_normal(radiance.shape, np.float32)
    ) * _COUNTS_PER_REFLECTANCE
    return np.clip(np.round(counts), 1, _LARGEST_COUNT).astype(np.uint16)


def _pieces(keys: Array) -> Labels:
    """4-connected pieces of equal key, found by joining runs along rows. Truth owes nothing to the kernels it tests."""
    starts = np.ones(keys.shape, bool)
    starts[:, 1:] = keys[:, 1:] != keys[:, :-1]
    runs = starts.cumsum().reshape(keys.shape) - 1
    joined = (keys[1:] == keys[:-1]) & (starts[1:] | starts[:-1])
    count = int(runs[-1, -1]) + 1
    links = sparse.coo_matrix((np.ones(joined.sum(), bool), (runs[1:][joined], runs[:-1][joined])), (count, count))
    return (csgraph.connected_components(links, directed=False)[1] + 1).astype(np.uint32)[runs]
