"""NISAR's geocoded covariance product (GCOV), an HDF5 file."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal, osr

from ...base.errors import GirihError
from ..gdal_env import reason
from ..geo.grid import Grid
from ..raster.scene import open_scene
from .planes import Plane, Product, scene_planes

HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"
_GROUPS = [f"/science/{band}SAR/GCOV/grids/frequency{frequency}" for band in "LS" for frequency in "AB"]
#: 0 is an invalid or partly focused sample, 255 lies outside the swath, and the rest number the subswaths.
_MASK_VALUES = np.array([np.nan, *range(1, 255), np.nan], np.float32)


def read_gcov(path: Path) -> Product | None:
    """None for an HDF5 file that is not NISAR's. Frequency A is read where there are two."""
    try:
        dataset = gdal.OpenEx(str(path), gdal.OF_MULTIDIM_RASTER, ["HDF5"])
        root = dataset.GetRootGroup()
        for name in _GROUPS:
            if (group := _open_group(root, name)) is not None:
                return _read_group(path, name, group)
        if any(_open_group(root, f"/science/{band}SAR") is not None for band in "LS"):
            raise GirihError(f"{path} is a NISAR product, but not GCOV; choose the scene's GCOV product.")
    except RuntimeError as error:
        raise GirihError(f"{path} is cut off or damaged ({reason(error)}); download it again.") from None
    return None


def _open_group(group: Any, name: str) -> Any:
    for part in name.strip("/").split("/"):
        if part not in (group.GetGroupNames() or ()):
            return None
        group = group.OpenGroup(part)
    return group


def _read_group(path: Path, name: str, group: Any) -> Product:
    arrays = group.GetMDArrayNames() or []

    def plane(array: str) -> Plane:
        scene = open_scene(f'HDF5:"{path}":/{name}/{array}', log=lambda _: None)
        return replace(scene_planes(scene)[0], name=array)

    planes = tuple(plane(array) for array in arrays if re.fullmatch(r"([HVRL][HV]){2}", array))
    missing = [array for array in ("xCoordinates", "yCoordinates", "projection") if array not in arrays]
    if missing or not planes:
        raise GirihError(f"{path} has no {(missing or ['covariance term'])[0]} in {name}; download the whole product.")
    gain = plane("rtcGammaToSigmaFactor") if "rtcGammaToSigmaFactor" in arrays else None
    radiometry = "sigma-nought, from gamma-nought with the product's own factor" if gain else "gamma-nought"
    mask = replace(plane("mask"), lookup=_MASK_VALUES) if "mask" in arrays else None
    return Product(f"NISAR GCOV, {name.rsplit('/', 1)[1]}", planes, _grid(path, group), radiometry, (path,), mask, gain)


def _grid(path: Path, group: Any) -> Grid:
    """The coordinates are those of pixel centres."""
    x, y = (_numbers(group, f"{axis}Coordinates") for axis in "xy")
    across, down = (
        (centres[-1] - centres[0]) / (len(centres) - 1)
        if len(centres) > 1
        else _numbers(group, f"{axis}CoordinateSpacing")[0]
        for axis, centres in (("x", x), ("y", y))
    )
    codes = [
        item.ReadAsInt() for item in group.OpenMDArray("projection").GetAttributes() if item.GetName() == "epsg_code"
    ]
    code, crs = int((codes or _numbers(group, "projection"))[0]), osr.SpatialReference()
    try:
        crs.ImportFromEPSG(code)
    except (RuntimeError, OverflowError):
        raise GirihError(f"{path} gives the unknown EPSG code {code}; download the product again.") from None
    transform = (x[0] - across / 2, across, 0.0, y[0] - down / 2, 0.0, down)
    return Grid.plain(len(y), len(x), transform, crs.ExportToWkt())


def _numbers(group: Any, name: str) -> list[float]:
    data = group.OpenMDArray(name).Read(buffer_datatype=gdal.ExtendedDataType.Create(gdal.GDT_Float64))
    return list(np.frombuffer(data, np.float64).tolist())
