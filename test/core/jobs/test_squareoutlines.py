"""squareoutlines from file to file: CRSs, fields, and odd features."""

import numpy as np
import pytest
from osgeo import gdal, ogr, osr
from support import read_features, wkt, write_shapes

from girih import core

#: In UTM 33N, at about 60 degrees north: a rough house of 20 by 12 m at an angle, and a tank.
ORIGIN = np.array([480000, 6650000])
_ROUGH = [(0, 0), (7, 0.3), (14, -0.3), (20, 0), (20.3, 6), (20, 12), (13, 11.7), (6, 12.3), (0, 12), (0.3, 6), (0, 0)]
HOUSE = np.array(_ROUGH) @ [[0.866, 0.5], [-0.5, 0.866]]
TANK = 6 * np.exp(1j * np.radians([*range(0, 360, 10), 0]))[:, None].view(float) + (60, 0)


def ring(points, height=""):
    return "({})".format(", ".join(f"{x} {y} {height}" for x, y in (points + ORIGIN).tolist()))


def square(source, folder, **options):
    results = core.run("squareoutlines", INPUT=source, OUTPUT=folder / "squared.gpkg", **options)
    return results, folder / "squared.gpkg"


def reprojected(source, target, crs):
    gdal.VectorTranslate(str(target), str(source), dstSRS=crs)
    return target


@pytest.mark.parametrize(
    "crs", ["EPSG:32633", "EPSG:4326", "EPSG:3857", "EPSG:6933", "+proj=tmerc +lon_0=16 +units=ft"]
)
def test_angles_and_the_tolerance_are_those_of_the_ground(tmp_path, crs):
    source = write_shapes(tmp_path / "utm.gpkg", [f"POLYGON ({ring(HOUSE)})", f"POLYGON ({ring(TANK)})"], 32633)
    source = reprojected(source, tmp_path / "in.gpkg", crs)
    results, output = square(source, tmp_path, TOLERANCE=1.5)
    assert (results["SQUARED_COUNT"], results["KEPT_COUNT"]) == (1, 1)
    assert read_features(output)[1]["geometry"].ExportToWkb() == read_features(source)[1]["geometry"].ExportToWkb()
    house = read_features(reprojected(output, tmp_path / "back.gpkg", "EPSG:32633"))[0]
    sides = np.diff(np.array(house["geometry"].GetGeometryRef(0).GetPoints()).view(complex)[:, 0])
    np.testing.assert_allclose(np.sort(np.abs(sides)), [12, 12, 20, 20], atol=0.2)
    np.testing.assert_allclose(np.abs(np.angle(sides[1:] / sides[:-1], deg=True)), 90, atol=0.15)
    assert square(source, tmp_path, TOLERANCE=0.05)[0]["SQUARED_COUNT"] == 0


def test_every_feature_comes_back_in_order_with_its_fields(tmp_path, caplog):
    bow_tie = np.array([(100, 0), (110, 9), (110, 0), (100, 9), (100, 0)])
    geometries = [
        f"POLYGON ({ring(TANK)})",
        None,
        f"MULTIPOLYGON (({ring(HOUSE)}), ({ring(HOUSE + (0, 40))}))",
        "POINT (480000 6650100)",
        f"POLYGON ({ring(bow_tie)})",
        f"POLYGON ({ring(np.array([(0, 90), (5, 90), (0, 90), (0, 90)]))})",
    ]
    dataset = ogr.GetDriverByName("GPKG").CreateDataSource(str(tmp_path / "in.gpkg"))
    layer = dataset.CreateLayer("in", osr.SpatialReference(wkt(32633)))
    layer.CreateField(ogr.FieldDefn("name"))
    for number, geometry in enumerate(geometries):
        feature = ogr.Feature(layer.GetLayerDefn())
        feature.SetField("name", f"خانه {number}")
        feature.SetGeometry(geometry and ogr.CreateGeometryFromWkt(geometry))
        layer.CreateFeature(feature)
    del layer, dataset
    dataset = ogr.Open(str(square(tmp_path / "in.gpkg", tmp_path)[1]))
    features = list(dataset.GetLayer(0))
    assert [(one["name"], one["squared"]) for one in features] == [(f"خانه {at}", at == 2) for at in range(6)]
    assert features[2].GetFieldDefnRef("squared").GetSubType() == ogr.OFSTBoolean
    _, nothing, houses, point, repaired, _ = (one.GetGeometryRef() for one in features)
    assert nothing is None and point.GetGeometryName() == "POINT"
    assert [part.GetGeometryRef(0).GetPointCount() for part in houses] == [5, 5]
    assert repaired.IsValid() and repaired.GetArea() == pytest.approx(45)
    assert "2 of the polygons were not valid" in caplog.text


def test_heights_are_kept(tmp_path):
    source = write_shapes(tmp_path / "in.gpkg", [f"POLYGON Z ({ring(HOUSE, 31.5)})"], 32633)
    house = read_features(square(source, tmp_path)[1])[0]["geometry"]
    assert [point[2] for point in house.GetGeometryRef(0).GetPoints()] == [31.5] * 5


def test_squaring_twice_changes_nothing(tmp_path):
    _, once = square(write_shapes(tmp_path / "in.gpkg", [f"POLYGON ({ring(HOUSE)})"], None), tmp_path)
    core.run("squareoutlines", INPUT=once, OUTPUT=tmp_path / "twice.shp")
    first, second = read_features(once)[0], read_features(tmp_path / "twice.shp")[0]
    assert second["squared"] and first["geometry"].SymDifference(second["geometry"]).GetArea() < 1e-4


def test_a_layer_of_points_is_refused(tmp_path):
    with pytest.raises(core.GirihError, match="has no polygon feature"):
        square(write_shapes(tmp_path / "in.gpkg", ["POINT (1 2)"]), tmp_path)
