"""Statistics of any raster for any labels or polygons, from file to file."""

from __future__ import annotations

from typing import Any

from ...base.errors import GirihError
from ...io.raster.ids import IdRaster
from ...io.vector.object_layer import ObjectLayer
from ...pipeline.inputs import open_image, open_raster, with_extra
from ...runtime.job import Job
from .context import ObjectClasses, context_names
from .fields import Attributes
from .labels import describe_labels
from .objects import describe_objects


def run(job: Job) -> dict[str, Any]:
    if bool(job["LABELS"]) == bool(job["OBJECTS"]):
        state = "Both LABELS and OBJECTS are" if job["LABELS"] else "Neither LABELS nor OBJECTS is"
        raise GirihError(f"{state} set; give the segments as one of the two.")
    if job["CLASS_FIELD"] and not job["OBJECTS"]:
        raise GirihError("CLASS_FIELD is a field of OBJECTS; give the classified segments as polygons, not as LABELS.")
    return {"SEGMENT_COUNT": _of_labels(job) if job["LABELS"] else _of_objects(job)}


def _of_labels(job: Job) -> int:
    labels, scene = IdRaster.of(open_raster(job, "LABELS", categorical=True), job.log), open_image(job)
    aligned = job.align(scene, labels.source.grid)
    aligned.require_data()
    image = with_extra(job, aligned, scene.last_band_number)
    return describe_labels(job, labels, image, Attributes.of(job, scene, image, len(context_names(job, None))))


def _of_objects(job: Job) -> int:
    layer, scene = ObjectLayer.read(job["OBJECTS"]), open_image(job)
    scene.require_data()
    if job["OUTLINE_TOLERANCE"]:
        job.warn("OBJECTS keep their own outlines, so OUTLINE_TOLERANCE is not applied; give LABELS to have it.")
    image = with_extra(job, scene, scene.last_band_number)
    classes = ObjectClasses.of(job, layer) if job["CLASS_FIELD"] else None
    attributes = Attributes.of(job, scene, image, len(layer.features.fields) + len(context_names(job, classes)))
    return describe_objects(job, layer, image, attributes, classes)
