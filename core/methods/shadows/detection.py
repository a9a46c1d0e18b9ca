"""Object-based shadow detection, after Tatar, Saadatseresht, Arefi and Hadavand.

The image is sharpened and segmented. Each segment gets the share of it that is suspect, and a vote decides. From red,
green and blue alone, `self_training` then revises those shares pixel by pixel.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...base.arrays import Array, Image, Labels, Mask, MaskLike, Origin, as_image, sample_pixels
from ...base.errors import GirihError
from ...base.parallel import parallel_map
from ...base.pixels.fill import without_collars
from ...base.pixels.roles import ROLE_NAMES, choose_roles
from ...base.ranges import BrightOutliers
from ...base.windows import Window, spread_windows
from ...specs import shadows as spec
from ..pansharpening.ihs import SAMPLE_COUNT, SAMPLE_SIDE, fit_to_pair, paired
from ..regions.criterion import Criterion
from ..regions.multiresolution import Merging
from . import colours
from .colours import SceneColours
from .context import TIERS, describe_tiers
from .indices import Bands, PublishedIndex, normalised_difference
from .levels import Levels, sample_with_contrast
from .network import Network
from .self_training import ColourClassifier

#: The default scale squared, over the sum of the bands' spans. Thin shadows need small segments.
_LEARNT_COARSENESS = 0.2
#: The paper's scale of 100, for four bands of 11 bits that span 700 each.
_PUBLISHED_COARSENESS = 3.6
_PUBLISHED_SCALE = 100
_PUBLISHED_NDVI = 0.4
#: No shadow is this pale. A scene with nothing darker has only noise for the network to judge by.
_FLAT_HAZE = 0.8
_HALO_SIDES = 4
#: A scene of up to this many pixels is studied whole. Of a larger one, some squares are.
SMALL_SCENE = 1100**2
_STUDY_SIDE, _FEWEST_SQUARES, _MOST_SQUARES = 192, 16, 64


class Pixels(NamedTuple):
    #: The bands of one of `BAND_SETS`, sharpened if there is a panchromatic band.
    image: Image
    valid: Mask
    pan: Array | None = None


@dataclass(frozen=True)
class Detection:
    shadow: Mask
    index: Array
    #: The mask, or nothing of a scene that is black throughout.
    valid: Mask


def shadow_mask(
    image: ArrayLike,
    mask: MaskLike = None,
    *,
    pan: ArrayLike | None = None,
    blue: int | None = None,
    green: int | None = None,
    red: int | None = None,
    nir: int | None = None,
    index: str = spec.INDEX.default,
    scale: float = spec.SCALE.default,
    shape: float = spec.SHAPE.default,
    compactness: float = spec.COMPACTNESS.default,
    vote: float = spec.VOTE.default,
    vegetation: float | None = None,
) -> Mask:
    """Find the shadows in an image of very high resolution.

    Parameters
    ----------
    image : (rows, columns[, bands]) array
    mask : (rows, columns) bool array, optional
        True where there is data.
    pan : 2-D array, optional
        A panchromatic band of the same extent. The result then has its shape.
    blue, green, red, nir : int, optional
        Band numbers, from 1. By default three bands are red, green and blue; four are blue, green, red and near
        infrared; and eight are WorldView's.
    index : "learnt", "si", "ratio", "c3", "c3new" or "published"
        The last is "si" with the paper's fusion, its merging cost and, for a scale of 0, its scale of 100.
    scale, shape, compactness : float
        Those of `multiresolution`. A scale of 0 is set from the image's contrast.
    vote : float
        A segment is shadow when more than this share is suspect.
    vegetation : float, optional
        Segments mostly above this NDVI are dropped: by default none, or those above 0.4 with a published index.

    Returns
    -------
    bool array, false where there is no data.
    """
    values, valid = as_image(image, mask)
    given = {role: band.check(number) for role, band, number in zip(ROLE_NAMES, spec.ROLES, (blue, green, red, nir))}
    roles = choose_roles(range(1, values.shape[2] + 1), given)
    if list(roles.values()) != list(range(1, values.shape[2] + 1)):
        values = values.take([number - 1 for number in roles.values()], axis=2)
    if (inside := without_collars(values, valid)).any():
        values[~inside], valid = 0, inside
    pixels = Pixels(values, valid)
    if pan is not None:
        pair, ratio = paired(values, valid, pan)
        pixels = Pixels(fit_to_pair(pair, ratio, *fusion_for(index, len(roles))).apply(*pair), pair[2], pair[1])
    detector = Detector.fit(sample_of(pixels), tuple(roles), index, scale, shape, compactness, vote, vegetation)
    return detector.self_trained(Window(0, 0, *pixels.valid.shape), partial(_cut, pixels)).detect(pixels).shadow


def fusion_for(index: str, band_count: int) -> tuple[Sequence[float] | None, str]:
    """The band weights and the method of pansharpening."""
    return ([1.0] * band_count, "classical") if spec.INDEX.check(index) == "published" else (None, "adaptive")


def sample_of(pixels: Pixels) -> list[Pixels]:
    """The sample of a scene that is in memory."""
    return sample_scene(Window(0, 0, *pixels.valid.shape), partial(_cut, pixels))


def _cut(pixels: Pixels, window: Window) -> Pixels:
    part = window.within(Window(0, 0, *pixels.valid.shape))
    return Pixels(pixels.image[part].copy(), pixels.valid[part], None if pixels.pan is None else pixels.pan[part])


def sample_scene(whole: Window, read: Callable[[Window], Pixels]) -> list[Pixels]:
    """Squares from all over a scene, that hold data. Where all is black, one square of it."""
    found, blank = [], []
    for pixels in map(read, spread_windows(whole, SAMPLE_SIDE)):
        if pixels.image.any():
            found.append(pixels)
        elif pixels.valid.any():
            blank = [pixels]
        if len(found) == 2 * SAMPLE_COUNT:
            break
    return found or blank


@dataclass(frozen=True)
class Detector:
    """All that is settled for a scene."""

    band_set: tuple[str, ...]
    levels: Levels
    merging: Merging
    index: Network | PublishedIndex
    vote: float
    #: The NDVI of vegetation, or 1 for no test.
    vegetation: float
    #: False for a scene that is black throughout, of which nothing can be said.
    has_light: bool = True
    #: For the learnt index on red, green and blue alone.
    palette: SceneColours | None = None
    classifier: ColourClassifier | None = None
    #: A small scene and the network's estimates for it, which self-training has already worked out.
    studied: tuple[Window, Array] | None = None

    @classmethod
    def fit(
        cls,
        sample: Sequence[Pixels],
        band_set: tuple[str, ...],
        index: str = spec.INDEX.default,
        scale: float = spec.SCALE.default,
        shape: float = spec.SHAPE.default,
        compactness: float = spec.COMPACTNESS.default,
        vote: float = spec.VOTE.default,
        vegetation: float | None = None,
    ) -> Detector:
        index, vote, vegetation = spec.INDEX.check(index), spec.VOTE.check(vote), spec.VEGETATION.check(vegetation)
        is_learnt = index == "learnt"
        if not is_learnt and "blue" not in band_set:
            raise GirihError(f"The index {index} needs blue, green and red bands; set them, or use the learnt INDEX.")
        sample = _without_glare(sample)
        levels, merging = fit_segmentation(sample, is_learnt, shape, compactness, balance=index != "published")
        if scale := spec.SCALE.check(scale) or (_PUBLISHED_SCALE if index == "published" else 0):
            merging = replace(merging, scale=float(scale))
        if is_learnt:
            rule: Network | PublishedIndex = Network.shipped(band_set)
        else:
            parts = [{role: band[part.valid] for role, band in _bands(part, band_set).items()} for part in sample]
            rule = PublishedIndex.fit(
                index, {role: np.concatenate([part[role] for part in parts]) for role in parts[0]}
            )
        vegetation = (1 if is_learnt else _PUBLISHED_NDVI) if vegetation is None else vegetation
        has_light = any(part.image.any() for part in sample)
        palette = (
            SceneColours.fit(sampled_pixels(sample), levels) if is_learnt and band_set == colours.BAND_SET else None
        )
        return cls(band_set, levels, merging, rule, vote, vegetation if "nir" in band_set else 1, has_light, palette)

    def self_trained(self, whole: Window, read: Callable[[Window], Pixels]) -> Detector:
        """With a classifier of the scene's own colours, where those are all that there is to go by."""
        if self.palette is None:
            return self
        is_small = whole.pixels <= SMALL_SCENE
        windows = [whole] if is_small else spread_windows(whole, _STUDY_SIDE)
        count = min(max(whole.pixels // (3 * _STUDY_SIDE**2), _FEWEST_SQUARES), _MOST_SQUARES)
        with_data = ((pixels, window) for window in windows if (pixels := read(window)).valid.any())

        def estimate(part: tuple[Pixels, Window]) -> tuple[Image, Mask, Array]:
            pixels, window = part
            valid = pixels.valid & self.has_light
            return pixels.image, valid, self._segments(pixels, valid, window.origin)[2]

        blocks = parallel_map(estimate, islice(with_data, count))
        studied = (whole, blocks[0][2]) if is_small else None
        return replace(self, classifier=ColourClassifier.fit(self.palette, blocks), studied=studied)

    @property
    def threshold(self) -> float:
        """Where the index is cut."""
        return self.vote if isinstance(self.index, Network) else self.index.threshold

    @property
    def halo(self) -> int:
        """How far around a tile to look, in pixels, for the objects that its segments are judged with."""
        reach = self.merging.typical_side * (TIERS[-1] if isinstance(self.index, Network) else 1)
        return min(max(math.ceil(_HALO_SIDES * reach), 64), 256)

    def detect(self, pixels: Pixels, origin: Origin = (0, 0)) -> Detection:
        """The shadows in a window."""
        valid = pixels.valid & self.has_light
        if self.studied is not None and self.studied[0] == Window(*origin, *valid.shape):
            return self._refined(pixels, valid, self.studied[1])
        labels, shares, index = self._segments(pixels, valid, origin)
        if self.palette is not None:
            return self._refined(pixels, valid, index)
        is_shadow = shares > self.vote
        if self.vegetation < 1:
            nir, red = (pixels.image[..., self.band_set.index(role)] for role in ("nir", "red"))
            is_shadow &= _shares_of(labels, normalised_difference(nir, red) > self.vegetation) <= 0.5
        return Detection(is_shadow[labels], index, valid)

    def _segments(self, pixels: Pixels, valid: Mask, origin: Origin) -> tuple[Labels, Array, Array]:
        """The segments, the share of each label that is suspect, and each pixel's index."""
        graph, labels = self.merging.graph_and_labels(pixels.image, valid, origin)
        if isinstance(self.index, PublishedIndex):
            index = self.index.values(_bands(pixels, self.band_set))
            return labels, _shares_of(labels, index > self.index.threshold), index
        shares = np.zeros(graph.count + 1, np.float32)
        if graph.count and self.levels.haze.min() < _FLAT_HAZE and (self.levels.lit > self.levels.dark).any():
            shares[1:] = self.index.shares(describe_tiers(graph, self.merging, self.levels, self.palette))
        return labels, shares, shares[labels]

    def _refined(self, pixels: Pixels, valid: Mask, shares: Array) -> Detection:
        index = shares if self.classifier is None else self.classifier.refine(pixels.image, valid, shares)
        return Detection(index > self.vote, index, valid)


def fit_segmentation(
    sample: Sequence[Pixels], is_fine: bool, shape: float, compactness: float, balance: bool = True
) -> tuple[Levels, Merging]:
    """A scene's levels, and the merging at the default scale that follows from them."""
    pixels, contrast = map(np.concatenate, zip(*(sample_with_contrast(part.image, part.valid) for part in sample)))
    levels = Levels.fit(pixels, contrast)
    coarseness = _LEARNT_COARSENESS if is_fine else _PUBLISHED_COARSENESS
    scale = float(f"{math.sqrt(coarseness * levels.span.sum()):.3g}")  # Easy to type into another run.
    return levels, Merging(Criterion.fit(pixels, shape, compactness, balance=balance), scale)


def sampled_pixels(sample: Sequence[Pixels]) -> Array:
    return np.concatenate([sample_pixels(part.image, part.valid, (1 << 14) // len(sample)) for part in sample])


def _without_glare(sample: Sequence[Pixels]) -> Sequence[Pixels]:
    if (outliers := BrightOutliers.find(sampled_pixels(sample))) is None:
        return sample
    parts = [part._replace(valid=part.valid & outliers.clear(part.image)) for part in sample]
    return [part for part in parts if part.valid.any()]


def _bands(pixels: Pixels, band_set: tuple[str, ...]) -> Bands:
    bands = {role: pixels.image[..., place] for place, role in enumerate(band_set)}
    return {**bands, "pan": np.asarray(sum(bands.values()) / len(bands)) if pixels.pan is None else pixels.pan}


def _shares_of(labels: Labels, chosen: Mask) -> Array:
    """The share of each label's pixels that are chosen, and 0 for no data."""
    sizes = np.bincount(labels.ravel())
    counts = np.bincount(labels[chosen & (labels > 0)], minlength=len(sizes))
    return np.asarray(counts / np.maximum(sizes, 1), np.float32)
