"""What a user does in the QGIS desktop. `test_qgis_desktop.py` runs it there, and reads the notes that it leaves."""

import json

from processing.gui.AlgorithmDialog import AlgorithmDialog
from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog
from qgis.core import QgsApplication, QgsProcessingContext, QgsProject
from qgis.utils import iface

from girih.scripts.headless import wait_until


def main(folder):
    registry, project = QgsApplication.processingRegistry(), QgsProject.instance()
    image = iface.addRasterLayer(str(folder / "first.tif"), "image")

    dialog = AlgorithmDialog(registry.createAlgorithmById("girih:eslic"), parent=iface.mainWindow())
    dialog.setParameters({"LAMBDA": 0.25})
    finished = []
    dialog.algorithmFinished.connect(lambda succeeded, _: finished.append(succeeded))
    shown = dialog.mainWidget().wrappers["LAMBDA"].wrappedWidget().text()
    dialog.runAlgorithm()
    wait_until(lambda: finished)
    loaded = {
        layer.name(): layer.renderer().symbol().symbolLayer(0).properties()["style"]
        for layer in project.mapLayers().values()
        if layer is not image
    }

    batch = BatchAlgorithmDialog(registry.createAlgorithmById("girih:slic"), parent=iface.mainWindow())
    panel = batch.mainWidget()
    panel.addRow()
    for row, name in enumerate(("first", "second")):
        panel.wrappers[row][0].setParameterValue(str(folder / f"{name}.tif"), QgsProcessingContext())
        panel.tblParameters.cellWidget(row + 1, panel.parameter_to_column["OUTPUT"]).setValue(
            str(folder / f"{name}.gpkg")
        )
    batch.runAlgorithm()
    wait_until(lambda: not batch.cancelButton().isEnabled())

    notes = {"succeeded": finished[0], "lambda": shown, "fill_by_layer": loaded}
    (folder / "notes.json").write_text(json.dumps(notes))
