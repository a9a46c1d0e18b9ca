import numpy as np
import pytest
from skimage.measure import label
from support import DATA, check_segments, needs_data, read_raster, write_raster

from girih import core
from girih.core.methods.metrics.boundaries import boundary_pixels
from girih.core.methods.metrics.overlap import Overlap
from girih.core.methods.superpixels.eslic import merge_across_weak_borders
from girih.core.methods.superpixels.lattice import Lattice
from girih.core.methods.superpixels.palette import NO_BIN, Palette
from girih.core.methods.superpixels.topology import MAY_LEAVE
from girih.core.simulation import urban_scene

SCENE = urban_scene(200, 7)


def asa(labels):
    return Overlap.of(labels, SCENE.labels).asa()


def test_the_topology_table_matches_labelling():
    places = [(0, 1), (0, 2), (1, 2), (2, 2), (2, 1), (2, 0), (1, 0), (0, 0)]
    for ring in range(256):
        window = np.zeros((3, 3), int)
        for bit, place in enumerate(places):
            window[place] = ring >> bit & 1
        pieces = label(window, connectivity=1)
        touching = {pieces[place] for place in places[::2]} - {0}
        assert MAY_LEAVE[ring] == (len(touching) == 1 and ring != 255), ring


def test_blocks_nest_and_windows_agree():
    lattice = Lattice.of(13.3, (301, 457))
    for level in range(3):
        rows, columns = lattice.cuts((0, 0), (301, 457), level)
        assert set(columns) <= set(lattice.cuts((0, 0), (301, 457), level + 1)[1])
        assert set(lattice.cuts((50, 0), (100, 457), level)[0][1:-1] + 50) == set(rows[(rows > 50) & (rows < 150)])


def test_the_palette_parts_distinct_colours_in_any_component():
    colours = np.zeros((4, 50, 7), np.float32)
    colours[1, :, 6], colours[2, :, 3] = 40, -15
    valid = np.ones((4, 50), bool)
    valid[3] = False
    bins = Palette.fit(colours.reshape(-1, 7), 16).apply(colours, valid)
    assert (bins == bins[:, :1]).all()
    assert sorted(bins[:, 0]) == [0, 1, 2, NO_BIN]


@pytest.mark.parametrize("shape", [(200, 200), (30, 200), (200, 3)])
@pytest.mark.parametrize("count", [1, 20, 150])
def test_the_count_is_the_one_asked_for(shape, count):
    image = SCENE.rgb[: shape[0], : shape[1]]
    assert core.eslic(image, segments=count, merge_threshold=0).max() == count
    assert core.eslic(image, segments=count, merge_threshold=0, adaptive=False).max() == pytest.approx(count, rel=0.1)
    assert core.seeds(image, segments=count).max() == pytest.approx(count, rel=0.1)


def test_each_step_adds_accuracy():
    grid = 1 + np.arange(200)[:, None] // 10 * 20 + np.arange(200) // 10
    fixed, adaptive = (core.eslic(SCENE.rgb, size=10, merge_threshold=0, adaptive=flag) for flag in (False, True))
    assert asa(grid) + 0.08 < asa(core.seeds(SCENE.rgb, size=10)) < asa(fixed) < asa(adaptive)


@pytest.mark.parametrize("adaptive", [False, True])
def test_lambda_moves_borders_onto_edges(adaptive):
    """The image is plain, so only the edges can move a border."""
    rows, columns = np.indices((120, 120))
    edges = (np.abs(columns - 61.5 - np.round(np.sin(rows / 7))) < 1).astype(float)
    options = {"edges": edges, "merge_threshold": 0, "adaptive": adaptive, "size": 30, "compactness": 2}
    on_edges = [
        boundary_pixels(core.eslic(np.ones((120, 120)), edge_weight=weight, **options))[edges > 0].mean()
        for weight in (0, 0.5)
    ]
    assert on_edges[1] > 1.5 * on_edges[0]
    off, on = (core.eslic(SCENE.rgb, merge_threshold=0, adaptive=adaptive, edge_weight=weight) for weight in (0, 0.5))
    strength = core.forest_edges(SCENE.rgb)
    assert strength[boundary_pixels(on)].mean() > strength[boundary_pixels(off)].mean()


def test_compactness_and_smoothness_shorten_borders():
    loose, tight = (boundary_pixels(core.eslic(SCENE.rgb, compactness=m)).mean() for m in (1, 100))
    assert tight < 0.9 * loose
    loose, tight = (boundary_pixels(core.seeds(SCENE.rgb, smoothness=weight)).mean() for weight in (0, 8))
    assert tight < 0.9 * loose


def test_merging_does_not_leak_through_a_gap():
    labels = (1 + np.arange(40)[:, None] // 10 * 2 + np.arange(20) // 10).astype(np.uint32)
    edges = np.zeros((40, 20), np.float32)
    edges[:, 9:11] = 0.8
    edges[12:18] = 0
    merged = merge_across_weak_borders(labels, edges, 0.2)
    assert np.array_equal(merged, np.tile(1 + np.arange(20) // 10, (40, 1)))
    assert merge_across_weak_borders(labels, edges, 0).max() == 8


@pytest.mark.parametrize("segment", [core.eslic, core.seeds])
def test_the_data_type_leaves_no_trace(segment):
    for image in (SCENE.rgb, SCENE.rgb[..., 0]):
        forms = (image.astype(np.uint16) * 257, image / 255, image.astype(np.int32) - 100)
        assert all(np.array_equal(segment(form), segment(image)) for form in forms)


@pytest.mark.parametrize("segment", [core.eslic, core.seeds])
def test_the_last_of_many_bands_counts(segment):
    image = np.repeat(np.random.default_rng(0).normal(100, 1, (90, 90, 1)), 30, axis=2)
    disc = np.hypot(*(np.indices((90, 90)) - 45)) < 27
    image[disc, -1] += 50
    assert Overlap.of(segment(image, size=15), disc.astype(np.uint32) + 1).asa() > 0.98


def test_the_job_equals_the_function_and_takes_its_own_edges_back(tmp_path):
    image, edges = write_raster(tmp_path / "in.tif", SCENE.bands), tmp_path / "edges.tif"
    core.run("eslic", INPUT=image, OUTPUT_LABELS=tmp_path / "a.tif", OUTPUT_EDGES=edges)
    core.run("eslic", INPUT=image, OUTPUT_LABELS=tmp_path / "b.tif", EDGES=edges)
    labels, plain = read_raster(tmp_path / "a.tif"), core.eslic(SCENE.bands)
    assert np.array_equal(labels, read_raster(tmp_path / "b.tif"))
    assert len(np.unique(labels.astype(np.int64) << 32 | plain)) == labels.max() == plain.max()
    assert np.array_equal(read_raster(edges), core.forest_edges(SCENE.bands))


@needs_data
def test_real_buildings(tmp_path):
    pytest.importorskip("osgeo.gdal")
    image = DATA / "oam-buildings" / "images" / "kampala_small.tif"
    core.run("eslic", INPUT=image, OUTPUT=tmp_path / "a.gpkg", OUTPUT_LABELS=tmp_path / "a.tif")
    labels, _ = check_segments(tmp_path / "a.tif", tmp_path / "a.gpkg")
    truth = read_raster(DATA / "oam-buildings" / "truth" / "kampala_small.png").astype(np.uint32) + 1
    assert Overlap.of(labels, truth).asa() > Overlap.of(core.slic(read_raster(image)), truth).asa()


def test_the_published_form_is_seeds_refined_by_colour_position_and_lambda_alone():
    options = {"variant": "published", "merge_threshold": 0, "size": 10}
    published = core.eslic(SCENE.rgb, **options)
    assert np.array_equal(published, core.eslic(SCENE.rgb, adaptive=False, **options))
    assert asa(core.seeds(SCENE.rgb, size=10)) < asa(published) < asa(core.eslic(SCENE.rgb, merge_threshold=0, size=10))
    # With lambda 0 no border has a price, so on a plain image with no pull to the centres nothing moves.
    plain, edges = np.ones((60, 60)), np.random.default_rng(0).random((60, 60))
    still, moved = (core.eslic(plain, edges=edges, edge_weight=weight, compactness=0, **options) for weight in (0, 0.5))
    assert np.array_equal(still, core.seeds(plain, size=10)) and (moved != still).any()
