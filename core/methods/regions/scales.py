"""Choosing a scale: one pass of merging up a ladder of scales, with the segments measured at every rung.

The score is that of Espindola et al. 2006 in the form of Johnson et al. 2015. The rate of change of local variance is
that of the ESP tool, Drăguţ et al. 2010.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import numpy as np

from ...base.arrays import Array, Image
from ...base.segments.pieces import connected_pieces
from ...base.windows import Window, spread_windows
from ...specs.estimatescale import STEPS
from .criterion import Criterion
from .merging_start import graph_of_labels, graph_of_pixels, peak_bytes
from .region_merging import WALL, FusionGraph
from .walls import WALL_BELOW

#: A scene is judged by this many squares of this side, or as a whole if it has no more pixels than they do.
SAMPLE_SIDE, SAMPLE_COUNT = 256, 12
#: The mean segment sizes, in pixels, that the ladder spans unless it is given.
SMALLEST_MEAN, LARGEST_MEAN = 16, 8192

_FIRST_RUNG = 6.0  # For three bands of 8-bit data.
_FEWEST_SEGMENTS = 8
_NEAR_BEST = 0.97
_SAMPLE_BYTES = 192 << 20

#: Pixels, and what to merge from: their mask, or the labels 1..n of finer segments.
Block = tuple[Image, Array]


class Rung(NamedTuple):
    scale: float
    segments: int
    #: Pixels in a segment.
    mean_size: float
    #: The mean over segments and weighted bands of the standard deviation, in the image's values.
    local_variance: float
    #: The share of the image's variance that lies within segments.
    inner_variance: float
    #: Moran's index of the segments' means: 1 where neighbours are alike, and about 0 where they are unrelated.
    autocorrelation: float


@dataclass(frozen=True)
class ScaleCurve:
    rungs: tuple[Rung, ...]

    def column(self, name: str) -> Array:
        return np.array([getattr(rung, name) for rung in self.rungs])

    @property
    def scores(self) -> Array:
        """From 0 to 1: the harmonic mean of how plain segments are inside, and how unlike their neighbours."""
        # Merging like neighbours drives Moran's index below 0, which is no better than unrelated neighbours are.
        plain, unlike = _lowness(self.column("inner_variance")), _lowness(self.column("autocorrelation").clip(0))
        return 2 * plain * unlike / np.maximum(plain + unlike, 1e-12)

    @property
    def best(self) -> float:
        """The curve's top is flat and noisy. Its fine end is steadier, and splits an object rather than lose one."""
        return self.rungs[int(np.argmax(self.scores >= _NEAR_BEST * self.scores.max()))].scale

    @property
    def rates_of_change(self) -> Array:
        """The rise of local variance from the rung before, in percent for a doubling of the scale."""
        spread, steps = self.column("local_variance"), np.diff(np.log2(self.column("scale")))
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.r_[np.nan, np.where(spread[:-1] > 0, 100 * np.diff(spread) / spread[:-1] / steps, np.nan)]

    def peaks(self, count: int = 3) -> list[float]:
        """The scales at which the rate of change stands highest over its two neighbours, in rising order."""
        rates = self.rates_of_change
        heights = np.nan_to_num(rates[1:-1] - np.maximum(rates[:-2], rates[2:]))
        return sorted(self.rungs[rung + 1].scale for rung in np.argsort(-heights)[:count] if heights[rung] > 0)


def sample_side(bands: int) -> int:
    """Smaller for many bands, so that the estimate fits the least memory that a job may have."""
    return min(SAMPLE_SIDE, math.isqrt(_SAMPLE_BYTES // SAMPLE_COUNT // peak_bytes(bands)))


def sample_blocks(whole: Window, read: Callable[[Window], Block], bands: int) -> list[Block]:
    """The parts of a scene to judge it by."""
    side = sample_side(bands)
    is_small = whole.pixels <= SAMPLE_COUNT * side**2
    blocks = map(read, [whole] if is_small else spread_windows(whole, side))
    return list(islice((block for block in blocks if block[1].any()), SAMPLE_COUNT))


def scale_curve(
    blocks: Sequence[Block], criterion: Criterion, lowest: float = 0, highest: float = 0, steps: int = STEPS.default
) -> ScaleCurve:
    """Measure a sample of a scene at `steps` scales a doubling. An end of 0 is set by the segments' mean size."""
    (image, start, walls), criterion = _stacked(blocks), criterion.of_the_picture()
    if criterion.outliers is not None and (ground := criterion.outliers.clear(image) & (start > 0)).any():
        start = ground if start.dtype == bool else connected_pieces(start, ground)[0]
    features, scales = criterion.features(image), _ladder(criterion, lowest, highest, steps)
    pixels, smallest, largest = int(np.count_nonzero(start)), float(SMALLEST_MEAN), float(LARGEST_MEAN)
    if start.dtype == bool:
        graph, _ = graph_of_pixels(features, start, walls, criterion.weights, criterion.limit(scales[0]))
    else:
        graph = graph_of_labels(features, start, walls)
        smallest, largest = max(smallest, 1.5 * pixels / graph.count), max(largest, 16 * pixels / graph.count)
    rungs: list[Rung] = []
    for index, scale in enumerate(scales):
        if not lowest and 3 * pixels / graph.count < smallest and index % 3 and scale < scales[-1]:
            continue  # Far below the range, where rungs cost most, one in three will do.
        graph.merge(criterion.weights, criterion.limit(scale))
        mean_size, is_last = pixels / graph.count, scale == scales[-1] or not (graph.links[:, 2] < WALL).any()
        too_coarse = not highest and (mean_size > largest or graph.count < _FEWEST_SEGMENTS)
        if too_coarse and rungs:
            break
        if lowest or mean_size >= smallest or too_coarse or is_last:
            rungs.append(Rung(scale, graph.count, mean_size, *_measures(graph, criterion)))
        if is_last and not highest:
            break
    return ScaleCurve(tuple(rungs))


def _ladder(criterion: Criterion, lowest: float, highest: float, steps: int) -> list[float]:
    usual = criterion.scale(_FIRST_RUNG**2 * criterion.band_weights.sum() / 3)
    first = lowest or min(usual, highest / 4 or usual)
    last = highest or max(first, usual) * 1024
    scales = first * 2 ** (np.arange(math.ceil(steps * math.log2(last / first) - 0.3)) / steps)
    # Three digits are easy to type into another run. The given ends stay as they are.
    inner = {float(f"{scale:.3g}") for scale in scales[bool(lowest) :]}
    return sorted(({scale for scale in inner if lowest < scale < last} | {lowest, highest}) - {0})


def _stacked(blocks: Sequence[Block]) -> tuple[Image, Array, Array]:
    """The blocks one below the other, and walls between them."""
    ends = np.cumsum([len(part) for part, _ in blocks])
    shape = ends[-1], max(part.shape[1] for part, _ in blocks)
    image, start = np.zeros((*shape, blocks[0][0].shape[2]), np.float32), np.zeros(shape, blocks[0][1].dtype)
    walls = np.zeros(shape, np.uint8)
    for (part, own), end in zip(blocks, ends):
        place = slice(end - len(part), end), slice(part.shape[1])
        start[place] = own if own.dtype == bool else np.where(own > 0, own + start.max(), 0)
        image[place], walls[end - 1] = part, WALL_BELOW
    return image, start, walls


def _measures(graph: FusionGraph, criterion: Criterion) -> tuple[float, float, float]:
    # Bands come first, since NumPy is slow along a short axis.
    sizes, means, squares = (
        np.ascontiguousarray(part.T, np.float64) for part in (graph.sizes, graph.means, graph.squares)
    )
    local = np.sqrt(squares / sizes).mean(axis=1).sum() * criterion.level / criterion.band_weights.sum()
    shares, within = sizes / sizes.sum(), squares.sum() / sizes.sum()
    between = (shares * (means - (shares * means).sum(axis=1, keepdims=True)) ** 2).sum()
    is_open, centred = graph.links[:, 2] < WALL, means - means.mean(axis=1, keepdims=True)
    one, other = (graph.links[:, end][is_open].astype(np.int64) - 1 for end in range(2))
    alike = sum((band.take(one) * band.take(other)).sum() for band in centred) / max(len(one), 1)
    spread = (centred**2).sum() / len(sizes)
    return float(local), float(within / (within + between or 1)), float(alike / (spread or 1))


def _lowness(values: Array) -> Array:
    """1 at the lowest value and 0 at the highest."""
    return (values.max() - values) / np.ptp(values) if np.ptp(values) > 1e-9 else np.ones(len(values))
