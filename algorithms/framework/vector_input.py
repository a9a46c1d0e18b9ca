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
    QgsProject,
    QgsVectorFileWriter,
    QgsVectorLayer,
)

from ...core.base.errors import GirihError
from ...core.base.text_cells import from_text_cell
from .translation import tr


def with_text_as_text(layer: QgsVectorLayer | None, given: Any) -> QgsVectorLayer | None:
    """A delimited text layer opened again, where QGIS has made numbers of its cells: 1.10 is not 1.1. Else None."""
    if layer is None or layer.providerType() != "delimitedtext" or layer.subsetString():
        return None
    is_extended = layer.fields().count() != layer.dataProvider().fields().count()
    if is_extended or isinstance(given, QgsProcessingFeatureSourceDefinition):
        return None
    source = re.sub(r"(?<=[?&])(detectTypes|field)=[^&]*&?", "", layer.source())
    plain = QgsVectorLayer(f"{source}&detectTypes=no", layer.name(), "delimitedtext")
    plain.setCrs(layer.crs())
    return plain if plain.isValid() else None


def _has_chosen_encoding(layer: QgsVectorLayer) -> bool:
    is_shapefile = layer.dataProvider().storageType() == "ESRI Shapefile"
    return is_shapefile and layer.dataProvider().encoding().upper() not in ("UTF-8", "SYSTEM")


def _layers_behind(layer: QgsVectorLayer) -> list[QgsVectorLayer]:
    queried = (QgsProject.instance().mapLayer(dependency.layerId()) for dependency in layer.dependencies())
    return [other for other in (*(join.joinLayer() for join in layer.vectorJoins()), *queried) if other is not None]


class VectorInput:
    def __init__(self, layer: QgsVectorLayer | None, features: QgsProcessingFeatureSource, given: Any) -> None:
        self.source: str = "" if layer is None else layer.source()
        #: Its own, and those of the layers that are joined to it or that a virtual layer queries.
        self.sources = [] if layer is None else [self.source, *(other.source() for other in _layers_behind(layer))]
        # The features do not keep their layer alive.
        self._layer, self._features = layer, features
        self._is_text = layer is not None and (layer.providerType() == "delimitedtext" or layer.storageType() == "CSV")
        self._is_plain_file = (
            layer is not None
            and not isinstance(given, QgsProcessingFeatureSourceDefinition)
            and layer.providerType() == "ogr"
            and re.fullmatch(r"[^|]+(\|layername=[^|]+)?", self.source) is not None
            and os.path.isfile(self.source.partition("|")[0])
            and not layer.subsetString()
            and not layer.isModified()
            and layer.fields().count() == layer.dataProvider().fields().count()  # None is joined or virtual.
            and not _has_chosen_encoding(layer)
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
            if self._is_text:
                feature.setAttributes([from_text_cell(v) if isinstance(v, str) else v for v in feature.attributes()])
            if feedback.isCanceled() or not writer.addFeature(feature):
                break
        if writer.hasError() != QgsVectorFileWriter.WriterError.NoError:
            message = tr("The layer {layer} could not be copied ({reason}); save it as a GeoPackage first.")
            raise GirihError(message.format(layer=features.sourceName(), reason=writer.errorMessage()))
        del writer  # Closes the file.
        return name
