"""One set of segments for both dates: fine where they differ, and coarse where the ground is even."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array, Image, Labels, Mask, Origin
from ...base.segments.graph import RegionGraph
from ...base.segments.pieces import connected_pieces
from ...base.smoothing import smooth
from ..superpixels.slic import slic_segments
from .comparison import Compared

#: About the mean size of a segment, and how far the pixels lie that decide it.
SEGMENT_PIXELS, HALO = 64, 48
SMALLEST_SEGMENT = 4
_STEP, _COMPACTNESS, _ITERATIONS, _COMPONENTS = 4, 10.0, 4, 3
#: What one deviation of a date counts for, one of their difference, and the step over the threshold.
_DATE_GAIN, _DIFFERENCE_GAIN, _CHANGE_GAIN = 10, 20, 30
#: A merge may add this much to the summed squares. Past `_LARGE` pixels, each further one uses up a share of that.
_MERGE_LIMIT, _LARGE, _SHARE_A_PIXEL = 2000.0, 200, 0.02


@dataclass(frozen=True)
class JointSegmenter:
    #: (bands, components): the principal axes of both dates.
    axes: Array
    #: Segments also end where the score crosses this value.
    threshold: float

    @classmethod
    def fit(cls, pixels: Array, threshold: float) -> JointSegmenter:
        """Fit to a (pixels, bands) sample of `DateComparison.compare`."""
        both = np.vstack(Compared.of(pixels)[:2]).astype(np.float64)
        both -= both.mean(axis=0)
        axes = np.linalg.eigh(both.T @ both)[1][:, -_COMPONENTS:]
        return cls((_DATE_GAIN * axes / np.sqrt(len(axes))).astype(np.float32), threshold)

    def segment(self, compared: Image, valid: Mask, origin: Origin) -> Labels:
        """Small superpixels, cut along the threshold, and merged by Ward's criterion."""
        later, earlier, difference, score = Compared.of(compared)
        length = np.sqrt(np.einsum("ijb,ijb->ij", difference, difference) / difference.shape[2])[..., None]
        dates = [np.einsum("ijb,bc->ijc", date, self.axes) for date in (earlier, later)]
        features = np.concatenate([*dates, _DIFFERENCE_GAIN * smooth(length, valid, 0.7)], axis=2)
        superpixels = slic_segments(features, valid, _STEP, _COMPACTNESS, _ITERATIONS, origin)
        is_over = score > self.threshold
        pieces = connected_pieces(2 * superpixels + is_over, valid)[0]
        graph = RegionGraph.from_labels(pieces, np.dstack([features, np.float32(_CHANGE_GAIN) * is_over]))
        graph.absorb_small(SMALLEST_SEGMENT)
        graph.merge(_ward_cost, _MERGE_LIMIT)
        return graph.relabel(pieces)


def _ward_cost(graph: RegionGraph) -> Array:
    means, one, other = graph.means(), graph.size[graph.first], graph.size[graph.second]
    steps = means[graph.first] - means[graph.second]
    excess = _SHARE_A_PIXEL * _MERGE_LIMIT * np.maximum(one + other - _LARGE, 0)
    return np.asarray(np.einsum("ij,ij->i", steps, steps) * one * other / (one + other) + excess)
