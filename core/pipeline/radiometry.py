"""The one place that decides which bands are radar, and in what scale: a parameter, then the file, then the pixels."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..base.arrays import Array, Image
from ..base.errors import GirihError
from ..base.pixels.interpretation import DECLARED, GIVEN, GUESSED, OPTICAL, levels_of
from ..base.pixels.radiometry import guess_scale
from ..base.pixels.roles import declared_roles, wavelength_of
from ..base.radar.stacks import to_power
from ..io.polsar.naming import polarisation_in, stated_name
from ..io.polsar.products import SCALE_ITEM
from ..io.products.opening import locate
from ..io.raster.bands import RasterBand
from ..io.raster.scene import Scene, open_scene
from ..methods.edges.brightness import Brightness
from ..runtime.job import Job
from .radar_input import holds_radar, sample_patches

#: What a band declares that names a polarisation but no scale.
_SOME_SCALE = "radar"
#: Speckle shows in so many neighbouring bands as well as in hundreds, which would fill the memory.
_JUDGED_BANDS = 16
#: Bands that come with radar and say nothing about the ground.
_ANCILLARY = re.compile(
    r"angle|incidence|theta|mask|layover|noise|ne[sbg]z|(?<![a-z])(lia|inc|lat(itude)?|lon(gitude)?)(?![a-z])"
)
_MAY_BE_RADAR = re.compile(r"^(|1|dn|linear|unitless|none)$|amplitude|intensity|power|sigma|gamma|beta|m\W*2\W*m")
#: Parts of complex numbers and elements of a matrix, which only the radar readers can use.
_PHASE = re.compile(r"^[iq]_|(?<![a-z])(real|imag(inary)?)(?![a-z])|^[tcs][1-4][1-4]|^([hvrl][hv]){2}")

#: A band's key of `RADIOMETRY_WORDS`, and what that rests on.
Decision = tuple[str, str]


@dataclass(frozen=True)
class MixedCoding:
    """Brings the radar bands of a mixed stack to dB, in which they can be treated as the optical ones are."""

    #: For each band in power or amplitude: its place, its scale, and the least decibels that count.
    linear: tuple[tuple[int, str, float], ...]

    @classmethod
    def fit(cls, pixels: Array, scales: Sequence[str]) -> MixedCoding:
        levels = levels_of(pixels, scales)
        is_linear = [scale in ("power", "amplitude") for scale in scales]
        return cls(tuple((at, scales[at], max(levels[at][0] - 10, -60)) for at in np.flatnonzero(is_linear).tolist()))

    def decode(self, image: Image) -> Image:
        for place, scale, floor in self.linear:
            image[..., place] = 10 * np.log10(np.maximum(to_power(image[..., place], scale), 10 ** (floor / 10)))
        return image


def opens_as_radar(job: Job, parameter: str = "INPUT") -> bool:
    """Whether the radar readers should open it. They would leave out the other bands of a mixed stack."""
    if job["RADIOMETRY"] == OPTICAL:
        return False
    scene = plain_raster(job[parameter], job["BANDS"])
    return not (scene and is_mixed(scene)) and holds_radar(job, parameter)


def plain_raster(name: str, bands: Sequence[int] | None = None) -> Scene | None:
    """A first look at a file's bands. None for a product, and for what GDAL cannot open."""
    try:
        return None if locate(name) else open_scene(name, bands, log=lambda _: None)
    except GirihError:
        return None


def is_mixed(scene: Scene) -> bool:
    """Whether the file names some bands as radar intensities, beside others that show the ground."""
    names = [stated_name(band.description, band.metadata).lower() for band in scene.bands]
    if any(band.dtype[0] == "c" for band in scene.bands) or any(map(_PHASE.search, names)):
        return False
    is_radar = [_declared(band, scene.metadata) not in (None, OPTICAL) for band in scene.bands]
    return any(is_radar) and any(not (radar or _ANCILLARY.search(name)) for name, radar in zip(names, is_radar))


def names_radar(scene: Scene) -> bool:
    return any(_declared(band, scene.metadata) not in (None, OPTICAL) for band in scene.bands)


def declared_radiometries(scene: Scene) -> list[str | None]:
    """For each band what the file says, or None. Radar in a scale that the file does not name is None too."""
    declared = [_declared(band, scene.metadata) for band in scene.bands]
    roles = declared_roles([band.description for band in scene.bands], [], [band.metadata for band in scene.bands])
    if roles or is_mixed(scene):
        declared = [kind or OPTICAL for kind in declared]
    return [None if kind == _SOME_SCALE else kind for kind in declared]


def decide_radiometries(scene: Scene, given: str) -> list[Decision]:
    """For each band. `given` is the value of `RADIOMETRY`; in a mixed stack it is that of the radar bands."""
    if scene.palette is not None:
        return [(OPTICAL, DECLARED) if given == "detect" else (given, GIVEN)] * scene.band_count
    if given == OPTICAL or (given != "detect" and not is_mixed(scene)):
        return [(given, GIVEN)] * scene.band_count
    declared = declared_radiometries(scene)
    if is_mixed(scene):
        if given != "detect":
            return [(OPTICAL, DECLARED) if kind == OPTICAL else (given, GIVEN) for kind in declared]
        unknown = [place for place, kind in enumerate(declared) if kind is None]
        guess = guess_scale(scene.sample(1 << 12)[:, unknown]) if unknown else ""
        return [(kind, DECLARED) if kind else (guess, GUESSED) for kind in declared]
    if len(kinds := set(filter(None, declared))) == 1:
        return [(kinds.pop(), DECLARED)] * scene.band_count
    if names_radar(scene):
        return [(guess_scale(scene.sample(1 << 12)), GUESSED)] * scene.band_count
    first = max(scene.band_count - _JUDGED_BANDS, 0) // 2
    judged = replace(scene, bands=scene.bands[first : first + _JUDGED_BANDS])
    coding = Brightness.fit(sample_patches(judged), "detect").coding
    return [(coding.scale if coding else OPTICAL, GUESSED)] * scene.band_count


def known_radiometry(job: Job) -> str:
    """For a method that takes one `RADIOMETRY` for all bands: "detect" only where `INPUT` itself leaves it open."""
    if job["RADIOMETRY"] != "detect" or (scene := plain_raster(job["INPUT"], job["BANDS"])) is None:
        return str(job["RADIOMETRY"])
    kinds = set(filter(None, declared_radiometries(scene)))
    return OPTICAL if is_mixed(scene) else kinds.pop() if len(kinds) == 1 else "detect"


def _declared(band: RasterBand, metadata: Mapping[str, str]) -> str | None:
    name, unit = stated_name(band.description, band.metadata), band.unit.strip().lower()
    if (scale := metadata.get(SCALE_ITEM)) in ("db", "power", "amplitude"):
        return scale
    if unit in ("db", "decibel", "decibels"):
        return "db"
    if polarisation_in(name):
        words = re.findall("[a-z]+", f"{name} {unit}".lower())
        return "db" if "db" in words else "amplitude" if "amplitude" in words else _SOME_SCALE
    return OPTICAL if 0 < wavelength_of(band.metadata) < 20000 or not _MAY_BE_RADAR.search(unit) else None
