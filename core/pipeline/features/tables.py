"""Each tile's sums and links, kept on disk, and the features of a tile's segments put together from them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from ...base.arrays import Array, Labels
from ...base.fingerprints import fingerprint
from ...base.kernels import kernel
from ...base.windows import Window
from ...learning.pretrained.embedding import DEEP_COLUMNS
from ...methods.classification.describing import Describer
from ...methods.classification.features import HOPS, SegmentFeatures
from ...methods.classification.links import Links
from ...runtime.disk_cache import DiskCache
from ...tiling.plan import Tile, Tiling
from ...tiling.store import Store, from_runs, to_runs


@dataclass(frozen=True)
class Rows:
    """Rows of numbers by segment id, saved tile by tile. A segment may have a row in several tiles."""

    store: Store
    tiling: Tiling

    def save(self, tile: Tile, ids: Array, weights: Array, rows: Array) -> None:
        self.store.save(f"rows-{tile.number}", rows)
        self.store.save(f"keys-{tile.number}", ids, weights)

    def ids(self, tile: Tile) -> Array | None:
        keys = self.store.load(f"keys-{tile.number}", 1)
        return None if keys is None else keys[0]

    def summed(self, ids: Array, window: Window, totals: Array) -> Array:
        """Add the weighted rows of these sorted ids, in the tiles over a window, to `totals`. Gives their weights."""
        weights = np.zeros(len(ids), np.float32)
        for tile in self.tiling.tiles_over(window):
            if (keys := self.store.load(f"keys-{tile.number}", 2)) is None:
                continue
            own, places = matches(keys[0], ids)
            if len(own):
                # Of a neighbouring tile only the rim is wanted, so the file is mapped and not read.
                rows = self.store.first(f"rows-{tile.number}", mapped=True)
                if rows.dtype == np.float16:
                    _add_halves(rows.view(np.uint16), _half_values(), keys[1], own, places, totals)
                else:
                    totals[places] += rows[own] * keys[1][own, None]
                weights[places] += keys[1][own]
        return weights


@dataclass(frozen=True)
class Tables:
    describer: Describer
    band_titles: tuple[str, ...]
    sums: Rows
    #: The deep features, which have tiles of their own.
    tokens: Rows | None
    #: How far from a tile its segments' surroundings are looked for, in pixels.
    reach: int
    cache: DiskCache
    #: The fingerprint of all the tiles' sums and links, once they are saved.
    contents: bytes = b""

    @property
    def tiling(self) -> Tiling:
        return self.sums.tiling

    def save(self, tile: Tile, ids: Array, labels: Labels, sums: Array, links: Links) -> bytes:
        """`labels` and `links` hold places in `ids`, whose first is 0. Gives the tile's share of `contents`."""
        self.sums.save(tile, ids, (ids > 0).astype(np.float32), sums)
        self.sums.store.save(f"labels-{tile.number}", *to_runs(labels))
        self.sums.store.save(f"links-{tile.number}", *links.renumbered(ids))
        return fingerprint(tile, ids, sums, links)

    def labels(self, tile: Tile, part: Window) -> Labels | None:
        """For a part of a tile's core, each pixel's place among the tile's `sums.ids`."""
        runs = self.sums.store.load(f"labels-{tile.number}", 3)
        return None if runs is None else from_runs(runs[0], runs[1], runs[2], part.within(tile.core))

    def features(self, tile: Tile) -> tuple[Array, SegmentFeatures]:
        """The sorted ids of a tile's segments and of their surroundings, with their features."""
        window = tile.core.grown(self.reach)
        key = ("segment features", self.contents, self.describer, self.band_titles, tile, window)
        ids, features = self.cache.get_or_compute(key, partial(self._standard_features, tile, window))
        if self.tokens is None:
            return ids, features
        deep = np.zeros((len(ids), DEEP_COLUMNS), np.float32)
        deep /= np.maximum(self.tokens.summed(ids, window, deep), 1e-20)[:, None]
        return ids, features.with_deep(deep)

    def _standard_features(self, tile: Tile, window: Window) -> tuple[Array, SegmentFeatures]:
        wanted = np.asarray(self.sums.ids(tile))[1:]
        saved = (self.sums.store.load(f"links-{other.number}", 4) for other in self.tiling.tiles_over(window))
        ids, links = _surroundings(wanted, Links(*map(np.concatenate, zip(*filter(None, saved)))))
        sums = np.zeros((len(ids), self.describer.width))
        self.sums.summed(ids, window, sums)
        return ids, SegmentFeatures.of(self.describer, sums, links, None, self.band_titles)


@cache
def _half_values() -> Array:
    """What each pattern of 16 bits stands for. Numba knows no half precision, and NumPy converts it slowly."""
    return np.arange(1 << 16, dtype=np.uint16).view(np.float16).astype(np.float32)


@kernel
def _add_halves(bits: Array, values: Array, weights: Array, rows: Array, places: Array, totals: Array) -> None:
    for at in range(len(rows)):
        row, place, weight = np.uint64(rows[at]), np.uint64(places[at]), weights[rows[at]]
        for column in range(bits.shape[1]):
            totals[place, column] += values[bits[row, column]] * weight


def matches(ids: Array, sorted_ids: Array) -> tuple[Array, Array]:
    """Which of `ids` are among `sorted_ids`, and where."""
    places = np.searchsorted(sorted_ids, ids)
    found = np.flatnonzero(places < len(sorted_ids))
    found = found[sorted_ids[places[found]] == ids[found]]
    return found, places[found]


def _surroundings(wanted: Array, links: Links) -> tuple[Array, Links]:
    """The ids within `HOPS` links of the wanted ones, and the links among them by their places."""
    ids, places = np.unique(np.concatenate([links.first, links.second, wanted]), return_inverse=True)
    first, second, own = np.split(places, [len(links.first), 2 * len(links.first)])
    is_near = np.zeros(len(ids), bool)
    is_near[own] = True
    for _ in range(HOPS):
        reached = is_near[first] != is_near[second]
        is_near[first[reached]] = is_near[second[reached]] = True
    near = links._replace(first=first, second=second).chosen(is_near[first] & is_near[second])
    return ids[is_near], near.renumbered(np.cumsum(is_near) - 1).summed()
