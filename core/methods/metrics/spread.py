"""How uniform and how compact segments are: the measures that need no reference."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Array, Labels
from ...base.kernels import kernel
from .tally import dense_labels, group_rows, share, sum_by_key


@dataclass(frozen=True)
class Spread:
    """Each segment's size, its (segments, bands) means, and its squared deviations from them summed over bands."""

    ids: Array
    pixels: Array
    means: Array
    squares: Array

    @classmethod
    def of(cls, labels: Labels, image: Array) -> Spread:
        """Tally an image or a tile of (rows, columns, bands). Set the labels to 0 where it has no data."""
        numbers, ids = dense_labels(labels)
        pixels, means, squares = _moments(numbers, image, len(ids))
        return cls(ids[ids > 0], pixels[ids > 0], means[ids > 0], squares[ids > 0])

    @classmethod
    def total(cls, parts: Iterable[Spread]) -> Spread:
        """Add up tiles."""
        columns = zip(*((part.ids, part.pixels, part.means, part.squares) for part in parts))
        ids, pixels, means, squares = map(np.concatenate, columns)
        order, starts = group_rows(ids)
        pixels, means, squares = pixels[order], means[order], squares[order]
        sizes = np.add.reduceat(pixels, starts)
        pooled = np.add.reduceat(means * pixels[:, None], starts) / sizes[:, None]
        offsets = means - np.repeat(pooled, np.diff(np.r_[starts, len(ids)]), axis=0)
        squares = np.add.reduceat(squares + pixels * (offsets**2).sum(axis=1), starts)
        return cls(ids[order[starts]], sizes, pooled, squares)

    def merged(self) -> Spread:
        """All the segments as one."""
        return Spread.total([replace(self, ids=np.ones_like(self.ids))])


@dataclass(frozen=True)
class OutlineTally:
    """Each segment's pixels and the pixel sides around it, the frame included."""

    ids: Array
    pixels: Array
    sides: Array

    @classmethod
    def of(cls, framed: Labels) -> OutlineTally:
        """Tally the inside of labels that have a halo of one pixel, which is 0 beyond the scene."""
        numbers, ids = dense_labels(framed)
        pixels, sides = _count_sides(numbers, len(ids))
        kept = (ids > 0) & (pixels > 0)
        return cls(ids[kept], pixels[kept], sides[kept])

    @classmethod
    def total(cls, parts: Iterable[OutlineTally]) -> OutlineTally:
        """Add up tiles."""
        ids, pixels, sides = map(np.concatenate, zip(*((part.ids, part.pixels, part.sides) for part in parts)))
        ids, sums = sum_by_key(ids, np.column_stack([pixels, sides]))
        return cls(ids, sums[:, 0], sums[:, 1])


def spread_scores(groups: Iterable[Spread]) -> dict[str, float]:
    """From groups of whole segments. WCSD is that of one band: sqrt(sum(n_i var_i) / N), with var_i the bands' mean."""
    within, wholes = 0.0, []
    for group in groups:
        within += group.squares.sum()
        wholes.append(group.merged())
    scene = Spread.total(wholes)
    return {
        "WCSD": math.sqrt(share(within, scene.pixels.sum() * scene.means.shape[1])),
        "EXPLAINED_VARIATION": 1 - share(within, scene.squares.sum()),
    }


def outline_scores(groups: Iterable[OutlineTally], boundary_count: int) -> dict[str, float]:
    """From groups of whole segments. Compactness is the mean of 4 pi area / perimeter squared, weighted by area."""
    count, pixels, roundness = 0, 0, 0.0
    for group in groups:
        count, pixels = count + len(group.ids), pixels + int(group.pixels.sum())
        roundness += (4 * np.pi * (group.pixels / group.sides) ** 2).sum()
    return {
        "SEGMENT_COUNT": count,
        "COMPACTNESS": share(roundness, pixels),
        "BOUNDARY_SHARE": share(boundary_count, pixels),
    }


@kernel
def _moments(numbers: Labels, image: Array, count: int) -> tuple[Array, Array, Array]:
    height, width, bands = image.shape
    pixels, means, squares = np.zeros(count, np.int64), np.zeros((count, bands)), np.zeros(count)
    for y in range(height):
        for x in range(width):
            pixels[numbers[y, x]] += 1
            for band in range(bands):
                means[numbers[y, x], band] += image[y, x, band]
    for number in range(count):
        for band in range(bands):
            means[number, band] /= pixels[number]
    for y in range(height):
        for x in range(width):
            total = 0.0
            for band in range(bands):
                total += (image[y, x, band] - means[numbers[y, x], band]) ** 2
            squares[numbers[y, x]] += total
    return pixels, means, squares


@kernel
def _count_sides(numbers: Labels, count: int) -> tuple[Array, Array]:
    pixels, sides = np.zeros(count, np.int64), np.zeros(count, np.int64)
    for y in range(1, numbers.shape[0] - 1):
        for x in range(1, numbers.shape[1] - 1):
            own = numbers[y, x]
            pixels[own] += 1
            across = int(numbers[y, x - 1] != own) + int(numbers[y, x + 1] != own)
            sides[own] += across + int(numbers[y - 1, x] != own) + int(numbers[y + 1, x] != own)
    return pixels, sides
