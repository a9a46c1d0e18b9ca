"""The step that opens imagery, optical or radar, with its further rasters, for the jobs that describe segments."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array, Mask, sample_pixels
from ..base.errors import GirihError
from ..base.pixels.radiometry import Coding
from ..base.pixels.roles import choose_roles
from ..base.radar.matrices import T3, Layout, power_levels
from ..base.windows import Window
from ..io.geo.crs import is_known
from ..io.geo.grid import Grid
from ..io.geo.ground import Ground
from ..io.polsar.radar import Radar
from ..io.raster.scene import Scene
from ..io.raster.scene_roles import roles_stated_in
from ..io.raster.source import Source
from ..io.raster.stack import Stack
from ..learning.pretrained.embedding import RGBStretch
from ..methods.classification.describing import Describer, despeckled
from ..methods.classification.model import BandName
from ..methods.classification.segmenting import Segmenter
from ..methods.edges.brightness import Brightness
from ..runtime.job import Job
from .inputs import open_image, with_extra
from .radar_input import holds_radar, open_radar_input, reading_bytes, sample_patches

COLOURS = ("red", "green", "blue")


@dataclass(frozen=True)
class _Decoded(Source):
    """Bands in their own units, with NaN in the gaps of further rasters, and with radar in linear power."""

    name: str
    grid: Grid
    source: Source
    coding: Coding | None

    @property
    def band_numbers(self) -> tuple[int, ...]:
        return self.source.band_numbers

    @property
    def band_groups(self) -> tuple[int, ...]:
        return self.source.band_groups

    @property
    def data_window(self) -> Window:
        return self.source.data_window

    def read_exact(self, window: Window) -> tuple[Array, Mask]:
        values, valid = self.source.read_exact(window)
        if self.coding is None:
            return values, valid
        values, own = values.astype(np.float32), self.band_groups[0]
        values[..., :own] = self.coding.decode(values[..., :own]) * valid[..., None]
        return values, valid


@dataclass(frozen=True)
class Imagery:
    #: The image alone, as its file has it.
    image: Scene | Radar
    #: What is described, and what is segmented.
    source: Source
    seen: Source
    #: None for an optical image.
    layout: Layout | None
    bands: tuple[BandName, ...]
    #: A sample of `source`, despeckled if it is radar.
    pixels: Array

    @property
    def band_titles(self) -> list[str]:
        return titles_of(self.bands, self.source.band_numbers)

    @property
    def bytes_per_pixel(self) -> int:
        """The peak of reading a window."""
        own = reading_bytes(self.image) if isinstance(self.image, Radar) else 0
        return own + (12 if self.layout is None and len(self.source.band_groups) == 1 else 24) * self.source.band_count

    @property
    def pixel_size(self) -> float:
        """In metres, or 0 if unknown."""
        grid = self.source.grid
        middle = Window(grid.height // 2, grid.width // 2, 1, 1)
        size = math.sqrt(Ground.of(grid).pixel_areas(middle)[0, 0]) if grid.is_placed and is_known(grid.crs) else 0
        return size if math.isfinite(size) else 0

    def describer(self) -> Describer:
        return Describer.fit(self.pixels, self.layout, self.source.band_groups)

    def segmenter(self, describer: Describer, size: float) -> Segmenter:
        is_matched = self.layout is None and isinstance(self.seen, Stack)
        return Segmenter.fit(describer, self.seen.sample() if is_matched else self.pixels, size, self.seen.grid.shape)

    def rgb_stretch(self, describer: Describer) -> RGBStretch:
        """True colour where the bands allow it, and Pauli's colours for a full radar matrix."""
        levels = np.ascontiguousarray(self.pixels[:, : self.image.band_count])
        if self.layout is not None:
            levels = power_levels(levels[None], self.layout, describer.floor)[0]
        if self.layout is None and isinstance(self.image, Scene):
            return RGBStretch.fit(levels, display_bands(self.image))
        return RGBStretch.fit(levels, [1, 2, 0] if self.layout == T3 else _spread_bands(levels.shape[1]))


def open_imagery(job: Job, parameter: str = "INPUT", *, is_radar: bool | None = None) -> Imagery:
    """An image with all that selects from it, and `EXTRA`. `is_radar` settles whether a plain raster is radar."""
    image: Scene | Radar
    coding = None
    if job["RADIOMETRY"] != "optical" and holds_radar(job, parameter):
        image = open_radar_input(job, parameter=parameter)
        layout: Layout | None = image.layout
        bands, last = [BandName(_given(name), "") for name in image.names], max(image.band_numbers)
    else:
        image = open_image(job, parameter)
        coding = _coding(job, image, is_radar)
        layout, bands, last = coding.layout if coding else None, _band_names(image), image.last_band_number
    stacked = with_extra(job, image, last)
    for extra in stacked.extras if isinstance(stacked, Stack) else ():
        bands += _band_names(extra.scene)
    source = _Decoded(image.name, image.grid, stacked, coding)
    if layout is None:
        return Imagery(image, source, stacked, None, tuple(bands), source.sample())
    patches, own = sample_patches(source), image.band_count
    for stack, valid in patches:
        stack[..., :own] = despeckled(stack[..., :own], valid, layout)
    pixels = np.concatenate([sample_pixels(stack, valid, (1 << 16) // len(patches)) for stack, valid in patches])
    return Imagery(image, source, _Decoded(image.name, image.grid, image, coding), layout, tuple(bands), pixels)


def _coding(job: Job, image: Scene, is_radar: bool | None) -> Coding | None:
    is_guess = job["RADIOMETRY"] == "detect"
    if is_guess and is_radar is False:
        return None
    coding = Brightness.fit(sample_patches(image), job["RADIOMETRY"]).coding
    if is_guess and is_radar and coding is None:
        coding = Coding.fit(image.sample())
    job.log("The image is read as " + (f"radar, in {coding.scale.replace('db', 'dB')}." if coding else "optical."))
    return coding


def display_bands(scene: Scene) -> list[int]:
    """The columns to show as red, green and blue: true colour where the bands allow it."""
    return (_true_colour(scene) if scene.band_count > 2 else None) or _spread_bands(scene.band_count)


def _spread_bands(count: int) -> list[int]:
    last = count - 1
    return [last // 2, last // 4, last // 8] if last > 3 else [0, min(1, last), last]


def _true_colour(scene: Scene) -> list[int] | None:
    try:
        roles = choose_roles(scene.band_numbers, {}, roles_stated_in(scene) if scene.palette is None else None)
    except GirihError:
        return None
    shown = COLOURS if "blue" in roles else ("nir", "red", "green")
    return [scene.band_numbers.index(roles[role]) for role in shown] if set(shown) <= set(roles) else None


def _band_names(scene: Scene) -> list[BandName]:
    if scene.palette is not None:
        return [BandName("", colour) for colour in COLOURS]
    return [BandName(_given(band.description), band.colour * (band.colour in COLOURS)) for band in scene.bands]


def _given(name: str) -> str:
    """A name that only counts the bands is none."""
    return "" if re.fullmatch(r"(band|layer|channel)?[ _.]*\d{1,3}", name.strip().lower()) else name.strip()


def titles_of(bands: tuple[BandName, ...], numbers: tuple[int, ...] = ()) -> list[str]:
    numbers = numbers or tuple(range(1, len(bands) + 1))
    return [band.name or band.colour or f"band {number}" for band, number in zip(bands, numbers)]
