"""Scores a window's proposals by the examples, and keeps the best that do not overlap."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array, Labels, Origin
from ...base.parallel import parallel_map
from ...base.segments.pieces import connected_pieces
from ...base.segments.scored_regions import ScoredRegion
from ...base.windows import Window
from ...learning.mlp import sigmoid
from ...specs.findobjects import LEAST_SCORE
from ..objects.examples import leaves_under
from .evidence import LEAST_PIXELS, Evidence
from .marks import CLICK_PIXELS, agreeing, nodes_over, readings_of
from .networks import shipped_networks
from .observations import Observations
from .proposals import Proposals
from .selection import best_cover

BYTES_PER_PIXEL = 230

#: A node is worth its probability to this power, so that one likely object outweighs several unlikely parts.
_POWER = 3
#: A proposal may have this share of its pixels in the examples, or in the shapes that are not wanted.
_MOST_MARKED = 0.3
_HIGHEST_SCORE = 0.999
_BATCH = 2048
_THRESHOLD_SHARE, _THRESHOLDS = 0.55, (0.15, 0.5)


@dataclass(frozen=True)
class Finder:
    evidence: Evidence

    @classmethod
    def fit(cls, observations: Observations, samples: Sequence[Proposals]) -> Finder:
        return cls(Evidence.fit(observations))

    @classmethod
    def of_marks(cls, proposals: Proposals, examples: Labels, others: Labels) -> Finder:
        """Learn from one window that is the whole scene. Its marks are numbered from 1, and an example has data."""
        leaves = proposals.tree.leaves
        wanted = agreeing([readings_of(proposals, inside) for inside in leaves_under(leaves, examples)])
        unwanted = [Observations.of_other(proposals, inside) for inside in leaves_under(leaves, others)]
        return cls.fit(Observations.joined([*wanted, *unwanted, Observations.of_scene(proposals)]), [proposals])

    @property
    def observations(self) -> Observations:
        return self.evidence.observations

    def probabilities(self, proposals: Proposals) -> Array:
        """By node: the probability that it is one whole object of the kind shown."""
        nodes, scorer = self.evidence.plausible_nodes(proposals), shipped_networks().scorer
        features, found = self.evidence.features(proposals, nodes), np.zeros(len(proposals.merges.size))
        if len(nodes):
            batches = np.split(features, range(_BATCH, len(nodes), _BATCH))
            found[nodes] = sigmoid(np.nan_to_num(np.concatenate(parallel_map(scorer.logits, batches)), nan=-20))
        return found

    def find(
        self, proposals: Proposals, examples: Labels, others: Labels, origin: Origin = (0, 0)
    ) -> list[ScoredRegion]:
        """The window's objects down to `LEAST_SCORE`. The examples are among them, with a score of 1."""
        leaves, scores = proposals.tree.leaves, self.probabilities(proposals).clip(max=_HIGHEST_SCORE)
        examples = examples * (leaves > 0)
        outlines = examples * (np.bincount(examples.ravel()) >= CLICK_PIXELS)[examples]
        is_free = _marked_shares(proposals, outlines > 0) < _MOST_MARKED
        is_free &= ~_is_refused(proposals, others)
        scores *= is_free
        worth = scores**_POWER * (scores >= LEAST_SCORE)
        clicks = [inside[0] for inside in leaves_under(leaves, examples - outlines)]
        clicked = proposals.merges.summed(np.bincount(np.unique(np.array(clicks, int)), minlength=len(scores)))
        worth[clicked > 0] = 0
        for leaf in clicks:
            chain = nodes_over(proposals, leaf)
            chain = chain[clicked[chain] == 1]
            node = chain[scores[chain].argmax()]
            scores[node], worth[node] = 1, len(scores)
        chosen, numbers = np.unique(
            best_cover(proposals.merges, worth)[: proposals.merges.leaves + 1], return_inverse=True
        )
        labels = np.where(outlines > 0, len(chosen) - 1 + outlines, numbers.astype(np.uint32)[leaves])
        return _regions(labels, np.r_[scores[chosen], np.ones(outlines.max())], origin)


def chosen_threshold(scores: Array) -> float:
    """F is highest near a threshold of half the F that can be reached, which the scores themselves estimate."""
    found = scores[scores < 1]
    return round(float(np.clip(_THRESHOLD_SHARE * (found**2).sum() / max(found.sum(), 1e-9), *_THRESHOLDS)), 2)


def _marked_shares(proposals: Proposals, marked: Array) -> Array:
    """By node: the share of its pixels that are marked."""
    merges = proposals.merges
    counts = np.bincount(proposals.tree.leaves[marked], minlength=len(merges.size))
    return np.asarray(merges.summed(counts) / np.maximum(merges.size, 1))


def _is_refused(proposals: Proposals, others: Labels) -> Array:
    """By node: whether it holds a point that is not wanted, or lies mostly in such a shape."""
    is_point = (np.bincount(others.ravel()) < CLICK_PIXELS)[others]
    holds_point = _marked_shares(proposals, is_point & (others > 0)) > 0
    return np.asarray(holds_point | (_marked_shares(proposals, others > 0) > 0.5))


def _regions(labels: Labels, scores: Array, origin: Origin) -> list[ScoredRegion]:
    """The largest piece of each label."""
    from scipy import ndimage

    pieces = connected_pieces(labels.astype(np.uint32), labels > 0)[0]
    sizes, label_of = np.bincount(pieces.ravel()), np.zeros(int(pieces.max()) + 1, np.int64)
    label_of[pieces] = labels
    by_size = np.argsort(-sizes, kind="stable")
    largest = by_size[np.unique(label_of[by_size], return_index=True)[1]]
    boxes, regions = ndimage.find_objects(pieces), []
    for piece in largest[(largest > 0) & (sizes[largest] >= LEAST_PIXELS)].tolist():
        rows, columns = boxes[piece - 1]
        shape = pieces[rows, columns] == piece
        box = Window(rows.start, columns.start, *shape.shape).moved(*origin)
        regions.append(ScoredRegion(float(scores[label_of[piece]]), box, shape))
    return regions
