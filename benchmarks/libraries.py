"""Girih's own small kernels beside SciPy's and GDAL's, on one thread."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import harness
import numpy as np
from osgeo import gdal, gdal_array, ogr
from scipy import ndimage

from girih import core
from girih.core.base.arrays import Labels
from girih.core.base.distances import near
from girih.core.base.segments.moments import band_moments
from girih.core.base.segments.outlines import Corners, Rings
from girih.core.base.smoothing import smooth
from girih.core.methods.edges.forest.filters import triangle
from girih.core.methods.edges.gradients import gradient


def polygonize(labels: Labels) -> None:
    raster, store = gdal_array.OpenArray(labels), ogr.GetDriverByName("Memory").CreateDataSource("")
    gdal.Polygonize(raster.GetRasterBand(1), None, store.CreateLayer("segments"), -1)


def main() -> None:
    image = harness.speed_image(1024).astype(np.float32)
    valid, labels, bands = np.ones(image.shape[:2], bool), core.slic(image), list(np.moveaxis(image, 2, 0).copy())
    count, bright, taps = int(labels.max()), bands[0] > 200, [1, 2, 3, 2, 1]
    pairs: dict[str, tuple[Callable[[], Any], Callable[[], Any]]] = {
        "Gaussian": (
            lambda: smooth(image, valid, 1.5),
            lambda: ndimage.gaussian_filter(image, (1.5, 1.5, 0), truncate=3),
        ),
        "gradient": (
            lambda: gradient(image, valid),
            lambda: [ndimage.sobel(band, axis) for band in bands for axis in (0, 1)],
        ),
        "triangle": (
            lambda: triangle(bands[0], 2),
            lambda: ndimage.convolve1d(ndimage.convolve1d(bands[0], taps, 0), taps, 1),
        ),
        "distances": (lambda: near(bright, 2), lambda: ndimage.distance_transform_edt(~bright) <= 2),
        "statistics by segment": (
            lambda: band_moments(labels, count, image, valid),
            lambda: [ndimage.variance(band, labels - 1, np.arange(count)) for band in bands],
        ),
        "outlines": (lambda: Rings.of(Corners.of(labels, count)), lambda: polygonize(labels)),
    }
    with core.threads(1):
        times = {name: [harness.best_of(call).seconds for call in calls] for name, calls in pairs.items()}
    rows = ([name, ours, theirs, theirs / ours] for name, (ours, theirs) in times.items())
    harness.print_table(["1024 x 1024", "seconds", "the library's", "times as fast"], rows)


if __name__ == "__main__":
    main()
