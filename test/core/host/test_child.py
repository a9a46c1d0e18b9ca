"""The child interpreter, Cancel and staging, with no GDAL and no QGIS, so that they run on any system."""

import os
import sys
from pathlib import Path

import numpy as np
import pytest

from girih.core.base.libraries import NUMBA, SCIPY
from girih.core.host.install import health
from girih.core.host.process import interpreter, launch
from girih.core.io.files.replacing import Moves
from girih.core.io.files.scratch import Scratch, remove_stale_scratch
from girih.core.io.files.staging import Staging
from girih.core.runtime.feedback import Cancelled, LoggingFeedback

needs_shell = pytest.mark.skipif(sys.platform == "win32", reason="the stand-in interpreters are shell scripts")


@pytest.fixture(autouse=True)
def new_search(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parent)
    interpreter.search.cache_clear()
    yield
    interpreter.search.cache_clear()


class CancelsAtOnce(LoggingFeedback):
    is_cancelled = False

    def stage(self, text):
        self.is_cancelled = True

    def cancelled(self):
        return self.is_cancelled


def work(target, feedback=None, **request):
    return launch.ask_child("slow_work", {"target": str(target), **request}, feedback or LoggingFeedback())


def script(path, text):
    path.parent.mkdir(exist_ok=True)
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)
    return path


def test_the_child_is_the_hosts_python_whatever_the_environment_holds(tmp_path, monkeypatch):
    foreign = tmp_path / "foreign"
    (foreign / "numpy").mkdir(parents=True)
    for name in ("numpy/__init__.py", "json.py"):
        (foreign / name).write_text("raise SystemExit('another Python')")
    monkeypatch.setattr(sys, "executable", str(script(foreign / "python3", "exit 1")))
    monkeypatch.setattr(sys, "path", [str(foreign), *sys.path])
    monkeypatch.setenv("PATH", f"{foreign}{os.pathsep}{os.environ['PATH']}")
    for name in ("PYTHONHOME", "PYTHONPATH", "PYTHONSTARTUP", "PYTHONPLATLIBDIR"):
        monkeypatch.setenv(name, str(foreign))
    monkeypatch.setitem(interpreter.host_settings, "PROJ_DATA", "the host's")
    monkeypatch.chdir(foreign)
    target = tmp_path / "تصویر l'été" / "a.txt"
    answer = work(target)
    assert (answer["version"], answer["numpy"], answer["target"]) == (sys.version, np.__file__, str(target))
    assert answer["settings"]["PROJ_DATA"] == "the host's"
    assert os.listdir(target.parent) == ["a.txt"] and target.read_text() == "new"


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere QGIS sets its Python's home itself")
def test_a_host_that_started_in_another_pythons_home_does_not_pass_it_on(tmp_path, monkeypatch):
    (tmp_path / "lib").mkdir()
    (tmp_path / "lib" / "json.py").write_text("raise SystemExit('another Python')")
    monkeypatch.setattr(sys, "path", [str(tmp_path / "lib"), *sys.path])
    monkeypatch.setattr(sys, "executable", str(script(tmp_path / "bin" / "python3", "exit 1")))
    for name in ("prefix", "base_prefix", "base_exec_prefix"):
        monkeypatch.setattr(sys, name, str(tmp_path))
    assert work(tmp_path / "a.txt")["numpy"] == np.__file__
    assert not interpreter.search().refusals


def test_another_plugins_numpy_does_not_reach_the_child(tmp_path, monkeypatch):
    (tmp_path / "numpy.py").write_text("raise SystemExit('another NumPy')")
    monkeypatch.syspath_prepend(tmp_path)
    assert work(tmp_path / "a.txt")["numpy"] == np.__file__


@needs_shell
def test_unfit_candidates_are_passed_over_with_their_reasons(tmp_path, monkeypatch):
    dead = script(tmp_path / "dead", "echo 'No module named encodings' >&2; exit 1")
    other = script(tmp_path / "other", """echo 'probe ["2.7.18", [], {}]'""")
    monkeypatch.setattr(interpreter, "_candidates", lambda: [dead, other, Path(sys.executable)])
    search = interpreter.search()
    assert search.program == sys.executable
    assert ["encodings" in search.refusals[0][1], "2.7.18" in search.refusals[1][1]] == [True, True]


@pytest.mark.parametrize(
    ("fault", "is_used"),
    [("code signature in 'libllvmlite.dylib' not valid for use in process", False), ("it is simply broken", True)],
)
def test_an_interpreter_that_macos_keeps_from_wheels_serves_only_pip(tmp_path, monkeypatch, fault, is_used):
    (tmp_path / "llvmlite.py").write_text(f"try: raise OSError({fault!r})\nexcept OSError: raise OSError('not found')")
    for quick in ("scipy", "cv2", "sklearn", "osgeo"):
        (tmp_path / f"{quick}.py").write_text("")
    monkeypatch.setattr(interpreter, "own_folders", [str(tmp_path)])
    monkeypatch.setattr(interpreter, "is_foreign", lambda _: False)
    monkeypatch.setattr(interpreter, "_candidates", lambda: [Path(sys.executable)])
    monkeypatch.setattr(sys, "platform", "darwin")
    search = interpreter.search()
    assert (search.program, search.starter) == (sys.executable if is_used else None, sys.executable)


def test_an_intel_mac_with_a_new_numpy_is_told_the_way_out(monkeypatch):
    monkeypatch.setattr(sys, "platform", "darwin")
    monkeypatch.setattr(health.platform, "machine", lambda: "x86_64")
    assert "numpy<2.4" in health.why_no_wheel(NUMBA, "2.4.1")
    assert not health.why_no_wheel(NUMBA, "2.3.5") and not health.why_no_wheel(SCIPY, "2.4.1")
    monkeypatch.setattr(health.platform, "machine", lambda: "arm64")
    assert not health.why_no_wheel(NUMBA, "2.4.1")


def test_cancel_stops_a_child_that_has_a_file_open_and_leaves_nothing(tmp_path):
    (tmp_path / "a.txt").write_text("old")
    with pytest.raises(Cancelled):
        work(tmp_path / "a.txt", CancelsAtOnce(), for_ever=True)
    remove_stale_scratch(tmp_path)
    assert os.listdir(tmp_path) == ["a.txt"] and (tmp_path / "a.txt").read_text() == "old"


def test_a_child_leaves_the_scratch_of_a_running_job(tmp_path):
    scratch = Scratch(tmp_path)
    work(tmp_path / "a.txt")
    assert scratch.path.is_dir()
    scratch.remove()
    assert os.listdir(tmp_path) == ["a.txt"]


@pytest.mark.skipif(sys.platform != "win32", reason="only Windows keeps an open file in its place")
def test_an_open_file_stops_every_move(tmp_path):
    staging, targets = Staging(), [tmp_path / "a.tif", tmp_path / "b.tif"]
    outputs, moves = [(staging.stage(target), target) for target in targets], Moves()
    for staged, target in outputs:
        staged.write_text("new")
        target.write_text("old")
    with targets[1].open(), pytest.raises(PermissionError):
        staging.put(outputs, moves)
    assert moves.undo()
    assert [(staged.read_text(), target.read_text()) for staged, target in outputs] == [("new", "old")] * 2
    staging.put(outputs, moves)
    staging.remove()
    assert [file.read_text() for file in tmp_path.iterdir()] == ["new", "new"]
