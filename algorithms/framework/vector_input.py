"""A vector layer as a file that a job can read: the layer's own where that shows the same features, or a copy."""

from __future__ import annotations

import os
import re
from typing import Any

from qgis.core import (
    QgsFeatureRequest,
    QgsProcessingContext,
    QgsProcessingFeatureSource,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsVectorFileWriter,
    QgsVectorLayer,
)

from ...core.base.errors import GirihError
from .translation import tr


class VectorInput:
    def __init__(self, layer: QgsVectorLayer | None, features: QgsProcessingFeatureSource, given: Any) -> None:
        self.source: str = "" if layer is None else layer.source()
        self._features = features
        self._is_plain_file = (
            layer is not None
            and not isinstance(given, QgsProcessingFeatureSourceDefinition)
            and layer.providerType() == "ogr"
            and re.fullmatch(r"[^|]+(\|layername=[^|]+)?", self.source) is not None
            and os.path.isfile(self.source.partition("|")[0])
            and not layer.subsetString()
            and not layer.isModified()
            and layer.crs() == layer.dataProvider().crs()
        )

    def readable_name(self, stem: str, context: QgsProcessingContext, feedback: QgsProcessingFeedback) -> str:
        if self._is_plain_file:
            return self.source
        name, features = f"{stem}.gpkg", self._features
        options = QgsVectorFileWriter.SaveVectorOptions()
        options.driverName = "GPKG"
        # The layer may have a field "fid" of its own, with repeated values.
        options.layerOptions = ["FID=girih_row", "SPATIAL_INDEX=NO"]
        writer = QgsVectorFileWriter.create(
            name, features.fields(), features.wkbType(), features.sourceCrs(), context.transformContext(), options
        )
        any_geometry = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
        for feature in features.getFeatures(QgsFeatureRequest(), any_geometry):
            if feedback.isCanceled() or not writer.addFeature(feature):
                break
        if writer.hasError() != QgsVectorFileWriter.WriterError.NoError:
            message = tr("The layer {layer} could not be copied ({reason}); save it as a GeoPackage first.")
            raise GirihError(message.format(layer=features.sourceName(), reason=writer.errorMessage()))
        del writer  # Closes the file.
        return name
