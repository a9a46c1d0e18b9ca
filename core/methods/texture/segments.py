"""From one window of a scene to mean-shift segments, each with its colour, texture and neighbours."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array, Image, Labels, Mask, Origin
from ...base.colour import ColourSpace
from ...base.patches import Patch
from ...base.pixels.tone import DecibelSpace, fit_tone_space, speckle_blur
from ...base.segments.graph import RegionGraph, absorb_small_segments
from ...base.smoothing import smooth
from ..edges.coarse import coarse_edges
from ..edges.detector import without_holes
from ..regions.mean_shift import link_modes, mean_shift_features
from ..regions.mode_filter import mode_filter
from .gabor import BLOCK, block_coverage, edge_energy, gabor_magnitudes, log_energy
from .signatures import TextureSamples

#: The refined variant cuts segments along a grid of this step, since colour alone cannot see a change of texture.
CELL = 16

_SPATIAL_RADIUS = 5
_RANGE_RADIUS = 6.5
_MIN_SIZE = 30
_LEAST_BLUR = 0.5


@dataclass(frozen=True)
class SegmentTable:
    """Segments, numbered from 0, and the links between those that touch."""

    size: Array
    #: (segments, features) means.
    colours: Array
    textures: Array
    first: Array
    second: Array
    #: Pixel sides that each link's segments share.
    length: Array
    #: The forest's mean edge strength along each link; None where it was not asked.
    edge: Array | None

    @classmethod
    def joined(cls, parts: Sequence[SegmentTable]) -> SegmentTable:
        offsets = np.cumsum([0, *(len(part.size) for part in parts)])
        columns = [
            (part.size, part.colours, part.textures, part.first + offset, part.second + offset, part.length)
            for part, offset in zip(parts, offsets)
        ]
        size, colours, textures, first, second, length = map(np.concatenate, zip(*columns))
        edges = [part.edge for part in parts if part.edge is not None]
        return cls(size, colours, textures, first, second, length, np.concatenate(edges) if edges else None)


@dataclass(frozen=True)
class SegmentedWindow:
    """One window's features and segments. Row i of the table is label i + 1."""

    tone: Image
    #: (block rows, block columns, features).
    texture: Array
    origin: Origin
    labels: Labels
    samples: TextureSamples
    table: SegmentTable
    edges: Array | None

    @classmethod
    def measure(
        cls, tone: Image, texture: Array, origin: Origin, labels: Labels, edges: Array | None = None
    ) -> SegmentedWindow:
        graph = RegionGraph.from_labels(labels, tone, edges)
        samples = TextureSamples.gather(labels, graph.count, texture, origin)
        first, second = graph.first.astype(np.int64) - 1, graph.second.astype(np.int64) - 1
        edge = None if edges is None else graph.strength / graph.length
        table = SegmentTable(graph.size[1:], graph.means()[1:], samples.means(), first, second, graph.length, edge)
        return cls(tone, texture, origin, labels, samples, table, edges)

    def split_into_blocks(self, chosen: Array) -> SegmentedWindow:
        """The same window, with the segments where `chosen` is true cut along the texture blocks."""
        labels = self.samples.split(self.labels, chosen, self.origin)
        return self.measure(self.tone, self.texture, self.origin, labels, self.edges)


@dataclass(frozen=True)
class TextureSegmenter:
    """The scene statistics that segments and their features depend on."""

    tone_space: ColourSpace | DecibelSpace
    blur: float
    #: The published variant's weight for each Gabor magnitude; None in the refined one.
    energy_weights: Array | None
    #: Whether the energies are averaged over the paper's blocks of 8 x 8.
    paper_blocks: bool = False

    @classmethod
    def fit(cls, patches: Sequence[Patch], radiometry: str, variant: str) -> TextureSegmenter:
        tone_space = fit_tone_space(patches, radiometry)
        tones = [(tone_space.apply(image), valid) for image, valid in patches]
        if variant == "refined":
            return cls(tone_space, speckle_blur(tones), None)
        totals = [np.tensordot(block_coverage(valid), gabor_magnitudes(tone[:, :, 0], valid)) for tone, valid in tones]
        means = np.sum(totals, axis=0) * BLOCK**2 / sum(valid.sum() for _, valid in tones)
        return cls(tone_space, 0.0, 1 / (means + 1e-3), variant == "published8")

    @property
    def radiometry(self) -> str:
        return self.tone_space.radiometry if isinstance(self.tone_space, DecibelSpace) else "optical"

    def segment(self, image: Image, valid: Mask, origin: Origin = (0, 0)) -> SegmentedWindow:
        tone = self.tone_space.apply(image)
        magnitudes = gabor_magnitudes(tone[:, :, 0], valid, origin)
        if self.energy_weights is not None:
            labels = mean_shift_features(tone, valid, _SPATIAL_RADIUS, _RANGE_RADIUS, _MIN_SIZE)
            energy = edge_energy(magnitudes, self.energy_weights)
            if self.paper_blocks:
                energy = _over_double_blocks(energy, valid, origin)
            return SegmentedWindow.measure(tone, energy, origin, labels)
        edges = None
        if self.radiometry == "optical":  # The forest knows no speckle.
            edges = coarse_edges(without_holes(tone, valid), origin)
        if self.blur >= _LEAST_BLUR:
            tone = smooth(tone, valid, self.blur)
        modes = mode_filter(tone, valid, _SPATIAL_RADIUS, _RANGE_RADIUS)
        labels = link_modes(modes, _cells(valid.shape, origin) * valid, _RANGE_RADIUS / 10)
        labels = absorb_small_segments(labels, modes, _MIN_SIZE)
        return SegmentedWindow.measure(tone, log_energy(magnitudes), origin, labels, edges)


def _over_double_blocks(texture: Array, valid: Mask, origin: Origin) -> Array:
    """Each block takes the mean over the data in its square of 2 x 2 blocks. Squares are anchored to the scene."""
    rows, columns = ((np.arange(size) + start // BLOCK % 2) // 2 for size, start in zip(texture.shape, origin))
    square = rows[:, None] * (columns[-1] + 1) + columns
    weight = block_coverage(valid, origin)
    sums = [np.bincount(square.ravel(), (plane * weight).ravel()) for plane in texture.transpose(2, 0, 1)]
    means = np.column_stack(sums) / np.maximum(np.bincount(square.ravel(), weight.ravel()), 1e-9)[:, None]
    return np.asarray(means[square], np.float32)


def _cells(shape: tuple[int, ...], origin: Origin) -> Labels:
    """A chequerboard of 1 and 2."""
    rows, columns = (((np.arange(size) + start) // CELL % 2).astype(np.uint32) for size, start in zip(shape, origin))
    return (rows[:, None] ^ columns) + np.uint32(1)
