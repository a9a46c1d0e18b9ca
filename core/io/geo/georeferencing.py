"""What places a raster that has no geotransform: control points, RPCs or geolocation arrays."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from osgeo import gdal

from ...base.arrays import Array
from .crs import WGS84, crs_change, crs_text, transformed, turn_of
from .nonaffine import Cubic, Curves, Mesh, lattice

#: (column, row, x, y, z) each.
ControlPoints = tuple[tuple[float, ...], ...]

#: Nobody clicks this many control points: a sensor model made them, so they are exact.
_COMPUTED_POINTS = 100
_MOST_KNOTS = 512
#: A GeoTIFF holds 10922 control points at most.
_WRITTEN_KNOTS = 33
#: The products of longitude, latitude and height that RPC00B's coefficients go with.
_RPC_TERMS = ",L,P,H,LP,LH,PH,LL,PP,HH,LPH,LLL,LPP,LHH,LLP,PPP,PHH,LLH,PPH,HHH".split(",")  # noqa: SIM905
_NORTH_POLAR, _SOUTH_POLAR = "EPSG:3995", "EPSG:3031"


@dataclass(frozen=True)
class Placement:
    curves: Curves
    crs: str
    #: What an output needs to lie in the same place, beside any RPCs.
    control_points: ControlPoints = ()
    geolocation: dict[str, str] = field(default_factory=dict)


def find_placement(dataset: Any) -> Placement | None:
    shape = dataset.RasterYSize, dataset.RasterXSize
    points = [(p.GCPPixel, p.GCPLine, p.GCPX, p.GCPY, p.GCPZ) for p in dataset.GetGCPs()]
    return _by_arrays(dataset) or by_points(*shape, points, dataset.GetGCPProjection() or "") or _by_rpc(dataset)


def by_points(height: int, width: int, points: Sequence[Sequence[float]], crs: str) -> Placement | None:
    """Through the points where a program made them; else by the polynomial with which GDAL and QGIS smooth them."""
    if len(points) < 3:
        return None
    u, v, x, y, z = np.array(points, float).T
    x, y, crs = _in_one_piece(u, v, x, y, crs)
    kept = tuple(zip(u.tolist(), v.tolist(), x.tolist(), y.tolist(), z.tolist()))
    if (trend := _gdal_polynomial(height, width, kept)) is None:
        return None
    curves = Curves.over(trend, height, width)
    places = _mesh_of_points(u, v, np.array([x, y]), trend)
    return Placement(curves if places is None or places.is_folded() else curves.through(places), crs, kept)


def points_on(curves: Curves, u: Array, v: Array) -> ControlPoints:
    x, y = curves.to_map(u, v)
    return tuple(zip(u.tolist(), v.tolist(), x.tolist(), y.tolist(), [0.0] * len(u)))


def _gdal_polynomial(height: int, width: int, points: ControlPoints) -> Cubic | None:
    blank = gdal.GetDriverByName("VRT").Create("", width, height, 0)
    blank.SetGCPs([gdal.GCP(x, y, z, u, v) for u, v, x, y, z in points], "")
    places = _transformed(blank, [])
    return None if places is None else Cubic.fit(*places)


def _transformed(dataset: Any, options: list[str]) -> tuple[Array, Array, Array, Array] | None:
    """A lattice's columns and rows, and where GDAL puts them."""
    u, v = lattice(dataset.RasterYSize, dataset.RasterXSize)
    try:
        points, done = gdal.Transformer(dataset, None, options).TransformPoints(0, list(zip(u.tolist(), v.tolist())))
    except RuntimeError:  # Points on one line place nothing.
        return None
    x, y = np.array(points)[:, :2].T
    return (u, v, x, y) if all(done) else None


def _mesh_of_points(u: Array, v: Array, places: Array, trend: Cubic) -> Mesh | None:
    """None for points that may have been clicked, whose errors are better smoothed than followed."""
    (columns, column), (rows, row) = (np.unique(np.round(axis, 6), return_inverse=True) for axis in (u, v))
    nodes = len(columns) * len(rows)
    if min(len(columns), len(rows)) < 3 or (len(u) < 0.75 * nodes and len(u) < _COMPUTED_POINTS):
        return None
    if len(set(zip(column.tolist(), row.tolist()))) == nodes:
        values = np.empty((2, len(rows), len(columns)))
        values[:, row, column] = places
        return Mesh(columns, rows, values)
    from scipy.interpolate import griddata

    columns, rows = (k if len(k) <= _MOST_KNOTS else np.linspace(k[0], k[-1], _MOST_KNOTS) for k in (columns, rows))
    # Far corners that keep to the trend let the triangles cover all, and fade out beyond the points.
    frame = np.meshgrid(*([2 * axis[0] - axis[-1], 2 * axis[-1] - axis[0]] for axis in (columns, rows)))
    known = np.append(u, frame[0]), np.append(v, frame[1])
    rest, wanted = np.pad(places - trend(u, v), ((0, 0), (0, 4))), tuple(np.meshgrid(columns, rows))
    return Mesh(columns, rows, np.moveaxis(griddata(known, rest.T, wanted, rescale=True), 2, 0) + trend(*wanted))


def rpc_of(dataset: Any) -> dict[str, str]:
    """QGIS draws at HEIGHT_DEFAULT, or else at HEIGHT_OFF. A GeoTIFF keeps only that, so the model is centred there."""
    rpc = dict(dataset.GetMetadata("RPC") or {})
    try:
        wanted, centre, scale = (float(rpc[f"HEIGHT_{name}"].split()[0]) for name in ("DEFAULT", "OFF", "SCALE"))
        centred, shift = {"HEIGHT_OFF": repr(wanted)}, (wanted - centre) / scale
        for name in (name for name in rpc if name.endswith("_COEFF")):
            weights = dict.fromkeys(_RPC_TERMS, 0.0)
            for term, weight in zip(_RPC_TERMS, map(float, rpc[name].split())):
                power = term.count("H")
                for lost in range(power + 1):
                    weights[term[: len(term) - lost]] += weight * math.comb(power, lost) * shift**lost
            centred[name] = " ".join(map(repr, weights.values()))
    except (KeyError, IndexError, ValueError, ZeroDivisionError):
        return rpc
    return {**rpc, **centred}


def _by_rpc(dataset: Any) -> Placement | None:
    """At the height at which QGIS draws the image."""
    if not (rpc := dataset.GetMetadata("RPC")):
        return None
    height = rpc.get("HEIGHT_DEFAULT") or rpc.get("HEIGHT_OFF") or "0"
    options = ["METHOD=RPC", f"RPC_HEIGHT={height.strip()}", "RPC_PIXEL_ERROR_THRESHOLD=0.001"]
    if (places := _transformed(dataset, options) or _transformed(dataset, options[:2])) is None:
        return None
    u, v, x, y = places
    x, y, crs = _in_one_piece(u, v, x, y, WGS84)
    return Placement(Curves.over(Cubic.fit(u, v, x, y), dataset.RasterYSize, dataset.RasterXSize), crs)


def _by_arrays(dataset: Any) -> Placement | None:
    keys = dict(dataset.GetMetadata("GEOLOCATION") or {})
    try:
        for name in ("X_DATASET", "Y_DATASET"):
            is_relative = _is_yes(keys.pop(f"{name}_RELATIVE_TO_SOURCE", ""))
            keys[name] = _absolute(keys[name], os.path.dirname(dataset.GetDescription()) if is_relative else "")
        places, crs = _read_arrays(keys), crs_text(keys["SRS"]) if keys.get("SRS") else ""
    except (KeyError, ValueError, RuntimeError):
        return None
    values, (u, v) = places.values, places.nodes
    if not crs and np.all(np.nan_to_num(np.abs(values[1])) <= 90):
        crs = WGS84  # As GDAL takes it.
    known = np.isfinite(values).all(axis=0)
    if turn_of(crs) == 360:
        known &= (np.abs(values[0]) <= 360) & (np.abs(values[1]) <= 90)
    if min(known.any(axis=0).sum(), known.any(axis=1).sum()) < 2:
        return None
    x, y, crs = _in_one_piece(u[known], v[known], values[0][known], values[1][known], crs)
    values[:, known], values[:, ~known] = (x, y), np.nan
    height, width = dataset.RasterYSize, dataset.RasterXSize
    trend = Cubic.fit(u[known], v[known], x, y, min(3, min(known.shape) - 1))
    curves = Curves.over(trend, height, width).through(_unfolded(places))
    # Control points need no second file, but GDAL prefers them, and draws them by a polynomial that must then do.
    u, v = lattice(height, width, _WRITTEN_KNOTS)
    points = points_on(curves, u, v)
    drawn = _gdal_polynomial(height, width, points)
    is_smooth = drawn is not None and np.abs(np.subtract(curves.to_pixels(*drawn(u, v)), (u, v))).max() < 0.5
    return Placement(curves, crs, points if is_smooth else (), keys)


def _read_arrays(keys: Mapping[str, str]) -> Mesh:
    files = [gdal.Open(keys[f"{axis}_DATASET"]) for axis in "XY"]
    bands = [file.GetRasterBand(int(keys.get(f"{axis}_BAND", 1))) for file, axis in zip(files, "XY")]
    if any(band is None for band in bands):  # From GDAL 3.12, == on a band compares its pixels.
        raise ValueError
    are_axes = bands[0].YSize == bands[1].YSize == 1
    columns, rows = _spread(bands[0].XSize), _spread(bands[1].XSize if are_axes else bands[0].YSize)
    if are_axes:
        values = np.array(np.meshgrid(_read_row(bands[0], 0)[columns], _read_row(bands[1], 0)[rows]))
    else:
        values = np.array([[_read_row(band, row)[columns] for row in rows.tolist()] for band in bands])
    inset = 0.5 if keys.get("GEOREFERENCING_CONVENTION", "").upper() == "PIXEL_CENTER" else 0.0
    u, v = (
        float(keys.get(f"{axis}_OFFSET", 0)) + (knots + inset) * float(keys.get(f"{axis}_STEP", 1))
        for axis, knots in (("PIXEL", columns), ("LINE", rows))
    )
    return Mesh(u, v, values[::-1] if _is_yes(keys.get("SWAP_XY", "")) else values)


def _read_row(band: Any, row: int) -> Array:
    values = np.frombuffer(band.ReadRaster(0, row, band.XSize, 1, buf_type=gdal.GDT_Float64))
    scaled = values * (band.GetScale() or 1.0) + (band.GetOffset() or 0.0)
    return np.where((values == band.GetNoDataValue()) | (np.abs(values) > 1e30), np.nan, scaled)


def _spread(length: int, most: int = _MOST_KNOTS) -> Array:
    return np.linspace(0, length - 1, min(length, most)).round().astype(np.intp)


def _unfolded(places: Mesh) -> Mesh:
    """Scans that overlap, and rounded coordinates, would make outlines cross. Fewer nodes step over both."""
    thinned = places
    for step in (2, 4, 8, 16):
        if not thinned.is_folded():
            break
        columns, rows = (_spread(len(knots), max(len(knots) // step, 2)) for knots in (places.columns, places.rows))
        thinned = Mesh(places.columns[columns], places.rows[rows], places.values[:, rows][:, :, columns])
    return thinned


def _absolute(name: str, folder: str) -> str:
    """A file's name, or a subdataset's such as NETCDF:"file":lon, as it can be opened from any folder."""
    quoted = re.search(r'"(.+)"', name)
    path = quoted[1] if quoted else name
    whole = os.path.join(folder, path)
    return name.replace(path, os.path.abspath(whole) if os.path.exists(whole) else whole, 1)


def _is_yes(word: str) -> bool:
    return word.upper() in ("YES", "TRUE", "ON", "1")


def _in_one_piece(u: Array, v: Array, x: Array, y: Array, crs: str) -> tuple[Array, Array, str]:
    """Places with no jump where longitudes start again. Around a pole that takes a polar projection."""
    turn = turn_of(crs)
    if not turn or np.ptp(x) <= turn / 2:
        return x, y, crs
    x = min((x, x % turn, (x + turn / 2) % turn - turn / 2), key=lambda east: _strain(u, v, east, y))
    if turn == 360 and np.ptp(x) > 180 and _strain(u, v, x, y)[0] and (y.min() > 30 or y.max() < -30):
        polar = crs_text(_NORTH_POLAR if y[0] > 0 else _SOUTH_POLAR)
        return (*transformed(crs_change(crs, polar), x, y), polar)
    return x, y, crs


def _strain(u: Array, v: Array, x: Array, y: Array) -> tuple[float, float]:
    """How badly an affine map fits, in fiftieths of the width; then how far from square it makes the pixels."""
    if not np.ptp(x):
        return np.inf, np.inf
    affine = Cubic.fit(u, v, x, y, 1)
    return float(np.std(affine(u, v)[0] - x) // (np.ptp(x) / 50)), float(np.linalg.cond(affine.slopes))
