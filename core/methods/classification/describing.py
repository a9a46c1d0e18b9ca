"""From pixels to sums by segment. Sums add up across tiles, so a segment's description knows no seam."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...base.arrays import Array, Image, Labels, Mask, Origin
from ...base.colour import ColourSpace
from ...base.radar.frost import frost_window
from ...base.radar.matrices import Layout, power_levels
from ...base.radar.stacks import power_floor
from ...base.segments.graph import sum_by_label
from ...base.segments.moments import position_sums
from . import texture

SHADES = 24
_FILTER_WINDOW, _FILTER_DAMPING = 5, 1.0
#: Pixels further from a segment have no say in its sums.
HALO = texture.REACH + _FILTER_WINDOW

#: Beyond these counts, runs of neighbouring bands are averaged.
_MOST_BANDS, _MOST_EXTRA_BANDS = 48, 16
_SHADE_SAMPLE = 8000
_LARGEST_DEVIATIONS = 1000


@dataclass(frozen=True)
class Describer:
    """The scene-wide statistics that give features their units. A saved model keeps those of its own scene."""

    #: The band counts of the image and of each further raster.
    groups: tuple[int, ...]
    #: What a radar's bands hold, in linear power; None for an optical image.
    layout: Layout | None
    #: The power that stands in for zero, or the brightness under which a ratio of bands is noise.
    floor: float
    space: ColourSpace
    #: (components, SHADES): the scene's typical colours.
    shades: Array
    #: Each band's median and deviation, and each colour component's deviation.
    centres: Array
    spreads: Array
    colour_spreads: Array

    @classmethod
    def fit(cls, pixels: Array, layout: Layout | None = None, groups: Sequence[int] = ()) -> Describer:
        """Fit to a (pixels, bands) sample, which is `despeckled` for radar. Further rasters may hold NaN."""
        groups = tuple(groups) or (pixels.shape[1],)
        known = [band[np.isfinite(band)] for band in pixels[:: 1 + pixels.size // 2_000_000].T]
        ends = np.array([np.percentile(band, [1, 50, 99]) if len(band) else np.zeros(3) for band in known])
        widths = (ends[:, 2] - ends[:, 0]) / 4
        # A raster of a few marks on a plain ground has them all in its tails.
        spreads = np.array([width or (np.ptp(band) if len(band) else 0) or 1 for width, band in zip(widths, known)])
        own = np.ascontiguousarray(pixels[None, :, : groups[0]], np.float32)
        floor = power_floor(own[0], layout) if layout else 0.3 * float(spreads[: groups[0]].mean())
        levels = power_levels(own, layout, floor) if layout else own
        space = ColourSpace.fit(levels[0])
        colours = space.apply(levels)[0].astype(np.float64)
        shades = _typical_colours(colours * _gains(space))
        colour_spreads = np.maximum(colours.std(axis=0), 1)
        return cls(groups, layout, floor, space, shades, ends[:, 1], spreads.astype(np.float64), colour_spreads)

    @cached_property
    def runs(self) -> list[Array]:
        """For the image and each further raster: the first band of each run, and then the end of the last."""
        limits = [self.groups[0] if self.layout else _MOST_BANDS] + [_MOST_EXTRA_BANDS] * len(self.groups)
        return [
            first + np.arange(min(count, limit) + 1) * count // min(count, limit)
            for first, count, limit in zip(np.cumsum([0, *self.groups]), self.groups, limits)
        ]

    @cached_property
    def columns(self) -> dict[str, slice]:
        """Where each kind of sum lies in a segment's row."""
        components, extras = self.space.components, sum(len(run) - 1 for run in self.runs[1:])
        widths = {
            "pixels": 1,
            "position": 2,
            "bands": len(self.runs[0]) - 1,
            "colours": components,
            "colour squares": components,
            "shades": SHADES,
            "texture": len(texture.SCALES) * texture.MEASURES,
            "patterns": texture.PATTERN_SCALES * texture.PATTERNS,
            "extras": extras,
            "extra squares": extras,
        }
        ends = np.cumsum(list(widths.values())).tolist()
        return {name: slice(end - width, end) for (name, width), end in zip(widths.items(), ends)}

    @property
    def width(self) -> int:
        return self.columns["extra squares"].stop

    def levels(self, image: Image, valid: Mask) -> Image:
        """The image's own bands as the eye should see them: radar is filtered, and in dB."""
        own = np.ascontiguousarray(image[..., : self.groups[0]])
        return power_levels(despeckled(own, valid, self.layout), self.layout, self.floor) if self.layout else own

    def sums(self, image: Image, valid: Mask, labels: Labels, count: int, origin: Origin) -> tuple[Array, Array]:
        """A row for each label below `count`, and each pixel's contrast. Labels are 0 where there is no data."""
        colours = self.space.apply(self.levels(image, valid))
        measures, patterns, contrast = texture.texture_sums(colours, valid, labels, count)
        bands = sum_by_label(labels, np.ascontiguousarray(image[..., : self.groups[0]]), count)[1]
        parts = [
            position_sums(labels, count, *origin),
            _run_means(bands, self.runs[0]),
            *_sums_and_squares(labels, colours, count),
            texture.shade_counts(colours, labels, count, _gains(self.space), self.shades),
            measures.reshape(count, -1),
            patterns.reshape(count, -1),
        ]
        if len(self.groups) > 1:
            parts += _sums_and_squares(labels, self._extras(image), count)
        return np.hstack(parts), contrast

    def _extras(self, image: Image) -> Image:
        """In deviations from the median, which also fills the gaps."""
        own = self.groups[0]
        scores = (image[..., own:] - self.centres[own:].astype(np.float32)) / self.spreads[own:].astype(np.float32)
        scores = np.nan_to_num(scores, copy=False).clip(-_LARGEST_DEVIATIONS, _LARGEST_DEVIATIONS)
        starts = np.unique(np.concatenate(self.runs[1:])) - own
        return np.ascontiguousarray(_run_means(scores, starts), np.float32)


def despeckled(stack: Image, valid: Mask, layout: Layout) -> Image:
    return frost_window(np.ascontiguousarray(stack), valid, layout, _FILTER_WINDOW, _FILTER_DAMPING)


def _gains(space: ColourSpace) -> Array:
    """Hue tells covers apart better than lightness does. A projection has stressed it already."""
    return np.array([1, 2, 2] if space.projection is None else [1] * space.components, np.float32)


def _typical_colours(colours: Array) -> Array:
    from scipy.cluster.vq import kmeans2

    colours = colours[:: 1 + len(colours) // _SHADE_SAMPLE]
    starts = colours[
        np.argsort(colours[:, 0], kind="stable")[np.arange(1, 2 * SHADES, 2) * len(colours) // 2 // SHADES]
    ]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # An image of few colours leaves clusters empty.
        return np.ascontiguousarray(kmeans2(colours, starts, 15, minit="matrix")[0].T, np.float32)


def _run_means(values: Array, starts: Array) -> Array:
    if len(starts) > values.shape[-1]:
        return values
    return np.asarray(np.add.reduceat(values, starts[:-1], axis=-1) / np.diff(starts).astype(values.dtype))


def _sums_and_squares(labels: Labels, planes: Image, count: int) -> list[Array]:
    return [sum_by_label(labels, values, count)[1] for values in (planes, planes * planes)]
