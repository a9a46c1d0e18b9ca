"""What a user does in the QGIS desktop. `test_qgis_desktop.py` runs it there, and reads the notes that it leaves."""

import json
import os
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog
from qgis import processing
from qgis.core import QgsApplication, QgsProcessingContext, QgsProject, QgsSettings
from qgis.PyQt.QtWidgets import QApplication, QPushButton
from qgis.utils import iface, plugins

from girih.algorithms.framework import installer, offers
from girih.core.base.libraries import Library
from girih.core.host.install import compiling
from girih.core.host.process import interpreter
from girih.core.specs import slic as specs
from girih.core.specs.kinds import Need
from girih.scripts.headless import dialog_class, wait_until

COMPILE = "Compile in the background"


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
    notes |= {"rerun": rerun(folder), "compiling": compile_in_background(folder)}
    notes |= {"broken": compile_with_a_broken_numba(folder), "offer": accept_the_offer(folder)}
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


def button(window, text):
    buttons = [one for message in window.messageBar().items() for one in message.findChildren(QPushButton)]
    return next((one for one in buttons if one.text() == text), None)


@contextmanager
def kernels_in(folder):
    before = dict(os.environ)
    os.environ["GIRIH_CACHE"] = str(folder)
    yield
    del os.environ["GIRIH_CACHE"]
    os.environ.update(before)


def is_offered_at_start():
    plugins["girih"].unload()
    plugins["girih"].initGui()
    return button(iface, COMPILE) is not None


def compilers():
    """The ids of this QGIS's children that compile."""
    ids = [one for file in Path("/proc/self/task").glob("*/children") for one in file.read_text().split()]
    return [int(one) for one in ids if b"install.background" in Path(f"/proc/{one}/cmdline").read_bytes()]


def compile_in_background(folder):
    manager, offered = QgsApplication.taskManager(), {}
    QgsApplication.setMaxThreads(1)
    with kernels_in(folder / "cold"):
        offered["turned off"] = is_offered_at_start()
        QgsSettings().remove("girih")
        offered |= {"new": is_offered_at_start(), "declined": is_offered_at_start()}
        QgsSettings().remove("girih")
        is_offered_at_start()
        button(iface, COMPILE).click()
        wait_until(
            lambda: any((folder / "cold").glob("*/*")) and any(os.getpriority(0, one) == 19 for one in compilers())
        )
    (child,), (task,) = compilers(), manager.activeTasks()
    notes = {"closes_unasked": bool(task.flags() & task.Flag.CancelWithoutPrompt)}
    notes["job"] = run_dialog(open_dialog("girih:slic", {"INPUT": str(folder / "first.tif")})) and compilers() == [
        child
    ]
    with kernels_in(folder / "cold"):
        offered["interrupted"] = is_offered_at_start()
        notes["left_running"] = compilers()
        QgsSettings().remove("girih")
        compiling.record_compiled(compiling.installation_id())
        offered["compiled"] = is_offered_at_start()
    wait_until(lambda: not manager.countActiveTasks())
    QgsApplication.setMaxThreads(-1)
    return {**notes, "offered": offered}


def compile_with_a_broken_numba(folder):
    (folder / "broken").mkdir()
    (folder / "broken" / "numba.py").write_text("raise ImportError('it is broken')")
    with kernels_in(folder / "cold"):
        interpreter.own_folders.insert(0, str(folder / "broken"))
        offers.offer_compiling()
        button(iface, COMPILE).click()
        wait_until(lambda: button(iface, "Check installation"))
        notes = {"text": iface.messageBar().currentItem().text()}
        button(iface, "Check installation").click()
        offers.offer_compiling()
        interpreter.own_folders.pop(0)
    titles = [window.windowTitle() for window in QApplication.topLevelWidgets() if window.isVisible()]
    is_open = any("Check installation" in title for title in titles)
    return {**notes, "check_is_open": is_open, "offered_again": button(iface, COMPILE) is not None}


def accept_the_offer(folder):
    """Girih is made to need a library that this computer lacks, and whose wheel lies in the folder."""
    library = Library("girih_trial", "Trial", "", "girih_trial")
    specs.SPEC = spec = replace(specs.SPEC, needs=(Need(library, "METHOD", ("slic",)),))
    offers.OPTIONAL = installer.OPTIONAL = (library,)
    QgsApplication.processingRegistry().providerById("girih").refreshAlgorithms()
    os.environ.update(PIP_NO_INDEX="1", PIP_FIND_LINKS=str(folder))

    dialog = open_dialog(f"girih:{spec.id}", {"INPUT": str(folder / "first.tif")})
    notes = {"opens": dialog.algorithm().canExecute()[0], "first": run_dialog(dialog)}
    wait_until(lambda: button(dialog, "Install") and button(iface, "Install"))
    with kernels_in(folder / "empty"):
        button(dialog, "Install").click()
        wait_until(lambda: button(iface, COMPILE) or button(iface, "Install dependencies"))
    return {**notes, "compiling": button(iface, COMPILE) is not None, "second": run_dialog(dialog)}
