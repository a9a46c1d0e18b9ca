"""The QGIS desktop, in a language with a decimal comma."""

import json

import pytest
from qgis_support import ROOT, write_town, write_wheel
from support import read_features

from girih.scripts.headless import run_in_desktop


@pytest.fixture(scope="module")
def session(tmp_path_factory):
    folder = tmp_path_factory.mktemp("desktop")
    write_town(folder / "first.tif", (40, 50))
    write_town(folder / "second.tif", (60, 70))
    write_wheel(folder, "girih_trial", "1.0", {"girih_trial.py": "__version__ = '1.0'"}, ["numpy"])
    run_in_desktop(ROOT / "test" / "algorithms" / "desktop_session.py", folder, "de_DE")
    return folder


def test_the_dialog_runs_at_its_defaults_and_loads_hollow_segments(session):
    notes = json.loads((session / "notes.json").read_text())
    assert notes["succeeded"] and notes["lambda"] == "0,250"
    assert notes["fill_by_layer"] == {"Segments": "no"}


def test_batch_mode_segments_each_row(session):
    for name, pixels in (("first", 2000), ("second", 4200)):
        assert sum(feature["pixels"] for feature in read_features(session / f"{name}.gpkg")) == pixels


def test_a_loaded_layer_shows_a_rerun(session):
    before, after = json.loads((session / "notes.json").read_text())["rerun"]
    assert 0 < 4 * before < after == len(read_features(session / "rerun.gpkg"))


def test_a_missing_library_is_installed_in_one_click_and_compiling_is_offered(session):
    offer = json.loads((session / "notes.json").read_text())["offer"]
    assert offer == {"opens": True, "first": False, "second": True, "compiling": True}


def test_compiling_is_offered_once_and_again_only_if_it_was_cut_short(session):
    offered = json.loads((session / "notes.json").read_text())["compiling"]["offered"]
    assert offered == {"turned off": False, "new": True, "declined": False, "interrupted": True, "compiled": False}


def test_compiling_holds_up_neither_a_job_nor_the_plugins_unloading(session):
    notes = json.loads((session / "notes.json").read_text())["compiling"]
    assert notes["job"] and notes["closes_unasked"] and notes["left_running"] == []


def test_a_fault_in_compiling_is_named_once_and_leads_to_the_check(session):
    notes = json.loads((session / "notes.json").read_text())["broken"]
    assert "Numba cannot be loaded (it is broken)" in notes["text"]
    assert notes["check_is_open"] and not notes["offered_again"]
