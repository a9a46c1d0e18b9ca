"""Opens a product of any mission, whole or by one of its band files."""

from __future__ import annotations

import os
import re
from collections.abc import Callable
from dataclasses import replace

from ...base.errors import GirihError
from ..gdal_env import gdal_session
from ..raster.scene import RasterBand, Scene
from .finding import LANDSAT, SENTINEL_1, Found, find_product
from .landsat import read_landsat
from .request import NotABandError, Request
from .scene import ProductScene
from .sentinel1 import read_sentinel1
from .sentinel2 import BANDS, FIRST_BASELINE_WITH_OFFSET, read_sentinel2

_RASTER_ENDINGS = (".tif", ".tiff", ".jp2")
#: The bands of GDAL's subdatasets, in its order. At L2A, layers that are no reflectances follow them.
_SUBDATASETS = {
    "10m": ("B04", "B03", "B02", "B08"),
    "20m": ("B05", "B06", "B07", "B8A", "B11", "B12"),
    "60m": ("B01", "B09", "B10"),
}
_LANDSAT_ID = r"L[COTEM]0\d_L[12]\w\w_\d{6}_\d{8}_\d{8}_02_\w\w"
_LONE_BAND = re.compile(_LANDSAT_ID + r"_(SR_)?B\d\.TIF|T\d\d[A-Z]{3}_\d{8}T\d{6}_B[018][\dA](_\d\dm)?\.jp2")


def locate(name: str) -> Found | None:
    """The product that a name means or lies in. A fault of the product is no fault of a raster beside it."""
    with gdal_session():
        try:
            return find_product(name)
        except GirihError:
            if name.lower().endswith(_RASTER_ENDINGS):
                return None
            raise


def require_product(name: str) -> Found:
    with gdal_session():
        found = find_product(name)
    if found is not None:
        return found
    if not os.path.exists(name) and not name.startswith(("/vsi", "SENTINEL")):
        raise GirihError(f"{name} does not exist; check the path.")
    landsat = re.match(_LANDSAT_ID, os.path.basename(os.path.normpath(name)))
    header = f"{landsat[0]}_MTL.txt" if landsat else "MTD_MSIL1C.xml, MTD_MSIL2A.xml or Landsat _MTL file"
    raise GirihError(
        f"{name} is not a whole Sentinel-2 or Landsat product on this computer, as it has no {header}; download all "
        "of the product, and choose its folder or archive. Other rasters need no import."
    )


def read_product(request: Request) -> ProductScene:
    """All of a product's bands, or those of the request."""
    with gdal_session():
        if request.found.mission == LANDSAT:
            return read_landsat(request)
        return read_sentinel1(request) if request.found.mission == SENTINEL_1 else read_sentinel2(request)


def read_as_named(request: Request) -> ProductScene | None:
    """What the name stands for: the product, a subdataset's bands, or one band. None for a file that is no band."""
    found = request.found
    if found.part in _SUBDATASETS:
        names = [name for name in _SUBDATASETS[found.part] if name != "B10" or found.name.startswith("SENTINEL2_L1C")]
        if max(request.bands or [1]) > len(names):
            return None
        with gdal_session():
            return read_sentinel2(request, names)
    if found.is_whole and not _is_zipped_raster(found):
        return read_product(request)
    if not (found.is_whole or found.member.lower().endswith(_RASTER_ENDINGS)):
        return None
    try:
        return read_product(request if found.is_whole else replace(request, alone=True, mask_clouds=False))
    except NotABandError:
        return None
    except GirihError as error:
        request.warn(f"{found.name} is read as the numbers that it stores, as its product cannot be read: {error}")
        return None


def _is_zipped_raster(found: Found) -> bool:
    """One image, such as a stack of bands, may be packed with the header of the product that it came from."""
    images = [name for name in found.package.members if name.endswith(_RASTER_ENDINGS)]
    return found.name.lower().endswith(".zip") and len(images) == 1 and "/" not in images[0]


def with_product_units(scene: Scene, log: Callable[[str], None]) -> Scene:
    """Give reflectance to a copy or a VRT of a Sentinel-2 subdataset, which keeps the product's metadata."""
    facts = scene.metadata
    quantification = _number(facts.get("BOA_QUANTIFICATION_VALUE") or facts.get("QUANTIFICATION_VALUE"))
    baseline = _number(facts.get("PROCESSING_BASELINE"))
    if (
        quantification > 0
        and baseline
        and "SPECIAL_VALUE_NODATA" in facts
        and any(map(_is_untouched_band, scene.bands))
    ):
        usual = -1000 if FIRST_BASELINE_WITH_OFFSET <= baseline < 99 else 0

        def scaled(band: RasterBand) -> RasterBand:
            offset = _number(band.metadata.get("BOA_ADD_OFFSET") or band.metadata.get("RADIO_ADD_OFFSET") or usual)
            return replace(band, nodata=band.nodata or 0.0, scale=1 / quantification, offset=offset / quantification)

        bands = [scaled(band) if _is_untouched_band(band) else band for band in scene.bands]
        log(f"{scene.name} holds Sentinel-2 numbers, which are read as reflectance, with 0 as no data.")
        return replace(scene, bands=tuple(bands))
    if _LONE_BAND.fullmatch(re.split(r"[/\\]", scene.name)[-1]):
        log(f"{scene.name} is read as the numbers that it stores. For reflectance, run importscene on its product.")
    return scene


def _is_untouched_band(band: RasterBand) -> bool:
    name = re.sub(r"^B(\d)$", r"B0\1", band.metadata.get("BANDNAME", ""))
    return name in BANDS and band.dtype == "u2" and (band.scale, band.offset) == (1, 0)


def _number(value: object) -> float:
    try:
        return float(str(value))
    except ValueError:
        return 0.0
