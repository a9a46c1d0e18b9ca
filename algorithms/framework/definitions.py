"""From a `Spec`'s declarations to the definitions from which QGIS builds a dialog."""

from __future__ import annotations

import math
from decimal import Decimal

from qgis.core import (
    QgsProcessing,
    QgsProcessingOutputDefinition,
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
    QgsProcessingParameterBand,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterExtent,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterDestination,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
    QgsProcessingParameterVectorDestination,
)

from ...core.specs import kinds
from .translation import tr

_GEOMETRIES = {
    "point": QgsProcessing.SourceType.TypeVectorPoint,
    "line": QgsProcessing.SourceType.TypeVectorLine,
    "polygon": QgsProcessing.SourceType.TypeVectorPolygon,
}


def parameter_definition(parameter: kinds.Parameter) -> QgsProcessingParameterDefinition:
    definition = _output(parameter) if isinstance(parameter, kinds.Output) else _input(parameter)
    definition.setHelp(tr(parameter.help))
    if parameter.optional:
        definition.setFlags(definition.flags() | QgsProcessingParameterDefinition.Flag.FlagOptional)
    if parameter.advanced:
        definition.setFlags(definition.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    return definition


def result_definition(result: kinds.Result) -> QgsProcessingOutputDefinition:
    return (QgsProcessingOutputString if result.is_text else QgsProcessingOutputNumber)(result.name, tr(result.label))


def _input(parameter: kinds.Parameter) -> QgsProcessingParameterDefinition:
    name, label, default = parameter.name, tr(parameter.label), parameter.default
    if isinstance(parameter, (kinds.Band, kinds.Bands)):
        return QgsProcessingParameterBand(
            name, label, default, "INPUT", allowMultiple=isinstance(parameter, kinds.Bands)
        )
    if isinstance(parameter, kinds.Field):
        return QgsProcessingParameterField(name, label, default, parameter.layer)
    if isinstance(parameter, (kinds.NumberList, kinds.Text)):
        text = " ".join(map(str, default)) if isinstance(default, (tuple, list)) else default
        return QgsProcessingParameterString(name, label, text)
    if isinstance(parameter, kinds.Number):
        return _number(parameter)
    if isinstance(parameter, kinds.Choice):
        position = None if default is None else parameter.keys.index(parameter.check(default))
        return QgsProcessingParameterEnum(name, label, [tr(text) for _, text in parameter.options], False, position)
    if isinstance(parameter, kinds.Flag):
        return QgsProcessingParameterBoolean(name, label, default)
    if isinstance(parameter, kinds.Extent):
        return QgsProcessingParameterExtent(name, label)
    if isinstance(parameter, kinds.Raster):
        return QgsProcessingParameterRasterLayer(name, label)
    if isinstance(parameter, kinds.Rasters):
        return QgsProcessingParameterMultipleLayers(name, label, QgsProcessing.SourceType.TypeRaster)
    if isinstance(parameter, kinds.Folder):
        return QgsProcessingParameterFile(name, label, QgsProcessingParameterFile.Behavior.Folder)
    if isinstance(parameter, kinds.Vector):
        # Points may come as a table of coordinates, which has no geometry.
        tables = [QgsProcessing.SourceType.TypeVector] if "point" in parameter.geometries else []
        types = [_GEOMETRIES[kind] for kind in parameter.geometries]
        return QgsProcessingParameterFeatureSource(name, label, types + tables)
    if isinstance(parameter, kinds.File):
        return QgsProcessingParameterFile(name, label, fileFilter=parameter.file_filter)
    raise TypeError(f"{name} is a {type(parameter).__name__}, which has no widget.")


def _number(parameter: kinds.Number) -> QgsProcessingParameterNumber:
    whole = isinstance(parameter, kinds.Integer)
    kind = QgsProcessingParameterNumber.Type.Integer if whole else QgsProcessingParameterNumber.Type.Double
    definition = QgsProcessingParameterNumber(parameter.name, tr(parameter.label), kind, parameter.default)
    if math.isfinite(parameter.minimum):
        definition.setMinimum(parameter.minimum)
    if math.isfinite(parameter.maximum):
        definition.setMaximum(parameter.maximum)
    if not whole:
        definition.setMetadata({"widget_wrapper": {"decimals": decimals_of(parameter)}})
    return definition


def decimals_of(parameter: kinds.Number) -> int:
    # A range that starts just above 0 is one in the raster's own units, which may be reflectances.
    least = 5 if 0 < parameter.minimum < 0.001 else 3
    return max(least, -int(Decimal(str(parameter.default or 0)).as_tuple().exponent))


def _output(parameter: kinds.Output) -> QgsProcessingParameterDefinition:
    name, label = parameter.name, tr(parameter.label)
    if isinstance(parameter, kinds.VectorOutput):
        definition = QgsProcessingParameterVectorDestination(name, label, _GEOMETRIES[parameter.geometry])
    elif isinstance(parameter, kinds.FileOutput):
        definition = QgsProcessingParameterFileDestination(name, label, parameter.file_filter)
    else:
        definition = QgsProcessingParameterRasterDestination(name, label)
    definition.setCreateByDefault(parameter.main)
    return definition
