"""What shortens a job's start: a child that loads ahead, kept bytecode, and helpers that compile."""

import os
import subprocess
import sys

import numpy as np
import pytest
from support import read_raster, write_raster

from girih import core
from girih.core.host.process import interpreter, launch
from girih.core.host.process.blas_choice import blas_settings, network_settings
from girih.core.host.process.child import later_steps
from girih.core.runtime.feedback import LoggingFeedback
from girih.core.simulation import urban_scene
from girih.core.specs import spec_for


@pytest.fixture
def values(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return {"INPUT": write_raster("image.tif", urban_scene(64, 1).rgb), "OUTPUT_LABELS": "labels.tif"}


@pytest.fixture
def children(monkeypatch):
    started, start = [], launch.start_child
    monkeypatch.setattr(launch, "start_child", lambda *given: started.append(start(*given)) or started[-1])
    return started


@pytest.mark.parametrize("change", ["nothing", "folder", "setting"])
def test_a_waiting_child_does_the_job_unless_something_has_changed(values, children, change, monkeypatch, tmp_path):
    if change == "folder":
        monkeypatch.chdir(tmp_path.parent)
    launch.start_ahead("slic")
    monkeypatch.chdir(tmp_path)
    if change == "setting":
        monkeypatch.setenv("GDAL_NUM_THREADS", "1")
    launch.run_in_child("slic", values, LoggingFeedback())
    assert len(children) == (1 if change == "nothing" else 2) and all(c.poll() is not None for c in children)
    core.run("slic", **{**values, "OUTPUT_LABELS": "here.tif"})
    assert np.array_equal(read_raster("labels.tif"), read_raster("here.tif"))


def test_a_library_that_fails_in_a_waiting_child_is_still_named(values, children, monkeypatch, tmp_path):
    (tmp_path / "broken").mkdir()
    (tmp_path / "broken" / "numba.py").write_text("raise ImportError('made for another NumPy')")
    monkeypatch.setattr(interpreter, "own_folders", [str(tmp_path / "broken")])
    launch.start_ahead("slic")
    with pytest.raises(core.GirihError, match=r"Numba.*made for another NumPy"):
        launch.run_in_child("slic", values, LoggingFeedback())
    assert len(children) == 2


def test_bytecode_is_kept_in_the_cache_and_not_parsed_again(tmp_path):
    code = (
        "import sys; from girih.core.host.process.bytecode import keep_bytecode; keep_bytecode(); parsed = [];"
        "sys.addaudithook(lambda event, given: event == 'compile' and parsed.append(str(given[1])));"
        "import girih.core.specs.slic; print(sum(name.endswith('slic.py') for name in parsed))"
    )
    environment = {**os.environ, "GIRIH_CACHE": str(tmp_path), "PYTHONPYCACHEPREFIX": str(tmp_path / "none")}
    counts = [int(subprocess.check_output([sys.executable, "-B", "-c", code], env=environment)) for _ in range(2)]
    assert counts == [1, 0]


@pytest.mark.parametrize(
    ("algorithm", "given", "steps"),
    [
        ("eslic", {"OUTPUT": "out.gpkg"}, ["polygons", "graph"]),
        ("eslic", {"OUTPUT_LABELS": "out.tif"}, []),
        ("classify", {"SAMPLES": "samples.gpkg", "OUTPUT": "out.gpkg"}, ["polygons", "smoothing", "features", "graph"]),
    ],
)
def test_helpers_compile_only_what_the_job_needs(example_folder, algorithm, given, steps):
    values = {"INPUT": "scene.tif", **given}
    assert later_steps(algorithm, spec_for(algorithm).check(values)) == steps
    code = f"""
import sys
from girih import core
from girih.core.host.process.shared_kernels import compile_steps

def loaded():
    modules = [module for name, module in list(sys.modules.items()) if name.startswith("girih.")]
    return {{(k, s) for one in modules for k in vars(one).values() if hasattr(k, "py_func") for s in k.signatures}}

core.run({algorithm!r}, **{values!r})
before = loaded()
compile_steps({steps!r})
assert loaded() == before, loaded() - before
"""
    answer = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert answer.returncode == 0, answer.stderr


def test_only_a_job_with_a_network_chooses_the_kernels_of_blas(monkeypatch):
    monkeypatch.delenv("OPENBLAS_CORETYPE", raising=False)
    wanted = network_settings()
    for algorithm, given in [("classify", {"FEATURES": "1"}), ("pickobjects", {"METHOD": "sam"})]:
        assert blas_settings(spec_for(algorithm), given) == wanted
    for algorithm, given in [("classify", {"FEATURES": 0}), ("classify", {}), ("slic", {"METHOD": 1})]:
        assert blas_settings(spec_for(algorithm), given) == {}
    code = "import numpy as np; print((np.ones((300, 300), 'f') @ np.ones((300, 300), 'f')).mean())"
    assert float(subprocess.check_output([sys.executable, "-c", code], env={**os.environ, **wanted})) == 300
    monkeypatch.setenv("OPENBLAS_CORETYPE", "Haswell")
    assert network_settings() == {}
