"""What users do with the Label page, and the way on from it."""

import shutil
from pathlib import Path

import numpy as np
import qgis.utils
from osgeo import gdal
from qgis.core import QgsFeature, QgsGeometry, QgsRectangle, QgsVectorLayer
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor
from qgis.utils import iface
from scenario_support import GREEN, GROUND, RED, colour_at, copy_of, finish_run, is_ticked, stored

from girih.scripts import panel_user as user
from girih.scripts.panel_user import project, settle, widget


def stored_samples(path):
    return sorted(stored(path))


def label_blocks(path):
    layer = user.open_panel(path, 1)
    settle()
    for name, pixel in (("roof", RED[0]), ("grass", GREEN[0]), ("water", GROUND)):
        user.add_class(name)
        user.click(user.on_canvas(layer, *pixel))
        settle()
    return layer


def clicks_make_a_map_and_can_be_undone(folder):
    layer, file = label_blocks(folder / "blocks.tif"), folder / "blocks_samples.gpkg"
    assert stored_samples(file) == ["grass", "roof", "water"]
    roof, grass, water = (colour_at(layer, pixel) for pixel in (RED[0], GREEN[0], GROUND))
    assert len({roof, grass, water}) == 3 and (colour_at(layer, RED[1]), colour_at(layer, GREEN[1])) == (roof, grass)

    user.click(user.on_canvas(layer, *RED[0]))
    settle()
    assert stored_samples(file) == ["grass", "water", "water"] and colour_at(layer, RED[0]) == water
    widget("girih_undo").click()
    settle()
    assert stored_samples(file) == ["grass", "roof", "water"] and colour_at(layer, RED[0]) == roof

    user.drag(user.on_canvas(layer, 5, 5), user.on_canvas(layer, 5, 250))
    assert 3 < stored_samples(file).count("water") < 60
    widget("girih_undo").click()
    settle()
    user.click(user.on_canvas(layer, *GREEN[0]), user.RIGHT)
    assert stored_samples(file) == ["roof", "water"]
    widget("girih_undo").click()

    widget("girih_shown").setCurrentIndex(1)
    settle()
    assert colour_at(layer, RED[1]) != roof
    widget("girih_shown").setCurrentIndex(0)
    widget("girih_label_SIZE").setValue(9)
    settle()
    assert colour_at(layer, RED[1]) == roof


def samples_and_colours_come_back_in_a_new_project_and_classify_takes_them(folder):
    layer = label_blocks(copy_of(folder, "blocks", "again"))
    rows = widget("girih_classes")
    rows.topLevelItem(0).setText(0, "d'Or <b>")
    rows.setCurrentItem(rows.topLevelItem(0))
    widget("girih_class_colour").setColor(QColor("#123456"))
    settle()
    roof = colour_at(layer, RED[1])

    layer = user.open_panel(folder / "again.tif", 1)
    settle()
    assert [rows.topLevelItem(row).text(0) for row in range(3)] == ["d'Or <b>", "grass", "water"]
    assert colour_at(layer, RED[1]) == roof
    widget("girih_run_map").click()
    result, _ = finish_run()
    assert {feature["class"] for feature in result.getFeatures()} == {"d'Or <b>", "grass", "water"}
    assert {one.value(): one.symbol().color().name() for one in result.renderer().categories()}["d'Or <b>"] == "#123456"


def a_removed_sample_layer_or_another_image_loses_no_sample(folder):
    layer = label_blocks(copy_of(folder, "blocks", "removed"))
    project.removeMapLayer(widget("girih_samples").currentLayer())
    settle()
    user.add_class("roof")
    user.click(user.on_canvas(layer, *RED[1]))
    settle()
    assert stored_samples(folder / "removed_samples.gpkg") == ["grass", "roof", "roof", "water"]
    assert widget("girih_classes").topLevelItemCount() == 3
    widget("girih_image").setLayer(iface.addRasterLayer(str(folder / "town.tif")))
    assert widget("girih_samples").currentLayer() is None
    widget("girih_image").setLayer(layer)
    assert widget("girih_samples").currentLayer().featureCount() == 4


def a_layer_of_the_users_own_is_changed_in_its_edit_buffer(folder):
    layer = user.open_panel(copy_of(folder, "blocks", "own"), 1)
    points = QgsVectorLayer("MultiPointZ?crs=EPSG:4326&field=code:integer", "mine", "memory")
    project.addMapLayer(points)
    points.startEditing()
    widget("girih_samples").setLayer(points)
    settle()
    for name, pixel in (("1", RED[0]), ("2", GREEN[0]), ("text", GROUND)):
        user.add_class(name)
        user.click(user.on_canvas(layer, *pixel))
    settle()
    assert sorted(feature["code"] for feature in points.getFeatures()) == [1, 2] and "holds numbers" in user.status()
    assert colour_at(layer, RED[1]) == colour_at(layer, RED[0]) != colour_at(layer, GREEN[1])
    points.undoStack().undo()
    settle()
    assert widget("girih_classes").topLevelItem(1).text(1) == "0"


def samples_that_an_earlier_release_stored_come_back(folder):
    for file in Path(__file__).parents[1].glob("released/town_samples.*"):
        shutil.copyfile(file, folder / file.name.replace("town", "earlier"))
    user.open_panel(copy_of(folder, "town", "earlier"), 1)
    settle()
    rows = map(widget("girih_classes").topLevelItem, range(3))
    assert {row.text(0): row.text(1) for row in rows} == {"roof": "2", "tree": "1", "آب": "1"}
    assert "Click where the map is wrong" in user.status() and "off the image" not in user.status()


def a_correction_changes_the_map_only_where_it_lies_and_goes_into_the_files(folder):
    layer, file = label_blocks(copy_of(folder, "blocks", "corrected")), folder / "corrected_corrections.gpkg"
    roof, grass, water = (colour_at(layer, pixel) for pixel in (RED[0], GREEN[0], GROUND))
    widget("girih_correct").click()
    widget("girih_brush_width").setValue(40)
    user.press("2")
    user.drag(user.on_canvas(layer, 90, 20), user.on_canvas(layer, 90, 100))
    settle()
    assert [colour_at(layer, pixel) for pixel in ((90, 30), (90, 60), (90, 90), GROUND)] == [grass] * 3 + [water]
    user.press("1")
    user.click(user.on_canvas(layer, 90, 30))
    user.click(user.on_canvas(layer, 90, 90), user.RIGHT)
    settle()
    assert [colour_at(layer, (90, column)) for column in (30, 60, 90)] == [roof, grass, water]
    user.press(Qt.Key.Key_Z, user.CONTROL)
    settle()
    assert colour_at(layer, (90, 90)) == grass and sorted(stored(file)) == ["grass", "roof"]
    assert stored_samples(folder / "corrected_samples.gpkg") == ["grass", "roof", "water"]

    widget("girih_run_map").click()
    result, _ = finish_run()
    classes = gdal.Open(str(folder / "corrected_map.tif")).ReadAsArray()
    assert classes[90, 60] == classes[GREEN[0]] and classes[90, 30] == classes[RED[0]] != classes[GROUND]
    assert is_ticked(result) and (folder / "corrected_map.npz").is_file()
    user.click(user.on_canvas(layer, 170, 128))
    assert not is_ticked(result)


def a_map_is_kept_in_files_and_its_accuracy_is_checked(folder):
    layer = label_blocks(copy_of(folder, "blocks", "checked"))
    assert not widget("girih_check_map").isEnabled()
    (folder / "checked_map.html").write_text("of an earlier run")
    widget("girih_run_map").click()
    result, _ = finish_run()
    assert result.source() == str(folder / "checked_map_2.gpkg")
    assert (folder / "checked_map.html").read_text() == "of an earlier run"

    assert qgis.utils.plugins["processing"].resultsDock.isHidden()
    widget("girih_check_count").setValue(10)
    widget("girih_check_map").click()
    user.wait(lambda: widget("girih_review_start").text() == "Stop")
    points = widget("girih_review_layer").currentLayer()
    assert points.source() == str(folder / "checked_map_2_points.gpkg") and is_ticked(layer) and not is_ticked(result)
    keys = {"grass": "1", "roof": "2", "water": "3"}
    for mapped in stored(points.source(), "map_class"):
        user.press(keys[mapped])
    user.wait(widget("girih_review_result").text)
    assert "100.0%" in widget("girih_review_result").text() and (folder / "checked_map_2_accuracy.html").is_file()
    widget("girih_pages").setCurrentIndex(1)
    widget("girih_check_map").click()
    assert widget("girih_review_layer").currentLayer() is points and widget("girih_review_progress").value() == 10


def the_users_own_segments_are_labelled_whole(folder):
    layer = user.open_panel(copy_of(folder, "blocks", "parcelled"), 1)
    parcels = QgsVectorLayer(f"Polygon?crs={layer.crs().authid()}", "parcels", "memory")
    left, top = layer.extent().xMinimum(), layer.extent().yMaximum()
    features = [QgsFeature() for _ in range(4)]
    for feature, (row, column) in zip(features, (*RED, *GREEN)):
        box = QgsRectangle(left + column - 35, top - row - 35, left + column + 35, top - row + 35)
        feature.setGeometry(QgsGeometry.fromRect(box))
    parcels.dataProvider().addFeatures(features)
    project.addMapLayer(parcels, False)
    widget("girih_segments").setLayer(parcels)
    settle()
    nothing = colour_at(layer, GROUND)
    for name, pixel in (("roof", RED[0]), ("grass", GREEN[0])):
        user.add_class(name)
        user.drag(user.on_canvas(layer, pixel[0], pixel[1] - 30), user.on_canvas(layer, *pixel))
    settle()
    assert stored_samples(folder / "parcelled_samples.gpkg") == ["grass", "roof"]
    assert colour_at(layer, (102, 172)) == colour_at(layer, RED[0]) != colour_at(layer, GREEN[1]) != nothing
    assert colour_at(layer, GROUND) == nothing
    widget("girih_correct").click()
    user.click(user.on_canvas(layer, *RED[1]))
    settle()
    assert colour_at(layer, (102, 172)) == colour_at(layer, GREEN[0])
    project.removeMapLayer(parcels)
    settle()
    assert widget("girih_segments").currentLayer() is None and colour_at(layer, GROUND) != nothing


def a_further_raster_tells_like_things_apart_and_opacity_is_the_users(folder):
    layer = user.open_panel(copy_of(folder, "blocks", "tall"), 1)
    heights = gdal.Translate(str(folder / "heights.tif"), layer.source(), bandList=[1], noData="none")
    heights.WriteArray(np.where(np.arange(256) < 100, 30, 1) * np.ones((180, 1)))
    heights = None
    iface.addRasterLayer(str(folder / "heights.tif")).renderer().setOpacity(0)
    widget("girih_extra").toggleItemCheckState(0)
    for name, pixels in (("high", (RED[0], (90, 90))), ("low", (GREEN[0], (90, 110)))):
        user.add_class(name)
        for pixel in pixels:
            settle()
            user.click(user.on_canvas(layer, *pixel))
    settle()
    high, low = colour_at(layer, RED[0]), colour_at(layer, GREEN[0])
    assert (colour_at(layer, GREEN[1]), colour_at(layer, RED[1])) == (high, low)
    before = widget("girih_opacity").value()
    widget("girih_opacity").setValue(0)
    settle()
    assert colour_at(layer, RED[0]) == colour_at(layer, GREEN[0])
    widget("girih_opacity").setValue(before)

    widget("girih_image").setLayer(project.mapLayersByName("heights")[0])
    iface.newProject(False)
    settle()
    assert not project.mapLayers()
