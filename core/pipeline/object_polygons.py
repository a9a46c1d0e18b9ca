"""The layer that objects are written to, in the `SHAPE` that the job asks for."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..base.arrays import Array
from ..io.geo.grid import Grid
from ..io.geo.reprojection import GeometryPart
from ..io.vector.features import Features
from ..io.vector.geometry_parts import parts_in, wkb_of
from ..io.vector.object_layer import ObjectLayer
from ..io.vector.redrawing import features_of, geometries_of, squared_form
from ..io.vector.shards import LayerOfParts
from ..io.vector.writer import LayerForm, VectorWriter
from ..runtime.job import Job
from .squaring import square_polygons


class SquaringWriter:
    """Holds features back until `finish`, since each is squared together with its neighbours in other tiles."""

    #: Tasks hand their features to the job.
    parts = None

    def __init__(self, job: Job, output: str, grid: Grid) -> None:
        self._job, self._output, self._grid = job, output, grid
        self._batches: list[Features] = []

    def write(self, features: Features) -> None:
        self._batches.append(features)

    def finish(self) -> None:
        job, form, batches = self._job, LayerForm.on(self._grid, "polygon"), self._batches
        job.stage("Squaring")
        polygons = [parts_in(wkb) for batch in batches for wkb in geometries_of(batch)]
        squared = square_polygons(polygons, form.crs, progress=lambda _: job.check_cancelled())
        squared.report(job)
        fields = {name: _joined([batch.fields[name] for batch in batches]) for name in batches[0].fields}
        fields |= {
            name: values for name, values in shape_fields(squared.polygons, self._grid).items() if name in fields
        }
        features = features_of(list(map(wkb_of, squared.polygons)), fields | {"squared": squared.flags})
        if batches[0].numbers is not None:
            features = replace(features, numbers=np.concatenate([batch.numbers for batch in batches]))
        if (writer := job.outputs.vector(self._output, squared_form(form, squared.polygons))) is not None:
            writer.write(features)


def object_layer(job: Job, output: str, grid: Grid) -> VectorWriter | LayerOfParts | SquaringWriter | None:
    """None if the output was not asked for."""
    if job.values.get("SHAPE") == "squared" and job[output]:
        return SquaringWriter(job, output, grid)
    return job.outputs.polygons(output, grid)


def shape_fields(polygons: list[list[GeometryPart]], grid: Grid) -> dict[str, Array]:
    """The area, perimeter, compactness and elongation of polygons in a grid's map coordinates."""
    if not any(polygons):
        return {}
    return ObjectLayer(features_of([], {}), LayerForm.on(grid, "polygon"), np.empty(0), polygons).shapes(grid)


def _joined(columns: list[Array]) -> Array:
    joined: Array = (np.ma if any(map(np.ma.isMaskedArray, columns)) else np).concatenate(columns)
    return joined
