"""Rebuild the model of `findobjects`: scripts/python training/train_finder.py

Run it after train_objects.py, whose data it needs too. It fetches DINOv2 from the Hugging Face hub.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from finding_tasks import Task, draw_tasks
from mlp import fit_mlp
from object_pictures import REAL_KINDS, Picture, every_picture, with_heights
from object_samples import Table, TrainingSample

from girih.core.base.arrays import Array, as_image, sample_pixels
from girih.core.io.pretrained import cached_weights, fetch_weights, read_weights
from girih.core.learning.mlp import sigmoid
from girih.core.learning.pretrained.dinov2 import CHECKPOINT
from girih.core.learning.pretrained.embedding import DEEP_COLUMNS, RGBStretch
from girih.core.methods.finding.deep import leaf_embedding
from girih.core.methods.finding.evidence import Evidence
from girih.core.methods.finding.networks import NETWORKS_FILE, FinderNetworks, shipped_networks
from girih.core.methods.finding.proposals import DEEP_COMPONENTS, Proposals
from girih.core.methods.objects.sums import Sums

HIDDEN = (64, 32)
ROWS_A_TASK, SCORERS, STEPS, NOISE, DECAY = 260, 3, 10000, 0.25, 0.15
#: These pictures have no kinds of object.
_WITHOUT_KINDS = ("leaves", "hidden")


def proposals_of(sample: TrainingSample, embedding: Array | None) -> Proposals:
    return Proposals.of(sample.leaves, Sums(*(part.copy() for part in sample.sums)), sample.further, embedding)


def embedded(picture: Picture, sample: TrainingSample, projection: Array | None) -> Array:
    image, valid = as_image(picture.image[..., : picture.groups[0]] if picture.groups else picture.image)
    bands = {1: [0, 0, 0], 4: [2, 1, 0]}.get(image.shape[2], [0, 1, 2])
    rgb = RGBStretch.fit(sample_pixels(image, valid, 1 << 14), bands).apply(image, valid)
    weights = read_weights(cached_weights(CHECKPOINT) or fetch_weights(CHECKPOINT, lambda _: None))
    return leaf_embedding(weights, rgb, sample.leaves, projection)


def fit_projection(pairs: Sequence[tuple[Picture, TrainingSample]]) -> Array:
    """The directions in which DINOv2's features vary most within a picture, half whitened."""
    scatter = np.zeros((DEEP_COLUMNS, DEEP_COLUMNS))
    for picture, sample in pairs:
        scatter += np.cov(embedded(picture, sample, None)[1:].T) / len(pairs)
    variances, axes = (part[..., -DEEP_COMPONENTS:] for part in np.linalg.eigh(scatter))
    return np.asarray(axes / variances**0.25 / np.sqrt(np.sqrt(variances).mean()), np.float32)


def drawn_nodes(
    proposals: Proposals, task: Task, evidence: Evidence, random: np.random.Generator
) -> tuple[Array, Array]:
    """Some nodes and their weights. Nodes that are, or look like, objects are drawn more often and weigh less."""
    nodes = evidence.plausible_nodes(proposals)
    nodes = nodes[task.is_free[nodes]]
    off_size = np.log(proposals.merges.size[nodes] / np.median(task.observations.examples.sizes))
    interest = 0.03 + sigmoid(proposals.tree.logits[nodes]) + 0.5 * np.exp(-(off_size**2)) + task.targets[nodes]
    chances = np.minimum(interest * ROWS_A_TASK / max(interest.sum(), 1e-6), 1)
    drawn = random.random(len(nodes)) < chances
    # Relative to the objects' own chance, so that a large picture weighs no more than a small one.
    return nodes[drawn], np.minimum(1.5 * ROWS_A_TASK / max(interest.sum(), 1e-6), 1) / chances[drawn]


def task_count(sample: TrainingSample) -> int:
    return 6 if sample.kind in REAL_KINDS else 4


def tables_of(sample: TrainingSample, embedding: Array | None, random: np.random.Generator) -> Iterator[Table]:
    proposals = proposals_of(sample, embedding)
    for task in draw_tasks(sample, proposals, task_count(sample), random):
        evidence = Evidence.fit(task.observations)
        nodes, weights = drawn_nodes(proposals, task, evidence, random)
        yield Table(evidence.features(proposals, nodes), task.targets[nodes], weights)


def train(pictures: Sequence[Picture], effort: float = 1) -> FinderNetworks:
    """`effort` scales the number of steps."""
    pairs, random = [(picture, TrainingSample.of(picture)) for picture in pictures], np.random.default_rng(0)
    # Users' saved models hold deep features in the shipped directions, so those are fitted only if there are none.
    projection = shipped_networks().projection if NETWORKS_FILE.exists() else fit_projection(pairs[::20])
    tables = [
        table
        for number, (picture, sample) in enumerate(pairs)
        if picture.kind not in _WITHOUT_KINDS
        for table in tables_of(sample, embedded(picture, sample, projection) if number % 5 < 2 else None, random)
    ]
    features, targets, weights = map(np.concatenate, zip(*tables))
    print(f"Learning from {len(features)} rows of {len(tables)} tasks.", flush=True)
    fit = partial(fit_mlp, features, targets, HIDDEN, round(effort * STEPS), weights, noise=NOISE, decay=DECAY)
    return FinderNetworks(tuple(fit(seed=seed) for seed in range(SCORERS)), projection)


if __name__ == "__main__":
    train([*every_picture(), *with_heights(60, 5000, np.random.default_rng(6))]).save()
