"""Maps as polygons, the names of classes, overlaps and lines, and what `samplepoints` and the reports tell."""

import csv
import logging
import re
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from classified import point, write_samples
from osgeo import gdal
from support import UTM, pixel_box, read_features, wkt, write_raster

from girih.core import GirihError, run
from girih.core.io.geo.grid import Grid
from girih.core.io.raster.legends import read_legend
from girih.core.reports.map_scale import map_scale
from girih.core.reports.page import Report, without_folders

THIRDS = np.tile(np.repeat([1, 2, 3], 10), (30, 1)).astype(np.uint8)
NAMES = ["water", "forest", "soil"]


@pytest.fixture(autouse=True)
def in_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def assess(reference, **options):
    layer = write_samples("reference.gpkg", reference, field="ref_class")
    results = run("evaluatemap", REFERENCE=layer, OUTPUT_TABLE="table.csv", **options)
    with open("table.csv", encoding="utf-8-sig", newline="") as file:
        return results, {row["class"]: row for row in csv.DictReader(file)}


def edited(path, change):
    dataset = gdal.Open(str(path), gdal.GA_Update)
    change(dataset.GetRasterBand(1))
    dataset.FlushCache()
    return path


def test_an_edited_map_of_polygons_is_sampled_and_assessed(caplog):
    shapes = [(pixel_box(0, 0, 40, 60), "forest"), (pixel_box(0, 60, 40, 100), "soil")]
    shapes += [(pixel_box(10, 10, 20, 30), "water"), (pixel_box(40, 0, 50, 10), None)]
    options = {"MAP": write_samples("map.gpkg", shapes, field="cover"), "MAP_FIELD": "cover"}
    run("samplepoints", COUNT=100, MINIMUM=0, OUTPUT="points.gpkg", **options)
    points = read_features("points.gpkg")
    assert Counter(one["map_class"] for one in points) == {"forest": 55, "soil": 40, "water": 5}
    assert "overlap in 5.0" in caplog.text and "left out as no data: 1" in caplog.text
    reference = [(one["geometry"].ExportToWkt(), one["map_class"]) for one in points]
    # Nearer to a border than any cell is wide.
    reference += [(point(5, 59.4999), "forest"), (point(6, 59.5001), "soil")]
    results, table = assess(reference, **options)
    assert (results["OVERALL"], results["SAMPLE_COUNT"]) == (1, 102)
    areas = [float(table[name]["area"]) for name in ("forest", "soil", "water")]
    assert areas == pytest.approx([550, 400, 50], rel=0.004)


@pytest.mark.parametrize("options", [{}, {"INPUT": "map.tif", "MAP": "map.gpkg"}])
def test_the_map_is_given_in_one_form(options):
    with pytest.raises(GirihError, match="either as a raster in INPUT or as polygons in MAP"):
        run("samplepoints", OUTPUT="points.gpkg", **options)


def test_too_few_points_to_follow_the_areas_are_told_with_the_error_to_expect(caplog):
    caplog.set_level(logging.INFO, "girih")
    classes = write_raster("map.tif", np.tile(np.repeat([1, 2, 3], [90, 9, 1]), (500, 1)).astype(np.uint8))
    error = run("samplepoints", INPUT=classes, COUNT=150, OUTPUT="points.gpkg")["EXPECTED_SE"]
    assert error == pytest.approx(np.sqrt(0.16 / 50 * (0.9**2 + 0.09**2 + 0.01**2)), rel=0.01)
    assert "Class 1: 90.00% of the area, 50 points, and a standard error of 5.7%" in caplog.text
    enough = int(re.search(r"too small to follow the areas.*Raise COUNT to (\d+)", caplog.text)[1])
    caplog.clear()
    run("samplepoints", INPUT=classes, COUNT=enough, OUTPUT="points.gpkg")
    assert "too small" not in caplog.text


def test_a_small_class_has_the_finite_population_correction():
    classes = np.ones((30, 30), np.uint8)
    classes[0, :20] = 2
    right = np.arange(15) % 5 > 0
    reference = [(point(0, at), 1 + int(right[at])) for at in range(15)] + [(point(9, at), 1) for at in range(15)]
    table = assess(reference, INPUT=write_raster("map.tif", classes))[1]
    assert float(table["2"]["users_se"]) == pytest.approx(np.sqrt((1 - 15 / 20) * np.var(right, ddof=1) / 15))


@pytest.mark.parametrize("order", [1, -1])
def test_the_smaller_of_overlapping_reference_polygons_counts(order, caplog):
    twice = (pixel_box(20, 20, 30, 30), 3)
    reference = [(pixel_box(0, 0, 10, 10), 1), (pixel_box(2, 2, 7, 6), 2), twice, twice]
    results, table = assess(reference[::order], INPUT=write_raster("map.tif", THIRDS))
    assert float(table["1"]["users"]) == pytest.approx(0.8) and results["OUTSIDE_COUNT"] == 0
    assert "overlap in 20 pixels" in caplog.text and "overlap completely, left out: 1" in caplog.text


def test_a_line_in_the_reference_counts_by_its_pixels(caplog):
    ends = (gdal.ApplyGeoTransform(UTM, column, 3.5) for column in (0.5, 14.5))
    line = "LINESTRING ({} {}, {} {})".format(*(value for end in ends for value in end))
    results, table = assess([(line, 1), (point(9, 15), 2), (point(9, 25), 3)], INPUT=write_raster("map.tif", THIRDS))
    assert results["SAMPLE_COUNT"] == 3 and float(table["2"]["users"]) == pytest.approx(1 / 6)
    assert "mixes points and lines" in caplog.text


@pytest.mark.parametrize(
    ("names", "count", "words"),
    [(["", "fill", "cut", "grass"], 3, "set IGNORE to 1"), (["", "No Data", "cut", "grass"], 2, "(33.3% of it)")],
)
def test_no_class_is_dropped_for_its_name_without_a_warning(names, count, words, caplog):
    classes = edited(write_raster("map.tif", THIRDS), lambda band: band.SetCategoryNames(names))
    assert run("samplepoints", INPUT=classes, OUTPUT="points.gpkg")["CLASS_COUNT"] == count and words in caplog.text


@pytest.mark.parametrize(
    ("numbers", "first"),
    [
        ({"Pixel Value": [1, 2, 3]}, 1),
        ({"OID": [0, 1, 2], "Count": [1, 2, 3], "gridcode": [1, 2, 3]}, 1),
        ({"OBJECTID": [3, 1, 2], "LC_CODE": [1, 2, 3]}, 1),
        ({"Wert": [1, 2, 3]}, 1),
        ({"Histogram": [7, 8, 9], "code": [110, 120, 130]}, 0),
    ],
)
def test_each_name_of_an_attribute_table_goes_to_its_own_value(numbers, first):
    table = gdal.RasterAttributeTable()
    for column, (title, cells) in enumerate({**numbers, "Land Cover Class": NAMES}.items()):
        table.CreateColumn(title, gdal.GFT_String if cells is NAMES else gdal.GFT_Integer, gdal.GFU_Generic)
        for row, cell in enumerate(cells):
            table.SetValueAsString(row, column, str(cell))
    classes = edited(write_raster("map.tif", THIRDS - 1 + first), lambda band: band.SetDefaultRAT(table))
    assert assess([(point(5, 5 + 10 * at), name) for at, name in enumerate(NAMES)], INPUT=classes)[0]["OVERALL"] == 1


def test_flag_values_may_be_written_as_reals():
    flags = {"flag_values": "{1.0,2.0,3.0}", "flag_meanings": " ".join(NAMES)}
    classes = edited(write_raster("map.tif", THIRDS), lambda band: band.SetMetadata(flags))
    assert read_legend(str(classes), 1).names == dict(enumerate(NAMES, 1))


def test_a_reports_map_has_a_legend_a_scale_bar_and_a_north_arrow():
    assess([(point(5, 5), 1)], INPUT=write_raster("map.tif", THIRDS), OUTPUT_REPORT="report.html")
    page = Path("report.html").read_text()
    share, metres = re.search(r'title="Scale bar" style="width: ([\d.]+)%">(\d+) m<', page).groups()
    assert float(metres) / float(share) * 100 == pytest.approx(15, rel=0.002)
    assert "rotate(0deg)" in page and 'class="key"' in page


@pytest.mark.parametrize(
    ("transform", "epsg", "expected"),
    [
        ((500000, 0, -2, 4000000, -2, 0), 32639, (2, "m", -90)),
        ((500000, 2, 0, 4000000, 0, 2), 32639, (2, "m", 180)),
        ((10, 0.001, 0, 60.005, 0, -0.001), 4326, (55.8, "m", 0)),
        ((0, 3, 0, 0, 0, -3), None, (3, "map units", None)),
        (None, None, (1, "pixels", None)),
    ],
)
def test_the_scale_is_the_grounds_and_north_is_true(transform, epsg, expected):
    width, unit, north = map_scale(Grid.plain(10, 10, transform, wkt(epsg) if epsg else ""))
    assert (pytest.approx(width, rel=0.002), unit) == expected[:2]
    assert north is expected[2] or round(north - expected[2]) % 360 == 0


def test_a_report_names_files_and_not_folders(tmp_path):
    names = [f"{tmp_path}/Zoë's maps/a.tif", "C:\\Users\\someone\\b.gpkg|layername=c", "../up/T3/"]
    report = Report("forest/shrub")
    report.paragraph(f"{names[0]} and {names[1]} differ from ({names[2]}).")
    page = without_folders(report.html(), names)
    assert "<p>a.tif and b.gpkg|layername=c differ from (T3/).</p>" in page and "<h1>forest/shrub</h1>" in page
