"""From the segments under the samples to the rows that are learned from, with a word on all that is amiss."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...base.arrays import Array
from ...base.errors import GirihError
from ...io.geo.grid import Grid
from ...methods.classification.features import PLACE_COLUMNS
from ...methods.classification.legend import Legend
from ...methods.classification.training import Touches, are_examples, ranked_examples, sample_groups
from ...runtime.job import Job
from ...tiling.plan import Tile
from ..reference.training import Samples, counted, require_two_classes
from .describing import Described
from .tables import Tables

_ENOUGH_SEGMENTS = 5


@dataclass(frozen=True)
class TrainingSet:
    legend: Legend
    #: For each example: its features, its place in the legend, the group that it is validated with, and where it lies.
    rows: Array
    classes: Array
    groups: Array
    positions: Array
    #: The samples that were used, by class.
    sample_counts: Array
    #: The features under points spread evenly over the ground.
    scene: Array
    #: Of the columns.
    names: tuple[tuple[str, str], ...]
    weights: Array
    #: The segment of each example, and of each row of `scene`.
    segments: Array
    scene_segments: Array
    #: Each example's row of `SegmentFeatures.places`, and the number of its sample.
    places: Array
    samples: Array

    @property
    def placed_rows(self) -> Array:
        return np.hstack([self.rows, self.places])


def gather_examples(
    job: Job, described: Described, samples: Samples, grid: Grid, warn: Callable[[str], None], until: float
) -> TrainingSet:
    are_given = bool(job.values.get("LABELS") or job.values.get("OBJECTS"))
    touches, blank = described.touches, "no data or no segment" if are_given else "no data"
    if touches is None or not touches.segment.any():
        raise GirihError(f"All samples of {job['SAMPLES']} lie on {blank}; check the layer, its CRS and AREA.")
    on_data = np.flatnonzero(touches.segment)
    if lost := _lost_samples(touches, samples, described):
        warn(f"{counted(lost)} on {blank}, and left out.")
    kept = on_data[are_examples(touches.chosen(on_data), described.touched_pixels[on_data], samples.shapes.dimensions)]
    touches, tiles = touches.chosen(kept), described.touched_tiles[kept]
    present, classes = np.unique(samples.classes[touches.sample], return_inverse=True)
    legend = Legend(tuple(samples.legend.keys[place] for place in present))
    for key in samples.legend.keys:
        if key not in legend.keys:
            warn(f'The class "{key}" has no sample on the image\'s data, and is not mapped.')
    require_two_classes(legend)
    _warn_of_conflicts(touches, classes, legend, grid, warn)
    chosen = ranked_examples(touches, classes)
    for name, count in zip(legend.names, np.bincount(classes[chosen])):
        if count < _ENOUGH_SEGMENTS:
            warn(
                f'The class "{name}" has too few samples: they mark {count} segment{"s" * int(count > 1)}. '
                f"Add some, in at least {_ENOUGH_SEGMENTS} places and better 20."
            )
    job.log(f"Learning {len(present)} classes from {len(chosen)} segments.")
    wanted = np.vstack([np.column_stack([touches.segment[chosen], tiles[chosen]]), described.scene_sample])
    rows, names, weights = _features(job, described.tables, wanted, until)
    used = np.bincount(classes[np.unique(touches.sample, return_index=True)[1]])
    own, scene = np.s_[: len(chosen)], np.s_[len(chosen) if len(described.scene_sample) else 0 :]
    groups = sample_groups(touches)[chosen]
    return TrainingSet(
        legend,
        rows[own, :-PLACE_COLUMNS],
        classes[chosen],
        groups,
        touches.positions[chosen],
        used,
        rows[scene, :-PLACE_COLUMNS],
        names,
        weights,
        wanted[own, 0],
        wanted[scene, 0],
        rows[own, -PLACE_COLUMNS:],
        touches.sample[chosen],
    )


def _lost_samples(touches: Touches, samples: Samples, described: Described) -> int:
    """A line or polygon that touches nothing may only be hidden by another of its class."""
    is_lost = np.ones(len(samples.classes), bool)
    unseen = np.setdiff1d(np.flatnonzero(samples.shapes.dimensions), touches.sample)
    left, right, top, bottom = samples.shapes.boxes[unseen].T
    tiling = described.tables.tiling
    rows = ((top + bottom) / 2).clip(0, tiling.whole.height - 1) // tiling.tile_height
    columns = ((left + right) / 2).clip(0, tiling.whole.width - 1) // tiling.tile_width
    is_lost[unseen[np.isin(rows * tiling.columns + columns, described.touched_tiles)]] = False
    is_lost[touches.sample[touches.segment > 0]] = False
    return int(is_lost.sum())


def _warn_of_conflicts(
    touches: Touches, classes: Array, legend: Legend, grid: Grid, warn: Callable[[str], None]
) -> None:
    pairs = np.unique(touches.segment << 16 | classes, return_index=True)[1]
    clashes = np.flatnonzero(np.diff(touches.segment[pairs]) == 0)
    if len(clashes):
        one, other = pairs[clashes[0]], pairs[clashes[0] + 1]
        row, column = touches.positions[min(one, other, key=lambda at: touches.touched[at])]
        (x,), (y,) = grid.to_map(np.array([column]), np.array([row]))
        count = len(np.unique(touches.segment[pairs[clashes]]))
        warn(
            f"{'1 segment holds' if count == 1 else f'{count} segments hold'} samples of two classes, such as "
            f'"{legend.names[classes[one]]}" and "{legend.names[classes[other]]}" near {x:.9g}, {y:.9g}. '
            "A segment gets one class; correct the samples, or use smaller segments."
        )


def _features(
    job: Job, tables: Tables, wanted: Array, until: float
) -> tuple[Array, tuple[tuple[str, str], ...], Array]:
    """The `placed_rows` of (segment, tile) rows, and the columns' names and weights."""
    places = [np.flatnonzero(wanted[:, 1] == number) for number in np.unique(wanted[:, 1])]
    items = [(tables.tiling.tile(int(wanted[own[0], 1])), wanted[own, 0].astype(np.uint32)) for own in places]
    rows = None
    for at, (part, names, weights) in enumerate(  # noqa: B007 (they are the same for every tile)
        job.map("Gathering examples", partial(_tile_features, tables), items, tables.tiling.at_once, until)
    ):
        rows = np.empty((len(wanted), part.shape[1]), np.float32) if rows is None else rows
        rows[places[at]] = part
    return np.asarray(rows), names, weights


def _tile_features(tables: Tables, item: tuple[Tile, Array]) -> tuple[Array, tuple[tuple[str, str], ...], Array]:
    ids, features = tables.features(item[0])
    return features.placed_rows(np.searchsorted(ids, item[1])), features.names, features.weights
