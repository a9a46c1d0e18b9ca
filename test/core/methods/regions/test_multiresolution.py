"""Multiresolution segmentation, against the cost worked out plainly from pixels."""

import numpy as np
import pytest
from scipy import ndimage
from skimage.measure import label
from support import UTM, check_segments, pixel_box, read_raster, write_raster, write_shapes

from girih.core import GirihError, multiresolution, run, threads
from girih.core.methods.metrics.overlap import Overlap
from girih.core.methods.regions import merging_start
from girih.core.methods.regions.walls import WALL_BELOW, WALL_RIGHT, walls_of_lines, walls_of_zones
from girih.core.simulation import urban_scene


@pytest.fixture(scope="module")
def town():
    return urban_scene(300, 3)


def texture(shape, seed=0, bands=3):
    noise = ndimage.gaussian_filter(np.random.default_rng(seed).random((*shape, bands)), (1.5, 1.5, 0))
    return (255 * (noise - noise.min()) / np.ptp(noise)).astype(np.float32)


def heterogeneity(image, region, shape, compactness, weights):
    size, (rows, columns) = region.sum(), np.nonzero(region)
    perimeter = sum(np.count_nonzero(np.diff(np.pad(region, 1), axis=axis)) for axis in (0, 1))
    box = 2 * (np.ptp(rows) + np.ptp(columns) + 2)
    form = compactness * perimeter * np.sqrt(size) + (1 - compactness) * size * perimeter / box
    return (1 - shape) * size * (image[region].std(axis=0, dtype=float) * weights).sum() + shape * form


def neighbours(labels):
    pairs = [np.column_stack([side[1:].ravel(), side[:-1].ravel()]) for side in (labels, labels.T)]
    return {(min(pair), max(pair)) for pair in np.concatenate(pairs).tolist() if pair[0] != pair[1] and min(pair)}


def costs(image, labels, shape=0.5, compactness=0.9, weights=1):
    def of(region):
        return heterogeneity(image, region, shape, compactness, weights)

    own = {number: of(labels == number) for number in np.unique(labels) if number}
    return {(a, b): of((labels == a) | (labels == b)) - own[a] - own[b] for a, b in neighbours(labels)}


def slow_multiresolution(image, labels, scale, *settings):
    labels = labels.copy()
    while True:
        priced, best = costs(image, labels, *settings), {}
        for pair in sorted(priced, key=priced.get):
            best.setdefault(pair[0], pair)
            best.setdefault(pair[1], pair)
        mutual = [(a, b) for a, b in priced if best[a] == best[b] and priced[a, b] < scale**2]
        if not mutual:
            return labels
        for a, b in mutual:
            labels[labels == b] = a


def nests(fine, coarse):
    return len(np.unique(fine.astype(np.int64) << 32 | coarse)) == len(np.unique(fine))


def same_segments(one, other):
    return nests(one, other) and nests(other, one)


@pytest.mark.parametrize("settings", [(0, 0.5, (1, 1, 1)), (0.1, 0.5, (1, 2, 0)), (0.8, 0.1, (1, 1, 0.5))])
def test_equals_the_published_method_done_slowly(settings):
    image, (shape, compactness, weights) = texture((13, 15)) * 4, settings
    labels = multiresolution(image, scale=28, shape=shape, compactness=compactness, band_weights=weights, balance=False)
    assert 3 < labels.max() < 60
    assert same_segments(labels, slow_multiresolution(image, np.arange(1, 196).reshape(13, 15), 28, *settings))


def test_merging_finer_segments_equals_the_slow_method():
    image = texture((24, 28), 1)
    finer = multiresolution(image, scale=12)
    coarse = multiresolution(image, scale=35, shape=0.5, finer=finer, balance=False)
    assert 1 < coarse.max() < finer.max()
    assert same_segments(coarse, slow_multiresolution(image, finer, 35, 0.5))


def test_no_merge_under_the_scale_is_left_across_blocks_and_holes(monkeypatch):
    monkeypatch.setattr(merging_start, "BLOCK", 16)
    image, valid = texture((40, 50), 2), texture((40, 50), 3)[..., 0] > 80
    labels = multiresolution(image, valid, scale=25, balance=False)
    assert np.array_equal(labels > 0, valid)
    assert label(labels, connectivity=1).max() == labels.max()
    assert min(costs(image, labels).values()) > 25**2 - 0.1


def test_blocks_leave_no_trace(town, monkeypatch):
    def on_block_lines(labels):
        return (labels[31:-1:32] != labels[32::32]).mean() + (labels[:, 31:-1:32] != labels[:, 32::32]).mean()

    monkeypatch.setattr(merging_start, "BLOCK", 32)
    in_blocks = multiresolution(town.rgb, scale=20)
    monkeypatch.setattr(merging_start, "BLOCK", 512)
    assert on_block_lines(in_blocks) == pytest.approx(on_block_lines(multiresolution(town.rgb, scale=20)), rel=0.05)


def test_the_thread_count_has_no_say(town):
    with threads(1):
        alone = multiresolution(town.bands, scale=60)
    with threads(3):
        assert np.array_equal(multiresolution(town.bands, scale=60), alone)


def test_units_do_not_matter(town):
    labels = multiresolution(town.rgb, scale=32)
    assert np.array_equal(multiresolution(town.rgb / 256, scale=2), labels)
    assert np.array_equal(multiresolution(town.rgb * 16.0 - 3000, scale=128), labels)


@pytest.mark.parametrize("gain", [1 / 255, 8, 1e-20, 1e20])
def test_the_estimated_scale_suits_any_units(town, gain):
    counts = [int(multiresolution(town.rgb * float(factor)).max()) for factor in (1, gain)]
    assert 50 < counts[0] < 1000
    assert counts[1] == pytest.approx(counts[0], rel=0.25)


@pytest.mark.parametrize(("options", "margin"), [({}, 0.1), ({"shape": 0.1, "compactness": 0.5}, 0.15)])
def test_segments_follow_objects(town, options, margin):
    labels = multiresolution(town.bands, scale=70, **options)
    squares = np.add.outer(np.arange(300) // 10 * 30, np.arange(300) // 10).astype(np.uint32) + 1
    assert labels.max() < squares.max()
    assert Overlap.of(labels, town.labels).asa() > Overlap.of(squares, town.labels).asa() + margin


def test_a_wild_value_stays_alone():
    image = texture((60, 60))
    count = int(multiresolution(image, scale=30).max())
    image[30, 30] = -1e30
    labels = multiresolution(image, scale=30)
    assert np.count_nonzero(labels == labels[30, 30]) == 1
    assert int(labels.max()) == pytest.approx(count, rel=0.2)


@pytest.mark.parametrize("shape", [(1, 1), (1, 50), (50, 1), (300, 280)])
def test_a_constant_image_is_one_segment_without_shape(shape):
    assert (multiresolution(np.full(shape, 7), scale=1, shape=0) == 1).all()
    assert multiresolution(np.full(shape, 7)).all()


def test_scraps_join_the_most_similar_neighbour(town):
    image = np.zeros((10, 20))
    image[:, 10:], image[4:6, 9:11] = 200, 130
    labels = multiresolution(image, scale=5, shape=0, min_size=5)
    assert labels.max() == 2
    assert labels[4, 9] == labels[0, 19]
    assert np.bincount(multiresolution(town.rgb, scale=10, min_size=40).ravel())[1:].min() >= 40


def test_the_scale_estimated_for_finer_labels_is_a_coarser_level(town):
    finer = multiresolution(town.rgb)
    coarse = multiresolution(town.rgb, finer=finer)
    assert nests(finer, coarse)
    assert 1 < coarse.max() < finer.max() / 1.4


def test_barriers_hold_against_any_scale_and_minimum_size():
    zones = label(1 + (texture((280, 270), 5)[..., 0] > 128), connectivity=1)
    assert same_segments(multiresolution(texture((280, 270)), scale=1e6, min_size=10**6, barriers=zones), zones)


def test_the_walls_of_a_ring_are_the_border_of_the_pixels_in_it():
    pytest.importorskip("matplotlib")
    from matplotlib.path import Path

    ring = np.array([(-8.3, 4.1), (20.2, 9.7), (47.9, -6.2), (18.6, 39.3), (-8.3, 4.1)])
    centres = np.dstack(np.meshgrid(np.arange(40), np.arange(30))) + 0.5
    expected = walls_of_zones(Path(ring).contains_points(centres.reshape(-1, 2)).reshape(30, 40))
    assert expected.any()
    assert np.array_equal(walls_of_lines([ring], (30, 40))[:-1, :-1], expected[:-1, :-1])
    assert np.array_equal(walls_of_lines([ring], (9, 11), (7, 13)), expected[7:16, 13:24])


@pytest.mark.parametrize("line", [[(-1, -1), (21, 21)], [(4.5, -1), (4.5, 7.5), (21, 7.5)], [(0, 20), (20, 0)]])
def test_a_line_through_pixel_centres_leaves_no_gap(line, tmp_path):
    points = ", ".join(f"{UTM[0] + column / 2} {UTM[3] - row / 2}" for column, row in line)
    barriers = write_shapes(tmp_path / "roads.gpkg", [f"LINESTRING ({points})"])
    image = write_raster(tmp_path / "flat.tif", np.ones((20, 20), np.uint8))
    result = run("multiresolution", INPUT=image, SCALE=1000, BARRIERS=barriers, OUTPUT_LABELS=tmp_path / "labels.tif")
    assert result["SEGMENT_COUNT"] == 2


def test_no_segment_wraps_round_a_dead_end(tmp_path):
    road = f"LINESTRING ({UTM[0] + 3} {UTM[3] - 2}, {UTM[0] + 15} {UTM[3] - 14.2})"
    barriers, out = write_shapes(tmp_path / "roads.gpkg", [road]), tmp_path / "labels.tif"
    image = write_raster(tmp_path / "in.tif", texture((40, 40)))
    run("multiresolution", INPUT=image, SCALE=1000, BARRIERS=barriers, OUTPUT_LABELS=out)
    walls = walls_of_lines([np.array([(6, 4), (30, 28.4)])], (40, 40))
    assert walls.any()
    assert np.array_equal(walls_of_zones(read_raster(out)) & walls & (WALL_RIGHT | WALL_BELOW), walls)


def test_the_job_equals_the_function(town, tmp_path):
    outputs = {"OUTPUT": tmp_path / "out.gpkg", "OUTPUT_LABELS": tmp_path / "labels.tif"}
    result = run("multiresolution", INPUT=write_raster(tmp_path / "in.tif", town.bands), **outputs)
    labels, _ = check_segments(outputs["OUTPUT_LABELS"], outputs["OUTPUT"])
    assert same_segments(labels, multiresolution(town.bands))
    assert same_segments(labels, multiresolution(town.bands, scale=result["SCALE"]))


def test_tiles_keep_levels_parcels_and_sizes(town, tmp_path):
    image, parcels = write_raster(tmp_path / "in.tif", town.rgb), [(20, 30, 200, 150), (100, 90, 280, 260)]
    barriers = write_shapes(tmp_path / "parcels.gpkg", [pixel_box(*parcel) for parcel in parcels])
    zones = np.zeros((300, 300), np.uint32)
    for bit, (top, left, bottom, right) in enumerate(parcels):
        zones[top:bottom, left:right] |= 1 << bit
    fine, coarse = tmp_path / "fine.tif", tmp_path / "coarse.tif"
    both = {"INPUT": image, "BARRIERS": barriers, "TILE_SIZE": 96}
    run("multiresolution", **both, SCALE=20, MIN_SIZE=20, OUTPUT_LABELS=fine)
    run("multiresolution", **both, SCALE=70, FINER=fine, OUTPUT_LABELS=coarse, OUTPUT=tmp_path / "out.gpkg")
    fine, (coarse, _) = read_raster(fine), check_segments(coarse, tmp_path / "out.gpkg")
    assert np.bincount(fine.ravel())[1:].min() >= 20
    assert nests(fine, coarse)
    assert nests(coarse, zones)
    assert coarse.max() < fine.max() / 3
    untiled = multiresolution(town.rgb, scale=20, min_size=20, barriers=zones)
    assert Overlap.of(fine, town.labels).asa() == pytest.approx(Overlap.of(untiled, town.labels).asa(), abs=0.002)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"band_weights": [1, 2]}, "2 numbers for 3 bands"),
        ({"band_weights": [0, 0, 0]}, "all 0"),
        ({"scale": -1}, "SCALE"),
        ({"shape": 1}, "SHAPE"),
        ({"finer": np.ones((3, 3))}, "finer"),
        ({"finer": np.zeros((8, 8))}, "no segment"),
    ],
)
def test_bad_arguments_are_named(options, cause):
    with pytest.raises(GirihError, match=cause):
        multiresolution(texture((8, 8)), **options)


@pytest.mark.parametrize("scale", [0, 20])
@pytest.mark.parametrize(("finer", "cause"), [(np.ones((8, 8, 3)), "3 bands"), (np.zeros((8, 8)), "no segment")])
def test_unfit_finer_labels_are_refused(finer, cause, scale, tmp_path):
    image, labels = write_raster(tmp_path / "in.tif", texture((8, 8))), write_raster(tmp_path / "finer.tif", finer)
    with pytest.raises(GirihError, match=cause):
        run("multiresolution", INPUT=image, FINER=labels, SCALE=scale, OUTPUT=tmp_path / "out.gpkg")
