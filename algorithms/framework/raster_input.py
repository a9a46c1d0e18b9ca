"""A raster layer as a name that GDAL opens in another process, with what the user set on the layer."""

from __future__ import annotations

import contextlib
import math
from typing import Any

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsRasterBlockFeedback,
    QgsRasterFileWriter,
    QgsRasterLayer,
    QgsRasterPipe,
)

from ...core.base.errors import GirihError
from ...core.runtime.feedback import Cancelled
from .translation import tr

_TIFF_OPTIONS = ["TILED=YES", "INTERLEAVE=BAND", "BIGTIFF=IF_SAFER"]
_STRIP_ROWS = 256

Range = tuple[float, float]


class RasterInput:
    def __init__(self, layer: QgsRasterLayer) -> None:
        self.source: str = layer.source()
        self.crs = layer.crs()
        self._title = layer.name()
        self._provider = None
        if not layer.isValid():
            return
        provider = layer.dataProvider()
        self._provider = provider.clone()
        self._is_gdal = layer.providerType() == "gdal"
        self._has_own_crs = self.crs.isValid() and self.crs != provider.crs()
        bands = range(1, layer.bandCount() + 1)
        self._added_nodata = [[_bounds(span) for span in provider.userNoDataValues(band)] for band in bands]
        self._dropped_nodata = [
            provider.sourceHasNoDataValue(band) and not provider.useSourceNoDataValue(band) for band in bands
        ]

    def readable_name(self, stem: str, context: QgsProcessingContext, feedback: QgsProcessingFeedback) -> str:
        if self._provider is None:
            return self.source
        from osgeo import gdal

        dataset = None
        if self._is_gdal:
            with contextlib.suppress(RuntimeError):  # Whether GDAL raises or returns None is the host's choice.
                dataset = gdal.Open(self.source)
        in_this_process = "/vsimem/" in self.source or self.source.startswith("MEM:")
        is_changed = self._has_own_crs or any(self._added_nodata) or any(self._dropped_nodata)
        if dataset is not None and not in_this_process and not is_changed:
            return self.source
        if dataset is None:
            dataset = gdal.Open(self._export(f"{stem}-export.tif", context, feedback))

        own = [
            None if dropped else dataset.GetRasterBand(band).GetNoDataValue()
            for band, dropped in enumerate(self._dropped_nodata, 1)
        ]
        # A band declares one value only, so more than that must be written into the pixels.
        several = [
            len({*(end for span in spans for end in span), value} - {None}) > 1
            for spans, value in zip(self._added_nodata, own)
        ]
        name = f"{stem}.vrt"
        if in_this_process or any(several):
            dataset = self._copy(dataset, f"{stem}.tif", feedback)
        view = self._written(gdal.Translate(name, dataset, outputSRS=self.crs.toWkt() if self._has_own_crs else None))
        for number, (spans, value) in enumerate(zip(self._added_nodata, own), 1):
            if several[number - 1]:
                value = _blank(dataset.GetRasterBand(number), spans, value)
            elif spans:
                value = spans[0][0]
            if value is None:
                view.GetRasterBand(number).DeleteNoDataValue()
            else:
                view.GetRasterBand(number).SetNoDataValue(value)
        del view  # A VRT must close before its source.
        return name

    def _copy(self, dataset: Any, name: str, feedback: QgsProcessingFeedback) -> Any:
        from osgeo import gdal

        self._announce(feedback)
        copy = gdal.Translate(
            name, dataset, creationOptions=_TIFF_OPTIONS, callback=lambda *_: not feedback.isCanceled()
        )
        if feedback.isCanceled():
            raise Cancelled
        return self._written(copy)

    def _export(self, name: str, context: QgsProcessingContext, feedback: QgsProcessingFeedback) -> str:
        provider: Any = self._provider
        if provider.xSize() <= 0:
            message = tr("The layer {layer} has no pixel size of its own; export the part that you need as a GeoTIFF.")
            raise GirihError(message.format(layer=self._title))
        self._announce(feedback)
        pipe = QgsRasterPipe()
        pipe.set(provider)  # Not a second clone: that of a virtual raster reads rubbish.
        writer = QgsRasterFileWriter(name)
        set_options = getattr(writer, "setCreationOptions", None) or writer.setCreateOptions  # Renamed in 3.44.
        set_options(_TIFF_OPTIONS)
        stopper = QgsRasterBlockFeedback()
        stopper.progressChanged.connect(lambda _: feedback.isCanceled() and stopper.cancel())
        error = writer.writeRaster(
            pipe, provider.xSize(), provider.ySize(), provider.extent(), self.crs, context.transformContext(), stopper
        )
        if feedback.isCanceled():
            raise Cancelled
        return str(self._written(name if error == QgsRasterFileWriter.WriterError.NoError else None))

    def _announce(self, feedback: QgsProcessingFeedback) -> None:
        feedback.pushInfo(tr("Copying the layer {layer} to a temporary file.").format(layer=self._title))

    def _written(self, result: Any) -> Any:
        if result is None:
            message = tr("The layer {layer} could not be copied; check the space in the temporary folder.")
            raise GirihError(message.format(layer=self._title))
        return result


def _bounds(span: Any) -> Range:
    """QGIS marks an open end with NaN."""
    return -math.inf if math.isnan(span.min()) else span.min(), math.inf if math.isnan(span.max()) else span.max()


def _blank(band: Any, spans: list[Range], fill: float | None) -> float | None:
    """Give all pixels within the ranges one value: `fill`, or else that of the first of them. Returns the value."""
    import numpy as np

    for row in range(0, band.YSize, _STRIP_ROWS):
        strip = band.ReadAsArray(0, row, band.XSize, min(_STRIP_ROWS, band.YSize - row))
        within = np.any([(strip >= low) & (strip <= high) for low, high in spans], axis=0)
        if within.any():
            fill = float(strip[within][0]) if fill is None else fill
            band.WriteArray(np.where(within, fill, strip), 0, row)
    band.FlushCache()
    return fill
