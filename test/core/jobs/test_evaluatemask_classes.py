"""A raster of classes is not a mask that says yes everywhere."""

import numpy as np
import pytest
from support import write_raster

from girih import core

CLASSES = np.repeat(np.array([1, 2, 3], "u1"), 10)[None].repeat(30, 0)


def named(dataset):
    dataset.GetRasterBand(1).SetMetadata({"CLASS_1": "water", "CLASS_2": "forest", "CLASS_3": "soil"})


def test_the_class_is_asked_for_and_may_be_named(tmp_path):
    classes = write_raster(tmp_path / "classes.tif", CLASSES, nodata=0, edit=named)
    forest = write_raster(tmp_path / "forest.tif", (CLASSES == 2).astype("u1"))
    with pytest.raises(core.GirihError, match=r"1 water, 2 forest, 3 soil.*set MASK_VALUE"):
        core.run("evaluatemask", MASK=classes, REFERENCE_MASK=forest)
    with pytest.raises(core.GirihError, match="set YES_VALUE"):
        core.run("evaluatemask", MASK=forest, REFERENCE_MASK=classes)
    with pytest.raises(core.GirihError, match="one of water, forest, soil"):
        core.run("evaluatemask", MASK=classes, MASK_VALUE="sand", REFERENCE_MASK=forest)
    for value, score in ("Forest", 1), (2, 1), (3, 0):
        assert core.run("evaluatemask", MASK=classes, MASK_VALUE=value, REFERENCE_MASK=forest)["COMPLETENESS"] == score


def test_ids_on_a_background_still_count_as_yes_with_a_warning(tmp_path, caplog):
    ids, mask = write_raster(tmp_path / "ids.tif", CLASSES - 1), write_raster(tmp_path / "m.tif", CLASSES // 2)
    assert core.run("evaluatemask", MASK=ids, REFERENCE_MASK=mask)["F"] == 1
    assert "all count as yes" in caplog.text
