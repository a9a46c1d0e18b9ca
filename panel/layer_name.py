"""A layer as a name that the child can open."""

from __future__ import annotations

import os
import tempfile

from qgis.core import (
    QgsFeatureRequest,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingFeatureSource,
    QgsProcessingFeedback,
    QgsProcessingUtils,
    QgsRasterLayer,
)

from ..algorithms.framework.raster_input import RasterInput
from ..algorithms.framework.vector_input import VectorInput


class LayerName:
    """Made in QGIS's main thread, and called in another, since some layers must first be copied."""

    def __init__(self, layer: QgsMapLayer) -> None:
        self._context, self._feedback = QgsProcessingContext(), QgsProcessingFeedback()
        self._input: RasterInput | VectorInput
        if isinstance(layer, QgsRasterLayer):
            self._input = RasterInput(layer)
        else:  # A twin is read, as the user may remove the layer meanwhile.
            twin = layer.materialize(QgsFeatureRequest().setNoAttributes()) if layer.isModified() else layer.clone()
            self._input = VectorInput(twin, QgsProcessingFeatureSource(twin, self._context), twin)
        self._folder = QgsProcessingUtils.tempFolder()
        self._name = ""

    def __call__(self) -> str:
        if not self._name:
            stem = os.path.join(tempfile.mkdtemp(dir=self._folder), "layer")
            self._name = self._input.readable_name(stem, self._context, self._feedback)
        return self._name
