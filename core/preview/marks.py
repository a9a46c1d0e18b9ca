"""What the user has marked on the map, as a job would read it from a layer."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..io.geo.grid import Grid
from ..io.geo.reprojection import vertices_of, with_vertices
from ..io.vector.geometry_parts import parts_in, wkb_of
from ..io.vector.shapes import Shapes

#: For each mark: its flat WKB in the image's CRS, as hexadecimal text, and its class.
SentMarks = Sequence[Sequence[Any]]


def shapes_of(marks: SentMarks, grid: Grid) -> Shapes:
    """Those that reach the grid."""
    features = [parts_in(bytes.fromhex(wkb)) for wkb, _ in marks]
    if marks:
        features = with_vertices(features, np.column_stack(grid.to_pixels(*vertices_of(features).T)))
    extents = ((vertices.min(axis=0), vertices.max(axis=0)) for vertices in (vertices_of([one]) for one in features))
    boxes = np.reshape([np.column_stack(extent) for extent in extents], (-1, 4))
    dimensions = np.array([max(part.dimension for part in parts) for parts in features], int)
    shapes = Shapes(tuple(map(wkb_of, features)), boxes, dimensions, tuple(name for _, name in marks), grid.whole)
    return shapes.chosen(np.isin(np.arange(len(marks)), shapes.near(grid.whole)))
