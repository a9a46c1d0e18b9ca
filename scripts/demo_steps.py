"""The steps of scripts/demo: "simulate IMAGE SAMPLES" and "preview IMAGE SEGMENTS PICTURE [MAP PICTURE]"."""

from __future__ import annotations

import sys
from pathlib import Path

import numpy as np
from osgeo import gdal, ogr
from qgis.core import QgsRasterLayer, QgsVectorLayer

from girih.algorithms.framework import Style
from girih.algorithms.framework.styles import apply_style
from girih.core.simulation import Cover, urban_scene
from girih.scripts import headless

_CLASSES = {
    "building": [Cover.BUILDING],
    "grass": [Cover.GRASS],
    "paved": [Cover.ROAD, Cover.PAVING],
    "tree": [Cover.TREE],
    "water": [Cover.WATER],
}
_POINTS_A_CLASS = 20


def simulate(image: str, samples: str) -> None:
    """A town, and random points of each class that it has."""
    scene, random = urban_scene((600, 800), seed=0), np.random.default_rng(0)
    raster = gdal.Open(headless.write_simulated(Path(image), scene.rgb, scene.pixel_size))
    Path(samples).unlink(missing_ok=True)
    dataset = ogr.GetDriverByName("GPKG").CreateDataSource(samples)
    layer = dataset.CreateLayer("samples", raster.GetSpatialRef(), ogr.wkbPoint)
    layer.CreateField(ogr.FieldDefn("class", ogr.OFTString))
    layer.StartTransaction()
    for name, covers in _CLASSES.items():
        for row, column in random.permutation(np.argwhere(np.isin(scene.cover, covers)))[:_POINTS_A_CLASS].tolist():
            x, y = gdal.ApplyGeoTransform(raster.GetGeoTransform(), column + 0.5, row + 0.5)
            feature = ogr.Feature(layer.GetLayerDefn())
            feature.SetField("class", name)
            feature.SetGeometry(ogr.CreateGeometryFromWkt(f"POINT ({x} {y})"))
            layer.CreateFeature(feature)
    layer.CommitTransaction()


def preview(image: str, *layers_and_pictures: str) -> None:
    headless.start_qgis()
    raster = QgsRasterLayer(image)
    apply_style(raster, Style.RGB)
    side = min(max(2 * raster.width(), 2 * raster.height(), 800), 4000)
    for name, picture, style in zip(layers_and_pictures[::2], layers_and_pictures[1::2], (Style.OUTLINES, Style.MAP)):
        polygons = QgsVectorLayer(name)
        apply_style(polygons, style)
        if not headless.draw([polygons, raster], side, dpi=150).save(picture):
            sys.exit(f"{picture} could not be written.")


if __name__ == "__main__":
    if sys.argv[1] == "simulate":
        simulate(*sys.argv[2:])
    else:
        preview(*sys.argv[2:])
