"""What the scenarios share, and `main`, which runs them in the QGIS desktop and writes down how each ended."""

import faulthandler
import gc
import importlib
import json
import os
import shutil
import signal
import sys
import traceback

import numpy as np
from osgeo import ogr
from qgis.PyQt.QtWidgets import QDialog, QWidget
from qgis.utils import iface

from girih.scripts import panel_user as user

#: In blocks.tif: (row, column) of a pixel in each of two red blocks, two green ones, and the blue ground.
RED, GREEN, GROUND = ((40, 40), (130, 200)), ((40, 200), (130, 40)), (90, 128)


def copy_of(folder, image, name):
    """An image that has no marks yet."""
    return shutil.copyfile(folder / f"{image}.tif", folder / f"{name}.tif")


def stored(path, field="class"):
    """What the file holds, whatever QGIS has in memory."""
    dataset = ogr.Open(str(path))
    return [feature[field] for feature in dataset.GetLayer()]


def colour_at(layer, pixel):
    """The commonest colour around a pixel, past outlines and markers."""
    point = user.on_canvas(layer, *pixel)
    around = user.drawn()[point.y() - 12 : point.y() + 12, point.x() - 12 : point.x() + 12].reshape(-1, 3)
    colours, counts = np.unique(around, axis=0, return_counts=True)
    return tuple(colours[counts.argmax()])


def is_ticked(layer):
    return user.project.layerTreeRoot().findLayer(layer).isVisible()


def kill_child():
    (child,) = user.children()
    os.kill(child, signal.SIGKILL)
    user.wait(lambda: user.children() not in ([], [child]))


def finish_run(output="OUTPUT"):
    gc.collect()  # The dialog must outlive this.
    dialog = next(one for one in iface.mainWindow().findChildren(QDialog) if one.isVisible())
    results = []
    dialog.algorithmFinished.connect(lambda _, found: results.append(found))
    user.wait(lambda: results)
    log = dialog.findChild(QWidget, "txtLog").toPlainText()
    dialog.close()
    assert output in results[0], log
    (layer,) = (layer for layer in user.project.mapLayers().values() if layer.source() == results[0][output])
    return layer, log


def main(folder):
    """An error in a slot fails its scenario too."""
    endings, errors = {}, []
    sys.path.append(os.path.dirname(__file__))
    sys.excepthook = lambda *error: errors.append("".join(traceback.format_exception(*error)))
    iface.mainWindow().resize(1250, 950)
    for name in json.loads((folder / "scenarios.json").read_text()):
        faulthandler.dump_traceback_later(400, exit=True, file=sys.__stderr__)
        page, scenario = name.split(".")
        try:
            getattr(importlib.import_module(f"{page}_scenarios"), scenario)(folder)
        except Exception:
            errors.append(
                traceback.format_exc() + (user.status() if user.dock() and user.widget("girih_status") else "")
            )
            iface.mainWindow().grab().save(str(folder / f"{name}.png"))
        endings[name] = "\n".join(errors)
        errors.clear()
        (folder / "endings.json").write_text(json.dumps(endings))
