"""Where the panel keeps its files: beside the image, or else in the QGIS profile. It never replaces one."""

from __future__ import annotations

import hashlib
import itertools
import os
import re
import tempfile
from pathlib import Path

from qgis.core import (
    QgsApplication,
    QgsMapLayer,
    QgsProcessingUtils,
    QgsProject,
    QgsRasterLayer,
    QgsVectorFileWriter,
    QgsVectorLayer,
)

from ..algorithms.framework.translation import tr
from ..core.base.errors import GirihError


def file_of(layer: QgsMapLayer) -> Path:
    return Path(os.path.abspath(layer.source().partition("|")[0]))


def is_temporary(layer: QgsMapLayer) -> bool:
    """Whether its data go when QGIS closes."""
    folder = Path(os.path.abspath(QgsProcessingUtils.tempFolder()))
    return layer.providerType() == "memory" or folder in file_of(layer).parents


def existing_file(owner: QgsMapLayer, ending: str) -> Path | None:
    """The file that is named after a layer, such as an image, and has this ending."""
    return next((path for stem in _stems(owner) if (path := Path(stem + ending)).is_file()), None)


def writable_stem(owner: QgsMapLayer) -> str:
    for stem in _stems(owner):
        try:
            os.makedirs(os.path.dirname(stem), exist_ok=True)
            if os.access(os.path.dirname(stem), os.W_OK):
                tempfile.TemporaryFile(dir=os.path.dirname(stem)).close()
                return stem
        except OSError:
            continue
    message = tr("No file can be written beside {layer} or in the QGIS profile. Copy it to a folder of your own.")
    raise GirihError(message.format(layer=owner.name()))


def new_stem(owner: QgsMapLayer, ending: str) -> str:
    """The start of the names of one run's files: town_map, then town_map_2, and so on."""
    first = writable_stem(owner) + ending
    return f"{first}_{max(runs) + 1}" if (runs := _runs(first)) else first


def latest_file(owner: QgsMapLayer, ending: str, extension: str) -> Path | None:
    """The file with this extension of the last run that `new_stem` named."""
    firsts = (stem + ending for stem in _stems(owner))
    stems = itertools.chain.from_iterable([stem for _, stem in sorted(_runs(one).items())[::-1]] for one in firsts)
    return next((path for stem in stems if (path := Path(stem + extension)).is_file()), None)


def layer_of(path: Path | str) -> QgsMapLayer | None:
    wanted = Path(os.path.abspath(str(path).partition("|")[0]))
    return next((layer for layer in QgsProject.instance().mapLayers().values() if file_of(layer) == wanted), None)


def open_layer(path: Path | str, title: str = "") -> QgsMapLayer:
    """The project's layer of a GeoTIFF or a GeoPackage, which is added on top if need be."""
    if (layer := layer_of(path)) is not None:
        return layer
    project, kind = QgsProject.instance(), QgsRasterLayer if Path(path).suffix == ".tif" else QgsVectorLayer
    options = kind.LayerOptions()
    options.skipCrsValidation, options.transformContext = True, project.transformContext()
    layer = kind(str(path), title or Path(path).stem, "gdal" if kind is QgsRasterLayer else "ogr", options)
    if not layer.isValid():
        raise GirihError(tr("{file} cannot be opened. Move it away, and try again.").format(file=path))
    project.addMapLayer(layer, False)
    project.layerTreeRoot().insertLayer(0, layer)
    return layer


def save_copy(layer: QgsVectorLayer, path: str) -> None:
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = "GPKG"
    if layer.fields().lookupField("fid") not in (-1, *layer.primaryKeyAttributes()):  # It may repeat its values.
        options.layerOptions = ["FID=girih_row"]
    error, reason, *_ = QgsVectorFileWriter.writeAsVectorFormatV3(
        layer, path, QgsProject.instance().transformContext(), options
    )
    if error != QgsVectorFileWriter.WriterError.NoError:
        raise GirihError(tr("{file} could not be written ({reason}).").format(file=path, reason=reason))


def _stems(owner: QgsMapLayer) -> list[str]:
    file, digest = file_of(owner), hashlib.sha256(owner.source().encode(errors="replace")).hexdigest()[:12]
    in_profile = os.path.join(os.path.abspath(QgsApplication.qgisSettingsDirPath()), "girih", "samples", digest)
    is_lasting = os.path.isfile(file) and not is_temporary(owner)
    return [str(file.with_name(file.stem)), in_profile] if is_lasting else [in_profile]


def _runs(first: str) -> dict[int, str]:
    """By their numbers, the stems that some file has."""
    folder, name = os.path.split(first)
    pattern = re.compile(rf"({re.escape(name)}(?:_(\d+))?)[._]", re.IGNORECASE)
    found = filter(None, map(pattern.match, os.listdir(folder) if os.path.isdir(folder) else ()))
    return {int(match[2] or 1): os.path.join(folder, match[1]) for match in found}
