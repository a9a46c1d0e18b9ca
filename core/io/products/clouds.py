"""The clouds that a product marks, in each of the forms that it may use."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from osgeo import gdal, ogr

from ...base.arrays import Array, Mask
from ...base.windows import Window
from ..geo.grid import Grid
from .documents import Node
from .images import ImageFile
from .package import damage_error


@dataclass(frozen=True)
class Clouds:
    """Values of an image that mark a cloud, or else pixels that are drawn already."""

    grid: Grid
    #: What it marks, in words.
    marks: str
    image: ImageFile | None = None
    #: Classes, or else bits of which any will do, in any of the first `bands` bands.
    classes: tuple[int, ...] = ()
    bits: int = 0
    bands: int = 1
    #: Eight columns to a byte.
    drawn: Array | None = None
    #: Whether the clouds are kept, and only defective pixels are marked.
    only_defects: bool = False

    def read(self, window: Window) -> Mask:
        if self.image is None:
            rows = np.asarray(self.drawn)[window.row : window.bottom]
            return np.unpackbits(rows, axis=1)[:, window.column : window.right] > 0
        values = self.image.read(window)[: self.bands].astype(np.uint16, copy=False)
        return np.asarray((np.isin(values, self.classes) if self.classes else (values & self.bits) > 0).any(axis=0))


def draw_clouds(document: Node, path: Path, grid: Grid, marks: str) -> Clouds:
    """From GML polygons in the grid's own CRS."""
    store = (ogr.GetDriverByName("Memory") or ogr.GetDriverByName("MEM")).CreateDataSource("")
    layer = store.CreateLayer("clouds")
    for node in document.all("Polygon"):
        polygon = ogr.Geometry(ogr.wkbPolygon)
        for positions in node.all("posList"):
            ring = ogr.Geometry(ogr.wkbLinearRing)
            try:
                dimensions = int(positions.attributes.get("srsdimension", 2))
                for x, y in np.array(positions.text.split(), float).reshape(-1, dimensions)[:, :2].tolist():
                    ring.AddPoint_2D(x, y)
            except ValueError:
                raise damage_error(path, "a polygon's coordinates are unreadable") from None
            polygon.AddGeometry(ring)
        feature = ogr.Feature(layer.GetLayerDefn())
        feature.SetGeometry(polygon)
        layer.CreateFeature(feature)
    canvas = gdal.GetDriverByName("MEM").Create("", grid.width, grid.height, 1, gdal.GDT_Byte)
    canvas.SetGeoTransform(grid.transform)
    gdal.RasterizeLayer(canvas, [1], layer, burn_values=[1])
    return Clouds(grid, marks, drawn=np.packbits(np.frombuffer(canvas.ReadRaster(), np.uint8).reshape(grid.shape), 1))
