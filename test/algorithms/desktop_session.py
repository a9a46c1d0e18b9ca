"""What a user does in the QGIS desktop. `test_qgis_desktop.py` runs it there, and reads the notes that it leaves."""

import json
import os
from dataclasses import replace

from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog
from qgis import processing
from qgis.core import QgsApplication, QgsProcessingContext, QgsProject
from qgis.PyQt.QtWidgets import QApplication, QPushButton
from qgis.utils import iface

from girih.algorithms.framework import installer, offers
from girih.core.base.libraries import Library
from girih.core.specs import slic as specs
from girih.core.specs.kinds import Need
from girih.scripts.headless import dialog_class, wait_until


def main(folder):
    registry, project = QgsApplication.processingRegistry(), QgsProject.instance()
    image = iface.addRasterLayer(str(folder / "first.tif"), "image")

    dialog = dialog_class()(registry.createAlgorithmById("girih:eslic"), parent=iface.mainWindow())
    dialog.setParameters({"LAMBDA": 0.25})
    shown = dialog.mainWidget().wrappers["LAMBDA"].wrappedWidget().text()
    succeeded = run_dialog(dialog)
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
    # Newer releases run the rows as tasks, and enable Cancel only as each begins.
    wait_until(lambda: (folder / "second.gpkg").exists() and not batch.cancelButton().isEnabled())

    notes = {"succeeded": succeeded, "lambda": shown, "fill_by_layer": loaded}
    notes |= {"rerun": rerun(folder), "offer": accept_the_offer(folder)}
    (folder / "notes.json").write_text(json.dumps(notes))


def run_dialog(dialog):
    finished = []
    dialog.algorithmFinished.connect(lambda succeeded, _: finished.append(succeeded))
    dialog.runAlgorithm()
    wait_until(lambda: finished)
    return finished[0]


def open_dialog(algorithm, parameters):
    dialog = dialog_class()(
        QgsApplication.processingRegistry().createAlgorithmById(algorithm), parent=iface.mainWindow()
    )
    dialog.setParameters(parameters)
    dialog.show()
    return dialog


def rerun(folder):
    """The features in a loaded layer, before and after a run to its file."""
    files = {"INPUT": str(folder / "first.tif"), "OUTPUT": str(folder / "rerun.gpkg")}
    layer = iface.addVectorLayer(processing.run("girih:slic", files)["OUTPUT"], "earlier", "ogr")
    counts = [layer.featureCount()]
    run_dialog(open_dialog("girih:slic", {**files, "SIZE": 5}))
    return [*counts, layer.featureCount()]


def accept_the_offer(folder):
    """Girih is made to need a library that this computer lacks, and whose wheel lies in the folder."""
    library = Library("girih_trial", "Trial", "", "girih_trial")
    specs.SPEC = spec = replace(specs.SPEC, needs=(Need(library, "METHOD", ("slic",)),))
    offers.OPTIONAL = installer.OPTIONAL = (library,)
    QgsApplication.processingRegistry().providerById("girih").refreshAlgorithms()
    os.environ.update(PIP_NO_INDEX="1", PIP_FIND_LINKS=str(folder))

    def button(window, text):
        return next((one for one in window.messageBar().findChildren(QPushButton) if one.text() == text), None)

    dialog = open_dialog(f"girih:{spec.id}", {"INPUT": str(folder / "first.tif")})
    notes = {"opens": dialog.algorithm().canExecute()[0], "first": run_dialog(dialog)}
    wait_until(lambda: button(dialog, "Install") and button(iface, "Install"))
    button(dialog, "Install").click()
    wait_until(lambda: button(iface, "Check installation") or button(iface, "Install dependencies"))
    notes["second"] = run_dialog(dialog)
    button(iface, "Check installation").click()
    titles = [window.windowTitle() for window in QApplication.topLevelWidgets() if window.isVisible()]
    return {**notes, "check_is_open": any("Check installation" in title for title in titles)}
