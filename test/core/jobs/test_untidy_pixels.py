"""Fill, empty bands, glare, other units and further rasters, from file to file."""

import numpy as np
import pytest
from every_algorithm import ALGORITHMS, SEGMENTERS, assert_same, essence, run_on
from osgeo import gdal
from support import UTM, read_features, read_raster, write_raster

from girih import core
from girih.benchmarks.on_arrays import classic_edges
from girih.core.base.colour import ColourSpace
from girih.core.base.ranges import BrightOutliers, unit_gains
from girih.core.runtime.dispatch import run_job
from girih.core.runtime.feedback import LoggingFeedback
from girih.core.specs import spec_for

SIDE = 128
Y, X = np.indices((SIDE, SIDE))
HOUSES = ((Y + 5) % 48 < 20) & ((X + 9) % 48 < 24)
HILLS = (300 + 30 * np.sin(X / 50) + 20 * np.cos(Y / 40)).astype("f4")
CLEAR = np.hypot(Y - 30, X - 100) >= 16
GREY = ["PHOTOMETRIC=MINISBLACK"]


def taking(parameter):
    return [name for name in ALGORITHMS if parameter in [one.name for one in spec_for(name).parameters]]


WITH_EXTRA = [name for name in taking("EXTRA") if name in taking("SCHEDULER") and name in SEGMENTERS]


def fields(bands):
    generator = np.random.default_rng(0)
    centres = generator.uniform(0, SIDE, (16, 2))
    truth = np.hypot(Y[..., None] - centres[:, 0], X[..., None] - centres[:, 1]).argmin(2)
    colours = generator.uniform(0.05, 0.16, (16, 1)) + generator.uniform(-0.02, 0.02, (16, bands))
    return (colours[truth] + generator.normal(0, 0.002, (SIDE, SIDE, bands))).astype("f4"), truth


def misplaced(labels, truth):
    table = np.zeros((labels.max() + 1, int(truth.max()) + 1))
    np.add.at(table, (labels.ravel(), truth.ravel().astype(int)), 1)
    return 1 - table[1:].max(axis=1).sum() / truth.size


class Notes(LoggingFeedback):
    def __init__(self):
        super().__init__()
        self.text = ""

    def log(self, text):
        self.text += text + "\n"

    warn = log


def run(algorithm, feedback, **values):
    return run_job(algorithm, values, feedback)


@pytest.fixture
def segment(tmp_path):
    def segment(algorithm, image, *extra, nodata=None, **more):
        segment.notes = Notes()
        rasters = [
            e if isinstance(e, str) else write_raster(tmp_path / f"extra{at}.tif", e) for at, e in enumerate(extra)
        ]
        path = write_raster(tmp_path / "image.tif", image, nodata=nodata, options=GREY)
        more |= {"EXTRA": rasters} if extra else {}
        run(algorithm, INPUT=path, OUTPUT_LABELS=tmp_path / "labels.tif", feedback=segment.notes, **more)
        return read_raster(tmp_path / "labels.tif")

    return segment


@pytest.mark.parametrize("algorithm", [name for name in taking("FILL") if name in ALGORITHMS])
def test_undeclared_fill_gives_what_declared_fill_does(algorithm, tmp_path):
    image = (fields(3)[0][:48, :112] * 1e4).astype("i2")
    image[:, :3] = image[20:24, 60:70] = -9999
    declared, undeclared = (
        run_on(algorithm, write_raster(tmp_path / f"{nodata}.tif", image, nodata=nodata, options=GREY), tmp_path)
        for nodata in (-9999, None)
    )
    assert_same(essence(algorithm, declared), essence(algorithm, undeclared))


def test_fill_is_the_same_in_any_extent_and_can_be_kept(segment):
    collar = X + Y < 70
    image = (fields(3)[0] * 1000 * ~collar[..., None]).astype("u1")
    assert np.array_equal(segment("slic", image, TILE_SIZE=64) == 0, collar)
    assert "collar of 0" in segment.notes.text
    extent = UTM[0] + 15, UTM[0] + 25, UTM[3] - 25, UTM[3] - 15
    assert np.array_equal(segment("slic", image, EXTENT=extent) == 0, collar[30:50, 30:50])
    assert segment("slic", image, FILL="keep").all()


def test_empty_bands_keep_the_numbers_and_weights_of_the_others(segment, tmp_path):
    image = fields(4)[0]
    expected = segment("multiresolution", image, BAND_WEIGHTS=[1, 0, 0, 3])
    gapped = np.insert(image, 1, np.nan, axis=2)
    found = segment("multiresolution", gapped, BAND_WEIGHTS=[1, 9, 0, 0, 3], OUTPUT=tmp_path / "out.gpkg")
    assert np.array_equal(found, expected)
    assert "no data in band 2" in segment.notes.text
    first = read_features(tmp_path / "out.gpkg")[0]
    assert "mean_2" not in first
    assert first["mean_5"] == pytest.approx(image[found == first["id"], 3].mean())


def test_an_empty_band_keeps_its_place_among_the_colours(tmp_path):
    image, notes = fields(8)[0], Notes()
    image[..., 0] = np.nan
    run("shadows", INPUT=write_raster(tmp_path / "a.tif", image), OUTPUT_MASK=tmp_path / "b.tif", feedback=notes)
    assert "blue is 2" in notes.text


@pytest.mark.parametrize("algorithm", ["meanshift", "multiresolution", "eslic", "felzenszwalb"])
@pytest.mark.parametrize("bands", [1, 3, 4])
def test_a_cloud_leaves_the_rest_as_well_segmented(segment, algorithm, bands):
    image, truth = fields(bands)
    cloudy = np.where(CLEAR[..., None], image, np.random.default_rng(0).normal(0.9, 0.03, (SIDE, SIDE, 1)))
    clean, found = segment(algorithm, image), segment(algorithm, cloudy.astype("f4"))
    assert misplaced(found[CLEAR], truth[CLEAR]) < misplaced(clean[CLEAR], truth[CLEAR]) + 0.02
    assert misplaced(found, CLEAR) < 0.003
    assert "cloud or glint" in segment.notes.text


def test_what_counts_as_glare():
    image, generator = fields(4)[0], np.random.default_rng(0)
    opacity = np.clip((36 - np.hypot(Y - 30, X - 100)) / 20, 0, 1)[..., None]
    glint = generator.random((SIDE, SIDE, 1)) < 0.005
    fire = image + np.where(CLEAR, 0, 5)[..., None] * (0, 0, 0, 1)
    for bright in image * (1 - opacity) + 0.9 * opacity, image + glint * generator.uniform(1, 3, glint.shape), fire:
        clear = BrightOutliers.find(bright.reshape(-1, 4)).clear(bright)
        assert clear[(bright == image).all(axis=2)].mean() > 0.99
        assert not clear[bright.max(axis=2) > 0.5].any()
    sea = np.where((X > 100)[..., None], 5 * image, generator.normal(0.02, 0.002, image.shape))
    assert BrightOutliers.find(sea.reshape(-1, 4)) is None
    assert BrightOutliers.find(image.reshape(-1, 4)) is None


def test_glare_keeps_its_own_contrast():
    image = fields(3)[0]
    image[:, 110:120], image[:, 120:] = 0.8, 1.2
    light = ColourSpace.fit(image.reshape(-1, 3)).apply(image)[..., 0]
    assert np.ptp(light[:, :110]) > 70
    assert light[0, 125] - light[0, 115] > 15


@pytest.mark.parametrize("other", [HILLS, HILLS * 1000, 290 + HILLS / 30 + 3 * HOUSES], ids=["m", "mm", "kelvin"])
def test_a_band_in_other_units_does_not_take_over(segment, other):
    image, truth = fields(4)
    clean, found = (segment("multiresolution", bands) for bands in (image, np.dstack([image, other.astype("f4")])))
    assert misplaced(found, truth) < misplaced(clean, truth) + 0.01
    assert "Band 5 seems to be in other units" in segment.notes.text
    assert (unit_gains((image * (1, 1, 1, 5)).reshape(-1, 4)) == 1).all()


@pytest.mark.parametrize("method", ["entropy", "laplacian"])
def test_a_band_in_other_units_hides_no_edge(method):
    image, truth = fields(4)
    edges = classic_edges(np.dstack([image, HILLS]), method=method, radiometry="optical") > 0
    clean = classic_edges(image, method=method, radiometry="optical") > 0
    border = truth != np.roll(truth, 1, 1)
    assert edges[border].mean() > 0.7 * clean[border].mean() > 0


@pytest.mark.parametrize("algorithm", WITH_EXTRA)
def test_heights_shape_the_segments(segment, algorithm):
    image, truth = fields(3)
    heights = (8 * HOUSES + np.random.default_rng(0).normal(0, 0.1, HOUSES.shape)).astype("f4")
    size = {"SIZE": 12} if algorithm in taking("SIZE") else {"SCALE": 0.5} if algorithm == "multiresolution" else {}
    alone, found = segment(algorithm, image, **size), segment(algorithm, image, heights, **size)
    assert misplaced(found, HOUSES) < misplaced(alone, HOUSES) / 2
    assert misplaced(found, truth) < misplaced(alone, truth) + 0.05


def test_heights_count_in_any_unit_and_beside_many_bands(segment):
    image, heights = fields(40)[0], (8 * HOUSES + HILLS / 10).astype("f4")
    found = segment("felzenszwalb", image, heights)
    assert misplaced(found, HOUSES) < 0.01
    assert np.array_equal(found, segment("felzenszwalb", image, heights / 1024))


def test_further_rasters_on_other_grids_are_described_in_their_own_units(segment, tmp_path):
    image = fields(4)[0]
    warped = str(tmp_path / "degrees.tif")
    gdal.Warp(
        warped, write_raster(tmp_path / "hills.tif", HILLS), dstSRS="EPSG:4326", dstNodata=-1, width=90
    ).FlushCache()
    labels = segment("slic", image, warped, image[..., :2] * 2, BANDS=[1, 2, 3], OUTPUT=tmp_path / "out.gpkg")
    feature = next(row for row in read_features(tmp_path / "out.gpkg") if row["id"] == labels[64, 64])
    inside = labels == feature["id"]
    assert [name for name in feature if name.startswith("mean_")] == [f"mean_{n}" for n in (1, 2, 3, 5, 6, 7)]
    assert feature["mean_5"] == pytest.approx(HILLS[inside].mean(), abs=0.3)
    assert feature["mean_7"] == pytest.approx(2 * image[inside, 1].mean())


def test_a_gap_in_a_further_raster_loses_no_ground_and_draws_no_border(segment, tmp_path):
    image = fields(3)[0]
    heights = np.where(X < 70, HILLS, -9999).astype("f4")
    labels = segment("felzenszwalb", image, heights, OUTPUT=tmp_path / "out.gpkg")
    assert labels.all()
    assert np.mean(labels[:, 69] != labels[:, 70]) < 0.3
    assert "no data on about 45%" in segment.notes.text
    means = {row["id"]: row["mean_4"] for row in read_features(tmp_path / "out.gpkg")}
    assert means[labels[64, 127]] is None
    assert 250 < means[labels[64, 0]] < 350
    with pytest.raises(core.GirihError, match="no data over the image"):
        segment("slic", image, np.full((SIDE, SIDE), np.nan, "f4"))


def test_an_undeclared_id_0_is_named_with_its_remedy(tmp_path):
    ids, report = fields(1)[1].astype("i2"), tmp_path / "report.html"
    for labels, nodata, count, is_named in (ids, None, 15, True), (ids, -1, 16, False), (ids + 1, None, 16, False):
        notes, path = Notes(), write_raster(tmp_path / "ids.tif", labels, nodata=nodata)
        assert run("evaluatesegments", LABELS=path, OUTPUT_REPORT=report, feedback=notes)["SEGMENT_COUNT"] == count
        assert ("id 0" in notes.text) == is_named


def test_finer_labels_may_count_from_0(segment, tmp_path):
    image, ids = fields(3)
    assert segment("multiresolution", image, FINER=write_raster(tmp_path / "a.tif", ids.astype("i2"), nodata=-1)).all()
    found = segment("multiresolution", image, FINER=write_raster(tmp_path / "b.tif", ids.astype("i2")))
    assert np.array_equal(found == 0, ids == 0)
    assert "id 0" in segment.notes.text


def test_saturated_near_infrared_that_is_tagged_alpha_can_be_chosen(tmp_path):
    image = (fields(4)[0] * (1000, 1000, 1000, 3500)).clip(0, 255).astype("u1")
    image[~CLEAR, 3] = 0
    assert np.mean(image[..., 3] == 255) > 0.6
    plain = write_raster(tmp_path / "plain.tif", image, options=GREY)
    tagged = write_raster(tmp_path / "tagged.tif", image, options=GREY, edit=tag_alpha)
    every = {"BANDS": [1, 2, 3, 4]}
    for algorithm, choice in ("shadows", {"NIR": 4}), ("shadows", every), ("slic", every):
        assert_same(*(essence(algorithm, run_on(algorithm, path, tmp_path, **choice)) for path in (plain, tagged)))


def tag_alpha(dataset):
    dataset.GetRasterBand(4).SetColorInterpretation(gdal.GCI_AlphaBand)
