"""`classify` from files to files, on simulated scenes."""

import html
import re
from functools import partial

import numpy as np
import pytest
from classified import accuracy, point, random_pixels, town, write_points, write_samples
from osgeo import gdal
from radar_files import named, write_folder
from scipy import ndimage
from support import UTM, pixel_box, read_features, read_raster, write_raster, write_shapes

from girih import core
from girih.core.base.radar.matrices import to_stack
from girih.core.base.segments.pieces import connected_pieces


@pytest.fixture
def image(tmp_path):
    return write_raster(tmp_path / "town.tif", town()[0].rgb)


@pytest.fixture
def points(tmp_path):
    return write_points(tmp_path / "points.gpkg", town()[1])


@pytest.fixture
def mapped(tmp_path):
    """Runs the job, and gives the classes."""

    def mapped(image, samples, **options):
        core.run("classify", INPUT=image, SAMPLES=samples, OUTPUT_CLASSES=tmp_path / "classes.tif", **options)
        return read_raster(tmp_path / "classes.tif")

    return mapped


def halves(tmp_path, **options):
    """A dark left half and a bright right one."""
    values = np.random.default_rng(0).normal(80, 4, (60, 80, 3)) + 90 * (np.arange(80) >= 40)[:, None]
    return write_raster(tmp_path / "halves.tif", values.astype(np.uint8), **options)


def both_halves(left="a", right="b"):
    return [(pixel_box(5, 5, 55, 30), left), (pixel_box(5, 50, 55, 75), right)]


def test_the_outputs_agree_with_each_other_and_with_the_truth(image, mapped, tmp_path):
    truth, files = town()[1], {name: tmp_path / name for name in ("map.gpkg", "sure.tif", "report.html")}
    names = ["<b>building</b>", "grass", "road", "درخت"]
    samples = write_points(tmp_path / "p.gpkg", truth, names, field="cover", stored_in=4326)
    outputs = dict(zip(("OUTPUT", "OUTPUT_CONFIDENCE", "OUTPUT_REPORT"), files.values()))
    classes = mapped(image, samples, FIELD="cover", OUTLINE_TOLERANCE=0, **outputs)
    confidence, features = read_raster(files["sure.tif"]), read_features(files["map.gpkg"])
    assert accuracy(classes, truth) > 0.82
    assert confidence[classes == truth].mean() > confidence[(classes != truth) & (truth > 0)].mean() + 0.05
    assert confidence.min() >= 0.25 and confidence.max() <= 1
    raster = gdal.Open(str(tmp_path / "classes.tif"))
    assert raster.GetRasterBand(1).GetNoDataValue() == 0 and raster.GetRasterBand(1).GetCategoryNames() == ["", *names]
    assert len(features) == connected_pieces(classes)[1]
    for code, name in enumerate(names, 1):
        own = [feature for feature in features if feature["class"] == name]
        assert {feature["code"] for feature in own} == {code}
        assert sum(feature["geometry"].Area() for feature in own) == pytest.approx(0.25 * np.sum(classes == code))
        assert sum(one["confidence"] * one["pixels"] for one in own) == pytest.approx(confidence[classes == code].sum())
    page = files["report.html"].read_text()
    assert page.count("data:image/png") == 3 and "<b>" not in page and "درخت" in html.unescape(page)
    assert "This is not the map's accuracy" in html.unescape(page) and "The features that mattered" in page


def test_tiles_and_threads_leave_no_trace(image, points, mapped, tmp_path):
    core.run("eslic", INPUT=image, SIZE=8, OUTPUT_LABELS=tmp_path / "labels.tif")
    run = partial(mapped, image, points, LABELS=tmp_path / "labels.tif", MIN_SIZE=150)
    whole, tiled = run(THREADS=1), run(TILE_SIZE=48, THREADS=1)
    assert np.mean(whole == tiled) > 0.995
    assert np.array_equal(tiled, run(TILE_SIZE=48, THREADS=3))
    assert np.bincount(connected_pieces(tiled)[0].ravel())[1:].min() >= 150


def test_smoothing_calms_the_map_and_size_coarsens_it(image, points, tmp_path):
    def run(**options):
        return core.run("classify", INPUT=image, SAMPLES=points, OUTPUT=tmp_path / "map.gpkg", **options)

    rough, calm, coarse = run(SIZE=5, SMOOTHING=0), run(SIZE=5, SMOOTHING=10), run(SIZE=20)
    assert calm["PATCH_COUNT"] < 0.85 * rough["PATCH_COUNT"]
    assert coarse["SEGMENTS_CLASSIFIED"] < rough["SEGMENTS_CLASSIFIED"] / 10


def test_each_of_the_users_objects_gets_one_class_however_it_is_cut(mapped, tmp_path):
    image, samples = halves(tmp_path), write_samples(tmp_path / "s.gpkg", both_halves(3, 700))
    rows, columns = np.indices((60, 80))
    labels = (1 + rows // 10 * 8 + columns // 10).astype(np.uint32) + 2**31
    labels[:4, :50], labels[-4:, :8], labels[-4:, 70:] = 5, 5, 0
    classes = mapped(image, samples, LABELS=write_raster(tmp_path / "labels.tif", labels), TILE_SIZE=32)
    assert set(classes[labels == 5]) == {3} and set(classes[labels == 0]) == {0}
    assert set(classes[10:50, 40:].ravel()) == {700}
    boxes = [pixel_box(top, left, top + 10, left + 20) for top in range(0, 50, 10) for left in range(0, 80, 20)]
    classes = mapped(image, samples, OBJECTS=write_shapes(tmp_path / "objects.gpkg", boxes), TILE_SIZE=32)
    assert np.array_equal(classes, np.where(columns < 40, 3, 700) * (rows < 50))


def test_lines_polygons_and_points_teach_together(mapped, tmp_path):
    corners = [gdal.ApplyGeoTransform(UTM, column, row) for row, column in ((2, 10), (58, 30))]
    line = "LINESTRING ({} {}, {} {})".format(*corners[0], *corners[1])
    speck = pixel_box(30.1, 60.1, 30.3, 60.3)  # It covers no pixel's centre.
    several = "MULTIPOINT ({}, {})".format(*(point(row, 70)[6:] for row in (5, 50)))
    samples = write_samples(tmp_path / "s.gpkg", [(line, 0), (speck, 1), (several, 1)])
    classes = mapped(halves(tmp_path), samples, OUTPUT=tmp_path / "map.gpkg")
    assert accuracy(classes, 1 + (np.indices((60, 80))[1] >= 40)) > 0.98
    assert {feature["class"] for feature in read_features(tmp_path / "map.gpkg")} == {0, 1}


def test_faulty_samples_are_each_named_in_a_warning(mapped, tmp_path, caplog):
    values = read_raster(halves(tmp_path))
    values[:, 76:] = 0
    odd = [(point(-9, -9), "a"), (point(3, 78), "lost"), (pixel_box(9, 77, 19, 79), "b"), (point(9, 9), None)]
    odd += [(point(30, 15), "A"), (pixel_box(7, 7, 9, 9), "a")]
    samples = write_samples(tmp_path / "s.gpkg", [odd.pop(), *both_halves(), *odd])
    classes = mapped(write_raster(tmp_path / "cut.tif", values, nodata=0), samples, OUTPUT_REPORT=tmp_path / "r.html")
    assert not classes[:, 76:].any() and classes[:, :76].all()
    for words in (
        "1 sample is outside the image",
        "2 samples are on no data",
        "1 sample is without a class",
        '"lost" has no sample',
        '1 segment holds samples of two classes, such as "A" and "a" near 500007.75, 3999984.75',
        '"A" has too few samples',
        '"A" and "a" are taken as two classes',
    ):
        assert words in caplog.text and words in html.unescape((tmp_path / "r.html").read_text())


def test_good_samples_draw_no_warning(mapped, tmp_path, caplog):
    mapped(halves(tmp_path), write_samples(tmp_path / "s.gpkg", both_halves()))
    assert not caplog.text


@pytest.mark.parametrize(
    ("samples", "options", "words"),
    [
        (both_halves("a", "a"), {}, 'only one class, "a"'),
        ([both_halves()[0], (point(-5, 0), "b")], {}, "only one class"),
        (both_halves(" ", ""), {}, "has a value in 'class'"),
        ([(point(at // 80, at % 80), at) for at in range(300)], {}, "300 different values"),
        (both_halves(), {"FIELD": "kind"}, "no field 'kind'"),
        (both_halves(), {"MODEL": "m.npz"}, "SAMPLES and MODEL are both set"),
        (both_halves(), {"LABELS": "a.tif", "OBJECTS": "b.gpkg"}, "both set"),
        (None, {}, "nothing to learn from"),
    ],
)
def test_what_cannot_be_learned_from_is_refused(mapped, tmp_path, samples, options, words):
    with pytest.raises(core.GirihError, match=words):
        mapped(halves(tmp_path), samples and write_samples(tmp_path / "s.gpkg", samples), **options)
    assert not (tmp_path / "classes.tif").exists()


def test_an_extra_raster_tells_apart_what_the_image_cannot(mapped, tmp_path):
    random = np.random.default_rng(3)
    truth = np.kron(random.integers(1, 3, (6, 6)), np.ones((20, 20), int))
    image = write_raster(tmp_path / "grey.tif", random.normal(100, 5, (120, 120, 3)).astype(np.uint8))
    heights = (1200 + 6 * truth[::2, ::2] + random.normal(0, 0.2, (60, 60))).astype(np.float32)
    heights[:2, :2] = np.nan
    extra = write_raster(tmp_path / "heights.tif", heights, (500000, 1, 0, 4000000, 0, -1))
    samples = write_points(tmp_path / "s.gpkg", truth, count=8)
    classes = mapped(image, samples, EXTRA=[extra], OUTPUT_REPORT=tmp_path / "r.html", OUTPUT_MODEL=tmp_path / "m")
    assert accuracy(classes, truth) > 0.92 > accuracy(mapped(image, samples), truth) + 0.1 and classes.all()
    assert re.search(r"importance \(%\)</th></tr>\s*<tr><td>[^<]*band 4", (tmp_path / "r.html").read_text())
    assert np.array_equal(mapped(image, None, MODEL=tmp_path / "m", EXTRA=[extra]), classes)
    with pytest.raises(core.GirihError, match="and an EXTRA raster of 1 band"):
        mapped(image, None, MODEL=tmp_path / "m")


def fields(seed=4):
    return np.kron(np.random.default_rng(seed).permutation(16).reshape(4, 4) % 3 + 1, np.ones((24, 24), int))


def test_faint_differences_among_many_bands_are_found(mapped, tmp_path):
    random, truth = np.random.default_rng(5), fields()
    spectra = 3000 + 40 * ndimage.gaussian_filter1d(random.normal(size=(4, 150)), 3)
    cube = spectra[truth] + random.normal(0, 30, (96, 96, 150))
    image = write_raster(tmp_path / "cube.tif", cube.astype(np.int16))
    assert accuracy(mapped(image, write_points(tmp_path / "s.gpkg", truth)), truth) > 0.95


def test_radar_gives_one_map_in_any_scale_and_shares_its_model(mapped, tmp_path):
    truth = fields()
    means = np.array([[1, 1], [0.01, 0.002], [0.1, 0.01], [0.1, 0.05]])[truth]
    power = (means * np.random.default_rng(6).gamma(4, 0.25, means.shape)).astype(np.float32)
    samples = write_points(tmp_path / "s.gpkg", truth)
    classes = mapped(write_raster(tmp_path / "power.tif", power), samples, OUTPUT_MODEL=tmp_path / "m.npz")
    assert accuracy(classes, truth) > 0.93
    in_decibels = write_raster(tmp_path / "db.tif", 10 * np.log10(power))
    assert np.mean(mapped(in_decibels, None, MODEL=tmp_path / "m.npz") == classes) > 0.97


def test_a_matrixs_phases_count(mapped, tmp_path):
    random, truth = np.random.default_rng(7), fields()
    vectors = random.normal(size=(96, 96, 4, 3)) + 1j * random.normal(size=(96, 96, 4, 3))
    vectors[..., 1] = 0.6 * vectors[..., 1] + 0.8 * np.exp(2j * truth)[..., None] * vectors[..., 0]
    matrices = np.einsum("yxli,yxlj->yxij", vectors, vectors.conj())
    write_folder(tmp_path / "T3", named(to_stack(matrices).astype(np.float32), "T"), extra="")
    samples = [(point(row, column, (0, 1, 0, 0, 0, 1)), kind) for row, column, kind in random_pixels(truth)]
    assert accuracy(mapped(tmp_path / "T3", write_samples(tmp_path / "s.gpkg", samples, epsg=None)), truth) > 0.8
