"""The live panel in the real QGIS desktop. The scenarios are in `*_scenarios.py`, and share one desktop."""

import ast
import json
from pathlib import Path

import numpy as np
import pytest
from real_networks import real_weights
from scipy import ndimage
from support import write_raster

from girih import core
from girih.core.learning.pretrained import segment_anything
from girih.core.simulation import Cover, urban_scene
from girih.scripts.headless import run_in_desktop

HERE = Path(__file__).parent
#: The first needs a panel that was never opened.
SCENARIOS = [
    f"{page}.{node.name}"
    for page in ("preview", "label", "pick", "review")
    for node in ast.parse((HERE / f"{page}_scenarios.py").read_text(encoding="utf-8")).body
    if isinstance(node, ast.FunctionDef) and [one.arg for one in node.args.args] == ["folder"]
]
METRES = (500000.0, 1.0, 0.0, 4000000.0, 0.0, -1.0)


def blocks():
    image = np.full((180, 256, 3), (40, 70, 150))
    for top, left, is_red in ((20, 20, True), (110, 180, True), (20, 180, False), (110, 20, False)):
        image[top : top + 48, left : left + 48] = (200, 70, 50) if is_red else (70, 170, 60)
    return np.random.default_rng(0).normal(image, 3).astype(np.uint8)


@pytest.fixture(scope="module")
def endings(tmp_path_factory, request):
    folder, estate = tmp_path_factory.mktemp("panel"), urban_scene((300, 340), 1)
    town = urban_scene((200, 260), 3).rgb.clip(1)
    np.save(folder / "roofs.npy", ndimage.label(estate.cover == Cover.BUILDING)[0])
    images = {"town": town, "large": np.tile(town, (7, 6, 1)), "empty": 0 * town, "blocks": blocks()}
    images["estate"] = estate.rgb.clip(1)
    for name, image in images.items():
        write_raster(folder / f"{name}.tif", image, METRES, nodata=0)
    for name, edge_weight in (("default", None), ("lambda0", 0)):
        core.run("eslic", INPUT=folder / "town.tif", LAMBDA=edge_weight, OUTPUT_LABELS=folder / f"{name}.tif")
    write_raster(folder / "classes.tif", np.array([2, 7, 10], np.uint8)[blocks().argmax(axis=2)], METRES)
    core.run("samplepoints", INPUT=folder / "classes.tif", COUNT=6, MINIMUM=2, OUTPUT=folder / "points.gpkg")
    chosen = [item.callspec.params["name"] for item in request.session.items if item.path == Path(__file__)]
    try:
        real_weights(segment_anything.CHECKPOINT)
    except pytest.skip.Exception:
        chosen = [name for name in chosen if "segment_anything" not in name]
    (folder / "scenarios.json").write_text(json.dumps(chosen))
    run_in_desktop(HERE / "scenario_support.py", folder)
    return json.loads((folder / "endings.json").read_text())


@pytest.mark.parametrize("name", SCENARIOS)
def test_in_the_desktop(name, endings):
    if "segment_anything" in name:
        real_weights(segment_anything.CHECKPOINT)
    assert not endings[name], endings[name]
