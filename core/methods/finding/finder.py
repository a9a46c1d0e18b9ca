"""Scores a window's proposals by the examples, and keeps the best that do not overlap."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array, Labels, Origin
from ...base.segments.scored_regions import ScoredRegion
from ...specs.findobjects import LEAST_SCORE
from ..objects.examples import leaves_under
from .evidence import Evidence
from .marks import CLICK_PIXELS, nodes_over, observe_example
from .networks import shipped_networks
from .observations import Observations, spread_over
from .proposals import Proposals
from .selection import best_cover
from .shapes import regions_of, tidied

BYTES_PER_PIXEL = 230
MOST_MARKS = 60

#: A node is worth its probability to this power, so that one likely object outweighs several unlikely parts.
_POWER = 3
#: A proposal may have this share of its pixels in the examples, or in the shapes that are not wanted.
_MOST_MARKED = 0.3
_HIGHEST_SCORE = 0.999
_THRESHOLD_SHARE, _THRESHOLDS = 0.5, (0.15, 0.5)


#: The scene's own surest objects that join the examples, their least probability, and the points of its plain ground.
_PSEUDO_EXAMPLES, _SURE, _PSEUDO_OTHERS, _UNLIKELY = 12, 0.45, 20, 0.02
#: Proposals that the examples alone score lower are not scored again.
_HOPELESS = 0.005


@dataclass(frozen=True)
class Finder:
    #: From the user's marks, and from those together with the pseudo-labels that they gave in the scene.
    shown: Evidence
    adapted: Evidence
    #: The first scores of a window that was the whole sample, which would else be worked out twice.
    known: tuple[Proposals, Array] | None = None

    @classmethod
    def fit(cls, observations: Observations, samples: Sequence[Proposals]) -> Finder:
        """Adapts to the scene by one round of self-training on some of its windows."""
        shown = Evidence.fit(observations)
        scored = [(one, _probabilities(shown, one, shown.plausible_nodes(one))) for one in samples]
        labels = [part for pair in scored for part in _pseudo_labels(observations, *pair, 1 / len(samples))]
        adapted = Evidence.fit(Observations.joined([observations, *labels]))
        return cls(shown, adapted, scored[0] if len(scored) == 1 else None)

    @classmethod
    def of_marks(cls, proposals: Proposals, examples: Labels, others: Labels) -> Finder:
        """Learn from one window that is the whole scene. Its marks are numbered from 1, and an example has data."""
        leaves = proposals.tree.leaves
        wanted, unwanted = (
            [observe(proposals, marks[place]) for place in studied_marks(len(marks))]
            for observe, marks in (
                (observe_example, leaves_under(leaves, examples)),
                (Observations.of_other, leaves_under(leaves, others)),
            )
        )
        return cls.fit(Observations.joined([*wanted, *unwanted, Observations.of_scene(proposals)]), [proposals])

    @property
    def observations(self) -> Observations:
        return self.shown.observations

    def probabilities(self, proposals: Proposals) -> Array:
        """By node: the probability that it is one whole object of the kind shown."""
        if self.known is not None and self.known[0] is proposals:
            first = self.known[1]
        else:
            first = _probabilities(self.shown, proposals, self.shown.plausible_nodes(proposals))
        return np.asarray(np.sqrt(first * _probabilities(self.adapted, proposals, np.flatnonzero(first > _HOPELESS))))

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
        scores, drawn = np.r_[scores[chosen], np.ones(outlines.max())], self.observations.examples
        growth = float(np.median(drawn.sizes / drawn.regions[:, 0]))
        is_barred = (leaves == 0) | (others > 0)
        return regions_of(tidied(labels, scores[: len(chosen)], is_barred, growth), scores, origin)


def studied_marks(count: int) -> list[int]:
    """The places of the marks that are learned from, spread through all."""
    return list(spread_over(np.ones(count), MOST_MARKS).tolist())


def chosen_threshold(scores: Array) -> float:
    """F is highest near a threshold of half the F that can be reached, which the scores themselves estimate."""
    found = scores[scores < 1]
    return round(float(np.clip(_THRESHOLD_SHARE * (found**2).sum() / max(found.sum(), 1e-9), *_THRESHOLDS)), 2)


def _probabilities(evidence: Evidence, proposals: Proposals, nodes: Array) -> Array:
    found = np.zeros(len(proposals.merges.size))
    if len(nodes):
        found[nodes] = shipped_networks().probabilities(evidence.features(proposals, nodes))
    return found


def _pseudo_labels(shown: Observations, proposals: Proposals, scores: Array, share: float) -> list[Observations]:
    merges = proposals.merges
    holders = best_cover(merges, scores**_POWER)[: merges.leaves + 1]
    sure = np.unique(holders[scores[holders] > _SURE])
    sure = sure[~np.isin(merges.size[sure], shown.examples.regions[:, 0])]  # Those are the examples themselves.
    sure = sure[np.argsort(-scores[sure], kind="stable")][: round(share * _PSEUDO_EXAMPLES)]
    ground = spread_over((scores[holders] < _UNLIKELY) * merges.size[: len(holders)], round(share * _PSEUDO_OTHERS))
    examples = [Observations.of_example(proposals, proposals.pixels_of(node)) for node in sure]
    return examples + [Observations.of_other(proposals, leaf[None]) for leaf in ground]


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
