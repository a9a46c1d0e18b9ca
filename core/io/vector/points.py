"""The points of a layer that lies on a grid."""

from __future__ import annotations

from .geometry_parts import parts_in
from .shapes import Shapes


def point_positions(shapes: Shapes, index: int) -> list[tuple[float, float]]:
    """The (row, column) of a feature's point, or of each point of a multipoint."""
    points = (part.paths[0][0] for part in parts_in(shapes.geometries[index]) if not part.dimension)
    return [(float(row), float(column)) for column, row in points]
