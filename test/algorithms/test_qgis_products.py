"""Products that QGIS itself cannot open, through its dialogs and its Processing framework."""

import pytest
from product_files import NORTH, WEST, packed, write_landsat
from qgis.core import QgsCoordinateReferenceSystem, QgsCoordinateTransform, QgsProject, QgsRectangle
from qgis_support import algorithms, run, start_qgis
from support import read_raster

from girih.scripts.headless import dialog_class


@pytest.mark.parametrize("name", ["importscene", "importpolsar", "eslic"])
def test_a_dialog_takes_a_typed_folder(tmp_path, name):
    algorithm = next(algorithm for algorithm in algorithms() if algorithm.name() == name).create()
    dialog = dialog_class()(algorithm)
    dialog.setParameters({"INPUT": str(tmp_path)})
    shown = dialog.mainWidget().wrappers["INPUT"].parameterValue()
    assert shown == str(tmp_path) and algorithm.parameterDefinition("INPUT").checkValueIsAcceptable(shown)


def test_an_extent_in_another_crs_crops_an_archive(tmp_path):
    start_qgis()
    utm, degrees = (QgsCoordinateReferenceSystem(f"EPSG:{code}") for code in (32639, 4326))
    box = QgsRectangle(WEST + 315, NORTH - 435, WEST + 585, NORTH - 165)
    box = QgsCoordinateTransform(utm, degrees, QgsProject.instance()).transformBoundingBox(box)
    extent = f"{box.xMinimum()},{box.xMaximum()},{box.yMinimum()},{box.yMaximum()} [EPSG:4326]"
    archive = packed(write_landsat(tmp_path), tmp_path / "scene.tar")
    run("girih:importscene", INPUT=str(archive), EXTENT=extent, OUTPUT_RASTER=str(tmp_path / "out.tif"))
    assert read_raster(tmp_path / "out.tif").shape == (10, 10, 7)
