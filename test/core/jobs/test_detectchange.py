import csv
import logging

import numpy as np
import pytest
from changed_scenes import HALL, f_score, flood_pair, in_other_light, town_pair
from classified import NAMES, point, random_pixels, town, write_points, write_samples
from osgeo import gdal
from scipy import ndimage
from support import pixel_box, read_features, read_raster, write_raster

from girih import core

OUTPUTS = {
    "OUTPUT": "gpkg",
    "OUTPUT_MASK": "tif",
    "OUTPUT_SCORE": "tif",
    "OUTPUT_CLASSES": "tif",
    "OUTPUT_TABLE": "csv",
}


def named(*names, **metadata):
    def edit(dataset):
        dataset.SetMetadata(metadata)
        for number, name in enumerate(names, 1):
            dataset.GetRasterBand(number).SetDescription(name)

    return edit


@pytest.fixture
def detect(tmp_path, caplog):
    caplog.set_level(logging.INFO, "girih")

    def run(earlier, later, **options):
        files = [
            image if isinstance(image, str) else write_raster(tmp_path / f"date{at}.tif", image)
            for at, image in enumerate((earlier, later))
        ]
        outputs = {name: tmp_path / f"{name}.{suffix}" for name, suffix in OUTPUTS.items()}
        return core.run("detectchange", INPUT=files[0], LATER=files[1], **outputs, **options)

    return run


def table_of(results):
    with open(results["OUTPUT_TABLE"], encoding="utf-8-sig", newline="") as file:
        return {row["class"]: row for row in csv.DictReader(file)}


def test_all_outputs_tell_of_the_same_changes(detect, tmp_path, caplog):
    earlier, later, truth = town_pair((2, -1))
    later[:20, :30], earlier[140:, :30] = np.nan, np.nan
    results = detect(earlier, later, OUTPUT_REPORT=tmp_path / "report.html")
    mask, score, classes = (read_raster(results[f"OUTPUT_{name}"]) for name in ("MASK", "SCORE", "CLASSES"))
    assert results["SHIFT"] == pytest.approx(5**0.5, abs=0.1) and "to the left and 2.0" in caplog.text
    assert f_score(mask == 1, truth > 0) > 0.85
    assert (mask[:18, :30] == 255).all() and (mask[140:, :30] == 255).all() and (mask[20:140, 2:] != 255).all()
    assert np.array_equal(mask == 1, score > results["THRESHOLD"]) and np.array_equal(classes, mask + np.uint8(1))
    changes = sorted(read_features(results["OUTPUT"]), key=lambda change: change["rank"])
    assert [change["rank"] for change in changes] == list(range(1, results["CHANGE_COUNT"] + 1))
    assert changes[0]["score"] == max(change["score"] for change in changes)
    assert changes[0]["after_1"] > changes[0]["before_1"]
    assert (
        sum(change["pixels"] for change in changes) == (mask == 1).sum() == int(table_of(results)["changed"]["pixels"])
    )
    assert float(table_of(results)["changed"]["area"]) == pytest.approx((mask == 1).sum() / 4, rel=0.01)
    assert results["CHANGED_SHARE"] == pytest.approx((mask == 1).sum() / (mask != 255).sum())
    assert (tmp_path / "report.html").read_text().count("<img") == 4


def test_nothing_changed_is_an_answer(detect, caplog):
    earlier = town()[0].bands
    results = detect(earlier, in_other_light(earlier, shift=(-3, 1.5)))
    assert results["CHANGE_COUNT"] == 0 and read_features(results["OUTPUT"]) == []
    assert "Nothing has changed" in caplog.text
    assert detect(earlier, in_other_light(earlier), THRESHOLD=0)["CHANGED_SHARE"] == 1


@pytest.mark.parametrize("size", [0.25, 1.5])
def test_the_later_date_may_have_another_grid_and_cover_a_part(detect, tmp_path, size):
    earlier, later, truth = town_pair()
    part = gdal.Translate("", write_raster(tmp_path / "whole.tif", later), format="MEM", srcWin=(0, 0, 120, 160))
    options = {"dstSRS": "EPSG:3857", "xRes": 1.24 * size, "yRes": 1.24 * size, "dstNodata": np.nan}
    gdal.Warp(str(tmp_path / "warped.tif"), part, resampleAlg="cubic", **options).FlushCache()
    mask = read_raster(detect(earlier, str(tmp_path / "warped.tif"))["OUTPUT_MASK"])
    assert (mask[:, 125:] == 255).all() and f_score(mask == 1, truth == 1) > 0.75


@pytest.mark.parametrize("has_samples", [False, True])
def test_tiles_give_the_same_map(detect, tmp_path, has_samples):
    earlier, later, truth = town_pair((1, 1))
    options = {"SAMPLES": write_points(tmp_path / "s.gpkg", truth + 1, ("no change", "a", "b"))} if has_samples else {}
    whole, tiled = (
        read_raster(detect(earlier, later, TILE_SIZE=size, **options)["OUTPUT_CLASSES"]) for size in (0, 100)
    )
    assert np.mean(whole != tiled) < 0.002 and whole.max() == 2 + has_samples


def test_radar_in_power_and_in_decibels(detect, tmp_path, caplog):
    earlier, later, truth = flood_pair()
    first = write_raster(tmp_path / "a.tif", earlier, edit=named("VV", "VH", ORBIT="ascending 44"))
    second = 10 * np.log10(later[..., ::-1])
    results = detect(first, write_raster(tmp_path / "b.tif", second, edit=named("VH", "VV", ORBIT="descending 168")))
    flood = max(read_features(results["OUTPUT"]), key=lambda change: change["pixels"])
    assert (flood["class"], flood["after_1"]) == ("darker", pytest.approx(-21, abs=1))
    assert f_score(read_raster(results["OUTPUT_CLASSES"]) == 2, truth == 1) > 0.97
    assert "different orbits, ascending 44 and descending 168" in caplog.text


def test_radar_that_shows_no_speckle_is_read_as_the_other_date(detect, caplog):
    earlier, later, truth = flood_pair()
    filtered = ndimage.median_filter(np.sqrt(later[..., 0]), 9)
    results = detect(np.uint16(500 * np.sqrt(earlier[..., 0])), np.uint16(500 * filtered))
    assert "is read as radar too" in caplog.text
    assert f_score(read_raster(results["OUTPUT_CLASSES"]) == 2, truth == 1) > 0.95


def test_samples_name_the_change_and_its_area_gets_an_error(detect, tmp_path):
    earlier, later, truth = town_pair()
    names = np.array(["Unchanged", "=hall", "Unchanged"])
    samples = [(point(*at), str(names[kind - 1])) for *at, kind in random_pixels(truth + 1) if kind != 2]
    samples.append((pixel_box(32, 42, 40, 60), "=hall"))
    results = detect(earlier, later, SAMPLES=write_samples(tmp_path / "samples.gpkg", samples))
    assert f_score(read_raster(results["OUTPUT_MASK"]) == 1, truth == 1) > 0.85
    assert list(table_of(results)) == ["Unchanged", "'=hall"]
    core.run("samplepoints", INPUT=results["OUTPUT_CLASSES"], OUTPUT=tmp_path / "points.gpkg")
    assert {one["map_class"] for one in read_features(tmp_path / "points.gpkg")} == {"Unchanged", "=hall"}
    reference = write_points(tmp_path / "reference.gpkg", truth + 1, names.tolist(), field="ref_class")
    assessed = core.run(
        "evaluatemap", INPUT=results["OUTPUT_CLASSES"], REFERENCE=reference, OUTPUT_TABLE=tmp_path / "t.csv"
    )
    assert assessed["OVERALL"] > 0.95


def test_a_model_gives_classes_only_where_there_is_change(detect, tmp_path):
    scene, classes = town()
    image = write_raster(tmp_path / "town.tif", scene.bands)
    core.run(
        "classify",
        INPUT=image,
        SAMPLES=write_points(tmp_path / "s.gpkg", classes, NAMES),
        OUTPUT_MODEL=tmp_path / "m.npz",
    )
    later, is_roof = scene.bands.copy(), classes == 1
    is_felled = is_roof & (np.indices(classes.shape)[1] < 100)
    later[is_felled] = np.median(scene.bands[classes == 2], axis=0)
    results = detect(image, 2 * in_other_light(later, noise=0.02), MODEL=tmp_path / "m.npz")
    largest = max(read_features(results["OUTPUT"]), key=lambda change: change["pixels"])
    assert (largest["class"], largest["from_class"], largest["to_class"]) == ("building to grass", "building", "grass")
    assert int(table_of(results)["building to grass"]["pixels"]) > 0.7 * is_felled.sum()
    assert (read_raster(results["OUTPUT_CLASSES"])[:, 110:] == 1).all()


def test_bands_are_paired_by_name(detect, tmp_path, caplog):
    earlier, later, truth = town_pair()
    first = write_raster(tmp_path / "a.tif", earlier, edit=named(*(f"B0{n} 2024-05-01" for n in (2, 3, 4, 8))))
    second = write_raster(tmp_path / "b.tif", later[..., :0:-1], edit=named(*(f"B{n} 20230501" for n in (8, 4, 3))))
    assert f_score(read_raster(detect(first, second)["OUTPUT_MASK"]) == 1, truth > 0) > 0.85
    assert "are left out: B02." in caplog.text and "the wrong way round" in caplog.text


def test_the_mask_leaves_ground_out(detect, tmp_path):
    earlier, later, truth = town_pair()
    results = detect(earlier, later, MASK=write_raster(tmp_path / "mask.tif", np.uint8(truth == 1)))
    assert (read_raster(results["OUTPUT_MASK"])[HALL] == 255).all()


def test_pairs_that_cannot_be_compared_are_refused(detect, tmp_path):
    earlier, later, truth = town_pair()
    left = np.indices(truth.shape)[1][..., None] < 100
    radar = write_raster(tmp_path / "radar.tif", flood_pair()[0], edit=named("VV", "VH"))
    far = write_raster(tmp_path / "far.tif", later, (600000.0, 0.5, 0.0, 4000000.0, 0.0, -0.5))
    cases = [
        ((earlier, later[..., :3]), {}, "has 4 bands, but .* has 3 bands"),
        ((earlier, radar), {}, "read as radar and .* as optical"),
        ((earlier, far), {}, "does not overlap"),
        ((np.where(left, earlier, np.nan), np.where(left, np.nan, later)), {}, "no ground in common"),
        ((earlier, later), {"SAMPLES": write_points(tmp_path / "s.gpkg", truth + 1)}, "none of them means no change"),
        ((earlier, later), {"SAMPLES": tmp_path / "s.gpkg", "THRESHOLD": 3}, "from 0 to 1"),
    ]
    for dates, options, words in cases:
        with pytest.raises(core.GirihError, match=words):
            detect(*dates, **options)
