"""`write_segments` with SHAPE: objects that come tile by tile are squared together."""

import numpy as np
import pytest
from support import read_features, write_raster

from girih.core.pipeline.inputs import open_image
from girih.core.pipeline.segment import segment_tiles
from girih.core.pipeline.write_segments import write_segments
from girih.core.runtime.feedback import LoggingFeedback
from girih.core.runtime.job import start_job
from girih.core.specs import spec_for


@pytest.mark.parametrize("name", ["houses.gpkg", "houses.vrt"])
def test_houses_across_tiles_are_squared_and_share_their_wall(tmp_path, name):
    rows, columns = np.indices((120, 130)) - 60.0
    along, across = 0.94 * columns + 0.34 * rows, 0.94 * rows - 0.34 * columns
    houses = ((np.abs(along) < 40) & (np.abs(across) < 20)) * (1 + (along > 0))
    image, spec = write_raster(tmp_path / "houses.tif", houses.astype(np.uint8), nodata=0), spec_for("felzenszwalb")
    values = spec.check({"INPUT": image, "OUTPUT": tmp_path / name, "TILE_SIZE": 48}) | {"SHAPE": "squared"}
    with start_job(spec, values, LoggingFeedback()) as job:
        scene = open_image(job)
        tiling = job.plan(scene.grid, 100, halo=16)
        segments = segment_tiles(job, scene, lambda pixels, *_: pixels[..., 0].astype(np.uint32), tiling)
        write_segments(job, segments, scene)
        job.finish(None)
    one, other = features = read_features(tmp_path / name)
    for house in features:
        assert house["squared"] and house["geometry"].GetGeometryRef(0).GetPointCount() == 5
        assert house["perimeter"] == pytest.approx(80, abs=1) and house["mean_1"] in (1, 2)
    assert one["geometry"].Intersection(other["geometry"]).Length() == pytest.approx(20, abs=0.5)
