"""Segments that are put together from the pieces of all tiles, by a rule that needs the whole scene."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..base.arrays import Array, Image, Labels, Mask
from ..base.windows import Window
from ..io.raster.source import Source
from ..runtime.job import Job
from ..tiling.plan import Tiling
from ..tiling.stitching import Segmentation
from ..tiling.store import Store, from_runs, to_runs
from .segment import classify_tiles

#: The top, bottom, left and right line of an array.
SIDES: tuple[Any, ...] = (np.s_[0], np.s_[-1], np.s_[:, 0], np.s_[:, -1])


@dataclass(frozen=True)
class Pieces:
    """Each tile's core as pieces numbered from 1, and then the scene-wide class of each piece."""

    store: Store

    def save(self, core: Window, pieces: Labels) -> None:
        self.store.save(f"core-{core.row}-{core.column}", *to_runs(pieces))

    def assign(self, core: Window, classes: Array) -> None:
        self.store.save(f"classes-{core.row}-{core.column}", classes.astype(np.uint32))

    def segments(self, job: Job, source: Source, tiling: Tiling, until: float) -> Segmentation:
        """Touching pieces of one class are one segment. Class 0 gives none."""
        return classify_tiles(job, source, self._classes, replace(tiling, halo=0), stage="Joining pieces", until=until)

    def _classes(self, image: Image, valid: Mask, core: Window) -> Labels:
        runs = self.store.load(f"core-{core.row}-{core.column}", 3)
        table = self.store.load(f"classes-{core.row}-{core.column}", 1)
        if runs is None or table is None:
            return np.zeros(core.shape, np.uint32)
        return from_runs(runs[0], runs[1], table[0][runs[2]], core.within(core))


def facing_sides(tiling: Tiling, sides: Mapping[int, list[Array]]) -> Iterator[tuple[int, Array, int, Array]]:
    """For each tile line: one tile's number and its side there, and the next one's. Tiles give their `SIDES`."""
    for number, own in sides.items():
        below, beside = number + tiling.columns, number + 1
        if below in sides:
            yield number, own[1], below, sides[below][0]
        if beside % tiling.columns and beside in sides:
            yield number, own[3], beside, sides[beside][2]
