"""No output replaces a file that an input reads, however indirectly, and runs that meet or die mix nothing."""

import os
import subprocess
import sys
import threading
import zipfile
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal
from support import pixel_box, read_features, read_raster, write_raster, write_shapes

from girih import core
from girih.core.io.files import staging
from girih.core.io.files.dependencies import dependencies, replaced_dependency
from girih.core.io.files.replacing import Moves
from girih.core.io.files.scratch import remove_stale_scratch
from girih.core.runtime import outputs
from girih.core.simulation import urban_scene

LAYER_VRT = (
    '<OGRVRTDataSource><OGRVRTUnionLayer name="all"><OGRVRTLayer name="{}"><SrcDataSource relativeToVRT="1">{}'
    "</SrcDataSource></OGRVRTLayer></OGRVRTUnionLayer></OGRVRTDataSource>"
)


def contents(folder=Path()):
    return {str(path.relative_to(folder)): path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_raster("image.tif", urban_scene(48, 0).rgb)
    write_shapes("area.gpkg", [pixel_box(0, 0, 40, 40)])
    os.mkdir("folder")
    for name in ("site.shp", "folder/a.shp", "folder/b.shp", "map.tab"):
        gdal.VectorTranslate(name, "area.gpkg", dstSRS="EPSG:4326")
    Path("table.csv").write_text(f'wkt,name\n"{pixel_box(0, 0, 40, 40)}",a\n')
    Path("layer.vrt").write_text(LAYER_VRT.format("shapes", "area.gpkg"))
    Path("folder/outer.vrt").write_text(LAYER_VRT.format("all", "../layer.vrt"))
    Path("site.vrt").write_text(LAYER_VRT.format("site", "site.shp"))
    gdal.BuildVRT("inner.vrt", ["image.tif"]).FlushCache()
    gdal.BuildVRT("outer.vrt", ["inner.vrt"]).FlushCache()
    gdal.Warp("warped.vrt", "image.tif", dstSRS="EPSG:3857", format="VRT").FlushCache()
    gdal.Translate("grid.asc", "image.tif", bandList=[1]).FlushCache()
    with zipfile.ZipFile("image.zip", "w") as archive:
        archive.write("image.tif")


@pytest.mark.parametrize(
    "given",
    [
        {"AREA": "site.shp", "OUTPUT": "site.csv"},
        {"AREA": "site.dbf", "OUTPUT": "site.shp"},
        {"AREA": "site.vrt", "OUTPUT": "site.csv"},
        {"AREA": "table.csv", "OUTPUT": "table.shp"},
        {"AREA": "folder|layername=a", "OUTPUT": "folder/a.shp"},
        {"AREA": "layer.vrt", "OUTPUT": "area.gpkg|layername=shapes"},
        {"AREA": "folder/outer.vrt", "OUTPUT": "area.gpkg|layername=SHAPES"},
        {"AREA": "folder/outer.vrt", "OUTPUT": "layer.vrt"},
        {"INPUT": "outer.vrt", "OUTPUT_LABELS": "image.tif"},
        {"INPUT": "warped.vrt", "OUTPUT_LABELS": "image.tif"},
        {"INPUT": "GTIFF_DIR:1:image.tif", "OUTPUT_LABELS": "image.tif"},
        {"INPUT": "vrt://image.tif?bands=1", "OUTPUT_LABELS": "image.tif"},
        {"INPUT": "grid.asc", "OUTPUT": "grid.shp"},
        {"EXTRA": ["outer.vrt"], "INPUT": "grid.asc", "OUTPUT_LABELS": "image.tif"},
    ],
    ids=str,
)
def test_an_output_that_would_change_an_input_is_refused(files, given):
    before = contents()
    with pytest.raises(core.GirihError, match=r"which (INPUT|AREA|EXTRA) reads"):
        core.run("slic", **{"INPUT": "image.tif", **given})
    assert contents() == before


@pytest.mark.parametrize(
    "given",
    [
        {"AREA": "site.shp", "OUTPUT": "site.gpkg", "OUTPUT_LABELS": "site.tif"},
        {"AREA": "folder|layername=a", "OUTPUT": "folder/b.shp"},
        {"AREA": "layer.vrt", "OUTPUT": "area.gpkg|layername=segments"},
        {"OUTPUT": "image.shp"},
    ],
    ids=str,
)
def test_neighbours_of_an_input_may_be_written_twice(files, given):
    for _ in range(2):
        assert read_features(core.run("slic", INPUT="image.tif", **given)["OUTPUT"])


def test_a_report_may_not_replace_an_archive_and_a_table_keeps_clear_of_a_prj(files):
    for name in ("/vsizip/image.zip/image.tif", "/vsizip/{image.zip}/image.tif"):
        assert replaced_dependency(Path("image.zip").resolve(), None, dependencies(name))
    assert replaced_dependency(
        Path("table.csv").resolve(), "t", dependencies(f"{Path('table.csv').resolve().as_uri()}?x=1")
    )
    assert not replaced_dependency(Path("site.csv").resolve(), None, dependencies("site.shp"))


def test_the_crs_of_a_shapefile_that_is_no_input_is_safe_too(files):
    with pytest.raises(core.GirihError, match=r"another CRS to site\.shp"):
        core.run("slic", INPUT="image.tif", OUTPUT="site.csv")
    for name in ("same.shp", "same.csv"):
        assert read_features(core.run("slic", INPUT="image.tif", OUTPUT=name)["OUTPUT"])


def test_runs_to_the_same_outputs_take_turns(files, monkeypatch):
    """Each waits for the other after its first rename, which without a lock would interleave them."""
    meeting, move = threading.Barrier(2), Moves.move

    def slow_move(self, source, destination):
        move(self, source, destination)
        try:
            meeting.wait(0.2)
        except threading.BrokenBarrierError:
            return

    names = {"OUTPUT": "out/segments.vrt", "OUTPUT_LABELS": "out/labels.tif"}
    core.run("slic", INPUT="image.tif", **names)
    monkeypatch.setattr(Moves, "move", slow_move)
    runs = [
        threading.Thread(target=core.run, args=("slic",), kwargs={"INPUT": "image.tif", "SIZE": size, **names})
        for size in (6, 12)
    ]
    for step in (threading.Thread.start, threading.Thread.join):
        for run in runs:
            step(run)
    assert meeting.broken
    assert len(read_features("out/segments.vrt")) == read_raster("out/labels.tif").max() > 9
    assert sorted(path.suffix for path in Path("out").iterdir()) == [".parts", ".tif", ".vrt"]


KILLED = """
import os, pathlib, sys
from girih.core.io.files.part_folders import PartFolder
from girih.core.io.files.staging import Moves, Staging

class Dying(Moves):
    def move(self, source, destination):
        super().move(source, destination)
        if len(self._done) == int(sys.argv[2]):
            os._exit(9)

staging, text = Staging(), sys.argv[2]
targets = [pathlib.Path(sys.argv[1], name) for name in ("one/a.vrt", "one/b.tif", "two/c.tif")]
staged = [staging.stage(target) for target in targets]
parts = PartFolder.beside(staged[0], staging.scratch_of(staged[0]))
(parts.path / "part").write_text(text)
staged[0].write_text(f'<a relativeToVRT="1">{parts.listed("part")}</a>')
for file in staged[1:]:
    file.write_text(text)
with staging.committing(lambda: None):
    staging.put(list(zip(staged, targets)), Dying())
os._exit(0)
"""


def put(folder, killed_after):
    return subprocess.run([sys.executable, "-c", KILLED, folder, str(killed_after)], check=False).returncode


@pytest.mark.parametrize("renames", [1, 4, 5, 7, 8])
def test_a_kill_among_the_renames_is_undone_from_either_folder(tmp_path, renames):
    assert put(tmp_path, 0) == 0
    for folder in ("one", "two"):
        remove_stale_scratch(tmp_path / folder)
    before = contents(tmp_path)
    assert len(before) == 7 and put(tmp_path, renames) == 9
    remove_stale_scratch(tmp_path / ("one", "two")[renames % 2])
    assert {name: data for name, data in contents(tmp_path).items() if ".girih-" not in name} == before
    remove_stale_scratch(tmp_path / ("two", "one")[renames % 2])
    assert contents(tmp_path) == before


def test_what_the_user_wrote_after_a_kill_stays(tmp_path):
    put(tmp_path, 0)
    put(tmp_path, 7)
    (tmp_path / "one" / "b.tif").write_text("the user's own")
    remove_stale_scratch(tmp_path / "one")
    assert (tmp_path / "one" / "b.tif").read_text() == "the user's own"


@pytest.mark.skipif(sys.platform == "win32", reason="there a backslash ends a folder's name")
def test_a_backslash_in_the_name_of_a_vrt(files):
    with pytest.raises(core.GirihError, match="backslash"):
        core.run("slic", INPUT="image.tif", OUTPUT_LABELS="a\\b.vrt")
    assert read_raster(core.run("slic", INPUT="image.tif", OUTPUT_LABELS="a\\b/c:d.vrt")["OUTPUT_LABELS"]).all()


def test_too_many_parts_are_refused_before_the_work(files, monkeypatch):
    monkeypatch.setattr(outputs, "MOST_PARTS", 3)
    with pytest.raises(core.GirihError, match="4 parts, and may have 3; raise TILE_SIZE"):
        core.run("slic", INPUT="image.tif", SIZE=4, TILE_SIZE=32, OUTPUT_LABELS="labels.vrt")


def test_a_full_disk_is_called_one(tmp_path, monkeypatch):
    monkeypatch.setattr(staging.shutil, "disk_usage", lambda _: type("Usage", (), {"free": 4096}))
    assert "is full" in str(staging.write_error(tmp_path / "a.gpkg", "table gpkg_contents already exists"))
    with pytest.raises(core.GirihError, match=r"about 64 kB .* and 4 kB are free"):
        core.run(
            "edges", INPUT=write_raster(tmp_path / "a.tif", np.eye(256, dtype="u1")), OUTPUT_EDGES=tmp_path / "b.tif"
        )
