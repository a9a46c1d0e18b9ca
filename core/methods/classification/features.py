"""From the sums of segments and the links between them to features: their own, and those of their surroundings."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from ...base.arrays import Array
from ...base.radar.matrices import decibels, entropy_anisotropy_alpha, span
from . import texture
from .describing import Describer
from .links import Links, averaging, spread

#: Segments more links away than this have next to no say in a segment's class.
HOPS = 14
PLACE_COLUMNS = 3
#: Whose each copy of the features is.
CONTEXTS = ("the segment", "its neighbours", "like segments close by", "like segments further off")

_NEIGHBOUR_STEPS, _CLOSE_STEPS, _FAR_STEPS = 4, 2, 16
#: A link's weight falls by e for each so many deviations of colour, along the border and between the means.
_BORDER_FALL, _COLOUR_FALL = 0.6, 0.7
#: What further rasters and a radar matrix's shape add to the difference of two segments' colours.
_EXTRA_SAY, _MATRIX_SAY = 0.7, 2.0
#: In Lab units: less contrast than this is noise.
_FAINT = 0.3
#: More bands than this would give too many pairs.
_MOST_PAIRED = 13
#: The deep features weigh as much as all the others.
_DEEP_WEIGHT = 1.0


class _Group(NamedTuple):
    #: One name for all columns, or one each.
    names: Sequence[str]
    #: The group's share in the distance between two segments, whatever its number of columns.
    weight: float
    values: Array
    #: Whether it tells of the bands' values, and not of texture or shape.
    is_spectral: bool = False


@dataclass(frozen=True)
class SegmentFeatures:
    """The features of some segments. They are put together only for the rows that are asked for."""

    #: One (segments, columns) array for each of `CONTEXTS`, and then the deep features, if any.
    blocks: tuple[Array, ...]
    #: Each column's (what, of whom).
    names: tuple[tuple[str, str], ...]
    #: (2, columns): their weights in the distance by all features, and in that by the segment's own spectrum.
    weights: Array
    pixels: Array
    #: Sparse: the length of each border, less where it is strong.
    affinity: Any
    #: (segments, `PLACE_COLUMNS`): the row and the column of each one's centre, and the side of a square of its size.
    places: Array

    @classmethod
    def of(
        cls, describer: Describer, sums: Array, links: Links, deep: Array | None = None, bands: Sequence[str] = ()
    ) -> SegmentFeatures:
        """`links` holds each pair once, by its rows in `sums`. `bands` names the bands of the image and the extras."""
        pixels = np.maximum(sums[:, 0], 1).astype(np.float64)
        means = {name: sums[:, part] / pixels[:, None] for name, part in describer.columns.items()}
        side, spreads = np.sqrt(pixels), describer.colour_spreads
        apart = _apart(describer, means, links)
        strength = links.contrast / links.length / np.linalg.norm(spreads[:3])
        likeness = np.exp(-np.minimum(strength / _BORDER_FALL + apart / _COLOUR_FALL, 20))
        affinity = links.matrix(links.length * likeness, len(sums))
        around, alike = averaging(links.matrix(links.length, len(sums)), side), averaging(affinity, 0.3 * side)
        bands = bands or [f"band {number}" for number in range(1, sum(describer.groups) + 1)]
        groups = [
            *(group._replace(is_spectral=True) for group in _spectrum(describer, means["bands"], bands)),
            *_colours(means, around),
            *_texture(means, around),
            *_extras(describer, means, around, bands),
            _shape(links, pixels),
        ]
        own = np.hstack([group.values.astype(np.float32) for group in groups])
        close = spread(alike, own, _CLOSE_STEPS)
        blocks = [own, spread(around, own, _NEIGHBOUR_STEPS), close, spread(alike, close, _FAR_STEPS - _CLOSE_STEPS)]
        widths = [group.values.shape[1] for group in groups]
        subjects = [name for group, width in zip(groups, widths) for name in np.resize(group.names, width).tolist()]
        names = [(subject, context) for context in CONTEXTS for subject in subjects]
        shares = np.tile(
            np.repeat([group.weight / width for group, width in zip(groups, widths)], widths), len(CONTEXTS)
        )
        is_spectral = np.zeros(len(shares), bool)
        is_spectral[: sum(widths)] = np.repeat([group.is_spectral for group in groups], widths)
        places = np.column_stack([means["position"], side]).astype(np.float32)
        features = cls(tuple(blocks), tuple(names), np.sqrt([shares, shares * is_spectral]), pixels, affinity, places)
        return features if deep is None else features.with_deep(deep)

    def with_deep(self, deep: Array) -> SegmentFeatures:
        columns = deep.shape[1]
        weight = np.sqrt(_DEEP_WEIGHT * (self.weights[0] ** 2).sum() / columns)
        weights = np.hstack([self.weights, np.tile([[weight], [0]], columns)])
        names = self.names + (("DINOv2", CONTEXTS[0]),) * columns
        return replace(self, blocks=(*self.blocks, deep), names=names, weights=weights)

    @classmethod
    def blank(cls, describer: Describer, deep_columns: int, bands: Sequence[str] = ()) -> SegmentFeatures:
        """Those of one made-up segment, which tell the columns."""
        links = Links(np.empty(0, int), np.empty(0, int), np.empty(0), np.empty(0))
        deep = np.zeros((1, deep_columns)) if deep_columns else None
        return cls.of(describer, np.ones((1, describer.width)), links, deep, bands)

    def rows(self, which: Array | slice) -> Array:
        return np.hstack([block[which] for block in self.blocks]).astype(np.float32, copy=False)

    def placed_rows(self, which: Array | slice) -> Array:
        """`rows`, each followed by its place."""
        return np.hstack([self.rows(which), self.places[which]])


def _apart(describer: Describer, means: dict[str, Array], links: Links) -> Array:
    """How far the means of each link's segments differ, in the scene's deviations."""
    looks = means["colours"] / describer.colour_spreads / np.sqrt(len(describer.colour_spreads))
    if len(describer.groups) > 1:
        looks = np.hstack([looks, _EXTRA_SAY * means["extras"].clip(-5, 5) / np.sqrt(means["extras"].shape[1])])
    if describer.layout is not None and describer.layout.coherent:
        total = np.maximum(span(means["bands"], describer.layout), describer.floor)[:, None]
        looks = np.hstack([looks, _MATRIX_SAY * (means["bands"] / total).clip(-1, 1)])
    return np.asarray(np.linalg.norm(looks[links.first] - looks[links.second], axis=1))


def _run_names(bands: Sequence[str], starts: Array) -> list[str]:
    return [bands[a] if b == a + 1 else f"{bands[a]} to {bands[b - 1]}" for a, b in zip(starts[:-1], starts[1:])]


def _spectrum(describer: Describer, means: Array, bands: Sequence[str]) -> Iterator[_Group]:
    names, layout, floor = _run_names(bands, describer.runs[0]), describer.layout, describer.floor
    weight = 12 * min(len(names) / 3, 4)
    if layout is None:
        starts = describer.runs[0][:-1]
        yield _Group([f"mean of {name}" for name in names], weight, _scores(means, describer, starts))
    else:
        total = np.maximum(span(means, layout), floor)[:, None]
        powers = np.maximum(means[:, layout.powers], 0) + 1e-3 * total
        if layout.coherent:
            yield _Group([f"{name} over the total power" for name in names], weight, (means / total).clip(-1, 1))
            scattering = np.column_stack(entropy_anisotropy_alpha(means, layout))
            yield _Group(["entropy", "anisotropy", "alpha"], weight / 2, np.nan_to_num(scattering))
        means, names, floor = powers, [names[band] for band in layout.powers], 0
        yield _Group([f"{name} in dB" for name in names], weight, decibels(powers, describer.floor))
    if len(names) > _MOST_PAIRED:
        shape = means / (np.abs(means).mean(axis=1, keepdims=True) + floor)
        yield _Group([f"{name} over the brightness" for name in names], weight, shape)
    elif pairs := list(combinations(range(len(names)), 2)):
        one, other = (means[:, list(side)] for side in zip(*pairs))
        ratios = (other - one) / (np.abs(one) + np.abs(other) + floor)
        yield _Group([f"normalised difference of {names[b]} and {names[a]}" for a, b in pairs], weight, ratios)


def _scores(means: Array, describer: Describer, bands: Array) -> Array:
    """In units that single precision can hold."""
    return np.asarray(((means - describer.centres[bands]) / describer.spreads[bands]).clip(-1000, 1000))


def _deviations(means: Array, squares: Array, faint: float) -> Array:
    return np.asarray(np.log(np.sqrt(np.maximum(squares - means**2, 0)) + faint))


def _relief(means: Array, around: Any) -> Array:
    near = around @ means
    return np.hstack([means - near, means - spread(around, near, 4)])


def _colours(means: dict[str, Array], around: Any) -> Iterator[_Group]:
    colours = means["colours"]
    yield _Group(["brightness", *["hue"] * (colours.shape[1] - 1)], 12, colours, True)
    yield _Group(["spread of colours"], 4, _deviations(colours, means["colour squares"], _FAINT)[:, :4], True)
    yield _Group(["contrast with the surroundings"], 6, _relief(colours[:, :3], around))
    yield _Group(["mix of colours"], 24, np.sqrt(means["shades"]))


def _texture(means: dict[str, Array], around: Any) -> Iterator[_Group]:
    count = len(means["texture"])
    measures = means["texture"].reshape(count, len(texture.SCALES), texture.MEASURES)
    curvatures = measures[..., texture.CURVATURES]
    yield _Group(["roughness"], 8, np.log(measures[..., texture.SLOPES] + _FAINT).reshape(count, -1))
    kinds = curvatures / (curvatures.sum(axis=2, keepdims=True) + 0.01)
    yield _Group(["lines and spots"], 22, kinds.reshape(count, -1))
    yield _Group(["fine patterns"], 15, np.sqrt(means["patterns"]))
    turns = np.dstack([measures[..., texture.DIRECTIONS], measures[..., :1] + 0.01])
    yield _Group(["direction of edges"], 2.5, (turns[..., :2] / turns[..., 4:]).reshape(count, -1))
    for pooled in (turns, spread(around, turns.reshape(count, -1), 2).reshape(turns.shape)):
        agreement = np.hypot(pooled[..., 0:4:2], pooled[..., 1:4:2]) / pooled[..., 4:]
        yield _Group(["parallel edges", "square corners"], 10, agreement.reshape(count, -1))


def _extras(describer: Describer, means: dict[str, Array], around: Any, bands: Sequence[str]) -> Iterator[_Group]:
    end = 0
    for starts in describer.runs[1:]:
        names = _run_names(bands, starts)
        part, end = np.s_[:, end : end + len(names)], end + len(names)
        values, squares = means["extras"][part], means["extra squares"][part]
        yield _Group([f"mean of {name}" for name in names], 12 + 4 * min(len(names), 9), values, True)
        yield _Group([f"spread of {name}" for name in names], 5, _deviations(values, squares, 0.02))
        yield _Group([f"{name} against its surroundings" for name in names], 10, _relief(values, around))


def _shape(links: Links, pixels: Array) -> _Group:
    ends = np.r_[links.first, links.second].astype(np.intp)
    border, contrast = (np.bincount(ends, np.tile(sums, 2), len(pixels)) for sums in (links.length, links.contrast))
    values = np.column_stack([pixels, border / np.sqrt(pixels) + 1, contrast / np.maximum(border, 1) + _FAINT])
    return _Group(["size", "length of the border", "strength of the border"], 4, np.log(values))
