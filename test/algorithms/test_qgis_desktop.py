"""The QGIS desktop, in a language with a decimal comma."""

import json

import pytest
from qgis_support import ROOT, write_town
from support import read_features

from girih.scripts.headless import run_in_desktop


@pytest.fixture(scope="module")
def session(tmp_path_factory):
    folder = tmp_path_factory.mktemp("desktop")
    write_town(folder / "first.tif", (40, 50))
    write_town(folder / "second.tif", (60, 70))
    run_in_desktop(ROOT / "test" / "algorithms" / "desktop_session.py", folder, "de_DE")
    return folder


def test_the_dialog_runs_at_its_defaults_and_loads_hollow_segments(session):
    notes = json.loads((session / "notes.json").read_text())
    assert notes["succeeded"] and notes["lambda"] == "0,250"
    assert notes["fill_by_layer"] == {"Segments": "no"}


def test_batch_mode_segments_each_row(session):
    for name, pixels in (("first", 2000), ("second", 4200)):
        assert sum(feature["pixels"] for feature in read_features(session / f"{name}.gpkg")) == pixels
