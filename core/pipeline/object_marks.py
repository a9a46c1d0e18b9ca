"""The features with which a user marks single objects, and the windows that they are seen in."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..base.arrays import Array
from ..base.windows import Window
from ..io.vector.geometry_parts import parts_in, wkb_of
from ..io.vector.shapes import Shapes

#: A larger mark is seen only in a square of this side.
_LARGEST_SIDE = 768


def single_parts(shapes: Shapes) -> Shapes:
    """Each polygon of a multipolygon, and each point of a multipoint, as a feature of its own."""
    features = zip(map(parts_in, shapes.geometries), shapes.dimensions)
    parts = [part for own, dimension in features for part in own if part.dimension == dimension]
    boxes = [np.column_stack([part.paths[0].min(axis=0), part.paths[0].max(axis=0)]).ravel() for part in parts]
    return replace(
        shapes,
        geometries=tuple(wkb_of([part]) for part in parts),
        boxes=np.array(boxes),
        dimensions=np.array([part.dimension for part in parts]),
        values=(None,) * len(parts),
        rows=(),
    )


def window_around(box: Array, margin: int, whole: Window) -> Window:
    """`box` is a row of `Shapes.boxes`."""
    left, right, top, bottom = (int(value) for value in box.clip(0, np.repeat([whole.width, whole.height], 2)))
    height, width = min(bottom - top + 1, _LARGEST_SIDE), min(right - left + 1, _LARGEST_SIDE)
    window = Window((top + bottom + 1 - height) // 2, (left + right + 1 - width) // 2, height, width)
    return window.grown(margin).clipped(whole)
