"""Programs, QGIS models and edge models that were made with a release keep working. The surface may only grow."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import surface
from qgis.core import QgsProject, QgsRasterLayer
from qgis_support import algorithms, start_qgis
from support import read_raster, write_raster

from girih import core
from girih.core.simulation import urban_scene
from girih.panel.mark_layers import SAMPLES, MarkLayer
from girih.panel.mark_styles import read_colours
from girih.panel.marks import History

HERE = Path(__file__).parent
RELEASES = {file.stem: json.loads(file.read_text()) for file in sorted(HERE.glob("*.json"))}
each_release = pytest.mark.parametrize("released", RELEASES.values(), ids=RELEASES)


@each_release
def test_algorithms_keep_their_parameters_and_outputs_and_require_no_more(released):
    now = surface.toolbox()
    definitions = {(one.name(), its.name()): its for one in algorithms() for its in one.parameterDefinitions()}
    for algorithm, before in released["toolbox"].items():
        parameters = now[algorithm]["parameters"]
        assert before["outputs"].items() <= now[algorithm]["outputs"].items(), algorithm
        for name, form in before["parameters"].items():
            assert parameters[name] in (form, form.removesuffix(" required")), (algorithm, name)
        for name in parameters.keys() - before["parameters"]:  # A default is not enough for the modeler.
            assert definitions[algorithm, name].flags() & definitions[algorithm, name].Flag.FlagOptional, (
                algorithm,
                name,
            )


@each_release
def test_choices_keep_their_order(released):
    now = surface.choices()
    assert {name: now[name][: len(keys)] for name, keys in released["choices"].items()} == released["choices"]


@each_release
def test_polygons_keep_their_fields(released, tmp_path):
    for algorithm, before in released["fields"].items():
        assert before.items() <= surface.fields(algorithm, tmp_path).items(), algorithm


@each_release
def test_functions_take_the_same_calls(released):
    now = surface.signatures()
    for name, before in released["signatures"].items():
        by_position = [one for one in before if "POSITIONAL" in one]
        assert now[name][: len(by_position)] == by_position and set(before) <= set(now[name]), name
        assert all("?" in one for one in set(now[name]) - set(before)), name
    assert issubclass(core.GirihError, ValueError)


@each_release
def test_functions_return_the_same_fields(released):
    now = surface.returned()
    for name, before in released["returned"].items():
        assert [one for one in now[name] if one in before] == before, name


def test_an_edge_model_of_format_1_finds_the_edges_that_it_did(tmp_path):
    """The release trained this model on a simulated town, and gave these figures with it."""
    rows, columns = np.indices((96, 96))
    disc = np.hypot(rows - 48, columns - 48)
    image = write_raster(
        tmp_path / "disc.tif", np.where(disc[..., None] < 25, (200, 90, 40), (40, 120, 60)).astype("u1")
    )
    model = HERE / "format1.girih"
    core.run("edges", INPUT=image, METHOD="forest", EDGE_MODEL=model, OUTPUT_EDGES=tmp_path / "edges.tif")
    edges = read_raster(tmp_path / "edges.tif")
    assert (edges[abs(disc - 25) < 1].mean(), edges.mean()) == pytest.approx((0.4896, 0.2104), rel=0.02)
    town = write_raster(tmp_path / "town.tif", urban_scene(96).rgb)
    assert core.run("eslic", INPUT=town, EDGE_MODEL=model, OUTPUT_LABELS=tmp_path / "labels.tif")["SEGMENT_COUNT"] > 9


def test_the_panels_samples_open_with_their_classes_and_colours(tmp_path):
    """The panel of 4364a38 saved these files beside an image called town.tif."""
    start_qgis()
    for file in HERE.glob("town_samples.*"):
        shutil.copy(file, tmp_path)
    image = QgsRasterLayer(str(write_raster(tmp_path / "town.tif", urban_scene(96).rgb)), "town")
    held = MarkLayer(SAMPLES, History())
    held.find(image)
    layer = held.layer
    try:
        assert [feature["class"] for feature in layer.getFeatures()] == ["roof", "roof", "tree", "آب"]
        colours = {name: colour.name() for name, colour in read_colours(layer, "class").items()}
        assert colours == {"roof": "#d04030", "tree": "#208040", "آب": "#2060c0"}
    finally:
        QgsProject.instance().removeMapLayer(layer)
