"""The fields that rules on context use: the classes around an object, and the parent that it lies in."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...base.arrays import Array, Labels
from ...base.classes import class_keys, folded
from ...base.errors import GirihError
from ...io.geo.geocentric import geocentric
from ...io.geo.grid import Grid
from ...io.vector.object_layer import ObjectLayer
from ...io.vector.shapes import Shapes
from ...methods.classification.legend import MOST_CLASSES, Legend
from ...methods.metrics.class_distances import class_distances, densified
from ...methods.metrics.surroundings import Borders
from ...methods.metrics.tally import count_pairs, sum_by_key
from ...pipeline.reference.training import warn_of_spellings
from ...runtime.job import Job
from ...tiling.plan import Tile, Tiling

PARENT_ID = "parent_id"
#: Outlines are followed in steps of half a pixel, or in longer ones where that would take more points than this.
_MOST_OUTLINE_POINTS = 1_000_000

#: The label images that together hold each object of a tile's core once.
Sheets = Callable[[Tile], Iterable[Labels]]


@dataclass(frozen=True)
class ObjectClasses:
    #: Each object's class from 0, or -1.
    places: Array
    #: What stands for each class in the names of fields.
    suffixes: list[str]

    @classmethod
    def of(cls, job: Job, layer: ObjectLayer) -> ObjectClasses:
        field, fields = job["CLASS_FIELD"], layer.features.fields
        matching = [field] if field in fields else [name for name in fields if folded(name) == folded(field)]
        if not matching:
            listed = ", ".join(list(fields)[:30]) or "none"
            raise GirihError(f"{job['OBJECTS']} has no field {field!r}; set CLASS_FIELD to one of its own ({listed}).")
        keys = class_keys(fields[matching[0]])
        legend = Legend.of(key for key in keys if key is not None)
        if not 0 < len(legend.keys) <= MOST_CLASSES:
            raise GirihError(
                f"{field} has {len(legend.keys)} different values; set CLASS_FIELD to a field that holds 1 to "
                f"{MOST_CLASSES} classes."
            )
        if blank := keys.count(None):
            job.warn(f"Objects with no class in {field!r}, which count for no class around the others: {blank}.")
        warn_of_spellings(legend, job.warn)
        suffixes = _suffixes(legend.names)
        if changed := [f'"{name}" as {suffix}' for name, suffix in zip(legend.names, suffixes) if name != suffix]:
            job.log(f"The names of fields spell {', '.join(changed)}.")
        places = {key: place for place, key in enumerate(legend.keys)}
        return cls(np.array([-1 if key is None else places[key] for key in keys]), suffixes)

    def named(self, prefix: str, table: Array) -> dict[str, Array]:
        return {f"{prefix}_{suffix}": column for suffix, column in zip(self.suffixes, table.T)}

    def border_shares(self, borders: Borders) -> Array:
        """(objects, classes): the share of each object's whole outline. Neighbours count from 1."""
        met, count = np.r_[-1, self.places][borders.neighbours], len(self.places)
        lengths = np.zeros((count, len(self.suffixes) + 1))
        np.add.at(lengths, (borders.owners, met), borders.lengths)
        totals = lengths.sum(axis=1, keepdims=True)
        return np.asarray(lengths[:, :-1] / np.where(totals > 0, totals, np.nan))

    def distances(self, borders: Borders, grid: Grid, vertices: Array, starts_side: Array, owners: Array) -> Array:
        """(objects, classes) in metres, from the outlines' (column, row) vertices and the object of each."""
        touches = np.zeros((len(self.places), len(self.suffixes) + 1), bool)
        one, other = borders.owners[borders.neighbours > 0], borders.neighbours[borders.neighbours > 0] - 1
        touches[one, self.places[other]] = touches[other, self.places[one]] = True
        length = np.hypot(*np.diff(vertices, axis=0)[starts_side[:-1]].T).sum()
        pixels, vertex = densified(vertices, starts_side, max(0.5, length / _MOST_OUTLINE_POINTS))
        if (points := geocentric(grid, *pixels.T)) is None:
            points = np.column_stack(grid.to_map(*pixels.T))
        is_placed = np.isfinite(points).all(axis=1)
        return class_distances(points[is_placed], owners[vertex[is_placed]], self.places, touches[:, :-1])


@dataclass(frozen=True)
class Parents:
    #: The sorted ids of the objects that lie in a parent, and the number from 1 of the one that holds most of each.
    children: Array
    numbers: Array
    #: Each parent's id, and (parents, classes) shares of its pixels, by its number. Row 0 is empty.
    ids: Array
    class_shares: Array

    @classmethod
    def find(cls, job: Job, grid: Grid, tiling: Tiling, sheets: Sheets, classes: ObjectClasses | None) -> Parents:
        shapes = job.open_shapes("PARENTS", grid)
        parts = job.map_tiles("Finding the parents", partial(_overlaps, shapes, sheets), tiling, 0.1)
        keys, pixels = sum_by_key(*map(np.concatenate, zip(*(part for _, part in parts))))
        child, parent = (keys >> np.uint64(32)).astype(np.int64), (keys & np.uint64(0xFFFFFFFF)).astype(np.int64)
        sizes = np.bincount(parent[child == 0], pixels[child == 0], len(shapes.rows) + 1)
        child, parent, pixels = child[child > 0], parent[child > 0], pixels[child > 0]
        if not len(child):
            raise GirihError(f"No polygon of {job['PARENTS']} holds an object; check the layer and its CRS.")
        by_size = np.argsort(-pixels, kind="stable")
        children, firsts = np.unique(child[by_size], return_index=True)
        shares = np.zeros((len(sizes), 1 + (len(classes.suffixes) if classes else 0)))
        if classes is not None:
            np.add.at(shares, (parent, classes.places[child - 1]), pixels)
            shares /= np.maximum(np.maximum(sizes, shares.sum(axis=1)), 1)[:, None]
            shares[0] = np.nan
        return cls(children, parent[by_size[firsts]], _parent_ids(job["PARENTS"], shapes), shares[:, :-1])

    def fields(self, ids: Array, classes: ObjectClasses | None = None) -> dict[str, Array]:
        places = np.searchsorted(self.children, ids).clip(0, len(self.children) - 1)
        numbers = np.where(self.children[places] == ids, self.numbers[places], 0)
        shares = classes.named("parent", self.class_shares[numbers]) if classes else {}
        return {PARENT_ID: self.ids[numbers], **shares}


def context_names(job: Job, classes: ObjectClasses | None) -> list[str]:
    """The fields that `CLASS_FIELD` and `PARENTS` add."""
    prefixes = ("border", "dist", "parent")[: 2 + bool(job["PARENTS"])]
    by_class = [f"{prefix}_{suffix}" for prefix in prefixes for suffix in (classes.suffixes if classes else ())]
    return by_class + [PARENT_ID] * bool(job["PARENTS"])


def _suffixes(names: list[str]) -> list[str]:
    """Letters, digits and underscores. Formats do not tell capitals apart, and `parent_id` is taken."""
    used, suffixes = {"id"}, []
    for name in names:
        suffix = stem = re.sub(r"\W+", "_", name).strip("_")[:40] or "class"
        number = 1
        while suffix.casefold() in used:
            number += 1
            suffix = f"{stem}_{number}"
        used.add(suffix.casefold())
        suffixes.append(suffix)
    return suffixes


def _overlaps(parents: Shapes, sheets: Sheets, tile: Tile) -> tuple[Array, Array]:
    """Pairs of an object and a parent as `count_pairs` gives them. Object 0 stands for all of a parent's pixels."""
    numbers = parents.burn(tile.core)
    found = [count_pairs(np.zeros_like(numbers), numbers)]
    for sheet in sheets(tile):
        keys, pixels = count_pairs(np.ascontiguousarray(sheet, np.uint32), numbers)
        found.append((keys[keys >> np.uint64(32) > 0], pixels[keys >> np.uint64(32) > 0]))
    keys, pixels = map(np.concatenate, zip(*found))
    in_parent = keys & np.uint64(0xFFFFFFFF) > 0
    return keys[in_parent], pixels[in_parent]


def _parent_ids(name: str, shapes: Shapes) -> Array:
    """The field `id`, or else the layer's key, after an empty value for no parent."""
    layer = ObjectLayer.read(name)
    own = next((values for field, values in layer.features.fields.items() if field.lower() == "id"), layer.keys)
    keys = [None, *class_keys(own[list(shapes.rows)])]
    if all(isinstance(key, int) for key in keys if key is not None):
        return np.ma.array([key or 0 for key in keys], np.int64, mask=[key is None for key in keys])
    return np.array(keys, object)
