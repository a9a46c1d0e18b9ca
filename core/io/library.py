"""GDAL's process-wide settings, changed only while a job runs."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from osgeo import gdal, ogr, osr

CACHE_BYTES = 96 << 20

_lock = threading.Lock()
_users = 0
_undo = ExitStack()


@contextmanager
def gdal_session() -> Iterator[None]:
    """Inside, GDAL raises `RuntimeError` when it fails, and its block cache is small. May be nested."""
    global _users
    with _lock:
        _users += 1
        if _users == 1:
            for module in (gdal, ogr, osr):
                if not module.GetUseExceptions():
                    module.UseExceptions()
                    _undo.callback(module.DontUseExceptions)
            _undo.callback(gdal.SetCacheMax, gdal.GetCacheMax())
            gdal.SetCacheMax(CACHE_BYTES)
            # By default a cut-off JPEG reads as grey.
            _set_option("GDAL_ERROR_ON_LIBJPEG_WARNING", "TRUE")
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            if _users == 0:
                _undo.close()


def _set_option(name: str, value: str) -> None:
    if gdal.GetConfigOption(name) is None:
        gdal.SetConfigOption(name, value)
        _undo.callback(gdal.SetConfigOption, name, None)


def spatial_reference(wkt: str) -> Any:
    """A CRS whose axes are east then north, or None for an empty text."""
    if not wkt:
        return None
    crs = osr.SpatialReference(wkt)
    crs.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return crs


def crs_change(source_wkt: str, target_wkt: str) -> Any:
    """The transformation between two CRSs, or None where they are the same or either is unknown."""
    source, target = spatial_reference(source_wkt), spatial_reference(target_wkt)
    if _is_unknown(source) or _is_unknown(target) or source.IsSame(target):
        return None
    return osr.CoordinateTransformation(source, target)


def _is_unknown(crs: Any) -> bool:
    # A GeoPackage layer with no CRS reads as "Undefined geographic SRS".
    return crs is None or bool(crs.IsLocal()) or (crs.GetName() or "").lower().startswith("undefined")


def reason(error: BaseException) -> str:
    """GDAL's own words for a failure, on one line."""
    return " ".join(str(error).split()).rstrip(".") or "no reason given"
