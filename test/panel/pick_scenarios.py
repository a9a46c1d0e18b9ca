"""What users do with the Pick page."""

import numpy as np
from qgis.core import QgsCoordinateTransform, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import Qt
from scenario_support import RED, copy_of, finish_run, kill_child, stored

from girih.scripts import panel_user as user
from girih.scripts.panel_user import canvas, press, project, settle, widget

ENTER, UNDO, BLOCK = Qt.Key.Key_Return, Qt.Key.Key_Backspace, 48 * 48


def pixels():
    settle()
    return int(user.status().split()[3])


def open_page(folder, name, image="blocks"):
    layer = user.open_panel(copy_of(folder, image, name), 2)
    widget("girih_pick_method").setCurrentIndex(0)
    for box in ("girih_squared", "girih_find"):
        widget(box).setChecked(False)
    if not widget("girih_pick").isChecked():  # A new project takes the tool away.
        widget("girih_pick").click()
    settle()
    return layer


def picked(name):
    return [feature.geometry() for feature in project.mapLayersByName(f"{name} picked objects")[0].getFeatures()]


def a_picked_object_grows_and_goes_on_the_edited_layers_undo_stack(folder):
    layer = open_page(folder, "grown")
    roofs = project.addMapLayer(QgsVectorLayer("MultiPolygon?crs=EPSG:3857&field=name:string", "roofs", "memory"))
    point, scale = user.on_canvas(layer, *RED[0]), canvas.scale()
    user.click(point)
    assert abs((whole := pixels()) - BLOCK) < 60
    user.turn_wheel(point, 1)
    assert pixels() > 1.1 * BLOCK and canvas.scale() == scale
    press(Qt.Key.Key_Minus)
    assert pixels() == whole
    roofs.startEditing()
    user.click(point, user.RIGHT)
    (outline,) = (feature.geometry() for feature in roofs.getFeatures())
    outline.transform(QgsCoordinateTransform(roofs.crs(), layer.crs(), project))
    assert outline.isMultipart() and outline.isGeosValid() and abs(outline.area() / BLOCK - 1) < 0.04
    assert abs(outline.centroid().asPoint().x() - layer.extent().xMinimum() - 44) < 0.5
    roofs.undoStack().undo()
    assert not list(roofs.getFeatures()) and not (folder / "grown_picked.gpkg").exists()


def a_layer_is_made_and_gets_no_duplicate_and_no_overlap(folder):
    layer, file = open_page(folder, "collected"), folder / "collected_picked.gpkg"
    widget("girih_squared").setChecked(True)
    for _ in range(2):
        user.click(user.on_canvas(layer, *RED[0]))
        press(ENTER)  # Ahead of the outline.
        settle()
    assert len(stored(file)) == 1 and "already in" in user.status()
    assert len(picked("collected")[0].asPolygon()[0]) == 5

    project.setAvoidIntersectionsMode(QgsProject.AvoidIntersectionsMode.AvoidIntersectionsCurrentLayer)
    widget("girih_squared").setChecked(False)
    user.click(user.on_canvas(layer, *RED[0]))
    user.click(user.on_canvas(layer, 40, 70), held=user.SHIFT)
    assert pixels() > 1.1 * BLOCK
    press(ENTER)
    first, second = picked("collected")
    assert first.intersection(second).area() < 1e-6 and first.distance(second) < 1e-6
    press(UNDO)
    assert len(stored(file)) == 1

    project.removeMapLayer(project.mapLayersByName("collected picked objects")[0])
    user.drag(user.on_canvas(layer, 106, 176), user.on_canvas(layer, 160, 230))
    kill_child()
    assert abs(pixels() - BLOCK) < 60
    press(ENTER)
    assert len(stored(file)) == 2


def a_click_with_control_takes_a_part_away(folder):
    layer = open_page(folder, "trimmed")
    user.click(user.on_canvas(layer, 24, 24))
    whole = pixels()
    user.click(user.on_canvas(layer, 64, 64), held=user.CONTROL)
    assert 0.3 * whole < pixels() < whole
    press(Qt.Key.Key_Escape)
    assert not widget("girih_accept").isEnabled()


def the_tree_answers_until_segment_anything_has_encoded_the_view(folder):
    layer, roofs = open_page(folder, "anything", "estate"), np.load(folder / "roofs.npy")
    roof = np.argwhere(roofs == np.argsort(-np.bincount(roofs.ravel()))[1])
    point = user.on_canvas(layer, *np.median(roof, axis=0))
    widget("girih_pick_method").setCurrentIndex(1)
    user.click(point)
    user.wait(lambda: "The tree answers" in user.status())
    user.wait(lambda: "Click again" in user.status())
    user.click(point)
    sizes = [pixels()]
    for _ in range(3):
        press(Qt.Key.Key_Plus)
        sizes.append(pixels())
    assert "tree" not in user.status() and sizes[3] == sizes[0] != sizes[1]
    assert min(abs(size / len(roof) - 1) for size in sizes) < 0.2
    widget("girih_pick_method").setCurrentIndex(0)


def answers_teach_find_similar_and_the_whole_run_is_reviewed(folder):
    layer, truth = open_page(folder, "searched", "estate"), np.load(folder / "roofs.npy")
    assert not widget("girih_find").isEnabled()
    for roof in np.argsort(-np.bincount(truth.ravel()))[1:4]:
        user.click(user.on_canvas(layer, *np.median(np.argwhere(truth == roof), axis=0)))
        press(ENTER)
        settle()
    widget("girih_find").click()
    settle()
    for key, files in (("n", (3, 1)), (Qt.Key.Key_Space, (3, 1)), ("y", (4, 1)), ("2", (4, 2)), (UNDO, (4, 1))):
        before = (user.drawn() == (0, 229, 255)).all(axis=2)
        press(key)
        settle()
        assert tuple(len(stored(folder / f"searched_{kind}.gpkg")) for kind in ("picked", "rejected")) == files
        assert before.any() and (before != (user.drawn() == (0, 229, 255)).all(axis=2)).any()

    counts = []
    for threshold in (95, 5):
        widget("girih_threshold").setValue(threshold)
        settle()
        counts.append(int(user.status().split()[3].rstrip(".")))
    assert counts[0] < counts[1] and user.outlines().any() and not widget("girih_automatic").isChecked()
    widget("girih_accept_all").click()
    settle()
    assert len(picked("searched")) == 4 + counts[1]
    widget("girih_pick_undo").click()
    widget("girih_run_find").click()
    found, _ = finish_run()
    assert found.source() == str(folder / "searched_found.gpkg") and found.featureCount() == 4 + counts[1]
    widget("girih_review_found").click()
    press("n")
    assert stored(found.source(), "review").count("rejected") == 1
