"""Opens a job's rasters, with all that selects from them. `imagery.py` adds the choice of optical or radar."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, TypeVar

from ..base.arrays import Array
from ..base.errors import GirihError
from ..base.pixels.roles import ROLE_NAMES
from ..base.ranges import BrightOutliers
from ..io.products.scene import ProductScene
from ..io.raster.masked import UnmaskedArea
from ..io.raster.random_access import files_of, with_random_access
from ..io.raster.scene import Scene, open_scene, with_coverage
from ..io.raster.source import Source
from ..io.raster.stack import Stack
from ..io.raster.survey import surveyed
from ..runtime.cache import cached
from ..runtime.job import Job
from ..specs.common import FILL, MASK
from ..tiling.plan import LARGEST_BAND_COUNT, check_size
from .product_input import open_product_input, with_product_units

if TYPE_CHECKING:
    from ..io.polsar.radar import Radar

Selected = TypeVar("Selected", Scene, "Radar")

#: The parameters that decide what is read of an image.
_READING = ("BANDS", "FILL", "EXTENT", "AREA", "MASK", "EXTRA")


def open_input(job: Job) -> Source:
    """`open_image`, with the rasters of `EXTRA` as further bands."""

    def opened() -> Source:
        image = open_image(job)
        return job.for_reuse(with_extra(job, image, image.last_band_number))

    return cached(("input", *(repr(job.values.get(name)) for name in _READING)), opened)


def open_image(job: Job, parameter: str = "INPUT") -> Scene:
    """An image, with `BANDS`, `FILL`, `EXTENT`, `AREA` and `MASK` applied where the algorithm has them."""
    scene = open_raster(job, parameter, job.values.get("BANDS"))
    if scene.grid.caution:
        job.warn(scene.name + scene.grid.caution)
    scene = select_ground(job, scene)
    job.outputs.data_share = scene.data_window.pixels / scene.grid.whole.pixels
    return scene


def with_extra(job: Job, image: Source, last_band_number: int) -> Source:
    """A `Stack` of the image and `EXTRA` on the image's grid, or the image itself where `EXTRA` is unset."""
    if not job.values.get("EXTRA"):
        return image
    scenes = [open_file(job, name, "EXTRA") for name in job["EXTRA"]]
    rasters = [(scene, job.align(scene, image.grid, "bilinear")) for scene in scenes]
    stack = Stack.of(image, last_band_number, rasters, job.warn)
    if stack.band_count > LARGEST_BAND_COUNT:
        raise GirihError(f"With EXTRA there are {stack.band_count} bands; use at most {LARGEST_BAND_COUNT}.")
    for extra in stack.extras:
        first, last = extra.numbers[0], extra.numbers[-1]
        numbers = f"band {first}" if first == last else f"bands {first} to {last}"
        job.log(f"{extra.scene.name} is {numbers}, brought to the contrast of the image.")
    return stack


def open_raster(
    job: Job, parameter: str, bands: Sequence[int] | None = None, *, categorical: bool = False, detect: bool = True
) -> Scene:
    """A whole raster on its own grid, less its empty bands and its fill.

    A `categorical` one holds ids or classes, so it has no fill and its palette is not applied. With `detect` off,
    an image too is just what its file declares.
    """
    given = job[parameter], parameter, bands, categorical, detect
    return cached(("raster", repr(given)), partial(open_file, job, *given), 4)


def open_file(
    job: Job,
    name: str,
    parameter: str,
    bands: Sequence[int] | None = None,
    categorical: bool = False,
    detect: bool = True,
) -> Scene:
    """`open_raster` for one named file of a parameter, such as a member of a list."""
    if not categorical and (product := open_product_input(job, name, parameter, bands)) is not None:
        return product
    roles = [job.values.get(role.upper()) for role in ROLE_NAMES] if parameter == "INPUT" else []
    if parameter == "INPUT" and "NIR" in job.values:
        roles += job.values.get("BANDS") or ()
    scene = open_scene(name, bands, categorical=categorical, log=job.log, as_data=[n for n in roles if n])
    if scene.band_count > LARGEST_BAND_COUNT:
        raise GirihError(f"{scene.name} has {scene.band_count} bands; choose at most {LARGEST_BAND_COUNT} BANDS.")
    job.outputs.refuse_to_replace(files_of(scene), parameter)
    scene = with_random_access(scene, job.staging, job.log)
    if not categorical:
        scene = with_product_units(scene, job.log)
    if detect and not categorical:
        finds_fill = job.values.get("FILL", FILL.default) == "detect"
        scene = surveyed(
            scene,
            detect=finds_fill,
            log=job.log,
            warn=job.warn,
            by_choice=bool(bands),
            warn_of_ground=job.warn,
            fill_dates=True,
        )
    return with_coverage(scene)


def sample_scene_pixels(job: Job, source: Source) -> Array:
    """`source.sample()`, with a word in the log where a bright thing is left out of the scene's statistics."""
    pixels = source.sample()
    note_bright_outliers(job, pixels[:, : source.band_groups[0]])
    return pixels


def note_bright_outliers(job: Job, pixels: Array) -> None:
    if (outliers := BrightOutliers.find(pixels)) is not None:
        job.log(
            f"About {outliers.share:.1%} of the image is far brighter than the rest, as cloud or glint is. "
            "It stays data, but the contrast is judged without it."
        )


def select_ground(job: Job, scene: Selected) -> Selected:
    """Crop to `EXTENT` and mask with `AREA` and `MASK`."""
    if job.values.get("EXTENT"):
        window = scene.grid.within_extent(*job["EXTENT"])
        if not window.pixels:
            raise GirihError(f"EXTENT lies outside {scene.name}; check the rectangle and its CRS.")
        scene = scene.cropped(window)
    check_size(scene.grid.whole)
    if job.values.get("AREA"):
        scene = replace(scene, area=job.open_shapes("AREA", scene.grid))
    if MASK in job.spec.parameters and job["MASK"]:
        mask = job.align(open_raster(job, "MASK", categorical=True), scene.grid)
        job.log(f"The pixels where {mask.name} is not 0 are left out.")
        scene = replace(scene, area=UnmaskedArea(mask, scene.area))
    _log_data_share(job, scene)
    return scene


def _log_data_share(job: Job, scene: Source) -> None:
    share, is_exact = scene.data_share()
    words = f"{share:.1%}" if is_exact else f"About {share:.0%}" if share >= 0.02 else "Under 2%"
    text = f"{words} of the pixels of {scene.name}{' in EXTENT' if job.values.get('EXTENT') else ''} are data."
    if isinstance(scene, ProductScene) and scene.masks_clouds and scene.area is None and share < 0.5:
        job.warn(
            f"{text} The rest is fill and clouds. Combine several dates with composite, or run importscene with "
            "MASK_CLOUDS off."
        )
    else:
        job.log(text)
