"""Hybrid PolSAR segmentation (Taheri, Sahebi and Omati 2022): filter, regions, entropy edges, fusion."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...base.arrays import Array, Image, Labels, Mask, MaskLike, Origin
from ...base.parallel import over_rows
from ...base.patches import Patch, patches_of
from ...base.radar.frost import frost_window
from ...base.radar.matrices import Layout, decibels, power_levels, span
from ...base.smoothing import smooth
from ...specs.frost import DAMPING, WINDOW
from ...specs.polsarsegments import MIN_SIZE, PUBLISHED, REFINE, REGION_METHOD, SCALE, THRESHOLD_VALUES, THRESHOLDS
from ..edges.scale import EdgeScale
from ..regions.felzenszwalb import graph_segments
from ..regions.quickshift import quickshift_features
from ..superpixels.slic import slic_segments
from .fusion import Fusion
from .stacks import as_stack
from .wishart import Speckle

_EDGE_SIGMA = 1.0
_EDGE_CONTRAST = 2.0
_LEAST_NOISE = 0.02
#: A weak correlation then weighs as it does in the matrix's logarithm.
_DB_PER_CORRELATION = 6.14
#: Regions that will be merged start this much finer than regions that stay as they are.
_FINER = 10
_STRIP_PIXELS = 1 << 16


def polsar_segments(
    image: ArrayLike,
    mask: MaskLike = None,
    *,
    scale: float = SCALE.default,
    min_size: int = MIN_SIZE.default,
    thresholds: int = THRESHOLDS.default,
    threshold_values: Sequence[float] | None = None,
    region_method: str = REGION_METHOD.default,
    window: int = WINDOW.default,
    damping: float = DAMPING.default,
    refine: bool = REFINE.default,
    published: bool = PUBLISHED.default,
    radiometry: str = "detect",
) -> Labels:
    """Divide a radar image into fields and other uniform areas.

    Parameters
    ----------
    image : array
        (rows, columns, 9) T3 or (rows, columns, 4) C2 in PolSARpro's band order; (rows, columns, q, q) matrices;
        complex channels; or any number of intensity channels.
    mask : (rows, columns) array, true where there is data
    scale : larger values give fewer segments.
    min_size : smaller segments join their most similar neighbour.
    thresholds : how many thresholds the entropy edges use; 0 uses no edges.
    threshold_values : the thresholds themselves, in dB of total power.
    region_method : "felzenszwalb", "quickshift" or "slic".
    window, damping : of the Frost filter.
    refine : whether region borders may be removed and moved.
    published : the paper's chain, which never refines.
    radiometry : for intensity channels, "db", "power", "amplitude" or "detect".

    Returns
    -------
    (rows, columns) uint32 ids from 1, each one 4-connected piece; 0 is no data.
    """
    settings = PolsarSettings(
        SCALE.check(scale),
        MIN_SIZE.check(min_size),
        THRESHOLD_VALUES.check(threshold_values) or THRESHOLDS.check(thresholds),
        REGION_METHOD.check(region_method),
        WINDOW.check(window),
        DAMPING.check(damping),
        REFINE.check(refine) and not PUBLISHED.check(published),
        PUBLISHED.check(published),
    )
    stack, valid, coding = as_stack(image, mask, radiometry)
    return PolsarSegmenter.fit(patches_of(stack, valid), coding.layout, settings).segment(stack, valid).labels


class PolsarSettings(NamedTuple):
    scale: float
    min_size: int
    #: How many to choose, or their values.
    thresholds: int | Sequence[float]
    region_method: str
    window: int
    damping: float
    refine: bool
    published: bool


class Segmented(NamedTuple):
    labels: Labels
    #: The strength of the entropy edges.
    edges: Array


@dataclass(frozen=True)
class PolsarSegmenter:
    settings: PolsarSettings
    speckle: Speckle
    #: The usual difference between neighbouring filtered pixels, in dB.
    noise: float
    edge_scale: EdgeScale

    @classmethod
    def fit(cls, patches: Sequence[Patch], layout: Layout, settings: PolsarSettings) -> PolsarSegmenter:
        """Fit to squares from all over a scene, in linear power."""
        speckle = Speckle.fit(patches, layout)
        greys, steps = [], [np.full(1, _LEAST_NOISE)]
        for stack, valid in patches:
            levels, grey = _levels_and_grey(stack, valid, speckle, settings)
            lit = valid & (span(stack, layout) > 0)
            greys.append((grey, lit if lit.any() else valid))
            for here, there in ((np.s_[:-1, ::2], np.s_[1:, ::2]), (np.s_[::2, :-1], np.s_[::2, 1:])):
                step = levels[here] - levels[there]
                steps.append(np.sqrt(np.einsum("yxb,yxb->yx", step, step))[lit[here] & lit[there]])
        noise = max(float(np.median(np.concatenate(steps))), _LEAST_NOISE)
        contrast = 0 if settings.published else _EDGE_CONTRAST
        return cls(settings, speckle, noise, EdgeScale.fit(greys, contrast, settings.thresholds))

    def filter(self, stack: Image, valid: Mask) -> Image:
        return frost_window(stack, valid, self.speckle.layout, self.settings.window, self.settings.damping)

    def segment(self, stack: Image, valid: Mask, origin: Origin = (0, 0)) -> Segmented:
        settings = self.settings
        levels, grey = _levels_and_grey(stack, valid, self.speckle, settings)
        regions, (classes, edges) = self._regions(levels, valid, origin), self.edge_scale.entropy_edges(grey, valid)
        del levels, grey
        fusion = Fusion(stack, self.speckle, settings.scale / SCALE.default, settings.min_size)
        fuse = fusion.refined if settings.refine else fusion.split_only
        return Segmented(fuse(regions, classes, edges > 0), edges)

    def _regions(self, levels: Image, valid: Mask, origin: Origin) -> Labels:
        """Each method's range is set by the scene's noise, so that one scale serves any number of looks."""
        size = self.settings.scale / SCALE.default
        size = min(size, 4) / _FINER if self.settings.refine else size
        least = min(8, self.settings.min_size) if self.settings.refine else self.settings.min_size
        if self.settings.region_method == "felzenszwalb":
            return graph_segments(levels, valid, 80 * size * self.noise, least)
        if self.settings.region_method == "slic":
            return slic_segments(levels, valid, float(np.clip(34 * size**0.5, 3, 100)), 5 * self.noise, origin=origin)
        reach = float(np.clip(5.6 * size**0.5, 1, 6))
        return quickshift_features(levels, valid, reach, 4 * reach, 1 / self.noise, least, origin)


def _levels_and_grey(stack: Image, valid: Mask, speckle: Speckle, settings: PolsarSettings) -> tuple[Image, Image]:
    """What the regions grow on, and the total power in dB that the edges are found in. Both are filtered."""
    layout, bands, radius = speckle.layout, list(range(stack.shape[2])), settings.window // 2
    if not settings.published:  # Only the paper's chain needs the cross terms here.
        layout, bands = Layout(layout.channels, False), layout.powers
    levels, total = (np.empty((*valid.shape, count), np.float32) for count in (len(bands), 1))

    def convert(top: int, end: int) -> None:
        rows = np.s_[max(top - radius, 0) : end + radius]
        filtered = frost_window(stack[rows].take(bands, axis=2), valid[rows], layout, settings.window, settings.damping)
        filtered = filtered[top - rows.start : end - rows.start]
        levels[top:end] = _levels(filtered, layout, speckle.floor)
        total[top:end, :, 0] = decibels(span(filtered, layout), speckle.floor)

    # In strips, which stay in the processor's cache through all these steps.
    over_rows(convert, len(valid), rows=max(_STRIP_PIXELS // valid.shape[1], 30 * radius, 1))
    return levels, smooth(total, valid, 0 if settings.published else _EDGE_SIGMA)


def _levels(filtered: Image, layout: Layout, floor: float) -> Image:
    """The powers in dB, and any cross terms as correlations."""
    levels = power_levels(filtered, layout, floor)
    if not layout.coherent:
        return levels
    amplitudes, elements = np.float32(10) ** (levels / 20), [levels]
    for row, column in combinations(range(layout.channels), 2):
        real = layout.powers[row] + 2 * (column - row) - 1
        correlation = filtered[..., real : real + 2] / amplitudes[..., [row]] / amplitudes[..., [column]]
        elements.append(_DB_PER_CORRELATION * correlation.clip(-1, 1))
    return np.dstack(elements)
