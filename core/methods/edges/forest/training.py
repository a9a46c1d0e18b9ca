"""From labelled images to one tree: draws patches, looks up their features, and turns leaves into edge marks."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ....base.arrays import Array, Image, Labels, Mask
from ....base.kernels import kernel
from .features import CHANNELS, FEATURE_COUNT, INNER, PATCH, channel_stack, feature_offsets, padded_planes
from .growing import grow_tree
from .model import Forest

#: Lab-like units to those of the published channels.
COLOUR_SCALE = 1 / 270

_FEATURES_A_TREE = 1024
BYTES_PER_PATCH = _FEATURES_A_TREE + INNER * INNER + 300
_LEAST_LEAF = 8
_EDGE_SHARE = 0.6
#: The largest magnitudes that the levels tell apart, for colour channels and for gradient channels.
_COLOUR_RANGE, _GRADIENT_RANGE = 0.5, 2.5


@dataclass(frozen=True)
class Example:
    #: In a `ColourSpace`, with no hole.
    colours: Image
    labels: Labels
    #: Where a patch may have its middle.
    usable: Mask

    def turned(self, turn: int) -> Example:
        """One of the eight flips and rotations."""
        arrays = (self.colours, self.labels, self.usable)
        turned = (np.rot90(array[::-1] if turn & 4 else array, turn % 4) for array in arrays)
        return Example(*map(np.ascontiguousarray, turned))


def train_tree(examples: Iterable[tuple[Example, int]], patches: int, generator: np.random.Generator) -> Forest:
    """A forest of one tree, from examples that each give up to so many patches, and `patches` in all."""
    chosen = np.sort(generator.choice(FEATURE_COUNT, _FEATURES_A_TREE, replace=False))
    is_colour = _channel_of(chosen) < 3
    gain = (127**2 / np.where(is_colour, _COLOUR_RANGE, _GRADIENT_RANGE)).astype(np.float32)
    levels, masks = np.empty((patches, len(chosen)), np.uint8), np.empty((patches, INNER * INNER), np.uint8)
    count = 0
    for example, share in examples:
        shape = (example.labels.shape[0] // 2 * 2 + PATCH + 2, example.labels.shape[1] // 2 * 2 + PATCH + 2)
        stack = channel_stack(padded_planes(example.colours, COLOUR_SCALE, (PATCH // 2, PATCH // 2), shape))
        labels = np.pad(example.labels, INNER // 2, "symmetric")
        cells = _draw_patches(labels, example.usable, min(share, patches - count), generator)
        rows = slice(count, count := count + len(cells))
        _look_up(stack, feature_offsets(stack.shape)[chosen], gain, cells, levels[rows])
        _cut_masks(labels, cells, masks[rows])
    column, level, child, typical = grow_tree(levels[:count], masks[:count], _LEAST_LEAF, generator)
    root = level - 127.0
    threshold = (root * np.abs(root) / gain[column]).astype(np.float32)
    return Forest(np.zeros(1, int), chosen[column], threshold, child, *_marks(masks[typical], child == 0), 1, 0.0)


def _channel_of(features: Array) -> Array:
    plain = CHANNELS * (PATCH // 2) ** 2
    return np.where(
        features < plain, features * CHANNELS // plain, (features - plain) * CHANNELS // (FEATURE_COUNT - plain)
    )


def _draw_patches(labels: Labels, usable: Mask, count: int, generator: np.random.Generator) -> Array:
    """(patches, 2): the cells of the patches' middles, in raster order. Most are near an edge."""
    from scipy import ndimage

    borders = np.zeros(labels.shape, bool)
    borders[1:] = labels[1:] != labels[:-1]
    borders[:, 1:] |= labels[:, 1:] != labels[:, :-1]
    middle = slice(INNER // 2, -INNER // 2, 2)
    near = ndimage.maximum_filter(borders, INNER - 3)[middle, middle]
    edgy, plain = (generator.permutation(np.flatnonzero(kind & usable[::2, ::2])) for kind in (near, ~near))
    edgy = edgy[: max(round(_EDGE_SHARE * count), count - len(plain))]
    drawn = np.sort(np.r_[edgy, plain[: count - len(edgy)]])
    return np.column_stack(np.unravel_index(drawn, near.shape))


def _marks(masks: Array, is_leaf: Array) -> tuple[Array, Array]:
    masks = masks.reshape(-1, INNER, INNER)
    sides = np.zeros((len(masks), 2, INNER, INNER), bool)
    sides[:, 0, :, :-1], sides[:, 1, :-1] = masks[:, :, 1:] != masks[:, :, :-1], masks[:, 1:] != masks[:, :-1]
    sides = sides.reshape(len(masks), -1) & is_leaf[:, None]
    return np.r_[0, np.cumsum(sides.sum(axis=1))], np.nonzero(sides)[1].astype(np.uint16)


@kernel
def _look_up(stack: Array, offsets: Array, gain: Array, cells: Array, levels: Array) -> None:
    """Features as levels on a square-root scale, which is fine near 0, where faint edges are."""
    values, found = stack.reshape(-1), np.empty(len(gain), np.float32)
    for patch in range(len(cells)):
        corner, line = cells[patch, 0] * stack.shape[2] + cells[patch, 1], levels[patch]
        for at in range(len(gain)):
            found[at] = values[np.uint64(corner + offsets[at, 0])] - values[np.uint64(corner + offsets[at, 1])]
        for at in range(len(gain)):
            root = min(np.sqrt(abs(found[at]) * gain[at]), np.float32(127))
            line[at] = np.int32(np.float32(128) + (root if found[at] > 0 else -root))


@kernel
def _cut_masks(labels: Labels, cells: Array, masks: Array) -> None:
    seen = np.empty(INNER * INNER, np.uint32)
    for patch in range(len(cells)):
        count = 0
        for pixel in range(INNER * INNER):
            seen[count] = labels[2 * cells[patch, 0] + pixel // INNER, 2 * cells[patch, 1] + pixel % INNER]
            number = 0
            while seen[number] != seen[count]:
                number += 1
            masks[patch, pixel] = number
            count += number == count
