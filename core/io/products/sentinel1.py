"""Sentinel-1 GRD: amplitudes in radar geometry, with calibration tables and a grid of control points."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import replace

from osgeo import osr

from ...base.errors import GirihError
from ..geo.grid import Grid
from .calibration import GainTable
from .documents import Node
from .images import ImageFile
from .package import Package, damage_error
from .request import NotABandError, Request
from .scene import RADIOMETRY_ITEM, ProductBand, ProductScene

_MEASUREMENT = re.compile(r"measurement/[^/]*-([hv]{2})(?:-[^/]*)?\.tiff?", re.IGNORECASE)
#: The metadata items that say when a scene was seen, and from where, such as "descending 168".
DATE_ITEM, ORBIT_ITEM = "ACQUISITION_DATE", "ORBIT"
_RADIOMETRY = "sigma-nought, calibrated here with the product's own table"
#: What the radiometry adds once the thermal noise is gone.
DENOISED = ", less thermal noise"
_POINT_KEYS = ("pixel", "line", "longitude", "latitude", "height")


def read_sentinel1(request: Request) -> ProductScene:
    found = request.found
    package, manifest = found.package, found.package.xml(found.header)
    kind = manifest.first("productType").text.strip().upper()
    if kind != "GRD":
        if request.alone:
            raise NotABandError
        remedy = "deburst it in SNAP and choose the .dim, or download" if kind == "SLC" else "download"
        raise GirihError(
            f"{package.path(found.header)} describes a Sentinel-1 {kind or 'level 0'} product; {remedy} the scene's "
            "GRD product."
        )
    listed = [package.listed(node.href, found.header) for node in manifest.all("fileLocation")]
    files = _images_among(listed)
    if not any(map(package.has, files.values())):  # Cloud archives shorten the names, and leave the manifest as it was.
        files = _images_among(member.name for member in package.members.values()) or files
    if request.alone:
        files = {name: file for name, file in files.items() if found.is_named(file)}
        if not files:
            raise NotABandError
    files = {name: file for name, file in files.items() if found.part in ("", name)}
    if not files:
        raise damage_error(package.path(found.header), f"it lists no {found.part or 'measurement'} image")
    # Bands are numbered as GDAL and QGIS number them, but the co-polarised one comes first.
    chosen = request.choose(sorted(files))
    numbers = list(chosen) if request.bands else sorted(chosen, key=lambda number: len(set(chosen[number])))
    images = {number: request.band_image(files[chosen[number]]) for number in numbers}
    grid, is_denoised = _annotated(package, images[numbers[0]])
    layers = {
        number: ProductBand(chosen[number], image, _of_size(grid, image), gain=read_gain(package, image))
        for number, image in images.items()
    }
    if not all(_covers(layer) for layer in layers.values()):
        request.warn(f"The calibration tables of {found.name} stop short of the image; their last values are used.")
    title = f"Sentinel-1 {manifest.first('mode').text.strip()} GRD"
    scene = ProductScene.of(found.name, layers, title, _RADIOMETRY + DENOISED * is_denoised, package.files, len(files))
    return replace(scene, metadata=scene.metadata | _acquisition(manifest))


def as_beta_nought(package: Package, scene: ProductScene) -> ProductScene:
    gains = {number: read_gain(package, layer.image, "betaNought") for number, layer in scene.layers.items()}
    radiometry = scene.metadata[RADIOMETRY_ITEM].replace("sigma", "beta")
    layers = {number: replace(layer, gain=gains[number]) for number, layer in scene.layers.items()}
    return replace(scene, layers=layers, metadata=scene.metadata | {RADIOMETRY_ITEM: radiometry})


def annotation_name(image: ImageFile, table: str = "") -> str:
    """An image's annotation, or its "calibration" or "noise" table."""
    return f"annotation/calibration/{table}-{image.path.stem}.xml" if table else f"annotation/{image.path.stem}.xml"


def read_gain(package: Package, image: ImageFile, quantity: str = "sigmaNought") -> GainTable:
    name = annotation_name(image, "calibration")
    return GainTable.of(package.xml(name).first("calibrationVectorList"), package.path(name), quantity)


def _acquisition(manifest: Node) -> dict[str, str]:
    direction, track, start = (manifest.first(key).text.strip() for key in ("pass", "relativeOrbitNumber", "startTime"))
    items = {ORBIT_ITEM: f"{direction.lower()} {track}" if direction and track else "", DATE_ITEM: start[:10]}
    return {key: value for key, value in items.items() if value}


def _images_among(names: Iterable[str]) -> dict[str, str]:
    return {match[1].upper(): match[0] for match in map(_MEASUREMENT.fullmatch, names) if match}


def _of_size(grid: Grid, image: ImageFile) -> Grid:
    if image.grid.shape != grid.shape:
        raise damage_error(
            image.path,
            f"it has {image.grid.height} rows and {image.grid.width} columns, and the product {grid.height} and "
            f"{grid.width}",
        )
    return grid


def _annotated(package: Package, image: ImageFile) -> tuple[Grid, bool]:
    """The grid, and whether the processor took the noise out. The image has the same points, unless it is a copy."""
    name = annotation_name(image)
    if not package.has(name) and image.grid.control_points:
        return image.grid, False
    root, path = package.xml(name), package.path(name)
    size = root.first("imageInformation").header(path)
    points = [tuple(map(node.header(path).number, _POINT_KEYS)) for node in root.all("geolocationGridPoint")]
    crs = osr.SpatialReference()
    crs.ImportFromEPSG(4326)
    grid = Grid.placed_by_points(size.count("numberOfLines"), size.count("numberOfSamples"), points, crs.ExportToWkt())
    return grid, root.first("thermalNoiseCorrectionPerformed").text.strip().lower() == "true"


def _covers(layer: ProductBand) -> bool:
    return layer.gain is None or (
        layer.gain.rows[-1] >= 0.95 * (layer.grid.height - 1)
        and layer.gain.columns[-1] >= 0.99 * (layer.grid.width - 1)
    )
