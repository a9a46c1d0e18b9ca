"""Small files in and out, for tests."""

import os
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal, gdal_array, ogr, osr

ROOT = Path(__file__).resolve().parents[1]
DATA = Path(os.environ.get("GIRIH_DATA") or ROOT.parent / "shared" / "data")
needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="the real data sets are absent; set GIRIH_DATA")

UTM = (500000.0, 0.5, 0.0, 4000000.0, 0.0, -0.5)


def wkt(epsg):
    crs = osr.SpatialReference()
    crs.ImportFromEPSG(epsg)
    return crs.ExportToWkt()


def write_raster(path, image, transform=UTM, epsg=32639, nodata=None, driver="GTiff", options=(), edit=None):
    """Write (rows, columns[, bands]). `edit(dataset)` may change the dataset before it is saved."""
    image = np.atleast_3d(image)
    kind = gdal_array.NumericTypeCodeToGDALTypeCode(image.dtype.type)
    dataset = gdal.GetDriverByName("MEM").Create("", image.shape[1], image.shape[0], image.shape[2], kind)
    if transform:
        dataset.SetGeoTransform(transform)
    if transform and epsg:
        dataset.SetProjection(wkt(epsg))
    for index in range(image.shape[2]):
        band = dataset.GetRasterBand(index + 1)
        band.WriteArray(image[..., index])
        if nodata is not None:
            band.SetNoDataValue(float(nodata))
    if edit:
        edit(dataset)
    gdal.GetDriverByName(driver).CreateCopy(str(path), dataset, 0, list(options)).FlushCache()
    return str(path)


def read_raster(path):
    """(rows, columns) for one band, else (rows, columns, bands)."""
    values = gdal.Open(str(path)).ReadAsArray()
    return values if values.ndim == 2 else np.moveaxis(values, 0, 2)


def write_shapes(path, geometries, epsg=32639, layer="shapes"):
    """Write WKT geometries as a layer of a GeoPackage, which may exist."""
    exists = Path(path).exists()
    dataset = ogr.Open(str(path), 1) if exists else ogr.GetDriverByName("GPKG").CreateDataSource(str(path))
    target = dataset.CreateLayer(layer, osr.SpatialReference(wkt(epsg)) if epsg else None)
    for geometry in geometries:
        feature = ogr.Feature(target.GetLayerDefn())
        feature.SetGeometry(ogr.CreateGeometryFromWkt(geometry))
        target.CreateFeature(feature)
    return str(path)


def pixel_box(top, left, bottom, right, transform=UTM):
    """The WKT of a rectangle of pixels."""
    corners = [(left, top), (right, top), (right, bottom), (left, bottom), (left, top)]
    points = ", ".join("{} {}".format(*gdal.ApplyGeoTransform(transform, *corner)) for corner in corners)
    return f"POLYGON (({points}))"


def read_features(path):
    """Each feature's fields, and its OGR geometry under "geometry"."""
    path, _, name = str(path).partition("|layername=")
    dataset = ogr.Open(path)
    layer = dataset.GetLayerByName(name) if name else dataset.GetLayer(0)
    names = [field.GetName() for field in layer.schema]  # By name, GDAL searches all fields for each.
    return [
        {**{name: feature.GetField(at) for at, name in enumerate(names)}, "geometry": feature.GetGeometryRef().Clone()}
        for feature in layer
    ]


def check_segments(labels_path, polygons_path, valid=None):
    """What holds for every segmenter: full cover, ids 1..n, each one piece and one valid polygon on its own pixels."""
    from skimage.measure import label

    labels, features = read_raster(labels_path), read_features(polygons_path)
    assert labels.dtype == np.uint32
    assert np.array_equal(labels > 0, np.ones(labels.shape, bool) if valid is None else valid)
    assert sorted(feature["id"] for feature in features) == list(range(1, labels.max() + 1))
    assert label(labels, connectivity=1).max() == labels.max()
    sizes = np.bincount(labels.ravel())
    assert all(feature["pixels"] == sizes[feature["id"]] for feature in features)
    assert all(feature["geometry"].IsValid() for feature in features)
    transform = gdal.Open(str(labels_path)).GetGeoTransform(can_return_null=True) or (0, 1, 0, 0, 0, -1)
    pixel_area = abs(transform[1] * transform[5] - transform[2] * transform[4])
    areas = [feature["geometry"].GetArea() / pixel_area for feature in features]
    assert areas == pytest.approx([feature["pixels"] for feature in features], rel=1e-4)
    canvas = gdal.GetDriverByName("MEM").Create("", labels.shape[1], labels.shape[0], 1, gdal.GDT_UInt32)
    canvas.SetGeoTransform(transform)
    source = ogr.Open(str(polygons_path))
    if crs := source.GetLayer(0).GetSpatialRef():
        canvas.SetSpatialRef(crs)
    gdal.RasterizeLayer(canvas, [1], source.GetLayer(0), options=["ATTRIBUTE=id"])
    assert np.array_equal(canvas.ReadAsArray(), labels)
    return labels, features
