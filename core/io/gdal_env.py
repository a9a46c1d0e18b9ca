"""GDAL's process-wide settings, changed only while a job runs."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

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
            # By default a file is left beside each .tar.gz that is read.
            _set_option("CPL_VSIL_GZIP_WRITE_PROPERTIES", "NO")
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


def reason(error: BaseException) -> str:
    """GDAL's own words for a failure, on one line."""
    return " ".join(str(error).split()).rstrip(".") or "no reason given"
