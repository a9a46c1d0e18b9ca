"""The samples of `classify`: points, lines and polygons with classes, and the segments under them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array, Labels
from ...base.classes import class_keys, folded
from ...base.errors import GirihError
from ...base.windows import Window
from ...io.geo.grid import Grid
from ...io.vector.points import point_positions
from ...io.vector.shapes import Shapes
from ...methods.classification.legend import MOST_CLASSES, Legend
from ...methods.classification.training import Touches
from ...runtime.job import Job

USUAL_FIELD = "class"


@dataclass(frozen=True)
class Samples:
    shapes: Shapes
    legend: Legend
    #: Each sample's place in the legend.
    classes: Array

    def touches(self, window: Window, labels: Labels) -> Touches | None:
        """The labels of a window that each sample touches, 0 too."""
        near = np.array(self.shapes.near(window), np.int64)
        is_point = self.shapes.dimensions[near] == 0
        points = [(at, *place) for at in near[is_point].tolist() for place in point_positions(self.shapes, at)]
        sample, row, column = (np.floor(np.reshape(points, (-1, 3))).astype(np.int64) - (0, *window.origin)).T
        inside = (row >= 0) & (row < window.height) & (column >= 0) & (column < window.width)
        parts = [_touches(sample[inside], row[inside], column[inside], window, labels, True, True)]
        # Class by class, so that no sample hides one of another class.
        for kind in np.unique(self.classes[near[~is_point]]):
            chosen = np.zeros(len(self.classes), bool)
            chosen[near[~is_point]] = self.classes[near[~is_point]] == kind
            shapes, numbers = self.shapes.chosen(chosen), np.flatnonzero(chosen)
            for loosely in (False, True):
                burnt = shapes.burn(window, all_touched=loosely)
                row, column = np.nonzero(burnt)
                parts.append(
                    _touches(numbers[burnt[row, column] - 1], row, column, window, labels, not loosely, loosely)
                )
        touches = Touches(*map(np.concatenate, zip(*parts)))
        return touches if len(touches.sample) else None


def open_samples(job: Job, grid: Grid, warn: Callable[[str], None]) -> Samples:
    samples = open_labelled_shapes(job, "SAMPLES", grid, warn, "sample")
    require_two_classes(samples.legend)
    warn_of_spellings(samples.legend, warn)
    return samples


def warn_of_spellings(legend: Legend, warn: Callable[[str], None]) -> None:
    spellings: dict[str, str] = {}
    for title in legend.names:
        if (first := spellings.setdefault(folded(title), title)) != title:
            warn(f'"{first}" and "{title}" are taken as two classes. If they are one, spell them alike.')


def open_labelled_shapes(
    job: Job, parameter: str, grid: Grid, warn: Callable[[str], None], noun: str, field: str | None = None
) -> Samples:
    """The features that have a class in `field`, or else in `FIELD`. Messages call each a `noun`."""
    name, field = job[parameter], field or job["FIELD"] or USUAL_FIELD
    try:
        shapes = job.open_shapes(parameter, grid, field)
    except GirihError as error:
        if job["FIELD"] or "no field" not in str(error):
            raise
        raise GirihError(f"FIELD is not set, and {error}") from None
    if shapes.missed:
        warn(f"{counted(shapes.missed, noun)} outside the image, and left out.")
    if shapes.unplaced:
        warn(f"{counted(shapes.unplaced, noun)} without a place, and left out.")
    keys = class_keys(shapes.values)
    labelled = [key for key in keys if key is not None]
    legend = Legend.of(labelled)
    if not labelled:
        raise GirihError(
            f"No {noun} of {name} on the image has a value in {field!r}; fill it in, or choose another FIELD."
        )
    if len(labelled) < len(keys):
        warn(f"{counted(len(keys) - len(labelled), noun)} without a class in the field {field!r}, and left out.")
    if len(legend.keys) > MOST_CLASSES:
        raise GirihError(
            f"{field} has {len(legend.keys)} different values, and a map has at most {MOST_CLASSES} classes; "
            "choose the FIELD that holds the classes."
        )
    places = {key: place for place, key in enumerate(legend.keys)}
    kept = shapes.chosen(np.array([key is not None for key in keys]))
    return Samples(kept, legend, np.array([places[key] for key in labelled]))


def require_two_classes(legend: Legend) -> None:
    if len(legend.keys) < 2:
        raise GirihError(
            f'The samples on the image have only one class, "{legend.keys[0]}"; add samples of another class, '
            "such as one for everything else."
        )


def counted(count: int, noun: str = "sample") -> str:
    return f"1 {noun} is" if count == 1 else f"{count} {noun}s are"


def _touches(
    sample: Array, row: Array, column: Array, window: Window, labels: Labels, covers: bool, touches: bool
) -> Touches:
    ones = np.ones(len(sample), np.int64)
    places = (row + window.row) * touches, (column + window.column) * touches
    return Touches(sample, labels[row, column].astype(np.int64), ones * covers, ones * touches, *places).summed()
