"""Write the simulated files that the manual's examples use: scripts/python scripts/example_data.py FOLDER"""

from __future__ import annotations

import sys
import tarfile
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike
from osgeo import gdal, gdal_array, ogr, osr
from scipy import ndimage

from girih.core.base.arrays import Array
from girih.core.base.class_colours import class_colours
from girih.core.base.radar.matrices import element_names
from girih.core.host.install.trial_files import trial_crs, write_trial_files
from girih.core.simulation import Cover, Scene, field_scene, urban_scene
from girih.core.simulation.wishart import wishart_fields
from girih.scripts.headless import CORNER, EPSG, write_simulated

SIDE = 288
CLASSES = {
    "building": (Cover.BUILDING,),
    "grass": (Cover.GRASS, Cover.SOIL),
    "paved": (Cover.ROAD, Cover.PAVING, Cover.CAR),
    "tree": (Cover.TREE,),
}
_TOWN_PIXEL, _RADAR_PIXEL = 0.5, 10.0
_TOWN_SEED, _OTHER_SEED = 4, 7


def write_example_data(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    random = np.random.default_rng(0)
    town, other = urban_scene(SIDE, _TOWN_SEED), urban_scene(SIDE, _OTHER_SEED)
    _write_town(folder, town, other, random)
    _write_layers(folder, town, random)
    _write_later_date(folder, town, random)
    _write_farmland(folder, random)
    _write_radar(folder, random)
    with tempfile.TemporaryDirectory() as scratch, tarfile.open(folder / "landsat.tar", "w") as archive:
        archive.add(write_trial_files(Path(scratch), trial_crs())["product"], ".")


def _write_raster(
    path: Path,
    pixels: ArrayLike,
    pixel_size: float = _TOWN_PIXEL,
    names: Sequence[str] = (),
    no_data: float | None = None,
) -> gdal.Dataset:
    dataset = gdal.Open(write_simulated(path, pixels, pixel_size), gdal.GA_Update)
    for number, name in enumerate(names, 1):
        dataset.GetRasterBand(number).SetDescription(name)
    for number in range(1, dataset.RasterCount + 1) if no_data is not None else ():
        dataset.GetRasterBand(number).SetNoDataValue(no_data)
    return dataset


def _write_points(path: Path, classes: Mapping[str, Array], count: int, random: np.random.Generator) -> None:
    """Random points on a town's grid, `count` in the mask of each class."""
    points = [
        (ogr.CreateGeometryFromWkt(f"POINT ({x} {y})"), name)
        for name, mask in classes.items()
        for row, column in random.permutation(np.argwhere(mask))[:count].tolist()
        for x, y in [gdal.ApplyGeoTransform(_transform(_TOWN_PIXEL), column + 0.5, row + 0.5)]
    ]
    _write_layer(path, ogr.wkbPoint, points)


def _write_town(folder: Path, town: Scene, other: Scene, random: np.random.Generator) -> None:
    _write_raster(folder / "scene.tif", town.bands)
    _write_raster(folder / "scene2.tif", other.bands)
    _write_raster(folder / "pan.tif", town.pan)
    _write_raster(folder / "multispectral.tif", urban_scene(SIDE, _TOWN_SEED, ratio=4).bands, 4 * _TOWN_PIXEL)
    crowns = 4 * np.sqrt(ndimage.distance_transform_edt(town.cover == Cover.TREE))
    _write_raster(folder / "heights.tif", np.float32(crowns + 7 * (town.cover == Cover.BUILDING)))
    _write_raster(folder / "clouds.tif", np.uint8(_blobs(random, 0.05)))
    _write_raster(folder / "true_shadows.tif", np.uint8(town.shadow))
    _write_raster(folder / "true_objects.tif", town.objects, no_data=0)
    classes = sum(code * np.isin(town.cover, covers) for code, covers in enumerate(CLASSES.values(), 1))
    dataset = _write_raster(folder / "true_classes.tif", np.uint8(classes), no_data=0)
    palette = gdal.ColorTable()
    for code, colour in enumerate(class_colours(list(CLASSES)), 1):
        palette.SetColorEntry(code, colour)
    dataset.GetRasterBand(1).SetColorTable(palette)
    dataset.GetRasterBand(1).SetMetadata({f"CLASS_{code}": name for code, name in enumerate(CLASSES, 1)})


def _write_layers(folder: Path, town: Scene, random: np.random.Generator) -> None:
    classes = {name: np.isin(town.cover, covers) for name, covers in CLASSES.items()}
    for name, count in (("samples", 20), ("corrections", 1)):
        _write_points(folder / f"{name}.gpkg", classes, count, random)
    is_drawn = random.random(town.cover.shape) < 300 / SIDE**2  # A simple random sample.
    _write_points(folder / "reference.gpkg", {name: mask & is_drawn for name, mask in classes.items()}, SIDE**2, random)
    marks = {"shadow": ndimage.binary_erosion(town.shadow), "lit": ~ndimage.binary_dilation(town.shadow)}
    _write_points(folder / "marks.gpkg", marks, 10, random)
    _write_points(folder / "others.gpkg", {"other": ~ndimage.binary_dilation(classes["building"])}, 10, random)
    roofs = [roof for roof in _outlines(town.objects * classes["building"]) if roof.GetArea() > 30]
    tops = [roof.PointOnSurface() for roof in roofs]
    _write_layer(folder / "roofs.gpkg", ogr.wkbPolygon, ((roof, "building") for roof in roofs))
    _write_layer(folder / "examples.gpkg", ogr.wkbPolygon, ((roof, "building") for roof in roofs[1::3][:5]))
    _write_layer(folder / "prompts.gpkg", ogr.wkbPoint, ((top, "building") for top in tops))
    rows, columns = np.indices(town.cover.shape) // (SIDE // 4)
    _write_layer(folder / "parcels.gpkg", ogr.wkbPolygon, ((one, None) for one in _outlines(1 + 4 * rows + columns)))
    _write_layer(folder / "area.gpkg", ogr.wkbPolygon, ((one, None) for one in _outlines(rows + columns < 4)))


def _write_later_date(folder: Path, town: Scene, random: np.random.Generator) -> None:
    """The town in other light, with copies of some of its houses on what was open ground."""
    later, built = town.bands.astype(float), np.zeros(town.cover.shape, bool)
    roofs = town.objects * (town.cover == Cover.BUILDING)
    is_open = np.isin(town.cover, (Cover.GRASS, Cover.SOIL, Cover.TREE))
    for number in np.argsort(np.bincount(roofs.ravel())[1:])[::-1][1:6] + 1:
        rows, columns = np.nonzero(roofs == number)
        down, across = rows - rows.min(), columns - columns.min()
        corners = random.integers(0, (SIDE - down.max(), SIDE - across.max()), (300, 2))
        top, left = max(corners, key=lambda at: (is_open & ~built)[at[0] + down, at[1] + across].mean())
        later[top + down, left + across], built[top + down, left + across] = town.bands[rows, columns], True
    later = later * (1.1, 1.08, 1.05, 0.95) + random.normal(10, 4, later.shape)
    _write_raster(folder / "later.tif", np.uint16(later.clip(1)))
    _write_points(folder / "changes.gpkg", {"unchanged": ~built, "built": ndimage.binary_erosion(built)}, 20, random)


def _write_farmland(folder: Path, random: np.random.Generator) -> None:
    farmland = field_scene(SIDE, 2)
    _write_raster(folder / "fields.tif", farmland.bands, farmland.pixel_size)
    for date in (1, 2, 3):
        bands = np.uint16((farmland.bands * random.uniform(0.97, 1.03)).clip(1)) * ~_blobs(random, 0.15)[..., None]
        _write_raster(folder / f"date{date}.tif", bands, farmland.pixel_size, no_data=0)


def _write_radar(folder: Path, random: np.random.Generator) -> None:
    farm = wishart_fields((SIDE, SIDE), field_size=36)
    _write_raster(folder / "T3.tif", farm.stack, _RADAR_PIXEL, element_names("T", 3))
    ground = ndimage.gaussian_filter(random.normal(size=(SIDE, SIDE)), 28)
    _write_raster(folder / "dem.tif", np.float32(100 + 20 * ground / ground.std()), _RADAR_PIXEL)
    dry = farm.matrices[farm.fields][..., [0, 8]]
    flooded = np.where((ground < np.quantile(ground, 0.2))[..., None], dry.mean(axis=(0, 1)) / 25, dry)
    for name, power in (("before", dry), ("after", flooded)):
        speckled = np.float32(power * random.gamma(5, 1 / 5, power.shape))
        _write_raster(folder / f"{name}.tif", speckled, _RADAR_PIXEL, ("VV", "VH"))


def _blobs(random: np.random.Generator, share: float) -> Array:
    noise = ndimage.gaussian_filter(random.normal(size=(SIDE, SIDE)), 14)
    return np.asarray(noise < np.quantile(noise, share))


def _transform(pixel_size: float) -> tuple[float, ...]:
    return CORNER[0], pixel_size, 0, CORNER[1], 0, -pixel_size


def _outlines(labels: Array) -> list[ogr.Geometry]:
    raster, dataset = gdal_array.OpenArray(labels.astype(np.int32)), ogr.GetDriverByName("Memory").CreateDataSource("")
    raster.SetGeoTransform(_transform(_TOWN_PIXEL))
    layer, band = dataset.CreateLayer("outlines"), raster.GetRasterBand(1)
    gdal.Polygonize(band, band, layer, -1)
    return [feature.GetGeometryRef().Clone() for feature in layer]


def _write_layer(path: Path, kind: int, features: Iterable[tuple[ogr.Geometry, str | None]]) -> None:
    path.unlink(missing_ok=True)
    dataset = ogr.GetDriverByName("GPKG").CreateDataSource(str(path))
    layer = dataset.CreateLayer(path.stem, osr.SpatialReference(trial_crs(EPSG)), kind)
    layer.CreateField(ogr.FieldDefn("class", ogr.OFTString))
    layer.StartTransaction()
    for geometry, name in features:
        feature = ogr.Feature(layer.GetLayerDefn())
        feature.SetField("class", name)
        feature.SetGeometry(geometry)
        layer.CreateFeature(feature)
    layer.CommitTransaction()


if __name__ == "__main__":
    write_example_data(Path(sys.argv[1]))
