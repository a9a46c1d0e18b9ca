"""What users do with the Preview page, and how the panel starts and ends."""

import gc
import sys

import numpy as np
import qgis.utils
from osgeo import gdal
from qgis.core import QgsCoordinateReferenceSystem, QgsRectangle
from qgis.PyQt.QtCore import QPoint, Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QAction, QDialog, QSlider
from qgis.utils import iface
from scenario_support import copy_of, finish_run, kill_child, stored
from scipy import ndimage

from girih.scripts import panel_user as user
from girih.scripts.panel_user import canvas, project, settle, widget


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


def no_page_is_cut_off_at_the_panels_least_width(folder):
    user.open_panel(folder / "blocks.tif")
    widget("girih_preview").setChecked(False)
    iface.mainWindow().resizeDocks([user.dock()], [1], Qt.Orientation.Horizontal)
    widget("girih_label_settings").setCollapsed(False)
    pages, methods = widget("girih_pages"), widget("girih_method")
    for page, method in [*((0, method) for method in range(methods.count())), (1, 0), (2, 0), (3, 0)]:
        pages.setCurrentIndex(page)
        methods.setCurrentIndex(method)
        QTest.qWait(20)
        assert not pages.currentWidget().horizontalScrollBar().maximum(), (page, methods.currentData())


def clicks_mend_the_preview_of_shadows_and_the_run(folder):
    layer, file = user.open_panel(copy_of(folder, "town", "shaded")), folder / "shaded_shadow_marks.gpkg"
    widget("girih_method").setCurrentIndex(widget("girih_method").findData("shadows"))
    widget("girih_mark_lit").click()
    settle()

    def mask():
        return ndimage.binary_erosion(np.ptp(user.drawn(), axis=2) > 50, iterations=3)

    y, x = np.unravel_index(ndimage.distance_transform_edt(before := mask()).argmax(), before.shape)
    user.click(QPoint(x, y))
    settle()
    assert stored(file) == ["lit"] and mask().sum() < before.sum() - 200
    widget("girih_run").click()
    shadows, log = finish_run("OUTPUT_MASK")
    marked = gdal.Open(shadows.source()).ReadAsArray()
    assert "1 of light" in log and marked.any() and not marked[tuple(user.under(layer, np.array([[y, x]]))[0])]
    user.click(QPoint(x + 3, y), user.RIGHT)
    assert stored(file) == []
    widget("girih_mark_undo").click()
    assert stored(file) == ["lit"]


def a_large_view_is_previewed_in_a_frame(folder):
    layer = preview(folder / "large.tif")
    assert "framed" in user.status() and (user.drawn() == (0, 229, 255)).all(axis=2).sum() > 500
    extent = np.ptp(user.under(layer, np.argwhere(user.outlines())[::7]), axis=0)
    assert (abs(extent - 1024) < 12).all()


def an_image_that_cannot_be_read_is_named(folder):
    preview(folder / "empty.tif")
    assert "empty.tif has no valid pixel" in user.status()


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
    kill_child()
    widget("LAMBDA").setValue(0)
    settle()
    assert_outlines_are_those_of(folder / "lambda0.tif", layer)


def the_next_of_several_images_takes_the_place_of_one_that_is_removed(folder):
    layer = preview(folder / "blocks.tif")
    for _ in range(2):
        iface.addRasterLayer(str(folder / "town.tif")).renderer().setOpacity(0)
    project.removeMapLayer(layer)
    settle()
    assert_outlines_are_those_of(folder / "default.tif", widget("girih_image").currentLayer())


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
