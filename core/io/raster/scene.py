"""A GDAL raster as a `Source`: chosen bands in their own units, and one mask from every sign of no data."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np
from osgeo import gdal

from ...base.arrays import Array, Mask
from ...base.errors import GirihError
from ...base.pixels.collars import equal_throughout
from ...base.pixels.fill import Fill
from ...base.windows import Window
from ..gdal_env import gdal_session, reason
from ..geo.grid import Grid
from .bands import Held, RasterBand, describe_band, find_alpha, masking_bands, read_bands
from .coverage import Coverage
from .masked import Area
from .source import Source, blank_invalid

__all__ = ["RasterBand", "Scene", "coverage_of", "open_dataset", "open_scene", "with_coverage"]


@dataclass(frozen=True)
class Scene(Source):
    #: What the user called it.
    name: str
    grid: Grid
    #: What GDAL opens.
    location: str
    bands: tuple[RasterBand, ...]
    metadata: dict[str, str]
    alpha: RasterBand | None = None
    #: (entries, 4) colours that the one band's values stand for.
    palette: Array | None = None
    area: Area | None = None
    #: How many bands the file has, and the places among the chosen ones of those that were left out as empty.
    file_bands: int = 0
    empty_places: tuple[int, ...] = ()
    #: The file's bands that were not chosen or are empty, but for alpha.
    other_bands: tuple[RasterBand, ...] = ()
    #: What `survey.surveyed` found, the bands that tell `fill.blank`, and the bands that collars have their values in.
    fill: Fill | None = None
    witnesses: tuple[RasterBand, ...] = ()
    collar_bands: tuple[RasterBand, ...] = ()
    held: Held | None = None
    #: Of a sparse file: outside its filled cells there is no data.
    coverage: Coverage | None = None
    #: Whether the format says what is fill, so that there is nothing to detect.
    declares_fill: ClassVar[bool] = False

    @property
    def band_numbers(self) -> tuple[int, ...]:
        return (1, 2, 3) if self.palette is not None else tuple(band.number for band in self.bands)

    @property
    def last_band_number(self) -> int:
        return max(self.file_bands, *self.band_numbers)

    @property
    def data_window(self) -> Window:
        window = self.grid.whole if self.area is None else self.area.window
        if self.coverage is None:
            return window
        covered = window.clipped(self.coverage.box().moved(-self.grid.window.row, -self.grid.window.column))
        return covered if covered.pixels else window._replace(height=min(window.height, 1), width=min(window.width, 1))

    def may_hold(self, window: Window) -> bool:
        is_covered = self.coverage is None or self.coverage.meets(window.moved(*self.grid.window.origin))
        return is_covered and bool(window.clipped(self.grid.whole if self.area is None else self.area.window).pixels)

    def for_bands_in_use(self, values: Sequence[float] | None) -> Sequence[float] | None:
        if values is None or len(values) != self.band_count + len(self.empty_places):
            return values
        return [value for place, value in enumerate(values) if place not in self.empty_places]

    def data_share(self) -> tuple[float, bool]:
        is_plain = all(band.dtype[0] in "iu" and band.nodata is None and not band.has_mask for band in self.bands)
        if is_plain and all(item is None for item in (self.alpha, self.palette, self.area, self.fill, self.coverage)):
            return 1.0, True
        return super().data_share()

    def cropped(self, window: Window) -> Scene:
        return replace(self, grid=self.grid.cropped(window))

    def with_nodata(self, value: float | None) -> Scene:
        """With another value for no data than the file declares, which may turn its gaps into data."""
        return replace(self, bands=tuple(replace(band, nodata=value) for band in self.bands), coverage=None)

    def read_exact(self, window: Window) -> tuple[Array, Mask]:
        if self.coverage is not None and not self.may_hold(window):
            return np.zeros((*window.shape, self.band_count), np.float32), np.zeros(window.shape, bool)
        inside = None if self.area is None else self.area.burn(window) > 0
        if inside is not None and not inside.any():
            return np.zeros((*window.shape, self.band_count), np.float32), inside
        values, valid = self.read_ground(window)
        if inside is not None:
            valid &= inside
        if self.palette is not None:
            colours = self.palette[np.clip(values[..., 0].astype(np.int64), 0, len(self.palette) - 1)]
            return blank_invalid(np.ascontiguousarray(colours[..., :3]), valid & (colours[..., 3] > 0))
        values = np.abs(values) if values.dtype.kind == "c" else values
        if any(band.scale != 1 or band.offset != 0 for band in self.bands):
            values, valid = blank_invalid(values, valid)
            values = values * np.array([band.scale for band in self.bands])
            values += np.array([band.offset for band in self.bands])
        return blank_invalid(values, valid)

    def read_ground(self, window: Window) -> tuple[Array, Mask]:
        """`read_stored`, with the mask that follows from `fill`."""
        if (fill := self.fill) is None:
            return self.read_stored(window)
        values, valid = self._as_stored(self.bands).read_stored(window)
        real = np.abs(values) if values.dtype.kind == "c" else values
        valid &= fill.within_limits(real, tuple(band.number for band in self.bands))
        if fill.blank is not None and (blank := equal_throughout(real, [fill.blank] * len(self.bands))).any():
            if others := tuple(band for band in self.witnesses if band.number not in {b.number for b in self.bands}):
                blank &= equal_throughout(self._as_stored(others).read_stored(window)[0], [fill.blank] * len(others))
            valid &= ~blank
        if fill.collars:
            in_file = window.moved(*self.grid.window.origin)
            valid &= ~fill.in_collars(in_file)
            for part, value in fill.unread_parts(in_file):
                judged = self._as_stored(self.collar_bands).read_stored(
                    part.moved(window.row - in_file.row, window.column - in_file.column)
                )[0]
                valid[part.within(in_file)] &= ~equal_throughout(self.as_seen(judged), value)
        return values, valid

    def as_seen(self, stored: Array) -> Array:
        """Stored numbers as real ones, and a palette's entries as colours."""
        if self.palette is not None:
            return self.palette[:, :3].take(stored[..., 0].astype(np.int64), axis=0, mode="clip")
        return np.abs(stored) if stored.dtype.kind == "c" else stored

    def _as_stored(self, bands: tuple[RasterBand, ...]) -> Scene:
        blank = self.fill.blank if self.fill else None
        return replace(self, bands=tuple(replace(b, nodata=None) if b.nodata == blank else b for b in bands))

    def read_stored(self, window: Window) -> tuple[Array, Mask]:
        """The numbers as the file stores them, complex ones too, and the mask that the file declares."""
        window = window.moved(*self.grid.window.origin)
        try:
            with gdal_session():
                values = self.held.read(self.bands, window) if self.held else None
                is_masked = self.alpha is not None or any(band.has_mask for band in self.bands)
                dataset = gdal.Open(self.location) if values is None or is_masked else None
                values = read_bands(dataset, self.bands, window) if values is None else values
                valid = np.ones(window.shape, bool)
                for band in masking_bands(dataset, self.bands):
                    mask = band.ReadRaster(window.column, window.row, window.width, window.height)
                    valid &= np.frombuffer(mask, np.uint8).reshape(window.shape) > 0
                if self.alpha is not None:
                    valid &= read_bands(dataset, [self.alpha], window)[..., 0] > 0
        except RuntimeError as error:
            raise _damage_error(self.name, error) from None
        for index, band in enumerate(self.bands):
            if band.nodata is not None:
                valid &= values[..., index] != band.nodata
        return values, valid


def open_scene(
    name: str,
    bands: Sequence[int] | None = None,
    *,
    categorical: bool = False,
    log: Callable[[str], None],
    as_data: Sequence[int] = (),
) -> Scene:
    """Open a raster as it declares itself. A `categorical` one holds ids or classes, so its palette is not applied.

    The bands `as_data` hold an image even if they are tagged as alpha.
    """
    with gdal_session():
        dataset = open_dataset(name)
        every = [describe_band(dataset.GetRasterBand(number + 1), number + 1) for number in range(dataset.RasterCount)]
        for number in bands or ():
            if not 1 <= number <= len(every):
                raise GirihError(f"{name} has no band {number}; choose bands from 1 to {len(every)}.")
        try:
            alpha = find_alpha(dataset, every, log, bands or (), as_data)
        except RuntimeError as error:
            raise _damage_error(name, error) from None
        chosen = [every[number - 1] for number in dict.fromkeys(bands or ())] or [b for b in every if b is not alpha]
        table = dataset.GetRasterBand(chosen[0].number).GetColorTable()
        palette = None
        if table is not None and table.GetCount() and len(chosen) == 1 and not categorical:
            palette = np.array([table.GetColorEntry(entry) for entry in range(table.GetCount())], np.uint8)
            log("The image has a palette: its colours are read as red, green and blue.")
        location = os.path.abspath(name) if os.path.isfile(name) else name
        if dataset.GetDescription() != name:
            location = dataset.GetDescription()
        metadata = dataset.GetMetadata() or {}
        scene = Scene(name, Grid.of(dataset), location, tuple(chosen), metadata, alpha, palette, file_bands=len(every))
        taken = {band.number for band in (*chosen, alpha) if band}
        return replace(scene, other_bands=tuple(band for band in every if band.number not in taken))


def coverage_of(scene: Scene) -> Coverage | None:
    with gdal_session():
        try:
            return Coverage.of(gdal.Open(scene.location))
        except RuntimeError as error:
            raise _damage_error(scene.name, error) from None


def with_coverage(scene: Scene) -> Scene:
    """An uncropped scene that skips the blocks which its file lacks, where those read as no data."""
    if (coverage := coverage_of(scene)) is None:
        return scene
    return replace(scene, coverage=coverage.with_gaps(lambda pixel: bool(scene.read_exact(pixel)[1].any())))


def open_dataset(name: str) -> Any:
    """A GDAL dataset with bands: the file, its only subdataset, or the only raster in a zip. Needs `gdal_session`."""
    try:
        dataset = gdal.Open(name)
    except RuntimeError as error:
        if name.lower().endswith(".zip") and os.path.isfile(name):
            return _only(name, _rasters_in_zip(name))
        if not os.path.exists(name) and "No such file" in str(error):
            raise GirihError(f"{name} does not exist; check the path.") from None
        raise GirihError(
            f"{name} cannot be opened as a raster ({reason(error)}); check that it is a whole, readable image."
        ) from None
    if not dataset.RasterCount:
        return _only(name, [inner for inner, _ in dataset.GetSubDatasets()])
    _check_envi_length(name, dataset)
    return dataset


def _check_envi_length(name: str, dataset: Any) -> None:
    """GDAL reads what an ENVI file lacks as zeros."""
    header = {key.lower(): value for key, value in (dataset.GetMetadata("ENVI") or {}).items()}
    if dataset.GetDriver().ShortName != "ENVI" or header.get("file_compression", "0") != "0":
        return
    values = dataset.RasterXSize * dataset.RasterYSize * dataset.RasterCount
    needed, status = values * gdal.GetDataTypeSize(dataset.GetRasterBand(1).DataType) // 8, gdal.VSIStatL(name)
    if status is not None and status.size < needed:
        raise _damage_error(name, ValueError(f"it has {status.size} bytes, and its header calls for {needed}"))


def _only(name: str, rasters: list[str]) -> Any:
    if not rasters:
        raise GirihError(f"{name} holds no raster band; choose an image.")
    if len(rasters) > 1:
        raise GirihError(f"{name} holds {len(rasters)} rasters; name one of them, such as {' or '.join(rasters[:3])}.")
    return open_dataset(rasters[0])


def _rasters_in_zip(name: str) -> list[str]:
    archive = f"/vsizip/{os.path.abspath(name)}"
    members = [f"{archive}/{member}" for member in gdal.ReadDirRecursive(archive) or ()]
    members = [member for member in members if not member.lower().endswith(("/", ".ovr", ".msk", ".hdr", ".xml"))]
    return [member for member in members if gdal.IdentifyDriverEx(member, gdal.OF_RASTER)]


def _damage_error(name: str, error: BaseException) -> GirihError:
    return GirihError(f"{name} is cut off or damaged ({reason(error)}); copy or download it again.")
