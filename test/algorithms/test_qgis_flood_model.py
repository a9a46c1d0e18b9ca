"""The model from two radar dates to a flood map, run by `qgis_process`."""

import numpy as np
import pytest
from changed_scenes import flood_pair
from qgis_support import ROOT, checkout_process
from support import read_features, write_raster


def test_only_new_water_is_flood(tmp_path):
    earlier, later, truth = flood_pair()
    earlier[60:90, 40:90] *= 20  # Buildings that were pulled down are darker too.
    files = {
        name: write_raster(tmp_path / f"{name}.tif", 10 * np.log10(date))
        for name, date in (("before", earlier), ("after", later))
    }
    settings = [f"{name}={file}" for name, file in {**files, "water:flood": tmp_path / "flood.gpkg"}.items()]
    answer = checkout_process("run", ROOT / "models" / "flood_map.model3", "--", *settings)
    assert answer.returncode == 0, answer.stdout
    (flood,) = read_features(tmp_path / "flood.gpkg")
    assert flood["pixels"] == pytest.approx((truth == 1).sum(), rel=0.04)
