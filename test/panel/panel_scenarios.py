"""What users do with the panel. `test_panel.py` runs these in the QGIS desktop, and reads how each ended."""

import faulthandler
import gc
import json
import os
import signal
import sys
import traceback

import numpy as np
import qgis.utils
from osgeo import gdal, ogr
from qgis.core import QgsCoordinateReferenceSystem, QgsCoordinateTransform, QgsRectangle, QgsVectorLayer
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QAction, QDialog, QSlider, QWidget
from qgis.utils import iface

from girih.scripts import panel_user as user
from girih.scripts.panel_user import canvas, project, settle, widget

#: In blocks.tif: (row, column) of a pixel in each of two red blocks, two green ones, and the blue ground.
RED, GREEN, GROUND = ((40, 40), (130, 200)), ((40, 200), (130, 40)), (90, 128)


def the_panel_loads_only_when_it_is_opened_and_then_on_the_active_image(folder):
    assert user.dock() is None and "girih.panel.dock" not in sys.modules
    action = iface.mainWindow().findChild(QAction, "girih_show_panel")
    assert any(action in menu.menu().actions() for menu in iface.rasterMenu().actions() if menu.menu())
    assert action in iface.pluginToolBar().actions()
    iface.addRasterLayer(str(folder / "blocks.tif"))
    town = iface.addRasterLayer(str(folder / "town.tif"))
    action.trigger()
    assert user.dock().isVisible() and widget("girih_image").currentLayer() is town
    assert widget("girih_method").currentData() == "eslic" and widget("LAMBDA").value() == 0.5
    settle()
    assert not user.children()


def preview(path):
    layer = user.open_panel(path)
    widget("girih_method").setCurrentIndex(0)
    widget("girih_defaults").click()
    widget("girih_preview").setChecked(True)
    settle()
    return layer


def assert_outlines_are_those_of(path, layer):
    labels, shown = gdal.Open(str(path)).ReadAsArray(), user.outlines()
    generator = np.random.default_rng(0)
    points = np.vstack([generator.permutation(np.argwhere(where[1:, 1:]) + 1)[:1500] for where in (shown, ~shown)])
    framed = np.pad(labels, 1)
    own, above, left = (
        framed[tuple(np.clip(user.under(layer, points - step) + 1, 0, np.array(framed.shape) - 1).T)]
        for step in ((0, 0), (1, 0), (0, 1))
    )
    assert len(points) == 3000 and np.mean(((own != above) | (own != left)) == shown[tuple(points.T)]) > 0.99


def the_preview_is_the_runs_result_and_follows_lambda(folder):
    layer = preview(folder / "town.tif")
    assert_outlines_are_those_of(folder / "default.tif", layer)
    before = user.outlines()
    for value in (0.1, 0.9, 0.3, 0):
        widget("LAMBDA").setValue(value)
        QTest.qWait(20)
    settle()
    assert_outlines_are_those_of(folder / "lambda0.tif", layer)
    assert (user.outlines() != before).mean() > 0.01 and len(user.children()) == 1
    widget("girih_preview").setChecked(False)
    settle()
    assert not user.outlines().any()


def a_slider_and_its_box_move_together(folder):
    preview(folder / "town.tif")
    before = user.outlines().sum()
    slider = next(one for one in user.dock().findChildren(QSlider) if one.parent() is widget("SIZE").parent())
    QTest.keyClick(slider, Qt.Key.Key_PageUp)
    settle()
    assert widget("SIZE").value() > 25 and user.outlines().sum() < 0.9 * before
    widget("SIZE").setValue(2)
    assert slider.value() == 0


def the_preview_follows_zooms_turns_and_another_crs(folder):
    layer = preview(folder / "town.tif")
    canvas.zoomByFactor(0.45)
    canvas.setRotation(25)
    settle()
    assert_outlines_are_those_of(folder / "default.tif", layer)
    canvas.setDestinationCrs(QgsCoordinateReferenceSystem("EPSG:4326"))
    QTest.qWait(50)
    canvas.zoomToFullExtent()
    settle()
    assert canvas.mapSettings().destinationCrs().isGeographic()
    assert_outlines_are_those_of(folder / "default.tif", layer)
    canvas.setExtent(QgsRectangle(-170, -80, -160, -70))
    settle()
    assert "not in the map view" in user.status() and not user.outlines().any()


def a_large_view_is_previewed_in_a_frame(folder):
    layer = preview(folder / "large.tif")
    assert "framed" in user.status() and (user.drawn() == (0, 229, 255)).all(axis=2).sum() > 500
    extent = np.ptp(user.under(layer, np.argwhere(user.outlines())[::7]), axis=0)
    assert (abs(extent - 1024) < 12).all()


def an_image_that_cannot_be_read_is_named(folder):
    preview(folder / "empty.tif")
    assert "empty.tif has no valid pixel" in user.status()


def finish_run():
    gc.collect()  # The dialog must outlive this.
    dialog = next(one for one in iface.mainWindow().findChildren(QDialog) if one.isVisible())
    results = []
    dialog.algorithmFinished.connect(lambda _, found: results.append(found))
    user.wait(lambda: results)
    log = dialog.findChild(QWidget, "txtLog").toPlainText()
    dialog.close()
    return next(layer for layer in project.mapLayers().values() if layer.source() == results[0]["OUTPUT"]), log


def run_starts_the_algorithm_with_the_panels_values(folder):
    preview(folder / "town.tif")
    widget("LAMBDA").setValue(0)
    widget("girih_run").click()
    segments, log = finish_run()
    assert (
        "'LAMBDA' : 0," in log and segments.featureCount() == gdal.Open(str(folder / "lambda0.tif")).ReadAsArray().max()
    )


def a_run_goes_on_when_its_dialog_is_closed(folder):
    preview(folder / "town.tif")
    widget("girih_run").click()
    next(one for one in iface.mainWindow().findChildren(QDialog) if one.isVisible()).close()
    gc.collect()
    user.wait(lambda: project.mapLayersByName("Segments"))
    assert project.mapLayersByName("Segments")[0].featureCount() > 50
    QTest.qWait(100)
    for dialog in [one for one in iface.mainWindow().findChildren(QDialog) if one.isVisible()]:
        dialog.close()


def a_killed_child_is_replaced(folder):
    layer = preview(folder / "town.tif")
    (child,) = user.children()
    os.kill(child, signal.SIGKILL)
    user.wait(lambda: user.children() not in ([], [child]))
    widget("LAMBDA").setValue(0)
    settle()
    assert_outlines_are_those_of(folder / "lambda0.tif", layer)


def a_removed_layer_and_a_closed_project_leave_nothing(folder):
    layer = preview(folder / "town.tif")
    widget("SIZE").setValue(9)
    QTest.qWait(30)
    project.removeMapLayer(layer)
    settle()
    assert not user.outlines().any() and "Add a raster layer" in user.status()
    preview(folder / "town.tif")
    iface.newProject(False)
    user.wait(lambda: not user.children(), 10)
    assert not user.outlines().any()


def stored_samples(path):
    dataset = ogr.Open(str(path))
    return sorted(feature["class"] for feature in dataset.GetLayer())


def colour_at(layer, pixel):
    """The commonest colour around a pixel, past outlines and markers."""
    point = user.on_canvas(layer, *pixel)
    around = user.drawn()[point.y() - 12 : point.y() + 12, point.x() - 12 : point.x() + 12].reshape(-1, 3)
    colours, counts = np.unique(around, axis=0, return_counts=True)
    return tuple(colours[counts.argmax()])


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
    layer = label_blocks(folder / "again.tif")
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
    layer = label_blocks(folder / "removed.tif")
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
    layer = user.open_panel(folder / "own.tif", 1)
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


def a_picked_object_grows_and_goes_on_the_undo_stack(folder):
    layer = user.open_panel(folder / "blocks.tif", 2)
    roofs = QgsVectorLayer("MultiPolygon?crs=EPSG:3857&field=name:string", "roofs", "memory")
    project.addMapLayer(roofs)
    settle()
    point, scale = user.on_canvas(layer, *RED[0]), canvas.scale()
    user.click(point)
    settle()
    whole = user.status()
    assert abs(int(whole.split()[3]) - 48 * 48) < 60
    user.turn_wheel(point, 1)
    settle()
    assert int(user.status().split()[3]) > 1.1 * 48 * 48 and canvas.scale() == scale
    QTest.keyClick(canvas, Qt.Key.Key_Minus)
    settle()
    assert user.status() == whole
    QTest.keyClick(canvas, Qt.Key.Key_Return)
    assert "turn on its editing" in user.status()
    roofs.startEditing()
    user.click(point, user.RIGHT)
    (outline,) = (feature.geometry() for feature in roofs.getFeatures())
    outline.transform(QgsCoordinateTransform(roofs.crs(), layer.crs(), project))
    assert outline.isMultipart() and outline.isGeosValid() and abs(outline.area() / 48**2 - 1) < 0.04
    assert abs(outline.centroid().asPoint().x() - layer.extent().xMinimum() - 44) < 0.5
    roofs.undoStack().undo()
    assert not list(roofs.getFeatures())


def closing_the_panel_ends_the_child_and_gives_the_tool_back(folder):
    user.open_panel(folder / "blocks.tif")
    iface.actionPan().trigger()
    tool = canvas.mapTool()
    widget("girih_pages").setCurrentIndex(1)
    settle()
    assert canvas.mapTool() is not tool and user.children()
    user.dock().close()
    user.wait(lambda: not user.children(), 10)
    assert canvas.mapTool() is tool


def unloading_in_mid_work_leaves_nothing_and_loading_again_works(folder):
    preview(folder / "large.tif")
    widget("girih_pages").setCurrentIndex(2)
    QTest.qWait(100)
    assert qgis.utils.unloadPlugin("girih")
    assert not user.children() and user.dock() is None
    canvas.zoomByFactor(2)
    QTest.qWait(200)
    assert not user.outlines().any() and not iface.mainWindow().findChild(QAction, "girih_show_panel")
    assert qgis.utils.loadPlugin("girih") and qgis.utils.startPlugin("girih")
    assert_outlines_are_those_of(folder / "default.tif", preview(folder / "town.tif"))


def main(folder):
    """An error in a slot fails its scenario too."""
    endings, errors = {}, []
    sys.excepthook = lambda *error: errors.append("".join(traceback.format_exception(*error)))
    iface.mainWindow().resize(1250, 950)
    for name in json.loads((folder / "scenarios.json").read_text()):
        faulthandler.dump_traceback_later(280, exit=True, file=sys.__stderr__)
        try:
            globals()[name](folder)
        except Exception:
            errors.append(traceback.format_exc() + (user.status() if user.dock() and widget("girih_status") else ""))
            iface.mainWindow().grab().save(str(folder / f"{name}.png"))
        endings[name] = "\n".join(errors)
        errors.clear()
        (folder / "endings.json").write_text(json.dumps(endings))
