"""The estimate of the multiresolution scale."""

import numpy as np
import pytest
from support import write_raster

from girih.core import GirihError, multiresolution, run
from girih.core.base.arrays import as_image, sample_pixels
from girih.core.methods.metrics.overlap import Overlap
from girih.core.methods.regions.criterion import Criterion
from girih.core.methods.regions.scales import scale_curve


def patchwork(side, seed=0):
    """Noisy squares of random colours, and their ids."""
    random, count = np.random.default_rng(seed), 192 // side
    ids = np.arange(count**2, dtype=np.uint32).reshape(count, count).repeat(side, 0).repeat(side, 1)
    return random.uniform(0, 255, (count**2, 3))[ids] + random.normal(0, 4, (192, 192, 3)), ids + 1


def test_a_rung_holds_the_measures_of_its_segments():
    image, valid = as_image(patchwork(16)[0] * 3)
    (rung, *_) = scale_curve([(image, valid)], Criterion.fit(sample_pixels(image, valid)), 20, 30).rungs
    labels = multiresolution(image, scale=20)
    segments = [image[labels == number].astype(float) for number in range(1, labels.max() + 1)]
    centred = np.array([segment.mean(axis=0) for segment in segments])
    centred -= centred.mean(axis=0)
    sides = np.concatenate([np.column_stack([side[1:].ravel(), side[:-1].ravel()]) for side in (labels, labels.T)])
    pairs = np.unique(np.sort(sides[sides[:, 0] != sides[:, 1]]), axis=0) - 1
    moran = (centred[pairs[:, 0]] * centred[pairs[:, 1]]).mean() / (centred**2).mean()
    inner = sum(len(segment) * segment.var(axis=0).sum() for segment in segments) / labels.size
    inner /= image.var(axis=(0, 1), dtype=float).sum()
    local = np.mean([segment.std(axis=0) for segment in segments])
    assert rung == pytest.approx((20, len(segments), labels.size / len(segments), local, inner, moran), rel=1e-3)


@pytest.mark.parametrize("side", [8, 16, 32])
def test_the_estimate_finds_the_objects(side):
    image, ids = patchwork(side)
    labels = multiresolution(image)
    assert int(labels.max()) == pytest.approx(int(ids.max()), rel=0.2)
    assert Overlap.of(labels, ids).asa() > 0.85


def test_the_report_suggests_the_scale_that_zero_uses(tmp_path):
    image = write_raster(tmp_path / "<b>&.tif", np.tile(patchwork(16)[0], (5, 5, 1)).astype(np.float32))
    result = run("estimatescale", INPUT=image, OUTPUT_REPORT=tmp_path / "report.html")
    assert result["SCALE"] == run("multiresolution", INPUT=image, OUTPUT_LABELS=tmp_path / "labels.tif")["SCALE"]
    report = (tmp_path / "report.html").read_text()
    assert f">{result['SCALE']:g}<" in report
    assert "12 squares" in report
    assert report.count("image/svg+xml") == 3
    assert "&lt;b&gt;&amp;.tif" in report


@pytest.mark.parametrize(("lowest", "highest"), [(5, 12.345), (0, 3), (500, 0), (2000, 5000)])
def test_a_given_range_is_kept(lowest, highest):
    image, valid = as_image(patchwork(16)[0])
    scales = scale_curve([(image, valid)], Criterion.fit(sample_pixels(image, valid)), lowest, highest).column("scale")
    assert (np.diff(scales) > 0).all()
    assert lowest in (0, scales[0])
    assert highest in (0, scales[-1])


@pytest.mark.parametrize("shape", [(1, 1), (40, 40)])
def test_a_constant_image_gets_a_report(shape, tmp_path):
    image = write_raster(tmp_path / "in.tif", np.ones(shape, np.uint8))
    assert run("estimatescale", INPUT=image, OUTPUT_REPORT=tmp_path / "report.html")["SCALE"] > 0


def test_a_backward_range_is_refused(tmp_path):
    with pytest.raises(GirihError, match="MIN_SCALE"):
        run("estimatescale", INPUT=write_raster(tmp_path / "in.tif", np.ones((4, 4))), MIN_SCALE=9, MAX_SCALE=3)
