"""From the user's examples to observations. A click stands for the likeliest whole object under it."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Array
from ...learning.mlp import sigmoid
from .observations import Observations
from .proposals import Proposals

#: A mark of fewer pixels is a click.
CLICK_PIXELS = 10

#: The pixels of what people click on are about log-normal, with this median and this deviation.
_USUAL_PIXELS, _LOG_DEVIATION = 3000, 1.8


def nodes_over(proposals: Proposals, leaf: int) -> Array:
    """The nodes that hold a leaf, from small to large."""
    parents, chain = proposals.parents, [int(leaf)]
    while parents[chain[-1]]:
        chain.append(int(parents[chain[-1]]))
    return np.array(chain)


def observe_example(proposals: Proposals, inside: Array) -> Observations:
    """`inside` holds the leaf of each of the mark's pixels."""
    if len(inside) < CLICK_PIXELS:
        chain = nodes_over(proposals, inside[0])
        prior = np.exp(-0.5 * (np.log(proposals.merges.size[chain] / _USUAL_PIXELS) / _LOG_DEVIATION) ** 2)
        inside = proposals.pixels_of(chain[(prior * (sigmoid(proposals.tree.logits[chain]) + 0.01)).argmax()])
    return Observations.of_example(proposals, inside)
