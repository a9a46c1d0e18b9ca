"""Pictures as PNG bytes."""

from __future__ import annotations

import uuid

import numpy as np
from osgeo import gdal

from ...base.arrays import Array
from ..gdal_env import gdal_session


def encode_png(pixels: Array) -> bytes:
    """Encode a uint8 image of (rows, columns) or (rows, columns, 3)."""
    planes = np.moveaxis(np.atleast_3d(np.asarray(pixels, np.uint8)), 2, 0)
    bands, height, width = planes.shape
    name = f"/vsimem/girih-{uuid.uuid4().hex}.png"
    with gdal_session():
        picture = gdal.GetDriverByName("MEM").Create("", width, height, bands)
        picture.WriteRaster(0, 0, width, height, planes.tobytes())
        gdal.GetDriverByName("PNG").CreateCopy(name, picture, options=["ZLEVEL=3"])
        file = gdal.VSIFOpenL(name, "rb")
        try:
            return bytes(gdal.VSIFReadL(1, gdal.VSIStatL(name).size, file))
        finally:
            gdal.VSIFCloseL(file)
            gdal.Unlink(name)
