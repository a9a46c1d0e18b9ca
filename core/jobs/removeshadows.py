"""Shadow removal, from a file to one like it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from ..base.arrays import Array, Mask
from ..base.errors import GirihError
from ..base.windows import Window, spread_windows
from ..io.raster.bands import RasterBand
from ..io.raster.scene import Scene
from ..io.raster.writer import RasterForm, RasterSink
from ..methods.shadows.relighting import HALO, Relighting
from ..pipeline.inputs import open_image
from ..pipeline.rasters import Cores, TileRasters
from ..pipeline.reference.binary import RasterAnswers, open_mask
from ..runtime.job import Job
from ..specs import shadows as shadows_spec
from ..tiling.plan import Tile
from ..tiling.stitching import Segmentation
from . import shadows

_BLOCK, _BLOCKS = 256, 32
#: A no-data value beyond this is not reported by its band, and is written as NaN.
_FLOAT_FILL = 3e38
#: The types that a GeoTIFF of any GDAL holds, for those that it may not.
_WIDER = {"i1": "i2", "i8": "f8", "u8": "f8"}

#: From a window to where there is shadow, and where that is known.
ReadShadows = Callable[[Window], tuple[Mask, Mask]]


def run(job: Job) -> dict[str, Any]:
    scene = open_image(job)
    if any(band.dtype.startswith("c") for band in scene.bands):
        raise GirihError(f"{scene.name} holds complex numbers, as radar does; choose an optical image.")
    read_shadows = _open_shadows(job, scene)
    relighting = _fit(job, scene, read_shadows)
    copy = _Copy.of(job, scene)
    rasters = TileRasters(job, scene.grid, {"OUTPUT_RASTER": copy.form})
    tiling = job.plan(scene.grid, 80 + 48 * len(copy.form.band_names), HALO, largest=1024)
    task = partial(_relight, copy, read_shadows, relighting, rasters.sinks)
    for tile, cores in job.map_tiles("Relighting", task, tiling, 1.0):
        rasters.write(tile, cores)
    return {}


def _open_shadows(job: Job, scene: Scene) -> ReadShadows:
    if job["SHADOWS"]:
        return RasterAnswers(job.align(open_mask(job, "SHADOWS"), scene.grid)).read
    defaults = {parameter.name: parameter.default for parameter in shadows_spec.SPEC.parameters}
    detection = job.with_values({**defaults, **job.values})
    return partial(_read_found, shadows.prepare(detection).patches(job, "Finding shadows", 0.6))


def _read_found(found: Segmentation, window: Window) -> tuple[Mask, Mask]:
    return found.read(window) > 0, np.ones(window.shape, bool)


def _fit(job: Job, scene: Scene, read_shadows: ReadShadows) -> Relighting | None:
    job.stage("Measuring the sun and the sky")
    scene.require_data()

    def block(window: Window) -> tuple[Array, Mask, Mask] | None:
        job.check_cancelled()
        shadow, known = read_shadows(window)
        if not shadow.any():
            return None
        image, valid = scene.read(window)
        return image, valid & known, shadow

    windows = filter(scene.may_hold, spread_windows(scene.data_window, _BLOCK))
    if not (blocks := list(islice(filter(None, map(block, windows)), _BLOCKS))):
        job.warn("There is no shadow to remove, so the output equals the input.")
        return None
    if (relighting := Relighting.fit(blocks)) is not None:
        gains = ", ".join(f"{gain:.1f}" for gain in relighting.gains)
        job.log(f"The gains from shadow to sunlight, band by band, are {gains}.")
    elif job["SHADOWS"]:
        raise GirihError(
            f"What {job['SHADOWS']} marks is not darker than the ground around it; "
            "give a mask of this image that is 1 in shadow and 0 in the light."
        )
    else:
        job.warn("The shadows are too few or too faint to measure, so the output equals the input.")
    return relighting


@dataclass(frozen=True)
class _Copy:
    """The input as it is written again."""

    scene: Scene
    #: The scene's own bands, and the file's empty ones and alpha. None of them where it is written as it is read.
    bands: tuple[RasterBand, ...]
    form: RasterForm
    #: Whether a last band is added, to stand for the file's mask band.
    adds_alpha: bool = False

    @classmethod
    def of(cls, job: Job, scene: Scene) -> _Copy:
        if scene.palette is not None:
            job.log("A palette cannot hold the new colours, so they are written as red, green and blue.")
            has_gaps = scene.data_share()[0] < 1
            names = ("red", "green", "blue", "alpha")[: 3 + has_gaps]
            return cls(scene, (), RasterForm(names, "uint8", None, colours=names), has_gaps)
        if type(scene) is not Scene:  # A product, or another reader whose values are computed.
            return cls(scene, (), replace(_form_of(scene, scene.bands), dtype="float32", nodata=np.nan, units=()))
        bands = scene.bands if job["BANDS"] else sorted((*scene.bands, *scene.other_bands), key=lambda one: one.number)
        bands = (*bands, *filter(None, [scene.alpha]))
        if scene.alpha is not None or not any(band.has_mask for band in scene.bands):
            return cls(scene, bands, _form_of(scene, bands))
        job.log(f"The mask band of {scene.name} is written as an alpha band.")
        alpha = RasterBand(0, "alpha", "alpha", {}, bands[0].dtype, None, 1, 0, False)
        return cls(scene, bands, _form_of(scene, (*bands, alpha)), True)

    def with_light(self, window: Window, image: Array, valid: Mask, added: Array) -> Array:
        """The window's numbers in the output's type. Those that gain nothing stay exactly as they are."""
        kind = np.dtype(self.form.dtype)
        if self.bands:
            values = replace(self.scene, bands=self.bands).read_stored(window)[0].astype(kind)
            if kind.kind == "f" and np.isnan(self.form.nodata or 0):
                values[np.abs(values) >= _FLOAT_FILL] = np.nan
            for band, stored in zip(self.bands, np.moveaxis(values, 2, 0)):  # A GeoTIFF has one no-data value.
                if band.nodata not in (None, self.form.nodata):
                    stored[stored == band.nodata] = self.form.nodata
            places = [self.bands.index(band) for band in self.scene.bands]
        else:
            values, places = self.form.filled(image, valid), list(range(image.shape[2]))
        for place, gained in zip(places, np.moveaxis(added, 2, 0)):
            stored, changed = values[..., place], gained != 0
            relit = stored[changed] + gained[changed] / np.float64(self.form.units[place][0] if self.bands else 1)
            if kind.kind != "f":
                relit = np.rint(relit).clip(np.iinfo(kind).min, np.iinfo(kind).max)
                hidden = relit == self.form.nodata
                relit[hidden] += np.sign(stored[changed][hidden] - relit[hidden])
            stored[changed] = relit
        if not self.adds_alpha:
            return values
        shown = self.scene.read_stored(window)[1] if self.bands else valid
        return np.dstack([values, (shown * (65535 if kind == np.uint16 else 255)).astype(kind)])


def _form_of(scene: Scene, bands: tuple[RasterBand, ...]) -> RasterForm:
    kind = np.result_type(*(_WIDER.get(band.dtype, band.dtype) for band in bands))
    colours = [band.colour for band in bands]
    # Statistics that were stored with the image no longer hold.
    items = [{k: v for k, v in band.metadata.items() if not k.startswith("STATISTICS_")} for band in bands]
    return RasterForm(
        [band.description for band in bands],
        "float64" if kind == np.int64 else kind.name,
        next((band.nodata for band in bands if band.nodata is not None), np.nan if kind.kind == "f" else None),
        colours=colours if {"red", "alpha"} & set(colours) else (),
        metadata=scene.metadata,
        band_metadata=items,
        units=[(band.scale, band.offset) for band in bands],
    )


def _relight(
    copy: _Copy, read_shadows: ReadShadows, relighting: Relighting | None, sinks: Mapping[str, RasterSink], tile: Tile
) -> Cores:
    if not replace(copy.scene, area=None).may_hold(tile.core):
        return {}
    image, valid = copy.scene.read(tile.window)
    shadow, known = read_shadows(tile.window)
    added = np.zeros_like(image)
    if relighting is not None and shadow.any():
        added = relighting.added_light(image, valid & known, shadow)
    values = copy.with_light(tile.core, image[tile.inner], valid[tile.inner], added[tile.inner])
    return {name: sink.put(tile.core, values) for name, sink in sinks.items()}
