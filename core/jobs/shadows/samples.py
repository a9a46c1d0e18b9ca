"""`SAMPLES` of `shadows`: marks of shadow and of light, and the corrections that follow from them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice

import numpy as np

from ...base.arrays import Array, Image, Mask
from ...base.classes import folded, is_blank, whole_number
from ...base.errors import GirihError
from ...base.windows import Window, spread_windows
from ...io.vector.points import point_positions
from ...io.vector.shapes import Shapes
from ...methods.shadows.corrections import Corrections, describe_pixels
from ...methods.shadows.detection import SMALL_SCENE, Detection
from ...runtime.cache import cached
from ...runtime.job import Job
from .finder import Finder

_CLASSES: dict[object, bool] = {"shadow": True, "true": True, 1: True, "lit": False, "false": False, 0: False}
#: Marked pixels are described block by block. A line or polygon gives a few pixels from each of a few blocks.
_BLOCK, _BLOCKS_A_SHAPE, _PIXELS_A_BLOCK = 256, 3, 8
_MOST_PIXELS = 1000


@dataclass(frozen=True)
class Mending:
    corrections: Corrections
    #: The polygons, which also settle every pixel inside them, and their classes.
    areas: Shapes
    is_shadow: Mask

    @classmethod
    def fit(cls, job: Job, finder: Finder) -> Mending:
        job.stage("Learning from the samples")
        shapes, is_shadow = _open_samples(job, finder)
        whole = finder.source.grid.whole
        marked = [(*pixel, at) for at in range(len(is_shadow)) for pixel in _pixels_of(shapes, at, whole)]
        chosen = marked[:: -(-len(marked) // _MOST_PIXELS) or 1]
        if len(chosen) < len(marked):
            job.warn(f"The samples mark {len(marked)} pixels, and {len(chosen)} of them are learnt from.")
        side = max(whole.shape) if whole.pixels <= SMALL_SCENE else _BLOCK
        blocks = defaultdict(list)
        for row, column, at in chosen:
            blocks[Window(row - row % side, column - column % side, side, side)].append((row, column, at))
        described: list[tuple[Array, int]] = []
        for block, pixels in blocks.items():
            job.check_cancelled()
            key = ("shadow samples", finder.settings, *(pixel[:2] for pixel in pixels))
            rows = cached(key, partial(_describe, finder, block, np.array(pixels)[:, :2]), _MOST_PIXELS)
            described += [(row, pixel[2]) for row, pixel in zip(rows, pixels) if not np.isnan(row[0])]
        if not described:
            raise GirihError(f"No sample of {job['SAMPLES']} lies on data; check the layer, EXTENT and AREA.")
        if unused := len({pixel[2] for pixel in chosen} - {at for _, at in described}):
            job.warn(f"{unused} of the samples lie where the image has no data, and are left out.")
        features, owners = map(np.array, zip(*described))
        vote, is_area = finder.detector.vote, shapes.dimensions == 2
        corrections = Corrections.fit(finder.detector.levels, features, is_shadow[owners], vote)
        job.log(f"Samples: {is_shadow.sum()} of shadow and {(~is_shadow).sum()} of light.")
        return cls(corrections, shapes.chosen(is_area), is_shadow[is_area])

    def apply(self, image: Image, found: Detection, window: Window) -> Detection:
        vote = self.corrections.vote
        index = self.corrections.apply(image, found.valid, _without_vegetation(found, vote), window.origin)
        areas = self.areas.burn(window) * found.valid
        index[areas > 0] = self.is_shadow[areas[areas > 0] - 1]
        return replace(found, shadow=index > vote, index=index)


def _open_samples(job: Job, finder: Finder) -> tuple[Shapes, Mask]:
    field = job["FIELD"] or "class"
    shapes = job.open_shapes("SAMPLES", finder.source.grid, field)
    if blank := sum(map(is_blank, shapes.values)):
        if blank == len(shapes.values):
            raise GirihError(f"No sample has a value in {field!r}; fill in shadow or lit, or choose another FIELD.")
        job.warn(f"{blank} of the samples have no value in {field!r}, and are left out.")
        shapes = shapes.chosen(np.array([not is_blank(value) for value in shapes.values]))
    classes = [_CLASSES.get(folded(value), _CLASSES.get(whole_number(value))) for value in shapes.values]
    if None in classes:
        raise GirihError(
            f"The field {field!r} holds {shapes.values[classes.index(None)]!r}; "
            "write shadow or 1, and lit or 0, or choose another FIELD."
        )
    return shapes, np.array(classes)


def _pixels_of(shapes: Shapes, at: int, whole: Window) -> Iterator[tuple[int, int]]:
    if not shapes.dimensions[at]:
        places = point_positions(shapes, at)
        yield from ((int(y), int(x)) for y, x in places if 0 <= y < whole.height and 0 <= x < whole.width)
        return
    left, right, top, bottom = np.floor(shapes.boxes[at]).astype(int).tolist()
    shape = shapes.chosen(np.arange(len(shapes.values)) == at)
    box = Window(top, left, bottom - top + 1, right - left + 1).clipped(whole)
    is_narrow = min(box.shape) < 3  # It may hold no pixel's centre.
    burnt = (np.argwhere(shape.burn(part, all_touched=is_narrow)) + part.origin for part in spread_windows(box, _BLOCK))
    for pixels in islice(filter(len, burnt), _BLOCKS_A_SHAPE):
        spread = np.unique((np.arange(_PIXELS_A_BLOCK) + 0.5) * len(pixels) // _PIXELS_A_BLOCK).astype(int)
        yield from map(tuple, pixels[spread].tolist())


def _describe(finder: Finder, block: Window, pixels: Array) -> Array:
    """The features of some pixels of a block, and NaN for those with no data."""
    window = block.grown(finder.detector.halo).clipped(finder.source.grid.whole)
    image, valid = finder.source.read(window)
    found = finder.find(image, valid, window)
    index = _without_vegetation(found, finder.detector.vote)
    features = describe_pixels(image, found.valid, index, finder.detector.levels, window.origin)
    features[~found.valid] = np.nan
    return np.asarray(features[tuple((pixels - window.origin).T)])


def _without_vegetation(found: Detection, vote: float) -> Array:
    """The index, with 0 where the test for vegetation has overruled it."""
    return np.where(found.shadow | (found.index <= vote), found.index, np.float32(0))
