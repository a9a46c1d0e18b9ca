"""One image file of a product, read window by window."""

from __future__ import annotations

import contextlib
import os
import struct
import threading
import uuid
from collections import deque
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal

from ...base.arrays import Array
from ...base.errors import GirihError
from ...base.windows import Window
from ..gdal_env import gdal_session
from ..geo.grid import Grid
from .archives import Member
from .package import Package, damage_error

#: Formats that hold their own pixels. A VRT under a band's name could read any file or address.
_JPEG_2000 = ("JP2OpenJPEG", "JP2KAK", "JP2ECW", "JP2MrSID", "JP2Grok")
_DRIVERS = ("GTiff", *_JPEG_2000)
_TYPES = {gdal.GDT_Byte: "u1", gdal.GDT_UInt16: "u2"}
_WIDE_ROWS = 4096
_KEPT_BYTES = 256 << 20


class _Decoder:
    """What one process holds of an image. An open file remembers its way through a compressed stream."""

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.dataset: Any = None
        self.kept: deque[Path] = deque()

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return _Decoder, ()


@dataclass(frozen=True)
class ImageFile:
    #: For messages.
    path: Path
    location: str
    grid: Grid
    #: The numbers are read as this type, and as (bands, rows, columns).
    dtype: str
    band_count: int
    #: Where decoding is slow, it is done once, in blocks of this shape, which are kept under names that start so.
    block: tuple[int, int] | None = None
    stem: Path | None = None
    _decoder: _Decoder = field(default_factory=_Decoder, compare=False, repr=False)

    @classmethod
    def open(cls, package: Package, member: Member, scratch: Path | None) -> ImageFile:
        path = package.path(member.name)
        try:
            dataset = _open(member.location)
            band, is_jpeg = dataset.GetRasterBand(1), dataset.GetDriver().ShortName in _JPEG_2000
            if not member.is_streamed:  # There, reaching the end takes long, and the archive was found whole.
                (_check_boxes if is_jpeg else _check_last_block)(package, member, band)
            grid = Grid.of(dataset)
        except RuntimeError as error:
            if member.name.lower().endswith(".jp2") and not any(map(gdal.GetDriverByName, _JPEG_2000)):
                raise GirihError(f"This GDAL cannot read JPEG 2000, as in {path}; add its OpenJPEG driver.") from None
            raise damage_error(path, error) from None
        width, height = band.GetBlockSize()
        block = stem = None
        if scratch is not None and (is_jpeg or member.is_streamed or width >= _WIDE_ROWS):
            block = (
                min(-(-256 // height) * height, 1024),
                grid.width if member.is_streamed else -(-512 // width) * width,
            )
            stem = scratch / uuid.uuid4().hex
        return cls(path, member.location, grid, _TYPES.get(band.DataType, "f4"), dataset.RasterCount, block, stem)

    def read(self, window: Window) -> Array:
        if self.block is None:
            with gdal_session():
                return self._decode(None, window)
        values = np.empty((self.band_count, *window.shape), self.dtype)
        height, width = self.block
        for row in range(window.row // height * height, window.bottom, height):
            for column in range(window.column // width * width, window.right, width):
                block = Window(row, column, height, width).clipped(self.grid.whole)
                part = block.clipped(window)
                values[(..., *part.within(window))] = self._block(block)[(..., *part.within(block))]
        return values

    def _block(self, block: Window) -> Array:
        name, decoder = Path(f"{self.stem}-{block.row}-{block.column}"), self._decoder
        shape = (self.band_count, *block.shape)
        if (values := _load(name, self.dtype, shape)) is not None:
            return values
        with decoder.lock, gdal_session():
            if (values := _load(name, self.dtype, shape)) is None:
                values = self._decode(decoder, block)
                _keep(name, values, decoder.kept)
            return values

    def _decode(self, decoder: _Decoder | None, window: Window) -> Array:
        kind = next((kind for kind, dtype in _TYPES.items() if dtype == self.dtype), gdal.GDT_Float32)
        try:
            dataset = (decoder and decoder.dataset) or _open(self.location)
            gdal.ErrorReset()
            data = dataset.ReadRaster(window.column, window.row, window.width, window.height, buf_type=kind)
            if data is None:
                raise RuntimeError(gdal.GetLastErrorMsg())
            if decoder is not None:
                decoder.dataset = dataset
                dataset.FlushCache()
        except RuntimeError as error:
            raise damage_error(self.path, error) from None
        return np.frombuffer(data, self.dtype).reshape(self.band_count, *window.shape)


def _open(location: str) -> Any:
    """With no side files, which could lead elsewhere."""
    drivers = [driver for driver in _DRIVERS if gdal.GetDriverByName(driver)]
    flags = gdal.OF_RASTER | gdal.OF_VERBOSE_ERROR
    dataset = gdal.OpenEx(location, flags, drivers, sibling_files=[os.path.basename(location)])
    if dataset is None or not dataset.RasterCount:
        raise RuntimeError("it is neither a GeoTIFF nor JPEG 2000")
    return dataset


def _load(name: Path, dtype: str, shape: tuple[int, ...]) -> Array | None:
    try:
        return np.memmap(name, dtype, "r", shape=shape)
    except OSError:
        return None


def _keep(name: Path, values: Array, kept: deque[Path]) -> None:
    """Whole or not at all. A block that could not be kept, or that has made room for others, is decoded again."""
    partial = name.with_name(uuid.uuid4().hex)
    try:
        partial.write_bytes(values.data)
        os.replace(partial, name)
        kept.append(name)
        while len(kept) > max(_KEPT_BYTES // values.nbytes, 2):
            kept.popleft().unlink()
    except OSError:
        with contextlib.suppress(OSError):
            partial.unlink()


def _check_last_block(package: Package, member: Member, band: Any) -> None:
    width, height = band.GetBlockSize()
    last = f"{(band.XSize - 1) // width}_{(band.YSize - 1) // height}"
    end = sum(int(band.GetMetadataItem(f"BLOCK_{item}_{last}", "TIFF") or 0) for item in ("OFFSET", "SIZE"))
    if end > member.size:
        raise RuntimeError(f"it has {member.size} bytes of at least {end}")


def _check_boxes(package: Package, member: Member, band: Any) -> None:
    """Some decoders give zeros for what a JPEG 2000 file lacks."""
    start = 0
    for _ in range(64):
        length, kind, long_length = struct.unpack(">I4sQ", package.read(member, start, 16).ljust(16, b"\0"))
        if start == 0 and kind != b"jP  ":  # A bare code stream.
            length, kind = 0, b"jp2c"
        start += {0: member.size - start, 1: long_length}.get(length, length)
        if start > member.size or (kind == b"jp2c" and package.read(member, start - 2, 2) != b"\xff\xd9"):
            raise RuntimeError("its end mark is missing")
        if kind == b"jp2c":
            return
