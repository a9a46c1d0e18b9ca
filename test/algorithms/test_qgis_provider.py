import ast
import importlib
import os
import re
from pathlib import Path

import pytest
from qgis.core import NULL, QgsApplication
from qgis_support import ROOT, algorithms, new_context, start_qgis

from girih.algorithms.framework.listing import listed_ids, listing_for
from girih.core.host.process.interpreter import child_environment
from girih.core.specs import algorithm_ids, kinds, spec_for
from girih.scripts.headless import dialog_class


def test_every_spec_is_in_the_toolbox():
    expected = [*algorithm_ids(), "checkinstallation", "emptycache", "installdependencies"]
    assert sorted(algorithm.name() for algorithm in algorithms()) == sorted(expected)


def test_rasters_are_offered_as_geotiff_or_in_parts():
    slic = next(algorithm for algorithm in algorithms() if algorithm.name() == "slic")
    assert slic.parameterDefinition("OUTPUT_LABELS").supportedOutputRasterLayerExtensions() == ["tif", "tiff", "vrt"]


def test_jobs_get_the_folder_of_qgiss_proj_database():
    start_qgis()
    assert any(Path(folder, "proj.db").is_file() for folder in child_environment()["PROJ_DATA"].split(os.pathsep))


def test_the_plugin_unloads_and_loads_again():
    _, plugin = start_qgis()
    count = len(algorithms())
    plugin.unload()
    assert QgsApplication.processingRegistry().providerById("girih") is None
    plugin.initGui()
    plugin.initProcessing()
    assert len(algorithms()) == count


def test_algorithms_have_help_tags_and_icons():
    for algorithm in algorithms():
        assert algorithm.shortDescription() and algorithm.tags() and algorithm.group(), algorithm.id()
        assert Path(algorithm.svgIconPath()).is_file() and not algorithm.icon().pixmap(16).isNull()
        assert all(definition.help() for definition in algorithm.parameterDefinitions()), algorithm.id()


@pytest.mark.parametrize("algorithm_id", listed_ids())
def test_a_dialog_opens_with_the_specs_defaults(algorithm_id):
    start_qgis()
    algorithm = QgsApplication.processingRegistry().createAlgorithmById(f"girih:{algorithm_id}")
    spec = spec_for(algorithm_id)
    dialog = dialog_class()(algorithm)
    wrappers = dialog.mainWidget().wrappers
    assert set(wrappers) == {parameter.name for parameter in spec.parameters}
    assert set(listing_for(algorithm_id).styles) <= {output.name for output in spec.outputs}
    for parameter in spec.parameters:
        shown = wrappers[parameter.name].parameterValue()
        shown = None if shown == NULL else shown
        if isinstance(parameter, kinds.Output):
            assert (shown is not None) == parameter.main, parameter.name
        elif not isinstance(parameter, kinds.Location):
            assert parameter.check(shown) == parameter.check(None), parameter.name


@pytest.mark.parametrize(
    ("algorithm_id", "names"),
    [
        ("eslic", ["LAMBDA", "COMPACTNESS"]),
        ("multiresolution", ["COMPACTNESS"]),
        ("polsarsegments", ["THRESHOLDS"]),
        ("edges", ["THRESHOLDS"]),
        ("targetregions", ["K"]),
    ],
)
def test_the_papers_parameters_are_in_the_main_part(algorithm_id, names):
    algorithm = next(algorithm for algorithm in algorithms() if algorithm.name() == algorithm_id)
    for definition in map(algorithm.parameterDefinition, names):
        assert not definition.flags() & definition.Flag.FlagAdvanced


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"SIZE": 1}, "SIZE .* is 1; give a whole number from 2 to 1000"),
        ({"SIZE": "big"}, "SIZE .* is 'big'"),
        ({"BANDS": [0]}, "BANDS .* is 0"),
        ({"INPUT": None}, "INPUT .* is not set"),
        ({"OUTPUT": ""}, "No output was asked for"),
    ],
)
def test_unfit_values_get_the_specs_sentence(parameters, message):
    eslic = next(algorithm for algorithm in algorithms() if algorithm.name() == "eslic")
    is_fit, reason = eslic.checkParameterValues({"INPUT": "a.tif", "OUTPUT": "a.gpkg", **parameters}, new_context())
    assert not is_fit and re.match(message, reason)


def test_enums_are_spelt_with_their_scope_as_qt6_needs():
    """flake8-qgis knows only a few enums, so this asks the bindings about each name."""
    modules = [importlib.import_module(f"qgis.{name}") for name in ("core", "PyQt.QtCore", "PyQt.QtGui")]
    classes = {name: value for module in modules for name, value in vars(module).items() if name.startswith("Q")}
    unscoped = [
        f"{file.name}: {ast.unparse(node)}"
        for file in [ROOT / "plugin.py", *(ROOT / "algorithms").rglob("*.py")]
        for node in ast.walk(ast.parse(file.read_text()))
        if isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name) and node.value.id in classes
        for value in [getattr(classes[node.value.id], node.attr)]
        if isinstance(value, int) and type(value) is not int
    ]
    assert not unscoped
