"""Compiles what most jobs end with, in a second process, while a first run is busy with its method's own kernels."""

from __future__ import annotations

from typing import Any, NoReturn

from .child import carry_out


def serve(_: dict[str, Any]) -> NoReturn:
    carry_out(lambda *_: compile_shared_kernels())


def compile_shared_kernels() -> dict[str, Any]:
    """After the graph, the order is about the reverse of a job's, so that little is compiled twice."""
    import numpy as np

    from ...base.kernels import HAS_OWN_CACHE
    from ...base.segments.graph import RegionGraph
    from ...base.segments.moments import band_moments
    from ...base.segments.outlines import Corners, Rings
    from ...base.segments.pieces import connected_pieces
    from ...io.geo.grid import Grid
    from ...io.geo.ground import Ground
    from ...io.vector.geometry import to_polygons

    if not HAS_OWN_CACHE:  # Numba's own cache is not safe for two writers.
        return {}
    labels, values = np.array([[1, 2], [1, 2]], np.uint32), np.zeros((2, 2, 2), np.float32)
    graph = RegionGraph.from_labels(labels, values)
    graph.join(graph.cheapest_links(graph.length)[1:])
    corners = Corners.of(labels, 2)
    band_moments(labels, 2, values, labels > 0)
    to_polygons(Rings.of(corners), Ground.of(Grid.plain(2, 2)), False)
    connected_pieces(labels)
    return {}
