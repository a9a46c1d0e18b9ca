"""A GeoPackage filled by SQL equals one that OGR fills."""

import sqlite3
from contextlib import closing

import numpy as np
import pytest
from osgeo import ogr
from support import write_raster

from girih import core
from girih.core.io.vector import gpkg_writer
from girih.core.simulation import urban_scene

PICTURE = urban_scene((60, 80), 2).bands


def describe(folder, layer, labels):
    folder.mkdir()
    image = PICTURE.astype(np.float32)
    image[:20, :20] = np.nan
    rasters = {"INPUT": write_raster(folder / "a.tif", image), "LABELS": write_raster(folder / "b.tif", labels)}
    core.run("describesegments", **rasters, OUTPUT=f"{folder / 'out.gpkg'}|layername={layer}", TILE_SIZE=32)
    return folder / "out.gpkg"


def contents(path):
    package = ogr.Open(str(path))
    layer = package.GetLayer(0)
    features = [(feature.GetFID(), feature.items(), feature.GetGeometryRef().ExportToWkt()) for feature in layer]
    count, extent = layer.GetFeatureCount(), layer.GetExtent()
    layer.SetSpatialFilterRect(extent[0] + 3, extent[2] + 3, extent[0] + 12, extent[2] + 12)
    with closing(sqlite3.connect(path)) as database:
        schema = sorted(database.execute("SELECT type, name FROM sqlite_master"))
    return layer.GetName(), features, count, extent, sorted(feature.GetFID() for feature in layer), schema


@pytest.mark.parametrize("layer", ["out", 'a "b"; DROP TABLE ?'])
@pytest.mark.parametrize("ids", [7, 999], ids=["multipolygons", "polygons"])
def test_rows_extent_and_index_equal_ogrs(tmp_path, monkeypatch, layer, ids):
    labels = (core.slic(PICTURE, size=10) % ids + 1).astype(np.uint16)
    assert gpkg_writer.is_available()
    by_sql = contents(describe(tmp_path / "sql", layer, labels))
    monkeypatch.setattr(gpkg_writer, "is_available", lambda: False)
    assert by_sql == contents(describe(tmp_path / "ogr", layer, labels))
    assert by_sql[0] == layer
    assert by_sql[4]


def test_the_index_and_the_count_follow_later_edits(tmp_path):
    package = ogr.Open(str(describe(tmp_path / "sql", "out", core.slic(PICTURE, size=10))), update=True)
    layer = package.GetLayer(0)
    count, feature = layer.GetFeatureCount(), ogr.Feature(layer.GetLayerDefn())
    feature.SetGeometry(ogr.CreateGeometryFromWkt("POLYGON ((0 0, 1 0, 1 1, 0 0))"))
    layer.CreateFeature(feature)
    assert layer.GetFeatureCount() == count + 1
    layer.SetSpatialFilterRect(-1, -1, 2, 2)
    assert [found.GetFID() for found in layer] == [count + 1]
