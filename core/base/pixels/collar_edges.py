"""What the border between a constant area and the picture looks like: a cut, or something that nature made."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Array, Mask
from ..segments.pieces import connected_pieces
from ..windows import Window
from .flooding import BlockMask, Flood

#: How far each pixel of a window is from the constant value, as a mean over the bands; NaN for no data.
Offsets = Callable[[Window], Array]

#: JPEG rings throughout a block of 16 pixels, and its colours bleed a little further.
_RINGING = 18
_GROUND = 26
_MARGIN = 64
#: Resampling blends no more pixels than this.
_BLEND = 2
_STRAIGHT_LENGTH, _STRAIGHT_COHERENCE = 41, 0.95
_JUDGED_BLOCKS = 12
#: The missing tiles of a mosaic leave no more steps than this in a corner.
_STEPS, _LEAST_TILE = 6, 16


class Outline(NamedTuple):
    """Of an area with its fringe taken in."""

    length: float
    #: The share of the length that is straight, and the offset just outside over that of the ground.
    straight: float
    step: float
    #: The share of the pixels deep inside that have another value, as in water whose noise is clipped.
    specks: float


@dataclass(frozen=True)
class Shore:
    flood: Flood
    offsets: Offsets
    #: The usual offset of the pixels that touch the area, and of the ground that is clear of any fringe.
    first: float
    ground: float
    #: How many rings of pixels around the area are nearer to its value than the ground is.
    width: int
    #: How many different offsets the ground has.
    variety: int

    @classmethod
    def of(cls, flood: Flood, offsets: Offsets) -> Shore | None:
        """None if there is nothing around the area."""
        rings, values = [np.empty(0, int)], [np.empty(0, np.float32)]
        for window, core in _judged(flood):
            distance, offset = _distances(flood.reached.read(window))[core], offsets(window)[core]
            near = (distance > 0) & (distance <= _GROUND) & np.isfinite(offset)
            rings.append(distance[near])
            values.append(offset[near])
        ring, value = np.concatenate(rings), np.concatenate(values)
        if not (ring == 1).any():
            return None
        ground = float(np.median(value[ring > min(_RINGING, ring.max() // 2)]))
        profile = [float(np.median(value[ring == at])) if (ring == at).any() else ground for at in range(1, _BLEND + 4)]
        is_clear = [profile[at] >= max(0.25 * ground, 0.8 * profile[at + 2]) for at in range(_BLEND + 1)]
        width = is_clear.index(True) if any(is_clear) else _RINGING
        return cls(flood, offsets, profile[0], ground, width, len(np.unique(value)))

    @property
    def is_ringing(self) -> bool:
        return self.width > _BLEND or self.first < 0.1 * self.ground

    def covered(self, window: Window) -> Mask:
        """The area with its fringe. It is right but for `_MARGIN` pixels from a cut side of the window."""
        from scipy import ndimage

        area = self.flood.reached.read(window)
        if not self.width or area.all() or not area.any():
            return area
        distance = _distances(area)
        if not self.is_ringing:
            return np.asarray(distance <= self.width)
        # A wedge that is thinner than a block holds no clean pixel, and such wedges lie along the image's edge.
        along_edge = np.ones(window.shape, bool)
        along_edge[self.flood.reached.whole.grown(-_RINGING).clipped(window).within(window)] = False
        zone = (distance <= _RINGING) | (along_edge & (distance < _MARGIN - 4))
        faint = area | (zone & (self.offsets(window) < 0.3 * self.ground))
        covered = _joined_to(faint, area)
        solid = ndimage.maximum_filter(ndimage.minimum_filter(~covered, 3), 3)
        return ~_joined_to(solid | ~zone, ~zone) if not zone.all() else ~solid

    def outline(self) -> Outline:
        from scipy import ndimage

        straight, steps, judged = [np.empty(0, bool)], [np.empty(0, np.float32)], list(_judged(self.flood))
        deep = specks = 0
        for window, core in judged:
            covered, offset = self.covered(window), self.offsets(window)[core]
            border = (_distances(covered)[core] == 1) & np.isfinite(offset)
            down, across = (
                ndimage.gaussian_filter(covered.astype(np.float32), 2, order, mode="nearest")
                for order in ((1, 0), (0, 1))
            )
            yy, xx, xy = (
                ndimage.uniform_filter(product, _STRAIGHT_LENGTH, mode="constant")[core][border]
                for product in (down * down, across * across, down * across)
            )
            straight.append(np.hypot(yy - xx, 2 * xy) > _STRAIGHT_COHERENCE * (yy + xx))
            steps.append(offset[border])
            if self.is_ringing:
                inner = offset[(covered if covered.all() else _distances(~covered) > _RINGING + 2)[core]]
                deep, specks = deep + len(inner), specks + int(np.count_nonzero(inner > 0))
        is_straight = np.concatenate(straight)
        if not len(is_straight) or not self.ground:
            return Outline(0, 0, 0, 0)
        length = len(is_straight) * len(self.flood.shore) / len(judged)
        step = float(np.median(np.concatenate(steps))) / self.ground
        return Outline(length, float(is_straight.mean()), step, specks / max(deep, 1))

    def form(self) -> str:
        """Of a small area: "tiles" for a few upright steps, "block" where it juts in aslant as a roof does, or ""."""
        reached = self.flood.reached
        if len(reached.packed) > 4:
            return ""
        top, left = min(block.row for block in reached.packed), min(block.column for block in reached.packed)
        bottom, right = max(block.bottom for block in reached.packed), max(block.right for block in reached.packed)
        area = reached.read(Window(top, left, bottom - top, right - left))
        widths, heights = (counts[counts > 0] for counts in (area.sum(axis=1), area.sum(axis=0)))
        if len(widths) == reached.whole.height or len(heights) == reached.whole.width:
            return ""
        if max(np.count_nonzero(np.diff(sizes)) for sizes in (widths, heights)) <= _STEPS:
            return "tiles" if min(widths.min(), heights.min()) >= _LEAST_TILE else ""
        return "block" if widths.sum() > 0.65 * len(widths) * len(heights) else ""

    def mask(self) -> BlockMask:
        mask = BlockMask(self.flood.reached.whole, dict(self.flood.reached.packed))
        if self.width:
            for block in sorted({near for one in self.flood.shore for near in mask.blocks_over(one.grown(_MARGIN))}):
                window = block.grown(_MARGIN).clipped(mask.whole)
                mask.add(block, self.covered(window)[block.within(window)])
        return mask


def _judged(flood: Flood) -> Iterator[tuple[Window, tuple[slice, slice]]]:
    """Some windows along the shore, each with the part of it that counts."""
    for block in flood.shore[:: len(flood.shore) // _JUDGED_BLOCKS + 1]:
        area = flood.reached.read(block)
        (top, bottom), (left, right) = (np.flatnonzero(area.any(axis))[[0, -1]].tolist() for axis in (1, 0))
        whole = flood.reached.whole
        core = Window(top, left, bottom + 1 - top, right + 1 - left).moved(*block.origin).grown(_GROUND)
        core = core.clipped(block.grown(1)).clipped(whole)
        window = core.grown(_GROUND).clipped(whole)
        yield window, core.within(window)


def _distances(area: Mask) -> Array:
    from scipy import ndimage

    return np.asarray(ndimage.distance_transform_cdt(~area, "chessboard"))


def _joined_to(mask: Mask, seeds: Mask) -> Mask:
    pieces, count = connected_pieces(mask)
    joined = np.zeros(count + 1, bool)
    joined[pieces[seeds]] = True
    joined[0] = False
    return np.asarray(joined[pieces])
