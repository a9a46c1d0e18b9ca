"""Outputs are all new or all old, whichever file is locked, and nothing of an earlier file misdescribes a new one."""

import os
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal
from support import pixel_box, read_features, read_raster, write_raster, write_shapes

from girih import core
from girih.core.io.files import replacing
from girih.core.io.files.scratch import remove_stale_scratch
from girih.core.io.files.staging import Staging
from girih.core.simulation import urban_scene


@pytest.fixture(scope="module")
def image(tmp_path_factory):
    return write_raster(tmp_path_factory.mktemp("image") / "image.tif", urban_scene(64, 0).rgb)


@pytest.fixture(autouse=True)
def no_pauses(monkeypatch):
    monkeypatch.setattr(replacing, "_PAUSES", (0,))


def segment(image, folder, size, polygons="segments.gpkg"):
    return core.run("slic", INPUT=image, SIZE=size, OUTPUT=folder / polygons, OUTPUT_LABELS=folder / "labels.tif")


def contents(folder):
    return {path.name: path.is_file() and path.read_bytes() for path in folder.iterdir()}


def refuse(monkeypatch, is_refused):
    replace = os.replace

    def as_windows(source, destination):
        if is_refused(Path(source), Path(destination)):
            raise PermissionError(13, "The file is used by another process", str(source))
        replace(source, destination)

    monkeypatch.setattr(os, "replace", as_windows)


def check_kept_aside(results, caplog, ending="-new"):
    assert Path(results["OUTPUT_LABELS"]).name == f"labels{ending}.tif"
    assert Path(results["OUTPUT"]).stem == f"segments{ending}"
    count = results["SEGMENT_COUNT"]
    assert len(read_features(results["OUTPUT"])) == read_raster(results["OUTPUT_LABELS"]).max() == count
    (warning,) = [record.message for record in caplog.records if f"labels{ending}.tif" in record.message]
    assert results["OUTPUT"] in warning and caplog.records[-1].levelname == "WARNING"


@pytest.mark.parametrize("locked", ["labels.tif", "labels.tif.ovr", "segments.shp", "segments.dbf"])
def test_a_locked_file_keeps_the_old_and_the_new(image, tmp_path, monkeypatch, caplog, locked):
    segment(image, tmp_path, 16, "segments.shp")
    (tmp_path / "labels.tif.ovr").write_text("overviews")
    before = contents(tmp_path)
    if sys.platform != "win32":  # There the open file is enough.
        refuse(monkeypatch, lambda *paths: tmp_path / locked in paths)
    with (tmp_path / locked).open("rb"):
        for ending in ("-new", "-new2"):
            check_kept_aside(segment(image, tmp_path, 8, "segments.shp"), caplog, ending)
    assert locked in caplog.text
    assert {name: data for name, data in contents(tmp_path).items() if "-new" not in name} == before


def test_a_failure_at_any_rename_mixes_nothing(image, tmp_path, monkeypatch, caplog):
    segment(image, tmp_path, 16, "segments.shp")
    before, renames = contents(tmp_path), []
    for failing in range(2 * len(before)):
        renames.clear()

        def is_refused(*paths, failing=failing):
            if tmp_path not in (paths[0].parent, paths[1].parent):
                return False
            renames.extend([] if paths in renames else [paths])
            return renames.index(paths) == failing

        caplog.clear()
        with monkeypatch.context() as patch:
            refuse(patch, is_refused)
            check_kept_aside(segment(image, tmp_path, 8, "segments.shp"), caplog)
        for file in tmp_path.glob("*-new.*"):
            file.unlink()
        assert contents(tmp_path) == before


@pytest.mark.parametrize("locked", ["the raster", "the package"])
def test_a_geopackage_and_a_raster_change_together(image, tmp_path, monkeypatch, caplog, locked):
    monkeypatch.setenv("SQLITE_BUSY_TIMEOUT", "10")
    count = segment(image, tmp_path, 16)["SEGMENT_COUNT"]
    package = write_shapes(tmp_path / "segments.gpkg", [pixel_box(0, 0, 5, 5)], layer="other")
    with closing(sqlite3.connect(package)) as reader:
        if locked == "the raster":
            refuse(monkeypatch, lambda *paths: tmp_path / "labels.tif" in paths)
        else:  # A reader lets the update begin, and stops its commit.
            reader.execute("BEGIN")
            reader.execute("SELECT * FROM other").fetchall()
        check_kept_aside(segment(image, tmp_path, 8), caplog)
    assert len(read_features(f"{package}|layername=segments")) == read_raster(tmp_path / "labels.tif").max() == count


def test_work_that_can_go_nowhere_stays_where_it_is(image, tmp_path, monkeypatch):
    refuse(monkeypatch, lambda _, destination: destination.parent == tmp_path)
    with pytest.raises(core.GirihError, match="No file is lost") as error:
        segment(image, tmp_path, 8)
    remove_stale_scratch(tmp_path)
    (labels,) = tmp_path.rglob("labels.tif")
    assert str(labels.parents[1]) in str(error.value) and read_raster(labels).max() > 20


def test_a_job_killed_between_its_renames_gives_the_old_file_back(tmp_path):
    (tmp_path / "a.tif").write_text("old")
    script = """if True:
        import os, pathlib, sys
        from girih.core.io.files.staging import Moves, Staging
        class Dying(Moves):
            def move(self, source, destination):
                super().move(source, destination)
                os._exit(0)
        staging, target = Staging(), pathlib.Path(sys.argv[1])
        staging.put([(staging.stage(target), target)], Dying())
        """
    subprocess.run([sys.executable, "-c", script, str(tmp_path / "a.tif")], check=True)
    assert not (tmp_path / "a.tif").exists()
    remove_stale_scratch(tmp_path)
    assert contents(tmp_path) == {"a.tif": b"old"}


def test_the_journal_of_a_deleted_geopackage_does_not_reach_the_new_one(image, tmp_path):
    package = segment(image, tmp_path, 16)["OUTPUT"]
    edit = (
        "import os, sys; from osgeo import ogr; d = ogr.Open(sys.argv[1], 1); d.GetLayer().DeleteFeature(3);os._exit(0)"
    )
    subprocess.run([sys.executable, "-c", edit, package], env={**os.environ, "OGR_SQLITE_JOURNAL": "WAL"}, check=True)
    os.remove(package)
    assert Path(f"{package}-wal").stat().st_size
    count = segment(image, tmp_path, 4)["SEGMENT_COUNT"]
    assert sorted(contents(tmp_path)) == ["labels.tif", "segments.gpkg"]
    assert len(read_features(package)) == count


@pytest.mark.parametrize("erdas", ["NO", "YES"])
def test_overviews_and_statistics_go_with_their_raster(image, tmp_path, monkeypatch, erdas):
    monkeypatch.setenv("USE_RRD", erdas)
    dataset = gdal.Open(segment(image, tmp_path, 16)["OUTPUT_LABELS"])
    dataset.BuildOverviews("NEAREST", [2])
    dataset.GetRasterBand(1).ComputeStatistics(False)
    del dataset
    assert len(contents(tmp_path)) == 4
    segment(image, tmp_path, 8)
    assert sorted(contents(tmp_path)) == ["labels.tif", "segments.gpkg"]


def test_own_sidecars_come_along_and_other_files_stay(tmp_path):
    others = dict.fromkeys(("a.qml", "a.wld", "a.aux", "a.png.aux.xml", "a.tif.txt", "ab.tif.ovr"), b"another's")
    for name, data in {**others, "a.tif.aux.xml": b"old", "a.tif.OVR": b"old", "a.tfw": b"old"}.items():
        (tmp_path / name).write_bytes(data)
    staging = Staging()
    staged = staging.stage(tmp_path / "a.tif")
    staged.write_bytes(b"new")
    Path(f"{staged}.aux.xml").write_bytes(b"names")
    staging.put([(staged, tmp_path / "a.tif")], replacing.Moves())
    staging.remove()
    assert contents(tmp_path) == {**others, "a.tif": b"new", "a.tif.aux.xml": b"names"}


def test_the_world_file_of_a_namesake_stays(tmp_path):
    write_raster(tmp_path / "scene.tif", np.ones((9, 9), np.uint8), options=["TFW=YES"])
    core.run("slic", INPUT=tmp_path / "scene.tif", OUTPUT_LABELS=tmp_path / "scene.tiff")
    assert (tmp_path / "scene.tfw").exists()


def test_a_part_of_an_output_may_not_replace_an_input(tmp_path):
    image = write_raster(tmp_path / "scene.dat", np.ones((9, 9), np.uint8), driver="ENVI")
    with pytest.raises(core.GirihError, match=r"scene\.dat, which INPUT reads"):
        core.run("slic", INPUT=image, OUTPUT=tmp_path / "scene.tab")


def test_a_folder_that_cannot_be_written_is_tried_once(image, tmp_path, monkeypatch):
    tries, mkdir = [], os.mkdir

    def refusing(path, *mode):
        if Path(path).parent != tmp_path:
            return mkdir(path, *mode)
        tries.append(mode)
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(os, "mkdir", refusing)
    monkeypatch.setattr(Path, "mkdir", lambda path, *mode, **_: path.is_dir() or refusing(path, *mode))
    monkeypatch.setattr(sys, "platform", "win32")
    with pytest.raises(core.GirihError, match="Nothing can be written in"):
        Staging().stage(tmp_path / "a.tif")
    assert tries == [()]  # With a mode, Windows would let only the owner read the outputs.
