"""Takes thermal noise out of a Sentinel-1 GRD product, and the border noise out of an early one."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ...base.arrays import Array, Mask
from ...base.errors import GirihError
from ...base.windows import Window
from .calibration import between_rows, listed_numbers, table_row
from .documents import Node
from .finding import Found
from .images import ImageFile
from .package import Package
from .scene import RADIOMETRY_ITEM, ProductBand, ProductScene
from .sentinel1 import DENOISED, annotation_name

#: The processor's version from which the borders are clean, and the last whose noise tables may lack their scale.
_CLEAN_BORDERS, _UNSCALED_TABLES = 2.9, 2.5
_BORDER_WIDTH, _LEAST_NUMBER, _LEAST_POWER = 500, 30, 0.5
#: ESA's constants for those tables, by mode, and Sentinel-1's usual noise floor as sigma-nought.
_NOISE_CONSTANTS = {"IW": 75088.7, "EW": 56065.87}
_USUAL_FLOOR = 10**-2.5


@dataclass(frozen=True)
class NoiseTable:
    """The noise power, in the units of the squared numbers."""

    rows: Array
    #: For each of `rows`, its own columns and their values.
    lines: tuple[tuple[Array, Array], ...]
    #: Parts of the image, each with some of its rows and a factor for each of those.
    blocks: tuple[tuple[Window, Array, Array], ...]
    scale: float = 1.0

    def read(self, window: Window) -> Array:
        power = between_rows(self.rows, self.lines, window) * np.float32(self.scale)
        factors = np.ones(window.shape, np.float32)
        for block, rows, values in self.blocks:
            if (part := block.clipped(window)).pixels:
                factors[part.within(window)] = np.interp(np.arange(part.row, part.bottom), rows, values)[:, None]
        return power * factors


@dataclass(frozen=True)
class DenoisedBand(ProductBand):
    """Negative powers are kept, since raising them to 0 would raise every mean over dark ground."""

    noise: NoiseTable | None = None
    #: Of an early product, the channel in which the border noise is found.
    border_channel: tuple[ImageFile, NoiseTable | None] | None = None

    def read(self, window: Window) -> Array:
        values = super().read(window)
        if self.noise is not None and self.gain is not None:
            values -= self.noise.read(window) * self.gain.read(window)
        if self.border_channel is not None:
            values[_border_noise(*self.border_channel, window)] = np.nan
        return values


def denoised(found: Found, scene: ProductScene, log: Callable[[str], None]) -> ProductScene:
    """`scene` must still be in sigma-nought."""
    package, manifest = found.package, found.package.xml(found.header)
    version, radiometry = _processor_version(manifest), scene.metadata[RADIOMETRY_ITEM]
    tables: dict[int, NoiseTable] = {}
    if radiometry.endswith(DENOISED):
        log("The product's thermal noise was removed when it was made, and is not removed again.")
    else:
        tables = {number: _read_table(package, layer.image) for number, layer in scene.layers.items()}
        radiometry += DENOISED
    constant = _NOISE_CONSTANTS.get(manifest.first("mode").text.strip())
    if version is not None and version <= _UNSCALED_TABLES and constant:
        tables = {n: _scaled(table, package, scene.layers[n], constant) for n, table in tables.items()}
    border = None
    if version < _CLEAN_BORDERS if version is not None else any(not table.blocks for table in tables.values()):
        number = min(scene.layers, key=lambda number: len(set(scene.layers[number].name)))
        if scene.layers[number].name in ("HH", "VV"):
            border = scene.layers[number].image, tables.get(number)
            log(f"This is an early product, so the darkest pixels within {_BORDER_WIDTH} of its edges are no data.")
        else:
            log("Border noise is left in, as it is found in the co-polarised channel; add that channel to BANDS.")
    layers = {
        number: DenoisedBand(**vars(layer), noise=tables.get(number), border_channel=border)
        for number, layer in scene.layers.items()
    }
    return replace(scene, layers=layers, metadata=scene.metadata | {RADIOMETRY_ITEM: radiometry})


def _processor_version(manifest: Node) -> float | None:
    """A cloud-optimised product names its converter first."""
    programs = (node.attributes for node in manifest.all("software"))
    versions = (program.get("version", "") for program in programs if "IPF" in program.get("name", ""))
    found = re.match(r"\d+\.\d+", next(versions, ""))
    return float(found[0]) if found else None


def _read_table(package: Package, image: ImageFile) -> NoiseTable:
    name = annotation_name(image, "noise")
    package.member(name, "download the whole product again, or turn DENOISE off")
    root, path = package.xml(name), package.path(name)
    try:
        vectors = [table_row(vector, "noiseRangeLut") for vector in root.all("noiseRangeVector")]
        vectors += [table_row(vector, "noiseLut") for vector in root.all("noiseVector")]
        blocks = [_azimuth_block(vector, path) for vector in root.all("noiseAzimuthVector")]
        if all(_is_curve(*curve[1:]) for curve in (*vectors, *blocks)):
            # Tables hold 0 beyond the swath. Interpolating towards it would leave noise in the last pixels.
            lines = {row: (at[values > 0], values[values > 0]) for row, at, values in vectors if (values > 0).any()}
            if rows := sorted(lines):
                filled = tuple(block for block in blocks if len(block[1]))
                return NoiseTable(np.array(rows), tuple(lines[row] for row in rows), filled)
    except ValueError:
        pass
    raise GirihError(f"The noise table in {path} is empty or damaged; download the product again, or turn DENOISE off.")


def _azimuth_block(vector: Node, path: Path) -> tuple[Window, Array, Array]:
    keys = ("firstAzimuthLine", "firstRangeSample", "lastAzimuthLine", "lastRangeSample")
    top, left, bottom, right = (int(vector.header(path).number(key)) for key in keys)
    block = Window(top, left, bottom - top + 1, right - left + 1)
    return block, listed_numbers(vector, "line"), listed_numbers(vector, "noiseAzimuthLut")


def _is_curve(places: Array, values: Array) -> bool:
    return len(places) == len(values) and bool(np.isfinite(values).all() and (np.diff(places) >= 0).all())


def _scaled(table: NoiseTable, package: Package, layer: ProductBand, constant: float) -> NoiseTable:
    """Sources differ on which early version needs which factor. They lie over 20 dB apart, so the floor tells."""
    name = annotation_name(layer.image, "calibration")
    numbers = package.xml(name).first("calibrationVector").first("dn").text.split()
    if not numbers or layer.gain is None:
        return table
    unit = Node("dn", text=numbers[0]).number(package.path(name))
    floor = np.median(np.concatenate([values for _, values in table.lines])) / np.median(layer.gain.divisors) ** 2
    scales = (1.0, constant * unit, constant * unit**2)
    return replace(table, scale=min(scales, key=lambda scale: abs(np.log(scale * floor / _USUAL_FLOOR))))


def _border_noise(image: ImageFile, noise: NoiseTable | None, window: Window) -> Mask:
    inner = image.grid.whole.grown(-_BORDER_WIDTH).clipped(window)
    if inner == window:
        return np.zeros(window.shape, bool)
    numbers = image.read(window)[0]
    is_noise = numbers < _LEAST_NUMBER
    if noise is not None:
        is_noise |= np.square(numbers, dtype=np.float32) - noise.read(window) < _LEAST_POWER
    is_noise[inner.within(window)] = False
    return np.asarray(is_noise)
