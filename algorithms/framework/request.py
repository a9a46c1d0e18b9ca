"""From the values that QGIS hands an algorithm to the plain ones that a job takes."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsDataSourceUri,
    QgsGeometry,
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProperty,
    QgsRasterLayer,
    QgsRectangle,
)
from qgis.PyQt.QtCore import QVariant

from ...core.base.errors import GirihError
from ...core.io.files.dependencies import dependencies, replaced_dependency
from ...core.runtime.feedback import Cancelled
from ...core.specs import kinds
from .raster_input import RasterInput
from .translation import tr
from .vector_input import VectorInput, with_text_as_text


def check_settings(spec: kinds.Spec, parameters: dict[str, Any], context: QgsProcessingContext) -> None:
    """Raise `GirihError` for all that shows without opening a file."""
    given = _given(spec, parameters, context)
    for parameter in spec.parameters:
        if given[parameter.name] is not None and isinstance(parameter, kinds.Location):
            given[parameter.name] = parameter.name
        elif isinstance(parameter, kinds.Extent):
            given[parameter.name] = None
    spec.check(given)


class Request:
    """Made in the thread that owns the layers. `values` does the slow work, and may run in another."""

    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        spec: kinds.Spec,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
    ) -> None:
        self._algorithm = algorithm
        self._spec = spec
        self._parameters = parameters
        self._given = _given(spec, parameters, context)
        self._layers: dict[str, RasterInput | VectorInput] = {}
        #: The names under which the members of each list of rasters stand in `_given`.
        self._members: dict[str, list[str]] = {}
        for parameter in spec.parameters:
            if self._given[parameter.name] is None:
                continue
            if isinstance(parameter, kinds.Rasters):
                self._add_members(parameter.name, context)
            elif isinstance(parameter, kinds.Raster):
                layer = self._raster_layer(parameter.name, context)
                if layer is not None:
                    self._layers[parameter.name] = RasterInput(layer)
            elif isinstance(parameter, kinds.Vector):
                source = algorithm.parameterAsSource(parameters, parameter.name, context)
                if source is not None:
                    layer = algorithm.parameterAsVectorLayer(parameters, parameter.name, context)
                    if (plain := with_text_as_text(layer, self._given[parameter.name])) is not None:
                        layer = plain
                        source = algorithm.parameterAsSource({parameter.name: plain}, parameter.name, context)
                    self._layers[parameter.name] = VectorInput(layer, source, self._given[parameter.name])

    def values(self, context: QgsProcessingContext, folder: str, feedback: QgsProcessingFeedback) -> dict[str, Any]:
        """Checked values by name. Layers that a job cannot read as they are get copies in `folder`."""
        values = dict(self._given)
        for name, layer in self._layers.items():
            values[name] = layer.readable_name(os.path.join(folder, name), context, feedback)
            if feedback.isCanceled():
                raise Cancelled
        for parameter in self._spec.parameters:
            name = parameter.name
            if values[name] is None:
                continue
            if isinstance(parameter, kinds.Output):
                values[name] = self._destination(parameter)
            elif isinstance(parameter, kinds.Extent):
                values[name] = self._extent(name, context)
        self._protect_copied_layers(values)
        for name, members in self._members.items():
            values[name] = [values.pop(member) for member in members]
        return self._spec.check(values)

    def layers_to_load(self) -> Iterator[tuple[str, QgsProcessingContext.LayerDetails]]:
        for output in self._spec.outputs:
            wish = self._parameters.get(output.name)
            if isinstance(output, kinds.FileOutput) or not isinstance(wish, QgsProcessingOutputLayerDefinition):
                continue
            if wish.destinationProject is not None:
                hints = QgsProcessingUtils.LayerHint
                hint = hints.Vector if isinstance(output, kinds.VectorOutput) else hints.Raster
                title = wish.destinationName or tr(output.label)
                yield output.name, QgsProcessingContext.LayerDetails(title, wish.destinationProject, output.name, hint)

    def _add_members(self, name: str, context: QgsProcessingContext) -> None:
        given = self._given[name]
        self._members[name] = []
        for number, value in enumerate(given if isinstance(given, (list, tuple)) else [given], 1):
            member = f"{name}-{number}"
            self._members[name].append(member)
            self._given[member] = _evaluate(value, context)
            if (layer := self._raster_layer(member, context)) is not None:
                self._layers[member] = RasterInput(layer)

    def _raster_layer(self, name: str, context: QgsProcessingContext) -> QgsRasterLayer | None:
        """The layer meant, if any. A mere file name goes to the job, which knows more formats and gives reasons."""
        value = self._given[name]
        if isinstance(value, str) and value.startswith("/vsimem/"):
            return QgsRasterLayer(value, value)
        if isinstance(value, str):
            names_provider = re.match(r"\w{2,}://", value) is not None
            hint = QgsProcessingUtils.LayerHint.Raster
            value = QgsProcessingUtils.mapLayerFromString(value, context, names_provider, hint)
        return value if isinstance(value, QgsRasterLayer) else None

    def _extent(self, name: str, context: QgsProcessingContext) -> Any:
        image = self._layers.get("INPUT")
        if isinstance(image, RasterInput):
            crs = image.crs
        else:
            layer = self._algorithm.parameterAsRasterLayer(self._given, "INPUT", context)
            crs = QgsCoordinateReferenceSystem() if layer is None else layer.crs()
        box = self._algorithm.parameterAsExtent(self._given, name, context)
        if box.isNull():  # Not a form that QGIS knows: the Spec reads it, or says what is wrong with it.
            return self._given[name] if isinstance(self._given[name], (str, list, tuple)) else None
        corners = [box.xMinimum(), box.xMaximum(), box.yMinimum(), box.yMaximum()]
        # The job reprojects it: QGIS loses a box that crosses the antimeridian or leaves the projection's range.
        own = self._extent_crs(name, context)
        return (
            [*corners, own.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED)]
            if own.isValid() and own != crs
            else corners
        )

    def _extent_crs(self, name: str, context: QgsProcessingContext) -> QgsCoordinateReferenceSystem:
        """Only one that the extent names. Left to itself, QGIS would take the project's."""
        value = self._given[name]
        is_bare = isinstance(value, str) and re.fullmatch(r"[-+\d\s.,eE]+(\[\s*\])?\s*", value) is not None
        if is_bare or type(value) in (QgsRectangle, QgsGeometry):
            return QgsCoordinateReferenceSystem()
        return self._algorithm.parameterAsExtentCrs(self._given, name, context)

    def _destination(self, output: kinds.Output) -> str:
        text = str(self._given[output.name])
        definition = self._algorithm.parameterDefinition(output.name)
        if text == QgsProcessing.TEMPORARY_OUTPUT or text.startswith("memory:"):
            return str(QgsProcessingUtils.generateTempFilename(f"{output.name}.{definition.defaultFileExtension()}"))
        if text.startswith("ogr:"):
            uri = QgsDataSourceUri(text[len("ogr:") :])
            return f"{uri.database()}|layername={uri.table()}" if uri.table() else str(uri.database())
        if re.match(r"(postgres|postgis|spatialite|mssql|oracle|hana):", text):
            message = tr("{name} is a database table; write a GeoPackage and then export that to the database.")
            raise GirihError(message.format(name=output.name))
        has_extension = "|" in text or os.path.splitext(text)[1] or os.path.isdir(text)
        return text if has_extension else f"{text}.{definition.defaultFileExtension()}"

    def _protect_copied_layers(self, values: dict[str, Any]) -> None:
        """A job refuses to overwrite its inputs, but of a copied layer it knows only the copy."""
        for name, layer in self._layers.items():
            if values[name] == layer.source:
                continue
            is_vector = isinstance(layer, VectorInput)
            sources = layer.sources if isinstance(layer, VectorInput) else [layer.source]
            read = [file for source in sources for file in dependencies(source, is_vector)]
            for output in self._spec.outputs:
                path, _, table = str(values[output.name] or "").partition("|layername=")
                target = Path(os.path.realpath(os.path.expanduser(path)))
                table_name = (table or target.stem) if isinstance(output, kinds.VectorOutput) else None
                if path and target.name and replaced_dependency(target, table_name, read):
                    message = tr("{output} would overwrite {input}; choose another name for it.")
                    raise GirihError(message.format(output=output.name, input=name))


def _given(spec: kinds.Spec, parameters: dict[str, Any], context: QgsProcessingContext) -> dict[str, Any]:
    return {parameter.name: _evaluate(parameters.get(parameter.name), context) for parameter in spec.parameters}


def _evaluate(value: Any, context: QgsProcessingContext) -> Any:
    """Work out an expression, and give None for each of the ways in which QGIS says "not set"."""
    if isinstance(value, QgsProcessingOutputLayerDefinition):
        value = value.sink
    if isinstance(value, QgsProperty):
        value = value.value(context.expressionContext())[0]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, QVariant):
        value = None if value.isNull() else value.value()
    return None if isinstance(value, str) and not value.strip() else value
