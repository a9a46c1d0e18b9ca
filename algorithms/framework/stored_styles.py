"""Keeps each output's style and form with its file, so that any QGIS that opens the file shows them."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from qgis.core import QgsMapLayer, QgsProcessingUtils, QgsRasterLayer, QgsVectorLayer
from qgis.PyQt.QtXml import QDomDocument

from .listing import Style
from .styles import apply_style
from .translation import tr

#: QGIS drops both marks when the user saves a style, which is then theirs and stays.
_OWNER, _LAST_LINE = "Girih", "<!-- Written by Girih. -->"
#: The table in which QGIS looks for a GeoPackage's styles, and its fields of text.
_TABLE = "layer_styles"
_TEXTS = (
    "f_table_catalog",
    "f_table_schema",
    "f_table_name",
    "f_geometry_column",
    "styleName",
    "styleQML",
    "styleSLD",
    "description",
    "owner",
    "ui",
)
#: QGIS gives NAME.qml to every file called NAME, whatever its kind.
_DATA_ENDINGS = {".tif", ".tiff", ".vrt", ".jp2", ".png", ".jpg", ".img", ".shp", ".geojson", ".fgb", ".kml", ".tab"}
#: Listing a raster's values reads all of it.
_MOST_LISTED_PIXELS = 250_000_000


def store_styles(outputs: Sequence[tuple[str, bool, Style]], log: Callable[[str], None]) -> None:
    """For each (name, whether it is a vector layer, style). A style that cannot be stored costs no result."""
    temporary = os.path.join(os.path.realpath(QgsProcessingUtils.tempFolder()), "")
    for name, is_vector, style in outputs:
        path = Path(name.partition("|")[0]).expanduser().resolve()
        if str(path).startswith(temporary):
            continue
        try:
            if (text := _style_text(str(path) + "".join(name.partition("|")[1:]), is_vector, style)) is None:
                continue
            if is_vector and path.suffix.lower() == ".gpkg" and not (style is Style.OUTLINES and _is_alone(path)):
                _store_in_geopackage(path, name.partition("|layername=")[2], text)
            else:
                _store_beside(path, text)
        except (OSError, RuntimeError) as error:
            log(tr("The style of {name} is not stored: {reason}").format(name=path.name, reason=error))


def _style_text(name: str, is_vector: bool, style: Style) -> str | None:
    if is_vector:
        layer = QgsVectorLayer(name, "", "ogr", QgsVectorLayer.LayerOptions(False))
    else:
        layer = QgsRasterLayer(name, "", "gdal", QgsRasterLayer.LayerOptions(False))
        if style is Style.CLASSES and layer.width() * layer.height() > _MOST_LISTED_PIXELS:
            return None
    if not layer.isValid() or (is_vector and not layer.isSpatial()):
        return None
    apply_style(layer, style)
    document, kinds = QDomDocument(), QgsMapLayer.StyleCategory
    wanted = kinds.Symbology | kinds.Labeling | kinds.Fields | kinds.Forms | kinds.AttributeTable
    layer.exportNamedStyle(document, categories=wanted | kinds.LayerConfiguration)
    return str(document.toString())


def _is_alone(path: Path) -> bool:
    """Whether a GeoPackage has one layer, and no other file has its name. A style file beside it then serves.

    Plain outlines prefer that, since QGIS 3.22 asks which layer to open once a package has a table of styles.
    """
    from osgeo import gdal

    dataset = gdal.OpenEx(str(path), gdal.OF_VECTOR)
    return dataset is not None and dataset.GetLayerCount() == 1 and not _namesakes(path)


def _namesakes(path: Path) -> list[Path]:
    others = (other for ending in _DATA_ENDINGS if (other := path.with_suffix(ending)).exists())
    return [other for other in others if not other.samefile(path)]


def _store_beside(path: Path, text: str) -> None:
    sidecar = path.with_suffix(".qml")
    if sidecar.exists() and not sidecar.read_bytes().rstrip().endswith(_LAST_LINE.encode()):
        return
    if others := _namesakes(path):
        sidecar.unlink(missing_ok=True)
        raise OSError(tr("{other} has the same name, and would get it too.").format(other=others[0].name))
    sidecar.write_text(f"{text}{_LAST_LINE}\n", encoding="utf-8")


def _store_in_geopackage(path: Path, table: str, text: str) -> None:
    """Through GDAL, as QGIS 3.22 would ask in a dialog before it replaced a style."""
    from osgeo import gdal, ogr

    if (dataset := gdal.OpenEx(str(path), gdal.OF_VECTOR | gdal.OF_UPDATE)) is None:
        raise OSError(gdal.GetLastErrorMsg())
    layer = dataset.GetLayerByName(table) if table else dataset.GetLayer(0)
    styles = dataset.GetLayerByName(_TABLE) or _new_table(dataset)
    earlier = [row for row in styles if row["f_table_name"] == layer.GetName()]
    if any(row["owner"] != _OWNER and row["useAsDefault"] for row in earlier):
        return
    for row in earlier:
        if row["owner"] == _OWNER:
            styles.DeleteFeature(row.GetFID())
    values = dict.fromkeys(_TEXTS, "") | {"styleName": _OWNER, "owner": _OWNER, "styleQML": text, "useAsDefault": 1}
    values |= {"f_table_name": layer.GetName(), "f_geometry_column": layer.GetGeometryColumn()}
    row = ogr.Feature(styles.GetLayerDefn())
    for field, value in values.items():
        row.SetField(field, value)
    if styles.CreateFeature(row):
        raise OSError(gdal.GetLastErrorMsg())


def _new_table(dataset: Any) -> Any:
    from osgeo import gdal, ogr

    if (styles := dataset.CreateLayer(_TABLE, geom_type=ogr.wkbNone, options=["FID=id"])) is None:
        raise OSError(gdal.GetLastErrorMsg())
    is_default, time = ogr.FieldDefn("useAsDefault", ogr.OFTInteger), ogr.FieldDefn("update_time", ogr.OFTDateTime)
    is_default.SetSubType(ogr.OFSTBoolean)
    time.SetDefault("CURRENT_TIMESTAMP")
    styles.CreateFields([*(ogr.FieldDefn(name, ogr.OFTString) for name in _TEXTS), is_default, time])
    return styles
