"""For the tests that need QGIS, in this process or as `qgis_process`."""

import os
import shutil
import subprocess
import sys

import numpy as np
from osgeo import gdal
from qgis.core import QgsApplication, QgsProcessingContext, QgsProcessingFeedback, QgsProject

from girih.core.simulation import urban_scene
from girih.scripts.headless import ROOT, start_qgis, write_simulated

SHAPE = (64, 96)


class Log(QgsProcessingFeedback):
    def __init__(self):
        super().__init__()
        self.errors = []

    def reportError(self, error, fatalError=False):
        self.errors.append(error)


def algorithms():
    start_qgis()
    return QgsApplication.processingRegistry().providerById("girih").algorithms()


def run(algorithm, feedback=None, **parameters):
    start_qgis()
    from qgis import processing

    return processing.run(algorithm, parameters, feedback=feedback or Log(), context=new_context())


def new_context():
    context = QgsProcessingContext()
    context.setProject(QgsProject.instance())
    return context


def write_town(path, shape=SHAPE):
    """RGB with pixels of 1 m."""
    return write_simulated(path, urban_scene(shape, 1).rgb, 1.0)


def pixels_of(name):
    return np.array(gdal.Open(str(name)).ReadAsArray())


def drawn_pixels(image):
    """A rendered map as (rows, columns, 3) RGB."""
    data = np.frombuffer(image.constBits().asstring(image.sizeInBytes()), np.uint8)
    return data.reshape(image.height(), image.width(), 4)[..., 2::-1].astype(int)


def checkout_process(*arguments, **environment):
    """`qgis_process` with this checkout as the plugin."""
    return _finish([ROOT / "scripts" / "qgis_process", *arguments], {**clean_environment(), **environment})


class Profile:
    """An empty QGIS profile, with the plugin installed from its zip."""

    def __init__(self, folder, **environment):
        self.folder = folder / "profiles" / "default"
        self.plugin = self.folder / "python" / "plugins" / "girih"
        self.zip = folder / "girih.zip"
        self.environment = {
            **clean_environment(),
            "QGIS_CUSTOM_CONFIG_PATH": str(folder),
            "QT_QPA_PLATFORM": "offscreen",
            "PATH": "/usr/bin:/bin",
            **environment,
        }
        subprocess.run([sys.executable, ROOT / "scripts" / "build_zip.py", self.zip], check=True, capture_output=True)
        shutil.unpack_archive(self.zip, self.plugin.parent)
        self.process("plugins", "enable", "girih")

    def process(self, *arguments):
        program = shutil.which("qgis_process.bin") or shutil.which("qgis_process")
        return _finish([program, *arguments], self.environment)


def clean_environment():
    """Without the paths through which the tests see the checkout, and without pip's settings."""
    return {name: value for name, value in os.environ.items() if not name.startswith(("PYTHONPATH", "QGIS_", "PIP_"))}


def _finish(command, environment):
    return subprocess.run(
        command, env=environment, cwd="/", stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, errors="replace"
    )
