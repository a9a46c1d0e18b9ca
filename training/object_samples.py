"""Turns a picture with known objects into examples for the networks: which links join, and which nodes are whole."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from object_pictures import Picture
from scipy import sparse

from girih.core.base.arrays import Array, Labels, as_image, sample_pixels
from girih.core.methods.objects.choice import history_of, node_features
from girih.core.methods.objects.examples import Examples
from girih.core.methods.objects.leaves import LeafMaker
from girih.core.methods.objects.merging import Merges, merge_leaves
from girih.core.methods.objects.sums import Sums
from girih.core.simulation import Cover

#: From features to log odds.
Logits = Callable[[Array], Array]

_GROUND = (Cover.ROAD, Cover.PAVING, Cover.GRASS, Cover.SOIL)
_DRAWS = 4


class Table(NamedTuple):
    features: Array
    targets: Array
    weights: Array


@dataclass(frozen=True)
class TrainingSample:
    kind: str
    sums: Sums
    #: (leaves + 1, objects + 1): the pixels in common.
    overlaps: sparse.csr_matrix
    covers: Array
    leaves: Labels
    #: How many of the colours are those of further rasters.
    further: int = 0

    @classmethod
    def of(cls, picture: Picture) -> TrainingSample:
        image, valid = as_image(picture.image)
        leaves, sums = LeafMaker.fit(sample_pixels(image, valid, 1 << 16), valid.shape, picture.groups).make(
            image, valid
        )
        pixels = (np.ones(leaves.size, np.float32), (leaves.ravel(), picture.objects.ravel()))
        overlaps = sparse.csr_matrix(pixels, (leaves.max() + 1, len(picture.covers)))
        return cls(picture.kind, sums, overlaps, picture.covers, leaves, sum(picture.groups[1:]))

    def merged(self, judge: Callable[[Array, Array], Array]) -> Merges:
        return merge_leaves(Sums(*(part.copy() for part in self.sums)), judge)

    def node_overlaps(self, merges: Merges) -> Array:
        table = np.zeros((len(merges.regions), self.overlaps.shape[1]), np.float32)
        table[: merges.leaves + 1] = self.overlaps.toarray()
        for node, (one, other) in enumerate(merges.children.tolist(), merges.leaves + 1):
            np.add(table[one], table[other], out=table[node])
        return table

    def matches(self, merges: Merges) -> tuple[Array, Array, Array]:
        """By node: the object that it matches best, their IoU, and the share of it that is unlabelled."""
        table = self.node_overlaps(merges)
        unlabelled, sizes = table[:, 0] / np.maximum(merges.size, 1), table[: merges.leaves + 1].sum(axis=0)
        table[:, 0] = 0
        best = table.argmax(axis=1)
        common = table[np.arange(len(table)), best]
        return best, common / np.maximum(merges.size + sizes[best] - common, 1), unlabelled


def link_table(
    sample: TrainingSample, logits: Logits, teacher: Logits | None, share: float, random: np.random.Generator
) -> Table:
    """A share of the links that come up while `logits` does the merging. `teacher` answers for unlabelled ground."""
    seen = []

    def judge(features: Array, pairs: Array) -> Array:
        answers = logits(features)
        # Links of large regions are few and decide most. Clear cases are many, so one stands for several.
        weights = np.where(np.abs(answers) > 3, 3.0, 1.0)
        kept = random.random(len(pairs)) * weights < share * np.exp(0.7 * (features[:, 0] - np.log(64)).clip(max=3.5))
        seen.append((features[kept], pairs[kept], weights[kept]))
        return answers

    overlaps = sample.node_overlaps(sample.merged(judge))
    features, pairs, weights = map(np.concatenate, zip(*seen))
    one, other = overlaps[pairs[:, 0]], overlaps[pairs[:, 1]]
    targets = (one * other).sum(axis=1) / np.sqrt((one**2).sum(axis=1) * (other**2).sum(axis=1))
    is_unknown = (one.argmax(axis=1) == 0) & (other.argmax(axis=1) == 0)
    kept = ~is_unknown
    if teacher is not None:
        targets[is_unknown] = 1 / (1 + np.exp(-teacher(features[is_unknown]).clip(-20, 20)))
        kept |= random.random(len(kept)) < 0.25
    return Table(features[kept], targets[kept], weights[kept])


def wholeness(iou: Array) -> Array:
    """What a node is worth: nothing unless it is near a match, and the more the closer it is."""
    return 0.6 * np.clip((iou - 0.4) / 0.2, 0, 1) + 0.4 * np.clip((iou - 0.5) / 0.4, 0, 1)


def node_table(sample: TrainingSample, merges: Merges, share: float, random: np.random.Generator) -> Table:
    best, iou, unlabelled = sample.matches(merges)
    nodes = _some_nodes(merges, unlabelled, share, random)
    # Where a lawn or a road ends is a matter of taste, so such ground gives way to the things on it.
    targets = wholeness(iou) * np.where(np.isin(sample.covers[best], _GROUND), 0.5, 1)
    return Table(node_features(merges, history_of(merges), nodes), targets[nodes], np.ones(len(nodes)))


def example_table(
    sample: TrainingSample, merges: Merges, logits: Array, share: float, random: np.random.Generator
) -> list[Table]:
    """Draws of a few objects of one cover as the examples. The other objects of that cover are then wanted."""
    best, iou, unlabelled = sample.matches(merges)
    sizes, node_of = np.asarray(sample.overlaps.sum(axis=0)).ravel(), np.zeros(len(sample.covers), np.int64)
    order = np.argsort(iou)
    node_of[best[order]] = order
    usable = np.flatnonzero((node_of > 0) & (sizes >= 40) & ~np.isin(sample.covers, _GROUND))
    usable, tables = usable[usable > 0], []
    for first in random.choice(usable, _DRAWS) if len(usable) else ():
        kin = usable[sample.covers[usable] == sample.covers[first]]
        chosen = random.choice(kin, min(random.choice((1, 2, 3, 5, 5, 5, 8, 16)), len(kin) // 2), replace=False)
        if len(chosen):
            examples = Examples(merges.regions[node_of[chosen]], merges.described[node_of[chosen]], sizes[chosen])
            nodes = _some_nodes(merges, unlabelled, share, random)
            nodes = nodes[~np.isin(best[nodes], chosen)]
            targets = wholeness(iou[nodes]) * (sample.covers[best[nodes]] == sample.covers[first])
            tables.append(Table(examples.likeness(merges, logits, nodes), targets, np.ones(len(nodes))))
    return tables


def _some_nodes(merges: Merges, unlabelled: Array, share: float, random: np.random.Generator) -> Array:
    """Large nodes are few, so more of them are taken. Unlabelled ground may hold objects, so less of it is."""
    chances = share * (merges.size / 64) ** 0.8 * np.where(unlabelled > 0.8, 0.15, 1)
    return np.flatnonzero(random.random(len(chances)) < chances)
