"""The fields of `describesegments` that rules on context use."""

import numpy as np
import pytest
from classified import write_samples
from osgeo import ogr
from support import pixel_box, read_features, write_raster

from girih import core

#: A pond with a building on one side and half of another, a lawn apart, and a polygon with no class.
OBJECTS = [
    (pixel_box(10, 10, 20, 20), "water"),
    (pixel_box(10, 20, 20, 40), "tall building"),
    (pixel_box(20, 10, 30, 15), "tall building"),
    (pixel_box(26, 28, 40, 60), "id"),
    (pixel_box(0, 70, 5, 80), None),
]


@pytest.fixture
def describe(tmp_path):
    image = write_raster(tmp_path / "image.tif", np.random.default_rng(0).integers(9, 99, (50, 80), np.uint8))

    def describe(objects=OBJECTS, stored_in=None, **options):
        if "LABELS" not in options:
            options["OBJECTS"] = write_samples(tmp_path / "objects.gpkg", objects, stored_in=stored_in)
        core.run("describesegments", INPUT=image, OUTPUT=tmp_path / "out.gpkg", **options)
        return read_features(tmp_path / "out.gpkg")

    return describe


@pytest.fixture
def parents(tmp_path):
    shapes = [(pixel_box(-30, 0, -20, 9), 5), (pixel_box(0, 0, 50, 25), 70), (pixel_box(0, 25, 50, 65), 80)]
    return write_samples(tmp_path / "parents.gpkg", shapes, field="id")


@pytest.mark.parametrize("options", [{}, {"TILE_SIZE": 32, "stored_in": 4326}])
def test_borders_distances_and_parents(describe, parents, options):
    pond, wide, _, _, apart = describe(CLASS_FIELD="Class", PARENTS=parents, **options)
    assert (pond["border_tall_building"], pond["border_water"], pond["border_id_2"]) == (15 / 40, 0, 0)
    assert (pond["dist_tall_building"], pond["dist_water"]) == (0, 0)
    assert pond["dist_id_2"] == pytest.approx(5, rel=1e-3)
    assert [one["parent_id"] for one in (pond, wide, apart)] == [70, 80, None] and apart["parent_water"] is None
    assert (pond["parent_water"], pond["parent_tall_building"]) == (100 / 1250, 100 / 1250)
    assert (wide["parent_water"], wide["parent_tall_building"], wide["parent_id_2"]) == (0, 150 / 2000, 448 / 2000)


def test_distances_are_those_between_the_geometries(describe):
    random = np.random.default_rng(1)
    corners = (np.argwhere(np.ones((4, 6))) * 12 + random.uniform(0, 5, (24, 2))).tolist()
    objects = [(pixel_box(row, column, row + 4.3, column + 3.1), at % 5) for at, (row, column) in enumerate(corners)]
    shapes = [(ogr.CreateGeometryFromWkt(text), kind) for text, kind in objects]
    for feature in describe(objects, CLASS_FIELD="class"):
        for kind in range(5):
            true = min(feature["geometry"].Distance(shape) for shape, own in shapes if own == kind)
            assert feature[f"dist_{kind}"] == pytest.approx(true, abs=0.03)


def test_labels_get_their_parents(describe, parents, tmp_path):
    labels = write_raster(tmp_path / "labels.tif", np.tile(np.repeat([4, 9, 2], [30, 36, 14]), (50, 1)).astype("u1"))
    found = describe(LABELS=labels, PARENTS=parents, TILE_SIZE=32)
    assert {one["id"]: one["parent_id"] for one in found} == {4: 70, 9: 80, 2: None}
    with pytest.raises(core.GirihError, match="CLASS_FIELD is a field of OBJECTS"):
        describe(LABELS=labels, CLASS_FIELD="class")


def test_a_missing_class_field_is_refused_with_those_that_there_are(describe):
    with pytest.raises(core.GirihError, match=r"no field 'cover'.*\(class\)"):
        describe(CLASS_FIELD="cover")
