"""The array functions give what the algorithms do, with GeoDataFrames in and out."""

import numpy as np
import pytest
from support import read_features, read_raster, write_raster

from girih import core

geopandas, rioxarray = pytest.importorskip("geopandas"), pytest.importorskip("rioxarray")
pytestmark = pytest.mark.usefixtures("example_folder")


def layer(name):
    return geopandas.read_file(f"{name}.gpkg")


def raster(name):
    return rioxarray.open_rasterio(f"{name}.tif")


def test_classify_maps_as_the_job_does_from_samples_in_another_crs():
    core.run("classify", INPUT="scene.tif", SAMPLES="samples.gpkg", OUTPUT_CLASSES="map.tif")
    classes, confidence = core.classify(raster("scene"), layer("samples").to_crs(4326), return_confidence=True)
    assert (classes == read_raster("map.tif")).mean() > 0.95
    is_right = (classes == read_raster("true_classes.tif")).values
    assert is_right.mean() > 0.8 and confidence.values[is_right].mean() > confidence.values[~is_right].mean()

    classes.rio.to_raster("saved.tif")
    for polygons in map(core.to_polygons, (classes, raster("saved"), raster("map"))):
        assert dict(zip(polygons["value"], polygons["class"])) == {1: "building", 2: "grass", 3: "paved", 4: "tree"}
    assert core.run("evaluatemap", INPUT="saved.tif", REFERENCE="reference.gpkg", FIELD="class")["OVERALL"] > 0.75


def test_classify_keeps_codes_and_gives_each_of_the_callers_segments_one_class():
    objects, truth = read_raster("true_objects.tif") * 1000, read_raster("true_classes.tif").astype(int) * 100
    samples = np.where(np.random.default_rng(0).random(truth.shape) < 0.002, truth, 0)
    classes = core.classify(read_raster("scene.tif"), samples, labels=objects * (objects > 1000))
    assert set(np.unique(classes)) == {0, 100, 200, 300, 400} and np.array_equal(classes == 0, objects == 1000)
    assert np.unique(objects + classes).size == np.unique(objects).size and (classes == truth).mean() > 0.8


def test_classify_reads_radar_in_any_scale():
    power = read_raster("after.tif")
    is_water = read_raster("dem.tif") < np.quantile(read_raster("dem.tif"), 0.2)
    samples = np.where(np.random.default_rng(0).random(is_water.shape) < 0.001, 1 + is_water, 0)
    for image in (power, 10 * np.log10(power)):
        assert ((core.classify(image, samples) == 2) == is_water).mean() > 0.95


def test_samples_that_are_not_used_are_counted_or_refused(caplog):
    image, samples = raster("scene")[:, :200], layer("samples")
    samples.loc[samples.geometry.y.idxmax(), "class"] = None
    core.classify(image, samples)
    assert "1 of `samples` have no value" in caplog.text
    assert f"{(samples.geometry.y < 4000000 - 100).sum()} of `samples` lie outside" in caplog.text
    for arguments, options, message in (
        ((image, samples), {"field": "cover"}, r"no column 'cover'.*\['class'\]"),
        ((image, samples[samples["class"] == "tree"]), {}, "have 1 class;"),
        ((image, "samples.gpkg"), {}, "`samples` is the name of a file"),
        ((image, samples[:0]), {}, "marks no pixel"),
        ((image, samples.set_crs(32638, allow_override=True)), {}, "marks no pixel.*CRS"),
        ((image.values, samples), {"channel_axis": 0}, "has no coordinates"),
    ):
        with pytest.raises(core.GirihError, match=message):
            core.classify(*arguments, **options)


@pytest.mark.parametrize(
    ("function", "image", "options", "layers"),
    [
        ("whole_objects", "scene", {"level": 0.4}, {}),
        ("whole_objects", "scene", {}, {"examples": "examples"}),
        ("find_objects", "scene", {}, {"examples": "examples", "others": "others"}),
        ("find_objects", "scene", {"threshold": 0.6}, {"examples": "prompts"}),
        ("watershed", "scene", {}, {}),
        ("watershed", "scene", {}, {"markers": "samples"}),
        ("watershed", "heights", {"surface": "heights"}, {}),
        ("watershed", "heights", {"surface": "heights"}, {"markers": "prompts"}),
    ],
)
def test_segments_are_those_of_the_job(function, image, options, layers):
    parameters = {
        name.upper(): value for name, value in (options | {k: f"{v}.gpkg" for k, v in layers.items()}).items()
    }
    core.run(function.replace("_", ""), INPUT=f"{image}.tif", OUTPUT_LABELS="labels.tif", **parameters)
    labels = getattr(core, function)(raster(image), **options, **{name: layer(file) for name, file in layers.items()})
    assert core.score_segments(labels + 1, read_raster("labels.tif") + 1)["VOI"] < 0.2
    assert (np.equal(labels, 0) == (read_raster("labels.tif") == 0)).mean() > 0.999


@pytest.mark.parametrize(
    ("earlier", "later", "samples", "kind"),
    [
        ("scene", "later", None, "changed"),
        ("scene", "later", "changes", "built"),
        ("before", "after", None, "darker"),
    ],
)
def test_change_is_that_of_the_job(earlier, later, samples, kind):
    files = {"INPUT": f"{earlier}.tif", "LATER": f"{later}.tif", "SAMPLES": samples and f"{samples}.gpkg"}
    core.run("detectchange", OUTPUT_MASK="mask.tif", **files)
    change = core.detect_change(raster(earlier), raster(later), samples=samples and layer(samples))
    assert core.score_mask(change == 1, raster("mask"))["F"] > 0.9
    assert set(core.to_polygons(change)["class"]) == {kind}


def test_change_takes_samples_as_an_array_and_the_later_bands_by_their_names():
    earlier, later = raster("scene"), raster("later")
    found = core.detect_change(earlier, later)
    assert core.detect_change(earlier, later.sel(band=[3, 2, 1, 4])).identical(found)
    samples = np.where(np.random.default_rng(0).random(found.shape) < 0.004, found * 7, np.int64(-1))
    assert core.score_mask(core.detect_change(earlier, later, samples=samples) == 7, found)["F"] > 0.8
    with pytest.raises(core.GirihError, match="4 bands and `later` 3"):
        core.detect_change(earlier, later[:3])


@pytest.mark.parametrize("design", ["stratified", "random"])
@pytest.mark.parametrize("kind", ["points", "polygons", "array"])
def test_accuracy_and_areas_are_those_of_the_job(kind, design):
    truth = read_raster("true_classes.tif")
    write_raster("map.tif", np.roll(truth, 3, axis=1), nodata=0)
    write_raster("part.tif", truth * (np.indices(truth.shape)[0] % 50 < 20), nodata=0)
    reference = layer("reference")
    reference["class"] = reference["class"].map({"building": 1, "grass": 2, "paved": 3, "tree": 4})
    if kind == "polygons":
        reference = reference.set_geometry(reference.buffer(0.8))
        reference = reference[[reference.intersects(one).sum() == 1 for one in reference.geometry]]
    reference.to_file("truth.gpkg")
    given = {"REFERENCE_CLASSES": "part.tif"} if kind == "array" else {"REFERENCE": "truth.gpkg", "FIELD": "class"}
    job = core.run("evaluatemap", INPUT="map.tif", DESIGN=design, OUTPUT_TABLE="areas.csv", **given)
    found = core.map_accuracy(raster("map"), raster("part") if kind == "array" else reference, design=design)
    assert found.overall == pytest.approx((job["OVERALL"], job["OVERALL_SE"]), rel=1e-6)
    table = geopandas.pd.read_csv("areas.csv")
    np.testing.assert_allclose(list(found.areas.values()), table[["area", "area_se"]], rtol=1e-4)
    np.testing.assert_allclose(list(found.users.values()), table[["users", "users_se"]], atol=1e-4)


def test_accuracy_matches_names_in_any_case_and_reports_a_strange_class(caplog):
    names = {"flag_values": [1, 2, 3, 4], "flag_meanings": "Building Grass Paved Tree"}
    write_raster("map.tif", read_raster("true_classes.tif"))
    classes, reference = raster("map").assign_attrs(names), layer("reference")
    reference.loc[0, "class"] = "pool"
    found = core.map_accuracy(classes, reference)
    assert list(found.users) == ["Building", "Grass", "Paved", "Tree", "pool"] and "'pool'" in caplog.text
    right = (reference["class"] == "building").sum()
    assert (found.users["Building"].value, found.users["Tree"].value) == pytest.approx((right / (right + 1), 1))
    with pytest.raises(core.GirihError, match="No class of `reference`"):
        core.map_accuracy(raster("map"), reference)


@pytest.mark.parametrize(
    ("epsg", "transform"),
    [
        (32639, (500000, 2, 0, 4000000, 0, -2)),
        (32639, (500000, 2, 1, 4000000, 1, -2)),
        (3857, (0, 100, 0, 8000000, 0, -100)),
        (4326, (10, 0.01, 0, 50, 0, 0.01)),
    ],
)
def test_polygons_and_their_areas_are_those_of_the_job(epsg, transform):
    write_raster("placed.tif", read_raster("scene.tif")[:64, :80], transform, epsg)
    core.run("slic", INPUT="placed.tif", OUTPUT="segments.gpkg", OUTPUT_LABELS="labels.tif")
    polygons = core.to_polygons(raster("labels")).set_index("value")
    assert polygons.crs.to_epsg() == epsg and all(one.exterior.is_ccw for one in polygons.geometry)
    for feature, geometry in zip(read_features("segments.gpkg"), layer("segments").geometry):
        own = polygons.loc[feature["id"]]
        assert own.geometry.symmetric_difference(geometry).area < 1e-6 * geometry.area
        assert (own["pixels"], own["area"]) == pytest.approx((feature["pixels"], feature["area"]), rel=1e-3)


def test_polygons_follow_a_thinned_array_and_smoothing_keeps_them_valid_and_without_gaps():
    classes = raster("true_classes")[0, ::2, ::2].clip(1)
    rough, smooth = core.to_polygons(classes), core.to_polygons(classes, outline_tolerance=1)
    assert rough.area.sum() == pytest.approx(classes.size) == smooth.unary_union.area
    assert smooth.is_valid.all() and smooth.length.sum() < 0.9 * rough.length.sum()
    roofs = core.to_polygons(classes == 1, outline_tolerance=1)
    assert len(roofs) == (rough["value"] == 1).sum() and roofs.length.sum() < rough[rough["value"] == 1].length.sum()
    assert core.to_polygons(np.zeros((3, 3), bool)).empty
