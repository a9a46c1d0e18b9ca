"""Simulated polarimetric scenes of fields, with Wishart speckle and exact edges."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array, Image, Labels
from ..base.errors import GirihError
from ..base.radar.matrices import outer_products, to_stack
from ..base.segments.pieces import connected_pieces

# A typical L-band crop: the square roots of its Pauli powers.
_TYPICAL_AMPLITUDES = np.sqrt([0.03, 0.012, 0.005])


@dataclass(frozen=True)
class FieldScene:
    #: (rows, columns, 9): T3 in PolSARpro's band order.
    stack: Image
    #: Each pixel's field, from 1.
    fields: Labels
    #: (fields + 1, 9): each field's true matrix at the centre of the scene.
    matrices: Array


def wishart_fields(
    shape: tuple[int, int] = (256, 256),
    *,
    looks: int = 4,
    field_size: float = 48,
    contrast: float = 3.0,
    drift: float = 0.0,
    texture: float = 0.0,
    seed: int = 0,
) -> FieldScene:
    """Draw a farm of rotated, oblong fields, each with a coherency matrix of its own.

    Parameters
    ----------
    looks : the independent samples averaged in each pixel.
    field_size : the side of a typical field, in pixels.
    contrast : the deviation of the fields' brightness, in dB. Their polarimetry varies in step with it.
    drift : the fall in power from the first column to the last, in dB, as the incidence angle causes.
    texture : the deviation of smooth patches of brightness inside the fields, in dB.
    """
    if looks < 1 or looks != int(looks) or min(shape) < 1 or field_size < 2:
        raise GirihError("The simulator needs a whole number of looks from 1, a positive shape and fields of 2 pixels.")
    generator = np.random.default_rng(seed)
    fields, count = connected_pieces(_parcels(shape, field_size, generator))
    roots = _matrix_roots(count + 1, contrast, generator)
    pixel_roots = roots.astype(np.complex64).transpose(1, 2, 0)[:, :, fields]
    stack = np.zeros((*shape, 9), np.float32)
    for _ in range(int(looks)):
        noise = generator.standard_normal((3, *shape, 2), np.float32).view(np.complex64)[..., 0]
        stack += outer_products([(row * noise).sum(axis=0) for row in pixel_roots])
    gain = drift * np.linspace(0.5, -0.5, shape[1]) + (texture * _patches(shape, generator) if texture else 0)
    stack *= (10 ** (gain / 10) / (2 * looks))[..., None]
    return FieldScene(stack, fields, to_stack(roots @ roots.conj().transpose(0, 2, 1)))


def _parcels(shape: tuple[int, int], field_size: float, generator: np.random.Generator) -> Array:
    """Cut the scene in two again and again, along or across a slowly turning direction."""
    rows, columns = np.indices(shape, np.float32).reshape(2, -1)
    parcels = np.zeros(rows.size, np.uint32)
    waiting = [(np.arange(rows.size), generator.uniform(0, np.pi))]
    count = 0
    while waiting:
        pixels, angle = waiting.pop()
        if len(pixels) > max(field_size**2 * generator.uniform(0.7, 3), 8):
            y, x = rows[pixels], columns[pixels]
            axes = (x * np.cos(angle) + y * np.sin(angle), y * np.cos(angle) - x * np.sin(angle))
            axis = max(axes, key=lambda along: along.std() * generator.uniform(0.5, 1.5))
            first = axis < np.quantile(axis, generator.uniform(0.3, 0.7))
            if first.any():
                waiting += [(pixels[side], angle + generator.normal(0, 0.04)) for side in (first, ~first)]
                continue
        count += 1
        parcels[pixels] = count
    return parcels.reshape(shape)


def _matrix_roots(count: int, contrast: float, generator: np.random.Generator) -> Array:
    """Lower triangular L for each field, whose matrix is L L^H."""
    brightness = generator.normal(0, contrast, (count, 1)) + generator.normal(0, contrast / 2, (count, 3))
    mixing = np.tile(np.eye(3, dtype=complex), (count, 1, 1))
    mixing[:, 1, 0] = -0.3 + 0.08 * contrast * (generator.normal(size=count) + 1j * generator.normal(size=count))
    mixing /= np.linalg.norm(mixing, axis=2, keepdims=True)
    return np.asarray((_TYPICAL_AMPLITUDES * 10 ** (brightness / 20))[:, :, None] * mixing)


def _patches(shape: tuple[int, int], generator: np.random.Generator) -> Array:
    from scipy.ndimage import gaussian_filter

    patches = gaussian_filter(generator.standard_normal(shape), 6)
    return np.asarray(patches / (patches.std() or 1))
