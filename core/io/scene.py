"""A GDAL raster as a `Source`: chosen bands in their own units, and one mask from every sign of no data."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from osgeo import gdal

from ..base.arrays import Array, Mask
from ..base.errors import GirihError
from ..base.windows import Window, spread_windows
from .grid import Grid
from .library import gdal_session, reason
from .shapes import Shapes
from .source import Source, blank_invalid

_NUMPY_TYPES = {
    "Byte": "u1",
    "Int8": "i1",
    "UInt16": "u2",
    "Int16": "i2",
    "UInt32": "u4",
    "Int32": "i4",
    "UInt64": "u8",
    "Int64": "i8",
    "Float32": "f4",
    "Float64": "f8",
    "CFloat32": "c8",
    "CFloat64": "c16",
}
_WIDER_TYPES = {"Float16": "f4", "CFloat16": "c8", "CInt16": "c8", "CInt32": "c16"}


@dataclass(frozen=True)
class Band:
    number: int
    description: str
    #: GDAL's colour interpretation in lower case, such as "red" or "undefined".
    colour: str
    metadata: dict[str, str]
    dtype: str
    nodata: float | None
    scale: float
    offset: float
    #: Whether its GDAL mask band says more than its no-data value.
    has_mask: bool


@dataclass(frozen=True)
class Scene(Source):
    #: What the user called it.
    name: str
    grid: Grid
    #: What GDAL opens.
    location: str
    bands: tuple[Band, ...]
    metadata: dict[str, str]
    alpha: Band | None = None
    #: (entries, 4) colours that the one band's values stand for.
    palette: Array | None = None
    area: Shapes | None = None

    @property
    def band_numbers(self) -> tuple[int, ...]:
        return (1, 2, 3) if self.palette is not None else tuple(band.number for band in self.bands)

    @property
    def data_window(self) -> Window:
        return self.grid.whole if self.area is None else self.area.window

    def cropped(self, window: Window) -> Scene:
        return replace(self, grid=self.grid.cropped(window))

    def read_exact(self, window: Window) -> tuple[Array, Mask]:
        inside = None if self.area is None else self.area.burn(window) > 0
        if inside is not None and not inside.any():
            return np.zeros((*window.shape, self.band_count), np.float32), inside
        values, valid = self.read_stored(window)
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

    def read_stored(self, window: Window) -> tuple[Array, Mask]:
        """The numbers as the file stores them, complex ones too, and the mask that the file declares."""
        window = window.moved(*self.grid.window.origin)
        try:
            with gdal_session():
                dataset = gdal.Open(self.location)
                values = _read_bands(dataset, self.bands, window)
                valid = np.ones(window.shape, bool)
                for band in _masking_bands(dataset, self.bands):
                    mask = band.ReadRaster(window.column, window.row, window.width, window.height)
                    valid &= np.frombuffer(mask, np.uint8).reshape(window.shape) > 0
                if self.alpha is not None:
                    valid &= _read_bands(dataset, [self.alpha], window)[..., 0] > 0
        except RuntimeError as error:
            raise _damage_error(self.name, error) from None
        for index, band in enumerate(self.bands):
            if band.nodata is not None:
                valid &= values[..., index] != band.nodata
        return values, valid


def open_scene(
    name: str, bands: Sequence[int] | None = None, *, categorical: bool = False, log: Callable[[str], None]
) -> Scene:
    """Open a raster. A `categorical` one holds ids or classes, so its palette is not applied."""
    with gdal_session():
        dataset = open_dataset(name)
        every = [_describe(dataset.GetRasterBand(number + 1), number + 1) for number in range(dataset.RasterCount)]
        for number in bands or ():
            if not 1 <= number <= len(every):
                raise GirihError(f"{name} has no band {number}; choose bands from 1 to {len(every)}.")
        try:
            alpha = _find_alpha(dataset, every, log)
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
        return Scene(name, Grid.of(dataset), location, tuple(chosen), dataset.GetMetadata() or {}, alpha, palette)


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


def _describe(band: Any, number: int) -> Band:
    type_name = gdal.GetDataTypeName(band.DataType)
    dtype = _NUMPY_TYPES.get(type_name) or _WIDER_TYPES[type_name]
    if dtype == "u1" and (band.GetMetadata("IMAGE_STRUCTURE") or {}).get("PIXELTYPE") == "SIGNEDBYTE":
        dtype = "i1"
    flags, nodata = band.GetMaskFlags(), band.GetNoDataValue()
    if nodata is not None and dtype in ("f4", "c8"):
        nodata = float(np.float32(nodata)) if abs(nodata) < 3e38 else None  # Larger values are fill in any case.
    return Band(
        number,
        band.GetDescription(),
        gdal.GetColorInterpretationName(band.GetColorInterpretation()).lower(),
        {**(band.GetMetadata() or {}), **(band.GetMetadata("IMAGERY") or {})},
        dtype,
        None if nodata is None or math.isnan(nodata) else nodata,
        band.GetScale() or 1.0,
        band.GetOffset() or 0.0,
        not flags & (gdal.GMF_ALL_VALID | gdal.GMF_ALPHA) and flags != gdal.GMF_NODATA,
    )


def _read_bands(dataset: Any, bands: Sequence[Band], window: Window) -> Array:
    dtype = np.result_type(*{band.dtype for band in bands})
    type_name = next(name for name, code in _NUMPY_TYPES.items() if np.dtype(code) == dtype)
    stored = dataset.GetRasterBand(bands[0].number).DataType
    buffer = dataset.ReadRaster(
        window.column,
        window.row,
        window.width,
        window.height,
        buf_type=stored if dtype.itemsize == 1 else gdal.GetDataTypeByName(type_name),
        band_list=[band.number for band in bands],
        buf_pixel_space=dtype.itemsize * len(bands),
        buf_line_space=dtype.itemsize * len(bands) * window.width,
        buf_band_space=dtype.itemsize,
    )
    if buffer is None:
        raise RuntimeError(gdal.GetLastErrorMsg())
    values = np.frombuffer(buffer, dtype).reshape(*window.shape, len(bands))
    return values if values.flags.writeable else values.copy()


def _masking_bands(dataset: Any, bands: Sequence[Band]) -> list[Any]:
    masked = [dataset.GetRasterBand(band.number) for band in bands if band.has_mask]
    shared = [band for band in masked if band.GetMaskFlags() & gdal.GMF_PER_DATASET]
    return [band.GetMaskBand() for band in masked if band not in shared[1:]]


def _find_alpha(dataset: Any, bands: list[Band], log: Callable[[str], None]) -> Band | None:
    """Many four-band files tag near infrared as alpha. True alpha is mostly at its top value where it is not 0."""
    for band in bands[1:]:
        if band.colour == "alpha":
            seen = []
            for window in spread_windows(Window(0, 0, dataset.RasterYSize, dataset.RasterXSize), 256):
                values = _read_bands(dataset, [band], window)
                if (values > 0).any():
                    seen.append(values[values > 0])
                if len(seen) == 8:
                    break
            opacity = np.concatenate(seen) if seen else np.ones(1)
            if np.mean(opacity == opacity.max()) >= 0.5:
                return band
            log(f"Band {band.number} is tagged as alpha but holds an image, so it is read as data.")
    return None
