"""After Cancel, a kill or a full disk: no partial output, no orphan, and earlier files as they were."""

import os
import resource
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from support import pixel_box, read_features, write_raster, write_shapes

from girih import core
from girih.core.host.process import launch
from girih.core.runtime.dispatch import run_job
from girih.core.runtime.feedback import Cancelled, LoggingFeedback
from girih.core.simulation import urban_scene


class Reacting(LoggingFeedback):
    """Acts when a stage begins; with no action, it cancels."""

    def __init__(self, stage=None, action=None):
        super().__init__()
        self.awaited, self.action, self.is_cancelled = stage, action, False
        self.fractions, self.warnings = [], []

    def stage(self, text):
        if text == self.awaited:
            self.is_cancelled = self.action is None or bool(self.action())

    def warn(self, text):
        self.warnings.append(text)

    def progress(self, fraction):
        self.fractions.append(fraction)

    def cancelled(self):
        return self.is_cancelled


@pytest.fixture
def values(tmp_path):
    image = write_raster(tmp_path / "image.tif", np.tile(urban_scene(128, 0).rgb, (6, 6, 1)))
    (tmp_path / "labels.tif").write_text("earlier labels")
    package = write_shapes(tmp_path / "work.gpkg", [pixel_box(0, 0, 9, 9)])
    outputs = {"OUTPUT": package, "OUTPUT_LABELS": str(tmp_path / "labels.tif")}
    return {"INPUT": image, "SIZE": 4, "TILE_SIZE": 128, **outputs}


def contents(folder):
    return {path.name: path.is_file() and path.read_bytes() for path in folder.iterdir()}


def jobs_of(parent):
    """The living job processes that a process started."""
    found = []
    for entry in Path("/proc").glob("[0-9]*"):
        try:
            is_job = b"girih.core.host.process.child" in (entry / "cmdline").read_bytes()
            if is_job and int((entry / "stat").read_text().rsplit(")")[-1].split()[1]) == parent:
                found.append(int(entry.name))
        except OSError:
            continue
    return found


def is_gone(process):
    try:
        status = Path(f"/proc/{process}/status").read_text()
    except OSError:
        return True
    return "(zombie)" in status and "Threads:\t1\n" in status


def wait_until(condition):
    for _ in range(1200):
        if condition():
            return
        time.sleep(0.05)
    pytest.fail("It never happened.")


def test_progress_rises_in_small_steps_to_the_end(values):
    feedback = Reacting()
    assert launch.run_in_child("seeds", values, feedback)["SEGMENT_COUNT"] > 30000
    steps = np.diff([0, *feedback.fractions])
    assert 0 < steps.min() <= steps.max() < 0.05
    assert feedback.fractions[-1] == 1


@pytest.mark.parametrize("stage", ["Segmenting", "Joining tiles", "Writing"])
@pytest.mark.parametrize("has_interpreter", [True, False])
def test_cancel(values, tmp_path, monkeypatch, stage, has_interpreter):
    if not has_interpreter:
        monkeypatch.setattr(launch, "find_interpreter", lambda: None)
    before, feedback = contents(tmp_path), Reacting(stage)
    with pytest.raises(Cancelled):
        launch.run_in_child("seeds", values, feedback)
    assert contents(tmp_path) == before
    assert not jobs_of(os.getpid())
    assert any("runs inside QGIS" in text for text in feedback.warnings) != has_interpreter


def test_cancel_while_a_geopackage_is_updated_undoes_it(values, tmp_path):
    class Late(Reacting):
        def cancelled(self):
            return (tmp_path / "work.gpkg-journal").exists()

    values["OUTPUT"] += "|layername=shapes"
    write_shapes(tmp_path / "work.gpkg", [pixel_box(0, 0, 5, 5)], layer="other")
    with pytest.raises(Cancelled):
        run_job("seeds", values, Late())
    assert len(read_features(values["OUTPUT"])) == 1
    assert (tmp_path / "labels.tif").read_text() == "earlier labels"


@pytest.mark.parametrize(("kill", "words"), [(signal.SIGKILL, "lack of memory"), (signal.SIGSEGV, "crashed")])
def test_a_dead_child_is_an_error(values, tmp_path, kill, words):
    before = contents(tmp_path)
    with pytest.raises(core.GirihError, match=words):
        launch.run_in_child("seeds", values, Reacting("Writing", lambda: os.kill(jobs_of(os.getpid())[0], kill)))
    assert contents(tmp_path) == before


def start_parent(values, **options):
    script = (
        "import sys, json; from girih.core.runtime import feedback; from girih.core.host.process import launch\n"
        "class Telling(feedback.LoggingFeedback):\n"
        "    def stage(self, text): print(text, flush=True)\n"
        f"launch.run_in_child('seeds', {values!r}, Telling())"
    )
    return subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, text=True, **options)


@pytest.mark.parametrize("child_too", [False, True])
def test_a_killed_parent_leaves_no_orphan_and_the_next_run_cleans_up(values, tmp_path, child_too):
    before = contents(tmp_path)
    with start_parent(values) as parent:
        assert parent.stdout.readline() == "Segmenting\n"
        (child,) = jobs_of(parent.pid)
        if child_too:
            os.kill(parent.pid, signal.SIGSTOP)
            os.kill(child, signal.SIGKILL)
        parent.kill()
    wait_until(lambda: is_gone(child))
    if child_too:
        assert contents(tmp_path) != before
        core.run("seeds", INPUT=values["INPUT"], OUTPUT_LABELS=tmp_path / "next.tif")
        (tmp_path / "next.tif").unlink()
    assert contents(tmp_path) == before


@pytest.mark.parametrize("largest_file", [20_000, 200_000, 2_000_000])
def test_a_full_disk(values, tmp_path, largest_file):
    """A limit on the size of files fails a write as a full disk does: in the scratch, the labels, the polygons."""
    core.run("seeds", INPUT=values["INPUT"], TILE_SIZE=384, OUTPUT=tmp_path / "compiles.gpkg")
    before = contents(tmp_path)
    limit = lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (largest_file, largest_file))  # noqa: E731
    with start_parent(values, preexec_fn=limit, stderr=subprocess.PIPE) as parent:
        last_line = parent.communicate()[1].splitlines()[-1]
    assert "GirihError" in last_line
    assert "disk" in last_line
    assert contents(tmp_path) == before
