"""Texture signatures: a few typical texture vectors for each segment, with the share of it that each stands for."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array, Labels, Origin
from ...base.kernels import kernel
from .gabor import BLOCK

MOST_CENTRES = 16

_ROUNDS = 8


@dataclass(frozen=True)
class Signatures:
    """Weighted points for each of several segments, stored end to end."""

    #: Segment i owns rows starts[i]..starts[i + 1] - 1.
    starts: Array
    #: (rows, features), float64.
    points: Array
    shares: Array

    @classmethod
    def joined(cls, parts: Sequence[Signatures]) -> Signatures:
        counts = np.concatenate([[0], *(np.diff(part.starts) for part in parts)])
        points, shares = (
            np.concatenate([part.points for part in parts]),
            np.concatenate([part.shares for part in parts]),
        )
        return cls(np.cumsum(counts), points, shares)

    def moments(self) -> Array:
        """Each signature's mean, then its root mean square spread. Their distance is at most the Mallows distance."""
        means = np.add.reduceat(self.points * self.shares[:, None], self.starts[:-1])
        gaps = ((self.points - np.repeat(means, np.diff(self.starts), axis=0)) ** 2).sum(axis=1)
        return np.column_stack([means, np.sqrt(np.add.reduceat(gaps * self.shares, self.starts[:-1]))])


@dataclass(frozen=True)
class TextureSamples:
    """The texture vectors of a window's blocks, and how many pixels of each block lie in each segment."""

    #: (blocks, features).
    vectors: Array
    #: Segment i, whose label is i + 1, owns entries starts[i]..starts[i + 1] - 1 of `blocks` and `pixels`.
    starts: Array
    blocks: Array
    pixels: Array

    @classmethod
    def gather(cls, labels: Labels, count: int, texture: Array, origin: Origin) -> TextureSamples:
        entries = _overlaps(labels, count, origin[0] % BLOCK, origin[1] % BLOCK, texture.shape[1])
        return cls(np.ascontiguousarray(texture, np.float32).reshape(-1, texture.shape[2]), *entries)

    def means(self) -> Array:
        """Each segment's mean vector."""
        return _means(self.vectors, self.starts, self.blocks, self.pixels)

    def split(self, labels: Labels, chosen: Array, origin: Origin) -> Labels:
        """New labels from 1, in which each block of a `chosen` segment is a segment of its own."""
        firsts = np.cumsum(np.r_[1, np.where(chosen, np.diff(self.starts), 1)])
        return _split(labels, chosen, firsts, self.starts, self.blocks, origin[0] % BLOCK, origin[1] % BLOCK)

    def signatures(self, segments: Array, pixels_a_centre: int) -> Signatures:
        """k-means in each of `segments` with k = size / `pixels_a_centre` + 1, and then close centres are joined."""
        arrays = self.vectors, self.starts, self.blocks, self.pixels
        return Signatures(*_signatures(*arrays, segments.astype(np.int64), pixels_a_centre))


@kernel
def _overlaps(labels: Labels, count: int, top: int, left: int, columns: int) -> tuple[Array, Array, Array]:
    height, width = labels.shape
    ends, last_block = np.zeros(count + 1, np.int64), np.zeros(count + 1, np.int64)
    blocks, pixels = np.zeros(0, np.int32), np.zeros(0, np.int32)
    for writing in range(2):  # The first pass counts each segment's blocks.
        for block in range((top + height + BLOCK - 1) // BLOCK * columns):
            row, column = block // columns * BLOCK - top, block % columns * BLOCK - left
            for y in range(max(row, 0), min(row + BLOCK, height)):
                for x in range(max(column, 0), min(column + BLOCK, width)):
                    label = labels[y, x]
                    if label == 0:
                        continue
                    if last_block[label] != block + 1:
                        last_block[label] = block + 1
                        ends[label] += 1
                    if writing:
                        blocks[ends[label] - 1] = block
                        pixels[ends[label] - 1] += 1
        if not writing:
            total = 0
            for label in range(count + 1):
                ends[label], total, last_block[label] = total, total + ends[label], 0
            blocks, pixels = np.zeros(total, np.int32), np.zeros(total, np.int32)
    return ends, blocks, pixels


@kernel
def _split(labels: Labels, chosen: Array, firsts: Array, starts: Array, blocks: Array, top: int, left: int) -> Labels:
    height, width = labels.shape
    columns = (left + width + BLOCK - 1) // BLOCK
    pieces = np.zeros((height, width), np.uint32)
    for y in range(height):
        for x in range(width):
            segment = np.int64(labels[y, x]) - 1
            if segment >= 0:
                entry = starts[segment]
                while chosen[segment] and blocks[entry] != (top + y) // BLOCK * columns + (left + x) // BLOCK:
                    entry += 1
                pieces[y, x] = firsts[segment] + entry - starts[segment]
    return pieces


@kernel
def _means(vectors: Array, starts: Array, blocks: Array, pixels: Array) -> Array:
    means = np.zeros((len(starts) - 1, vectors.shape[1]))
    for segment in range(len(means)):
        size = 0
        for entry in range(starts[segment], starts[segment + 1]):
            size += pixels[entry]
            for feature in range(vectors.shape[1]):
                means[segment, feature] += pixels[entry] * vectors[blocks[entry], feature]
        for feature in range(vectors.shape[1]):
            means[segment, feature] /= size
    return means


@kernel
def _signatures(
    vectors: Array, starts: Array, blocks: Array, pixels: Array, segments: Array, pixels_a_centre: int
) -> tuple[Array, Array, Array]:
    ends, room = np.zeros(len(segments) + 1, np.int64), 0
    sizes = np.zeros(len(segments), np.int64)
    for index in range(len(segments)):
        for entry in range(starts[segments[index]], starts[segments[index] + 1]):
            sizes[index] += pixels[entry]
        room += min(sizes[index] // pixels_a_centre + 1, MOST_CENTRES)
    points, shares = np.zeros((room, vectors.shape[1])), np.zeros(room)
    for index in range(len(segments)):
        first, last = starts[segments[index]], starts[segments[index] + 1]
        end = ends[index] + min(sizes[index] // pixels_a_centre + 1, MOST_CENTRES)
        centres, weights = points[ends[index] : end], shares[ends[index] : end]
        scatter = _k_means(vectors, blocks[first:last], pixels[first:last], centres, weights)
        _join_close(centres, weights, scatter / sizes[index])
        kept = 0
        for centre in range(len(centres)):
            if weights[centre] > 0:
                weights[kept] = weights[centre] / sizes[index]
                for feature in range(centres.shape[1]):
                    centres[kept, feature] = centres[centre, feature]
                kept += 1
        ends[index + 1] = ends[index] + kept
    return ends, points[: ends[-1]], shares[: ends[-1]]


@kernel
def _k_means(vectors: Array, blocks: Array, pixels: Array, centres: Array, weights: Array) -> float:
    """Fill `centres` and their `weights` in pixels, from evenly spaced seeds. Returns the summed squared error."""
    count, features = centres.shape
    for centre in range(count):
        for feature in range(features):
            centres[centre, feature] = vectors[blocks[(2 * centre + 1) * len(blocks) // (2 * count)], feature]
    scatter = 0.0
    for _ in range(_ROUNDS if count > 1 else 1):
        sums, scatter = np.zeros((count, features + 1)), 0.0
        for entry in range(len(blocks)):
            nearest, least = 0, np.inf
            for centre in range(count):
                squared = 0.0
                for feature in range(features):
                    squared += (vectors[blocks[entry], feature] - centres[centre, feature]) ** 2
                if squared < least:
                    nearest, least = centre, squared
            scatter += least * pixels[entry]
            sums[nearest, features] += pixels[entry]
            for feature in range(features):
                sums[nearest, feature] += pixels[entry] * vectors[blocks[entry], feature]
        for centre in range(count):
            weights[centre] = sums[centre, features]
            for feature in range(features):
                if weights[centre] > 0:
                    centres[centre, feature] = sums[centre, feature] / weights[centre]
    return scatter


@kernel
def _join_close(centres: Array, weights: Array, variance: float) -> None:
    """Centroid linkage, until all centres are further apart than their points lie from them."""
    while True:
        kept, dropped, least = -1, -1, variance
        for one in range(len(centres)):
            for other in range(one):
                squared = 0.0
                for feature in range(centres.shape[1]):
                    squared += (centres[one, feature] - centres[other, feature]) ** 2
                if weights[one] > 0 and weights[other] > 0 and squared <= least:
                    kept, dropped, least = other, one, squared
        if kept < 0:
            return
        weights[kept] += weights[dropped]
        for feature in range(centres.shape[1]):
            gap = centres[dropped, feature] - centres[kept, feature]
            centres[kept, feature] += gap * weights[dropped] / weights[kept]
        weights[dropped] = 0
