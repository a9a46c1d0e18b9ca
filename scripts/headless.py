"""QGIS with no screen, for the scripts that draw pictures and for the tests."""

from __future__ import annotations

import atexit
import functools
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from osgeo import gdal, gdal_array, osr
from qgis.core import QgsApplication, QgsMapLayer, QgsMapRendererSequentialJob, QgsMapSettings
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtGui import QImage

import girih

ROOT = Path(__file__).resolve().parents[1]
#: Where QGIS and its Python are installed.
PROGRAMS = Path(sys.base_prefix, "bin")
#: The upper left corner and the CRS of a simulated scene.
CORNER = (500000.0, 4000000.0)
EPSG = 32639

# The news feed, which would go online, is switched off under its old and its new key. Girih's offer to
# compile would cover the top of the map.
_DESKTOP_SETTINGS = """
[PythonPlugins]
girih=true
processing=true
[girih]
offer_to_compile=false
[locale]
overrideFlag=true
userLocale={locale}
globalLocale={locale}
[core]
NewsFeed\\httpsfeedqgisorg\\disabled=true
httpsfeedqgisorg\\disabled=true
"""
_DESKTOP_STARTER = """
import os, pathlib, runpy, sys, traceback
status = 0
try:
    runpy.run_path({script!r})["main"](pathlib.Path({folder!r}))
except BaseException:
    traceback.print_exc(file=sys.__stderr__)
    status = 1
sys.__stderr__.flush()
os._exit(status)
"""


@functools.cache
def start_qgis() -> tuple[QgsApplication, Any]:
    """QGIS in a throwaway profile, with Processing and Girih loaded. Returns the application and the plugin."""
    profile = tempfile.mkdtemp(prefix="girih-profile-")
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    os.environ.setdefault("XDG_RUNTIME_DIR", profile)
    os.environ["QGIS_CUSTOM_CONFIG_PATH"] = profile
    application = QgsApplication([], True)
    application.initQgis()
    del os.environ["QGIS_CUSTOM_CONFIG_PATH"]
    atexit.register(shutil.rmtree, profile, ignore_errors=True)
    # The application is never torn down: layers that Python frees after it would crash the exit.
    sip.transferto(application, application)

    sys.path.append(os.path.join(QgsApplication.pkgDataPath(), "python", "plugins"))
    from processing.core.Processing import Processing

    Processing.initialize()
    plugin = girih.classFactory(None)
    plugin.initGui()
    return application, plugin


def program_named(name: str) -> str:
    """Debian's own wrappers are passed over, since that of Debian 12 is broken."""
    return shutil.which(f"{name}.bin", path=PROGRAMS) or shutil.which(name, path=PROGRAMS) or name


def hosts_python_path() -> str:
    """The part of PYTHONPATH through which conda's Python finds QGIS, without this checkout."""
    folders = os.environ.get("PYTHONPATH", "").split(os.pathsep)
    return os.pathsep.join(folder for folder in folders if Path(folder).is_relative_to(sys.base_prefix))


def dialog_class() -> Any:
    """The class of an algorithm's dialog, which QGIS 4.2 renames."""
    try:
        from processing.gui.algorithm_widget import AlgorithmWidget
    except ImportError:
        from processing.gui.AlgorithmDialog import AlgorithmDialog as AlgorithmWidget
    return AlgorithmWidget


def run_in_desktop(script: Path, folder: Path, locale: str = "en_US") -> None:
    """Call a script's `main(folder)` in the QGIS desktop, which has a new profile with this checkout installed."""
    with tempfile.TemporaryDirectory() as home:
        profile = Path(home, "profiles", "default")
        (profile / "python" / "plugins").mkdir(parents=True)
        (profile / "python" / "plugins" / "girih").symlink_to(ROOT)
        (profile / "QGIS").mkdir()
        (profile / "QGIS" / "QGIS3.ini").write_text(_DESKTOP_SETTINGS.format(locale=locale))
        starter = Path(home, "starter.py")
        starter.write_text(_DESKTOP_STARTER.format(script=str(script), folder=str(folder)))
        environment = {
            **os.environ,
            "PYTHONPATH": hosts_python_path(),
            "QT_QPA_PLATFORM": "xcb",
            "XDG_RUNTIME_DIR": home,
            "PATH": f"{PROGRAMS}:{os.environ['PATH']}",  # Embedded Python takes its home from the first on the path.
        }
        program = program_named("qgis")
        command = [program, "--nologo", "--noversioncheck", "--profiles-path", home, "--code", str(starter)]
        screen = ["xvfb-run", "--auto-servernum", "--server-args=-screen 0 1280x1024x24 -dpi 90"]
        subprocess.run([*screen, "timeout", "600", *command], env=environment, cwd=home, check=True)


def wait_until(condition: Callable[[], object], seconds: float = 300) -> None:
    """Keep the windows alive meanwhile."""
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError(f"It did not happen in {seconds} seconds.")
        QgsApplication.processEvents()
        time.sleep(0.01)


def write_simulated(path: Path, pixels: Any, pixel_size: float) -> str:
    """A GeoTIFF from a (rows, columns[, bands]) array. Four bands are blue, green, red and NIR."""
    planes = pixels.transpose(2, 0, 1).copy() if pixels.ndim == 3 else pixels
    dataset = gdal.GetDriverByName("GTiff").CreateCopy(str(path), gdal_array.OpenArray(planes))
    crs = osr.SpatialReference()
    crs.ImportFromEPSG(EPSG)
    dataset.SetProjection(crs.ExportToWkt())
    dataset.SetGeoTransform((CORNER[0], pixel_size, 0, CORNER[1], 0, -pixel_size))
    if dataset.RasterCount == 4:
        for number, name in enumerate(("blue", "green", "red", "nir"), 1):
            dataset.GetRasterBand(number).SetDescription(name)
    return str(path)


def draw(layers: list[QgsMapLayer], longer_side: int, dpi: float = 96) -> QImage:
    """The layers as QGIS draws them, the first on top, over the extent of the last."""
    extent = layers[-1].extent()
    scale = longer_side / max(extent.width(), extent.height())
    settings = QgsMapSettings()
    settings.setLayers(layers)
    settings.setDestinationCrs(layers[-1].crs())
    settings.setOutputSize(QSize(max(round(extent.width() * scale), 1), max(round(extent.height() * scale), 1)))
    settings.setOutputDpi(dpi)
    settings.setExtent(extent)
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    return job.renderedImage()
