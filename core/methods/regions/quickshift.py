"""Quickshift (Vedaldi and Soatto 2008): each pixel links to the nearest one of higher density."""

from __future__ import annotations

import math

import numpy as np

from ...base.arrays import Array, Image, Labels, Mask, Origin
from ...base.kernels import kernel
from ...base.parallel import over_rows
from ...base.segments.graph import absorb_small_segments
from ...base.segments.pieces import connected_pieces, find_root

_FAR = 1e15
_LARGEST_EXPONENT = 20.0  # Keeps the weights clear of subnormal numbers, which are slow.


def quickshift_features(
    features: Image,
    valid: Mask,
    kernel_size: float,
    max_distance: float,
    ratio: float,
    min_size: int,
    origin: Origin = (0, 0),
) -> Labels:
    """Segment one window of ready features; a difference of 1 in them counts as `ratio` pixels."""
    trees = quickshift_trees(features, valid, kernel_size, max_distance, ratio, origin)
    return absorb_small_segments(connected_pieces(trees, valid)[0], features, min_size)


def window_radius(kernel_size: float) -> int:
    """Density is summed, and links are sought, this many pixels each way."""
    return math.ceil(3 * kernel_size)


def quickshift_trees(
    features: Image, valid: Mask, kernel_size: float, max_distance: float, ratio: float, origin: Origin = (0, 0)
) -> Labels:
    """The flat index of the root of each pixel's tree. A tree need not be connected in the image."""
    height, width, bands = features.shape
    radius = window_radius(kernel_size)
    inner = np.s_[radius : radius + height, radius : radius + width]
    planes = np.full((bands, height + 2 * radius, width + 2 * radius), _FAR, np.float32)
    for band in range(bands):
        np.multiply(features[:, :, band], np.float32(ratio), out=planes[band][inner], where=valid)
    rank = np.zeros(planes.shape[1:], np.int64)
    over_rows(_rank_by_density, height, planes, valid, radius, kernel_size, *origin, rank, rows=32)

    offsets = np.mgrid[-radius : radius + 1, -radius : radius + 1].reshape(2, -1).T
    offsets = np.ascontiguousarray(offsets[np.argsort((offsets**2).sum(axis=1), kind="stable")[1:]], np.int64)
    parent = np.arange(valid.size, dtype=np.uint32)
    over_rows(_link_uphill, height, planes, rank, radius, offsets, float(max_distance), parent, rows=32)
    _point_at_roots(parent)
    return parent.reshape(valid.shape)


@kernel
def _add_squared_gaps(squared: Array, here: Array, there: Array) -> None:
    for x in range(len(squared)):
        gap = here[x] - there[x]
        squared[x] += gap * gap


@kernel
def _add_weights(density: Array, squared: Array, gain: np.float32) -> None:
    """Adds exp(-gain * squared) to within 1e-5, in a form that the compiler turns into vector instructions."""
    one = np.float32(1)
    for x in range(len(density)):
        u = min(squared[x] * gain, np.float32(_LARGEST_EXPONENT)) * np.float32(1 / 32)
        value = one - u * (one - u * (np.float32(1 / 2) - u * np.float32(1 / 6)))
        for _ in range(5):
            value *= value
        density[x] += value


@kernel
def _rank_by_density(
    planes: Array, valid: Mask, radius: int, sigma: float, row: int, column: int, rank: Array, top: int, end: int
) -> None:
    """Density in the high bits; in the low bits a hash of the place in the scene, which orders plain areas."""
    width = valid.shape[1]
    density, squared = np.empty(width, np.float32), np.empty(width, np.float32)
    gain = np.float32(0.5 / sigma**2)
    for y in range(top, end):
        density[:] = 0
        for down in range(-radius, radius + 1):
            for right in range(-radius, radius + 1):
                squared[:] = np.float32(down * down + right * right)
                for band in range(len(planes)):
                    here, there = planes[band, y + radius, radius:], planes[band, y + radius + down, radius + right :]
                    _add_squared_gaps(squared, here, there)
                _add_weights(density, squared, gain)
        for x in range(width):
            if valid[y, x]:
                mixed = ((y + row) * 73856093 ^ (x + column) * 19349663) & 0x7FFFFFFF
                mixed = ((mixed ^ mixed >> 15) * 0x2C1B3C6D) & 0x7FFFFFFF
                mixed = ((mixed ^ mixed >> 13) * 0x297A2D39) & 0x7FFFFFFF
                rank[y + radius, x + radius] = (int(density[x] * 2.0**23) << 24) + (mixed >> 7)


@kernel
def _link_uphill(
    planes: Array, rank: Array, radius: int, offsets: Array, longest: float, parent: Array, top: int, end: int
) -> None:
    width = rank.shape[1] - 2 * radius
    for y in range(top + radius, end + radius):
        for x in range(radius, width + radius):
            if rank[y, x] == 0:
                continue
            node = (y - radius) * width + x - radius
            best = longest * longest
            for offset in range(len(offsets)):
                down, right = offsets[offset, 0], offsets[offset, 1]
                squared = float(down * down + right * right)
                if squared >= best:  # Offsets come nearest first.
                    break
                if rank[y + down, x + right] > rank[y, x]:
                    for band in range(len(planes)):
                        squared += (planes[band, y, x] - planes[band, y + down, x + right]) ** 2
                    if squared < best:
                        best, parent[node] = squared, node + down * width + right


@kernel
def _point_at_roots(parent: Array) -> None:
    for node in range(len(parent)):
        parent[node] = find_root(parent, node)
