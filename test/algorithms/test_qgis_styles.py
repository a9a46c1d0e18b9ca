import numpy as np
import pytest
from classified import town, write_points
from osgeo import gdal
from qgis.core import QgsFeature, QgsGeometry, QgsRasterLayer, QgsRectangle, QgsVectorLayer
from qgis_support import drawn_pixels, start_qgis
from support import write_raster

from girih import core
from girih.algorithms.framework import Style
from girih.algorithms.framework.styles import apply_style
from girih.scripts.headless import draw, write_simulated

WHITE = [255, 255, 255]


@pytest.fixture
def look(tmp_path):
    """An array as QGIS draws it in a style, over white."""
    start_qgis()

    def look(values, style, roles=()):
        name = write_simulated(tmp_path / "output.tif", values, 1.0)
        dataset = gdal.Open(name, gdal.GA_Update)
        for band, role in enumerate(roles, 1):
            dataset.GetRasterBand(band).SetColorInterpretation(role)
        del dataset
        layer = QgsRasterLayer(name)
        apply_style(layer, style)
        return drawn_pixels(draw([layer], max(values.shape[:2])))

    return look


def test_a_mask_shows_only_yes_and_lets_the_image_through(look):
    no, yes, blank = look(np.array([[0, 1, 255]], np.uint8), Style.MASK)[0].tolist()
    assert no == blank == WHITE
    assert yes[0] == 255 and 120 < yes[1] < 180


@pytest.mark.parametrize(("count", "least"), [(12, 12), (40000, 1000)])
def test_classes_and_ids_differ_in_colour(look, count, least):
    ids = (np.arange(40000, dtype=np.uint32) % count + 1).reshape(200, 200)
    assert len(np.unique(look(ids, Style.CLASSES).reshape(-1, 3), axis=0)) >= least


@pytest.mark.parametrize("share", [0.5, 0.005])
def test_grey_is_stretched_even_where_values_are_sparse(look, share):
    values = (np.random.default_rng(0).random((100, 100)) < share).astype(np.float32) * 0.01
    assert np.array_equal(look(values, Style.GREY)[..., 0] > 128, values > 0)


def test_rgb_follows_the_bands_roles(look):
    values = np.eye(4, dtype=np.uint16)[None] * 1500
    roles = (gdal.GCI_BlueBand, gdal.GCI_GreenBand, gdal.GCI_RedBand)
    assert (look(values, Style.RGB, roles)[0, :3] > 128).tolist() == np.eye(3, dtype=bool)[::-1].tolist()


def test_each_rank_is_drawn_and_the_best_stand_out():
    start_qgis()
    layer = QgsVectorLayer("Polygon?field=rank:integer", "targets", "memory")
    for place, rank in enumerate((1, 5000)):
        feature = QgsFeature(layer.fields())
        feature.setAttributes([rank])
        feature.setGeometry(QgsGeometry.fromRect(QgsRectangle(2 * place, 0, 2 * place + 1, 1)))
        layer.dataProvider().addFeature(feature)
    apply_style(layer, Style.RANK)
    picture = drawn_pixels(draw([layer], 300))
    best, worst = picture[20, 99], picture[20, 200]
    assert best[0] > 200 > best[2] and worst[2] > 200 > worst[0]
    assert picture[10, 10].tolist() == WHITE and picture[:, :100].max(axis=2).min() < 100  # Hollow, with a label.


@pytest.mark.parametrize("names", [("water", "road", 'it\'s a "tree"', "بام"), (4, 300, 20, 1)])
def test_a_map_loads_with_its_class_names_and_like_colours_as_polygons_and_raster(tmp_path, names):
    start_qgis()
    scene, truth = town()
    image, samples = write_raster(tmp_path / "town.tif", scene.rgb), write_points(tmp_path / "s.gpkg", truth, names)
    made = core.run(
        "classify", INPUT=image, SAMPLES=samples, OUTPUT=tmp_path / "m.gpkg", OUTPUT_CLASSES=tmp_path / "m.tif"
    )
    polygons, raster = QgsVectorLayer(made["OUTPUT"]), QgsRasterLayer(made["OUTPUT_CLASSES"])
    for layer in (polygons, raster):
        apply_style(layer, Style.MAP)
    categories = polygons.renderer().categories()
    legend = [(category.label(), category.symbol().color().name()) for category in categories]
    assert legend == [(one.label, one.color.name()) for one in raster.renderer().classes()]
    assert [label for label, _ in legend] == [str(name) for name in sorted(names)]
    drawn = [drawn_pixels(draw([layer], 800)) for layer in (polygons, raster)]
    assert np.mean((drawn[0] == drawn[1]).all(axis=2)) > 0.9
