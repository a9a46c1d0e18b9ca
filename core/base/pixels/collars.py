"""Collars: areas of one value that reach the image's edge, and that were cut rather than photographed."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from ..arrays import Array, Mask
from ..windows import Window
from .collar_edges import Shore
from .flooding import BlockMask, Flood, flood
from .sentinels import FEWEST_VALUES, is_byte_like, is_customary, stands_alone

#: A window's (rows, columns, bands) values, and where they are not already known to be no data.
Reader = Callable[[Window], tuple[Array, Mask]]
#: A window, with what a `Reader` gives for it.
Probe = tuple[Window, Array, Mask]

_SHORTEST_RUN = 6
_MOST_VALUES, _MOST_RUNS, _MOST_MISSES = 3, 256, 6
_SURROUNDING = 0.6
#: Beyond its fringe a collar gives way at once to this share of the ground's offset. Glare fades instead.
_STEP = 0.5
#: An outline squared over its area: 16 for a square. Heights on level ground are many things, and far above this.
_ONE_FOOTPRINT = 45
_ISLAND_MARGIN = 0.12


@dataclass(frozen=True)
class Collar:
    value: tuple[float, ...]
    mask: BlockMask
    #: In these blocks of a huge collar, every pixel of its value is taken to be part of it.
    unread: frozenset[Window]
    has_fringe: bool


class _Run(NamedTuple):
    """Pixels of one value along the image's edge."""

    window: Window
    value: tuple[float, ...]


@dataclass(frozen=True)
class CollarSearch:
    read: Reader
    whole: Window
    probes: Sequence[Probe]
    #: (pixels, bands) from the probes, where they are known.
    sample: Array

    def undeclared(self) -> Iterator[Collar]:
        runs, length = _runs(self.whole, self.probes)
        lengths: dict[tuple[float, ...], int] = {}
        for run in runs:
            lengths[run.value] = lengths.get(run.value, 0) + run.window.pixels
        values = sorted(lengths, key=lambda value: -lengths[value])
        # In a drawing, or a picture that was enlarged, any colour may run along the edge.
        cornered = {run.value for run in runs if self._holds_corner(run.window)}
        values = [value for value in values if self._is_usual(value) or (value in cornered and self._is_grainy)]
        if len(self.probes) > 1 and (self.sample == self.sample[:1]).all():
            values = [value for value in values if not any(value) or min(value) < 0]  # Else a constant image.
        if self._may_be_heights:
            values = [value for value in values if value != (0,)]
        for value in values[:_MOST_VALUES]:
            seeds = [run.window for run in runs if run.value == value]
            if collar := self._of_value(value, seeds, lengths[value] >= _SURROUNDING * length):
                yield collar
        for level in (0, 255) if not all(known.all() for _, _, known in self.probes) else ():
            value = (float(level),) * self.sample.shape[1]
            if value not in values and (collar := self._inside_no_data(value)):
                yield collar

    def fringe(self, level: float) -> Collar | None:
        """What lossy compression left around a collar whose value is declared."""
        value = (level,) * self.sample.shape[1]
        beside = _beside([(values, ~known, known) for _, values, known in self.probes])
        if len(beside) < 16 or np.median(np.abs(beside.astype(np.float32) - level).mean(axis=1)) > 8:
            return None
        shore = Shore.of(self._flood(value, _edges(self.whole), True), partial(self._offsets, value))
        return _joined(value, [shore]) if shore and shore.is_ringing and self._has_step(shore) else None

    def _of_value(self, value: tuple[float, ...], seeds: list[Window], surrounds: bool) -> Collar | None:
        offsets = partial(self._offsets, value)
        if surrounds and self._is_usual(value):
            area = self._flood(value, seeds)
            if area.unread and not area.shore:
                return Collar(value, area.reached, area.unread, False)
            if value == (0,) and _encloses_island(area):
                return None
            if (shore := Shore.of(area, offsets)) and self._is_cut(value, shore, surrounds=True):
                return self._with_the_rest(value, [shore])
        tried = BlockMask(self.whole)
        seeds.sort(key=lambda seed: (not self._holds_corner(seed), -seed.pixels))
        misses = 0
        for seed in seeds:
            may_be_cut = self._holds_corner(seed) or (not any(value) and self._is_alone(value))
            if misses == _MOST_MISSES or not (may_be_cut or (self._is_usual(value) and _is_long(seed, self.whole))):
                continue
            if not tried.read(seed).any():
                area = self._flood(value, [seed])
                if (shore := Shore.of(area, offsets)) and self._is_cut(value, shore, surrounds=False):
                    return self._with_the_rest(value, [shore])
                tried.include(area.reached)
                misses += 1
        return None

    def _is_cut(self, value: tuple[float, ...], shore: Shore, surrounds: bool) -> bool:
        if shore.variety < FEWEST_VALUES // (2 if self._is_grainy else 1) or not self._has_step(shore):
            return False
        if shore.width and not self._is_usual(value):
            return False
        length, straight, step, specks = shore.outline()
        if shore.is_ringing and (step < _STEP or length < 48 or specks > 0.01):
            return False
        if len(value) == 1 and surrounds:
            data = self.whole.pixels - shore.flood.reached.count() - sum(block.pixels for block in shore.flood.unread)
            return length**2 < _ONE_FOOTPRINT * data and data > 0.2 * self.whole.pixels
        is_void = len(value) > 1 and not any(value) and not shore.is_ringing and self._is_alone(value)
        if surrounds or is_void:
            return True
        form = shore.form()
        is_roof = form == "block" and any(value)
        return (form == "tiles" and not shore.width) or (straight >= 0.5 and length >= 16 and not is_roof)

    def _has_step(self, shore: Shore) -> bool:
        """Clipped sand, snow and water are only a few levels from what lies around them."""
        if is_byte_like(self.sample):
            return shore.ground >= 24 if shore.is_ringing else shore.first >= 6
        return not (self.sample == np.rint(self.sample)).all() or shore.first >= 6 or shore.ground >= 24

    def _with_the_rest(self, value: tuple[float, ...], shores: list[Shore]) -> Collar:
        """Once a value is known to be a collar's, its other areas at the edge need only end as abruptly."""
        tried = BlockMask(self.whole, dict(shores[0].flood.reached.packed))
        edges = [(window, *self.read(window)) for window in _edges(self.whole)]
        runs = [run.window for run in _runs(self.whole, edges, 1)[0] if run.value == value]
        for seed in sorted(runs, key=lambda run: -run.pixels)[:_MOST_RUNS]:
            if tried.read(seed).any() or any(set(tried.blocks_over(seed)) & shore.flood.unread for shore in shores):
                continue
            area = self._flood(value, [seed])
            tried.include(area.reached)
            shore = Shore.of(area, partial(self._offsets, value))
            if shore is None or not self._has_step(shore):
                continue
            if not shore.is_ringing or (shores[0].is_ringing and shore.outline().step >= _STEP):
                shores.append(shore)
                if shore.width:
                    tried.include(shore.mask())
        return _joined(value, shores)

    def _inside_no_data(self, value: tuple[float, ...]) -> Collar | None:
        """An image that was warped twice has its old collar inside the declared one."""
        beside = _beside([(values, ~known, known) for _, values, known in self.probes])
        if np.count_nonzero((beside == value).all(axis=1)) < max(len(beside) / 4, 16):
            return None
        shore = Shore.of(self._flood(value, _edges(self.whole), True), partial(self._offsets, value))
        return _joined(value, [shore]) if shore and self._is_cut(value, shore, surrounds=len(value) > 1) else None

    def _flood(self, value: tuple[float, ...], seeds: Sequence[Window], through_no_data: bool = False) -> Flood:
        def is_open(window: Window) -> Mask:
            values, known = self.read(window)
            return (
                equal_throughout(values, value) | ~known if through_no_data else equal_throughout(values, value) & known
            )

        return flood(is_open, self.whole, seeds)

    def _offsets(self, value: tuple[float, ...], window: Window) -> Array:
        values, known = self.read(window)
        with np.errstate(over="ignore", invalid="ignore"):
            total = sum(np.abs(values[..., band].astype(np.float32) - np.float32(v)) for band, v in enumerate(value))
        return np.where(known, total / np.float32(len(value)), np.float32(np.nan))

    def _holds_corner(self, run: Window) -> bool:
        return (run.row == 0 or run.bottom == self.whole.bottom) and (run.column == 0 or run.right == self.whole.right)

    def _is_usual(self, value: tuple[float, ...]) -> bool:
        """Black, white or a customary number. JPEG may shift the first two by a level or so."""
        if is_byte_like(self.sample):
            return set(value) in ({0}, {255}) or ((max(value) <= 2 or min(value) >= 253) and self._is_grainy)
        return len(set(value)) == 1 and (value[0] == 0 or is_customary(value[0]))

    def _is_alone(self, value: tuple[float, ...]) -> bool:
        return stands_alone(self.sample, np.array(value))

    @property
    def _may_be_heights(self) -> bool:
        """Whether one band has the values of trees and buildings in metres, among which 0 is the ground."""
        above = self.sample[self.sample != 0]
        if self.sample.shape[1] > 1 or (above == np.rint(above)).all():
            return False
        low, middle, high = np.percentile(above, [1, 50, 99])
        return bool(low > -1 and middle > 2 and high < 100)

    @cached_property
    def _is_grainy(self) -> bool:
        """Whether the pixels that differ from their neighbours make up areas, and not only lines between flat ones."""
        changes = [(values[::8, 1:] != values[::8, :-1]).any(axis=2) for _, values, _ in self.probes]
        twice = sum(int(np.count_nonzero(change[:, 1:] & change[:, :-1])) for change in changes)
        return twice > 0.6 * sum(int(np.count_nonzero(change)) for change in changes)


def equal_throughout(values: Array, value: Sequence[float]) -> Mask:
    """Where each band of (rows, columns, bands) has its number in `value`."""
    equal = np.asarray(values[..., 0] == value[0])
    for band in range(1, len(value)):
        if not equal.any():
            break
        equal &= values[..., band] == value[band]
    return equal


def _joined(value: tuple[float, ...], shores: Sequence[Shore]) -> Collar:
    mask = shores[0].mask()
    for shore in shores[1:]:
        mask.include(shore.mask())
    unread = frozenset(block for shore in shores for block in shore.flood.unread)
    return Collar(value, mask, unread, any(shore.width for shore in shores))


def _encloses_island(area: Flood) -> bool:
    """A frame is drawn around its image. What lies far inside it stands on level ground, as a wood does."""
    whole = area.reached.whole
    down, across = (max(round(_ISLAND_MARGIN * side), 1) for side in whole.shape)
    margins = [
        Window(0, 0, down, whole.width),
        Window(whole.height - down, 0, down, whole.width),
        Window(0, 0, whole.height, across),
        Window(0, whole.width - across, whole.height, across),
    ]

    def is_level(margin: Window) -> bool:
        blocks = (block for block in area.reached.blocks_over(margin) if block not in area.unread)
        return all(area.reached.read(block.clipped(margin)).all() for block in blocks)

    return sum(map(is_level, margins)) >= 3


def _is_long(seed: Window, whole: Window) -> bool:
    """Whether a run is too long for a roof: a quarter of its side."""
    return 4 * seed.pixels >= (whole.width if seed.height == 1 else whole.height)


def _edges(whole: Window) -> list[Window]:
    height, width = whole.shape
    return [
        Window(0, 0, 1, width),
        Window(height - 1, 0, 1, width),
        Window(0, 0, height, 1),
        Window(0, width - 1, height, 1),
    ]


def _runs(whole: Window, probes: Sequence[Probe], shortest: int = _SHORTEST_RUN) -> tuple[list[_Run], int]:
    """The runs in the parts of the image's edge that the probes show, and the length of those parts."""
    runs, length = [], 0
    for window, values, known in probes:
        for part in (edge.clipped(window) for edge in _edges(whole)):
            if not part.pixels:
                continue
            line, is_known = values[part.within(window)].reshape(part.pixels, -1), known[part.within(window)].ravel()
            breaks = (line[1:] != line[:-1]).any(axis=1) | (is_known[1:] != is_known[:-1])
            bounds = np.r_[0, np.flatnonzero(breaks) + 1, len(line)]
            for at in np.flatnonzero((np.diff(bounds) >= shortest) & is_known[bounds[:-1]]):
                start, count = int(bounds[at]), int(bounds[at + 1] - bounds[at])
                run = Window(0, start, 1, count) if part.height == 1 else Window(start, 0, count, 1)
                runs.append(_Run(run.moved(*part.origin), tuple(map(float, line[start]))))
            length += part.pixels
    return runs, length


def _beside(parts: Sequence[tuple[Array, Mask, Mask]]) -> Array:
    """Of each (values, area, chosen): the chosen pixels that touch the area, as (pixels, bands)."""
    found = []
    for values, area, chosen in parts:
        touching = np.zeros(area.shape, bool)
        for one, other in (np.s_[1:], np.s_[:-1]), (np.s_[:, 1:], np.s_[:, :-1]):
            touching[one] |= area[other]
            touching[other] |= area[one]
        found.append(values[touching & chosen])
    return np.concatenate(found)
