"""From the user's marks to observations. A click does not say how large its object is, so the other examples do."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...base.arrays import Array
from ...learning.mlp import sigmoid
from .observations import Observations
from .proposals import Proposals

#: An example of fewer pixels is a click on its object.
CLICK_PIXELS = 10

_OUTLINES_OF_A_CLICK = 5
#: Outlines that are tried for one click differ in size by at least this factor.
_SIZE_STEP = 1.35
_LEAST_CLICKED_PIXELS, _MOST_CLICKED_PIXELS = 25, 200_000
#: What a click's outline loses, in log probability, for each unit that its size and its form lie from the others'.
_SIZE_PRICE, _FORM_PRICE = 0.6, 1.0
_SIZE_POWER = 0.15


def nodes_over(proposals: Proposals, leaf: int) -> Array:
    """The nodes that hold a leaf, from small to large."""
    parents, chain = proposals.parents, [int(leaf)]
    while parents[chain[-1]]:
        chain.append(int(parents[chain[-1]]))
    return np.array(chain)


def readings_of(proposals: Proposals, inside: Array) -> list[Observations]:
    """The ways to read an example: one for an outline, and for a click the likeliest objects under it."""
    if len(inside) >= CLICK_PIXELS:
        return [Observations.of_example(proposals, inside)]
    chain = nodes_over(proposals, inside[0])
    sizes = proposals.merges.size[chain]
    worth = _plausibility(proposals.tree.logits[chain], sizes)
    worth[(sizes < _LEAST_CLICKED_PIXELS) | (sizes > _MOST_CLICKED_PIXELS)] -= 20
    chosen: list[int] = []
    for at in np.argsort(-worth, kind="stable").tolist():
        if all(not 1 / _SIZE_STEP < sizes[at] / sizes[other] < _SIZE_STEP for other in chosen):
            chosen.append(at)
    chosen = [at for at in chosen[:_OUTLINES_OF_A_CLICK] if worth[at] > worth.max() - 10]
    return [Observations.of_example(proposals, proposals.pixels_of(chain[at])) for at in chosen]


def agreeing(readings: Sequence[Sequence[Observations]]) -> list[Observations]:
    """One reading of each example, such that they look whole and alike."""
    sizes = [np.log([one.examples.sizes[0] for one in ways]) for ways in readings]
    forms = [np.array([one.nodes.spaces[1][0] for one in ways]) for ways in readings]
    worths = [
        _plausibility(np.array([one.matches[0, 1] for one in ways]), np.exp(own)) for ways, own in zip(readings, sizes)
    ]
    chosen = [0] * len(readings)
    for _ in range(3 if len(readings) > 1 else 0):
        for number in (number for number, ways in enumerate(readings) if len(ways) > 1):
            others = [(other, at) for other, at in enumerate(chosen) if other != number]
            size_gaps = np.abs(sizes[number][:, None] - [sizes[other][at] for other, at in others])
            form_gaps = forms[number][:, None] - [forms[other][at] for other, at in others]
            price = _SIZE_PRICE * size_gaps + _FORM_PRICE * np.sqrt((form_gaps**2).mean(axis=2))
            chosen[number] = int((worths[number] - price.mean(axis=1)).argmax())
    return [ways[at] for ways, at in zip(readings, chosen)]


def _plausibility(logits: Array, sizes: Array) -> Array:
    return np.asarray(np.log(sigmoid(logits.astype(np.float64)) + 0.01) + _SIZE_POWER * np.log(sizes))
