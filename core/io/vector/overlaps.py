"""Where the features of one layer lie over each other, and over points."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from osgeo import ogr

from ...base.arrays import Array, Mask
from ...base.windows import Window
from .shapes import Shapes


def shape_areas(shapes: Shapes) -> Array:
    """In pixels. Points and lines have 0."""
    pairs = zip(shapes.geometries, shapes.dimensions)
    return np.array([ogr.CreateGeometryFromWkb(wkb).GetArea() if dimension == 2 else 0.0 for wkb, dimension in pairs])


def shapes_at(shapes: Shapes, positions: Array, window: Window) -> Array:
    """The index of the last feature that holds each (row, column) of a window, or -1."""
    found, (y, x), point = np.full(len(positions), -1), positions.T, ogr.Geometry(ogr.wkbPoint)
    for index in shapes.near(window):
        left, right, top, bottom = shapes.boxes[index]
        if len(near := np.flatnonzero((x >= left) & (x <= right) & (y >= top) & (y <= bottom))):
            geometry = ogr.CreateGeometryFromWkb(shapes.geometries[index])
            for at in near:
                point.SetPoint_2D(0, float(x[at]), float(y[at]))
                found[at] = index if geometry.Intersects(point) else found[at]
    return found


def reordered(shapes: Shapes, order: Array) -> Shapes:
    """The features with these indices, which count from 1 again."""
    geometries, values = (tuple(column[at] for at in order.tolist()) for column in (shapes.geometries, shapes.values))
    boxes, dimensions = shapes.boxes[order], shapes.dimensions[order]
    return replace(shapes, geometries=geometries, boxes=boxes, dimensions=dimensions, values=values, rows=())


def conflicting_pixels(shapes: Shapes, classes: Array, window: Window, valid: Mask | bool = True) -> int:
    """How many pixels of a window lie in features of different classes."""
    near = np.array(shapes.near(window), np.int64)
    if len(np.unique(classes[near])) < 2:
        return 0
    near = near[np.argsort(classes[near], kind="stable")]
    ranks = np.r_[0, 1 + np.unique(classes[near], return_inverse=True)[1]].astype(np.uint32)
    highest = ranks[reordered(shapes, near).burn(window)]
    lowest = np.r_[ranks[:1], ranks[:0:-1]][reordered(shapes, near[::-1]).burn(window)]
    return int(np.count_nonzero((highest != lowest) & valid))


def hidden_shapes(shapes: Shapes, window: Window, valid: Mask) -> Array:
    """The indices of the features that hold valid pixels of a window, all of which later features cover."""
    left, layers = np.array(shapes.near(window), np.int64), []
    while len(left):
        numbers = reordered(shapes, left).burn(window)
        shown = np.flatnonzero(np.bincount(numbers[valid], minlength=1)[1:])
        if not len(shown):
            break
        layers.append(left[shown])
        left = np.delete(left, shown)
    return np.concatenate([left[:0], *layers[1:]])
