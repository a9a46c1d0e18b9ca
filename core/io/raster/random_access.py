"""Tiled working copies of large files that can only be decoded from the top, or in whole rows."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from osgeo import gdal

from ...base.errors import GirihError
from ..files.staging import Staging
from ..gdal_env import reason
from .scene import Scene

_SEQUENTIAL_DRIVERS = ("PNG", "JPEG", "GIF", "BIGGIF", "WEBP", "AAIGrid", "XYZ")
_SMALL_PIXELS = 2048 * 2048
_WIDE_ROWS = 8192


def with_random_access(scene: Scene, staging: Staging, log: Callable[[str], None]) -> Scene:
    """Reading such a file tile by tile would take time that grows faster than its size."""
    dataset = gdal.Open(scene.location)
    band, pixels = dataset.GetRasterBand(1), dataset.RasterXSize * dataset.RasterYSize
    packed_rows = band.GetBlockSize()[0] >= _WIDE_ROWS and dataset.GetMetadataItem("COMPRESSION", "IMAGE_STRUCTURE")
    sequential = dataset.GetDriver().ShortName in _SEQUENTIAL_DRIVERS or scene.location.startswith("/vsizip/")
    if pixels <= _SMALL_PIXELS or not (sequential or packed_rows) or len({band.dtype for band in scene.bands}) > 1:
        return scene
    staging.require_space(pixels * dataset.RasterCount * gdal.GetDataTypeSize(band.DataType) // 8)
    log(f"{scene.name} is not stored in tiles, so a tiled working copy is made first.")
    folder = staging.new_folder()
    options = ["TILED=YES", "BIGTIFF=IF_SAFER", "SPARSE_OK=YES"]
    try:
        gdal.GetDriverByName("GTiff").CreateCopy(str(folder / "copy.tif"), dataset, 0, options).FlushCache()
    except RuntimeError as error:
        raise GirihError(
            f"{scene.name} could not be copied ({reason(error)}); check that it is whole and that the disk has room."
        ) from None
    return replace(scene, location=str(folder / "copy.tif"))


def files_of(scene: Scene) -> list[str]:
    return list(gdal.Open(scene.location).GetFileList() or ())
