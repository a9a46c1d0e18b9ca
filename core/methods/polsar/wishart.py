"""Wishart statistics of summed matrices: how unlike two samples are, and how well a pixel fits a region."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array, sample_pixels
from ...base.kernels import inline_kernel, kernel
from ...base.patches import Patch
from ...base.radar.matrices import Layout, multilook, span, to_matrices, to_stack
from ...base.radar.stacks import power_floor

# This share of the total power is added to the diagonal, so that singular matrices have a determinant.
_LOADING = 2e-3
_BLOCK = 4
# Pairs of blocks that straddle a border are in the upper part of the distribution, so a lower quantile is read.
_QUANTILE, _ITS_NORMAL_SCORE = 0.35, -0.3853
_LOOKS_RANGE = (0.2, 200.0)


@dataclass(frozen=True)
class Speckle:
    """A scene's noise model."""

    layout: Layout
    #: The power that stands in for zero.
    floor: float
    #: The independent looks that a pixel adds to an average. Correlation and texture put it below the nominal number.
    looks: float

    @classmethod
    def fit(cls, patches: Sequence[Patch], layout: Layout) -> Speckle:
        """The looks follow from how unlike neighbouring 4 x 4 blocks are."""
        pixels = np.concatenate([sample_pixels(*patch, 1024) for patch in patches])
        model = cls(layout, power_floor(pixels, layout), _LOOKS_RANGE[1])
        scores = np.concatenate([model._block_scores(*patch) for patch in patches])
        if not (scores > 0).any():
            return model
        spread = 2 / (9 * layout.bands)  # Wilson and Hilferty's quantile of chi-square over its degrees of freedom.
        expected = (1 - spread + _ITS_NORMAL_SCORE * spread**0.5) ** 3
        looks = model.looks * expected / max(float(np.quantile(scores, _QUANTILE)), 1e-12)
        return cls(layout, model.floor, float(np.clip(looks, *_LOOKS_RANGE)))

    def divergence(self, size: Array, sums: Array, first: Array, second: Array) -> Array:
        """How unlike pairs of samples are, from their pixel counts and summed stacks. Any gain cancels.

        This is twice the log likelihood ratio of two Wishart means against one, for one look and one pair of pixels'
        worth of evidence. For small differences it is the squared norm of the difference of the matrices' logarithms.
        """
        first, second = np.asarray(first, np.uint32), np.asarray(second, np.uint32)
        return _divergence(self.layout.coherent, self.floor, np.asarray(size, np.int64), sums, first, second)

    def expected_divergence(self, one: Array, other: Array) -> Array:
        """What speckle alone gives on average, between samples of these sizes."""
        return self.layout.bands / self.looks * (1 / one + 1 / other)

    def pixel_costs(self, means: Array) -> Array:
        """For each mean S, a row r such that r[:-1] . Z + r[-1] is minus the log likelihood of a pixel's stack Z."""
        powers = self.layout.powers
        loading = _LOADING * np.maximum(means[:, powers], 0).sum(axis=1, keepdims=True) + self.floor
        if self.layout.coherent:
            values, vectors = np.linalg.eigh(to_matrices(means))
            values = np.maximum(values, 0) + loading
            weights: Array = 2 * to_stack((vectors / values[:, None, :]) @ vectors.conj().transpose(0, 2, 1))
            weights[:, powers] /= 2
        else:
            values = np.maximum(means, 0) + loading
            weights = 1 / values
        return self.looks * np.column_stack([weights, (np.log(values) + loading / values).sum(axis=1)])

    def _block_scores(self, stack: Array, valid: Array) -> Array:
        """Divergence over its expected value, for each pair of whole, neighbouring blocks that hold power."""
        means, _ = multilook(stack, valid, _BLOCK, _BLOCK)
        whole = multilook(valid & (span(stack, self.layout) > 0), np.ones_like(valid), _BLOCK, _BLOCK)[0][..., 0] == 1
        ids = np.arange(whole.size).reshape(whole.shape)
        down, across = whole[:-1] & whole[1:], whole[:, :-1] & whole[:, 1:]
        first, second = np.r_[ids[:-1][down], ids[:, :-1][across]], np.r_[ids[1:][down], ids[:, 1:][across]]
        size = np.full(whole.size, _BLOCK**2)
        sums = means.reshape(whole.size, self.layout.bands).astype(np.float64) * _BLOCK**2
        return self.divergence(size, sums, first, second) / self.expected_divergence(size[first], size[second])


@kernel
def _divergence(coherent: bool, floor: float, size: Array, sums: Array, first: Array, second: Array) -> Array:
    mean, own = np.empty(sums.shape[1]), np.empty(len(size))
    for node in range(len(size)):
        for band in range(len(mean)):
            mean[band] = sums[node, band] / max(size[node], 1)
        own[node] = size[node] * _log_determinant(mean, coherent, floor)
    result = np.empty(len(first))
    for link in range(len(first)):
        one, other = first[link], second[link]
        both = size[one] + size[other]
        for band in range(len(mean)):
            mean[band] = (sums[one, band] + sums[other, band]) * (1 / max(both, 1))
        ratio = both * _log_determinant(mean, coherent, floor) - own[one] - own[other]
        result[link] = 2 * max(ratio, 0.0) * both / max(size[one] * size[other], 1)
    return result


@inline_kernel
def _log_determinant(m: Array, coherent: bool, floor: float) -> float:
    """By elimination. A pivot is never let below the loading, which mends matrices that are not positive definite."""
    if not coherent:
        load, total = floor, 0.0
        for band in range(len(m)):
            load += _LOADING * max(m[band], 0.0)
        for band in range(len(m)):
            total += np.log(max(m[band], 0.0) + load)
        return total
    is_full = len(m) == 9
    second, third = (m[5], m[8]) if is_full else (m[3], 0.0)
    load = _LOADING * (max(m[0], 0.0) + max(second, 0.0) + max(third, 0.0)) + floor
    a = max(m[0], 0.0) + load
    b = max(second - (m[1] ** 2 + m[2] ** 2) / a, 0.0) + load
    if not is_full:
        return np.log(a * b)
    real, imaginary = m[6] - (m[1] * m[3] + m[2] * m[4]) / a, m[7] - (m[1] * m[4] - m[2] * m[3]) / a
    return np.log(a * b * (max(third - (m[3] ** 2 + m[4] ** 2) / a - (real**2 + imaginary**2) / b, 0.0) + load))
