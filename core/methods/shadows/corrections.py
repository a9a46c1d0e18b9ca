"""What a user's marks add to the shadow index: a support vector machine that starts from the index's own log odds.

A mark that the index already has right changes nothing. A wrong one moves the index of like pixels: strongly near the
mark, and less in the rest of the scene. Where many marks are wrong in the same way, the whole scene is judged anew.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array, Image, Mask, Origin
from ...base.parallel import parallel_map
from ...base.smoothing import smooth
from ...learning.mlp import sigmoid
from .levels import Levels
from .self_training import logit

#: The log odds by which a marked pixel should end on its own side of the vote.
_MARGIN = 1.2
#: Differences at which pixels stop being alike: in log brightness, in log hue, in log odds, and in pixels.
_LIGHT, _HUE, _ODDS, _REACH = 0.45, 0.35, 12.0, 30
#: Kernels, as the weights of like pixels nearby, of like pixels anywhere, and of roughly like pixels anywhere.
_LOCAL, _GLOBAL = (0.9, 0.1, 0.0), (0.1, 0.1, 0.8)
#: The global one needs this many marks of each class, and must explain them at this share of the local one's cost.
_FEWEST_FOR_GLOBAL, _GLOBAL_COST = 2, 0.75
_ROUGH = 12
#: Keeps marks that contradict each other from tearing the index apart.
_SLACK = 0.06
_BLACK = np.float32(0.1)
_BATCH = 1 << 12


def describe_pixels(image: Image, valid: Mask, index: Array, levels: Levels, origin: Origin) -> Array:
    """(rows, columns, features) in units of likeness. The last three are the index's log odds, row and column."""
    logs = smooth(np.log(levels.relative(image) + _BLACK), valid, 0.8)
    light = logs.mean(axis=2, keepdims=True)
    places = (np.indices(valid.shape).transpose(1, 2, 0) + origin) / _REACH
    return np.dstack([light / _LIGHT, (logs - light) / _HUE, logit(index) / _ODDS, places]).astype(np.float32)


@dataclass(frozen=True)
class Corrections:
    levels: Levels
    vote: float
    #: The features of the marks that have an effect, and their signed weights.
    support: Array
    weights: Array
    kernel: tuple[float, float, float]

    @classmethod
    def fit(cls, levels: Levels, features: Array, is_shadow: Mask, vote: float) -> Corrections:
        """`features` are the marked pixels' rows of `describe_pixels`."""
        signs = np.where(is_shadow, 1.0, -1.0)
        shortfall = _MARGIN - signs * (features[:, -3] * _ODDS - logit(vote))
        kernel, weights = _LOCAL, _solve(features, signs, shortfall, _LOCAL)
        if min(is_shadow.sum(), (~is_shadow).sum()) >= _FEWEST_FOR_GLOBAL:
            others = _solve(features, signs, shortfall, _GLOBAL)
            if others @ shortfall < _GLOBAL_COST * (weights @ shortfall):
                kernel, weights = _GLOBAL, others
        return cls(levels, vote, features[weights > 0], (weights * signs)[weights > 0].astype(np.float32), kernel)

    def apply(self, image: Image, valid: Mask, index: Array, origin: Origin) -> Array:
        from scipy import ndimage

        if not len(self.weights):
            return index.copy()
        features = describe_pixels(image, valid, index, self.levels, origin).reshape(index.size, -1)

        def shift(start: int) -> Array:
            return np.asarray(self.weights @ _kernel(self.support, features[start : start + _BATCH], self.kernel))

        shifts = np.concatenate(parallel_map(shift, range(0, index.size, _BATCH))).reshape(index.shape)
        # The rim of a false shadow is paler than its marked middle, and would be left as an outline.
        cleared = ndimage.minimum_filter(shifts * ((index > self.vote) & (logit(index) + shifts < logit(self.vote))), 3)
        shifts = np.where(shifts < 0, np.minimum(cleared, shifts), shifts)
        return (1.01 * sigmoid(logit(index) + shifts) - 0.005).clip(0, 1) * valid


def _solve(features: Array, signs: Array, shortfall: Array, mix: tuple[float, float, float]) -> Array:
    """The dual of the squared hinge loss, which is a least-squares problem with no negative unknown."""
    from scipy import linalg, optimize

    system = _kernel(features.astype(float), features.astype(float), mix) * np.outer(signs, signs)
    root = linalg.cholesky(system + _SLACK * np.eye(len(signs)))
    target = linalg.solve_triangular(root, shortfall, trans="T")
    return np.asarray(optimize.nnls(root, target, maxiter=30 * len(signs))[0])


def _kernel(marks: Array, pixels: Array, mix: tuple[float, float, float]) -> Array:
    """(marks, pixels), from 0 to 1."""
    looks, places = np.zeros((2, len(marks), len(pixels)), pixels.dtype)
    for at, column in enumerate(np.ascontiguousarray(pixels.T)):
        total = looks if at < pixels.shape[1] - 2 else places
        total += (marks[:, at, None] - column) ** 2
    nearby, anywhere, roughly = mix
    return np.asarray(
        np.exp(-np.minimum(looks, 30)) * (nearby / (1 + places) + anywhere) + roughly / (1 + looks / _ROUGH)
    )
