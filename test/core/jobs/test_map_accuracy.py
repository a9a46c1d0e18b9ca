"""`samplepoints` and `evaluatemap`, from files to files."""

import csv
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal, ogr
from support import UTM, pixel_box, read_features, write_raster

from girih.core import GirihError, run

#: Classes 1, 2 and 3 on 60%, 35% and 5% of the map. The truth has the first border 10 columns further left.
MAP = np.tile(np.repeat([1, 2, 3], [60, 35, 5]), (80, 1)).astype(np.uint8)
TRUTH = np.tile(np.repeat([1, 2, 3], [50, 45, 5]), (80, 1)).astype(np.uint8)
NAMES = ["", "آب", "=crops & <b>", "1.10"]


@pytest.fixture(autouse=True)
def in_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def draw(classes, **options):
    run("samplepoints", INPUT=classes, OUTPUT="points.gpkg", **options)
    return read_features("points.gpkg")


def pixel_of(point, transform=UTM):
    return tuple(int(at) for at in gdal.ApplyGeoTransform(gdal.InvGeoTransform(transform), *point.GetPoint_2D())[::-1])


def label(answer, transform=UTM):
    store = ogr.Open("points.gpkg", 1)
    store.StartTransaction()
    for feature in list(store.GetLayer(0)):
        feature["ref_class"] = answer(feature["id"], pixel_of(feature.GetGeometryRef(), transform))
        store.GetLayer(0).SetFeature(feature)
    store.CommitTransaction()


def assess(classes, **options):
    """The results, and the table's rows by class."""
    results = run("evaluatemap", INPUT=classes, OUTPUT_TABLE="table.csv", OUTPUT_REPORT="report.html", **options)
    with open("table.csv", encoding="utf-8-sig", newline="") as file:
        rows = {row.pop("class"): row for row in csv.DictReader(file)}
    return results, {name: {key: float(cell or "nan") for key, cell in row.items()} for name, row in rows.items()}


def table_of_points(rows, transform=UTM):
    lines = ("{},{},{}\n".format(*gdal.ApplyGeoTransform(transform, u + 0.5, v + 0.5), name) for v, u, name in rows)
    Path("points.csv").write_text("x,y,ref_class\n" + "".join(lines), "utf-8")
    return "points.csv"


def by_categories(dataset):
    dataset.GetRasterBand(1).SetCategoryNames(NAMES)


def by_attribute_table(dataset):
    table = gdal.RasterAttributeTable()
    table.CreateColumn("Value", gdal.GFT_Integer, gdal.GFU_Generic)
    table.CreateColumn("Class_Name", gdal.GFT_String, gdal.GFU_Generic)
    for row, value in enumerate((3, 1, 2)):
        table.SetValueAsInt(row, 0, value)
        table.SetValueAsString(row, 1, NAMES[value])
    dataset.GetRasterBand(1).SetDefaultRAT(table)


def by_metadata(dataset):
    dataset.GetRasterBand(1).SetMetadata({f"CLASS_{value}": NAMES[value] for value in (1, 2, 3)})


def by_dbase(_):
    store = ogr.GetDriverByName("ESRI Shapefile").CreateDataSource("map.tif.vat.dbf")
    layer = store.CreateLayer("map.tif.vat", geom_type=ogr.wkbNone, options=["ENCODING=UTF-8"])
    layer.CreateFields([ogr.FieldDefn("VALUE", ogr.OFTInteger), ogr.FieldDefn("LABEL")])
    for value in (1, 2, 3):
        feature = ogr.Feature(layer.GetLayerDefn())
        feature["VALUE"], feature["LABEL"] = value, NAMES[value]
        layer.CreateFeature(feature)


def test_the_published_example_from_files():
    grid = (5e5, 30 * 50, 0, 4e6, 0, -30 * 10)
    classes = np.repeat([1, 2, 3, 4], [400, 300, 6400, 12900]).astype(np.uint8)
    counts = [[66, 0, 5, 4], [0, 55, 8, 12], [1, 0, 153, 11], [2, 1, 9, 313]]
    rows = [
        (*divmod(start + at, 100), true)
        for start, row in zip((0, 400, 700, 7100), counts)
        for at, true in enumerate(np.repeat([1, 2, 3, 4], row))
    ]
    results, table = assess(
        write_raster("map.tif", classes.reshape(200, 100), grid), REFERENCE=table_of_points(rows, grid)
    )
    assert results["OVERALL"] == pytest.approx(0.9465, abs=6e-5)
    assert list(table["1"]) == ["users", "users_se", "producers", "producers_se", "area", "area_se"]
    # The paper's map has 500 times as many pixels, so only this one needs the finite population correction.
    expected = {"users": 0.88, "users_se": 0.074 / 1.96 * (1 - 75 / 400) ** 0.5, "producers": 0.7487, "area": 21158e4}
    assert {name: table["1"][name] for name in expected} == pytest.approx(expected, rel=1e-3)
    assert "94.7% &#177; 1.8%" in Path("report.html").read_text()


def test_points_are_stratified_shuffled_and_the_same_for_any_tiles():
    def places(**options):
        return [pixel_of(point["geometry"]) for point in draw("map.tif", COUNT=220, MINIMUM=30, **options)]

    points = draw(write_raster("map.tif", MAP), COUNT=220, MINIMUM=30)
    assert Counter(point["map_class"] for point in points) == {1: 120, 2: 70, 3: 30}
    assert all(
        point["map_class"] == MAP[pixel_of(point["geometry"])] and point["ref_class"] is None for point in points
    )
    assert len({point["map_class"] for point in points[:30]}) == 3
    assert len(set(places())) == 220 and places() == places(TILE_SIZE=32, THREADS=1) != places(SEED=1)


@pytest.mark.parametrize("naming", [by_categories, by_attribute_table, by_metadata, by_dbase])
def test_named_classes_go_from_the_sample_to_the_table_as_text(naming):
    points = draw(write_raster("map.tif", MAP, edit=naming), COUNT=300)
    assert {point["map_class"] for point in points} == set(NAMES[1:])
    label(lambda id, pixel: None if id <= 7 else str(TRUTH[pixel]) if id % 2 else f" {NAMES[TRUTH[pixel]].upper()}")
    results, table = assess("map.tif", REFERENCE="points.gpkg")
    assert (results["SAMPLE_COUNT"], results["UNLABELLED_COUNT"]) == (293, 7)
    assert list(table) == ["آب", "'=crops & <b>", "1.10"]
    assert abs(results["OVERALL"] - 0.9) < 3 * results["OVERALL_SE"] < 0.06
    assert "<b>" not in Path("report.html").read_text()


def test_numbers_that_are_names_are_not_taken_for_values():
    classes = write_raster(
        "map.tif", MAP, edit=lambda data: data.GetRasterBand(1).SetCategoryNames(["", "0", "1", "2"])
    )
    reference = table_of_points([(row, column, MAP[row, column] - 1) for row in (1, 2) for column in (5, 70, 99)])
    assert assess(classes, REFERENCE=reference)[0]["OVERALL"] == 1


def test_zero_is_a_class_unless_it_is_declared_or_ignored(caplog):
    def classes_of(**options):
        return {point["map_class"] for point in draw("map.tif", **options)}

    write_raster("map.tif", np.where(MAP == 3, -9999, MAP.astype(np.float32) - 1))
    assert classes_of() == {0, 1} and "set IGNORE to 0" in caplog.text
    assert classes_of(IGNORE="0") == {1}
    write_raster("map.tif", MAP - 1, nodata=0)
    assert classes_of() == {1, 2}


def test_a_map_in_degrees_is_drawn_and_measured_by_its_ground():
    grid, classes = (0, 0.1, 0, 80, 0, -0.2), np.ones((400, 100), np.uint8)
    points = draw(write_raster("map.tif", classes, grid, 4326), COUNT=2000)
    north = 1 - np.sin(np.radians(40)) / np.sin(np.radians(80))
    assert np.mean([point["geometry"].GetY() > 40 for point in points]) == pytest.approx(north, abs=0.03)
    label(lambda _, pixel: 1 + (pixel[0] < 200), grid)
    table = assess("map.tif", REFERENCE="points.gpkg")[1]
    whole = 6371007**2 * np.radians(10) * np.sin(np.radians(80))
    assert table["1"]["area"] + table["2"]["area"] == pytest.approx(whole, rel=1e-3)
    assert abs(table["2"]["area"] - north * whole) < 3 * table["2"]["area_se"]


def test_the_two_designs_and_what_is_left_out(caplog):
    rows = [(0, 1, 1), (1, 1, 1), (2, 1, 1), (3, 55, 2), (0, 70, 2), (0, 99, 3), (1, 99, 3), (2, 99, 3)]
    rows += [(5, 5, ""), (6, 5, "NA"), (79, 0, 1), (500, 500, 1)]
    classes = MAP.copy()
    classes[79, 0] = 0
    options = {"REFERENCE": table_of_points(rows), "TILE_SIZE": 32}
    results, table = assess(write_raster("map.tif", classes, nodata=0), **options)
    assert [results[name] for name in ("SAMPLE_COUNT", "UNLABELLED_COUNT", "OUTSIDE_COUNT")] == [8, 2, 2]
    assert results["OVERALL"] == pytest.approx(0.6 * 0.75 + 0.4, abs=1e-4)
    assert np.isnan(table["2"]["users_se"]) and "have one sample" in caplog.text
    results, table = assess("map.tif", DESIGN="random", **options)
    assert (results["OVERALL"], results["OVERALL_SE"]) == pytest.approx((7 / 8, (1 - 8 / 7999) ** 0.5 / 8))
    assert table["3"]["area"] == pytest.approx(3 / 8 * 7999 * 0.25)


def test_a_class_with_no_sample_is_undefined_and_named(caplog):
    table = assess(write_raster("map.tif", MAP), REFERENCE=table_of_points([(0, 0, 1), (0, 70, 2)]))[1]
    assert np.isnan(list(table["3"].values())).all()
    assert "no sample: 3. They are 5.00% of the map" in caplog.text


def test_a_sample_from_another_map_needs_its_strata(caplog):
    draw(
        write_raster("old.tif", np.where(np.arange(100) // 10 == 5, 2, 1).astype(np.uint8)[None].repeat(80, 0)),
        MINIMUM=250,
    )
    label(lambda _, pixel: int(TRUTH[pixel]))
    assert assess(write_raster("map.tif", MAP), REFERENCE="points.gpkg")[0]["OVERALL"] < 0.7
    assert "give that one as STRATA" in caplog.text
    caplog.clear()
    assert assess("map.tif", REFERENCE="points.gpkg", STRATA="old.tif")[0]["OVERALL"] == pytest.approx(0.9)
    assert "STRATA" not in caplog.text


def test_a_whole_reference_raster_on_another_grid_leaves_no_error():
    truth = write_raster("truth.tif", TRUTH.repeat(2, 0).repeat(2, 1), (UTM[0], 0.25, 0, UTM[3], 0, -0.25))
    results, table = assess(write_raster("map.tif", MAP), REFERENCE_CLASSES=truth, TILE_SIZE=32)
    assert (results["OVERALL"], results["OVERALL_SE"]) == pytest.approx((0.9, 0))
    assert list(table["2"].values()) == pytest.approx([1, 0, 35 / 45, 0, 45 * 80 * 0.25, 0])


def test_zero_in_a_reference_raster_is_unlabelled_where_the_map_has_no_such_class():
    truth = write_raster("truth.tif", TRUTH * (np.arange(80) < 20)[:, None].astype(np.uint8))
    results, table = assess(write_raster("map.tif", MAP), REFERENCE_CLASSES=truth)
    assert list(table) == ["1", "2", "3"] and results["OVERALL"] == pytest.approx(0.9)
    assert results["OVERALL_SE"] > 0.01  # Its 2000 pixels, taken as draws, would give 0.006.


def test_painted_classes():
    colours = np.array([(0, 0, 0), (0, 0, 255), (0, 200, 0), (255, 0, 0)], np.uint8)
    for name, classes in (("map.png", MAP), ("truth.png", TRUTH)):
        write_raster(name, colours[classes], None, driver="PNG")
    results, table = assess("map.png", REFERENCE_CLASSES="truth.png")
    assert results["OVERALL"] == pytest.approx(0.9) and list(table) == ["#0000ff", "#00c800", "#ff0000"]


def test_polygons_weigh_by_their_pixels_and_count_as_one_draw_each():
    boxes = [(0, 0, 30, 10, 1), (0, 50, 10, 60, 2), (0, 60, 9, 70, 2), (0, 95, 9, 99, 3), (20.1, 97.1, 20.3, 97.3, 3)]
    Path("plots.csv").write_text("shape;ref_class\n" + "".join(f"{pixel_box(*box)};{true}\n" for *box, true in boxes))
    results, table = assess(write_raster("map.tif", MAP), REFERENCE="plots.csv", TILE_SIZE=32)
    assert results["SAMPLE_COUNT"] == 5 and table["1"]["users"] == pytest.approx(0.75)
    assert table["1"]["users_se"] == pytest.approx(0.375 * np.sqrt(1 - 400 / 4800))


@pytest.mark.parametrize(
    ("classes", "options", "cause"),
    [
        (MAP, {"REFERENCE": None}, "set either REFERENCE or REFERENCE_CLASSES"),
        (MAP, {"FIELD": "cover"}, r"no field 'cover'.*\(x, y, ref_class\)"),
        (MAP, {"STRATA": "map.tif", "DESIGN": "random"}, "has no strata"),
        (MAP, {"IGNORE": "1 2 3"}, "has no class where it is read"),
        (MAP + 10, {}, r"No class of points.csv \(1\) is one of the map's \(11, 12, 13\)"),
        (MAP / 2, {}, "not whole numbers"),
        (np.arange(8000, dtype=np.uint16).reshape(80, 100), {}, "over 1000 different values"),
        (np.dstack([MAP, TRUTH]), {}, "set BAND"),
    ],
)
def test_what_cannot_be_assessed_is_refused(classes, options, cause):
    with pytest.raises(GirihError, match=cause):
        assess(write_raster("map.tif", classes), **{"REFERENCE": table_of_points([(1, 1, 1)]), **options})
    assert not Path("table.csv").exists()


def test_points_that_nobody_labelled_are_refused():
    draw(write_raster("map.tif", np.dstack([TRUTH, MAP])), BAND=2)
    with pytest.raises(GirihError, match="label them, and save the layer"):
        assess("map.tif", REFERENCE="points.gpkg", BAND=2)
