"""Runs any algorithm on one image, and reduces what it gives to arrays that can be compared."""

import tempfile
from pathlib import Path

import numpy as np
from classified import write_samples
from osgeo import gdal
from support import read_features, read_raster, write_shapes

from girih import core
from girih.core.io.raster.scene import open_scene
from girih.core.specs import algorithm_ids, spec_for
from girih.core.specs.kinds import RasterOutput, VectorOutput

#: `importscene` takes products alone, `squareoutlines` polygons and `decompose` phases. They have tests of their own.
ALGORITHMS = [name for name in algorithm_ids() if name not in ("decompose", "importscene", "squareoutlines")]
SEGMENTERS = [name for name in ALGORITHMS if "OUTPUT_LABELS" in [output.name for output in spec_for(name).outputs]]
SEGMENTERS.remove("findobjects")  # Its labels leave the ground out.
TILED = [name for name in ALGORITHMS if "SCHEDULER" in [parameter.name for parameter in spec_for(name).parameters]]
RADAR = ("frost", "importpolsar", "pauli", "polsarsegments", "refinedlee")
#: Their `INPUT` is a raster of classes.
MAP_READERS = ("evaluatemap", "samplepoints")
#: Where an algorithm's image is not `INPUT`, or it needs more. The image stands in for each further raster.
_RASTERS = {
    "composite": ("INPUTS",),
    "describesegments": ("INPUT", "LABELS"),
    "detectchange": ("INPUT", "LATER"),
    "evaluatemap": ("INPUT", "REFERENCE_CLASSES"),
    "evaluatemask": ("MASK", "REFERENCE_MASK"),
    "evaluatesegments": ("INPUT", "LABELS"),
    "pansharpen": ("INPUT", "PAN"),
}


def run_on(algorithm, image, folder, in_parts=False, **options):
    """Ask for every output. Returns the results, with the outputs' names."""
    folder = Path(tempfile.mkdtemp(dir=folder))
    for output in spec_for(algorithm).outputs:
        suffix = {RasterOutput: ".tif", VectorOutput: ".gpkg"}.get(type(output), ".html")
        suffix = ".vrt" if in_parts and suffix != ".html" else suffix
        options.setdefault(output.name, folder / f"{output.name}{suffix}")
    for name in _RASTERS.get(algorithm, ("INPUT",)):
        is_image = name in ("INPUT", "INPUTS", "LATER") and algorithm not in MAP_READERS
        options.setdefault(name, image if is_image else _companion(name, image, folder))
    if algorithm in RADAR:
        options.setdefault("RADIOMETRY", "power")
    if algorithm == "classify":
        options.setdefault("SAMPLES", _two_classes(image, folder))
    if algorithm in ("findobjects", "pickobjects"):
        options.setdefault("EXAMPLES" if algorithm == "findobjects" else "PROMPTS", _squares(image, folder, 11))
    if algorithm == "trainedges":
        options |= {"PATCHES": 1000, "REFERENCE": _squares(image, folder)}
    return core.run(algorithm, **options)


def _companion(name, image, folder):
    """Labels, a mask or a PAN band on the image's own grid."""
    try:
        source = gdal.Open(str(image))
    except RuntimeError:
        source = None
    if source is None or not source.RasterCount:
        return image
    path = str(folder / f"{name}.tif")
    target = gdal.GetDriverByName("GTiff").Create(path, source.RasterXSize, source.RasterYSize, 1, gdal.GDT_UInt16)
    if source.GetGCPCount():
        target.SetGCPs(source.GetGCPs(), source.GetGCPProjection())
    elif transform := source.GetGeoTransform(can_return_null=True):
        target.SetGeoTransform(transform)
        target.SetProjection(source.GetProjection())
    rows, columns = np.indices((source.RasterYSize, source.RasterXSize))
    cells = 1 + rows // 16 * 64 + columns // 16
    target.GetRasterBand(1).WriteArray(cells % 2 if "MASK" in name else cells)
    return path


def _two_classes(image, folder):
    """Points all over the image, of one class on its left and another on its right. Two lie in any single pixel."""
    try:
        grid = open_scene(str(image), log=print).grid
    except core.GirihError:
        return folder / "unread.gpkg"
    across, down = (np.indices((8, 8)).reshape(2, -1) + 0.45) / 8
    places = zip(*grid.to_map(across * grid.width, down * grid.height))
    samples = [(f"POINT ({x} {y})", 1 + int(share > 0.5)) for (x, y), share in zip(places, across)]
    return write_samples(folder / "samples.gpkg", samples, epsg=None)


def _squares(image, folder, every=1):
    try:
        grid = open_scene(str(image), log=print).grid
    except core.GirihError:
        return folder / "unread.gpkg"
    columns, rows = np.array([0, 8, 8, 0, 0]), np.array([0, 0, 16, 16, 0])
    rings = [zip(*grid.to_map(columns + x, rows + y)) for y in (0, 16, 32) for x in range(0, 112, 8)]
    squares = ["POLYGON (({}))".format(", ".join(f"{x} {y}" for x, y in ring)) for ring in rings]
    return write_shapes(folder / "squares.gpkg", squares[::every], epsg=None)


def essence(algorithm, results):
    """Every raster, every field that does not depend on units, and every number that the algorithm returned."""
    found = {name: np.array(value) for name, value in results.items() if isinstance(value, (int, float))}
    for output in spec_for(algorithm).outputs:
        if isinstance(output, RasterOutput):
            found[output.name] = read_raster(results[output.name])
        elif isinstance(output, VectorOutput):
            found[output.name] = np.array(
                sorted((f["id"], f.get("pixels", f.get("map_class"))) for f in read_features(results[output.name]))
            )
    return found


def assert_same(one, other, tolerance=0.0):
    assert one.keys() == other.keys()
    for name, value in one.items():
        scale = np.nanmax(np.abs(value), initial=0) if value.dtype.kind == "f" else 0
        np.testing.assert_allclose(other[name], value, atol=tolerance * scale, rtol=tolerance, err_msg=name)
