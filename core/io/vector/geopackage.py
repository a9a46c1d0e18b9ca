"""A layer's way into a GeoPackage that is there already, and may hold the user's other work."""

from __future__ import annotations

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from osgeo import gdal, ogr

from ..files.staging import write_error
from ..gdal_env import reason
from .layers import layers_of


def is_geopackage(path: Path) -> bool:
    if path.suffix.lower() != ".gpkg" or not path.is_file() or not path.stat().st_size:
        return False
    return gdal.IdentifyDriverEx(str(path), allowed_drivers=["GPKG"]) is not None


def must_be_updated(path: Path, layer_name: str) -> bool:
    """Whether replacing the file would lose more than that layer, or pull it from under another program."""
    if not is_geopackage(path):
        return False
    if sys.platform == "win32" or any(Path(f"{path}{suffix}").exists() for suffix in ("-wal", "-journal")):
        return True
    try:
        package = gdal.OpenEx(str(path), gdal.OF_VECTOR | gdal.OF_RASTER, open_options=["LIST_ALL_TABLES=YES"])
    except RuntimeError:  # Updating then names the fault, and loses nothing.
        return True
    names = [layer.GetName() for layer in layers_of(package)]
    styles = package.GetLayerByName("layer_styles") if len(names) < package.GetLayerCount() else ()
    has_styles = any(style.items().get("owner") != "Girih" for style in styles)  # The user has saved some.
    return bool(names != [layer_name] or has_styles or package.RasterCount or package.GetSubDatasets())


def copy_into(
    staged: Path,
    target: Path,
    layer_name: str,
    poll: Callable[[], None],
    before_commit: Callable[[], None] = lambda: None,
) -> int:
    """Add or replace one layer in one transaction, which either call may end by raising. Returns the layer count."""
    try:
        source = gdal.OpenEx(str(staged), gdal.OF_VECTOR)
        package = gdal.OpenEx(str(target), gdal.OF_VECTOR | gdal.OF_RASTER | gdal.OF_UPDATE)
        package.StartTransaction()
        try:
            _copy_layer(source.GetLayer(0), package, layer_name, poll)
            before_commit()
        except BaseException:
            package.RollbackTransaction()
            raise
        package.CommitTransaction()
        return len(layers_of(package))
    except RuntimeError as error:
        raise write_error(target, reason(error)) from None


def _copy_layer(source: Any, package: Any, name: str, poll: Callable[[], None]) -> None:
    # GDAL's own CopyLayer commits as it goes.
    layer = package.CreateLayer(name, source.GetSpatialRef(), source.GetGeomType(), ["OVERWRITE=YES"])
    layer.CreateFields(source.schema)
    copy = ogr.Feature(layer.GetLayerDefn())
    for feature in source:
        copy.SetFrom(feature)
        layer.CreateFeature(copy)
        poll()
    layer.SyncToDisk()
