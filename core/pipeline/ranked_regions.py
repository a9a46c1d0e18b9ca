"""Scored regions of a whole scene: found by tile, settled with the neighbours, ranked together and painted.

Each tile keeps the regions whose centre it holds, whole, in its halo too.
"""

from __future__ import annotations

from collections.abc import Iterable, Set
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..base.arrays import Array, Labels
from ..base.segments.scored_regions import ScoredRegion, paint, yield_to_better
from ..base.windows import Window
from ..runtime.job import Job
from ..tiling.plan import Tile, Tiling
from ..tiling.store import Store


@dataclass(frozen=True)
class RankedRegions:
    store: Store
    #: That of the search.
    tiling: Tiling

    def keep(self, tile: Tile, regions: Iterable[ScoredRegion]) -> None:
        """Store a tile's own regions, among those that it found."""
        self._save(f"found-{tile.number}", [region for region in regions if region.centre.clipped(tile.core).pixels])

    def rank(self, job: Job, min_area: int, until: float) -> tuple[Array, Array]:
        """Settle the overlaps and store each tile's ranks. Returns the scores and the areas, best first."""
        tables = [table for _, table in job.map_tiles("Ranking", partial(self._settle, min_area), self.tiling, until)]
        table = np.concatenate(tables)
        order = np.lexsort(table.T[2::-1])
        ranks = np.argsort(order) + 1
        for number, own in enumerate(np.split(ranks, np.cumsum([len(rows) for rows in tables[:-1]], dtype=int))):
            if len(own):
                self.store.save(f"ranks-{number}", own)
        return -table[order, 0], table[order, 3]

    def with_ranks(self, ranks: Set[int]) -> dict[int, ScoredRegion]:
        tiles = (self._ranked(self.tiling.tile(number)) for number in range(self.tiling.count))
        return {rank: region for regions in tiles for rank, region in regions.items() if rank in ranks}

    def read(self, window: Window) -> Labels:
        """Each pixel's rank, or 0."""
        tiles = self.tiling.tiles_over(window.grown(self.tiling.halo))
        regions = {rank: region for tile in tiles for rank, region in self._ranked(tile).items()}
        return paint(regions.values(), regions, window)

    def _ranked(self, tile: Tile) -> dict[int, ScoredRegion]:
        stored = self.store.load(f"ranks-{tile.number}", 1)
        return {} if stored is None else dict(zip(stored[0].tolist(), self._load(f"settled-{tile.number}")))

    def _settle(self, min_area: int, tile: Tile) -> Array:
        """Store a tile's final regions. Returns a row for each: its order, then its area."""
        own = self._load(f"found-{tile.number}")
        others = [other for other in self.tiling.tiles_over(tile.window) if own and other.number != tile.number]
        rivals = [region for other in others for region in self._load(f"found-{other.number}")]
        regions = yield_to_better(own, rivals, min_area)
        self._save(f"settled-{tile.number}", regions)
        return np.array([(*region.order, region.area) for region in regions]).reshape(-1, 4)

    def _save(self, name: str, regions: list[ScoredRegion]) -> None:
        if regions:
            scores, boxes, shapes = zip(*regions)
            bits = np.packbits(np.concatenate([shape.ravel() for shape in shapes]))
            self.store.save(name, np.array(scores), np.array(boxes), bits)

    def _load(self, name: str) -> list[ScoredRegion]:
        if (stored := self.store.load(name, 3)) is None:
            return []
        boxes = [Window(*box) for box in stored[1].tolist()]
        shapes = np.split(np.unpackbits(stored[2]).view(bool), np.cumsum([box.pixels for box in boxes]))
        scores = stored[0].tolist()
        return [ScoredRegion(score, box, shape.reshape(box.shape)) for score, box, shape in zip(scores, boxes, shapes)]


def with_rank(scores: Array, fields: dict[str, Array], ranks: Array) -> dict[str, Array]:
    """A `FieldMaker` for the polygons of painted ranks, once the scores are bound."""
    ranks = ranks.astype(np.int64)
    return {"id": fields.pop("id"), "rank": ranks, "score": scores[ranks - 1], **fields}
