import numpy as np
import pytest
from changed_scenes import flood_pair
from support import read_features, read_raster, write_raster

from girih import core


@pytest.mark.parametrize("radiometry", ["power", "db"])
def test_each_class_gets_its_mean_power_in_decibels(tmp_path, radiometry):
    power = flood_pair()[1][:64, :96]
    image = write_raster(tmp_path / "radar.tif", power if radiometry == "power" else 10 * np.log10(power))
    outputs = {"OUTPUT": tmp_path / "patches.gpkg", "OUTPUT_CLASSES": tmp_path / "classes.tif"}
    results = core.run("textureclusters", INPUT=image, RADIOMETRY=radiometry, CLASSES=2, **outputs)
    water = 10 * np.log10(power[read_raster(outputs["OUTPUT_CLASSES"]) == 1].mean(axis=0))
    assert results["CLASS_MEANS"].startswith(f"class 1: {water[0]:.1f}, {water[1]:.1f} dB; class 2: -")
    patch = next(one for one in read_features(outputs["OUTPUT"]) if one["class"] == 1)
    assert (patch["class_db_1"], patch["class_db_2"]) == pytest.approx(tuple(water), abs=0.01)
