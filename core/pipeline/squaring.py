"""Squares polygons in any CRS, so that they stay valid, keep their shared walls and come to overlap nothing."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from ..base.arrays import Array, Mask
from ..io.gdal_env import gdal_session
from ..io.geo.local_frames import LocalFrame, local_frames
from ..io.geo.reprojection import GeometryPart
from ..io.vector.overlay import Region
from ..methods.squaring.blocks import MOST_STRAY, SNAP, Block, Outline
from ..methods.squaring.judging import automatic_tolerance
from ..methods.squaring.neighbours import groups_of, overlapping_boxes, touching_pairs
from ..methods.squaring.paths import side_lengths, signed_area
from ..runtime.job import Job

#: An overlap in the input is a sliver if it is under this share of the smaller polygon, and thinner than the tolerance.
_SLIVER_SHARE = 0.15
#: An overlap under this share of the tolerance's square is rounding.
_NO_AREA = 1e-7


@dataclass
class Squared:
    #: Each feature's polygons. Those that have not changed are the very lists that were given.
    polygons: list[list[GeometryPart]]
    #: Whether each feature has been squared, and the tolerance that it was judged by; NaN where it has no area.
    flags: Mask
    tolerances: Array
    #: How many features were invalid, how many slivers of overlap were cut off, and how many larger overlaps remain.
    repaired: int = 0
    slivers: int = 0
    overlaps: int = 0

    def report(self, job: Job) -> None:
        count = np.count_nonzero(self.flags)
        job.log(f"{count} of {len(self.flags)} outlines were squared. The field squared is false for the others.")
        if self.repaired:
            job.warn(f"{self.repaired} of the polygons were not valid, and were repaired where they have an area.")
        if self.slivers:
            job.log(f"{self.slivers} thin overlaps between neighbours were made into shared borders.")
        if self.overlaps:
            job.warn(f"{self.overlaps} pairs of polygons overlapped widely before squaring, and still do.")


@dataclass
class _Feature:
    number: int
    region: Region
    frame: LocalFrame
    tolerance: float
    is_altered: bool
    #: The features that it may collide with.
    neighbours: list[_Feature] = field(default_factory=list)


def square_polygons(
    polygons: Sequence[list[GeometryPart]],
    crs: str,
    tolerance: float | None = None,
    progress: Callable[[float], None] = lambda _: None,
) -> Squared:
    """Each item holds one feature's polygons, in the coordinates of `crs`. `tolerance` is in metres."""
    result = Squared(list(polygons), np.zeros(len(polygons), bool), np.full(len(polygons), np.nan))
    with gdal_session():
        features, done = _features(result, crs, tolerance), 0

        def advance(count: int) -> None:
            nonlocal done
            progress((done := done + count) / len(features))

        pairs = overlapping_boxes(np.array(list(map(_reach, features))).reshape(-1, 2, 2))
        for one, other in pairs.tolist():
            if _separate(features[one], features[other], result):
                features[one].neighbours.append(features[other])
                features[other].neighbours.append(features[one])
        for cluster in groups_of(len(features), pairs):
            _Cluster([features[at] for at in cluster], advance).settle(result)
    return result


def _features(result: Squared, crs: str, tolerance: float | None) -> list[_Feature]:
    """Those that have an area."""
    found = []
    for number, parts in enumerate(result.polygons):
        region = Region([part.paths for part in parts])
        if is_invalid := bool(parts) and not region.is_valid:
            region, result.repaired = region.repaired(), result.repaired + 1
        if region.polygons:
            found.append((number, region, is_invalid))
    features, origins = [], np.array([region.vertices[0] for _, region, _ in found])
    for (number, region, is_invalid), frame in zip(found, local_frames(crs, origins)):
        largest = max((frame.to_metres(rings[0]) for rings in region.polygons), key=lambda ring: abs(signed_area(ring)))
        result.tolerances[number] = tolerance or automatic_tolerance(largest)
        features.append(_Feature(number, region, frame, float(result.tolerances[number]), is_invalid))
    return features


def _reach(feature: _Feature) -> Array:
    """The corners of a box that will still hold the feature."""
    frame, vertices = feature.frame, feature.region.vertices
    margin = np.abs(frame.to_map(MOST_STRAY * feature.tolerance * np.eye(2)) - frame.origin).sum(axis=0)
    return np.array([vertices.min(axis=0) - margin, vertices.max(axis=0) + margin])


def _overlaps(one: Region, other: Region, frame: LocalFrame, tolerance: float) -> list[tuple[Array, float]]:
    """The outer ring of each piece that two regions have in common, and its mean thickness in metres."""
    rings = [rings[0] for rings in one.intersection(other).polygons]
    measured = [(ring, abs(signed_area(metres := frame.to_metres(ring))), side_lengths(metres).sum()) for ring in rings]
    return [(ring, 2 * area / length) for ring, area, length in measured if area > _NO_AREA * tolerance**2]


def _separate(one: _Feature, other: _Feature, result: Squared) -> bool:
    """Cut a sliver of overlap off the larger feature. Returns whether the two are now apart."""
    small, large = sorted((one, other), key=lambda feature: feature.region.area)
    if not (overlaps := _overlaps(small.region, large.region, small.frame, small.tolerance)):
        return True
    rest = large.region.difference(small.region)
    is_thin = max(thickness for _, thickness in overlaps) < max(small.tolerance, large.tolerance)
    if is_thin and large.region.area - rest.area < _SLIVER_SHARE * small.region.area:
        # The cut may leave crumbs, which are no parts of their own.
        areas = [abs(signed_area(large.frame.to_metres(rings[0]))) for rings in rest.polygons]
        least = min(large.tolerance**2, *sorted(areas)[-len(large.region.polygons) :])
        parts = [rings for rings, area in zip(rest.polygons, areas) if area >= least]
        large.region, large.is_altered, result.slivers = Region(parts), True, result.slivers + 1
        return True
    result.overlaps += 1
    return False


class _Cluster:
    """Features near each other, as blocks of those that touch. Blocks propose outlines until none has a fault."""

    def __init__(self, features: Sequence[_Feature], advance: Callable[[int], None]) -> None:
        self._features = {feature.number: feature for feature in features}
        self._regions = {feature.number: feature.region for feature in features}
        self._block_of: dict[int, Block] = {}
        self._members: dict[Block, list[_Feature]] = {}
        self._advance = advance
        outlines = [_in_metres(feature.region, features[0].frame) for feature in features]
        snap = SNAP * float(np.median([feature.tolerance for feature in features]))
        for group in groups_of(len(features), touching_pairs(outlines, snap)):
            members = [features[at] for at in group]
            block = Block(
                {member.number: _in_metres(member.region, members[0].frame) for member in members},
                {member.number: member.tolerance for member in members},
            )
            self._members[block] = members
            self._block_of |= {member.number: block for member in members}
            advance(len(members))

    def settle(self, result: Squared) -> None:
        blocks, suspects = list(self._members), set()
        while blocks:
            self._advance(0)
            suspects |= {number for block in blocks for number in self._propose(block)}
            mended, suspects = self._mend(sorted(suspects))
            blocks = list(dict.fromkeys(self._block_of[number] for number in sorted(mended)))
        for number, region in self._regions.items():
            result.flags[number] = number in self._block_of[number].squared
            if self._features[number].is_altered or region is not self._features[number].region:
                result.polygons[number] = [GeometryPart(2, rings) for rings in region.polygons]

    def _propose(self, block: Block) -> Iterable[int]:
        """Take a block's outlines, and give the features whose outlines are new."""
        members, proposal = self._members[block], block.proposal()
        frame = members[0].frame
        # A vertex that stays must not be rounded, or it would part from the neighbours that share it.
        given = np.concatenate([member.region.vertices for member in members])
        exact = dict(zip(map(tuple, frame.to_metres(given).tolist()), given.tolist())) if proposal else {}

        def on_map(ring: Array) -> Array:
            pairs = zip(map(tuple, ring.tolist()), frame.to_map(ring).tolist())
            return np.array([exact.get(metres, point) for metres, point in pairs]).reshape(-1, 2)

        for member in members:
            before, region = self._regions[member.number], member.region
            if member.number in proposal:
                region = Region([list(map(on_map, rings)) for rings in proposal[member.number]])
            self._regions[member.number] = region
            if region.vertices.shape != before.vertices.shape or (region.vertices != before.vertices).any():
                yield member.number

    def _mend(self, suspects: Sequence[int]) -> tuple[set[int], set[int]]:
        """Have the blocks answer for each fault. Returns the features that will change, and those that had faults."""
        moved, relaxed, faulty, seen = set(), set(), set(), set()
        for number in suspects:
            feature, region = self._features[number], self._regions[number]
            seen.add(number)
            if not region.is_valid:
                faulty.add(number)
                if not len(places := _crossings(region)) and self._block_of[number].protect(number):
                    moved.add(number)
                else:
                    relaxed |= self._culprits(number, places)
                continue
            for other in feature.neighbours:
                if other.number in seen or not self._regions[other.number].is_valid:
                    continue
                pair, tolerance = (number, other.number), min(feature.tolerance, other.tolerance)
                for ring, thickness in _overlaps(region, self._regions[other.number], feature.frame, tolerance):
                    faulty.add(number)
                    giving = {
                        one for one in pair if self._block_of[one].set_back(one, self._local(one, ring), thickness)
                    }
                    moved |= giving
                    if not giving:
                        relaxed |= self._least(pair, ring)
        for number in relaxed:
            self._block_of[number].relax(number)
        return moved | relaxed, faulty

    def _least(self, pair: tuple[int, int], places: Array) -> set[int]:
        """Of two that collide, the smaller squared one gives way, or else those that have moved their borders."""
        if squared := [number for number in pair if number in self._block_of[number].squared]:
            return {min(squared, key=lambda number: self._regions[number].area)}
        return self._culprits(pair[0], places) | self._culprits(pair[1], places)

    def _culprits(self, number: int, places: Array) -> set[int]:
        return self._block_of[number].culprits(number, self._local(number, places))

    def _local(self, number: int, places: Array) -> Array:
        return self._members[self._block_of[number]][0].frame.to_metres(places)


def _in_metres(region: Region, frame: LocalFrame) -> Outline:
    return [list(map(frame.to_metres, rings)) for rings in region.polygons]


def _crossings(region: Region) -> Array:
    """Where an invalid region's sides cross, since its repair adds vertices there, and where they touch."""
    rings = (ring[:-1].tolist() for rings in region.polygons for ring in rings)
    visits = Counter(tuple(vertex) for ring in rings for vertex in ring)
    places = [vertex for vertex in map(tuple, region.repaired().vertices.tolist()) if vertex not in visits]
    return np.array(places + [vertex for vertex, count in visits.items() if count > 1]).reshape(-1, 2)
