"""Pansharpening against gdal_pansharpen, by Wald's reduced-resolution protocol.

scripts/python benchmarks/pansharpen.py [accuracy|speed]
"""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import datasets
import harness
import numpy as np
from osgeo import gdal, gdal_array
from scipy import ndimage

from girih.core import run
from girih.core.base.arrays import Array

RATIO = 4
#: Each sensor's gain at the Nyquist frequency: of its bands, and of its panchromatic band.
NYQUIST_GAINS = {"geoeye1": (0.23, 0.16), "worldview2": (0.35, 0.11), "ikonos": (0.28, 0.17)}


def reduced(image: Array, gain: float | None) -> Array:
    """Blurred as by the sensor and sampled at the coarse pixels' centres; with no gain, the mean of each block."""
    blocks = (len(image) // RATIO, RATIO, -1, RATIO, image.shape[2])
    if gain is None:
        return np.asarray(image.reshape(blocks).mean(axis=(1, 3)))
    sigma, middle = RATIO / np.pi * np.sqrt(-2 * np.log(gain)), slice(RATIO // 2 - 1, RATIO // 2 + 1)
    blurred = ndimage.gaussian_filter(image.astype(float), (sigma, sigma, 0))
    return np.asarray(blurred.reshape(blocks)[:, middle, :, middle].mean(axis=(1, 3)))


def ergas(truth: Array, fused: Array) -> float:
    return float(
        100 / RATIO * np.sqrt((((truth - fused) ** 2).mean(axis=(0, 1)) / truth.mean(axis=(0, 1)) ** 2).mean())
    )


def spectral_angle(truth: Array, fused: Array) -> float:
    lengths = np.linalg.norm(truth, axis=2) * np.linalg.norm(fused, axis=2)
    cosines = (truth * fused).sum(axis=2)[lengths > 0] / lengths[lengths > 0]
    return float(np.degrees(np.arccos(cosines.clip(-1, 1))).mean())


def write(path: Path, image: Array, side: float) -> Path:
    """A square image of `side` metres."""
    pixels = gdal_array.OpenArray(np.ascontiguousarray(image.transpose(2, 0, 1)))
    bounds = (500000, 4500000 + side, 500000 + side, 4500000)
    gdal.Translate(str(path), pixels, outputBounds=bounds, outputSRS="EPSG:32633", creationOptions=["TILED=YES"])
    return path


def fusions(bands: Path, pan: Path, out: Path) -> Iterator[str]:
    """Each method's name, once it has written `out`."""
    for method in ("adaptive", "classical"):
        weights = run("pansharpen", INPUT=bands, PAN=pan, METHOD=method, OUTPUT_RASTER=out)["BAND_WEIGHTS"]
        yield f"Girih, {method}"
    harness.run_command(["gdal_pansharpen.py", pan, bands, out])
    yield "gdal_pansharpen"
    harness.run_command(["gdal_pansharpen.py", pan, bands, out, *(x for w in weights.split(", ") for x in ("-w", w))])
    yield "gdal_pansharpen, with Girih's weights"


def accuracy() -> None:
    def rows(folder: Path, by_sensor: bool) -> Iterator[tuple[Any, ...]]:
        for scene in sorted((datasets.folder("pan-ms") / "images").iterdir()):
            truth, pan = (datasets.read_image(scene / name).astype(float) for name in ("ms.tif", "pan.tif"))
            gains = NYQUIST_GAINS[scene.name] if by_sensor else (None, None)
            inputs = [
                write(folder / name, reduced(image, gain).astype(np.float32), 640)
                for name, image, gain in zip(("ms.tif", "pan.tif"), (truth, pan), gains)
            ]
            for method in fusions(inputs[0], inputs[1], folder / "out.tif"):
                fused = datasets.read_image(folder / "out.tif")
                yield scene.name, method, ergas(truth, fused), spectral_angle(truth, fused)

    with tempfile.TemporaryDirectory() as folder:
        for by_sensor, title in ((True, "Reduced with the sensor's blur"), (False, "Reduced by block means")):
            harness.print_table(("scene", "method", "ERGAS", "spectral angle"), rows(Path(folder), by_sensor), title)


def write_large_pair(folder: Path, repeats: int) -> tuple[Path, Path]:
    """Four bands and PAN of the WorldView-2 scene, repeated along both sides."""
    scene = datasets.folder("pan-ms") / "images" / "worldview2"
    images = datasets.read_image(scene / "ms.tif")[..., [1, 2, 4, 6]], datasets.read_image(scene / "pan.tif")
    bands, pan = (
        write(folder / name, np.tile(image, (repeats, repeats, 1)), 640 * repeats)
        for name, image in zip(("ms.tif", "pan.tif"), images)
    )
    return bands, pan


def speed(repeats: int = 3) -> None:
    with tempfile.TemporaryDirectory() as folder:
        (bands, pan), out = write_large_pair(Path(folder), repeats), Path(folder, "out.tif")
        ours = harness.qgis_command("girih:pansharpen", INPUT=bands, PAN=pan, OUTPUT_RASTER=out)
        options = ["-threads", "ALL_CPUS", "-co", "TILED=YES", "-co", "COMPRESS=DEFLATE", "-co", "ZLEVEL=1"]
        harness.run_command(ours)  # Compiles.
        runs = {
            "Girih, to Float32": harness.run_command(ours),
            "gdal_pansharpen, to UInt16": harness.run_command(["gdal_pansharpen.py", pan, bands, out, *options]),
        }
    rows = [(name, done.seconds, done.peak_mb) for name, done in runs.items()]
    harness.print_table(
        ("whole command", "seconds", "peak MB"), rows, f"4 bands to {1280 * repeats} x {1280 * repeats}"
    )


if __name__ == "__main__":
    harness.run_modes(accuracy=accuracy, speed=speed)
