"""Each format is written right, or refused before the work with the true cause."""

import math

import numpy as np
import pytest
from osgeo import gdal, ogr, osr
from support import UTM, read_features, write_raster

from girih import core
from girih.core.io.gdal_env import gdal_session
from girih.core.io.geo.crs import WGS84, crs_change
from girih.core.io.geo.grid import Grid
from girih.core.io.vector.features import Features
from girih.core.io.vector.writer import LayerForm, VectorWriter
from girih.core.runtime.job import Job

FORMATS = ["gpkg", "shp", "geojson", "geojsonl", "gml", "xml", "kml", "tab", "mif", "csv", "fgb", "sqlite"]
PLACES = {
    "utm": ("EPSG:32639", UTM),
    "no code": ("+proj=aea +lat_1=30 +lat_2=38 +lat_0=33 +lon_0=53 +datum=WGS84", (1e5, 0.5, 0, 2e5, 0, -0.5)),
    "rare": ("+proj=ortho +lon_0=40 +datum=WGS84", (1e6, 0.5, 0, 4e6, 0, -0.5)),
    "own datum": ("+proj=tmerc +lon_0=41 +ellps=krass +towgs84=30,-140,-80", (1e5, 0.5, 0, 4e6, 0, -0.5)),
    "degrees": ("EPSG:4326", (51, 1e-6, 0, 35, 0, -1e-6)),
    "northing first": ("EPSG:2180", (5e5, 0.5, 0, 4e5, 0, -0.5)),
}
LABELS = (np.indices((12, 16))[1] // 6 + 1).astype(np.uint8)


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def describe(output, definition=None, transform=None):
    crs = osr.SpatialReference()
    if definition:
        crs.SetFromUserInput(definition)
    file = write_raster("a.tif", LABELS, transform, None, edit=lambda dataset: dataset.SetProjection(crs.ExportToWkt()))
    return core.run("describesegments", INPUT=file, LABELS=file, OUTPUT=output)["OUTPUT"], crs.ExportToWkt()


def crs_in(path):
    dataset = ogr.Open(path)
    crs = dataset.GetLayer(0).GetSpatialRef()
    return crs and crs.Clone()


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize("extension", FORMATS)
def test_polygons_lie_where_the_image_does_and_keep_their_fields(extension, place):
    definition, transform = PLACES[place]
    path, crs = describe(f"out.{extension}", definition, transform)
    features = sorted(read_features(path), key=lambda feature: float(feature["pixels"]) - float(feature["mean_1"]))
    assert [(float(one["pixels"]), float(one["mean_1"])) for one in features] == [(48, 3), (72, 2), (72, 1)]
    last = features[0]["geometry"]
    if change := crs_change(crs_in(path).ExportToWkt(), crs):
        last.Transform(change)
    (west, north), (east, south) = (gdal.ApplyGeoTransform(transform, *corner) for corner in ((12, 0), (16, 12)))
    assert last.GetEnvelope() == pytest.approx((west, east, south, north), abs=0.02 * transform[1])


@pytest.mark.parametrize("extension", sorted(set(FORMATS) - {"kml", "geojsonl"}))
def test_a_picture_gets_no_crs(extension):
    path, _ = describe(f"out.{extension}")
    crs = crs_in(path)
    assert not crs or crs.IsLocal()
    assert sorted(feature["geometry"].GetArea() for feature in read_features(path)) == pytest.approx([48, 72, 72])


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("a.dxf", "CAD drawing, which holds no fields"),
        ("a.dgn", "CAD drawing"),
        ("a.xlsx", "holds no geometry"),
        ("a.ods", "holds no geometry"),
        ("a.gpx", "only waypoints and tracks"),
        ("a.000", "nautical chart"),
        ("a.xtf", "needs a data model"),
        ("a.gxt", "Geoconcept"),
        ("a.mbtiles", "map tiles"),
        ("a.map", "loses polygons or their fields"),
        ("a&b.gml", "not be valid XML"),
        ("a.kml", "only longitude and latitude"),
        ("a.geojsons", "only longitude and latitude"),
        ("a.gpkg|layername=gpkg_contents", "does not allow a layer named 'gpkg_contents'"),
        ("a.sqlite|layername=sqlite_master", "does not allow a layer named"),
    ],
)
def test_what_cannot_be_written_is_refused_before_the_work(tmp_path, monkeypatch, name, words):
    monkeypatch.setattr(Job, "map", lambda *_: pytest.fail("The work began."))
    with pytest.raises(core.GirihError, match=words):
        describe(name)
    assert [path.name for path in tmp_path.iterdir()] == ["a.tif"]


@pytest.mark.parametrize("extension", ["gpkg", "sqlite", "gml", "tab", "kml", "shp"])
def test_any_file_name_gives_a_layer(extension):
    for stem in ("gpkg_out", "GPKG", "(a)", "sqlite_1", "rtree_a", "spatial_ref_sys", "1 a+b", "-", "نقشه", "select"):
        for _ in range(2):
            path, _ = describe(f"{stem}.{extension}", *PLACES["utm"])
        assert len(read_features(path)) == 3, stem


def test_a_scene_on_the_antimeridian_does_not_span_the_world():
    path, _ = describe("out.kml", "EPSG:32760", (819000, 100, 0, 8140000, 0, -100))
    envelopes = np.array([feature["geometry"].GetEnvelope() for feature in read_features(path)])
    assert envelopes[:, 0].min() < -179 and envelopes[:, 1].max() > 179
    assert sum(feature["geometry"].GetArea() for feature in read_features(path)) < 1e-3


@pytest.mark.parametrize("geometry", ["point", "polygon"])
@pytest.mark.parametrize("extension", ["gpkg", "shp", "geojson", "fgb", "tab"])
def test_texts_and_nulls(tmp_path, extension, geometry):
    fields = {
        "class": np.array(["1.10", "آب; 'x'"]),
        "note": np.array([None, "a" * 200], object),
        "code": np.ma.masked_equal([2**40, 7], 7),
        "share": np.array([math.inf, 0.5], np.float32),
    }
    triangle = np.frombuffer(ogr.CreateGeometryFromWkt("POLYGON ((0 0, 1 0, 1 1, 0 0))").ExportToWkb(ogr.wkbNDR), "u1")
    features = Features(np.tile(triangle, 2), np.arange(3) * len(triangle), fields)
    features = Features.of_points(np.array([1, 2]), np.array([3, 4]), fields) if geometry == "point" else features
    path, form = tmp_path / f"a.{extension}", LayerForm.on(Grid.plain(9, 9, (0, 1, 0, 9, 0, -1), WGS84), geometry)
    with gdal_session():
        writer = VectorWriter(path, path, "a", form, print)
        writer.write(features)
        writer.close()
    first, second = sorted(read_features(path), key=lambda feature: feature["class"])
    assert [first["class"], second["class"]] == fields["class"].tolist()
    assert (first["note"] or None, second["note"], first["code"], second["share"]) == (None, "a" * 200, 2**40, 0.5)
    assert all(value is None or math.isnan(value) for value in (second["code"], first["share"]))
    assert second["geometry"].GetGeometryName().lower() == geometry
