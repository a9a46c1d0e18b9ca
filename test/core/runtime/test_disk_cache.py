"""Segments and features between runs: a kept result equals a fresh one, whatever has happened since."""

import logging
import os
import shutil
from concurrent.futures import ThreadPoolExecutor

import numba
import numpy as np
import pytest
from osgeo import gdal
from qgis_support import start_qgis
from real_networks import real_weights
from support import read_raster

from girih import core
from girih.core.base.checked_files import checked_files
from girih.core.learning.pretrained.dinov2 import CHECKPOINT
from girih.core.runtime import disk_cache
from girih.core.runtime.disk_cache import FolderCache

REUSED = "reused from the cache"
JOBS = {
    "classify": ({"INPUT": "scene.tif", "SAMPLES": "samples.gpkg"}, ("OUTPUT_CLASSES", "OUTPUT_CONFIDENCE")),
    "findobjects": ({"INPUT": "scene.tif", "EXAMPLES": "examples.gpkg"}, ("OUTPUT_LABELS",)),
    "detectchange": ({"INPUT": "scene.tif", "LATER": "later.tif", "SAMPLES": "changes.gpkg"}, ("OUTPUT_SCORE",)),
}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(disk_cache, "feature_cache", lambda: tmp_path / "features")
    monkeypatch.delenv("GIRIH_CACHE_MB")
    return tmp_path / "features"


@pytest.fixture
def run(example_folder, folder, caplog):
    caplog.set_level(logging.INFO, "girih")

    def run(algorithm, **changes):
        caplog.clear()
        values, outputs = JOBS[algorithm]
        core.run(algorithm, **{**values, **changes}, **{name: f"{name}.tif" for name in outputs})
        return [read_raster(f"{name}.tif").tobytes() for name in outputs]

    return run


def names_in(folder):
    return {file.path.name for file in checked_files(folder)}


@pytest.mark.parametrize(
    ("algorithm", "settings", "other_marks"),
    [
        ("classify", {"TILE_SIZE": 256}, {"SAMPLES": "changes.gpkg"}),
        ("classify", {"FEATURES": "deep"}, {"SAMPLES": "changes.gpkg"}),
        ("classify", {"INPUT": "T3.tif"}, {"REJECT": 0.1}),
        ("findobjects", {}, {"EXAMPLES": "prompts.gpkg", "OTHERS": "others.gpkg"}),
        ("detectchange", {}, {"THRESHOLD": 0.3}),
    ],
)
def test_a_run_with_other_marks_reuses_everything_and_equals_a_fresh_one(
    run, folder, caplog, algorithm, settings, other_marks
):
    if "FEATURES" in settings:
        real_weights(CHECKPOINT)
    fresh = run(algorithm, **settings, **other_marks, CACHE=0)
    assert not folder.exists()
    run(algorithm, **settings)
    kept = names_in(folder)
    assert kept and REUSED not in caplog.text
    assert run(algorithm, **settings, **other_marks, THREADS=1) == fresh
    assert REUSED in caplog.text and names_in(folder) == kept


@pytest.mark.parametrize("algorithm", JOBS)
def test_an_image_that_changed_behind_its_name_size_and_date_is_seen(run, algorithm):
    gdal.Translate("plain.tif", "scene.tif")
    shutil.move("plain.tif", "scene.tif")
    before, state = run(algorithm), os.stat("scene.tif")
    dataset = gdal.Open("scene.tif", gdal.GA_Update)
    dataset.GetRasterBand(1).WriteArray(dataset.GetRasterBand(1).ReadAsArray(0, 0, 90, 90), 100, 100)
    del dataset
    os.utime("scene.tif", ns=(state.st_atime_ns, state.st_mtime_ns))
    assert os.stat("scene.tif").st_size == state.st_size
    assert before != run(algorithm) == run(algorithm, CACHE=0)


@pytest.mark.parametrize(
    "change",
    [
        {"SIZE": 14},
        {"BANDS": [1, 2, 3]},
        {"EXTRA": ["heights.tif"]},
        {"MASK": "clouds.tif"},
        {"OBJECTS": "parcels.gpkg"},
    ],
    ids=lambda change: next(iter(change)),
)
def test_a_changed_parameter_gets_no_stale_answer(run, change):
    assert run("classify") != run("classify", **change) == run("classify", **change, CACHE=0)


def test_damaged_entries_are_made_again(run, folder, caplog):
    fresh, paths = run("classify"), sorted(folder.iterdir())
    contents = [path.read_bytes() for path in paths]
    flipped = bytearray(contents[0])
    flipped[len(flipped) // 2] ^= 1
    assert len(paths) == 3
    for path, damaged in zip(paths, [flipped, contents[1][:-9], contents[0]]):
        path.write_bytes(damaged)
    assert run("classify") == fresh and REUSED not in caplog.text
    assert [len(path.read_bytes()) for path in paths] == list(map(len, contents))


def test_a_cache_that_cannot_be_written_costs_only_time(run, folder, caplog):
    fresh = run("classify", CACHE=0)
    folder.write_text("a file in its place")
    assert run("classify") == fresh and "cannot be written" in caplog.text


def test_the_environment_sets_the_usual_size(run, folder, monkeypatch):
    monkeypatch.setenv("GIRIH_CACHE_MB", "0")
    run("classify")
    assert not folder.exists()
    run("classify", CACHE=100)
    assert names_in(folder)
    monkeypatch.setenv("GIRIH_CACHE_MB", "2 GB")
    with pytest.raises(core.GirihError, match=r"GIRIH_CACHE_MB .* whole number of MB"):
        run("classify")


def filled(cache, numbers):
    """The numbers that had to be computed. Three fit in a megabyte."""
    computed = []
    for number in numbers:
        found = cache.get_or_compute((number,), lambda n=number: computed.append(n) or np.full(300_000, n, np.uint8))
        assert (found == number).all() and found.flags.writeable
    return computed


def test_arrays_come_back_as_the_kernels_were_compiled_for(folder):
    table = np.arange(35.0).reshape(5, 7)
    arrays = [np.ones(3, bool), table, table.T, table[:0], np.ones(5, np.float16), np.ones((0, 0), np.uint32)]
    for compute in (lambda: arrays, None):
        found = FolderCache(folder, 1).get_or_compute((), compute)
        assert list(map(numba.typeof, found[:4])) == list(map(numba.typeof, arrays[:4]))
        assert all(one.flags.aligned and np.array_equal(one, other) for one, other in zip(found, arrays))


def an_hour_passes(folder):
    for file in checked_files(folder):
        os.utime(file.path, (file.last_used - 3600,) * 2)


def test_the_entry_used_longest_ago_makes_room_and_other_files_stay(folder):
    folder.mkdir()
    (folder / "notes.txt").write_bytes(bytes(1 << 20))
    for numbers, computed in [([1], [1]), ([2], [2]), ([3], [3]), ([1], []), ([4], [4]), ([1, 3, 4], []), ([2], [2])]:
        assert filled(FolderCache(folder, 1), numbers) == computed
        assert sum(file.size for file in checked_files(folder)) <= 1 << 20
        an_hour_passes(folder)
    assert (folder / "notes.txt").exists()


def test_a_scene_larger_than_the_cache_keeps_its_first_part(folder):
    cache = FolderCache(folder, 1)
    filled(cache, range(5))
    assert "Raise CACHE" in cache.finish()[0]
    an_hour_passes(folder)
    assert filled(FolderCache(folder, 1), range(5)) == [3, 4]


def test_a_lower_limit_shrinks_the_cache_even_if_nothing_is_added(folder):
    filled(FolderCache(folder, 2), range(6))
    an_hour_passes(folder)
    cache = FolderCache(folder, 1)
    filled(cache, [0])
    cache.finish()
    assert len(names_in(folder)) == 3 and filled(FolderCache(folder, 1), [0]) == []


def test_a_small_disk_limits_the_cache(folder, monkeypatch):
    folder.mkdir()
    monkeypatch.setattr(disk_cache, "_SPARE_BYTES", shutil.disk_usage(folder).free + (1 << 30))
    cache = FolderCache(folder, 1)
    assert filled(cache, [1, 1]) == [1, 1] and "too little room" in cache.finish()[0]


def test_another_version_reuses_nothing(folder, monkeypatch):
    filled(FolderCache(folder, 1), [1])
    monkeypatch.setattr(disk_cache, "VERSION", "99")
    monkeypatch.setattr(disk_cache, "_software", disk_cache._software.__wrapped__)
    assert filled(FolderCache(folder, 1), [1]) == [1]


def test_jobs_may_share_the_cache_while_it_is_emptied(folder):
    def work(seed):
        for file in checked_files(folder)[: seed % 3]:
            file.remove()
        return len(filled(FolderCache(folder, 1), np.random.default_rng(seed).integers(0, 5, 10).tolist()))

    with ThreadPoolExecutor(4) as pool:
        assert 0 < sum(pool.map(work, range(24))) < 240


def test_the_toolbox_empties_the_cache(tmp_path, monkeypatch):
    start_qgis()
    import processing

    monkeypatch.setenv("GIRIH_CACHE", str(tmp_path))
    filled(FolderCache(tmp_path / "features", 1), range(3))
    (tmp_path / "features" / "notes.txt").touch()
    assert processing.run("girih:emptycache", {}) == {"FREED_MB": 0.9}
    assert os.listdir(tmp_path / "features") == ["notes.txt"]
