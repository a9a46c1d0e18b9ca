"""The tiling, seams and polygon writing, driven by small segmenters whose right answer is known."""

from functools import partial

import numpy as np
import pytest
from scipy import ndimage
from skimage.measure import label, regionprops
from support import check_segments, read_features, write_raster

from girih.core.pipeline.inputs import open_input
from girih.core.pipeline.segment import classify_tiles, plan_segments, segment_tiles
from girih.core.pipeline.write_segments import write_segments
from girih.core.runtime.feedback import LoggingFeedback
from girih.core.runtime.job import start_job
from girih.core.specs import common
from girih.core.specs.kinds import Spec

SPEC = Spec("trial", (common.INPUT, *common.SELECTION, *common.SEGMENT_OUTPUTS, *common.RESOURCES))


def stitched(folder, image, segmenter, tile_size, halo=8, tiler=segment_tiles, **options):
    outputs = {"OUTPUT": folder / "out.gpkg", "OUTPUT_LABELS": folder / "out.tif"}
    values = SPEC.check({"INPUT": write_raster(folder / "in.tif", image, nodata=0), "TILE_SIZE": tile_size, **outputs})
    with start_job(SPEC, values, LoggingFeedback()) as job:
        scene = open_input(job)
        segmentation = tiler(job, scene, segmenter, plan_segments(job, scene, 0, halo), **options)
        write_segments(job, segmentation, scene)
        whole = segmentation.read(scene.grid.whole)
        job.finish(None)
    labels, features = check_segments(*reversed(outputs.values()), np.atleast_3d(image).all(axis=2))
    assert np.array_equal(whole, labels)
    return labels, features


def by_value(image, valid, window):
    return image[..., 0]


def blobs(seed, shape=(101, 131), smoothing=2.0, classes=4):
    noise = np.random.default_rng(seed).random((classes, *shape))
    return ndimage.gaussian_filter(noise, (0, smoothing, smoothing)).argmax(axis=0).astype(np.uint8)


def same_partition(one, other):
    pairs = np.unique(np.column_stack([one.ravel(), other.ravel()]), axis=0)
    return len(pairs) == len(np.unique(one)) == len(np.unique(other))


@pytest.mark.parametrize("tiler", [segment_tiles, classify_tiles])
@pytest.mark.parametrize(("seed", "smoothing", "classes"), [(0, 0, 3), (1, 0.7, 2), (2, 2, 4), (3, 6, 3), (4, 1, 3)])
def test_views_that_agree_give_the_untiled_result(tmp_path, tiler, seed, smoothing, classes):
    image = blobs(seed, (70, 97), smoothing, classes)
    labels, _ = stitched(tmp_path, image, by_value, 32, halo=5 + 10 * seed, tiler=tiler)
    assert same_partition(labels, label(image, connectivity=1))


def unrelated_cells(image, valid, window):
    seeds = np.random.default_rng(window.origin).random(window.shape) > 0.01
    rows, columns = ndimage.distance_transform_edt(seeds, return_distances=False, return_indices=True)
    return rows * window.width + columns + 1


def test_views_that_disagree_leave_no_line_and_no_scraps(tmp_path):
    labels, _ = stitched(tmp_path, np.ones((320, 320), np.uint8), unrelated_cells, 64, halo=24)
    for turned in (labels, labels.T):
        share = (turned[1:] != turned[:-1]).mean(axis=1)
        assert share[63::64].mean() < 1.25 * share.mean()
    assert labels.max() == pytest.approx(0.01 * labels.size, rel=0.15)


def test_atoms_are_never_cut(tmp_path):
    atoms = label(blobs(5, smoothing=3) + 1, connectivity=1).astype(np.uint32)

    def read(window):
        return atoms[window.row : window.bottom, window.column : window.right]

    def pair_up(image, valid, window):
        return np.random.default_rng(window.origin).integers(1, 4, atoms.max() + 1)[read(window)]

    labels, _ = stitched(tmp_path, np.ones(atoms.shape, np.uint8), pair_up, 32, halo=4, atoms=read)
    assert len(np.unique(np.column_stack([atoms.ravel(), labels.ravel()]), axis=0)) == atoms.max()


def test_empty_tiles_are_skipped(tmp_path):
    image, windows = np.zeros((128, 128), np.uint8), []
    image[40:60, 70:90] = 7

    def noting(windows, image, valid, window):
        windows.append(window)
        return valid

    labels, _ = stitched(tmp_path, image, partial(noting, windows), 32)
    assert labels.max() == 1
    assert len(windows) == 1


def test_fields_match_plain_statistics_across_tiles(tmp_path):
    classes = blobs(6, smoothing=5) + 1
    image = np.dstack([classes, 1e9 + np.random.default_rng(0).normal(0, 1, classes.shape)])
    labels, _ = stitched(tmp_path, image, by_value, 32)
    regions = {region.label: region for region in regionprops(labels)}
    for feature in read_features(tmp_path / "out.gpkg"):
        values = image[labels == feature["id"], 1]
        assert feature["mean_2"] == pytest.approx(values.mean(), abs=1e-5)
        assert feature["std_2"] == pytest.approx(values.std(), abs=1e-5)
        assert feature["area"] == pytest.approx(0.25 * len(values))
        assert feature["perimeter"] == pytest.approx(feature["geometry"].Boundary().Length())
        assert feature["compact"] == pytest.approx(4 * np.pi * feature["area"] / feature["perimeter"] ** 2)
        # A pixel is a square, which adds a twelfth to the variance of the centres.
        major, minor = np.array(regions[feature["id"]].inertia_tensor_eigvals) + 1 / 12
        assert feature["elongation"] == pytest.approx(np.sqrt(major / minor), rel=1e-6)
