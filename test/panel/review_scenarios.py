"""What users do with the Review page."""

import shutil

from qgis.core import QgsFeature, QgsGeometry, QgsRectangle, QgsVectorLayer
from qgis.PyQt.QtCore import QEvent, Qt
from qgis.PyQt.QtGui import QKeyEvent
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication
from qgis.utils import iface
from scenario_support import copy_of, is_ticked, stored

from girih.scripts import panel_user as user
from girih.scripts.panel_user import canvas, press, project, widget

SPACE, BACKSPACE = Qt.Key.Key_Space, Qt.Key.Key_Backspace


def review(layer):
    widget("girih_review_layer").setLayer(layer)
    widget("girih_review_start").click()
    return layer


def open_points(folder, name):
    """Six points, which `samplepoints` drew from a map of the classes 2, 7 and 10."""
    if not (path := folder / f"{name}.gpkg").exists():
        shutil.copyfile(folder / "points.gpkg", path)
    user.open_panel(folder / "blocks.tif")
    classes = iface.addRasterLayer(str(folder / "classes.tif"))
    return path, classes, iface.addVectorLayer(str(path), name, "ogr")


def is_centred_on(layer, number):
    feature = list(layer.getFeatures())[number]
    centre = canvas.mapSettings().layerToMapCoordinates(layer, feature.geometry().boundingBox().center())
    return centre.distance(canvas.center()) < canvas.mapUnitsPerPixel()


def one_key_labels_a_point_and_the_review_resumes_and_ends_in_a_report(folder):
    path, classes, points = open_points(folder, "resumed")
    review(points)
    assert widget("girih_pages").currentIndex() == 3 and is_centred_on(points, 0) and not is_ticked(classes)
    assert "map_class" not in widget("girih_review_feature").text()
    for key in ("1", SPACE, "3", "2", "9"):
        press(key)
    assert stored(path, "ref_class") == [2, None, 10, 7, None, None] and is_centred_on(points, 4)
    press(BACKSPACE)
    assert stored(path, "ref_class")[3] is None and is_centred_on(points, 3)
    press("b")
    QApplication.sendEvent(canvas, QKeyEvent(QEvent.Type.KeyPress, 0x6F2, user.PLAIN, "\u06f2"))
    QApplication.sendEvent(canvas, QKeyEvent(QEvent.Type.KeyPress, Qt.Key.Key_2, user.PLAIN, "2", True))
    assert stored(path, "ref_class") == [2, None, 7, None, None, None] and widget("girih_review_progress").value() == 2
    press(Qt.Key.Key_Escape)
    press("1")
    assert is_ticked(classes) and stored(path, "ref_class").count(None) == 4

    path, classes, points = open_points(folder, "resumed")
    review(points)
    assert is_centred_on(points, 1) and widget("girih_review_map").currentLayer() is classes
    for _ in range(4):
        press("1")
    user.wait(widget("girih_review_result").text)
    assert "from 6 points" in widget("girih_review_result").text()
    assert "verall accuracy" in (folder / "classes_accuracy.html").read_text(encoding="utf-8")


def answers_outlast_discarded_edits_and_a_removed_layer(folder):
    path, classes, points = open_points(folder, "discarded")
    points.startEditing()
    review(points)
    press("2")
    assert next(points.getFeatures())["ref_class"] == 7
    points.rollBack()
    QTest.keyClicks(widget("girih_review_new_class"), "marsh\r")
    assert "holds numbers" in user.status()
    press("3")
    project.removeMapLayer(points)
    press("1")
    assert stored(path, "ref_class") == [7, 10, None, None, None, None] and is_ticked(classes)


def found_objects_in_a_temporary_layer_are_accepted_or_rejected_by_rank(folder):
    image = user.open_panel(copy_of(folder, "blocks", "judged"), 3)
    found = QgsVectorLayer("Polygon?crs=EPSG:4326&field=rank:integer", "found", "memory")
    box = canvas.mapSettings().mapToLayerCoordinates(found, image.extent())
    for rank in (3, 1, 2):
        feature, side = QgsFeature(found.fields()), box.width() / 20
        left = box.xMinimum() + 4 * rank * side
        feature.setGeometry(QgsGeometry.fromRect(QgsRectangle(left, box.yMinimum(), left + side, box.center().y())))
        feature["rank"] = rank
        found.dataProvider().addFeatures([feature])
    review(project.addMapLayer(found))
    assert is_centred_on(found, 1) and "judged_review.gpkg" in user.status()
    assert (user.drawn() == (0, 229, 255)).all(axis=2).sum() > 200
    for key in "yn1":
        press(key)
    assert stored(folder / "judged_review.gpkg", "review") == ["accepted", "accepted", "rejected"]
    widget("girih_review_keep").click()
    assert stored(folder / "judged_review_accepted.gpkg", "rank") == [3, 1] and is_ticked(found)


def a_layer_that_cannot_be_changed_is_copied_and_takes_new_classes(folder):
    image = user.open_panel(folder / "blocks.tif", 3)
    x, y = image.extent().center()
    (folder / "plots.csv").write_text(f"x,y,class\n{x},{y},\n{x + 9},{y},wheat\n{x},{y + 9},\n")
    address = f"{(folder / 'plots.csv').as_uri()}?xField=x&yField=y&crs={image.crs().authid()}"
    review(iface.addVectorLayer(address, "plots", "delimitedtext"))
    QTest.keyClicks(widget("girih_review_new_class"), "d'orge\r")
    press("1")
    assert stored(widget("girih_review_layer").currentLayer().source()) == ["d'orge", "wheat", "wheat"]
    assert (folder / "plots.csv").read_text().count("wheat") == 1
