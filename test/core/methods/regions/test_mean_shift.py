import numpy as np
import pytest
from skimage.measure import label
from skimage.segmentation import quickshift as library_quickshift
from support import check_segments, write_raster

from girih.core import GirihError, mean_shift, quickshift, run, threads
from girih.core.methods.metrics.overlap import Overlap
from girih.core.methods.regions import mode_filter as filtering
from girih.core.methods.regions.quickshift import quickshift_trees, window_radius
from girih.core.simulation import urban_scene

segmenters = pytest.mark.parametrize("segment", [mean_shift, quickshift])


def plain_mode(features, valid, y, x, radius, range_radius):
    rows, columns = np.indices(valid.shape)
    centre, colour, travel = np.array([y, x]), features[y, x].astype(float), filtering.TRAVEL * radius
    for _ in range(filtering.MAX_STEPS):
        inside = valid & ((rows - centre[0]) ** 2 + (columns - centre[1]) ** 2 <= radius**2)
        inside &= np.linalg.norm(features - colour, axis=2) <= range_radius
        step = np.rint([(rows[inside] - centre[0]).mean(), (columns[inside] - centre[1]).mean()])
        moved = np.clip(centre + step, [y - travel, x - travel], [y + travel, x + travel])
        shift = features[inside].mean(axis=0) - colour
        colour += shift
        if (moved == centre).all() and np.linalg.norm(shift) < filtering.TOLERANCE * range_radius:
            break
        centre = moved
    return colour


def quadrants(bands, side=64, seed=0):
    truth = np.add.outer(np.arange(side) >= 27, 2 * (np.arange(side) >= 35)) + 1
    return 50.0 * truth[..., None] + np.random.default_rng(seed).normal(0, 2, (side, side, bands)), truth


@pytest.mark.parametrize("bands", [1, 3, 5])
def test_filter_matches_a_plain_version(bands):
    random = np.random.default_rng(bands)
    features, valid = random.normal(0, 4, (12, 70, bands)).astype(np.float32), random.random((12, 70)) > 0.1
    modes = filtering.mode_filter(features, valid, 3, 7.0)
    plain = [plain_mode(features, valid, y, x, 3, 7.0) for y, x in np.argwhere(valid)]
    # Rounding may tip a neighbour on the window's rim, and with it a rare climb.
    assert np.mean(np.abs(modes[valid] - plain).max(axis=1) < 0.02) > 0.97


def test_filter_is_exact_in_a_window_with_its_reach():
    features, valid = urban_scene(128, 1).rgb.astype(np.float32), np.ones((128, 128), bool)
    reach = filtering.filter_reach(4)
    part = filtering.mode_filter(features[21:, 37:].copy(), valid[21:, 37:].copy(), 4, 20.0)
    assert np.array_equal(
        part[reach:, reach:], filtering.mode_filter(features, valid, 4, 20.0)[21 + reach :, 37 + reach :]
    )


@pytest.mark.parametrize("bands", [1, 2, 3, 8, 40])
def test_mean_shift_finds_noisy_quadrants(bands):
    image, truth = quadrants(bands)
    labels = mean_shift(image)
    assert labels.max() == 4
    assert Overlap.of(labels, truth).asa() == 1


def test_range_radius_can_be_in_band_values():
    image, _ = quadrants(1)
    assert mean_shift(image, range_radius=20, range_units="values").max() == 4
    assert mean_shift(image / 100, range_radius=20, range_units="values").max() == 1
    assert mean_shift(image / 100, range_radius=20).max() == 4


def test_quickshift_builds_the_trees_of_scikit_image():
    image = urban_scene(96, 2).rgb / 4 + np.random.default_rng(0).normal(0, 1, (96, 96, 3))
    theirs = library_quickshift(image, 0.5, 2, 8, convert2lab=False) + 1
    ours = quickshift_trees(image.astype(np.float32), np.ones((96, 96), bool), 2.0, 8.0, 0.5) + 1
    assert Overlap.of(ours, theirs).variation_of_information() < 0.02


def test_quickshift_breaks_ties_alike_in_every_window():
    plain, valid = np.zeros((160, 160, 1), np.float32), np.ones((160, 160), bool)
    whole = quickshift_trees(plain, valid, 1.0, 3.0, 0.5)[11:, 23:]
    part = quickshift_trees(plain[11:, 23:], valid[11:, 23:].copy(), 1.0, 3.0, 0.5, (11, 23))
    inner = np.s_[10 * window_radius(1) :, 10 * window_radius(1) :]
    assert len(np.unique(part[inner])) > 20
    assert Overlap.of(whole[inner] + 1, part[inner] + 1).variation_of_information() == pytest.approx(0, abs=1e-9)


@segmenters
@pytest.mark.parametrize("min_size", [10, 300])
def test_segments_are_connected_and_large_enough(segment, min_size):
    image, valid = urban_scene(128, 3).bands, np.ones((128, 128), bool)
    valid[40:50] = False
    labels = segment(image, valid, min_size=min_size)
    assert np.array_equal(labels > 0, valid)
    assert label(labels, connectivity=1).max() == labels.max() > 2
    assert np.bincount(labels.ravel())[1:].min() >= min_size


@segmenters
def test_neither_masked_values_nor_threads_matter(segment):
    image, valid = urban_scene(160, 4).rgb, np.random.default_rng(0).random((160, 160)) > 0.05
    with threads(1):
        alone = segment(image, valid)
    with threads(3):
        assert np.array_equal(segment(np.where(valid[..., None], image, np.nan)), alone)


@segmenters
@pytest.mark.parametrize("shape", [(1, 1), (1, 50), (50, 1, 3), (6, 6, 2)])
def test_tiny_constant_images_are_one_segment(segment, shape):
    assert (segment(np.full(shape, 7)) == 1).all()


@pytest.mark.parametrize(
    ("segment", "finer", "coarser"),
    [
        (mean_shift, {"range_radius": 3}, {"range_radius": 12}),
        (mean_shift, {"spatial_radius": 1, "min_size": 0}, {"spatial_radius": 8, "min_size": 0}),
        (quickshift, {"kernel_size": 1}, {"kernel_size": 5}),
        (quickshift, {"max_distance": 3}, {"max_distance": 20}),
        (quickshift, {"ratio": 2}, {"ratio": 0.1}),
    ],
)
def test_parameters_act_as_their_help_says(segment, finer, coarser):
    image = urban_scene(128, 5).rgb
    assert segment(image, **finer).max() > segment(image, **coarser).max()


def test_a_bad_radius_is_named():
    with pytest.raises(GirihError, match="RANGE_RADIUS"):
        mean_shift(np.ones((4, 4)), range_radius=0)


@pytest.mark.parametrize(("algorithm", "segment"), [("meanshift", mean_shift), ("quickshift", quickshift)])
def test_tiles_give_nearly_the_untiled_segments(tmp_path, algorithm, segment):
    image = urban_scene(320, 6).rgb
    outputs = {"OUTPUT_LABELS": tmp_path / "labels.tif", "OUTPUT": tmp_path / "segments.gpkg"}
    run(algorithm, INPUT=write_raster(tmp_path / "in.tif", image), TILE_SIZE=128, **outputs)
    labels, _ = check_segments(*outputs.values())
    assert np.bincount(labels.ravel())[1:].min() >= 50
    assert Overlap.of(labels, segment(image)).asa() > 0.95
