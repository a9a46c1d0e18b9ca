"""Maximally stable extremal regions (Matas et al. 2002), by the linear-time flood of Nister and Stewenius (2008).

Unlike OpenCV's, it takes a mask and thousands of grey levels, and lets a region reach the frame.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array, Mask
from ...base.kernels import kernel

_SEEN = 0xFFFF
_START, _END, _LEVEL, _PARENT = range(4)


@dataclass(frozen=True)
class Regions:
    """Regions that may nest. Region i is `pixels[start[i]:end[i]]`."""

    #: row * `stride` + column, in a grid with a frame of one pixel around the image.
    pixels: Array
    stride: int
    start: Array
    end: Array


def stable_regions(
    levels: Array, valid: Mask, *, delta: int, min_area: int, max_area: int, max_variation: float, diversity: float
) -> Regions:
    """The dark stable regions of a uint16 image whose values are below 65535. Invert it for the bright ones.

    A region is a 4-connected piece of {value <= g}. Its variation is its relative growth from g to g + `delta`.
    It is kept if no region nested with it, and within `diversity` of its area, varies less.
    """
    framed = np.full((levels.shape[0] + 2, levels.shape[1] + 2), _SEEN, np.uint16)
    np.copyto(framed[1:-1, 1:-1], levels, where=valid)
    pixels, nodes = _flood(framed.ravel(), framed.shape[1], min_area)
    chosen = nodes[_most_stable(nodes, delta, max_area, max_variation, diversity)]
    return Regions(pixels, framed.shape[1], chosen[:, _START].copy(), chosen[:, _END].copy())


@kernel
def _flood(grid: Array, stride: int, min_area: int) -> tuple[Array, Array]:
    """The component tree's nodes of `min_area` or more, children first. Overwrites `grid`.

    The flood fills a basin before it leaves it, so each node is one run of the pixels in their order of flooding.
    """
    floor = np.zeros(_SEEN + 2, np.uint32)
    for pixel in range(len(grid)):
        floor[grid[pixel] + 1] += 1
    for level in range(_SEEN):
        floor[level + 1] += floor[level]
    total = floor[_SEEN]
    top = floor.copy()  # The shore is a stack of pixels for each level.
    shore, order = np.empty(total, np.uint32), np.empty(total, np.uint32)
    nodes = np.empty((total, 4), np.int32)  # Only the pages that are written take memory.
    orphans = np.empty(total // min_area + 1, np.int32)
    open_level, open_start = np.empty(_SEEN + 2, np.int32), np.empty(_SEEN + 2, np.int32)
    open_level[0] = _SEEN
    steps = (1, -1, stride, -stride)
    done = count = waiting = 0
    for seed in range(len(grid)):
        if grid[seed] == _SEEN:
            continue
        pixel, level, depth, pending = seed, np.int64(grid[seed]), 1, 0  # type: ignore[assignment]
        grid[seed] = _SEEN
        open_level[1], open_start[1] = level, done
        while depth:
            descended = False
            for side in range(4):
                neighbour = np.uint32(pixel + steps[side])
                height = grid[neighbour]
                if height == _SEEN:
                    continue
                grid[neighbour] = _SEEN
                pending += 1
                if height >= level:
                    shore[top[height]] = neighbour
                    top[height] += 1
                else:
                    shore[top[level]] = pixel
                    top[level] += 1
                    pixel, level, depth, descended = np.int64(neighbour), np.int64(height), depth + 1, True  # type: ignore[assignment]
                    open_level[depth], open_start[depth] = level, done
                    break
            if descended:
                continue
            order[done] = pixel
            done += 1
            if top[level] == floor[level]:
                if done - open_start[depth] >= min_area:
                    while waiting and nodes[orphans[waiting - 1], _START] >= open_start[depth]:
                        waiting -= 1
                        nodes[orphans[waiting], _PARENT] = count
                    nodes[count, _START], nodes[count, _END] = open_start[depth], done
                    nodes[count, _LEVEL], nodes[count, _PARENT] = level, -1
                    orphans[waiting] = count
                    waiting, count = waiting + 1, count + 1
                if not pending:
                    break
                while top[level] == floor[level]:
                    level += 1
                if level == open_level[depth - 1]:
                    depth -= 1
                else:
                    open_level[depth] = level
            top[level] -= 1
            pixel, pending = np.int64(shore[top[level]]), pending - 1  # type: ignore[assignment]
    return order, nodes[:count]


@kernel
def _most_stable(nodes: Array, delta: int, max_area: int, max_variation: float, diversity: float) -> Array:
    variation = np.full(len(nodes), np.inf)
    for node in range(len(nodes)):
        area = nodes[node, _END] - nodes[node, _START]
        if area <= max_area and nodes[node, _PARENT] >= 0:  # A root has no surroundings to stand out from.
            grown = node
            while nodes[grown, _PARENT] >= 0 and nodes[nodes[grown, _PARENT], _LEVEL] <= nodes[node, _LEVEL] + delta:
                grown = nodes[grown, _PARENT]
            variation[node] = (nodes[grown, _END] - nodes[grown, _START] - area) / area
    kept = np.empty(len(nodes), np.bool_)
    for node in range(len(nodes)):
        kept[node] = variation[node] <= max_variation
    for node in range(len(nodes)):
        if variation[node] <= max_variation:
            limit = (nodes[node, _END] - nodes[node, _START]) * (1 + diversity)
            outer = nodes[node, _PARENT]
            while outer >= 0 and nodes[outer, _END] - nodes[outer, _START] <= limit:
                kept[node if variation[outer] < variation[node] else outer] = False
                outer = nodes[outer, _PARENT]
    return kept
