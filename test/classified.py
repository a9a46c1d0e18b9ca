"""Simulated scenes with their classes, and layers of samples."""

from functools import cache

import numpy as np
from osgeo import gdal, ogr, osr
from support import UTM, wkt

from girih.core.simulation import Cover, urban_scene

NAMES = ("building", "grass", "road", "tree")


@cache
def town(seed=1, shape=(160, 200)):
    """The scene, and each pixel's place in `NAMES` from 1, or 0."""
    scene, classes = urban_scene(shape, seed), np.zeros(max(Cover) + 1, np.uint8)
    classes[[Cover.BUILDING, Cover.GRASS, Cover.ROAD, Cover.TREE]] = 1, 2, 3, 4
    return scene, classes[scene.cover]


def random_pixels(truth, count=20, seed=0):
    """(row, column, class) for some pixels of each class."""
    random = np.random.default_rng(seed)
    chosen = [random.choice(np.argwhere(truth == kind), count) for kind in np.unique(truth[truth > 0])]
    return [(row, column, int(truth[row, column])) for row, column in np.vstack(chosen).tolist()]


def point(row, column, transform=UTM):
    return "POINT ({} {})".format(*gdal.ApplyGeoTransform(transform, column + 0.5, row + 0.5))


def write_samples(path, samples, epsg=32639, stored_in=None, field="class"):
    """(WKT, class) pairs as a GeoPackage. They are reprojected if they are `stored_in` another EPSG code."""
    dataset = ogr.GetDriverByName("GPKG").CreateDataSource(str(path))
    given, stored = (osr.SpatialReference(wkt(code)) if code else None for code in (epsg, stored_in or epsg))
    for crs in filter(None, (given, stored)):
        crs.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    layer = dataset.CreateLayer("samples", stored)
    kinds = {str: ogr.OFTString, float: ogr.OFTReal}
    layer.CreateField(ogr.FieldDefn(field, kinds.get(type(samples[0][1]), ogr.OFTInteger)))
    layer.StartTransaction()
    for text, value in samples:
        feature, geometry = ogr.Feature(layer.GetLayerDefn()), ogr.CreateGeometryFromWkt(text)
        if stored_in:
            geometry.Transform(osr.CoordinateTransformation(given, stored))
        feature.SetGeometry(geometry)
        feature.SetField(field, value)
        layer.CreateFeature(feature)
    layer.CommitTransaction()
    return str(path)


def write_points(path, truth, names=None, count=20, **options):
    pixels = random_pixels(truth, count)
    return write_samples(path, [(point(*at), names[kind - 1] if names else kind) for *at, kind in pixels], **options)


def accuracy(classes, truth):
    return np.mean(classes[truth > 0] == truth[truth > 0])
