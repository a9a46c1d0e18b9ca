"""The step that opens imagery, optical or radar, with its further rasters, for the jobs that describe segments."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..base.arrays import Array, Mask, sample_pixels
from ..base.errors import GirihError
from ..base.pixels.interpretation import GUESSED, OPTICAL, SAVED, Interpretation
from ..base.pixels.radiometry import Coding
from ..base.pixels.roles import choose_roles, given_name
from ..base.radar.matrices import T3, Layout, power_levels
from ..base.windows import Window
from ..io.geo.grid import Grid
from ..io.geo.ground import pixel_metres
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
from .interpreting import interpret_radar, interpret_scene, marked_as_saved, read_as_saved
from .radar_input import open_radar_input, reading_bytes, sample_patches
from .radiometry import Decision, MixedCoding, decide_radiometries, opens_as_radar

COLOURS = ("red", "green", "blue")


@dataclass(frozen=True)
class _Decoded(Source):
    """Bands in their own units, with NaN in the gaps of further rasters, and with radar in linear power."""

    name: str
    grid: Grid
    source: Source
    coding: Coding | MixedCoding | None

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
    interpretation: Interpretation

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
        return pixel_metres(self.source.grid)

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
        return RGBStretch.fit(levels, display_bands(self.image, self.layout))


def open_imagery(
    job: Job, parameter: str = "INPUT", *, is_radar: bool | None = None, saved: Interpretation | None = None
) -> Imagery:
    """An image with all that selects from it, and `EXTRA`.

    `saved` is the record of a model's own scene, and settles what neither the user nor the file does. For a model
    that has none, `is_radar` settles whether a plain raster is radar.
    """
    asked = job["RADIOMETRY"]
    if saved is not None:
        job = read_as_saved(job, parameter, saved)
    if opens_as_radar(job, parameter):
        imagery = _radar_imagery(job, parameter)
    else:
        imagery = _raster_imagery(job, parameter, is_radar if saved is None else None)
    if job["RADIOMETRY"] != asked:
        imagery = replace(imagery, interpretation=marked_as_saved(imagery.interpretation))
    job.log(imagery.interpretation.summary())
    return imagery


def _radar_imagery(job: Job, parameter: str) -> Imagery:
    radar = open_radar_input(job, parameter=parameter)
    stacked = with_extra(job, radar, max(radar.band_numbers))
    bands = (*(BandName(given_name(name), "") for name in radar.names), *_extra_names(stacked))
    source = _Decoded(radar.name, radar.grid, stacked, None)
    speckled, pixels = _radar_samples(source, radar.layout)
    return Imagery(radar, source, radar, radar.layout, bands, pixels, interpret_radar(job, radar, parameter, speckled))


def _raster_imagery(job: Job, parameter: str, is_radar: bool | None) -> Imagery:
    scene = open_image(job, parameter)
    decisions = _decisions(scene, job["RADIOMETRY"], is_radar)
    scales = [scale for scale, _ in decisions]
    image: Source = scene
    coding = None
    if OPTICAL not in scales:
        coding = Brightness.fit(sample_patches(scene), scales[0]).coding
    elif {"power", "amplitude"} & set(scales):
        image = _Decoded(scene.name, scene.grid, scene, MixedCoding.fit(scene.sample(1 << 12), scales))
    stacked = with_extra(job, image, scene.last_band_number)
    source, bands = _Decoded(scene.name, scene.grid, stacked, coding), (*band_names(scene), *_extra_names(stacked))
    if coding is None:
        pixels = source.sample()
        record = interpret_scene(job, scene, decisions, pixels[:, : scene.band_count])
        return Imagery(scene, source, stacked, None, bands, pixels, record)
    speckled, pixels = _radar_samples(source, coding.layout)
    record = interpret_scene(job, scene, [(coding.scale, basis) for _, basis in decisions], speckled)
    return Imagery(scene, source, _Decoded(scene.name, scene.grid, scene, coding), coding.layout, bands, pixels, record)


def _decisions(scene: Scene, given: str, is_radar: bool | None) -> list[Decision]:
    if given == "detect" and is_radar is False:
        return [(OPTICAL, SAVED)] * scene.band_count
    decisions = decide_radiometries(scene, given)
    if given == "detect" and is_radar and decisions[0] == (OPTICAL, GUESSED):
        return [(Coding.fit(scene.sample()).scale, SAVED)] * scene.band_count
    return decisions


def _radar_samples(source: Source, layout: Layout) -> tuple[Array, Array]:
    """(pixels, bands): of the radar bands as they are, and of all bands once the radar is despeckled."""
    patches, own = sample_patches(source), source.band_groups[0]
    speckled = np.concatenate([sample_pixels(stack, valid, (1 << 12) // len(patches)) for stack, valid in patches])
    for stack, valid in patches:
        stack[..., :own] = despeckled(stack[..., :own], valid, layout)
    pixels = np.concatenate([sample_pixels(stack, valid, (1 << 16) // len(patches)) for stack, valid in patches])
    return speckled[:, :own], pixels


def _extra_names(stacked: Source) -> list[BandName]:
    extras = stacked.extras if isinstance(stacked, Stack) else ()
    return [name for extra in extras for name in band_names(extra.scene)]


def display_bands(image: Scene | Radar, layout: Layout | None = None) -> list[int]:
    """The places of the bands to show as red, green and blue. Of radar, they are places among its powers."""
    layout = image.layout if isinstance(image, Radar) else layout
    last = (layout.channels if layout else image.band_count) - 1
    if layout == T3:
        return [1, 2, 0]
    if layout is None and isinstance(image, Scene) and last >= 2 and (bands := _true_colour(image)):
        return bands
    return [last // 2, last // 4, last // 8] if last > 3 else [0, min(1, last), last]


def _true_colour(scene: Scene) -> list[int] | None:
    try:
        roles = choose_roles(scene.band_numbers, {}, roles_stated_in(scene) if scene.palette is None else None)
    except GirihError:
        return None
    shown = COLOURS if "blue" in roles else ("nir", "red", "green")
    return [scene.band_numbers.index(roles[role]) for role in shown] if set(shown) <= set(roles) else None


def band_names(scene: Scene) -> list[BandName]:
    if scene.palette is not None:
        return [BandName("", colour) for colour in COLOURS]
    return [BandName(band.given_name, band.colour * (band.colour in COLOURS)) for band in scene.bands]


def titles_of(bands: tuple[BandName, ...], numbers: tuple[int, ...] = ()) -> list[str]:
    numbers = numbers or tuple(range(1, len(bands) + 1))
    return [band.name or band.colour or f"band {number}" for band, number in zip(bands, numbers)]
