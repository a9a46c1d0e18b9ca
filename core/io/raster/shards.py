"""A raster as a VRT over one GeoTIFF for each tile, which the tasks write themselves."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from osgeo import gdal

from ...base.arrays import Array, Mask
from ...base.windows import Window
from ..files.part_folders import PartFolder
from ..gdal_env import gdal_session
from ..geo.grid import Grid
from .writer import RasterForm, RasterSink, RasterWriter, create_raster, writing

_BAND_END = "</VRTRasterBand>"
#: With its properties stated, a part is opened only when it is read.
_SOURCE = (
    '  <SimpleSource><SourceFilename relativeToVRT="1">{name}</SourceFilename><SourceBand>{band}</SourceBand>'
    '<SourceProperties RasterXSize="{at.width}" RasterYSize="{at.height}" DataType="{kind}" BlockXSize="256" '
    'BlockYSize="256"/><SrcRect xOff="0" yOff="0" xSize="{at.width}" ySize="{at.height}"/>'
    '<DstRect xOff="{at.column}" yOff="{at.row}" xSize="{at.width}" ySize="{at.height}"/></SimpleSource>\n  '
)


@dataclass(frozen=True)
class _PartWriter:
    folder: PartFolder
    target: Path
    grid: Grid
    form: RasterForm

    def put(self, window: Window, values: Array, valid: Mask | None = None) -> None:
        with gdal_session(), self.folder.draft(_name_of(window)) as path:
            writer = RasterWriter(path, self.target, self.grid.cropped(window), self.form, {})
            try:
                writer.write(Window(0, 0, *window.shape), values, valid)
            finally:
                writer.close()


class RasterOfParts:
    """Windows that are never written hold no data."""

    def __init__(
        self, folder: PartFolder, target: Path, grid: Grid, form: RasterForm, record: Mapping[str, str]
    ) -> None:
        self._folder, self._target = folder, target
        self._windows: list[Window] = []
        self.sink: RasterSink = _PartWriter(folder, target, grid, replace(form, categories=()))
        with writing(target):
            dataset = create_raster("VRT", "", grid, form, record)
            # A band that has no name, colour or no-data value comes as an empty element, with no end tag.
            self._frame = re.sub(r"(<VRTRasterBand[^>]*)/>", rf"\1>{_BAND_END}", dataset.GetMetadata("xml:VRT")[0])
            self._kind = gdal.GetDataTypeName(dataset.GetRasterBand(1).DataType)

    def take(self, window: Window, values: Array | None) -> None:
        self._windows.append(window)

    def close(self) -> None:
        if not self._windows:
            self._folder.path.rmdir()
        *bands, end = self._frame.split(_BAND_END)
        with self._folder.vrt.open("w", encoding="utf-8") as file:
            for number, band in enumerate(bands, 1):
                file.write(band)
                for window in self._windows:
                    name = self._folder.listed(_name_of(window))
                    file.write(_SOURCE.format(name=name, band=number, at=window, kind=self._kind))
                file.write(_BAND_END)
            file.write(end)


def _name_of(window: Window) -> str:
    return f"row-{window.row}-column-{window.column}.tif"
