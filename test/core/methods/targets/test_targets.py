import json

import numpy as np
import pytest
from scipy import ndimage
from support import DATA, check_segments, needs_data, read_features, read_raster, write_raster

from girih.core import run, target_regions, threads
from girih.core.base.segments.scored_regions import ScoredRegion, yield_to_better
from girih.core.base.windows import Window
from girih.core.methods.targets.mser import stable_regions

WHITE, RED = (200, 200, 200), (110, 55, 45)
SMALL = {"MIN_AREA": 40, "MAX_AREA": 1200}


def sea(shape=(240, 300), seed=0):
    """Swell and grain. Its brightness is that of RED."""
    rng = np.random.default_rng(seed)
    swell = ndimage.gaussian_filter(rng.normal(size=shape), (2, 5))
    return (rng.normal((50, 70, 90), 1.5, (*shape, 3)) + 2 * swell[..., None] / swell.std()).round()


def put(image, centre, colour, radii=(8, 20)):
    rows, columns = np.ogrid[: image.shape[0], : image.shape[1]]
    inside = np.hypot((rows - centre[0]) / radii[0], (columns - centre[1]) / radii[1]) <= 1
    image[inside] = colour
    return inside


def overlap(one, other):
    return (one & other).sum() / (one | other).sum()


def slow_stable_regions(levels, valid, delta, min_area, max_area, max_variation, diversity):
    def pieces(level):
        labels, count = ndimage.label(valid & (levels <= level))
        return [frozenset(np.flatnonzero(labels == label).tolist()) for label in range(1, count + 1)]

    variation, roots = {}, pieces(levels.max())
    for level in np.unique(levels[valid]):
        for region in pieces(level):
            if min_area <= len(region) <= max_area and region not in roots and region not in variation:
                grown = next(outer for outer in pieces(level + delta) if region <= outer)
                variation[region] = (len(grown) - len(region)) / len(region)

    def beats(other, region):
        if other < region:
            return len(region) <= len(other) * (1 + diversity) and variation[other] <= variation[region]
        return region < other and len(other) <= len(region) * (1 + diversity) and variation[other] < variation[region]

    stable = [region for region in variation if variation[region] <= max_variation]
    return {region for region in stable if not any(beats(other, region) for other in stable)}


@pytest.mark.parametrize("seed", range(8))
def test_mser_matches_thresholding_at_every_level(seed):
    rng = np.random.default_rng(seed)
    levels = (ndimage.gaussian_filter(rng.normal(size=(24, 31)), 1.2) * 20 + 1000).astype(np.uint16)
    valid = rng.random(levels.shape) > (0.25 if seed % 2 else 0)
    settings = {"delta": 1 + seed % 3, "min_area": 3, "max_area": 200, "max_variation": 2.0, "diversity": 0.3}
    regions = stable_regions(levels, valid, **settings)
    rows, columns = np.divmod(regions.pixels.astype(int), regions.stride)
    flat = (rows - 1) * levels.shape[1] + columns - 1
    found = [frozenset(flat[start:end].tolist()) for start, end in zip(regions.start, regions.end)]
    assert len(found) == len(set(found)) > 3
    assert set(found) == slow_stable_regions(levels, valid, **settings)


@pytest.mark.parametrize("settings", [{}, {"rule": "published"}, {"region_method": "meanshift"}, {"maps": "wmap"}])
def test_bright_and_dark_objects_are_each_one_target(settings):
    image = sea()
    objects = [put(image, (60, 70), WHITE), put(image, (170, 200), (5, 10, 20))]
    result = target_regions(image, **settings)
    assert len(result.scores) == 2 and 1 > result.scores[0] > result.scores[1] > 0
    assert all(overlap(result.labels == rank, inside) > 0.8 for rank, inside in enumerate(objects, 1))


def test_colour_alone_makes_a_target():
    image = sea()
    inside = put(image, (120, 150), RED)
    assert overlap(target_regions(image).mask, inside) > 0.8


def test_nested_steps_and_holes_give_one_whole_target():
    image = sea()
    inside = put(image, (120, 150), 150, (24, 24))
    for radius, value in ((20, 180), (15, 220), (8, 40)):
        put(image, (120, 150), value, (radius, radius))
    result = target_regions(image)
    assert len(result.scores) == 1 and result.mask[120, 150] and overlap(result.mask, inside) > 0.65


def test_neighbouring_tanks_stay_apart():
    image, centres = sea(), [(row, column) for row in (90, 124) for column in (100, 134, 168)]
    for centre in centres:
        put(image, centre, WHITE, (15, 15))
    labels = target_regions(ndimage.gaussian_filter(image, (1, 1, 0))).labels
    assert sorted(labels[centre] for centre in centres) == [1, 2, 3, 4, 5, 6] and labels.max() == 6


def test_polarity_areas_and_k_choose_among_objects():
    image, centres = sea(), {"small": (40, 50), "large": (150, 90), "dark": (100, 220)}
    put(image, centres["small"], WHITE, (5, 7))
    put(image, centres["large"], WHITE, (20, 30))
    put(image, centres["dark"], 5, (12, 16))

    def found(**settings):
        mask = target_regions(image, **settings).mask
        return {name for name, centre in centres.items() if mask[centre]}

    assert found() == set(centres)
    assert found(polarity="bright") == {"small", "large"} and found(polarity="dark") == {"dark"}
    assert found(min_area=300) == {"large", "dark"} and found(max_area=1000) == {"small", "dark"}
    assert found(k=1000) == set()


@pytest.mark.parametrize("side", [72, 720])
def test_a_faint_target_is_found_in_a_chip_and_in_a_scene(side):
    image = sea((side, side))
    inside = put(image, (36, 36), (75, 95, 115), (6, 14))
    result = target_regions(image)
    assert len(result.scores) == 1 and overlap(result.mask, inside) > 0.8


def test_saturated_pixels_do_not_crush_16_bit_data():
    image = sea() * 4
    inside = put(image, (150, 180), (300, 380, 460))
    image[:30, :40] = 65535
    labels = target_regions(image.astype(np.uint16)).labels
    assert overlap(labels == labels[150, 180], inside) > 0.8


@pytest.mark.parametrize("rule", ["weighted", "published"])
def test_empty_scenes_have_no_targets(rule):
    speckle = np.random.default_rng(0).gamma(2, 30, (200, 200))
    for image in (sea((400, 400)), sea()[..., 0], speckle, np.full((50, 60, 3), 9), [[3]], np.arange(50)[None]):
        result = target_regions(image, rule=rule)
        assert not result.mask.any() and not len(result.scores)


@pytest.mark.parametrize("smoothing", [(1, 2), (2, 5), (4, 4)])
def test_a_rough_sea_has_no_targets(smoothing):
    swell = ndimage.gaussian_filter(np.random.default_rng(1).normal(size=(300, 300)), smoothing)
    assert not target_regions(sea((300, 300)) + 15 * (swell / swell.std())[..., None]).mask.any()


def test_a_scene_that_is_busy_all_over_gives_a_ranked_list():
    rng = np.random.default_rng(0)
    plots = np.kron(rng.normal(110, 30, (24, 24, 3)), np.ones((11, 11, 1)))
    plots[110:132, 121:154] = 190
    result = target_regions(plots + rng.normal(0, 2, plots.shape), k=1)
    assert len(result.scores) >= 5 and (np.diff(result.scores) <= 0).all() and 1 <= result.labels[120, 137] <= 3


def test_an_aircraft_cut_by_its_own_shade_is_one_target():
    image = sea()
    image[116:125, 110:190] = image[80:113, 145:154] = image[128:161, 145:154] = WHITE
    result = target_regions(image)
    assert len(result.scores) == 1 and result.mask[80:161, 149].all()


def test_a_ship_of_many_tones_is_one_target():
    image = sea()
    inside = put(image, (120, 150), 0, (10, 35))
    deck = np.where((np.indices(inside.shape) // 3).sum(axis=0) % 2, 35, -35)
    image[inside] = (sea() + deck[..., None])[inside]
    result = target_regions(image)
    assert len(result.scores) == 1 and overlap(result.mask, inside) > 0.6


def test_the_union_is_every_stable_region_over_the_threshold(tmp_path):
    image = ndimage.gaussian_filter(sea(), (1, 1, 0))
    image[98:114, 100:160] = WHITE
    image[114:116, 100:160] = 5  # A thin shadow, which the published rule drops as a rim.
    inside = image[..., 0] == 5
    assert not target_regions(image, rule="published", min_area=40, max_area=1200).mask[inside].all()
    union = target_regions(image, rule="union", min_area=40, max_area=1200)
    assert union.mask[inside].all() and union.mask[100, 128] and union.mask.mean() < 0.1
    source, mask = write_raster(tmp_path / "in.tif", image.astype(np.float32)), tmp_path / "mask.tif"
    result = run("targetregions", INPUT=source, RULE="union", TILE_SIZE=128, OUTPUT_MASK=mask, **SMALL)
    assert np.array_equal(read_raster(mask), union.mask) and result["TARGET_COUNT"] == len(union.scores)


def test_no_data_makes_no_target_and_is_in_none():
    image = sea()
    valid = np.add(*np.indices(image.shape[:2])) > 120
    valid[40:70, 180:220] = False
    valid[50:62, 190:205] = True
    assert not target_regions(image * valid[..., None], valid).mask.any()
    inside = put(image, (170, 150), WHITE, (15, 25))
    valid[168:172, 148:152] = False
    mask = target_regions(image, valid).mask
    assert overlap(mask, inside & valid) > 0.9 and not mask[~valid].any()


def test_the_same_object_from_two_windows_is_kept_once():
    def square(saliency, column):
        return ScoredRegion(saliency, Window(0, column, 10, 10), np.ones((10, 10), bool))

    assert yield_to_better([square(2, 0)], [square(3, 1)], 4) == []
    assert yield_to_better([square(3, 1)], [square(2, 0)], 4)[0].shape.all()
    assert yield_to_better([square(2, 0)], [square(3, 8)], 4)[0].shape.sum() == 80


def test_tiles_report_each_target_once_with_scene_wide_ranks(tmp_path):
    image = sea((384, 512))
    centres = [(128, 128), (256, 60), (40, 256), (250, 390), (330, 200), (127, 384)]
    for index, centre in enumerate(centres):
        put(image, centre, np.add((50, 70, 90), 40 + 20 * index))
    image[:128, 400:] = image[256:, :128] = 0
    outputs = {name: tmp_path / f"{name}.tif" for name in ("OUTPUT_MASK", "OUTPUT_AWS", "OUTPUT_WMAP")}
    source = write_raster(tmp_path / "in.tif", image.astype(np.uint8), nodata=0)
    result = run("targetregions", INPUT=source, TILE_SIZE=128, OUTPUT=tmp_path / "out.gpkg", **SMALL, **outputs)
    valid = image.all(axis=2)
    with threads(1):
        whole = target_regions(image, valid, min_area=40, max_area=1200)
    features = sorted(read_features(tmp_path / "out.gpkg"), key=lambda feature: feature["rank"])
    assert [feature["rank"] for feature in features] == [1, 2, 3, 4, 5, 6] and result["TARGET_COUNT"] == 6
    assert [feature["score"] for feature in features] == pytest.approx(whole.scores)
    assert np.array_equal(read_raster(outputs["OUTPUT_MASK"]), np.where(valid, whole.mask, 255))
    assert np.allclose(read_raster(outputs["OUTPUT_AWS"]), whole.aws, atol=1e-4, equal_nan=True)
    assert np.allclose(read_raster(outputs["OUTPUT_WMAP"]), whole.wmap, atol=1e-4, equal_nan=True)
    assert result["TARGET_AREA"] == pytest.approx(whole.mask.sum() / valid.sum())
    ids = np.array([0] + [feature["id"] for feature in features], np.uint32)[whole.labels]
    check_segments(write_raster(tmp_path / "ids.tif", ids), tmp_path / "out.gpkg", whole.mask)


def test_an_empty_sea_gives_an_empty_layer(tmp_path):
    source = write_raster(tmp_path / "in.tif", sea().astype(np.uint8))
    result = run("targetregions", INPUT=source, OUTPUT=tmp_path / "out.gpkg", OUTPUT_MASK=tmp_path / "mask.tif")
    assert result["TARGET_COUNT"] == 0 and read_features(tmp_path / "out.gpkg") == []
    assert not read_raster(tmp_path / "mask.tif").any()


@needs_data
def test_a_real_harbour_in_tiles(tmp_path):
    pytest.importorskip("osgeo.gdal")
    source = DATA / "nwpu-vhr10" / "images" / "305.jpg"
    result = run("targetregions", INPUT=source, TILE_SIZE=500, OUTPUT_MASK=tmp_path / "mask.tif")
    mask, whole = read_raster(tmp_path / "mask.tif") == 1, target_regions(read_raster(source))
    assert np.mean(mask == whole.mask) >= 0.995 and result["TARGET_AREA"] < 0.1
    boxes = [target["bbox"] for target in json.loads((source.parents[1] / "truth" / "305.json").read_text())]
    assert np.mean([mask[int(y + height / 2), int(x + width / 2)] for x, y, width, height in boxes]) >= 0.9


@needs_data
def test_real_open_water_has_no_targets():
    assert not target_regions(read_raster(DATA / "nwpu-vhr10" / "images" / "321.jpg")[:, :450]).mask.any()


@needs_data
def test_a_real_dense_suburb_gives_a_ranked_list():
    for path in sorted((DATA / "naip-urban" / "images").glob("santa_monica*.tif")):
        assert len(target_regions(read_raster(path), k=1).scores) >= 5
