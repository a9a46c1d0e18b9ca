"""What a map is assessed against: labelled points, lines or polygons, or a raster of true classes."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Array, Mask
from ...base.classes import ClassKey, class_keys, is_blank
from ...base.errors import GirihError
from ...base.windows import Window
from ...io.vector.overlaps import conflicting_pixels, hidden_shapes, reordered, shape_areas
from ...io.vector.points import point_positions
from ...io.vector.shapes import Shapes, open_shapes
from ...runtime.job import Job
from .class_raster import Classes, ClassMap, class_values, open_class_map

#: A raster's pixels are no independent draws. Blocks stand in for those: about this many along the map's longer side.
_BLOCKS = 32
#: A line or polygon no wider than this, in pixels, may hold no pixel's centre. It counts as the pixel under its middle.
_SMALL_PLOT = 1.5

#: Rows, columns, units and codes of the reference's classes, for pixels of a window.
Pixels = tuple[Array, Array, Array, Array]


@dataclass(frozen=True)
class RasterReference:
    classes: ClassMap
    unit = "blocks of pixels"

    def pixels_in(self, window: Window, valid: Mask) -> Pixels:
        values, known = self.classes.read(window)
        rows, columns = np.nonzero(known & valid)
        side = -(-max(self.classes.source.grid.shape) // _BLOCKS)
        blocks = (rows + window.row) // side * _BLOCKS + (columns + window.column) // side
        return rows, columns, blocks, values[rows, columns]

    def keys(self, job: Job, codes: Array, classes: Classes, warn: Callable[[str], None]) -> dict[int, ClassKey]:
        """The class that each code names, but for those that say nothing."""
        keys = {}
        for value in class_values(job, self.classes, codes, np.ones(len(codes)), lambda _: None):
            key = self.classes.label(value)
            if classes.find(key) is None and not classes.has_names and classes.find(value) is not None:
                key = value
            if classes.find(key) is None and value in (0, 255, 65535) and _is_unnamed(self.classes, value):
                warn(
                    f"The value {value} of {self.classes.source.name} is no class of the map, and counts as unlabelled."
                )
            else:
                keys[value] = key
        return keys


def _is_unnamed(classes: ClassMap, value: int) -> bool:
    return classes.legend.names.get(value, "").lower() in ("", "unclassified", "unlabelled", "unlabeled", "background")


@dataclass(frozen=True)
class LayerReference:
    #: (points, 3): row, column and feature. The units are the points, and then the clusters.
    points: Array
    #: (points, 2): the same rows and columns, with their fractions.
    positions: Array
    #: The polygons from the largest to the smallest, and then the lines, so that each is burnt over a larger one.
    clusters: Shapes | None
    #: Each cluster's feature.
    cluster_features: Array
    #: Each feature's class; None where it has none.
    classes: list[ClassKey | None]
    unit: str
    unlabelled: int
    #: The features off the map, or with no place.
    missed: int
    #: Each feature's `map_class`, where the layer has that field.
    drawn_as: list[ClassKey | None]

    @property
    def count(self) -> int:
        return len(self.points) + len(self.cluster_features)

    def pixels_in(self, window: Window, valid: Mask) -> Pixels:
        rows, columns = (self.points[:, :2] - window.origin).T
        units = np.flatnonzero((rows >= 0) & (rows < window.height) & (columns >= 0) & (columns < window.width))
        units = units[valid[rows[units], columns[units]]]
        found = [(rows[units], columns[units], units, self.points[units, 2])]
        if self.clusters is not None:
            numbers = self.clusters.burn(window)
            rows, columns = np.nonzero((numbers > 0) & valid)
            clusters = numbers[rows, columns].astype(np.int64) - 1
            found.append((rows, columns, clusters + len(self.points), self.cluster_features[clusters]))
        rows, columns, units, features = map(np.concatenate, zip(*found))
        return rows, columns, units, features

    def overlaps_in(self, window: Window, valid: Mask) -> tuple[int, Array]:
        """The pixels of a window in clusters of different classes, and the units that lie wholly under others there."""
        if self.clusters is None:
            return 0, np.empty(0, np.int64)
        names = np.array([str(self.classes[feature]) for feature in self.cluster_features.tolist()])
        hidden = hidden_shapes(self.clusters, window, valid)
        return conflicting_pixels(self.clusters, names, window, valid), len(self.points) + hidden

    def keys(self, job: Job, codes: Array, classes: Classes, warn: Callable[[str], None]) -> dict[int, ClassKey]:
        found = {code: self.classes[code] for code in codes.tolist()}
        return {code: key for code, key in found.items() if key is not None and key not in (job["IGNORE"] or ())}


def open_map_reference(job: Job, classes: ClassMap) -> RasterReference | LayerReference:
    if bool(job["REFERENCE"]) == bool(job["REFERENCE_CLASSES"]):
        raise GirihError("A map is assessed against one reference; set either REFERENCE or REFERENCE_CLASSES.")
    if job["REFERENCE"]:
        return _open_layer(job, classes)
    reference = open_class_map(job, "REFERENCE_CLASSES")
    return RasterReference(replace(reference, source=job.align(reference.source, classes.source.grid)))


def _open_layer(job: Job, classes: ClassMap) -> LayerReference:
    name, grid, kinds = job["REFERENCE"], classes.source.grid, ("point", "line", "polygon")
    names = list(classes.legend.names.values())
    shapes = open_shapes(name, grid, kinds, job["FIELD"], log=job.log, warn=job.warn, hints=names)
    keys = class_keys(None if is_blank(value) and value not in names else value for value in shapes.values)
    is_labelled = np.array([key is not None for key in keys])
    if not is_labelled.any():
        raise GirihError(
            f"No feature of {name} on the map has a class in {job['FIELD']}; label them, and save the layer."
        )
    left, right, top, bottom = shapes.boxes.T
    is_wide = (shapes.dimensions > 0) & (np.maximum(right - left, bottom - top) > _SMALL_PLOT)
    middles = np.column_stack([top + bottom, left + right]) / 2
    points = [
        (*position, at)
        for at in np.flatnonzero(is_labelled & ~is_wide).tolist()
        for position in point_positions(shapes, at) or [middles[at]]
    ]
    wide: Array = np.flatnonzero(is_labelled & is_wide)
    drawn_as = []
    with contextlib.suppress(GirihError):
        drawn_as = class_keys(open_shapes(name, grid, kinds, "map_class", hints=names).values)
    # Ties go by the class, so that the order of the features never matters.
    wide = wide[np.lexsort((np.array([str(keys[at]) for at in wide], str), -shape_areas(shapes)[wide]))]
    kinds_used = ["points"] * bool(points) + [f"{kinds[at]}s" for at in np.unique(shapes.dimensions[wide])]
    return LayerReference(
        np.floor(np.reshape(points, (-1, 3))).astype(np.int64),
        np.reshape(points, (-1, 3))[:, :2],
        reordered(shapes, wide) if len(wide) else None,
        wide,
        keys,
        " and ".join(kinds_used).replace(" and ", ", ", int(len(kinds_used) == 3)),
        int((~is_labelled).sum()),
        shapes.missed + shapes.unplaced,
        drawn_as,
    )
