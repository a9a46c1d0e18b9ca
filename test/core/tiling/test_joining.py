"""Joining row by row gives what joining all at once gives, in memory that does not grow with the rows."""

import tracemalloc
from collections import Counter

import numpy as np
import pytest
from scipy import ndimage

from girih.core.base.windows import Window
from girih.core.tiling.joining import join_seams
from girih.core.tiling.plan import Tiling
from girih.core.tiling.seams import Seam, cut_segments, save_view
from girih.core.tiling.store import Store, from_runs


def plain_join(tiling, seams, min_size):
    """The id of each (tile, piece), with the whole scene in dictionaries."""
    root = {(tile, piece): (tile, piece) for tile, seam in seams.items() for piece in range(1, seam.count + 1)}

    def find(node):
        return node if root[node] == node else find(root[node])

    def unite(pairs):
        for pair in pairs:
            low, high = sorted(map(find, pair))
            root[high] = low

    def name(tile, node):
        core, place = tiling.tile(tile).core, node - seams[tile].count - 1
        if place < 0:
            return tile, node
        if core.row and place < core.width:
            return tile - tiling.columns, seams[tile - tiling.columns].bottom[place]
        return tile - 1, seams[tile - 1].right[place - core.width * (core.row > 0)]

    unite([(name(tile, a), name(tile, b)) for tile, seam in seams.items() for a, b in seam.joins])
    borders = [(name(tile, a), name(tile, b), n) for tile, seam in seams.items() for a, b, n in seam.false_borders]
    while borders:
        size, uncut, lengths = Counter(), Counter(), {}
        for tile, seam in seams.items():
            for piece, own, whole in zip(seam.pieces, seam.sizes, seam.uncut_sizes):
                size[find((tile, piece))] += own
                uncut[find((tile, piece))] = max(uncut[find((tile, piece))], whole)
        scraps = {node for node in size if 2 * size[node] < uncut[node] or size[node] < min(uncut[node], min_size)}
        borders = [(a, b, n) for a, b, n in borders if find(a) in scraps and find(a) != find(b)]
        for a, b, n in borders:
            lengths.setdefault(find(a), Counter())[find(b)] += n
        unite([(own, min(facing, key=lambda node: (-facing[node], node))) for own, facing in lengths.items()])
    ids = {node: number for number, node in enumerate(sorted({find(node) for node in root}), 1)}
    return {node: ids[find(node)] for node in root}


@pytest.mark.parametrize("seed", range(12))
def test_rows_give_the_plain_result(tmp_path, seed):
    random = np.random.default_rng(seed)
    tiling, store = Tiling(Window(0, 0, 150, 110), 24, 32, int(random.integers(2, 30)), 1), Store(tmp_path)
    lake = ndimage.gaussian_filter(random.normal(size=tiling.whole.shape), 8) > 0.01
    for tile in tiling.tiles:
        sites = random.random(tile.window.shape) > random.choice([0.003, 0.02, 0.1])
        rows, columns = ndimage.distance_transform_edt(sites, return_distances=False, return_indices=True)
        view = np.where(lake[tile.window.within(tiling.whole)], 1, rows * tile.window.width + columns + 2)
        save_view(store, tile, tiling.whole, view.astype(np.uint32))
    seams = [cut_segments(store, tiling, None, tile) for tile in tiling.tiles]
    min_size = int(random.choice([0, 20, 200]))
    ids = plain_join(tiling, dict(enumerate(seams)), min_size)
    segmentation = join_seams(store, tiling, iter(seams), min_size)
    assert segmentation.count == max(ids.values())
    for tile in tiling.tiles:
        pieces = from_runs(*store.load(f"pieces-{tile.number}", 3), tile.core.within(tile.core))
        wanted = np.array([0, *(ids[tile.number, piece] for piece in range(1, seams[tile.number].count + 1))])
        assert np.array_equal(segmentation.read(tile.core), wanted[pieces])


def stripes(tiling):
    """Each tile has a river that runs through the scene, and small pieces along its bottom."""
    side = tiling.tile_width
    pieces, sizes = np.arange(1, side + 1), np.full(side, 400)
    for tile in tiling.tiles:
        joins = np.array([[1, side + 1]] if tile.core.row else [], np.int64).reshape(-1, 2)
        yield Seam(side, joins, np.empty((0, 3), np.int64), pieces, sizes, sizes, pieces, np.full(side, side))


def test_memory_does_not_follow_the_segments(tmp_path):
    def peak(rows):
        tiling = Tiling(Window(0, 0, 1024 * rows, 4096), 1024, 1024, 0, 1)
        tracemalloc.start()
        count = join_seams(Store(tmp_path), tiling, stripes(tiling), 0).count
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert count == 4 + 4 * rows * 1023
        return most

    peak(3)
    more_segments = 4 * 1023 * (80 - 10)
    assert peak(80) - peak(10) < 2 * more_segments  # Bytes; one id of each would take 8.
