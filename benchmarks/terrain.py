"""Terrain correction against its targets and beside sarsen. The modes are accuracy, sarsen and picture.

GIRIH_SARSEN names a Python that has sarsen. GIRIH_SIDE sets the side of the map, in pixels of 10 m, for that mode.
"""

from __future__ import annotations

import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import cv2
import datasets
import harness
import numpy as np
from osgeo import gdal, osr
from scipy import interpolate, ndimage, optimize

from girih.core import run
from girih.core.base.arrays import Array
from girih.core.io.products.opening import read_product, require_product
from girih.core.io.products.request import Request
from girih.core.io.products.sentinel1_geometry import read_geometry

sys.path.insert(0, str(harness.ROOT / "test"))
from orbit_files import LIGHT, Pass, spread, with_nearest_conversion, xyz
from support import read_raster, write_raster

gdal.UseExceptions()
ROME = datasets.DATA / "terrain-rome"
#: The corner of the made-up hills, in UTM zone 33, and the part of the image that holds them.
CORNER, ROWS, COLUMNS = (300000, 4670000), (5000, 12000), (15500, 22500)
_SARSEN = """
import sarsen, sys
product = sarsen.Sentinel1SarProduct(sys.argv[1], measurement_group="IW/VV")
sarsen.terrain_correction(product, *sys.argv[2:4], correct_radiometry=sys.argv[4] or None, interp_method="linear")
"""


def accuracy() -> None:
    header = ["product", "line", "pixel", "pixel, median", "pixel, nearest conversion"]
    harness.print_table(header, map(_grid_errors, ("terrain-rome", "products")), "Geolocation grids: largest errors")
    harness.print_table(["pixel size", "median", "largest"], _target_errors(), "Point targets: errors in pixels")
    header = ["incidence", "DEM cell", "pixel size", "sigma-nought's range", "mean error", "largest error"]
    harness.print_table(header, _forest_errors(), "A uniform forest, in dB")


def _grid_errors(folder: str) -> list[Any]:
    found = require_product(str(next((datasets.DATA / folder).glob("S1B*"))))
    scene = read_product(Request(found, [2]))
    pixels, lines, *places = np.array(scene.grid.control_points).T
    geometry = read_geometry(found.package, scene, print)
    blended, nearest = geometry.locate(xyz(*places)), with_nearest_conversion(geometry).locate(xyz(*places))
    errors = abs(blended.pixel - pixels)
    return [folder, abs(blended.line - lines).max(), errors.max(), np.median(errors), abs(nearest.pixel - pixels).max()]


def _rome_with(folder: Path, numbers: Array, top: int, left: int) -> Path:
    """A copy of the product whose image holds these numbers."""
    product = Path(shutil.copytree(next(ROME.glob("S1B*")), folder / "rome.SAFE", copy_function=shutil.copyfile))
    path = str(next(product.glob("measurement/*")))
    image = gdal.GetDriverByName("GTiff").Create(path, 26102, 16705, 1, gdal.GDT_UInt16, ["TILED=YES", "SPARSE_OK=YES"])
    image.GetRasterBand(1).WriteArray(np.clip(np.rint(numbers), 1, 65535).astype(np.uint16), left, top)
    image.FlushCache()
    return product


def _change(source: str, target: str, points: Array) -> Array:
    systems = osr.SpatialReference(), osr.SpatialReference()
    for system, name in zip(systems, (source, target)):
        system.SetFromUserInput(name)
        system.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return np.array(osr.CoordinateTransformation(*systems).TransformPoints(points.tolist()))


def _in_rome_s_image(points: Array) -> Iterator[tuple[float, float]]:
    """By other means than Girih's: a spline through the orbit, and the polynomials from ground to slant range."""
    root: Any = ElementTree.parse(next(ROME.glob("S1B*/annotation/*.xml")))
    start = np.datetime64(root.findtext(".//productFirstLineUtcTime"))

    def seconds(nodes: list[Any], key: str) -> list[float]:
        return [float((np.datetime64(node.findtext(key)) - start) / np.timedelta64(1, "s")) for node in nodes]

    vectors, records = root.findall(".//orbitList/orbit"), root.findall(".//coordinateConversionList/*")
    positions = [[float(axis.text) for axis in vector.find("position")] for vector in vectors]
    orbit = interpolate.make_interp_spline(seconds(vectors, "time"), positions, 5)
    terms = np.array([record.findtext("grsrCoefficients").split() for record in records], float)
    terms_at = interpolate.interp1d(seconds(records, "azimuthTime"), terms, axis=0)
    for point in points:
        time = optimize.brentq(lambda t, p: (p - orbit(t)) @ orbit(t, 1), 0, 25, (point,))
        slant, to_slant = np.linalg.norm(point - orbit(time)), np.polynomial.Polynomial(terms_at(time))
        delay = (slant - (to_slant(0) + to_slant(261010)) / 2) / LIGHT
        pixel = optimize.brentq(to_slant - slant, 0, 261010) / 10
        yield (time - delay) / float(root.findtext(".//azimuthTimeInterval")), pixel


def _target_errors() -> Iterator[list[Any]]:
    dem = gdal.Open(str(ROME / "Rome-30m-DEM.tif"))
    rows, columns = np.mgrid[15:350:22, 15:350:22].reshape(2, -1)
    centres = [gdal.ApplyGeoTransform(dem.GetGeoTransform(), x + 0.5, y + 0.5) for y, x in zip(rows, columns)]
    places = np.column_stack([centres, dem.ReadAsArray()[rows, columns]])
    lines, pixels = np.array(list(_in_rome_s_image(_change("EPSG:4326+5773", "EPSG:4978", places)))).T
    # As wide as the radar's own response, which is about two pixels at half its height.
    power = ndimage.gaussian_filter(spread((1500, 1500), lines - 7300, pixels - 21400, 1e9), 0.8)
    east, north, _ = _change("EPSG:4326", "EPSG:32633", places).T
    with tempfile.TemporaryDirectory() as folder:
        product, path = _rome_with(Path(folder), np.sqrt(power), 7300, 21400), f"{folder}/out.tif"
        for size in (10, 20, 30):
            run("importpolsar", INPUT=product, BANDS=2, DEM=dem.GetDescription(), RESOLUTION=size, OUTPUT_RASTER=path)
            image, (left, _, _, top, _, _) = read_raster(path), gdal.Open(path).GetGeoTransform()
            errors = []
            for place in np.column_stack([top - north, east - left]) / size - 0.5:
                row, column = place.astype(int) - 5
                centroid = ndimage.center_of_mass(image[row : row + 12, column : column + 12])
                errors.append(np.hypot(*(centroid - place + [row, column])))
            yield [size, np.median(errors), np.max(errors)]


def _hills(east: Array, north: Array) -> Array:
    """With slopes of up to 25 degrees, in every direction."""
    return 100 + 0.466 * 180 * np.sin(east / 180 + 0.4) * np.cos(north / 180)


def _forest_errors() -> Iterator[list[Any]]:
    for track, incidence in ((Pass(offset=3.3), 31), (Pass(heading=348), 39), (Pass(offset=5.3), 45)):
        with tempfile.TemporaryDirectory() as folder:
            product = track.write(Path(folder), {"VV": track.brightness(_hills, step=2.5)})
            for cell, size in ((30, 10), (30, 30)):
                dem, images = track.write_dem(f"{folder}/dem.tif", _hills, cell, 900), []
                for flatten in (False, True):
                    options = {"HEIGHTS": "ellipsoid", "RESOLUTION": size, "FLATTEN": flatten}
                    run("importpolsar", INPUT=product, DEM=dem, OUTPUT_RASTER=f"{folder}/out.tif", **options)
                    inner = slice(200 // size, -200 // size)
                    images.append(10 * np.log10(read_raster(f"{folder}/out.tif")[inner, inner] / 0.1))
                yield [incidence, cell, size, np.ptp(images[0]), images[1].mean(), abs(images[1]).max()]


def sarsen() -> None:
    """Both get one DEM of ellipsoidal heights on the output's grid, since sarsen writes on its DEM's."""
    python, side = os.environ.get("GIRIH_SARSEN", sys.executable), int(os.environ.get("GIRIH_SIDE", 2048))
    with tempfile.TemporaryDirectory() as folder:
        texture = ndimage.gaussian_filter(np.random.default_rng(0).normal(size=(1000, 1000)), 3, mode="wrap")
        product = _rome_with(Path(folder), np.tile(200 * np.exp(3 * texture), (7, 7)), ROWS[0], COLUMNS[0])
        heights = 5 * _hills(*np.meshgrid(*[np.arange(side) * 1.5] * 2))
        dem = write_raster(f"{folder}/dem.tif", heights.astype("f4"), (CORNER[0], 10, 0, CORNER[1], 0, -10), 32633)
        header = ["flattened", "tool", "seconds", "CPU seconds", "peak MB", "shift", "mean dB", "median dB", "99% dB"]
        harness.print_table(header, _beside_sarsen(python, product, dem, folder), f"{side} x {side} pixels")


def _beside_sarsen(python: str, product: Path, dem: str, folder: str) -> Iterator[list[Any]]:
    ours, theirs = f"{folder}/girih.tif", f"{folder}/sarsen.tif"
    for flatten in (False, True):
        options = {"INPUT": product, "BANDS": 2, "DEM": dem, "HEIGHTS": 1, "FLATTEN": flatten, "OUTPUT_RASTER": ours}
        timing = harness.run_command(harness.qgis_command("girih:importpolsar", **options))
        yield [flatten, "Girih", timing.seconds, timing.cpu_seconds, timing.peak_mb]
        timing = harness.run_command([python, "-c", _SARSEN, product, dem, theirs, "gamma_bilinear" * flatten])
        one, other = read_raster(ours), read_raster(theirs)
        other = other[::-1] if gdal.Open(theirs).GetGeoTransform()[5] > 0 else other
        one, other = (10 * np.log10(image[64:-64, 64:-64]) for image in (one, other))
        if not flatten:  # sarsen then writes beta-nought, which differs by a slow trend in range.
            other += ndimage.uniform_filter(one - other, 301)
        slopes = np.column_stack([slope.ravel() for slope in np.gradient(one)])
        shift = np.hypot(*np.linalg.lstsq(slopes, (other - one).ravel(), rcond=None)[0])
        errors = np.mean(other - one), *np.percentile(abs(other - one), [50, 99])
        yield [flatten, "sarsen", timing.seconds, timing.cpu_seconds, timing.peak_mb, shift, *errors]


def picture() -> None:
    """Simulated fields on hills: in radar geometry, on the map, and flattened, with the segments of that."""
    track, rng = Pass(shape=(400, 400)), np.random.default_rng(0)
    covers = rng.choice([0.02, 0.05, 0.1, 0.2], (40, 40))

    def terrain(east: Array, north: Array) -> Array:
        return 2 * _hills(east / 1.7, north / 1.7) - 200

    def cover(east: Array, north: Array) -> Array:
        return covers[(north // 350).astype(int), (east // 470).astype(int)]

    brightness = track.brightness(terrain, cover) * rng.gamma(8, 1 / 8, track.shape)
    with tempfile.TemporaryDirectory() as folder:
        product = track.write(Path(folder), {"VV": brightness})
        dem, images = track.write_dem(f"{folder}/dem.tif", terrain, 30, 1500), [0.64 * brightness[60:340, 339:59:-1]]
        for flatten in (False, True):
            path = f"{folder}/{flatten}.tif"
            run("importpolsar", INPUT=product, DEM=dem, HEIGHTS="ellipsoid", FLATTEN=flatten, OUTPUT_RASTER=path)
            images.append(read_raster(path)[12:292, 12:292])
        run("polsarsegments", INPUT=path, OUTPUT_LABELS=f"{folder}/labels.tif")
        labels = read_raster(f"{folder}/labels.tif")[12:292, 12:292]
    panels = [np.dstack([np.clip((10 * np.log10(image) + 21) * 13, 0, 255)] * 3) for image in images]
    panels[2][ndimage.maximum_filter(labels, 2) != ndimage.minimum_filter(labels, 2)] = (0, 230, 255)
    sheet = np.hstack([np.pad(panel, ((0, 0), (3, 3), (0, 0)), constant_values=255) for panel in panels])
    cv2.imwrite(str(harness.ROOT / "docs/images/terrain.jpg"), sheet.astype(np.uint8), [cv2.IMWRITE_JPEG_QUALITY, 75])


if __name__ == "__main__":
    harness.run_modes(accuracy=accuracy, sarsen=sarsen, picture=picture)
