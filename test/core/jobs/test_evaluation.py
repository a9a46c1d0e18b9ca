"""The three algorithms that measure and describe, from files to results."""

import html
import math

import numpy as np
import pytest
from osgeo import ogr, osr
from scipy import ndimage
from support import DATA, UTM, needs_data, pixel_box, read_features, wkt, write_raster, write_shapes

from girih.core import GirihError, run, slic
from girih.core.jobs import evaluatesegments
from girih.core.methods.metrics.description import describe_segments
from girih.core.methods.metrics.masks import score_mask
from girih.core.methods.metrics.segments import score_segments
from girih.core.simulation import urban_scene
from girih.core.tiling import stored_strips

TILE_SIZES = pytest.mark.parametrize("tile_size", [0, 32])


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def town():
    """(image, segments with a corner of no data, regions)."""
    scene = urban_scene((90, 110), 3)
    labels = slic(scene.rgb, size=9)
    labels[:35, :40] = 0
    return scene.rgb, labels, scene.labels.astype(np.uint32)


def in_degrees(geometry):
    crs = [osr.SpatialReference(wkt(epsg)) for epsg in (32639, 4326)]
    crs[1].SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    shape = ogr.CreateGeometryFromWkt(geometry)
    shape.Transform(osr.CoordinateTransformation(*crs))
    return shape.ExportToWkt()


def pixel_point(row, column):
    return f"POINT ({UTM[0] + (column + 0.5) * UTM[1]} {UTM[3] + (row + 0.5) * UTM[5]})"


def write_answers(path, answers):
    """Features with a text field named "answer"."""
    dataset = ogr.Open(write_shapes(path, answers), 1)
    layer = dataset.GetLayer(0)
    layer.CreateField(ogr.FieldDefn("answer"))
    for feature, answer in zip(list(layer), answers.values()):
        feature.SetField("answer", answer)
        layer.SetFeature(feature)
    return path


@TILE_SIZES
def test_segment_scores_equal_those_of_the_arrays(town, tile_size, monkeypatch):
    monkeypatch.setattr(stored_strips, "_STRIP_PIXELS", 110 * 7)
    monkeypatch.setattr(evaluatesegments, "_TALLY_PEAK", 500000)
    image, labels, regions = town
    files = {"INPUT": image, "LABELS": labels, "REFERENCE_LABELS": regions}
    files = {name: write_raster(f"{name}.tif", values) for name, values in files.items()}
    assert run("evaluatesegments", **files, TILE_SIZE=tile_size) == pytest.approx(
        score_segments(labels, regions, image)
    )


def test_with_no_reference_only_the_measures_that_need_none_are_given(town):
    image, labels, _ = town
    files = {"LABELS": write_raster("labels.tif", labels), "INPUT": write_raster("image.tif", image)}
    results = run("evaluatesegments", **files, OUTPUT_REPORT="report.html")
    numbers = {name: value for name, value in results.items() if isinstance(value, (int, float))}
    assert numbers == pytest.approx(score_segments(labels, image=image))
    assert results["ASA"] is None


@pytest.mark.parametrize("background", [False, True])
def test_partial_polygons_in_another_crs_score_like_their_raster(town, background):
    regions = np.zeros((90, 110), np.uint8)
    regions[40:60, 10:50], regions[60:80, 20:70] = 1, 2
    boxes = [in_degrees(pixel_box(40, 10, 60, 50)), in_degrees(pixel_box(60, 20, 80, 70))]
    common = {"LABELS": write_raster("labels.tif", town[1]), "BACKGROUND": background, "TILE_SIZE": 32}
    expected = score_segments(town[1], regions + background)
    for reference in (
        {"REFERENCE": write_shapes("regions.gpkg", boxes, 4326)},
        {"REFERENCE_LABELS": write_raster("regions.tif", regions)},
    ):
        results = run("evaluatesegments", **common, **reference)
        assert {name: results[name] for name in expected} == pytest.approx(expected)


def test_the_edge_of_a_cropped_reference_is_no_boundary(town):
    regions = town[2]
    cropped = write_raster("part.tif", regions[:, :50])
    results = run("evaluatesegments", LABELS=write_raster("all.tif", regions), REFERENCE_LABELS=cropped, TOLERANCE=0)
    assert (results["ASA"], results["RECALL"], results["BDE"]) == (1, 1, 0)


def test_zero_is_an_id_where_another_value_is_declared_as_no_data():
    labels = write_raster("labels.tif", np.array([[0, 0, 1, -9]], np.float32), nodata=-9)
    assert run("evaluatesegments", LABELS=labels)["SEGMENT_COUNT"] == 2
    run("describesegments", INPUT=labels, LABELS=labels, OUTPUT="out.gpkg")
    assert [(feature["id"], feature["pixels"]) for feature in read_features("out.gpkg")] == [(0, 2), (1, 1)]


@pytest.mark.parametrize("algorithm", ["evaluatesegments", "evaluatemask"])
def test_a_large_scenes_report_is_self_contained_and_keeps_names_as_text(algorithm):
    name = "<b>نقشه & 'co'.tif"
    values = np.tile(np.arange(1000) // 10 % 2, (20, 1)).astype(np.uint8)
    result, reference = write_raster(name, values), write_raster("truth.tif", np.roll(values, 3, axis=1))
    files = {"MASK": result, "REFERENCE_MASK": reference}
    files = files if algorithm == "evaluatemask" else {"LABELS": result, "REFERENCE_LABELS": reference}
    with open(run(algorithm, **files, TILE_SIZE=75, OUTPUT_REPORT="report.html")["OUTPUT_REPORT"]) as file:
        page = file.read()
    assert "<b>" not in page
    assert name in html.unescape(page)
    assert page.count("src=") == page.count('src="data:image/png') == 2


@pytest.mark.parametrize(
    ("labels", "reference", "message"),
    [
        (np.full((4, 4), 1.5), None, "not whole numbers"),
        (np.arange(48).reshape(4, 4, 3).astype(np.uint8), None, "3 bands"),
        (np.zeros((4, 4), np.uint8), None, "no segment"),
        (np.ones((4, 4), np.uint8), np.zeros((4, 4), np.uint8), "labels no pixel"),
    ],
)
def test_unfit_labels_are_refused(labels, reference, message):
    reference = None if reference is None else write_raster("reference.tif", reference)
    with pytest.raises(GirihError, match=message):
        run("evaluatesegments", LABELS=write_raster("labels.tif", labels), REFERENCE_LABELS=reference)


@TILE_SIZES
@pytest.mark.parametrize("tolerance", [0, 2])
def test_mask_scores_equal_those_of_the_arrays(tile_size, tolerance):
    rng = np.random.default_rng(0)
    mask, reference = (ndimage.uniform_filter(rng.random((70, 90)), 5) > 0.55 for _ in range(2))
    valid = rng.random(mask.shape) > 0.1
    results = run(
        "evaluatemask",
        MASK=write_raster("mask.tif", np.where(valid, mask, 255).astype(np.uint8), nodata=255),
        REFERENCE_MASK=write_raster("reference.tif", reference.astype(np.uint8) * 255),
        TOLERANCE=tolerance,
        TILE_SIZE=tile_size,
    )
    expected = score_mask(mask & valid, reference, valid, tolerance=tolerance)
    assert {name: results[name] for name in expected} == pytest.approx(expected)


@TILE_SIZES
def test_a_target_is_found_by_its_centre_even_across_tiles(tile_size):
    boxes = [(25, 25, 40, 40), (50, 60, 55, 70)]
    mask, reference = np.zeros((2, 80, 100), np.uint8)
    mask[32:52, 32:62] = 1
    for top, left, bottom, right in boxes:
        reference[top:bottom, left:right] = 1
    for given in (
        {"REFERENCE": write_shapes("boxes.gpkg", [in_degrees(pixel_box(*box)) for box in boxes], 4326)},
        {"REFERENCE_MASK": write_raster("reference.tif", reference, nodata=0)},
    ):
        results = run("evaluatemask", MASK=write_raster("mask.tif", mask), **given, TILE_SIZE=tile_size)
        assert (results["TARGETS_FOUND"], results["EXCESS_AREA"]) == (0.5, (600 - 225) / 8000)
        assert (results["COMPLETENESS"], results["CORRECTNESS"]) == (68 / 275, 68 / 600)


def test_a_perfect_mask_finds_a_ring():
    ring = write_raster("ring.tif", np.pad(np.zeros((5, 5), np.uint8), 1, constant_values=1))
    assert run("evaluatemask", MASK=ring, REFERENCE_MASK=ring)["TARGETS_FOUND"] == 1


def test_a_grey_mask_saved_as_three_bands_is_read():
    mask = np.eye(4, dtype=np.uint8) * 255
    files = {"MASK": write_raster("a.tif", np.dstack([mask] * 3)), "REFERENCE_MASK": write_raster("b.tif", mask)}
    assert run("evaluatemask", **files)["F"] == 1


def test_an_undeclared_255_beside_1_is_no_data():
    mask, reference = (np.array([values], np.uint8) for values in ([1, 0, 255], [1, 0, 0]))
    assert (
        run("evaluatemask", MASK=write_raster("a.tif", mask), REFERENCE_MASK=write_raster("b.tif", reference))["F"] == 1
    )


def test_one_class_of_a_reference_can_be_scored():
    mask, classes = (np.array([values], np.uint8) for values in ([1, 1, 0, 1], [4, 2, 4, 0]))
    files = {"MASK": write_raster("a.tif", mask), "REFERENCE_MASK": write_raster("b.tif", classes, nodata=0)}
    assert run("evaluatemask", **files, YES_VALUE=4)["CORRECTNESS"] == 0.5


@pytest.fixture
def left_half():
    return write_raster("mask.tif", np.tile(np.arange(80) < 40, (40, 1)).astype(np.uint8))


@pytest.mark.parametrize(("yes", "no", "yes_value"), [("1", "0", None), ("Yes", "no", None), ("Shade", "lit", "shade")])
@pytest.mark.parametrize("shape", [pixel_point, lambda row, column: pixel_box(row, column, row + 2, column + 2)])
def test_samples_are_scored_by_their_field(left_half, shape, yes, no, yes_value):
    said = {(5, 5): yes, (5, 70): yes, (10, 35): no, (15, 5): no, (20, 5): no, (25, 70): no, (30, 5): ""}
    samples = write_answers("samples.gpkg", {shape(*pixel): answer for pixel, answer in said.items()})
    options = {"FIELD": "answer", "YES_VALUE": yes_value, "TILE_SIZE": 32, "OUTPUT_REPORT": "report.html"}
    results = run("evaluatemask", MASK=left_half, REFERENCE=samples, **options)
    assert (results["COMPLETENESS"], results["CORRECTNESS"], results["TARGETS_FOUND"]) == (0.5, 0.25, 0.5)


def test_bare_points_are_targets_and_cannot_prove_a_yes_false(left_half):
    points = write_shapes("points.gpkg", [pixel_point(5, 39), pixel_point(5, 41)])
    results = [run("evaluatemask", MASK=left_half, REFERENCE=points, TOLERANCE=pixels) for pixels in (1, 2)]
    assert [(result["TARGETS_FOUND"], result["CORRECTNESS"]) for result in results] == [(0.5, None), (1, None)]


def test_a_missing_or_unclear_reference_is_refused(left_half):
    with pytest.raises(GirihError, match="REFERENCE_MASK or REFERENCE"):
        run("evaluatemask", MASK=left_half)
    with pytest.raises(GirihError, match="YES_VALUE"):
        run("evaluatemask", MASK=left_half, REFERENCE=write_answers("a.gpkg", {pixel_point(1, 1): "x"}), FIELD="answer")


def slow_description(labels, segment, band, valid):
    inside = labels == segment
    seen = inside & valid
    steps = np.r_[np.diff(band, axis=0)[seen[1:] & seen[:-1]], np.diff(band, axis=1)[seen[:, 1:] & seen[:, :-1]]]
    values = band[seen] if seen.any() else np.array([np.nan])
    sides = sum(np.diff(np.pad(inside, 1), axis=axis).sum() for axis in (0, 1))
    return {
        "pixels": inside.sum(),
        "area": inside.sum() / 4,
        "perimeter": sides / 2,
        "neighbours": len(set(labels[ndimage.binary_dilation(inside)]) - {0, segment}),
        **{f"{name}_2": getattr(values, name)() for name in ("mean", "std", "min", "max")},
        "tex_2": np.abs(steps).mean() if len(steps) else math.nan,
        "corr_2": 1 - (steps**2).mean() / (2 * values.var()) if len(steps) else math.nan,
    }


@TILE_SIZES
@pytest.mark.parametrize("ids", ["connected", "scattered"])
def test_descriptions_equal_their_brute_force_form(town, ids, tile_size):
    labels = town[1] if ids == "connected" else np.where(town[1], town[1] % 17 + 4_000_000_000, 0).astype(np.uint32)
    image = np.random.default_rng(0).normal(1000, 1, (*labels.shape, 2))
    image[60:, 80:] = np.nan
    files = {"INPUT": write_raster("image.tif", image), "LABELS": write_raster("labels.tif", labels)}
    results = run("describesegments", **files, BANDS=[2], OUTPUT="out.gpkg", TILE_SIZE=tile_size)
    features = read_features("out.gpkg")
    assert sorted(feature["id"] for feature in features) == np.unique(labels)[1:].tolist()
    assert results["SEGMENT_COUNT"] == len(features)
    for feature in features:
        expected = slow_description(labels, feature["id"], image[..., 1], np.isfinite(image[..., 1]))
        found = {name: math.nan if feature[name] is None else feature[name] for name in expected}
        assert found == pytest.approx(expected, nan_ok=True, abs=1e-9)
        assert feature["geometry"].IsValid()
        assert feature["geometry"].GetArea() == pytest.approx(feature["area"])


def test_descriptions_join_the_segmenters_own_polygons(town):
    image = write_raster("image.tif", town[0])
    run("slic", INPUT=image, SIZE=9, TILE_SIZE=64, OUTPUT="segments.gpkg", OUTPUT_LABELS="labels.tif")
    run("describesegments", INPUT=image, LABELS="labels.tif", OUTPUT="described.gpkg")
    described = {feature["id"]: feature for feature in read_features("described.gpkg")}
    for feature in read_features("segments.gpkg"):
        twin = described.pop(feature["id"])
        assert feature.pop("geometry").Equals(twin["geometry"])
        assert {name: twin[name] for name in feature} == pytest.approx(feature)
    assert not described


def test_arrays_give_the_same_table_as_files(town):
    image, labels, _ = town
    run("describesegments", INPUT=write_raster("a.tif", image), LABELS=write_raster("b.tif", labels), OUTPUT="c.gpkg")
    features = sorted(read_features("c.gpkg"), key=lambda feature: feature["id"])
    for name, column in describe_segments(image, labels).items():
        assert np.array([feature[name] for feature in features], float) == pytest.approx(column, nan_ok=True)


def test_a_coarser_raster_is_described_on_the_labels_grid():
    coarse = write_raster("coarse.tif", np.array([[3, 7]], np.int16), (UTM[0], 2, 0, UTM[3], 0, -2))
    labels = write_raster("labels.tif", np.tile(np.uint8([1, 1, 2, 2, 2, 2, 2, 2, 3]), (4, 1)))
    run("describesegments", INPUT=coarse, LABELS=labels, OUTPUT="out.shp")
    assert [feature["mean_1"] for feature in read_features("out.shp")] == [3, pytest.approx(34 / 6), None]


@needs_data
def test_real_outlines_match_the_raster_made_from_them():
    folder = DATA / "oam-buildings"
    run("slic", INPUT=folder / "images" / "kampala_small.tif", OUTPUT_LABELS="labels.tif")
    common = {"LABELS": "labels.tif", "BACKGROUND": True}
    by_outlines = run("evaluatesegments", **common, REFERENCE=folder / "outlines" / "kampala_small.geojson")
    by_raster = run("evaluatesegments", **common, REFERENCE_LABELS=folder / "truth" / "kampala_small.png")
    assert by_outlines["ASA"] == pytest.approx(by_raster["ASA"], abs=0.002)
    assert by_outlines["ASA"] > 0.9
