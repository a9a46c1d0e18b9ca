"""Ranked target regions from MSER and saliency (Ghorbani, Ebadi and Sedaghat 2019)."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from ...base.arrays import Array, Labels, Mask, Origin
from ...base.parallel import parallel_map, side_by_side
from ...base.segments.scored_regions import ScoredRegion
from ...base.windows import Window
from ...specs.targetregions import AWS_SCALES
from . import rules
from .candidates import Noise, detailed_regions, extremal_regions, mean_shift_regions
from .components import Components
from .footprints import bounds, draw, filled, ring_width
from .maps import METHODS, Blocks, SaliencyModel, Scales
from .measures import Measures, log_gradient, measure_regions
from .mser import Regions
from .parts import join_parts, with_rims
from .selection import one_for_each_object, whole_union

# MSER's step, in hundredths of the scene's range, and its largest variation. The published rules have OpenCV's;
# the weighted rule can tell good regions from bad, so it is shown many more.
_PUBLISHED_MSER = 2.0, 0.25
_WEIGHTED_MSER = 1.5, 1.0
_DOMINANCE = 5.0
#: What a patch of detail counts for. Its outline is loose, so a region of one tone is preferred.
_DETAIL_WEIGHT = 0.6


class TargetRegions(NamedTuple):
    #: Each target's rank on its pixels, from 1 for the best; 0 elsewhere.
    labels: Labels
    #: From 0 to 1, in the order of rank.
    scores: Array
    #: The saliency maps, from 0 to 1; NaN is no data.
    aws: Array
    wmap: Array

    @property
    def mask(self) -> Mask:
        return self.labels > 0


@dataclass(frozen=True)
class Search:
    """What to look for: the checked parameters of `target_regions`."""

    k: float
    areas: tuple[int, int]
    polarity: str
    region_method: str
    rule: str
    maps: str
    aws_scales: str = AWS_SCALES.default

    @property
    def scales(self) -> Scales:
        return Scales.for_areas(*self.areas, self.aws_scales)

    @property
    def least_area(self) -> int:
        """The smallest target. A union also keeps the slivers that overlapping regions leave of each other."""
        return 1 if self.rule == "union" else self.areas[0]

    @property
    def weighted(self) -> bool:
        return self.rule == "weighted"

    @property
    def longest(self) -> int:
        """The longest side of a target's box: that of a ship of the largest area, nine times as long as wide."""
        return math.ceil(3 * math.sqrt(self.areas[1]))

    @property
    def halo(self) -> int:
        """A window this far around a target's centre shows it, its surroundings, and any region that vies with it."""
        return max(self.longest + ring_width(self.areas[1]), self.scales.halo)


@dataclass(frozen=True)
class TargetFinder:
    """A search, with all that it needs to know of the scene."""

    search: Search
    model: SaliencyModel
    noise: Noise

    @classmethod
    def fit(cls, search: Search, components: Components, blocks: Blocks) -> TargetFinder:
        model, noise = side_by_side(
            partial(SaliencyModel.fit, components, blocks, search.scales, list(METHODS)),
            partial(Noise.fit, blocks, components.quantum),
        )
        return cls(search, model, noise)

    def find(self, planes: Array, valid: Mask, maps: dict[str, Array], origin: Origin = (0, 0)) -> list[ScoredRegion]:
        """A window's targets, best first, in the scene's coordinates."""
        targets = self.choose(self.salient_regions(planes, valid, maps), valid)
        return [target._replace(box=target.box.moved(*origin)) for target in targets]

    def salient_regions(self, planes: Array, valid: Mask, maps: dict[str, Array]) -> list[ScoredRegion]:
        """All regions that pass the rule. They nest and overlap."""
        search = self.search
        evidence = maps["aws"], maps["wmap"], log_gradient(planes, valid, self.noise.level)
        delta, max_variation = _WEIGHTED_MSER if search.weighted else _PUBLISHED_MSER

        def judge(sweep: tuple[Callable[[], Regions], float]) -> list[ScoredRegion]:
            regions, weight = sweep[0](), sweep[1]
            measures = measure_regions(regions, planes, valid, evidence, search.weighted, search.longest)
            saliency = weight * self._saliency(measures)
            return [self._draw(regions, index, saliency[index]) for index in np.flatnonzero(saliency > search.k)]

        if search.region_method == "meanshift":
            return judge((partial(mean_shift_regions, planes, valid, search.areas), 1.0))
        sweeps: list[tuple[Callable[[], Regions], float]] = [
            (partial(extremal_regions, plane, valid, sign, delta, search.areas, max_variation), 1.0)
            for plane in (planes if search.weighted else planes[:1])
            for sign in (1, -1)
        ]
        if search.weighted:
            detailed = partial(detailed_regions, evidence[2], valid, delta, search.areas, max_variation)
            sweeps.append((detailed, _DETAIL_WEIGHT))
        return [region for found in parallel_map(judge, sweeps) for region in found]

    def choose(self, regions: list[ScoredRegion], valid: Mask) -> list[ScoredRegion]:
        """The targets among salient regions, best first."""
        search, regions = self.search, sorted(regions, key=attrgetter("order"))
        if search.weighted:
            parts = one_for_each_object(regions, valid, search.areas, search.longest, _DOMINANCE)
            objects = join_parts(parts, valid, search.areas, search.longest)
            targets = with_rims(sorted(objects, key=attrgetter("order")), valid, search.areas[1])
        else:
            regions.sort(key=lambda region: -region.area)  # The union of nested regions is the outermost.
            if search.rule == "union":
                targets = whole_union(regions, valid.shape)
            else:
                targets = one_for_each_object(regions, valid, search.areas, search.longest, math.inf)
        return sorted(targets, key=attrgetter("order"))

    def _saliency(self, measures: Measures) -> Array:
        """Each region's saliency under the rule, or 0 if it cannot be a target."""
        search = self.search
        if search.weighted:
            shadows = search.polarity == "either"
            saliency = rules.weighted_saliency(measures, search.maps, search.areas, shadows)
        else:
            saliency = rules.published_saliency(measures, search.maps)
        possible = measures.area <= search.areas[1]
        if search.rule != "union":
            possible &= rules.above_noise(measures, self.noise)
        if search.polarity != "either":
            possible &= (measures.brightness > 0) == (search.polarity == "bright")
        return np.where(possible, saliency, 0)

    def _draw(self, regions: Regions, index: int, saliency: float) -> ScoredRegion:
        pixels = regions.pixels[regions.start[index] : regions.end[index]]
        box = Window(*bounds(pixels, regions.stride))
        shape = draw(pixels, regions.stride, *box)
        return ScoredRegion(float(saliency), box, filled(shape, 0) if self.search.weighted else shape)
