"""What each algorithm is given for an RGB image of any size. Other inputs are made from it, and kept beside it."""

from __future__ import annotations

import shutil
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from finding import write_marks
from osgeo import gdal

from girih import core
from girih.core.base.radar.matrices import element_names
from girih.core.host.install.trial_files import trial_crs, write_trial_files
from girih.core.simulation.wishart import wishart_fields
from girih.core.specs import spec_for
from girih.core.specs.kinds import RasterOutput, VectorOutput

Values = dict[str, Any]

_RADAR = ("frost", "importpolsar", "pauli", "polsarsegments", "refinedlee")
_CHANGE_SIDE, _CHANGE_SPACING = 64, 256
_RADAR_SIDE = 1024


def values_for(algorithm: str, image: Path, folder: Path) -> Values:
    """The defaults, with the main outputs."""
    outputs = spec_for(algorithm).outputs
    wanted = [output for output in outputs if output.main or output.name == "OUTPUT_LABELS"] or outputs[:1]
    suffixes: dict[type, str] = {RasterOutput: "tif", VectorOutput: "gpkg"}
    values: Values = {o.name: str(folder / f"{o.name}.{suffixes.get(type(o), 'html')}") for o in wanted}
    for path in values.values():
        Path(path).unlink(missing_ok=True)
    plain = {"INPUT": str(image), **({"RADIOMETRY": "amplitude"} if algorithm in _RADAR else {})}
    return {**values, **(_INPUTS[algorithm](image) if algorithm in _INPUTS else plain)}


def _made(image: Path, ending: str, make: Callable[[Path], object]) -> str:
    if not (path := image.with_suffix(ending)).exists():
        make(path)
    return str(path)


def _translate(image: Path, path: Path, **options: Any) -> None:
    gdal.Translate(str(path), str(image), creationOptions=["TILED=YES"], **options).FlushCache()


def _derived(image: Path, name: str, **options: Any) -> str:
    return _made(image, f".{name}.tif", lambda path: _translate(image, path, **options))


def _mask(image: Path) -> str:
    return _derived(image, "mask", bandList=[1], scaleParams=[[0, 255, 0, 1]])


def _classes(image: Path) -> str:
    return _derived(image, "classes", bandList=[1], scaleParams=[[0, 255, 1, 4]])


def _labels(image: Path) -> str:
    return _made(image, ".labels.tif", lambda path: core.run("slic", INPUT=image, OUTPUT_LABELS=path))


def _segments(image: Path) -> str:
    return _made(image, ".gpkg", lambda path: core.run("slic", INPUT=image, OUTPUT=path))


def _points(image: Path) -> str:
    def draw(path: Path) -> None:
        core.run("samplepoints", INPUT=_classes(image), OUTPUT=path, COUNT=100, MINIMUM=20)

    return _made(image, ".points.gpkg", draw)


def _marks(image: Path, name: str, count: int, size: int) -> str:
    """Squares at random places, or points if their size is 0."""
    raster = gdal.Open(str(image))
    limits = raster.RasterYSize - size, raster.RasterXSize - size
    corners = np.random.default_rng(size).uniform(0, limits, (count, 1, 2))
    square = size * np.array([(0, 0), (0, 1), (1, 1), (1, 0), (0, 0)])
    return _made(image, f".{name}.gpkg", lambda path: write_marks(image, path, corners + square if size else corners))


def _later(image: Path) -> str:
    """In other light, and with one patch in sixteen turned over."""

    def write(path: Path) -> None:
        _translate(image, path, scaleParams=[[0, 255, 9, 238]])
        raster = gdal.Open(str(path), gdal.GA_Update)
        for top in range(_CHANGE_SIDE, raster.RasterYSize - _CHANGE_SIDE, _CHANGE_SPACING):
            for left in range(_CHANGE_SIDE, raster.RasterXSize - _CHANGE_SIDE, _CHANGE_SPACING):
                patch = raster.ReadAsArray(left, top, _CHANGE_SIDE, _CHANGE_SIDE)
                raster.WriteArray(patch[:, ::-1, ::-1].copy(), left, top)

    return _made(image, ".later.tif", write)


def _quad_pol(image: Path) -> str:
    """A VRT of the image's size that repeats one simulated T3 scene, since a whole file would take gigabytes."""

    def write(path: Path) -> None:
        raster, names, patch = gdal.Open(str(image)), element_names("T", 3), path.with_suffix(".tif")
        stack = wishart_fields((_RADAR_SIDE, _RADAR_SIDE)).stack
        options = len(names), gdal.GDT_Float32
        file = gdal.GetDriverByName("GTiff").Create(str(patch), _RADAR_SIDE, _RADAR_SIDE, *options, ["TILED=YES"])
        file.WriteArray(stack.transpose(2, 0, 1).copy())
        del file
        mosaic = gdal.GetDriverByName("VRT").Create(str(path), raster.RasterXSize, raster.RasterYSize, *options)
        size = f'xSize="{_RADAR_SIDE}" ySize="{_RADAR_SIDE}"'
        for number, name in enumerate(names, 1):
            sources = [
                f"<SimpleSource><SourceFilename>{patch}</SourceFilename><SourceBand>{number}</SourceBand>"
                f'<SrcRect xOff="0" yOff="0" {size}/><DstRect xOff="{left}" yOff="{top}" {size}/></SimpleSource>'
                for top in range(0, raster.RasterYSize, _RADAR_SIDE)
                for left in range(0, raster.RasterXSize, _RADAR_SIDE)
            ]
            band = mosaic.GetRasterBand(number)
            band.SetDescription(name)
            band.SetMetadata({f"source_{at}": source for at, source in enumerate(sources)}, "vrt_sources")

    return _made(image, ".t3.vrt", write)


def _landsat(image: Path) -> str:
    """The self-check's product of four bands, with the image's pixels and no cloud."""

    def write(path: Path) -> None:
        (trials := path.with_suffix(".trials")).mkdir()
        shutil.move(write_trial_files(trials, trial_crs())["product"], path)
        for number, file in enumerate(sorted(path.glob("*.TIF"))):
            low, high = (64, 64) if "QA_PIXEL" in file.name else (1, 2500)
            options = {"bandList": [1 + number % 3], "scaleParams": [[0, 255, low, high]], "noData": 0}
            _translate(image, file, format="GTiff", outputType=gdal.GDT_UInt16, **options)

    return _made(image, ".landsat", write)


#: Where the image alone will not do.
_INPUTS: dict[str, Callable[[Path], Values]] = {
    "classify": lambda image: {"INPUT": str(image), "SAMPLES": _points(image), "FIELD": "map_class"},
    "composite": lambda image: {
        "INPUTS": [str(image), _later(image), _derived(image, "hazy", scaleParams=[[0, 255, 80, 255]])]
    },
    "decompose": lambda image: {"INPUT": _quad_pol(image)},
    "describesegments": lambda image: {"INPUT": str(image), "LABELS": _labels(image)},
    "detectchange": lambda image: {"INPUT": str(image), "LATER": _later(image)},
    "evaluatemap": lambda image: {"INPUT": _classes(image), "REFERENCE_CLASSES": _classes(image)},
    "evaluatemask": lambda image: {"MASK": _mask(image), "REFERENCE_MASK": _mask(image)},
    "evaluatesegments": lambda image: {"INPUT": str(image), "LABELS": _labels(image)},
    "findobjects": lambda image: {
        "INPUT": str(image),
        "EXAMPLES": _marks(image, "examples", 5, 40),
        "OTHERS": _marks(image, "others", 20, 0),
    },
    "importscene": lambda image: {"INPUT": _landsat(image)},
    "pansharpen": lambda image: {
        "PAN": _derived(image, "pan", bandList=[2]),
        "INPUT": _derived(image, "ms", widthPct=25, heightPct=25),
    },
    "pickobjects": lambda image: {"INPUT": str(image), "PROMPTS": _marks(image, "prompts", 100, 0)},
    "samplepoints": lambda image: {"INPUT": _classes(image)},
    "trainedges": lambda image: {"INPUT": str(image), "REFERENCE": _segments(image)},
}
