"""Squares a layer's polygons, from file to file."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..io.geo.grid import Grid
from ..io.vector.object_layer import ObjectLayer
from ..io.vector.redrawing import features_of, geometries_of, redrawn, squared_form
from ..pipeline.squaring import Squared, square_polygons
from ..runtime.job import Job


def run(job: Job) -> dict[str, Any]:
    layer = ObjectLayer.read(job["INPUT"])
    if job["TOLERANCE"] and not layer.form.crs:
        job.warn(f"{job['INPUT']} has no CRS, so TOLERANCE is taken to be in the units of its coordinates.")
    job.stage("Squaring")
    squared = square_polygons(layer.polygons, layer.form.crs, job["TOLERANCE"], lambda share: job.progress(0.9 * share))
    squared.report(job)
    if not job["TOLERANCE"] and np.isfinite(squared.tolerances).any():
        unit = "m" if layer.form.crs else "map units"
        job.log(f"The median of the tolerances that were chosen is {np.nanmedian(squared.tolerances):.2g} {unit}.")
    job.stage("Writing")
    _write(job, layer, squared)
    count = np.count_nonzero(squared.flags)
    return {"SQUARED_COUNT": count, "KEPT_COUNT": len(squared.flags) - count}


def _write(job: Job, layer: ObjectLayer, squared: Squared) -> None:
    form, fields = layer.copy_beside(["squared"], Grid.plain(1, 1), job.log)
    geometries = geometries_of(layer.features)
    for number, (old, new) in enumerate(zip(layer.polygons, squared.polygons)):
        if new is not old:
            geometries[number] = redrawn(geometries[number], new)
    if (writer := job.outputs.vector("OUTPUT", squared_form(form, squared.polygons))) is not None:
        writer.write(features_of(geometries, fields | {"squared": squared.flags}))
