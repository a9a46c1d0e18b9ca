"""Draws tasks from a picture with known objects: a few examples of one kind, and which nodes are the others."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from object_pictures import REAL_KINDS
from object_samples import TrainingSample

from girih.core.base.arrays import Array
from girih.core.learning.mlp import sigmoid
from girih.core.methods.finding.observations import Observations
from girih.core.methods.finding.proposals import Proposals
from girih.core.simulation import Cover

_WANTED_COVERS = (Cover.BUILDING, Cover.CAR, Cover.TREE, Cover.CROP)
_LEAST_PIXELS = 60
_EXAMPLE_COUNTS, _OTHER_COUNTS = (1, 2, 3, 3, 5, 5, 5, 5, 5, 8, 12, 20), (0, 0, 0, 4, 10, 20, 20, 20)
#: The share of tasks that want only the objects that look like one of them, such as the red roofs.
_NARROW_SHARE = 0.12


@dataclass(frozen=True)
class Task:
    observations: Observations
    #: By node: what it is worth as an answer, and whether it is apart from the examples.
    targets: Array
    is_free: Array


def draw_tasks(sample: TrainingSample, proposals: Proposals, count: int, random: np.random.Generator) -> Iterator[Task]:
    best, iou, _ = sample.matches(proposals.merges)
    by_object = sample.overlaps.tocsc()
    sizes, scene = by_object.sum(axis=0).A1, Observations.of_scene(proposals)
    usable = np.flatnonzero((sizes >= _LEAST_PIXELS) & np.isin(sample.covers, _WANTED_COVERS))
    usable = usable[usable > 0]
    covers, members = np.unique(sample.covers[usable], return_counts=True)
    if not (covers := covers[members >= 2]).size:
        return
    for cover in random.choice(covers, count):
        kin = usable[sample.covers[usable] == cover]
        is_wanted = _wanted(sample, proposals, sizes, random.choice(kin), random)
        if len(kin := kin[is_wanted[kin]]) < 2:
            continue
        # People show typical objects, seldom the scraps.
        chances = np.minimum(sizes[kin], 300) ** 2.0
        shown = min(random.choice(_EXAMPLE_COUNTS), max(len(kin) * 3 // 4, 1))
        chosen = random.choice(kin, shown, replace=False, p=chances / chances.sum())
        parts = [Observations.of_example(proposals, _leaves_in(by_object, one)) for one in chosen]
        targets = _worth(iou) * is_wanted[best]
        unwanted = by_object @ (~is_wanted).astype(float)
        parts += _others(proposals, unwanted, random)
        taken = proposals.within(
            by_object[:, chosen].sum(axis=1).A / proposals.merges.size[: len(unwanted), None].clip(1)
        )
        yield Task(Observations.joined([*parts, scene]), targets, taken[:, 0] < 0.3)


def _wanted(
    sample: TrainingSample, proposals: Proposals, sizes: Array, first: int, random: np.random.Generator
) -> Array:
    """By object: whether it is of the kind of `first`."""
    is_wanted = sample.covers == sample.covers[first]
    is_wanted[0] = False
    if sample.covers[first] == Cover.CAR:  # Cars, aircraft, ships and tanks share a cover.
        is_wanted &= np.abs(np.log(sizes.clip(1) / sizes[first])) < np.log(5)
    elif sample.kind not in REAL_KINDS and random.random() < _NARROW_SHARE:
        colours = sample.overlaps.T @ proposals.leaf_spaces[0][:, :3] / sizes.clip(1)[:, None]
        is_wanted &= np.linalg.norm(colours - colours[first], axis=1) < 1.5
    return np.asarray(is_wanted)


def _worth(iou: Array) -> Array:
    """A node counts from an IoU of 0.5, and a closer fit is better."""
    return np.asarray(np.clip((iou - 0.42) / 0.16, 0, 1) * (0.8 + 0.2 * np.clip((iou - 0.5) / 0.35, 0, 1)))


def _leaves_in(by_object: Array, number: int) -> Array:
    column = by_object[:, [number]]
    return np.repeat(column.indices, column.data.astype(np.int64))


def _others(proposals: Proposals, unwanted: Array, random: np.random.Generator) -> list[Observations]:
    """Points on unwanted ground: anywhere, or at times on what looks like an object, as a reviewer's are."""
    merges, count = proposals.merges, random.choice(_OTHER_COUNTS)
    if not count or not unwanted.any():
        return []
    leaves = random.choice(len(unwanted), count, p=unwanted / unwanted.sum())
    if random.random() < 0.75:
        return [Observations.of_other(proposals, leaf[None]) for leaf in leaves]
    is_clear = proposals.within((unwanted / merges.size[: len(unwanted)].clip(1))[:, None])[:, 0] > 0.8
    chances = is_clear * sigmoid(proposals.tree.logits) * np.minimum(merges.size, 2000) + 1e-9 * (merges.size > 0)
    nodes = random.choice(len(chances), count, p=chances / chances.sum())
    return [Observations.of_other(proposals, proposals.pixels_of(node)) for node in nodes]
