"""The two saliency maps of a window, from statistics fitted once for the scene."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice, product

import numpy as np
from numpy.typing import ArrayLike

from ...base.arrays import Array, Image, Mask, MaskLike, Origin, as_image, sample_pixels
from ...base.errors import GirihError
from ...base.parallel import parallel_map
from ...base.windows import Window, spread_windows
from ...specs.saliency import AWS_SCALES, MAX_AREA, METHOD, MIN_AREA
from .aws import RADIUS, WAVELENGTH, OrientedEnergy
from .components import Components
from .pyramid import build_pyramid, enlarge, gaussian
from .wmap import MonogenicSignal

METHODS: dict[str, type[OrientedEnergy | MonogenicSignal]] = {"aws": OrientedEnergy, "wmap": MonogenicSignal}

_SMOOTHING = 0.1
_PUBLISHED_SCALES = 7
_SAMPLE_POINTS = 1 << 16
_STRIP_POINTS = 1 << 14
_WHOLE_PIXELS = 1 << 21

#: The planes and masks of the parts of a scene that statistics are fitted to. Each holds some data.
Blocks = Sequence[tuple[Array, Mask]]


def saliency(
    image: ArrayLike,
    mask: MaskLike = None,
    *,
    method: str = METHOD.default,
    min_area: int = MIN_AREA.default,
    max_area: int = MAX_AREA.default,
    aws_scales: str = AWS_SCALES.default,
) -> Array:
    """How much each pixel stands out from the scene.

    Parameters
    ----------
    image : (rows, columns[, bands]) array
    mask : (rows, columns) array, optional
        True where there is data.
    method : {"aws", "wmap"}
    min_area, max_area : int
        The sizes of the objects of interest, in pixels. They set the filter scales and the smoothing.
    aws_scales : {"sizes", "published"}
        Whether the filter scales follow those sizes, or are the paper's 7, 5 and 5.

    Returns
    -------
    (rows, columns) float32 array
        From 0 to 1, which is the most salient place; NaN is no data.
    """
    method = METHOD.check(method)
    scales = Scales.for_areas(MIN_AREA.check(min_area), MAX_AREA.check(max_area), AWS_SCALES.check(aws_scales))
    values, valid = as_image(image, mask)
    components, planes, blocks = sample_image(values, valid, scales)
    ratios = SaliencyModel.fit(components, blocks, scales, [method]).maps(planes, valid)[method]
    return to_unit_range(ratios, valid, float(ratios.max()))


def to_unit_range(ratios: Array, valid: Mask, peak: float) -> Array:
    """A map as users get it. It stays linear, so that the published rule can be applied to it."""
    return np.where(valid, ratios / np.float32(peak or 1), np.float32(np.nan))


def sample_image(image: Image, valid: Mask, scales: Scales) -> tuple[Components, Array, Blocks]:
    """The components, the planes and the blocks of an image that is the whole scene."""
    components = Components.fit(sample_pixels(image, valid, _SAMPLE_POINTS))
    planes, whole = components.apply(image, valid), Window(0, 0, *valid.shape)
    side, count = scales.sample_size(whole, image.shape[2])
    squares = (window.within(whole) for window in spread_windows(whole, side))
    parts = islice((part for part in squares if valid[part].any()), count)
    return components, planes, [(planes[(..., *part)], components.ordinary(image[part], valid[part])) for part in parts]


@dataclass(frozen=True)
class Scales:
    """Filter scales and smoothing. They follow the targets' sizes, never the image's."""

    #: The pyramid level that the finest filters run on.
    finest: int
    #: AWS scales for the first colour component.
    count: int
    #: The smoothing, in pixels.
    sigma: float

    @classmethod
    def for_areas(cls, min_area: int, max_area: int, aws_scales: str = AWS_SCALES.default) -> Scales:
        if min_area > max_area:
            raise GirihError(f"MIN_AREA is {min_area}, above MAX_AREA at {max_area}; lower it, or raise MAX_AREA.")
        sigma = _SMOOTHING * (min_area * max_area) ** 0.25
        if aws_scales == "published":
            return cls(0, _PUBLISHED_SCALES, sigma)
        finest = max(int(math.log2(math.sqrt(min_area) / 8)), 0)
        coarsest = round(math.log2(math.sqrt(max_area) / WAVELENGTH))
        return cls(finest, max(coarsest - finest + 1, 3), sigma)

    @property
    def step(self) -> int:
        """The spacing of the grid that saliency is worked out on, in pixels."""
        return 2 << self.finest

    @property
    def block(self) -> int:
        """The spacing of the coarsest level, in pixels."""
        return 1 << (self.finest + self.count - 1)

    @property
    def halo(self) -> int:
        """How far a pixel's saliency depends on the image: through the pyramid, the filters and the smoothing."""
        return (RADIUS + 4) * self.block + math.ceil(3 * self.sigma) + 2 * self.step

    def sample_size(self, scene: Window, bands: int) -> tuple[int, int]:
        """The side and the number of the blocks to fit to. A small scene is one block."""
        if scene.pixels * max(bands, 8) <= 8 * _WHOLE_PIXELS:
            return max(scene.shape), 1
        side = min(max(8 * self.block, 256), 512)
        return side, min(max(scene.pixels // 4, _WHOLE_PIXELS), 2 * _WHOLE_PIXELS) // side**2


@dataclass(frozen=True)
class Whitening:
    """One method's statistics of one component of a scene."""

    statistics: Array
    #: Scaled so that the scene's mean saliency, summed over the components, is 1.
    weight: float


@dataclass(frozen=True)
class SaliencyModel:
    """All that the maps need to know of a scene."""

    components: Components
    scales: Scales
    #: For each fitted method, one for each component.
    whitening: dict[str, list[Whitening]]

    @classmethod
    def fit(cls, components: Components, blocks: Blocks, scales: Scales, methods: Sequence[str]) -> SaliencyModel:
        total = sum(np.count_nonzero(valid) for _, valid in blocks)
        # An odd spacing does not lock onto JPEG blocks or the pyramid's grid.
        spacing = int(math.sqrt(total / _SAMPLE_POINTS)) | 1

        def sample_block(task: tuple[int, tuple[Array, Mask]]) -> list[Array]:
            component, (own, valid) = task
            pyramid = _pyramid(own, component, valid, scales)
            return [_sample(METHODS[name](pyramid), valid, spacing, scales.step) for name in methods]

        def fit_component(component: int) -> dict[str, tuple[Array, float]]:
            fits = {}
            for name, parts in zip(methods, zip(*sampled[component * len(blocks) :][: len(blocks)])):
                method, sample = METHODS[name], np.ascontiguousarray(np.concatenate(parts, axis=-1))
                statistics = method.fit(sample)
                fits[name] = statistics, float(method.saliency(sample, statistics).mean(dtype=np.float64))
            return fits

        sampled = parallel_map(sample_block, product(range(len(components.weights)), blocks))
        fits = parallel_map(fit_component, range(len(components.weights)))
        whitening = {}
        for name in methods:
            mean = sum(weight * fit[name][1] for weight, fit in zip(components.weights, fits))
            weights = components.weights / (mean if mean > 1e-6 else 1)
            whitening[name] = [Whitening(fit[name][0], float(weight)) for weight, fit in zip(weights, fits)]
        return cls(components, scales, whitening)

    def maps(self, planes: Array, valid: Mask, origin: Origin = (0, 0)) -> dict[str, Array]:
        """Each fitted method's saliency of a window's planes, in multiples of the scene's mean; 0 for no data."""
        step = self.scales.step
        # Padding puts every level's samples on the same scene pixels in any window.
        offset = (origin[0] % self.scales.block, origin[1] % self.scales.block)
        padding = ((offset[0], 0), (offset[1], 0))
        if any(offset):
            planes = np.pad(planes, ((0, 0), *padding), "edge")
        padded_valid = np.pad(valid, padding, "edge")
        tasks = list(product(self.whitening, range(len(planes))))
        shares = dict(zip(tasks, parallel_map(lambda task: self._share(planes, padded_valid, *task), tasks)))
        known = padded_valid[::step, ::step].astype(np.float32)
        coverage = np.maximum(gaussian(known, self.scales.sigma / step), np.float32(1e-6))

        def smoothed(name: str) -> Array:
            total = known * sum(shares[name, component] for component in range(len(planes)))
            ratios = enlarge(gaussian(total, self.scales.sigma / step) / coverage, step, valid.shape, offset)
            ratios *= valid
            return ratios

        return dict(zip(self.whitening, parallel_map(smoothed, self.whitening)))

    def _share(self, planes: Array, valid: Mask, name: str, component: int) -> Array:
        """One component's part of a map, before smoothing."""
        pyramid = _pyramid(planes, component, valid, self.scales)
        height, width = pyramid[1].shape
        strips = np.array_split(np.arange(height), min(height * width // _STRIP_POINTS + 1, height))
        responses, own = METHODS[name](pyramid), self.whitening[name][component]
        parts = [responses.saliency(responses.at(rows, np.arange(width)), own.statistics) for rows in strips]
        return np.asarray(np.float32(own.weight) * np.concatenate(parts).reshape(height, width))


def _pyramid(planes: Array, component: int, valid: Mask, scales: Scales) -> list[Array]:
    """The levels that a component is filtered on. As in AWS, colour has two scales fewer than brightness."""
    count = max(scales.count - 2, 3) if component else scales.count
    return build_pyramid(planes[component], valid, scales.finest + scales.count)[scales.finest :][:count]


def _sample(responses: OrientedEnergy | MonogenicSignal, valid: Mask, spacing: int, step: int) -> Array:
    """The responses at the valid points of a lattice, which is laid through the first valid pixel."""
    top, left = (int(index) % spacing for index in np.unravel_index(valid.argmax(), valid.shape))
    rows, columns = np.arange(top, valid.shape[0], spacing), np.arange(left, valid.shape[1], spacing)
    return responses.at(rows // step, columns // step)[..., valid[top::spacing, left::spacing].ravel()]
