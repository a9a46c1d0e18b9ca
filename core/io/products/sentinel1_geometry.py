"""The orbit and the timing in a Sentinel-1 GRD product's annotation."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

import numpy as np

from ...base.arrays import Array
from ...base.errors import GirihError
from ...methods.terrain.ellipsoid import earth_fixed
from ...methods.terrain.range_doppler import ORBIT_DEGREE, Orbit, RangeDoppler
from .calibration import listed_numbers
from .documents import Node
from .package import Package
from .scene import ProductScene
from .sentinel1 import annotation_name

#: Seconds before and after the image within which the orbit's positions are used.
_ORBIT_MARGIN = 80
#: Control points use the nearest range conversion and not a blend, which over mountains makes some pixels.
_LARGEST_MISFIT = 20


def read_geometry(package: Package, scene: ProductScene, warn: Callable[[str], None]) -> RangeDoppler:
    name = annotation_name(next(iter(scene.layers.values())).image)
    root, path = package.xml(name), package.path(name)
    try:
        with np.errstate(all="ignore"):
            geometry = _geometry(root, path, scene.grid.shape)
            misfit = _misfit(geometry, np.array(scene.grid.control_points, float).reshape(-1, 5))
            geometry.reach(1)
    except (ValueError, ArithmeticError):
        raise GirihError(
            f"{path} lacks a usable orbit or range conversion, which terrain correction needs; download the product "
            "again, or leave DEM unset."
        ) from None
    if not misfit <= _LARGEST_MISFIT:
        warn(f"The orbit in {path.name} is {misfit:.0f} pixels off the product's own control points; check the result.")
    return geometry


def _geometry(root: Node, path: Path, shape: tuple[int, int]) -> RangeDoppler:
    image = root.first("imageInformation")
    start = np.datetime64(image.first("productFirstLineUtcTime").text.strip().rstrip("Z"), "ns")

    def seconds(nodes: list[Node], key: str) -> Array:
        times = np.array([node.first(key).text.strip().rstrip("Z") for node in nodes], "datetime64[ns]")
        return np.asarray((times - start) / np.timedelta64(1, "s"))

    vectors = list(root.first("orbitList").all("orbit"))
    records = list(root.first("coordinateConversionList").all("coordinateConversion"))
    if not vectors or not records:
        raise ValueError
    interval, spacing = (image.header(path).positive(key) for key in ("azimuthTimeInterval", "rangePixelSpacing"))
    times, first = np.unique(seconds(vectors, "time"), return_index=True)
    near = (times > -_ORBIT_MARGIN) & (times < shape[0] * interval + _ORBIT_MARGIN)
    if near.sum() <= ORBIT_DEGREE:
        raise ValueError
    positions = np.array([[vectors[at].first("position").first(axis).number(path) for axis in "xyz"] for at in first])
    origins = np.array([record.header(path).number("sr0") for record in records])
    conversions = np.array([listed_numbers(record, "srgrCoefficients") for record in records], float)
    middle = len(records) // 2
    swath = tuple(origins[middle] + _slant_range(conversions[middle], pixel * spacing) for pixel in (0, shape[1] - 1))
    orbit = Orbit.fit(times[near], positions[near])
    return RangeDoppler(orbit, shape, interval, spacing, swath, seconds(records, "azimuthTime"), origins, conversions)


def _slant_range(conversion: Array, ground_range: float) -> float:
    """By Newton's method, which approaches from below as the polynomial bends downwards."""
    to_ground, offset = np.polynomial.Polynomial(conversion), 0.0
    for _ in range(8):
        offset -= (to_ground(offset) - ground_range) / to_ground.deriv()(offset)
    return float(offset)


def _misfit(geometry: RangeDoppler, points: Array) -> float:
    pixel, line, *place = points.T
    found = geometry.locate(earth_fixed(*place))
    return float(np.hypot(found.line - line, found.pixel - pixel).max(initial=0))
