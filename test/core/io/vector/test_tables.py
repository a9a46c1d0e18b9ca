"""Points in a table, as people and spreadsheets save them."""

from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal, ogr
from support import wkt, write_raster, write_shapes

from girih.core import GirihError, run
from girih.core.base.classes import class_keys
from girih.core.io.geo.grid import Grid
from girih.core.io.vector.points import point_positions
from girih.core.io.vector.shapes import open_shapes

GRID = Grid.plain(100, 100, (5e5, 10, 0, 4e6, 0, -10), wkt(32639))
PIXELS = [(5, 10), (70, 42)]
#: In degrees, the two are at 51.001173, 36.144227 and 51.004729, 36.138366.
FORMS = {
    "plain": "x,y,cover\n500105.5,3999945.5,1.1\n500425.5,3999295.5,1.10\n",
    "semicolons and decimal commas": "X;Y;Cover\r\n500105,5;3999945,5;1.1\r\n500425,5;3999295,5;1.10",
    "quoted decimal commas": 'x,y,cover\r"500105,5","3999945,5",1.1\r"500425,5","3999295,5",1.10\r',
    "thousands": "cover\tEasting (m)\tNorthing (m)\n1.1\t500.105,5\t3.999.945,5\n1.10\t500.425\t3.999.295\n",
    "spaced thousands": "UTM_E|UTM_N|cover\n500 105|3\xa0999\xa0945|1.1\n500'425|3'999'295|1.10\n",
    "a stray quote": 'x,y,cover,note\n500105,3999945,1.1,"wet\n500425,3999295,1.10,dry',
    "lines as cells": '"x,y,cover"\r\n"500105,3999945,""1.1"""\r\n"500425,3999295,1.10"\r\n',
    "spaces": "POINT_X   POINT_Y  cover\n  500105  3999945  1.1\n  500425  3999295  1.10\n",
    "titles": "sep=;\nPlots: x, y;;\n;;\n\nx;y; cover \n500105;3999945; 1.1;\n;\n500425;3999295;1.10\nTotal;;2\n",
    "units": "# notes\nx,y,cover\nm,m,\n500105,3999945,1.1\nx,y,cover\n# 1,2\n500425,3999295,1.10\nNA,NA,3\n",
    "degrees": "id,Latitude,Longitude,cover\n1,36.144227,51.001173,1.1\n2,36.138366,51.004729,1.10\n",
    "degrees as x and y": "x,y,cover\n51.001173,36.144227,1.1\n51.004729,36.138366,1.10\n",
    "swapped": "x,y,cover\n36.144227,51.001173,1.1\n36.138366,51.004729,1.10\n",
    "metres as degrees": "lon,lat,cover\n500105,3999945,1.1\n500425,3999295,1.10\n",
    "other x and y": "x,y,gpsLongitude,gpsLatitude,cover\n7,8,51.001173,36.144227,1.1\n7,9,51.004729,36.138366,1.10",
    "seconds": "Breite;Länge;cover\n36°08'39,2\"N;51°00'04,2\"E;1.1\nN 36° 8.302';E 51.004729°;1.10\n",
    "Persian": "طول جغرافیایی,عرض جغرافیایی,cover\n۵۱٫۰۰۱۱۷۳,۳۶٫۱۴۴۲۲۷,1.1\n51.004729,36.138366,1.10\n",  # noqa: RUF001
    "unknown names": "Sites\nnr,p,q,cover\n1,500105,3999945,1.1\n2,500425,3999295,1.10\n",
    "pixels": "col,row,cover\n10,5,1.1\n42,70,1.10\n",
    "WKT": 'Sites\ncover,where\n1.1,POINT Z (500105 3999945 7)\n1.10,"MULTIPOINT ((500425 3999295))"\n',
    "EWKT": "cover,geom\n1.1,SRID=4326;POINT(51.001173 36.144227)\n1.10,SRID=4326;POINT(51.004729 36.138366)\n",
    "GeoJSON": 'cover,.geo\n1.1,"{""type"":""Point"",""coordinates"":[51.001173,36.144227]}"\n'
    '1.10,"{""type"":""Point"",""coordinates"":[51.004729,36.138366]}"\n',
}


@pytest.fixture(autouse=True)
def in_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(name, field="cover", grid=GRID, **options):
    shapes = open_shapes(name, grid, field=field, **options)
    pixels = [tuple(map(int, point_positions(shapes, at)[0])) for at in range(len(shapes.values))]
    return pixels, list(shapes.values)


def saved(text, encoding="utf-8", name="points.csv"):
    Path(name).write_bytes(text.encode(encoding))
    return name


@pytest.mark.parametrize("text", FORMS.values(), ids=FORMS)
def test_every_form_gives_the_same_points_and_the_log_says_how(text):
    log = []
    assert read(saved(text), log=log.append) == (PIXELS, ["1.1", "1.10"])
    assert "is placed by the column" in log[0]


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        *((encoding, ["forêt", "آب"]) for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        ("cp1252", ["forêt", "Gewässer"]),
        ("mac_roman", ["forêt", "Gewässer"]),
        ("cp1250", ["řeka", "łąka"]),
        ("cp1251", ["Лес", "вода"]),
        ("cp1256", ["جنگل", "آب"]),
        ("gbk", ["林地", "水体"]),
    ],
)
def test_encodings(encoding, names):
    text = f"x;y;cover\n500105;3999945;{names[0]}\n500425;3999295;{names[1]}\n"
    assert read(saved(text, encoding)) == (PIXELS, names)


def test_a_known_name_tells_the_code_page():
    assert read(saved("x,y,cover\n500105,3999945,ąę\n", "cp1250"), hints=["ąę"])[1] == ["ąę"]


def test_no_header():
    assert read(saved("500105,3999945,a\n500425,3999295,b\n", name="points.txt"), "field_3") == (PIXELS, ["a", "b"])


def test_a_projection_file_beside_the_table():
    saved(wkt(3857), name="points.prj")
    assert read(saved("x,y,cover\n5677424.6,4320485.0,a\n"))[0] == PIXELS[:1]


def test_a_workbook():
    store = gdal.GetDriverByName("XLSX").Create("points.xlsx", 0, 0, 0, gdal.GDT_Unknown)
    layer = store.CreateLayer("plots", geom_type=ogr.wkbNone)
    layer.CreateFields([ogr.FieldDefn("lon", ogr.OFTReal), ogr.FieldDefn("lat", ogr.OFTReal), ogr.FieldDefn("cover")])
    feature = ogr.Feature(layer.GetLayerDefn())
    feature["lon"], feature["lat"], feature["cover"] = 51.001173, 36.144227, "water"
    layer.CreateFeature(feature)
    del feature, layer, store
    assert read("points.xlsx") == (PIXELS[:1], ["water"])


@pytest.mark.parametrize("sign", ["", "-"])
def test_points_on_a_picture(sign):
    assert read(saved(f"x,y,cover\n10.5,{sign}5.5,a\n42.5,{sign}70.5,b\n"), grid=Grid.plain(100, 100))[0] == PIXELS


def test_layers_whose_crs_is_missing_or_cannot_be():
    assert read(write_shapes("none.gpkg", ["POINT (51.001173 36.144227)"], None), None)[0] == PIXELS[:1]
    assert read(write_shapes("false.gpkg", ["POINT (500105 3999945)"], 4326), None)[0] == PIXELS[:1]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "is empty"),
        ("x,y,cover\n", "has no point"),
        ("x,y,cover\n500105,3999945,a\n5OO425,3999295,b\n", "Line 3 .* '5OO425' under 'x', which is not a coordinate"),
        ("x,y,cover\n500105,5,3999945,5,a\n", "Line 2 .* 5 values under 3 column names"),
        ("site,depth,cover\n1,2,a\n", r"no columns of coordinates .*\(site, depth, cover\)"),
        ("x,y,cover\n300105,3999945,a\n", "the first is at 300105, 3999945"),
        ("wkt;cover\nPOINT (1 a);a\n", "Line 2 .* not a whole geometry"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_place(text, cause):
    with pytest.raises(GirihError, match=cause):
        read(saved(text))


@pytest.mark.parametrize(
    ("codes", "yes"), [(("1.1", "1.10"), "1.1"), (("01", "1"), "01"), (("1,0", "2,0"), "1"), (("Water", "NA"), "water")]
)
def test_a_mask_is_scored_by_codes_as_they_are_written(codes, yes):
    mask = write_raster("mask.tif", (np.indices((100, 100))[1] < 20).astype(np.uint8), GRID.transform)
    points = saved(f"x;y;cover\n500105;3999945;{codes[0]}\n500425;3999295;{codes[1]}\n")
    assert run("evaluatemask", MASK=mask, REFERENCE=points, FIELD="cover", YES_VALUE=yes)["COMPLETENESS"] == 1


def test_class_keys():
    assert class_keys([3, 3.0, " 3", "03", "1.10", 1.5, "", None, np.nan]) == [
        3,
        3,
        3,
        "03",
        "1.10",
        "1.5",
        None,
        None,
        None,
    ]
    assert class_keys(["1.0", "2,0", None]) == [1, 2, None]
    assert class_keys(["1.0", "1.1"]) == ["1.0", "1.1"] and class_keys(["1.0", "1.00"]) == ["1.0", "1.00"]
