"""The packed R-tree, judged by SQLite itself."""

import sqlite3
from contextlib import closing

import numpy as np
import pytest
from osgeo import ogr
from support import pixel_box, read_raster, write_raster

from girih import core
from girih.core.io.vector.gpkg_index import PackedIndex

MEETS = "SELECT id FROM tree WHERE east >= ? AND west <= ? AND north >= ? AND south <= ? ORDER BY id"


@pytest.mark.parametrize("batches", [[], [1], [51], [52], [30, 30, 1], [51 * 51], [3000, 7, 60, 2]])
def test_it_is_sound_finds_every_box_and_can_be_edited(batches):
    random = np.random.default_rng(len(batches))
    corners = random.uniform(-1000, 1000, (sum(batches), 2)) + (500000, -4000000)
    boxes = np.column_stack([corners[:, 0], corners[:, 0] + 30, corners[:, 1], corners[:, 1] + 30])
    numbers = random.permutation(len(boxes)).astype(np.int64) + 2**33
    with closing(sqlite3.connect(":memory:")) as database:
        database.execute("CREATE VIRTUAL TABLE tree USING rtree(id, west, east, south, north)")
        index = PackedIndex(database, "tree")
        for end, count in zip(np.cumsum(batches), batches):
            index.add(numbers[end - count : end], boxes[end - count : end])
        index.close()
        assert database.execute("SELECT rtreecheck('tree')").fetchone() == ("ok",)
        for box in boxes[:40]:
            gaps = np.maximum(boxes[:, ::2] - box[1::2], box[::2] - boxes[:, 1::2]).max(axis=1)
            found = {number for (number,) in database.execute(MEETS, box.tolist())}
            assert set(numbers[gaps <= 0].tolist()) <= found <= set(numbers[gaps <= 0.25].tolist())
        stored = np.array(database.execute("SELECT * FROM tree ORDER BY id").fetchall()).reshape(-1, 5)[:, 1:]
        assert ((stored - boxes[np.argsort(numbers)]) * [-1, 1, -1, 1] >= 0).all()
        database.execute("DELETE FROM tree WHERE id % 2")
        database.executemany("INSERT INTO tree VALUES (?, 0, 1, 0, 1)", [(number,) for number in range(100)])
        assert database.execute("SELECT rtreecheck('tree')").fetchone() == ("ok",)
        assert database.execute("SELECT count(*) FROM tree").fetchone() == (100 + (len(boxes) + 1) // 2,)


def test_gdal_finds_and_edits_the_features_of_a_large_package(tmp_path):
    image = write_raster(tmp_path / "noise.tif", np.random.default_rng(0).integers(1, 255, (600, 600, 3), np.uint8))
    path, ids = str(tmp_path / "out.gpkg"), tmp_path / "ids.tif"
    core.run("slic", INPUT=image, SIZE=4, OUTPUT=path, OUTPUT_LABELS=ids)
    dataset = ogr.Open(path, 1)
    layer = dataset.GetLayer(0)
    layer.SetSpatialFilter(ogr.CreateGeometryFromWkt(pixel_box(300.5, 100.5, 329.5, 139.5)))
    found = {feature["id"]: feature.GetFID() for feature in layer}
    assert sorted(found) == np.unique(read_raster(ids)[300:330, 100:140]).tolist()
    layer.DeleteFeature(found[min(found)])
    assert sorted(feature["id"] for feature in layer) == sorted(found)[1:]
    del layer, dataset
    with closing(sqlite3.connect(path)) as database:
        answers = [database.execute(f"PRAGMA {name}").fetchone()[0] for name in ("integrity_check", "page_size")]
        assert answers == ["ok", 16384] and database.execute("SELECT rtreecheck('rtree_out_geom')").fetchone() == (
            "ok",
        )
