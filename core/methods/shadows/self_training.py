"""Self-training: a scene of red, green and blue learns the colours of its own shadows.

The network knows what shadows look like in many scenes, and is often in doubt. Within one scene they all share one sun,
one sky and one camera. So the pixels that the network is sure of train a classifier of colours, which settles the rest.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array, Image, Mask
from ...base.parallel import parallel_map
from ...base.smoothing import smooth
from ...learning.mlp import MLP, sigmoid
from .colours import SceneColours

#: The network's estimate at which shadow and light are in balance. It is the default vote.
_EVEN = 0.3
_SAMPLES_A_CLASS, _FEWEST_SAMPLES = 1500, 40
_UNITS, _PENALTY, _NEWTON_STEPS = 32, 3.0, 7
_SUREST = 5
#: Dark ground is lit, as a lake is, where the network's mean estimate over this many pixels around it is this low.
_VETO_SIGMA, _VETO_LEVEL = 7, 0.1
#: How far, in pixels, and how strongly neighbours pull a pixel to their own class.
_SUPPORT_SIGMA, _SUPPORT = 3.5, 5
_BATCH = 1 << 15


@dataclass(frozen=True)
class ColourClassifier:
    colours: SceneColours
    mlp: MLP
    #: From 0 where the shadows are a pixel or two wide, and smoothing would wipe them out, to 1.
    breadth: float
    #: From 0, to 1 where the network is so sure of the scene that colour has nothing to add.
    certainty: float

    @classmethod
    def fit(cls, colours: SceneColours, blocks: Sequence[tuple[Image, Mask, Array]]) -> ColourClassifier | None:
        """From pixels with the network's estimates. None if they hold too little sure shadow or sure light."""
        pixels = np.concatenate([image[valid] for image, valid, _ in blocks])
        shares = np.concatenate([estimates[valid] for _, valid, estimates in blocks])
        if not (shares > _EVEN).any():
            return None
        # What counts as sure depends on the scene: in a coarse one, hardly a segment is all shadow.
        typical = float(shares[shares > _EVEN].mean())
        sure = [np.flatnonzero(shares < 0.35 * (typical - 0.25)), np.flatnonzero(shares > 0.3 * _EVEN + 0.7 * typical)]
        if min(map(len, sure)) < _FEWEST_SAMPLES:
            return None
        chosen = np.concatenate([at[np.linspace(0, len(at) - 1, _SAMPLES_A_CLASS).astype(int)] for at in sure])
        weights = np.repeat([len(at) for at in sure], _SAMPLES_A_CLASS)
        is_shadow = np.repeat([False, True], _SAMPLES_A_CLASS)
        mlp = _fit_logistic(colours.colours(pixels[chosen].T).T, is_shadow, weights / weights.mean())
        inside = np.concatenate([blurred(share > _EVEN, valid, 2)[share > _EVEN] for _, valid, share in blocks])
        return cls(colours, mlp, _ramp(inside.mean(), 0.5, 0.75), _ramp(typical, 0.72, 0.84))

    def refine(self, image: Image, valid: Mask, shares: Array) -> Array:
        """The network's estimate for each pixel, revised by its colour and its neighbours."""
        pixels = image.reshape(-1, 3)

        def by_colour(start: int) -> Array:
            return self.mlp.logits(self.colours.colours(pixels[start : start + _BATCH].T).T.copy())

        logits = np.concatenate(parallel_map(by_colour, range(0, len(pixels), _BATCH))).reshape(valid.shape)
        logits = logits.clip(-_SUREST, _SUREST) + 0.6
        logits += 2 * np.log(np.minimum(blurred(shares, valid, _VETO_SIGMA) / _VETO_LEVEL + 1e-3, 1))
        logits *= 1 - 0.8 * self.certainty
        logits += (0.5 + 1.5 * self.certainty) * (logit(shares) - _EVEN_LOGIT * self.certainty)
        pull = self.breadth * (1 - 0.7 * self.certainty)
        logits += _SUPPORT * pull * (blurred(sigmoid(logits), valid, _SUPPORT_SIGMA) - 0.55)
        return sigmoid(blurred(logits.clip(-_SUREST, _SUREST), valid, 0.4 + 0.7 * pull) + _EVEN_LOGIT) * valid


def logit(shares: Array | float) -> Array:
    """Log odds that stay finite."""
    return np.log((shares + 0.005) / (1.005 - shares))


_EVEN_LOGIT = float(logit(_EVEN))


def blurred(values: Array, valid: Mask, sigma: float) -> Array:
    return smooth(np.asarray(values, np.float32)[..., None], valid, sigma)[..., 0]


def _ramp(value: float, low: float, high: float) -> float:
    return float(np.clip((value - low) / (high - low), 0, 1))


def _fit_logistic(features: Array, targets: Mask, weights: Array) -> MLP:
    """Logistic regression on random rectified features. It is convex, so like samples give a like classifier."""
    generator = np.random.default_rng(0)
    count = features.shape[1]
    directions = np.hstack(
        [np.eye(count), -np.eye(count), generator.normal(0, count**-0.5, (count, _UNITS - 2 * count))]
    )
    directions /= features.std(axis=0)[:, None] + 0.01
    projected = features @ directions
    folds = np.r_[np.full(2 * count, 0.5), generator.uniform(0.05, 0.95, _UNITS - 2 * count)]
    biases = -np.array([np.quantile(column, share) for column, share in zip(projected.T, folds)])
    design = np.column_stack([np.maximum(projected + biases, 0), np.ones(len(features))])
    penalty, coefficients = np.diag([_PENALTY] * _UNITS + [1e-4]), np.zeros(_UNITS + 1)
    for _ in range(_NEWTON_STEPS):
        chances = sigmoid(design @ coefficients)
        gradient = design.T @ (weights * (chances - targets)) + penalty @ coefficients
        coefficients -= np.linalg.solve(design.T * (weights * chances * (1 - chances)) @ design + penalty, gradient)
    return MLP((np.vstack([directions, biases]).astype(np.float32), coefficients[:, None].astype(np.float32)))
