"""Features that set a map's class where they lie, and teach nothing."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array, Labels
from ...base.errors import GirihError
from ...base.windows import Window
from ...io.geo.grid import Grid
from ...io.vector.shapes import Shapes
from ...methods.classification.legend import Legend
from ...methods.classification.training import Touches, are_examples
from ...runtime.job import Job
from .training import USUAL_FIELD, Samples, open_labelled_shapes

#: How `open_shapes` refuses a layer that has nothing on the image. There is then nothing to correct.
_NOTHING_THERE = ("lies over the image", "feature; choose a layer that has some")


@dataclass(frozen=True)
class Corrections:
    """Features count from 1 in the layer's order, so that the highest number is the one that wins."""

    #: The class of each feature, as its place in the map's legend from 1, after a 0 for no feature.
    classes: Array
    #: The sorted ids of the segments that are set as a whole, after id 0, and the feature that sets each.
    segments: Array
    segment_features: Array
    #: The polygons that set their own pixels, and their features after a 0.
    polygons: Shapes
    polygon_features: Array

    @classmethod
    def of(
        cls, given: Samples, touches: Touches, segment_pixels: Callable[[Array], Array] | None, legend: Legend
    ) -> Corrections:
        """`touches` are those of `given`, with segment ids, and `legend` holds its classes.

        Polygons set their own pixels. With `segment_pixels`, which gives the sizes of the user's own objects by id,
        they set whole objects, which they choose as a sample does.
        """
        dimensions, touches = given.shapes.dimensions, touches.chosen(touches.segment > 0)
        covered = np.bincount(touches.sample, touches.covered, len(dimensions))
        by_pixel = (dimensions == 2) & (covered > 0) & (segment_pixels is None)
        touches = touches.chosen(~by_pixel[touches.sample])
        pixels = np.ones(len(touches.segment)) if segment_pixels is None else segment_pixels(touches.segment)
        touches = touches.chosen(are_examples(touches, pixels, dimensions))
        segments, which = np.unique(np.r_[0, touches.segment], return_inverse=True)
        features = np.zeros(len(segments), np.int64)
        np.maximum.at(features, which[1:], touches.sample + 1)
        places = np.array([legend.place_of(key) for key in given.legend.keys], np.uint16) + 1
        classes = np.r_[0, places[given.classes]].astype(np.uint16)
        return cls(classes, segments, features, given.shapes.chosen(by_pixel), np.r_[0, np.flatnonzero(by_pixel) + 1])

    def read(self, window: Window, labels: Labels, ids: Array) -> Array:
        """The class that each pixel is set to, or 0. `labels` are places in `ids`, and 0 where there is no data."""
        places = np.searchsorted(self.segments, ids).clip(0, len(self.segments) - 1)
        features = np.where(self.segments[places] == ids, self.segment_features[places], 0)[labels]
        if self.polygons.near(window):
            features = np.maximum(features, self.polygon_features[self.polygons.burn(window)] * (labels > 0))
        return np.asarray(self.classes[features])


def open_corrections(job: Job, grid: Grid) -> Samples | None:
    """`CORRECTIONS`, by their `FIELD`. A layer that lacks it, as the panel's may, is read by the field `class`."""
    if not job["CORRECTIONS"]:
        return None
    try:
        try:
            return open_labelled_shapes(job, "CORRECTIONS", grid, job.warn, "correction")
        except GirihError as error:
            if "no field" not in str(error) or job["FIELD"] in (None, USUAL_FIELD):
                raise
            try:
                found = open_labelled_shapes(job, "CORRECTIONS", grid, job.warn, "correction", USUAL_FIELD)
            except GirihError as other:
                raise (error if "no field" in str(other) else other) from None
            job.log(f"{job['CORRECTIONS']} has no field {job['FIELD']!r}, so its field {USUAL_FIELD!r} is used.")
            return found
    except GirihError as error:
        if not any(words in str(error) for words in _NOTHING_THERE):
            raise
        job.warn(f"Nothing is corrected. {error}")
        return None
