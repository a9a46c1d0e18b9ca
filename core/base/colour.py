"""One colour space for any bands and data type, so that distances and defaults mean the same everywhere."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from .arrays import Array, Image, Mask, band_ranges, sample_pixels
from .kernels import inline_kernel, kernel
from .parallel import over_rows
from .ranges import BrightOutliers, SoftClip

MAX_COMPONENTS = 12

_STEPS = 1020  # Stretched values are rounded to this many steps, so that a picture's data type leaves no trace.
_HEADROOM = 2  # Values up to twice the stretch's top stay distinct: bright roofs lie there.
_FOOTROOM = 0.5
_TAIL = 0.001
_UNLIKE_RANGES = 4.0
_LEAST_VARIANCE_SHARE = 2e-4
_RGB_TO_XYZ = np.array(
    [[0.433953, 0.376219, 0.189828], [0.212671, 0.715160, 0.072169], [0.017758, 0.109477, 0.872765]], np.float32
)  # Rows are divided by the D65 white point.
_ROOT_STEPS = 4096
_RGB_TO_ROOT = _RGB_TO_XYZ * np.float32(_ROOT_STEPS)
_FURTHER_COMPONENTS = 3


@dataclass(frozen=True)
class ColourSpace:
    """Maps bands to features in Lab-like units: the first runs from about 0 (dark) to 100 (bright).

    Three bands become CIELAB. One band is stretched. Any other number become their principal components,
    of which those that carry variance are kept, up to `MAX_COMPONENTS`.
    """

    low: Array
    span: Array
    #: (bands + 1, components): a linear map and its offset, or None for CIELAB.
    projection: Array | None
    #: (further bands, further components): a linear map for the rasters that follow the image's own bands.
    further: Array | None = None
    soft_clip: SoftClip | None = None

    @classmethod
    def fit(cls, pixels: Array, groups: Sequence[int] = ()) -> ColourSpace:
        """Fit to a (pixels, bands) sample of the whole scene. `groups` is a source's `band_groups`."""
        if len(groups) > 1:
            own, *others = np.split(pixels, np.cumsum(groups[:-1]), axis=1)
            return cls.fit(own)._with_further(others)
        outliers = BrightOutliers.find(pixels)
        ground = pixels if outliers is None else pixels[outliers.clear(pixels)]
        low, span = _fit_stretch(ground)
        soft_clip = None if outliers is None else SoftClip.fit(pixels, low, span)
        if pixels.shape[1] == 3:
            return cls(low, span, None, soft_clip=soft_clip)
        stretched = np.clip(np.floor((ground - low) / span * _STEPS + 0.501) / _STEPS, -_FOOTROOM, _HEADROOM)
        return cls(low, span, _fit_projection(stretched), soft_clip=soft_clip)

    @classmethod
    def of(cls, image: Image, valid: Mask) -> ColourSpace:
        """Fit to an image that is the whole scene."""
        return cls.fit(sample_pixels(image, valid, 1 << 16))

    @property
    def components(self) -> int:
        own = 3 if self.projection is None else self.projection.shape[1]
        return own if self.further is None else own + self.further.shape[1]

    def apply(self, image: Image) -> Image:
        """The features of an image or window, as (rows, columns, components)."""
        if self.further is not None:
            own = replace(self, further=None).apply(np.ascontiguousarray(image[..., : len(self.low)]))
            more = sum(image[..., len(self.low) + band, None] * row for band, row in enumerate(self.further))
            return np.dstack([own, more])
        image = image if self.soft_clip is None else self.soft_clip.apply(image)
        features = np.empty((*image.shape[:2], self.components), np.float32)
        gain = _STEPS / self.span
        if self.projection is None:
            height, width = image.shape[:2]
            rows, lab = (values.reshape(height, 3 * width) for values in (np.ascontiguousarray(image), features))
            stretch = (np.tile(values, width) for values in (self.low, gain))
            over_rows(_to_lab, height, rows, *stretch, _linear_light(), _lab_root(), lab)
        else:
            over_rows(_project, len(image), image, self.low, gain, self.projection, features)
        return features

    def _with_further(self, rasters: Sequence[Array]) -> ColourSpace:
        """Each raster gets components of its own, so that one band of heights counts beside 200 of colour."""
        axes = [_scaled_axes(pixels.astype(np.float64))[:, :_FURTHER_COMPONENTS] for pixels in rasters]
        further = np.zeros(np.sum([part.shape for part in axes], axis=0), np.float32)
        row = column = 0
        for part in axes:
            further[row : row + len(part), column : column + part.shape[1]] = part / np.median(self.span)
            row, column = row + len(part), column + part.shape[1]
        room = max(MAX_COMPONENTS - column, 3)
        projection = None if self.projection is None else np.ascontiguousarray(self.projection[:, :room])
        return replace(self, projection=projection, further=further)


def _fit_stretch(pixels: Array) -> tuple[Array, Array]:
    least, low, high, greatest = band_ranges(pixels, _TAIL)
    flat = high <= low  # A few marks on a plain ground are all in the tails.
    low, high = np.where(flat, least, low), np.where(flat, greatest, high)
    span = high - low
    if len(low) == 3 and high.max() - low.min() <= _UNLIKE_RANGES * span.min():
        # Bands in one unit share a stretch, which keeps greys grey.
        low, span = np.full(3, low.min()), np.full(3, high.max() - low.min())
    return low, np.where(span > 0, span, span.max() or np.abs(low).max() or 1.0)


def _fit_projection(stretched: Array) -> Array:
    mean, matrix = stretched.mean(axis=0), _scaled_axes(stretched)
    offset = -mean @ matrix
    offset[0] += 100 * mean.mean()
    return np.ascontiguousarray(np.vstack([matrix / _STEPS, offset]), np.float32)


def _scaled_axes(pixels: Array) -> Array:
    """(bands, components): the principal axes, such that a step of 1 is 100 units."""
    bands = pixels.shape[1]
    centred = pixels - pixels.mean(axis=0)
    variances, axes = np.linalg.eigh(centred.T @ centred / len(centred))
    variances, axes = variances[::-1], axes[:, ::-1]
    carrying = int(np.count_nonzero(variances > _LEAST_VARIANCE_SHARE * variances.sum()))
    axes = axes[:, : bands if bands <= 4 else min(max(carrying, 3), MAX_COMPONENTS)]
    axes = axes * np.where(axes.sum(axis=0) < 0, -1, 1)
    # A step in all bands at once has the size that it has in one grey band. Lab stresses hue over
    # lightness, and the later components get a like boost.
    return np.asarray(axes * 100 / np.sqrt(bands) * np.r_[1.0, np.full(axes.shape[1] - 1, 2.0)])


@cache
def _linear_light() -> Array:
    value = np.arange(-int(_FOOTROOM * _STEPS), _HEADROOM * _STEPS + 1) / _STEPS
    curved = ((np.maximum(value, 0) + 0.055) / 1.055) ** 2.4
    return np.where(value > 0.04045, curved, value / 12.92).astype(np.float32)


@cache
def _lab_root() -> Array:
    """A table of Lab's cube root, with the rise from each entry to the next."""
    light = np.arange(6 * _ROOT_STEPS) / _ROOT_STEPS
    root = np.where(light > 0.008856, np.cbrt(light), 7.787 * light + 16 / 116).astype(np.float32)
    return np.column_stack([root[:-1], np.diff(root)])


@inline_kernel
def _step(value: float, low: float, gain: float) -> np.int32:
    # Adding 0.501, not 0.5, keeps every 8-bit value clear of a rounding tie.
    raised = (value - low) * gain + (0.501 + _FOOTROOM * _STEPS)
    return np.int32(min(max(raised, 0.0), (_HEADROOM + _FOOTROOM) * _STEPS))


@kernel
def _to_lab(rows: Array, low: Array, gain: Array, light: Array, root: Array, lab: Array, top: int, end: int) -> None:
    """On flattened rows. The arithmetic is kept apart from the tables, so that it uses vector instructions.

    For the same reason it is in `while` loops: some versions of Numba leave a nested `range` loop scalar.
    """
    m, length = _RGB_TO_ROOT, rows.shape[1]
    width, entries, values = length // 3, np.empty(length, np.uint32), np.empty(length, np.float32)
    roots, shares = np.empty((3, width), np.uint32), np.empty((3, width), np.float32)
    for y in range(top, end):
        at = 0
        while at < length:
            entries[at] = _step(rows[y, at], low[at], gain[at])
            at += 1
        at = 0
        while at < length:
            values[at] = light[entries[at]]
            at += 1
        for axis in range(3):
            red, green, blue, x = m[axis, 0], m[axis, 1], m[axis, 2], 0
            while x < width:
                place = red * values[3 * x] + green * values[3 * x + 1] + blue * values[3 * x + 2]
                entry = np.int32(max(place, np.float32(0)))
                roots[axis, x], shares[axis, x] = entry, place - np.float32(entry)
                x += 1
        x = 0
        while x < width:
            fx = root[roots[0, x], 0] + shares[0, x] * root[roots[0, x], 1]
            fy = root[roots[1, x], 0] + shares[1, x] * root[roots[1, x], 1]
            fz = root[roots[2, x], 0] + shares[2, x] * root[roots[2, x], 1]
            lab[y, 3 * x] = np.float32(116) * fy - np.float32(16)
            lab[y, 3 * x + 1] = np.float32(500) * (fx - fy)
            lab[y, 3 * x + 2] = np.float32(200) * (fy - fz)
            x += 1


@kernel
def _project(image: Image, low: Array, gain: Array, projection: Array, features: Image, top: int, end: int) -> None:
    bands = image.shape[2]
    for y in range(top, end):
        for x in range(image.shape[1]):
            for component in range(features.shape[2]):
                features[y, x, component] = projection[bands, component]
            for band in range(bands):
                value = np.float32(_step(image[y, x, band], low[band], gain[band]) - _FOOTROOM * _STEPS)
                for component in range(features.shape[2]):
                    features[y, x, component] += value * projection[band, component]
