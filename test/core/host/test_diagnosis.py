"""What "Check installation" finds, and the jobs that it tries."""

import importlib
import os
from collections import namedtuple

import pytest

from girih import core
from girih.core.base.libraries import OPTIONAL, REQUIRED, Library
from girih.core.host.install import compiling, diagnosis, health, warm_up
from girih.core.host.install.trial_files import trial_crs, write_trial_files
from girih.core.runtime.feedback import LoggingFeedback
from girih.core.specs import algorithm_ids, spec_for

EVERY_MODULE = [library.module for library in (*REQUIRED, *OPTIONAL)]


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    return write_trial_files(tmp_path_factory.mktemp("trial"), trial_crs())


@pytest.mark.parametrize("algorithm", algorithm_ids())
def test_the_warm_up_can_run_every_algorithm(algorithm, files, tmp_path):
    first, *others = warm_up.trials_of(algorithm, EVERY_MODULE)
    results = warm_up._run(algorithm, first, files, tmp_path, LoggingFeedback())
    assert all(os.path.getsize(results[output.name]) for output in spec_for(algorithm).outputs)
    for values in others:
        spec_for(algorithm).check({**values, spec_for(algorithm).outputs[0].name: "a"})
        # These refuse a choice or a sample that does not fit their input, which no check of the values can tell.
        if algorithm in ("decompose", "detectchange", "importpolsar"):
            warm_up._run(algorithm, values, files, tmp_path, LoggingFeedback())


def test_the_record_of_compiling_ends_with_another_numba_or_a_new_library(tmp_path, monkeypatch):
    monkeypatch.setenv("GIRIH_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(compiling, "library_path", lambda: [str(tmp_path)])
    for module in ("numba", "sklearn"):
        (tmp_path / f"{module}.py").touch()
        importlib.invalidate_caches()
        assert not compiling.is_compiled()
        compiling.record_compiled(compiling.installation_id())
        assert compiling.is_compiled()
    os.utime(tmp_path / "numba.py", (1, 1))
    assert not compiling.is_compiled()


def test_the_warm_up_leaves_out_what_lacks_a_library_or_would_download():
    def choices(algorithm, name, modules):
        return {values.get(name) for values in warm_up.trials_of(algorithm, modules)}

    assert choices("slic", "METHOD", EVERY_MODULE) == {None, "slico", "lsc"}
    assert choices("slic", "METHOD", [library.module for library in REQUIRED]) == {None}
    assert choices("classify", "FEATURES", EVERY_MODULE) == {None}


@pytest.mark.parametrize(
    ("source", "text"),
    [
        ("__version__ = '0.50.1'", "0.50.1, which is too old"),
        ("import os; os._exit(3)", "does not load (it ends Python with exit code 3)"),
        ("import no_such_helper", "does not load (ModuleNotFoundError: No module named 'no_such_helper')"),
    ],
)
def test_a_library_is_judged_in_a_child(tmp_path, source, text):
    (tmp_path / "trial_library.py").write_text(source)
    state = health.state_of(Library("trial_library", "Trial", "", "trial", (0, 56)), bool, [str(tmp_path)])
    assert not state.is_fit and state.text == text


def test_a_job_refuses_a_library_that_is_too_old():
    library = Library("pytest", "Trial", "", "trial", (999, 0))
    with pytest.raises(core.GirihError, match=r"too old.*Install dependencies") as error:
        library.load()
    assert library.is_blamed_in(str(error.value))


def test_a_cache_that_cannot_be_written_and_a_full_disk_are_problems_with_remedies(tmp_path, monkeypatch):
    (tmp_path / "<file>").touch()
    monkeypatch.setenv("GIRIH_CACHE", str(tmp_path / "<file>" / "cache"))
    monkeypatch.setattr(diagnosis.shutil, "disk_usage", lambda _: namedtuple("Usage", "free")(3 << 20))
    monkeypatch.setattr(
        diagnosis, "state_of", lambda library, _: health.State(library, library.title != "Numba", "99.0")
    )
    monkeypatch.setattr(diagnosis, "_try_jobs", lambda *_: None)
    found = diagnosis.diagnose("a test", tmp_path, False, LoggingFeedback())
    (cache, cache_remedy), (disk, disk_remedy) = found.problems
    assert "cannot be written" in cache and "GIRIH_CACHE" in cache_remedy
    assert "3 MB" in disk and "Free some space" in disk_remedy
    assert "&lt;file&gt;" in found.html()


def test_a_report_holds_no_secret_and_no_name(monkeypatch):
    monkeypatch.setenv("HF_TOKEN", "0123456789")
    monkeypatch.setattr(os.path, "expanduser", lambda _: "/home/someone")
    text = "/home/someone/a, /home/someone2, 0123456789 and https://user:word@localhost/a@b"
    assert diagnosis.without_secrets(text) == "~/a, /home/someone2, *** and https://***@localhost/a@b"
