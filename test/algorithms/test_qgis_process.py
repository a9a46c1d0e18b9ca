"""The real `qgis_process`."""

import json
import signal
import subprocess
import time

import numpy as np
import pytest
from osgeo import gdal, ogr
from qgis_support import ROOT, checkout_process, clean_environment, write_town

from girih.scripts.headless import write_simulated


@pytest.fixture
def town(tmp_path):
    return write_town(tmp_path / "town.tif")


def test_the_demo_leaves_segments_and_a_preview(tmp_path):
    environment = {**clean_environment(), "GIRIH_DEMO": str(tmp_path)}
    subprocess.run([ROOT / "scripts" / "demo"], env=environment, check=True, capture_output=True)
    segments = ogr.Open(str(tmp_path / "segments.gpkg"))
    assert segments.GetLayer().GetFeatureCount() > 100
    red, green, blue = gdal.Open(str(tmp_path / "preview.png")).ReadAsArray()[:3].astype(int)
    assert 0.005 < (np.minimum(red, green) - blue > 100).mean() < 0.3  # Yellow outlines.


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("INPUT=/no/such.tif", "/no/such.tif"),
        ("SIZE=1", "give a whole number from 2 to 1000"),
        ("BANDS=9", "band 9"),
        ("OUTPUT=/proc/segments.gpkg", "/proc"),
    ],
)
def test_bad_input_gets_a_sentence_and_no_traceback(town, tmp_path, setting, message):
    settings = {"INPUT": town, "OUTPUT": tmp_path / "segments.gpkg", **dict([setting.split("=")])}
    answer = checkout_process("run", "girih:eslic", "--", *(f"{name}={value}" for name, value in settings.items()))
    assert answer.returncode != 0 and "Traceback" not in answer.stdout
    assert message in answer.stdout.partition("ERROR")[2]


@pytest.mark.parametrize("locale", ["C", "de_DE.UTF-8"])
def test_awkward_names_and_decimals_in_any_locale(tmp_path, locale):
    if locale != "C":
        subprocess.run(["localedef", "-i", "de_DE", "-f", "UTF-8", tmp_path / locale], check=True)
    folder = tmp_path / "تصویر l'été 1"
    folder.mkdir()
    image, output = write_town(folder / "شهر.tif"), folder / "بخش یک.geojson"
    settings = (f"INPUT={image}", f"OUTPUT={output}", "LAMBDA=0.25", "BANDS=1,3")
    answer = checkout_process("run", "girih:eslic", "--", *settings, LC_ALL=locale, LOCPATH=str(tmp_path))
    assert answer.returncode == 0, answer.stdout
    features = [feature["properties"] for feature in json.loads(output.read_text())["features"]]
    assert sum(feature["area"] for feature in features) == 64 * 96
    assert "mean_3" in features[0] and "mean_2" not in features[0]


def test_ctrl_c_stops_the_job_and_writes_nothing(tmp_path):
    image = write_simulated(tmp_path / "noise.tif", np.random.default_rng(0).integers(0, 255, (2000, 2000), "u1"), 1)
    command = [ROOT / "scripts" / "qgis_process", "run", "girih:eslic", "--", f"INPUT={image}"]
    with subprocess.Popen(
        [*command, f"OUTPUT={tmp_path / 'segments.gpkg'}"],
        env=clean_environment(),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
    ) as process:
        while process.poll() is None and not any(entry.is_dir() for entry in tmp_path.iterdir()):  # The job's scratch.
            time.sleep(0.01)
        process.send_signal(signal.SIGINT)
        log = process.communicate(timeout=60)[0]
    assert b"Cancelled" in log
    assert {file.name for file in tmp_path.iterdir()} <= {"noise.tif", "noise.tif.aux.xml"}  # QGIS's statistics.
