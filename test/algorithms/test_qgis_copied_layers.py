"""A job reads a copy of a filtered or joined layer. The original's files are still safe, and its text is kept."""

import pytest
from osgeo import gdal
from qgis.core import QgsProcessingException, QgsProject, QgsVectorLayer, QgsVectorLayerJoinInfo
from qgis_support import run, start_qgis, write_town
from support import read_features

from girih.scripts.headless import CORNER, EPSG


@pytest.fixture
def folder(tmp_path):
    start_qgis()
    x, y = CORNER
    rows = [f"POINT ({x + 5 + 10 * at} {y - 30}),{name},x" for at, name in enumerate(["'=a"] * 4 + ["b"] * 5)]
    (tmp_path / "points.csv").write_text("\n".join(["wkt,class,note", *rows]))
    gdal.VectorTranslate(
        str(tmp_path / "site.shp"), str(tmp_path / "points.csv"), dstSRS=f"EPSG:{EPSG}", reproject=False
    )
    write_town(tmp_path / "town.tif")
    yield tmp_path
    QgsProject.instance().clear()


def text_layer(folder):
    return QgsVectorLayer(f"{(folder / 'points.csv').as_uri()}?wktField=wkt&crs=EPSG:{EPSG}", "text", "delimitedtext")


@pytest.mark.parametrize("output", ["site.csv", "site.shp", "points.csv"])
def test_the_files_behind_a_joined_layer_are_not_replaced(folder, output):
    layer, table, join = QgsVectorLayer(str(folder / "site.shp")), text_layer(folder), QgsVectorLayerJoinInfo()
    QgsProject.instance().addMapLayers([layer, table])
    join.setJoinLayer(table)
    join.setJoinFieldName("class")
    join.setTargetFieldName("class")
    join.setPrefix("other_")
    assert layer.addJoin(join)
    with pytest.raises(QgsProcessingException, match="OUTPUT would overwrite SAMPLES"):
        run("girih:classify", INPUT=str(folder / "town.tif"), SAMPLES=layer, OUTPUT=str(folder / output))


def test_a_guarded_text_of_a_csv_layer_reads_back_as_typed(folder):
    given = {"INPUT": str(folder / "town.tif"), "SAMPLES": text_layer(folder), "FIELD": "class", "SIZE": 8}
    result = run("girih:classify", **given, OUTPUT=str(folder / "map.gpkg"))["OUTPUT"]
    assert {feature["class"] for feature in read_features(result)} == {"=a", "b"}
