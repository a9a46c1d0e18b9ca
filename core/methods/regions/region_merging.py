"""Baatz and Schäpe's fusion cost, and merging by mutual best fitting under it.

`RegionGraph` prices and rebuilds all its links in each round, which suits graphs of superpixels. This graph starts
from single pixels, so it works in place, in float32, and prices only the links that a round has changed.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array
from ...base.kernels import inline_kernel, kernel
from ...base.parallel import over_rows

#: Columns of `FusionGraph.regions`. After them, each band has its mean and its sum of squared deviations.
SIZE, PERIMETER, TOP, BOTTOM, LEFT, RIGHT, HETEROGENEITY, MOMENTS = range(8)
#: The shared length of two regions that a barrier parts anywhere. They never merge.
WALL = 1 << 30

_NO_LINK = 0xFFFFFFFF
_WORST_RANK = (1 << 63) - 1
_HIGHEST_LIMIT = 3e38
_LINKS_A_TASK = 1 << 14


@dataclass
class FusionGraph:
    """Regions and the links between them. Row 0 of `regions` stands for no data and has no link."""

    #: float32, a row for each region.
    regions: Array
    #: uint32, distinct and tied to places in the scene. They order links of equal cost.
    keys: Array
    #: uint32, (links, 3): the lower region, the higher region, and the pixel sides that they share.
    links: Array

    @property
    def count(self) -> int:
        return len(self.regions) - 1

    @property
    def sizes(self) -> Array:
        return self.regions[1:, SIZE]

    @property
    def means(self) -> Array:
        return self.regions[1:, MOMENTS::2]

    @property
    def squares(self) -> Array:
        return self.regions[1:, MOMENTS + 1 :: 2]

    def merge(self, weights: Array, limit: float, frozen: Array | None = None, patience: int = 0) -> Array:
        """Merge mutual best neighbours that cost less than `limit`. Returns each old region's new number.

        `weights` are those of `cost_weights`. `frozen` regions stay as they are, and so hold up those that suit them
        best. With `patience`, merging ends once a round uses fewer than one link in that many.
        """
        frozen = np.zeros(len(self.regions), bool) if frozen is None else frozen
        return self._merge(weights, limit, 0, frozen, patience)

    def absorb_small(self, min_size: int) -> Array:
        """Join each region under `min_size` to the neighbour with the nearest mean. Returns the new numbers."""
        return self._merge(cost_weights(0, 0), np.inf, min_size, np.zeros(len(self.regions), bool), 0)

    def _merge(self, weights: Array, limit: float, min_size: int, frozen: Array, patience: int) -> Array:
        regions, keys, links = self.regions, self.keys, self.links
        target, fused = np.arange(len(regions), dtype=np.uint32), np.zeros(len(regions), bool)
        best, latest = np.empty(len(regions), np.int64), no_links(len(regions))
        ranks, changed, scratch = np.empty(len(links), np.int64), np.empty_like(links), np.empty(len(links), np.uint32)
        _measure_regions(regions, weights)
        priced = 0
        while True:
            if min_size:
                _rank_by_likeness(regions, keys, links[priced:], ranks[priced:], min_size)
            else:
                new = links[priced:], ranks[priced:]
                over_rows(_rank_by_fusion, len(links) - priced, regions, keys, *new, weights, rows=_LINKS_A_TASK)
            pairs = _choose_mutual(links, ranks, best, frozen, min(float(limit), _HIGHEST_LIMIT), scratch)
            if pairs == 0 or 0 < pairs * patience < len(links):
                break
            _fuse(regions, keys, links, scratch[:pairs], weights, target, fused)
            priced = _set_aside_changed(links, ranks, target, fused, changed)
            moved = changed[: len(links) - priced - pairs]
            links = links[: priced + add_up_links(moved, links[priced:], latest, scratch)]
            _clear_ends(links[priced:], fused)
        del ranks, changed, scratch, best, latest
        count = _close_gaps(regions, keys, links, target)
        self.regions, self.keys, self.links = regions[:count].copy(), keys[:count].copy(), links.copy()
        return target


def no_links(regions: int) -> Array:
    """The table that `add_up_links` works in."""
    return np.full(regions, _NO_LINK, np.uint32)


def cost_weights(shape: float, compactness: float) -> Array:
    """The weights of colour, compactness and smoothness in the cost."""
    return np.array([1 - shape, shape * compactness, shape * (1 - compactness)], np.float32)


@inline_kernel
def place_key(row: int, column: int) -> int:
    """A scrambled number for a pixel of the scene, distinct within any square of side 65536."""
    key = (((row & 0xFFFF) << 16 | (column & 0xFFFF)) * 0x2C1B3C6D) & 0xFFFFFFFF
    key = ((key ^ (key >> 15)) * 0x297A2D39) & 0xFFFFFFFF
    return key ^ (key >> 15)


@inline_kernel
def _weigh(weights: Array, size: float, spread: np.float32, perimeter: float, box: float) -> float:
    """A region's heterogeneity, from the sum over bands of the roots of its squared deviations."""
    return (weights[0] * spread + weights[1] * perimeter) * np.sqrt(size) + weights[2] * size * perimeter / box


@kernel
def _measure_regions(regions: Array, weights: Array) -> None:
    for region in range(1, len(regions)):
        spread = np.float32(0)
        for column in range(MOMENTS + 1, regions.shape[1], 2):
            spread += np.sqrt(regions[region, column])
        box = (regions[region, BOTTOM] - regions[region, TOP]) + (regions[region, RIGHT] - regions[region, LEFT])
        size, perimeter = regions[region, SIZE], regions[region, PERIMETER]
        regions[region, HETEROGENEITY] = _weigh(weights, size, spread, perimeter, box + box)


@inline_kernel
def _union_heterogeneity(regions: Array, one: int, other: int, shared: np.float32, weights: Array) -> float:
    size = regions[one, SIZE] + regions[other, SIZE]
    pull = regions[one, SIZE] * regions[other, SIZE] / size
    spread = np.float32(0)
    column = np.uint64(MOMENTS)
    while column < np.uint64(regions.shape[1]):  # Unlike `range`, this is not unrolled for counts that never come.
        step, squares = regions[one, column] - regions[other, column], column + np.uint64(1)
        spread += np.sqrt(regions[one, squares] + regions[other, squares] + step * step * pull)
        column += np.uint64(2)
    perimeter = regions[one, PERIMETER] + regions[other, PERIMETER] - (shared + shared)
    height = max(regions[one, BOTTOM], regions[other, BOTTOM]) - min(regions[one, TOP], regions[other, TOP])
    width = max(regions[one, RIGHT], regions[other, RIGHT]) - min(regions[one, LEFT], regions[other, LEFT])
    return _weigh(weights, size, spread, perimeter, np.float32(2) * (height + width))


@inline_kernel
def _rank(cost: float | np.float32, tie: int) -> np.int64:
    """One integer that sorts as (cost, tie) does."""
    bits = np.int64(np.float32(cost).view(np.int32))
    return (bits ^ ((bits >> 31) & 0x7FFFFFFF)) << 32 | np.int64(tie)


@kernel
def _rank_by_fusion(
    regions: Array, keys: Array, links: Array, ranks: Array, weights: Array, first: int, end: int
) -> None:
    for link in range(np.uint64(first), np.uint64(end)):
        one, other, shared = links[link, 0], links[link, 1], links[link, 2]
        cost = _union_heterogeneity(regions, one, other, np.float32(shared), weights)
        cost -= regions[one, HETEROGENEITY] + regions[other, HETEROGENEITY]
        if cost == 0:  # Small unions go first, so that plain areas merge evenly and in few rounds.
            cost = np.float32(-1e-9) / (regions[one, SIZE] + regions[other, SIZE])
        ranks[link] = _rank(cost, keys[one] ^ keys[other]) if shared < WALL else _WORST_RANK


@kernel
def _rank_by_likeness(regions: Array, keys: Array, links: Array, ranks: Array, min_size: float) -> None:
    for link in range(len(links)):
        one, other = links[link, 0], links[link, 1]
        ranks[link] = _WORST_RANK
        if min(regions[one, SIZE], regions[other, SIZE]) < min_size and links[link, 2] < WALL:
            distance = np.float32(0)
            for column in range(MOMENTS, regions.shape[1], 2):
                distance += (regions[one, column] - regions[other, column]) ** 2
            ranks[link] = _rank(distance, keys[one] ^ keys[other])


@kernel
def _fuse(
    regions: Array, keys: Array, links: Array, chosen: Array, weights: Array, target: Array, fused: Array
) -> None:
    for link in chosen:
        one, other, shared = links[link, 0], links[link, 1], np.float32(links[link, 2])
        regions[one, HETEROGENEITY] = _union_heterogeneity(regions, one, other, shared, weights)
        size = regions[one, SIZE] + regions[other, SIZE]
        pull, share = regions[one, SIZE] * regions[other, SIZE] / size, regions[other, SIZE] / size
        column = np.uint64(MOMENTS)
        while column < np.uint64(regions.shape[1]):
            step, squares = regions[other, column] - regions[one, column], column + np.uint64(1)
            regions[one, column] += step * share
            regions[one, squares] = regions[one, squares] + regions[other, squares] + step * step * pull
            column += np.uint64(2)
        regions[one, SIZE] = size
        regions[one, PERIMETER] += regions[other, PERIMETER] - (shared + shared)
        regions[one, TOP] = min(regions[one, TOP], regions[other, TOP])
        regions[one, BOTTOM] = max(regions[one, BOTTOM], regions[other, BOTTOM])
        regions[one, LEFT] = min(regions[one, LEFT], regions[other, LEFT])
        regions[one, RIGHT] = max(regions[one, RIGHT], regions[other, RIGHT])
        keys[one] = min(keys[one], keys[other])
        target[other], fused[one], fused[other] = one, True, True


@kernel
def _clear_ends(links: Array, fused: Array) -> None:
    for link in range(len(links)):
        fused[links[link, 0]] = fused[links[link, 1]] = False


# The next two kernels write at a cursor and then advance it or not, since no branch in them could be predicted.


@kernel
def _choose_mutual(links: Array, ranks: Array, best: Array, frozen: Array, cost: float, chosen: Array) -> int:
    limit = _rank(cost, 0)
    for link in range(len(links)):
        one, other = links[link, 0], links[link, 1]
        best[one] = best[other] = limit
    for link in range(len(links)):
        one, other, rank = links[link, 0], links[link, 1], ranks[link]
        best[one] = min(best[one], rank)
        best[other] = min(best[other], rank)
    count = np.uint64(0)
    for link in range(len(links)):
        one, other, rank = links[link, 0], links[link, 1], ranks[link]
        chosen[count] = link
        count += np.uint64(
            (best[one] == rank) & (best[other] == rank) & (rank < limit) & ~(frozen[one] | frozen[other])
        )
    return np.int64(count)  # type: ignore[return-value]


@kernel
def _set_aside_changed(links: Array, ranks: Array, target: Array, fused: Array, changed: Array) -> int:
    """Close up the links whose ends did not merge, and count them. Copy the rest, with new ends, to `changed`."""
    kept, moved = np.uint64(0), np.uint64(0)
    for link in range(len(links)):
        one, other, shared = links[link, 0], links[link, 1], links[link, 2]
        links[kept, 0], links[kept, 1], links[kept, 2], ranks[kept] = one, other, shared, ranks[link]
        changed[moved, 0], changed[moved, 1] = min(target[one], target[other]), max(target[one], target[other])
        changed[moved, 2] = shared
        touched = fused[one] | fused[other]
        moved += np.uint64(touched & (target[one] != target[other]))
        kept += np.uint64(~touched)
    return np.int64(kept)  # type: ignore[return-value]


@kernel
def add_up_links(given: Array, links: Array, latest: Array, earlier: Array) -> int:
    """Copy `given` to `links` with each pair once, and count them. `latest` holds no link before and after.

    Links are chained under their higher region. A large region is numbered early, so its chain stays short.
    """
    count = 0
    for link in range(len(given)):
        low, high, shared = given[link, 0], given[link, 1], given[link, 2]
        twin = latest[high]
        while twin != _NO_LINK and links[twin, 0] != low:
            twin = earlier[twin]
        if twin == _NO_LINK:
            links[count, 0], links[count, 1], links[count, 2] = low, high, shared
            earlier[count], latest[high] = latest[high], count
            count += 1
        else:
            links[twin, 2] = min(links[twin, 2] + shared, WALL)
    for link in range(count):
        latest[links[link, 1]] = _NO_LINK
    return count


@kernel
def _close_gaps(regions: Array, keys: Array, links: Array, target: Array) -> int:
    """Number the roots of the forest in `target` in order, move their rows up, and count them."""
    count = 0
    for region in range(len(regions)):
        if target[region] == region:
            for column in range(regions.shape[1]):
                regions[count, column] = regions[region, column]
            keys[count], target[region] = keys[region], count
            count += 1
        else:
            target[region] = target[target[region]]
    for link in range(len(links)):
        links[link, 0], links[link, 1] = target[links[link, 0]], target[links[link, 1]]
    return count
