"""A radar product's fill. Its planes are shown to the same survey as any image's bands."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Array, Mask
from ...base.windows import Window
from ..raster.scene import RasterBand, Scene
from .planes import Plane, Product, read_stores

#: Gives a scene back with its fill found, and without its empty bands.
Survey = Callable[[Scene], Scene]

_DIAGONAL = r"[tc]([1-4])\1|([hvrl][hv])\2"


@dataclass(frozen=True)
class _Planes(Scene):
    """Planes from any files as one scene, whose band N is plane N."""

    planes: tuple[Plane, ...] = ()

    def read_stored(self, window: Window) -> tuple[Array, Mask]:
        stores = read_stores([self.planes[band.number - 1] for band in self.bands], window)
        valid = np.ones(window.shape, bool)
        for band, (values, shown) in zip(self.bands, stores):
            valid &= shown if band.nodata is None else shown & (values != band.nodata)
        stack = np.stack([values for values, _ in stores], axis=2)
        return stack.astype(stack.dtype.newbyteorder("="), copy=False), valid


def with_fill(name: str, product: Product, survey: Survey) -> Product:
    planes = product.planes
    if any(plane.shape != product.grid.shape for plane in planes):
        return product
    if planes[0].lookup is not None and isinstance(planes[0].store, Scene):
        return _with_ground(product, survey(planes[0].store))
    bands = tuple(
        RasterBand(number, plane.name, "undefined", {}, plane.dtype, plane.nodata, 1.0, 0.0, False)
        for number, plane in _telling(planes).items()
    )
    scene = survey(_Planes(name, product.grid, name, bands, {}, planes=planes))
    empty = {band.number for band in bands} - {band.number for band in scene.bands}
    limits, blank = (scene.fill.limits, scene.fill.blank) if scene.fill else ({}, None)
    marked = tuple(
        replace(
            plane,
            limits=limits.get(number),
            nodata=None if plane.nodata == blank else plane.nodata,
            is_empty=number in empty,
        )
        for number, plane in enumerate(planes, 1)
    )
    return _with_ground(replace(product, planes=marked), scene)


def _telling(planes: tuple[Plane, ...]) -> dict[int, Plane]:
    """By number. Of a matrix, the diagonal shows all fill, and takes less time to read."""
    numbered = dict(enumerate(planes, 1))
    diagonal = {n: plane for n, plane in numbered.items() if re.fullmatch(_DIAGONAL, plane.name.lower())}
    return diagonal if len(diagonal) > 1 else numbered


def _with_ground(product: Product, scene: Scene) -> Product:
    """The planes apply their limits themselves, so one band is enough to read for the rest."""
    if scene.fill is None or not (scene.fill.collars or scene.fill.blank is not None):
        return product
    return replace(
        product, ground=replace(scene, bands=scene.bands[:1], fill=replace(scene.fill, limits={}), held=None)
    )
