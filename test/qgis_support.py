"""For the tests that need QGIS, in this process or as `qgis_process`."""

import os
import shutil
import subprocess
import sys
import zipfile

import numpy as np
from osgeo import gdal
from qgis.core import QgsApplication, QgsProcessingContext, QgsProcessingFeedback, QgsProject

from girih.core.simulation import urban_scene
from girih.scripts.headless import PROGRAMS, ROOT, hosts_python_path, program_named, start_qgis, write_simulated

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
            "PATH": f"{PROGRAMS}:/usr/bin:/bin",
            **environment,
        }
        subprocess.run([sys.executable, ROOT / "scripts" / "build_zip.py", self.zip], check=True, capture_output=True)
        shutil.unpack_archive(self.zip, self.plugin.parent)
        self.process("plugins", "enable", "girih")

    def process(self, *arguments, **environment):
        return _finish([program_named("qgis_process"), *arguments], {**self.environment, **environment})


def write_wheel(folder, name, version, files, requires=()):
    info = f"{name}-{version}.dist-info"
    needs = "".join(f"Requires-Dist: {requirement}\n" for requirement in requires)
    with zipfile.ZipFile(folder / f"{name}-{version}-py3-none-any.whl", "w", strict_timestamps=False) as wheel:
        for path, content in files.items():
            wheel.writestr(path, content)
        wheel.writestr(f"{info}/METADATA", f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n{needs}")
        wheel.writestr(f"{info}/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n")
        wheel.writestr(f"{info}/RECORD", "")


def clean_environment():
    """Without the paths through which the tests see the checkout, and without pip's settings."""
    ours = ("QGIS_PLUGINPATH", "QGIS_CUSTOM_CONFIG_PATH", "PIP_")
    environment = {name: value for name, value in os.environ.items() if not name.startswith(ours)}
    return {**environment, "PYTHONPATH": hosts_python_path()}


def _finish(command, environment):
    return subprocess.run(
        command, env=environment, cwd="/", stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, errors="replace"
    )
