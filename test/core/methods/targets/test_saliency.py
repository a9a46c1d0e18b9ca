import numpy as np
import pytest
from scipy import ndimage
from support import read_raster, write_raster

from girih.core import GirihError, run, threads
from girih.core.methods.targets.maps import SaliencyModel, Scales, saliency, sample_image
from girih.core.methods.targets.pyramid import enlarge, filter_bank, gaussian

METHODS = pytest.mark.parametrize("method", ["aws", "wmap"])
SQUARE = np.s_[90:110, 140:160]


def ground(shape=(200, 260), colour=(90, 90, 90), seed=0):
    return np.random.default_rng(seed).normal(colour, 2, (*shape, len(colour))).round()


def peak_of(values):
    return np.unravel_index(np.nanargmax(values), values.shape)


@pytest.mark.parametrize("step", [1, 2])
@pytest.mark.parametrize("shape", [(37, 52), (40, 61), (1, 9)])
def test_filter_bank_is_correlation(step, shape):
    rng = np.random.default_rng(0)
    plane = rng.normal(size=shape).astype(np.float32)
    taps = rng.normal(size=(7, 7)) * (np.hypot(*np.mgrid[-3:4, -3:4]) < 4)
    even, odd = taps + taps[::-1, ::-1], taps - taps[::-1, ::-1]
    even[3, 3] -= even.sum()
    padded = np.pad(plane, 3, "symmetric")
    expected = [ndimage.correlate(padded, kernel)[3:-3:step, 3:-3:step] for kernel in (even, odd)]
    responses, width = filter_bank(plane, even[None], odd[None], step)
    assert np.allclose(responses[..., :width], expected, atol=1e-4)


def test_blur_and_enlarging_match_scipy():
    plane = np.random.default_rng(1).normal(size=(30, 41)).astype(np.float32)
    assert np.allclose(gaussian(plane, 2), ndimage.gaussian_filter(plane, 2, truncate=3), atol=1e-5)
    expected = ndimage.map_coordinates(plane, np.mgrid[3:103, 1:161] / 4, order=1)
    assert np.allclose(enlarge(plane, 4, (100, 160), (3, 1)), expected, atol=1e-5)


@METHODS
@pytest.mark.parametrize("colour", [(160,), (30,), (130, 70, 70), (90,) * 7 + (170,)])
def test_the_odd_square_is_the_peak(method, colour):
    image = ground(colour=(90,) * len(colour))
    image[SQUARE] = colour
    result = saliency(image, method=method)
    row, column = peak_of(result)
    assert 86 <= row <= 114 and 136 <= column <= 164
    assert result.dtype == np.float32 and result.min() >= 0 and result.max() == 1
    assert result[SQUARE].mean() > 2 * result.mean()


def test_aws_marks_the_one_bar_that_lies_across():
    image = ground((240, 240), (90,))
    for row in range(20, 240, 40):
        for column in range(20, 240, 40):
            height, width = (2, 10) if (row, column) == (100, 140) else (10, 2)
            image[row - height : row + height, column - width : column + width] = 170
    assert np.abs(np.subtract(peak_of(saliency(image)), (100, 140))).max() <= 12


@METHODS
def test_units_and_threads_leave_no_trace(method):
    image = ground()
    image[SQUARE] = (160, 120, 100)
    with threads(1):
        expected = saliency(image.astype(np.uint8), method=method)
    with threads(3):
        assert np.array_equal(saliency(image, method=method), expected)
    for scaled in ((image * 257).astype(np.uint16), image / 255):
        assert np.allclose(saliency(scaled, method=method), expected, atol=1e-3)


@METHODS
def test_a_border_of_no_data_is_not_salient(method):
    image = ground()
    valid = np.add(*np.indices(image.shape[:2])) > 170
    valid[120:150, 100:130] = False
    result = saliency(image * valid[..., None], valid, method=method)
    assert np.array_equal(np.isnan(result), ~valid)
    rim = valid & ndimage.binary_dilation(~valid, iterations=5)
    assert result[rim].mean() < 1.25 * np.nanmean(result)


@METHODS
@pytest.mark.parametrize("shape", [(1, 1), (1, 50), (50, 1, 3), (64, 64, 4)])
def test_one_colour_has_no_saliency(method, shape):
    assert not saliency(np.full(shape, 7), method=method).any()


def test_the_published_scales_are_seven_five_and_five_whatever_the_sizes(tmp_path):
    image = ground()
    image[SQUARE] = (160, 120, 100)
    for scales, counts in (
        (Scales.for_areas(80, 12000), [6, 4, 4]),
        (Scales.for_areas(900, 900, "published"), [7, 5, 5]),
    ):
        components, _, blocks = sample_image(image.astype(np.float32), np.ones(image.shape[:2], bool), scales)
        fitted = SaliencyModel.fit(components, blocks, scales, ["aws"]).whitening["aws"]
        assert [one.statistics.shape[1] for one in fitted] == counts
    expected, source = (
        saliency(image, aws_scales="published"),
        write_raster(tmp_path / "in.tif", image.astype(np.uint8)),
    )
    assert not np.allclose(saliency(image), expected, atol=0.01)
    for algorithm, output in (("saliency", "OUTPUT_RASTER"), ("targetregions", "OUTPUT_AWS")):
        run(algorithm, INPUT=source, AWS_SCALES="published", TILE_SIZE=131, **{output: tmp_path / f"{algorithm}.tif"})
        assert np.allclose(read_raster(tmp_path / f"{algorithm}.tif"), expected, atol=1e-4)


def test_crossed_areas_are_refused():
    with pytest.raises(GirihError, match="MIN_AREA is 500, above MAX_AREA"):
        saliency(ground(), min_area=500, max_area=100)


@METHODS
@pytest.mark.parametrize("areas", [(20, 600), (300, 600)])
def test_tiles_equal_the_whole(tmp_path, method, areas):
    image = ground((430, 390)) + ndimage.gaussian_filter(ground((430, 390), seed=1), (6, 6, 0)) * 100 - 8900
    image[100:260, 120:170] = np.nan
    source = write_raster(tmp_path / "in.tif", image.astype(np.float32))
    sizes, output = {"MIN_AREA": areas[0], "MAX_AREA": areas[1]}, tmp_path / "out.tif"
    result = run("saliency", INPUT=source, METHOD=method, TILE_SIZE=131, OUTPUT_RASTER=output, **sizes)
    whole = saliency(image, method=method, min_area=areas[0], max_area=areas[1])
    assert np.allclose(read_raster(output), whole, atol=1e-4, equal_nan=True)
    assert result["MEAN_SALIENCY"] == pytest.approx(np.nanmean(whole), rel=1e-3)
