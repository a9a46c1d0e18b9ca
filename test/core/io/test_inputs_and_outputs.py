"""What is read of an input, what is written, and what is refused."""

import json
import zipfile

import numpy as np
import pytest
from osgeo import gdal, ogr, osr
from support import UTM, check_segments, pixel_box, read_features, read_raster, wkt, write_raster, write_shapes

from girih import core
from girih.core.simulation import urban_scene

PICTURE = urban_scene((60, 80), 2).bands


@pytest.fixture
def image(tmp_path):
    return write_raster(tmp_path / "image.tif", PICTURE)


def segment(image, folder, **options):
    return core.run("seeds", INPUT=image, **{"OUTPUT": folder / "a.gpkg", "OUTPUT_LABELS": folder / "a.tif", **options})


def test_rasters_are_tiled_compressed_and_say_how_they_were_made(image, tmp_path):
    labels = gdal.Open(segment(image, tmp_path, SIZE=9)["OUTPUT_LABELS"])
    assert labels.GetGeoTransform() == UTM
    assert labels.GetSpatialRef().GetAuthorityCode(None) == "32639"
    assert labels.GetRasterBand(1).GetBlockSize() == [256, 256]
    assert labels.GetMetadataItem("COMPRESSION", "IMAGE_STRUCTURE") == "DEFLATE"
    assert labels.GetMetadataItem("GIRIH_ALGORITHM") == "seeds"
    assert labels.GetMetadataItem("GIRIH_VERSION") == core.__version__
    assert json.loads(labels.GetMetadataItem("GIRIH_PARAMETERS"))["SIZE"] == 9


@pytest.mark.parametrize("bands", ["4,2", "4; 2", "4 2", [4, 2]])
def test_bands_keep_their_numbers_in_the_fields(image, tmp_path, bands):
    segment(image, tmp_path, BANDS=bands)
    labels, features = check_segments(tmp_path / "a.tif", tmp_path / "a.gpkg")
    assert list(features[0])[:-1] == [
        "id",
        "pixels",
        "area",
        "perimeter",
        "compact",
        "elongation",
        "mean_4",
        "mean_2",
        "std_4",
        "std_2",
    ]
    assert features[0]["mean_4"] == pytest.approx(PICTURE[labels == features[0]["id"], 3].mean())


def test_an_extent_crops_and_an_area_in_another_crs_masks(image, tmp_path):
    area = ogr.CreateGeometryFromWkt(pixel_box(20, 0, 40, 50))
    source, target = osr.SpatialReference(wkt(32639)), osr.SpatialReference(wkt(4326))
    target.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    area.Transform(osr.CoordinateTransformation(source, target))
    area = write_shapes(tmp_path / "area.gpkg", [area.ExportToWkt()], 4326)
    segment(image, tmp_path, EXTENT=[500005, 500035, 3999975, 3999995], AREA=area)
    valid = np.zeros((60, 80), bool)
    valid[20:40, :50] = True
    labels, features = check_segments(tmp_path / "a.tif", tmp_path / "a.gpkg", valid[10:50, 10:70])
    assert gdal.Open(str(tmp_path / "a.tif")).GetGeoTransform() == (500005, 0.5, 0, 3999995, 0, -0.5)
    assert features[0]["mean_1"] == pytest.approx(PICTURE[10:50, 10:70][labels == features[0]["id"], 0].mean())


@pytest.mark.parametrize(
    ("transform", "epsg", "pixel_area"),
    [
        ((6e6, 2, 0, 2e6, 0, -2), 2227, (2 * 1200 / 3937) ** 2),
        ((10, 1e-5, 0, 60, 0, -1e-5), 4326, 0.558000 * 1.114123),  # The length of a degree at 60 north.
        ((5e5, 0.4, 0.3, 4e6, 0.3, -0.4), 32639, 0.25),
        ((5e5, 0.5, 0, 4e6, 0, 2), 32639, 1),
        (None, None, 1),
    ],
)
def test_areas_are_in_square_metres_and_outer_rings_run_anticlockwise(tmp_path, transform, epsg, pixel_area):
    segment(write_raster(tmp_path / "image.tif", PICTURE, transform, epsg), tmp_path)
    for feature in check_segments(tmp_path / "a.tif", tmp_path / "a.gpkg")[1]:
        assert feature["area"] == pytest.approx(feature["pixels"] * pixel_area, rel=1e-4)
        x, y = (lambda points: (points - points[0]).T)(np.array(feature["geometry"].GetGeometryRef(0).GetPoints()))
        assert np.sum(x[:-1] * y[1:] - x[1:] * y[:-1]) > 0


def test_polygons_follow_curved_control_points_without_gaps(tmp_path):
    def place(u, v):
        return 5e5 + u + 0.002 * v * v, 4e6 - v + 0.001 * u * u

    points = [gdal.GCP(*place(u, v), 0, u, v) for u in (0, 30, 50, 80) for v in (0, 30, 60)]
    image = write_raster(
        tmp_path / "image.tif", PICTURE, None, edit=lambda dataset: dataset.SetGCPs(points, wkt(32639))
    )
    segment(image, tmp_path)
    assert gdal.Open(str(tmp_path / "a.tif")).GetGCPCount() == 12
    labels, whole = read_raster(tmp_path / "a.tif"), ogr.Geometry(ogr.wkbMultiPolygon)
    shapes = {feature["id"]: feature["geometry"] for feature in read_features(tmp_path / "a.gpkg")}
    for v, u in np.random.default_rng(0).integers(0, (60, 80), (50, 2)):
        assert shapes[labels[v, u]].Contains(
            ogr.CreateGeometryFromWkt("POINT ({} {})".format(*place(u + 0.5, v + 0.5)))
        )
    for shape in shapes.values():
        whole.AddGeometry(shape)
    assert whole.UnionCascaded().GetGeometryCount() == 1


@pytest.mark.parametrize("suffix", [".shp", ".geojson", ".fgb", ".sqlite", ".GPKG"])
def test_other_vector_formats(image, tmp_path, suffix):
    for size in (10, 25):
        segment(image, tmp_path, OUTPUT=tmp_path / f"out{suffix}", SIZE=size)
    _, features = check_segments(tmp_path / "a.tif", tmp_path / f"out{suffix}")
    assert "elongation" in features[0]
    assert not list(tmp_path.glob(".*"))


def test_more_segments_than_16_bits_hold(tmp_path):
    noise = np.random.default_rng(0).integers(0, 255, (530, 530), np.uint8)
    count = segment(write_raster(tmp_path / "image.tif", noise), tmp_path, SIZE=2)["SEGMENT_COUNT"]
    dataset = ogr.Open(str(tmp_path / "a.gpkg"))
    assert 65535 < count == read_raster(tmp_path / "a.tif").max() == dataset.GetLayer(0).GetFeatureCount()


def test_the_other_layers_of_a_geopackage_stay(image, tmp_path):
    package = write_shapes(tmp_path / "work.gpkg", [pixel_box(0, 0, 30, 80)], layer="parcels")
    layer = "my 'segments'; DROP TABLE \"parcels\""
    for size in (10, 20):
        results = segment(
            image, tmp_path, OUTPUT=f"{package}|layername={layer}", AREA=f"{package}|layername=parcels", SIZE=size
        )
    assert len(read_features(results["OUTPUT"])) == results["SEGMENT_COUNT"]
    assert segment(image, tmp_path, OUTPUT=package)["OUTPUT"] == f"{package}|layername=work"
    assert len(read_features(f"{package}|layername=parcels")) == 1


def test_a_zip_of_one_raster_is_that_raster(image, tmp_path):
    with zipfile.ZipFile(tmp_path / "image.zip", "w") as archive:
        archive.write(image, "image.tif")
        archive.writestr("readme.txt", "About the image.")
    assert segment(tmp_path / "image.zip", tmp_path)["SEGMENT_COUNT"] == 12


def test_a_large_png_is_read_through_a_tiled_copy(tmp_path, caplog):
    large = np.zeros((2100, 2100), np.uint8)
    large[2000:2060, 1900:1980] = (PICTURE[..., 0] // 8).clip(1)
    with caplog.at_level("INFO", "girih"):
        segment(write_raster(tmp_path / "image.png", large, nodata=0, driver="PNG"), tmp_path, TILE_SIZE=512)
    assert "tiled working copy" in caplog.text
    assert np.array_equal(read_raster(tmp_path / "a.tif") > 0, large > 0)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"BANDS": [5]}, "no band 5; choose bands from 1 to 4"),
        ({"SIZE": 1}, "SIZE .* is 1; give a whole number from 2"),
        ({"SIZES": 5}, "no parameter SIZES"),
        ({"OUTPUT": None, "OUTPUT_LABELS": None}, "No output was asked for"),
        ({"OUTPUT_LABELS": "image.tif"}, "names the input INPUT"),
        ({"OUTPUT_LABELS": "link.tif"}, "names the input INPUT"),
        ({"INPUT": "image.vrt", "OUTPUT_LABELS": "image.tif"}, "which INPUT reads"),
        ({"AREA": "far.gpkg", "OUTPUT": "far.gpkg"}, "names the input AREA"),
        ({"OUTPUT": "image.tif/a.gpkg"}, "Nothing can be written in"),
        ({"OUTPUT": "."}, "No vector format|is a folder"),
        ({"OUTPUT": "a.unknown"}, "No vector format is known"),
        ({"OUTPUT_LABELS": "a.jpg"}, "end the name in .tif"),
        ({"EXTENT": [0, 1, 0, 1]}, "EXTENT lies outside"),
        ({"AREA": "far.gpkg"}, "No feature of far.gpkg lies over the image"),
        ({"AREA": "image.vrt"}, "cannot be opened as a vector"),
        ({"TILE_SIZE": 5}, "give 32 or more"),
        ({"INPUT": "huge.vrt", "TILE_SIZE": 20000}, r"needs a MEMORY of \d+ MB"),
        ({"INPUT": "endless.vrt"}, "over 1000000 pixels on a side"),
    ],
)
def test_bad_input_is_refused_and_nothing_is_touched(image, tmp_path, monkeypatch, options, words):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "link.tif").symlink_to(image)
    write_shapes("far.gpkg", [pixel_box(900, 900, 950, 950)])
    for name, side in (("image", 0), ("huge", 21000), ("endless", 2000000)):
        gdal.Translate(f"{name}.vrt", image, format="VRT", width=side, height=side, bandList=[1]).FlushCache()
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(core.GirihError, match=words):
        core.run("seeds", **{"INPUT": "image.tif", "OUTPUT": "a.gpkg", "OUTPUT_LABELS": "a.tif", **options})
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
