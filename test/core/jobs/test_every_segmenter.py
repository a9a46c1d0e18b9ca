"""What holds for every segmenter, and for every algorithm that works in tiles, on seeded random cases."""

import numpy as np
import pytest
from every_algorithm import RADAR, SEGMENTERS, TILED, assert_same, essence, run_on
from scipy import ndimage
from support import check_segments, write_raster

from girih.core.simulation import field_scene, urban_scene


def random_case(seed, folder):
    generator = np.random.default_rng(seed)
    shape = tuple(generator.integers(40, 150, 2))
    image = (urban_scene, field_scene)[seed % 2](shape, seed).bands[..., : (3, 1, 4)[seed % 3]].copy()
    valid = ndimage.gaussian_filter(generator.normal(size=shape), (1, 3, 9)[seed % 3]) > -0.02
    valid[0, 0] = True
    image[~valid] = 0
    return write_raster(folder / "image.tif", image, nodata=0), valid


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("algorithm", SEGMENTERS)
def test_segments_cover_the_data_as_valid_connected_polygons(algorithm, seed, tmp_path):
    image, valid = random_case(seed, tmp_path)
    results = run_on(algorithm, image, tmp_path, TILE_SIZE=(0, 48)[seed // 3], OUTLINE_TOLERANCE=0)
    labels, _ = check_segments(results["OUTPUT_LABELS"], results["OUTPUT"], valid)
    assert results["SEGMENT_COUNT"] == labels.max()


@pytest.mark.parametrize("shape", [(1, 1), (1, 50), (50, 1), (30, 40)])
@pytest.mark.parametrize("algorithm", SEGMENTERS)
def test_tiny_and_plain_images_give_valid_segments(algorithm, shape, tmp_path):
    bands = 1 if algorithm in RADAR else 3
    results = run_on(algorithm, write_raster(tmp_path / "image.tif", np.full((*shape, bands), 9, np.uint8)), tmp_path)
    check_segments(results["OUTPUT_LABELS"], results["OUTPUT"])


@pytest.mark.parametrize("tile_size", [0, 128])
@pytest.mark.parametrize("algorithm", TILED)
def test_the_thread_count_changes_nothing(algorithm, tile_size, tmp_path):
    image = write_raster(tmp_path / "image.tif", urban_scene((300, 150), 11).rgb.clip(1))
    one, many = (run_on(algorithm, image, tmp_path, THREADS=count, TILE_SIZE=tile_size) for count in (1, 5))
    assert_same(essence(algorithm, one), essence(algorithm, many))
