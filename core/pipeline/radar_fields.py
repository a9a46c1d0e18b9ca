"""Polarimetric fields for any polygons, from the means of a raster's bands."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array
from ..base.errors import GirihError
from ..base.radar.matrices import Layout, mix_bands
from ..io.polsar.naming import co_and_cross
from ..io.polsar.products import radar_in
from ..io.raster.scene import Scene
from ..methods.polsar.decompositions import decomposition_fields
from ..runtime.job import Job


@dataclass(frozen=True)
class PolarimetricFields:
    layout: Layout
    #: The raster's band for each element of the stored matrix, or for the co- and the cross-polarised power.
    band_numbers: tuple[int, ...]
    #: From the stored matrix to T3 or C2.
    mixture: Array | None

    @classmethod
    def of(cls, job: Job, scene: Scene) -> PolarimetricFields | None:
        """None unless the bands are a polarimetric matrix, or a dual-pol pair in linear power."""
        try:
            radar = radar_in(scene)
        except GirihError:  # Such as a part of a matrix, whose bands can still be described one by one.
            return None
        order = range(radar.layout.bands) if radar.layout.coherent else co_and_cross(radar.names)
        if order is None:
            return None
        planes = [plane for term in radar.terms for plane in term]
        if radar.form == "powers":
            planes = [planes[place] for place in order] if len(planes) == 2 else []
        if not planes or radar.form == "channels" or {*radar.scales} != {"power"} or any(p.is_complex for p in planes):
            job.log(f"{scene.name} is not in linear power; run importpolsar on it to get the polarimetric fields.")
            return None
        numbers = tuple(plane.store.bands[0].number for plane in planes if isinstance(plane.store, Scene))
        found = cls(radar.layout, numbers, radar.mixture)
        names = ", ".join(found.fields(np.empty((0, len(numbers))), numbers))
        job.log(f"{scene.name} is radar ({radar.content}), so these fields are added: {names}.")
        return found

    def fields(self, means: Array, band_numbers: Sequence[int]) -> dict[str, Array]:
        """`means` has a row for each polygon, and a column for each of `band_numbers`."""
        stack = means[:, [band_numbers.index(number) for number in self.band_numbers]]
        return decomposition_fields(stack if self.mixture is None else mix_bands(stack, self.mixture), self.layout)
