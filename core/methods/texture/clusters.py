"""Texture spectral clustering: classes are fitted once to samples of a scene, and then applied to any window of it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...base.arrays import Array, Image, Mask, MaskLike, Origin, as_image
from ...base.errors import GirihError
from ...base.parallel import parallel_map
from ...base.patches import Patch
from ...specs.textureclusters import ALPHA, CLASSES, NEIGHBOURS, RADIOMETRY, SMOOTHING, VARIANT
from .balance import Balance
from .context import ClassModels
from .neighbours import Appearances, nearest
from .segments import SegmentedWindow, SegmentTable, TextureSegmenter
from .signatures import Signatures
from .spectral import spectral_clusters

MOST_CHOSEN_CLASSES = 6

_LANDMARKS = 500
#: The refined variant starts from up to this many classes too many, and joins the least distinct.
_SPARE_CLASSES = 4
_OPTICAL_SMOOTHING = 40.0
_RADAR_SMOOTHING = 8.0
_PUBLISHED_PIXELS_A_CENTRE = 2000
_REFINED_PIXELS_A_CENTRE = 128


@dataclass(frozen=True)
class TextureClusters:
    """A map of classes, and the values that were chosen to make it."""

    #: (rows, columns) uint8: classes from 1 for the darkest, and 0 for no data.
    classes: Array
    count: int
    alpha: float
    radiometry: str


def texture_clusters(
    image: ArrayLike,
    mask: MaskLike = None,
    *,
    radiometry: str = RADIOMETRY.default,
    alpha: float | None = None,
    classes: int = CLASSES.default,
    smoothing: float | None = None,
    neighbours: int = NEIGHBOURS.default,
    variant: str = VARIANT.default,
) -> TextureClusters:
    """Sort an optical or radar image into classes of like colour and texture (Akbarizadeh and Rahmani).

    Parameters
    ----------
    image : (rows, columns[, bands]) array
    mask : (rows, columns) array, optional
        True where there is data.
    radiometry : {"detect", "optical", "db", "power", "amplitude"}
    alpha : float, optional
        The weight of colour against texture, from 0 to 1. Chosen from the image if unset.
    classes : int
        How many classes to make; 0 chooses from 1 to 6.
    smoothing : float, optional
        The price of a class boundary. Larger values give fewer, rounder patches.
    neighbours : int
        How many of the most similar segments each one is joined to.
    variant : {"refined", "published", "published8"}
        The last is the paper's chain with its texture blocks of 8 x 8; "published" has blocks of 4 x 4.

    Raises
    ------
    GirihError
        If the image has fewer distinct segments than `classes`.
    """
    settings = TextureSettings(
        RADIOMETRY.check(radiometry),
        ALPHA.check(alpha),
        CLASSES.check(classes),
        SMOOTHING.check(smoothing),
        NEIGHBOURS.check(neighbours),
        VARIANT.check(variant),
    )
    model, (window,) = fit_texture_model([as_image(image, mask)], settings)
    return TextureClusters(model.classes.classify(window), model.classes.count, model.alpha, model.radiometry)


@dataclass(frozen=True)
class TextureSettings:
    """The checked arguments of `texture_clusters`."""

    radiometry: str
    alpha: float | None
    classes: int
    smoothing: float | None
    neighbours: int
    variant: str


@dataclass(frozen=True)
class Landmarks:
    """The published variant's classes: each segment takes that of the nearest clustered segment."""

    balance: Balance
    appearances: Appearances
    labels: Array

    @property
    def count(self) -> int:
        return int(self.labels.max()) + 1

    def classify(self, window: SegmentedWindow) -> Array:
        """Each pixel's class from 1, and 0 for no data."""
        segments = _appearances([window], np.arange(len(window.table.size)), _PUBLISHED_PIXELS_A_CENTRE)
        closest, _ = nearest(segments, self.appearances, self.balance.weights, 1)
        return np.r_[0, self.labels[closest[:, 0]] + 1].astype(np.uint8)[window.labels]


@dataclass(frozen=True)
class TextureModel:
    """All that is fitted to a scene."""

    segmenter: TextureSegmenter
    classes: ClassModels | Landmarks

    @property
    def alpha(self) -> float:
        return self.classes.balance.alpha

    @property
    def radiometry(self) -> str:
        return self.segmenter.radiometry

    def classify(self, image: Image, valid: Mask, origin: Origin) -> Array:
        """The classes of one window of the scene."""
        return self.classes.classify(self.segmenter.segment(image, valid, origin))


def fit_texture_model(
    patches: Sequence[Patch], settings: TextureSettings
) -> tuple[TextureModel, list[SegmentedWindow]]:
    """Fit to parts of a scene, each with some valid pixels. Also returns their segments."""
    segmenter = TextureSegmenter.fit(patches, settings.radiometry, settings.variant)
    windows = parallel_map(lambda patch: segmenter.segment(*patch), patches)
    return TextureModel(segmenter, _fit_classes(windows, settings, segmenter.radiometry)), windows


def _fit_classes(
    windows: Sequence[SegmentedWindow], settings: TextureSettings, radiometry: str
) -> ClassModels | Landmarks:
    table = SegmentTable.joined([window.table for window in windows])
    balance = Balance.fit(windows, table, settings.alpha)
    landmarks = _choose_landmarks(table, balance)
    if settings.classes > len(landmarks):
        raise GirihError(
            f"CLASSES is {settings.classes}, but the number of distinct segments in the image is {len(landmarks)}; "
            "ask for fewer classes, or for 0 to have their number chosen."
        )
    published = settings.variant != "refined"
    fewest, most = settings.classes or 1, settings.classes or MOST_CHOSEN_CLASSES
    pixels_a_centre = _PUBLISHED_PIXELS_A_CENTRE if published else _REFINED_PIXELS_A_CENTRE
    appearances = _appearances(windows, landmarks, pixels_a_centre)
    counts = range(max(fewest, 2), most + 1) if published else range(most + 2, most + _SPARE_CLASSES + 1)
    clusters = _cluster(appearances, balance, settings.neighbours, counts if most > 1 else range(0))
    if published:
        brightness = np.bincount(clusters, appearances.colours[:, 0]) / np.bincount(clusters)
        return Landmarks(balance, appearances, brightness.argsort().argsort()[clusters])

    seeds = np.full(len(table.size), -1)
    seeds[landmarks] = clusters
    usual = _OPTICAL_SMOOTHING if radiometry == "optical" else _RADAR_SMOOTHING
    # Smoothing can wipe out a class that was asked for.
    for smoothing in (usual, usual / 4, usual / 16, 0.0) if settings.smoothing is None else (settings.smoothing,):
        models = ClassModels.fit(table, seeds, balance, smoothing, fewest, most)
        if models.count >= fewest:
            break
    if settings.alpha is None and most > 1 and (models.count == 1 or balance.alpha < 0.5):
        return models.with_rare_colours(table, fewest, most)
    return models


def _choose_landmarks(table: SegmentTable, balance: Balance) -> Array:
    """Distinct segments, drawn by their area and by how unusual they are, so that rare classes have some too."""
    features = np.hstack([table.colours * balance.weights[0], table.textures * balance.weights[1]])
    _, distinct, twin = np.unique(features.round(3) + 0.0, axis=0, return_index=True, return_inverse=True)
    if len(distinct) <= _LANDMARKS:
        return np.sort(distinct)
    oddness = ((features - np.average(features, axis=0, weights=table.size)) ** 2).sum(axis=1)
    chance = np.cumsum(table.size * (1 + oddness / np.average(oddness, weights=table.size)))
    steps = np.arange(_LANDMARKS)
    drawn = np.searchsorted(chance, (steps + steps * 0.6180339887498949 % 1) / _LANDMARKS * chance[-1])
    return np.unique(distinct[twin.ravel()[drawn]])


def _appearances(windows: Sequence[SegmentedWindow], segments: Array, pixels_a_centre: int) -> Appearances:
    """Of the segments with these ascending numbers, counted through all windows."""
    colours, signatures = [], []
    for window in windows:
        own = segments[(segments >= 0) & (segments < len(window.table.size))]
        colours.append(window.table.colours[own])
        signatures.append(window.samples.signatures(own, pixels_a_centre))
        segments = segments - len(window.table.size)
    return Appearances(np.concatenate(colours), Signatures.joined(signatures))


def _cluster(appearances: Appearances, balance: Balance, neighbours: int, counts: range) -> Array:
    nodes = len(appearances.colours)
    if nodes == 1 or not counts:
        return np.zeros(nodes, np.int64)
    graph = nearest(appearances, appearances, balance.weights, min(neighbours, nodes - 1))
    return spectral_clusters(*graph, sorted({min(count, nodes) for count in counts}))
