"""A file's bands: what each says of itself, and its stored numbers."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from osgeo import gdal

from ...base.arrays import Array
from ...base.pixels.roles import given_name
from ...base.windows import Window, spread_windows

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
class RasterBand:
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
    #: Such as "m" or "dB", where the file names one.
    unit: str = ""

    @property
    def given_name(self) -> str:
        return given_name(self.description)


def may_be_measured(band: RasterBand) -> bool:
    """Whether the band's no-data value is one that real ground can have in a single band."""
    return band.nodata == 0 or (band.nodata == 255 and band.dtype == "u1")


@dataclass(frozen=True, eq=False)
class Held:
    """Bands of a small file that have been read whole. They stay behind when a scene goes to another computer."""

    numbers: tuple[int, ...] = ()
    values: Array | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return Held, ()

    def read(self, bands: Sequence[RasterBand], window: Window) -> Array | None:
        """A new array, or None if a band is not held."""
        numbers = tuple(band.number for band in bands)
        if self.values is None or not set(numbers) <= set(self.numbers):
            return None
        whole = Window(0, 0, *self.values.shape[:2])
        if window.clipped(whole) != window:
            return None
        part = self.values[window.within(whole)]
        return part.copy() if numbers == self.numbers else part.take([self.numbers.index(n) for n in numbers], axis=2)


def describe_band(band: Any, number: int) -> RasterBand:
    type_name = gdal.GetDataTypeName(band.DataType)
    dtype = _NUMPY_TYPES.get(type_name) or _WIDER_TYPES[type_name]
    if dtype == "u1" and (band.GetMetadata("IMAGE_STRUCTURE") or {}).get("PIXELTYPE") == "SIGNEDBYTE":
        dtype = "i1"
    flags, nodata = band.GetMaskFlags(), band.GetNoDataValue()
    if nodata is not None and dtype in ("f4", "c8"):
        nodata = float(np.float32(nodata)) if abs(nodata) < 3e38 else None  # Larger values are fill in any case.
    return RasterBand(
        number,
        band.GetDescription(),
        gdal.GetColorInterpretationName(band.GetColorInterpretation()).lower(),
        {**(band.GetMetadata() or {}), **(band.GetMetadata("IMAGERY") or {})},
        dtype,
        None if nodata is None or math.isnan(nodata) else nodata,
        band.GetScale() or 1.0,
        band.GetOffset() or 0.0,
        not flags & (gdal.GMF_ALL_VALID | gdal.GMF_ALPHA) and flags != gdal.GMF_NODATA,
        band.GetUnitType() or (band.GetMetadata() or {}).get("units", ""),
    )


def read_bands(dataset: Any, bands: Sequence[RasterBand], window: Window) -> Array:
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


def masking_bands(dataset: Any, bands: Sequence[RasterBand]) -> list[Any]:
    masked = [dataset.GetRasterBand(band.number) for band in bands if band.has_mask]
    # By their flags, since from GDAL 3.12 == on a band compares its pixels.
    shared = [band for band in masked if band.GetMaskFlags() & gdal.GMF_PER_DATASET]
    own = [band for band in masked if not band.GetMaskFlags() & gdal.GMF_PER_DATASET]
    return [band.GetMaskBand() for band in (*shared[:1], *own)]


def find_alpha(
    dataset: Any, bands: list[RasterBand], log: Callable[[str], None], chosen: Sequence[int], as_data: Sequence[int]
) -> RasterBand | None:
    """Many four-band files tag near infrared as alpha. True alpha is mostly at its top value where it is not 0.

    So is saturated near infrared. Among the `chosen` bands, one is therefore alpha only if it is all on or off.
    """
    for band in bands[1:]:
        if band.colour == "alpha" and band.number in as_data:
            log(f"Band {band.number} is tagged as alpha, but is read as data because it was chosen.")
        elif band.colour == "alpha":
            seen = []
            for window in spread_windows(Window(0, 0, dataset.RasterYSize, dataset.RasterXSize), 256):
                values = read_bands(dataset, [band], window)
                if (values > 0).any():
                    seen.append(values[values > 0])
                if len(seen) == 8:
                    break
            opacity = np.concatenate(seen) if seen else np.ones(1)
            opaque = np.mean(opacity == opacity.max())
            if opaque >= (0.99 if band.number in chosen else 0.5):
                if opaque < 0.9:
                    log(f"Band {band.number} is read as alpha; if it holds an image, list it in BANDS.")
                return band
            log(f"Band {band.number} is tagged as alpha but holds an image, so it is read as data.")
    return None
