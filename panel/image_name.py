"""A raster layer as a name that the child can open."""

from __future__ import annotations

import os
import tempfile

from qgis.core import QgsProcessingContext, QgsProcessingFeedback, QgsProcessingUtils, QgsRasterLayer

from ..algorithms.framework.raster_input import RasterInput


class ImageName:
    """Made in QGIS's main thread, and called in another, since some layers must first be copied."""

    def __init__(self, layer: QgsRasterLayer) -> None:
        self._input, self._context, self._feedback = RasterInput(layer), QgsProcessingContext(), QgsProcessingFeedback()
        self._folder = QgsProcessingUtils.tempFolder()
        self._name = ""

    def __call__(self) -> str:
        if not self._name:
            stem = os.path.join(tempfile.mkdtemp(dir=self._folder), "image")
            self._name = self._input.readable_name(stem, self._context, self._feedback)
        return self._name
