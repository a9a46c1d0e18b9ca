"""Text headers as they come: any line end, byte-order mark or letter case. Also ENVI's header."""

from __future__ import annotations

import math
import re
import uuid
from pathlib import Path

from osgeo import gdal

from ..geo.grid import Grid
from ..products.documents import Header, decode
from .planes import RawFile

_LARGEST_TEXT = 1 << 22
_ENVI_TYPES = {1: "u1", 2: "i2", 3: "i4", 4: "f4", 5: "f8", 6: "c8", 9: "c16", 12: "u2", 13: "u4"}


def read_text(path: Path, limit: int = _LARGEST_TEXT) -> str:
    """The first `limit` bytes of a file, as text with plain line ends."""
    with path.open("rb") as file:
        return decode(file.read(limit))


def files_in(folder: Path) -> dict[str, Path]:
    """A folder's files by their names in lower case."""
    return {path.name.lower(): path for path in sorted(folder.iterdir()) if path.is_file()} if folder.is_dir() else {}


def read_envi(path: Path) -> Header:
    pairs = re.findall(r"^([^=\n]{1,80})=[ \t]*(\{[^{}]*\}|.*)", read_text(path), re.MULTILINE)
    return Header(path, {" ".join(key.lower().split()): value.strip() for key, value in pairs})


def envi_file(header: Header, data: Path, byte_order: str) -> RawFile:
    """The one-band file that a header describes. `byte_order` serves where the header gives none."""
    if header.count("bands", 1) != 1:
        raise header.fault("bands", "1")
    if header.count("data type") not in _ENVI_TYPES:
        raise header.fault("data type", f"one of {', '.join(map(str, _ENVI_TYPES))}")
    if header.text("byte order") not in ("", "0", "1"):
        raise header.fault("byte order", "0 or 1")
    dtype = {"0": "<", "1": ">", "": byte_order}[header.text("byte order")] + _ENVI_TYPES[header.count("data type")]
    shape = header.count("lines"), header.count("samples")
    return RawFile(data, shape, dtype, header.count("header offset", 0, least=0)).checked(header.path.name)


def envi_grid(header: Header, shape: tuple[int, int]) -> Grid | None:
    """Where `map info` puts the image; None without it, or for PolSARpro's placeholder of 1 m pixels at 0, 0."""
    if not header.text("map info"):
        return None
    try:
        numbers = [float(item) for item in header.text("map info").strip("{}").split(",")[1:7]]
    except ValueError:
        numbers = []
    if len(numbers) < 6 or not all(map(math.isfinite, numbers)) or 0 in numbers[4:]:
        raise header.fault("map info", "a projection, a pixel, its coordinates and the pixel's size")
    if numbers[2:] == [0, 0, 1, 1]:
        return None
    # GDAL knows ENVI's projections but refuses an untidy header, so it is shown a tidy one.
    keys = [key for key in ("map info", "projection info", "coordinate system string") if header.text(key)]
    lines = ["ENVI", "samples = 2", "lines = 2", "bands = 1", "data type = 1"]
    lines += [f"{key} = {' '.join(header.text(key).split())}" for key in keys]
    stem = f"/vsimem/girih-{uuid.uuid4().hex}"
    gdal.FileFromMemBuffer(f"{stem}.hdr", "\n".join([*lines, ""]).encode("ascii", errors="replace"))
    gdal.FileFromMemBuffer(f"{stem}.bin", bytes(4))
    try:
        small = Grid.of(gdal.Open(f"{stem}.bin"))
    except RuntimeError:
        raise header.fault("map info", "a projection that GDAL knows") from None
    finally:
        gdal.Unlink(f"{stem}.hdr")
        gdal.Unlink(f"{stem}.bin")
    return Grid.plain(*shape, small.file_transform, small.crs)
