import numpy as np
import pytest
from scipy import ndimage
from skimage.measure import label

from girih.core.simulation import Cover, field_scene, urban_scene

KINDS = pytest.mark.parametrize("simulate", [urban_scene, field_scene])


@KINDS
def test_the_seed_decides_the_scene(simulate):
    first = simulate(64, 3)
    assert np.array_equal(first.bands, simulate(64, 3).bands)
    assert not np.array_equal(first.bands, simulate(64, 4).bands)


@KINDS
@pytest.mark.parametrize("shape", [(1, 1), (1, 50), (37, 90)])
def test_any_size_is_covered_whole(simulate, shape):
    scene = simulate(shape, ratio=4)
    assert scene.pan.shape == scene.labels.shape == scene.shadow.shape == shape
    assert scene.bands.shape == (-(-shape[0] // 4), -(-shape[1] // 4), 4)
    assert scene.cover.min() >= 1 and scene.labels.min() == 1


@KINDS
def test_segments_are_connected_and_follow_objects_and_shadows(simulate):
    scene = simulate(200, 1)
    count = scene.labels.max()
    assert label(scene.labels, connectivity=1).max() == count
    for truth in (scene.objects, scene.cover, scene.shadow):
        assert np.unique(scene.labels.astype(np.int64) << 32 | truth).size == count


def test_shadows_darken_only_where_the_truth_says():
    shaded, sunny = urban_scene(200, 2), urban_scene(200, 2, shadows=False)
    assert not sunny.shadow.any()
    assert np.array_equal(shaded.objects, sunny.objects)
    light = shaded.pan / sunny.pan
    assert light[ndimage.binary_erosion(shaded.shadow, iterations=3)].max() < 0.6
    assert light[~ndimage.binary_dilation(shaded.shadow, iterations=5)].min() > 0.97


def test_plants_are_bright_in_nir_and_roads_are_not():
    scene = urban_scene(256, 0, shadows=False)
    ratio = scene.bands[..., 3] / scene.bands[..., 2]
    assert np.median(ratio[scene.cover == Cover.TREE]) > 3 > 2 * np.median(ratio[scene.cover == Cover.ROAD])
