"""Compiles the kernels of a job's later steps, in further processes, while a first run is busy with its first steps."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NoReturn

from .child import carry_out

if TYPE_CHECKING:
    from ...base.arrays import Labels


def serve(request: dict[str, Any]) -> NoReturn:
    carry_out(lambda *_: compile_steps(request["steps"]))


def compile_steps(steps: list[str]) -> dict[str, Any]:
    import numpy as np

    from ...base.kernels import HAS_OWN_CACHE

    if HAS_OWN_CACHE:  # Numba's own cache is not safe for two writers.
        for step in steps:
            _STEPS[step](np.array([[1, 2], [1, 2]], np.uint32))
    return {}


def _polygons(labels: Labels) -> None:
    from ...base.segments.moments import band_moments
    from ...base.segments.outlines import Corners, Rings
    from ...io.geo.grid import Grid
    from ...io.geo.ground import Ground
    from ...io.vector.geometry import to_polygons

    to_polygons(Rings.of(Corners.of(labels, 2)), Ground.of(Grid.plain(2, 2)), False)
    band_moments(labels, 2, labels[..., None].astype("float32"), labels > 0)


def _smoothing(labels: Labels) -> None:
    from ...base.segments.smooth_outlines import smoothed_rings

    smoothed_rings(labels, 1)


def _features(labels: Labels) -> None:
    from ...methods.classification.describing import Describer
    from ...methods.classification.live import LiveClassifier

    image = labels[..., None].astype("float32")
    LiveClassifier.of(Describer.fit(image.reshape(-1, 1)), image, labels > 0, labels)


def _graph(labels: Labels) -> None:
    from ...base.segments.graph import RegionGraph
    from ...base.segments.pieces import connected_pieces

    connected_pieces(labels)
    graph = RegionGraph.from_labels(labels, labels[..., None].astype("float32"))
    graph.join(graph.cheapest_links(graph.length)[1:])


_STEPS = {"polygons": _polygons, "smoothing": _smoothing, "features": _features, "graph": _graph}
