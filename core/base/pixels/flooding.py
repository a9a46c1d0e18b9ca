"""A mask over a scene of any size, and the flood that finds the pixels of one value that are joined to a seed."""

from __future__ import annotations

import zlib
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from ..arrays import Mask
from ..segments.pieces import connected_pieces
from ..windows import Window

SIDE = 512
#: A flood reads this many blocks that it covers wholly. Beyond that it only follows its shore.
_MOST_PLAIN_BLOCKS = 256


@dataclass
class BlockMask:
    """Only the blocks that hold something are kept, and those are packed."""

    whole: Window
    #: A block that is true throughout has no bytes.
    packed: dict[Window, bytes] = field(default_factory=dict)

    def blocks_over(self, window: Window) -> Iterator[Window]:
        window = window.clipped(self.whole)
        for row in range(window.row // SIDE * SIDE, window.bottom, SIDE):
            for column in range(window.column // SIDE * SIDE, window.right, SIDE):
                yield Window(row, column, SIDE, SIDE).clipped(self.whole)

    def read(self, window: Window) -> Mask:
        mask = np.zeros(window.shape, bool)
        for block in self.blocks_over(window):
            if block in self.packed:
                part = block.clipped(window)
                mask[part.within(window)] = self._unpacked(block)[part.within(block)]
        return mask

    def add(self, block: Window, mask: Mask) -> None:
        mask = mask | self._unpacked(block) if block in self.packed else mask
        if mask.any():
            self.packed[block] = b"" if mask.all() else zlib.compress(np.packbits(mask).tobytes(), 1)

    def include(self, other: BlockMask) -> None:
        for block in other.packed:
            self.add(block, other._unpacked(block))

    def count(self) -> int:
        return sum(int(np.count_nonzero(self._unpacked(b))) if bits else b.pixels for b, bits in self.packed.items())

    def _unpacked(self, block: Window) -> Mask:
        if not self.packed[block]:
            return np.broadcast_to(True, block.shape)
        bits = np.unpackbits(np.frombuffer(zlib.decompress(self.packed[block]), np.uint8), count=block.pixels)
        return bits.view(bool).reshape(block.shape)


@dataclass(frozen=True)
class Flood:
    reached: BlockMask
    #: The blocks in which it meets other pixels.
    shore: tuple[Window, ...]
    #: Blocks on its side of the shore that were not read.
    unread: frozenset[Window]


def flood(is_open: Callable[[Window], Mask], whole: Window, seeds: Sequence[Window]) -> Flood:
    """The open pixels that are 4-connected to those in the `seeds`."""
    reached, shore = BlockMask(whole), set()
    starts: dict[Window, list[Window]] = {}
    for seed in seeds:
        for block in reached.blocks_over(seed):
            starts.setdefault(block, []).append(seed.clipped(block))
    urgent, plain, budget = deque(starts), deque[Window](), _MOST_PLAIN_BLOCKS
    while urgent or (plain and budget > 0):
        block = (urgent or plain).popleft()
        if reached.packed.get(block) == b"":
            continue
        around = block.grown(1).clipped(whole)
        known, wet = reached.read(around), is_open(around)
        if wet.all():
            budget -= 1
        else:
            pieces, count = connected_pieces(wet)
            joined = np.zeros(count + 1, bool)
            for touched in (pieces[known], *(pieces[seed.within(around)] for seed in starts.get(block, ()))):
                joined[touched] = True
            joined[0] = False
            wet = joined[pieces]
            shore.add(block)
        reached.add(block, wet[block.within(around)])
        for other in reached.blocks_over(around):
            rim = other.clipped(around).within(around)
            if other != block and (wet[rim] & ~known[rim]).any() and _is_beside(block, other):
                (urgent if block in shore else plain).append(other)
    unread = _beyond(reached, [block for block in plain if block not in reached.packed])
    return Flood(reached, tuple(sorted(shore & set(reached.packed))), unread)


def _is_beside(one: Window, other: Window) -> bool:
    return one.row == other.row or one.column == other.column


def _beyond(reached: BlockMask, frontier: list[Window]) -> frozenset[Window]:
    """The blocks that can be walked to from the frontier without crossing one that was read."""
    found = set(frontier)
    while frontier:
        block = frontier.pop()
        for other in reached.blocks_over(block.grown(1)):
            if other not in found and other not in reached.packed and _is_beside(block, other):
                found.add(other)
                frontier.append(other)
    return frozenset(found)
