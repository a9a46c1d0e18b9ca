"""Meyer's flooding: the lowest pixel on any shore is taken next, and gives its basin to its dry neighbours.

Of pixels that are as high, the first to be reached goes first. Each pixel waits once, so the queue is a table with
room for every pixel in a bucket of its height. Only the lowest bucket is kept in order, in a heap that fits the cache.
"""

from __future__ import annotations

import numpy as np

from ...base.arrays import Array, Labels, Mask
from ...base.kernels import inline_kernel, kernel
from ...base.prefetch import prefetch

#: The basin of the frame and of no data, so that water never enters them.
_WALL = np.uint32(2**32 - 1)
_MOST_BUCKET_BITS = 20


def flood(surface: Array, valid: Mask, seeds: Array) -> Labels:
    """Each pixel's seed, or 0 where none reaches. Water runs between pixels that share a side."""
    # A pixel's basin and its height lie side by side, since the shore leads all over the memory.
    cells = np.full((len(valid) + 2, valid.shape[1] + 2, 2), _WALL)
    basins, heights = cells[1:-1, 1:-1, 0], cells[1:-1, 1:-1, 1]
    np.copyto(basins, seeds, "unsafe", valid)
    # Whole numbers in the order of the floats. Adding 0 makes one value of 0 and -0.
    bits = np.add(surface, 0, dtype=np.float32).view(np.int32)
    np.bitwise_xor(bits, bits >> 31 | np.int32(-(2**31)), heights.view(np.int32))
    del bits
    bucket_bits = min(valid.size.bit_length(), _MOST_BUCKET_BITS)
    ends, room = np.zeros((1 << bucket_bits) + 1, np.uint32), valid.size + 2
    queue, heap = np.empty(room, np.uint32), np.empty(room, np.uint64)
    _flood(cells.reshape(-1), 2 * cells.shape[1], 32 - bucket_bits, np.empty_like(ends), ends, queue, heap)
    return np.asarray(basins * valid, np.uint32)


@inline_kernel
def _push(heap: Array, size: int, key: np.uint64) -> None:
    """The heap's first item is `heap[1]`, and `size` counts the new one."""
    while size > 1 and heap[size >> 1] > key:
        heap[size] = heap[size >> 1]
        size >>= 1
    heap[size] = key


@inline_kernel
def _pop(heap: Array, size: int) -> None:
    """`size` counts the items that stay. The hole sinks to the bottom, with no branch to mispredict."""
    hole, child = 1, 2
    while child <= size:
        child += heap[np.uint64(child + 1)] < heap[np.uint64(child)]
        heap[np.uint64(hole)] = heap[np.uint64(child)]
        hole, child = child, 2 * child
    if hole <= size:
        _push(heap, hole, heap[size + 1])


@kernel
def _flood(cells: Array, row: int, shift: int, starts: Array, ends: Array, queue: Array, heap: Array) -> None:
    """A key in the heap is a pixel's height, and then its place in the queue."""
    for cell in range(0, len(cells), 2):
        ends[(cells[cell + 1] >> shift) + 1] += cells[cell] != _WALL
    for bucket in range(len(ends) - 1):
        starts[bucket] = ends[bucket]
        ends[bucket + 1] += ends[bucket]
    for cell in range(row, len(cells) - row, 2):
        if 0 < cells[cell] < _WALL and min(cells[cell - row], cells[cell - 2], cells[cell + 2], cells[cell + row]) == 0:
            bucket = cells[cell + 1] >> shift
            queue[ends[bucket]] = cell >> 1
            ends[bucket] += 1
    for level in range(len(ends) - 1):
        size = 0
        for slot in range(starts[level], ends[level]):
            cell = 2 * np.int64(queue[slot])  # type: ignore[assignment]
            prefetch(cells, cell - row)
            prefetch(cells, cell)
            prefetch(cells, cell + row)
        for slot in range(starts[level], ends[level]):
            size += 1
            _push(heap, size, np.uint64(cells[2 * np.int64(queue[slot]) + 1]) << np.uint64(32) | np.uint64(slot))
        while size:
            cell = 2 * np.int64(queue[np.uint32(heap[1])])  # type: ignore[assignment]
            size -= 1
            _pop(heap, size)
            for step in (-row, -2, 2, row):
                near = np.uint64(cell + step)
                if cells[near] == 0:
                    cells[near], height = cells[cell], cells[near + np.uint64(1)]
                    bucket = height >> shift
                    slot = ends[bucket]
                    queue[slot], ends[bucket] = near >> np.uint64(1), slot + 1
                    if bucket <= level:
                        size += 1
                        _push(heap, size, np.uint64(height) << np.uint64(32) | np.uint64(slot))
