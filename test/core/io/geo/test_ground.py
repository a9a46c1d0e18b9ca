"""Areas and lengths against formulas for the ellipsoid, and against a projection that is true where the segment is."""

import numpy as np
import pytest
from osgeo import osr
from support import read_features, write_raster

from girih import core
from girih.core.base.windows import Window
from girih.core.io.geo.grid import Grid
from girih.core.io.geo.ground import Ground

RADIUS, FLATNESS = 6378137.0, 0.00669437999014132


def crs_of(definition):
    crs = osr.SpatialReference()
    crs.SetFromUserInput(definition)
    crs.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return crs


def described(folder, labels, transform, definition):
    file = write_raster(
        folder / "a.tif", labels, transform, None, edit=lambda dataset: dataset.SetSpatialRef(crs_of(definition))
    )
    core.run("describesegments", INPUT=file, LABELS=file, FILL="keep", OUTPUT=folder / "a.gpkg")
    return sorted(read_features(folder / "a.gpkg"), key=lambda feature: feature["id"])


def area_from_equator(latitude):
    """Once round the Earth."""
    sine, eccentricity = np.sin(np.radians(latitude)), FLATNESS**0.5
    zone = sine / (1 - FLATNESS * sine**2) + np.arctanh(eccentricity * sine) / eccentricity
    return np.pi * RADIUS**2 * (1 - FLATNESS) * zone


@pytest.mark.parametrize(
    ("definition", "longitude", "latitude"),
    [
        ("EPSG:3857", 10, 60),
        ("EPSG:3857", 32, 0.3),
        ("EPSG:3857", 179.999, -17),
        ("EPSG:3413", -40, 89.999),
        ("EPSG:3031", 100, -60),
        ("EPSG:4087", 20, 55),
        ("EPSG:6933", 20, 65),
        ("EPSG:3035", -20, 64),
        ("EPSG:32633", 30, 10),
        ("EPSG:2227", -118, 48),
        ("+proj=sinu +R=6371007.181", 120, 50),
        ("+proj=moll +datum=WGS84", -100, 45),
        ("EPSG:4326", 10, 70),
    ],
)
def test_shapes_are_true_where_the_projection_distorts(tmp_path, definition, longitude, latitude):
    crs, labels = crs_of(definition), np.ones((40, 50), np.uint8)
    labels[5:30, 8:16] = labels[22:30, 8:40] = 2
    degrees = crs_of("EPSG:4326")
    x, y, _ = osr.CoordinateTransformation(degrees, crs).TransformPoint(longitude, latitude)
    size = 2e-4 if crs.IsGeographic() else 20
    transform = (x - 25 * size, size, 0, y + 20 * size, 0, -size)
    features = described(tmp_path, labels, transform, definition)
    local = crs_of(f"+proj=laea +lon_0={longitude} +lat_0={latitude} +datum=WGS84")
    for feature in features:
        true = feature["geometry"]
        true.Transform(osr.CoordinateTransformation(crs, local))
        assert feature["area"] == pytest.approx(true.GetArea(), rel=1e-4)
        assert feature["perimeter"] == pytest.approx(true.Boundary().Length(), rel=1e-4)
        assert feature["compact"] == pytest.approx(4 * np.pi * true.GetArea() / true.Boundary().Length() ** 2, rel=2e-4)
    rows, columns = np.nonzero(np.kron(labels == 2, np.ones((4, 4))))
    points = np.column_stack([transform[0] + (columns + 0.5) * size / 4, transform[3] - (rows + 0.5) * size / 4])
    spread = np.cov(np.array(osr.CoordinateTransformation(crs, local).TransformPoints(points.tolist()))[:, :2].T)
    minor, major = np.linalg.eigvalsh(spread)
    assert features[1]["elongation"] == pytest.approx(np.sqrt(major / minor), rel=2e-3)
    grid = Grid.plain(40, 50, transform, crs.ExportToWkt()).cropped(Window(2, 3, 35, 45))
    areas = Ground.of(grid).pixel_areas(Window(3, 5, 30, 35))
    assert areas[labels[5:35, 8:43] == 2].sum() == pytest.approx(features[1]["area"], rel=1e-5)


@pytest.mark.parametrize("definition", ["EPSG:3857", "EPSG:4326"])
def test_a_segment_as_large_as_a_continent(tmp_path, definition):
    change = osr.CoordinateTransformation(crs_of("EPSG:4326"), crs_of(definition))
    (west, north, _), (east, south, _) = change.TransformPoints([(-170, 80), (10, -20)])
    transform = (west, (east - west) / 30, 0, north, 0, (south - north) / 20)
    (feature,) = described(tmp_path, np.ones((20, 30), np.uint8), transform, definition)
    assert feature["area"] == pytest.approx((area_from_equator(80) + area_from_equator(20)) / 2, rel=2e-4)
    # Two half parallels, and twice the meridian from 20 south to 80 north.
    assert feature["perimeter"] == pytest.approx(3490823 + 18836475 + 2 * (8885140 + 2212366), rel=2e-4)


def test_a_world_map_whose_corners_are_off_the_world():
    grid = Grid.plain(90, 180, (-18e6, 2e5, 0, 9e6, 0, -2e5), crs_of("+proj=moll +R=1e7").ExportToWkt())
    areas = Ground.of(grid).pixel_areas(grid.whole)
    assert areas == pytest.approx(np.full(grid.shape, 4e10), rel=1e-3)


@pytest.mark.parametrize("easting", [170000, 500000, 830000])
def test_utm_keeps_its_own_metres(tmp_path, easting):
    (feature,) = described(tmp_path, np.ones((8, 9), np.uint8), (easting, 10, 0, 1e5, 0, -10), "EPSG:32639")
    assert (feature["area"], feature["perimeter"]) == (7200, 340)
