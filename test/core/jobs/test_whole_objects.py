"""`wholeobjects`, from file to file."""

import subprocess
import sys

import numpy as np
import pytest
from scipy import ndimage
from skimage.measure import label
from support import DATA, UTM, needs_data, pixel_box, read_raster, write_raster, write_shapes

from girih import core
from girih.core.simulation import urban_scene


def segment(image, folder, **options):
    return read_raster(
        core.run("wholeobjects", INPUT=image, OUTPUT_LABELS=folder / "l.tif", **options)["OUTPUT_LABELS"]
    )


def best_iou(labels, mask):
    sizes = np.bincount(labels.ravel())
    common = np.bincount(labels[mask], minlength=len(sizes))
    return (common / (sizes + mask.sum() - common)).max()


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    picture = urban_scene((200, 430), 5).rgb.clip(1)
    picture[60:90, 150:260] = 0
    return write_raster(tmp_path_factory.mktemp("town") / "town.tif", picture, nodata=0), picture[..., 0] > 0


def test_levels_nest_across_tiles(town, tmp_path):
    image, valid = town
    cuts = [segment(image, tmp_path, LEVEL=level, TILE_SIZE=110) for level in (0, 0.3, 0.5, 0.65, 1)]
    for finer, coarser in zip(cuts, cuts[1:]):
        assert np.array_equal(finer > 0, valid)
        assert label(finer, connectivity=1).max() == finer.max() > coarser.max()
        assert len(np.unique(finer.astype(np.int64) << 32 | coarser)) == finer.max() + 1
    assert cuts[-1].max() == 1
    fine = cuts[1]
    assert np.mean(np.bincount(fine.ravel())[1:] < 20) < 0.01
    assert np.mean(fine[:, 109] != fine[:, 110]) < 2 * np.mean(fine[:, 1:] != fine[:, :-1])
    assert 0.9 < fine.max() / segment(image, tmp_path, LEVEL=0.3).max() < 1.1


@pytest.mark.parametrize("level", [0.4, 0.5, 0.55])
def test_open_water_is_one_segment_across_tiles(level, tmp_path):
    picture, random = urban_scene((130, 620), 2).rgb, np.random.default_rng(0)
    ripples = ndimage.gaussian_filter(random.normal(0, 4, (80, 620)), 1) + np.linspace(0, 8, 620)
    picture[50:] = np.array([25, 45, 55]) + ripples[..., None]
    labels = segment(write_raster(tmp_path / "coast.tif", picture), tmp_path, TILE_SIZE=160, LEVEL=level)
    assert len(np.unique(labels[56:])) == 1
    assert best_iou(labels, np.indices(labels.shape)[0] >= 50) > 0.9


def test_the_edges_hold_the_level_at_which_each_border_vanishes(town, tmp_path):
    labels = segment(town[0], tmp_path, LEVEL=0.3, OUTPUT_EDGES=tmp_path / "edges.tif")
    own, right, below = labels[:-1, :-1], labels[:-1, 1:], labels[1:, :-1]
    border = (own > 0) & ((own != right) & (right > 0) | (own != below) & (below > 0))
    assert np.array_equal(read_raster(tmp_path / "edges.tif")[:-1, :-1] > 0.3, border)


@pytest.mark.parametrize(("tile_size", "level"), [(0, 1), (110, 0.5), (110, 1)])
def test_no_segment_crosses_a_barrier(town, tile_size, level, tmp_path):
    barriers = write_shapes(tmp_path / "parcel.gpkg", [pixel_box(20, 31, 150, 333)])
    labels = segment(town[0], tmp_path, BARRIERS=barriers, LEVEL=level, TILE_SIZE=tile_size)
    inside = np.zeros(labels.shape, bool)
    inside[20:150, 31:333] = True
    assert not np.isin(labels[inside], labels[~inside]).any()


def test_an_extra_raster_shows_what_the_image_hides(tmp_path):
    picture, heights = urban_scene(160, 1).rgb, np.zeros((160, 160), np.float32)
    picture[30:130, 30:130] = np.random.default_rng(0).normal(120, 2, (100, 100, 3))
    heights[60:100, 55:105] = 9
    image, extra = write_raster(tmp_path / "image.tif", picture), write_raster(tmp_path / "heights.tif", heights)
    assert best_iou(segment(image, tmp_path), heights > 0) < 0.5
    assert best_iou(segment(image, tmp_path, EXTRA=[extra]), heights > 0) > 0.9


def test_examples_choose_between_parts_and_wholes(tmp_path):
    picture = np.random.default_rng(0).normal((70, 110, 60), 4, (230, 300, 3))
    corners = [(top, left) for top in (20, 90, 160) for left in (20, 90, 160, 230)]
    for top, left in corners:
        picture[top : top + 22, left : left + 48] += (125, 5, 20)
        picture[top + 22 : top + 44, left : left + 48] += (75, -28, -2)
    image = write_raster(tmp_path / "roofs.tif", picture.clip(1, 255).astype(np.uint8))
    for height in (22, 44):
        rings = [pixel_box(top, left, top + height, left + 48)[len("POLYGON") :] for top, left in corners[:4]]
        examples = write_shapes(tmp_path / f"{height}.gpkg", [f"MULTIPOLYGON ({', '.join(rings)})"])
        labels, rows, columns = segment(image, tmp_path, EXAMPLES=examples), *np.indices(picture.shape[:2])
        for top, left in corners:
            assert (
                best_iou(labels, (rows >= top) & (rows < top + height) & (columns >= left) & (columns < left + 48))
                > 0.8
            )


def test_examples_on_no_data_are_refused(town, tmp_path):
    examples = write_shapes(tmp_path / "examples.gpkg", [pixel_box(65, 160, 85, 200, UTM)])
    with pytest.raises(core.GirihError, match="covers 4 pixels that have data"):
        segment(town[0], tmp_path, EXAMPLES=examples)


@pytest.mark.parametrize("algorithm", ["wholeobjects", "watershed"])
def test_it_runs_without_the_optional_libraries(algorithm, town, tmp_path):
    script = (
        "import sys; sys.modules.update(sklearn=None, skimage=None, cv2=None); from girih import core;"
        f"assert core.run('{algorithm}', INPUT=sys.argv[1], OUTPUT_LABELS=sys.argv[2])['SEGMENT_COUNT'] > 10"
    )
    subprocess.run([sys.executable, "-c", script, town[0], str(tmp_path / "labels.tif")], check=True)


@needs_data
def test_most_real_roofs_come_out_whole(tmp_path):
    labels = segment(DATA / "oam-buildings/images/kampala_small.tif", tmp_path)
    truth = read_raster(DATA / "oam-buildings/truth/kampala_small.png")
    roofs = np.flatnonzero(np.bincount(truth.ravel())[1:] >= 150) + 1
    assert np.mean([best_iou(labels, truth == roof) >= 0.5 for roof in roofs]) > 0.6
