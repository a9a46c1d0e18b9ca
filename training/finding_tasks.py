"""Draws tasks from a picture with known objects: a few examples of one kind, and which nodes are the others."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from object_pictures import REAL_KINDS
from object_samples import TrainingSample
from scipy import sparse

from girih.core.base.arrays import Array
from girih.core.learning.mlp import sigmoid
from girih.core.methods.finding.observations import Observations
from girih.core.methods.finding.proposals import Proposals
from girih.core.methods.finding.selection import best_cover
from girih.core.methods.objects import sums as at
from girih.core.simulation import Cover

_WANTED_COVERS = (Cover.BUILDING, Cover.CAR, Cover.TREE, Cover.CROP)
_LEAST_PIXELS = 60
_EXAMPLE_COUNTS, _OTHER_COUNTS = (1, 2, 3, 3, 5, 5, 5, 5, 5, 8, 12, 20), (0, 0, 0, 4, 10, 20, 20, 20)
#: The share of tasks that want only the objects that look like one of them, such as the red roofs, and mark others.
_NARROW_SHARE = 0.12
#: The share of tasks whose marks of what is not wanted are a reviewer's: outlines that look right and are not.
_REVIEW_SHARE = 0.25
#: Greenery is found by a rule, and this share of it is taken to be whole crowns.
_GREENERY_WORTH = 0.55


@dataclass(frozen=True)
class Task:
    observations: Observations
    #: By node: what it is worth as an answer, and whether it is apart from the examples.
    targets: Array
    is_free: Array


def draw_tasks(sample: TrainingSample, proposals: Proposals, count: int, random: np.random.Generator) -> Iterator[Task]:
    has_greenery = sample.kind in REAL_KINDS and sample.covers[0] == Cover.BUILDING
    sample = _with_greenery(sample, proposals) if has_greenery else sample
    best, iou, _ = sample.matches(proposals.merges)
    by_object = sample.overlaps.tocsc()
    sizes, scene = by_object.sum(axis=0).A1, Observations.of_scene(proposals)
    leaf_sizes = proposals.merges.size[: by_object.shape[0]].clip(1)
    usable = np.flatnonzero((sizes >= _LEAST_PIXELS) & np.isin(sample.covers, _WANTED_COVERS))
    usable = usable[usable > 0]
    covers, members = np.unique(sample.covers[usable], return_counts=True)
    for cover in np.resize(random.permutation(covers[members >= 2]), count if (members >= 2).any() else 0):
        kin = usable[sample.covers[usable] == cover]
        is_wanted, is_excluded = _wanted(sample, proposals, sizes, random.choice(kin), random)
        if len(kin := kin[is_wanted[kin]]) < 2:
            continue
        # People show typical objects, seldom the scraps.
        chances = np.minimum(sizes[kin], 300) ** 2.0
        shown = min(random.choice(_EXAMPLE_COUNTS), max(len(kin) * 3 // 4, 1))
        chosen = random.choice(kin, shown, replace=False, p=chances / chances.sum())
        parts = [Observations.of_example(proposals, _leaves_in(by_object, one)) for one in chosen]
        targets = _worth(iou) * is_wanted[best] * (_GREENERY_WORTH if has_greenery and cover == Cover.TREE else 1)
        if is_excluded.any():
            parts += _points_on(proposals, by_object @ is_excluded.astype(float), random.integers(3, 15), random)
        if random.random() < _REVIEW_SHARE:
            parts += _refusals(proposals, targets, np.median(sizes[chosen]), random)
        else:
            parts += _points_on(proposals, by_object @ (~is_wanted).astype(float), random.choice(_OTHER_COUNTS), random)
        taken = proposals.within(by_object[:, chosen].sum(axis=1).A / leaf_sizes[:, None])
        yield Task(Observations.joined([*parts, scene]), targets, taken[:, 0] < 0.3)


def _with_greenery(sample: TrainingSample, proposals: Proposals) -> TrainingSample:
    """The green, rough objects between real buildings, as trees. Without them a real roof would always be wanted."""
    merges, count = proposals.merges, proposals.merges.leaves + 1
    if merges.regions.shape[1] != at.COLOUR + 3:
        return sample
    unlabelled = proposals.within(sample.overlaps[:, 0].toarray() / merges.size[:count, None].clip(1))[:, 0]
    is_green = merges.regions[:, at.COLOUR + 1] < -5 * merges.size
    is_rough = merges.described[:, 5] > np.median(merges.described[1:count, 5]) * 0.85
    is_crown = is_green & is_rough & (unlabelled > 0.9) & (merges.size > 100) & (merges.described[:, 13] > 0.65)
    holders = best_cover(merges, is_crown * (sigmoid(proposals.tree.logits) + 0.02) * merges.size**0.6)[:count]
    crowns, numbers = np.unique(holders, return_inverse=True)
    cells = sample.overlaps.tocoo()
    columns = np.where(
        (cells.col == 0) & (numbers[cells.row] > 0), len(sample.covers) - 1 + numbers[cells.row], cells.col
    )
    covers = np.r_[sample.covers, np.full(len(crowns) - 1, Cover.TREE)]
    overlaps = sparse.csr_matrix((cells.data, (cells.row, columns)), (count, len(covers)))
    return replace(sample, overlaps=overlaps, covers=covers)


def _wanted(
    sample: TrainingSample, proposals: Proposals, sizes: Array, first: int, random: np.random.Generator
) -> tuple[Array, Array]:
    """By object: whether it is of the kind of `first`, and whether only its colour keeps it out."""
    is_wanted, is_unlike = sample.covers == sample.covers[first], np.zeros(len(sizes), bool)
    is_wanted[0] = False
    if sample.covers[first] == Cover.CAR:  # Cars, aircraft, ships and tanks share a cover.
        is_wanted &= np.abs(np.log(sizes.clip(1) / sizes[first])) < np.log(5)
    elif random.random() < _NARROW_SHARE:
        colours = (
            sample.overlaps.T
            @ proposals.leaf_spaces[0][:, : proposals.merges.regions.shape[1] - at.COLOUR]
            / sizes.clip(1)[:, None]
        )
        is_unlike = np.linalg.norm(colours - colours[first], axis=1) > 1.5
    return is_wanted & ~is_unlike, is_wanted & is_unlike


def _worth(iou: Array) -> Array:
    """A node counts from an IoU of 0.5, and a closer fit is better."""
    return np.asarray(np.clip((iou - 0.42) / 0.16, 0, 1) * (0.8 + 0.2 * np.clip((iou - 0.5) / 0.35, 0, 1)))


def _leaves_in(by_object: sparse.csc_matrix, number: int) -> Array:
    column = by_object[:, [number]]
    return np.repeat(column.indices, column.data.astype(np.int64))


def _points_on(proposals: Proposals, pixels: Array, count: int, random: np.random.Generator) -> list[Observations]:
    """`pixels` counts, by leaf, those that a point may fall on."""
    leaves = random.choice(len(pixels), count, p=pixels / pixels.sum()) if pixels.any() else ()
    return [Observations.of_other(proposals, leaf[None]) for leaf in leaves]


def _refusals(
    proposals: Proposals, targets: Array, usual_size: float, random: np.random.Generator
) -> list[Observations]:
    off_size = np.log(proposals.merges.size.clip(1) / usual_size)
    chances = (
        (targets == 0) * (proposals.merges.size > 0) * (sigmoid(proposals.tree.logits) + 1e-3) * np.exp(-(off_size**2))
    )
    nodes = random.choice(len(chances), random.integers(2, 18), p=chances / chances.sum())
    return [Observations.of_other(proposals, proposals.pixels_of(node)) for node in nodes]
