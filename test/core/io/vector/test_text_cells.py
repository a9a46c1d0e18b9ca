"""Text in a CSV layer is no formula in a spreadsheet, and reads back as it was typed."""

import csv

import numpy as np
import pytest
from support import UTM, pixel_box, wkt, write_shapes

from girih.core import GirihError
from girih.core.io.gdal_env import gdal_session
from girih.core.io.geo.grid import Grid
from girih.core.io.vector import layers
from girih.core.io.vector.features import Features
from girih.core.io.vector.shapes import open_shapes
from girih.core.io.vector.writer import LayerForm, VectorWriter

GRID = Grid.plain(40, 40, UTM, wkt(32639))
TEXTS = ["=1+1", "+x", "-2+3", "@SUM(A1)", "'=quoted", "'s-Hertogenbosch", "-5", "1.10", 'a,"b"', "=1\n+2"]


def test_texts_and_field_names_round_trip(tmp_path):
    path, count = tmp_path / "points.csv", len(TEXTS)
    fields = {"=name": np.array(TEXTS, object), "number": -np.arange(count) / 2}
    with gdal_session():
        writer = VectorWriter(path, path, "points", LayerForm.on(GRID, "point"), print)
        writer.write(Features.of_points(UTM[0] + 1 + np.arange(count), np.full(count, UTM[3] - 1), fields))
        writer.close()
    with path.open(newline="") as file:
        rows = list(csv.reader(file))
    assert [row[1] for row in rows if row[1][0] in "=+-@"] == ["-5"]
    assert rows[2][2] == "-0.5"
    assert list(open_shapes(str(path), GRID, field="=name").values) == TEXTS


def test_features_of_another_kind_are_counted_in_a_warning(tmp_path):
    line = f"LINESTRING ({UTM[0]} {UTM[3]}, {UTM[0] + 5} {UTM[3] - 5})"
    path, warnings = write_shapes(tmp_path / "a.gpkg", [line, pixel_box(0, 0, 9, 9), line]), []
    shapes = open_shapes(path, GRID, ("polygon",), warn=warnings.append)
    assert (shapes.rows, shapes.other_kinds) == ((1,), 2)
    assert "2 of the features" in warnings[0] and "are lines" in warnings[0]


def test_too_many_features_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(layers, "MOST_FEATURES", 2)
    (tmp_path / "a.csv").write_text("col,row\n1,1\n2,2\n3,3\n")
    for path in (str(tmp_path / "a.csv"), write_shapes(tmp_path / "a.gpkg", [pixel_box(0, 0, 9, 9)] * 3)):
        with pytest.raises(GirihError, match="has 3 features, and a layer may have 2"):
            open_shapes(path, GRID)
