"""Tiny simulated inputs of every kind, for the jobs that "Check installation" tries."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

import numpy as np

from ...base.arrays import Array
from ...base.radar.matrices import element_names
from ...io.gdal_env import gdal_session
from ...io.geo.crs import spatial_reference
from ...io.geo.grid import Grid
from ...io.raster.writer import LABELS, MASK, RasterForm, RasterWriter
from ...simulation import BAND_NAMES, urban_scene
from ...simulation.wishart import wishart_fields

_SIDE = 96
#: Some kernels serve only images that are worked on in several strips.
_REPEATS = 6
_EPSG, _WEST, _NORTH = 32639, 500000.0, 4000000.0
_WEB_MERCATOR = 3857
_PRODUCT = "LC08_L2SP_001001_20200101_20200101_02_T1"


def trial_crs(epsg: int = _EPSG) -> str:
    """Raises `RuntimeError` where PROJ finds no database that it can read."""
    with gdal_session():
        crs = spatial_reference('LOCAL_CS["none"]')
        crs.ImportFromEPSG(epsg)
        return str(crs.ExportToWkt())


def write_trial_files(folder: Path, crs: str) -> dict[str, str]:
    """The name of each file, by what it shows."""
    town, radar = urban_scene(_SIDE, 1), wishart_fields((_SIDE, _SIDE), field_size=24).stack
    holed = town.rgb.astype(np.float32)
    holed[40:50, 30:60] = np.nan
    collared = town.rgb
    collared[np.add.outer(np.arange(_SIDE), np.arange(_SIDE)) < 30] = 0
    rasters: dict[str, tuple[Any, ...]] = {
        "town": (town.bands, RasterForm(BAND_NAMES, "uint16", 0), 1),
        "coarse": (town.bands[::2, ::2], RasterForm(BAND_NAMES, "uint16", 0), 2),
        "large": (np.tile(town.bands, (_REPEATS, _REPEATS, 1)), RasterForm(BAND_NAMES, "uint16", 0), 1),
        "holed": (holed, RasterForm(("red", "green", "blue")), 1),
        "collared": (collared, RasterForm(("red", "green", "blue")), 1),
        "turned": (town.pan, RasterForm(("pan",), "uint16", 0), 1, 0.1),
        "pan": (town.pan, RasterForm(("pan",), "uint16", 0), 1),
        "labels": (town.objects, LABELS, 1),
        "classes": (town.cover + 1, RasterForm(("class",), "uint8", 0), 1),
        "mask": (town.shadow, MASK, 1),
        "radar": (radar, RasterForm(element_names("T", 3)), 1),
        "powers": (radar[..., [0, 5]], RasterForm(("VV", "VH")), 1),
    }
    files = {name: _write_raster(folder / f"{name}.tif", crs, *content) for name, content in rasters.items()}
    distorting = crs and trial_crs(_WEB_MERCATOR)
    files["mercator"] = _write_raster(folder / "mercator.tif", distorting, *rasters["classes"])
    corners = [(row, column) for row in range(4, _SIDE - 16, 16) for column in range(4, _SIDE - 16, 16)]
    classes = [int(town.cover[row, column]) + 1 for row, column in corners]
    places = [(_WEST + column + 0.5, _NORTH - row - 0.5) for row, column in corners]
    rings = [[[(x, y), (x, y - 12), (x + 12, y - 12), (x + 12, y), (x, y)]] for x, y in places]
    for name, kind, shapes in (("points", "Point", places), ("squares", "Polygon", rings)):
        files[name] = _write_shapes(folder / f"{name}.geojson", kind, shapes, classes)
    files["changes"] = _write_shapes(folder / "changes.geojson", "Point", places, [kind % 2 for kind in classes])
    return {**files, "product": _write_product(folder / _PRODUCT, crs, town.bands)}


def _write_raster(path: Path, crs: str, values: Array, form: RasterForm, pixel_size: float, turn: float = 0) -> str:
    grid = Grid.plain(values.shape[0], values.shape[1], (_WEST, pixel_size, turn, _NORTH, turn, -pixel_size), crs)
    with gdal_session():
        writer = RasterWriter(path, path, grid, form, {})
        writer.write(grid.whole, values)
        writer.close()
    return str(path)


def _write_shapes(path: Path, kind: str, shapes: list[Any], classes: list[int]) -> str:
    features = [
        {"type": "Feature", "properties": {"class": value}, "geometry": {"type": kind, "coordinates": shape}}
        for shape, value in zip(shapes, classes)
    ]
    crs = {"type": "name", "properties": {"name": f"EPSG:{_EPSG}"}}
    path.write_text(json.dumps({"type": "FeatureCollection", "crs": crs, "features": features}))
    return str(path)


def _write_product(folder: Path, crs: str, bands: Array) -> str:
    """The least that counts as a Landsat scene."""
    folder.mkdir()
    contents = {"LANDSAT_PRODUCT_ID": _PRODUCT, "PROCESSING_LEVEL": "L2SP"}
    factors: dict[str, float] = {}
    form = RasterForm(("",), "uint16", 0)
    for number, band in enumerate(np.moveaxis(bands, 2, 0), 2):
        contents[f"FILE_NAME_BAND_{number}"] = name = f"{_PRODUCT}_SR_B{number}.TIF"
        factors |= {f"REFLECTANCE_MULT_BAND_{number}": 0.0004, f"REFLECTANCE_ADD_BAND_{number}": 0.0}
        _write_raster(folder / name, crs, band, form, 30)
    _write_raster(folder / f"{_PRODUCT}_QA_PIXEL.TIF", crs, np.full(bands.shape[:2], 64), form, 30)
    groups = {
        "PRODUCT_CONTENTS": contents,
        "IMAGE_ATTRIBUTES": {"SPACECRAFT_ID": "LANDSAT_8", "SENSOR_ID": "OLI_TIRS"},
        "LEVEL2_SURFACE_REFLECTANCE_PARAMETERS": factors,
    }
    (folder / f"{_PRODUCT}_MTL.json").write_text(json.dumps({"LANDSAT_METADATA_FILE": groups}))
    return str(folder)
