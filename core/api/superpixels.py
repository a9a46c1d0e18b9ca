"""Superpixels: small segments of about one size."""

from __future__ import annotations

from itertools import islice

import numpy as np
from numpy.typing import ArrayLike

from ..base.arrays import MaskLike, sample_pixels
from ..base.colour import ColourSpace
from ..base.smoothing import smooth
from ..base.windows import Window, spread_windows
from ..methods.edges.detector import ForestDetector
from ..methods.edges.forest.storage import shipped_forest
from ..methods.superpixels.dbscan import dbscan_segments
from ..methods.superpixels.entropy_rate import SAMPLE_BLOCKS, SAMPLE_SIDE, entropy_rate_segments, fit_sigma
from ..methods.superpixels.eslic import Eslic
from ..methods.superpixels.lattice import Lattice
from ..methods.superpixels.recipes import recipe_for
from ..methods.superpixels.seeds import fit_colours, seeds_segments
from ..methods.superpixels.slic import slic_segments
from ..methods.superpixels.spacing import grid_step
from ..specs import dbscan as dbscan_spec
from ..specs import entropyrate as entropy_spec
from ..specs import eslic as eslic_spec
from ..specs import seeds as seeds_spec
from ..specs import slic as slic_spec
from ..specs.common import SEGMENTS, SIZE
from .rasters import InputArray, OutputArray


def eslic(
    image: ArrayLike,
    mask: MaskLike = None,
    *,
    size: int = SIZE.default,
    segments: int = SEGMENTS.default,
    compactness: float = eslic_spec.COMPACTNESS.default,
    edge_weight: float = eslic_spec.LAMBDA.default,
    merge_threshold: float = eslic_spec.MERGE_THRESHOLD.default,
    adaptive: bool = eslic_spec.ADAPTIVE.default,
    edges: ArrayLike | None = None,
    variant: str = eslic_spec.VARIANT.default,
    channel_axis: int | None = None,
) -> OutputArray:
    """Divide an image into superpixels whose borders follow its edges.

    Parameters
    ----------
    image : (rows, columns[, bands]) array or DataArray
    mask : (rows, columns) bool array, optional
        True where there is data.
    size : int
        The side of a typical segment, in pixels.
    segments : int
        About how many segments to make. A value above 0 overrides `size`.
    compactness : float
        Larger values give rounder segments.
    edge_weight : float
        How strongly borders are drawn to edges (the paper's lambda). 0 ignores the edges.
    merge_threshold : float
        Neighbours merge where the mean edge strength of their border is lower than this. 0 turns merging off.
    adaptive : bool
        Whether segments are smaller where there is detail, and larger on plain ground.
    edges : (rows, columns) array, optional
        Edge strengths from 0 to 1, in place of those of `forest_edges`.
    variant : {"refined", "published"}
        "published" takes only the steps of the paper.
    channel_axis : int, optional
        The axis of the bands, where it is not the last.

    Returns
    -------
    (rows, columns) uint32 array or DataArray
        Segment ids from 1, and 0 for no data.

    Examples
    --------
    >>> labels = eslic(urban_scene(128).bands, segments=50, merge_threshold=0)
    >>> labels.shape, 45 <= int(labels.max()) <= 55
    ((128, 128), True)
    """
    given = InputArray.of(image, channel_axis)
    values, valid = given.image(mask)
    step = grid_step(size, segments, int(np.count_nonzero(valid)))
    space, palette = fit_colours(sample_pixels(values, valid, 1 << 16), seeds_spec.BINS.default)
    adaptive = eslic_spec.ADAPTIVE.check(adaptive)
    method = Eslic(
        palette,
        step,
        valid.shape,
        eslic_spec.COMPACTNESS.check(compactness),
        eslic_spec.LAMBDA.check(edge_weight),
        eslic_spec.MERGE_THRESHOLD.check(merge_threshold),
        adaptive,
        recipe_for(eslic_spec.VARIANT.check(variant), adaptive),
    )
    colours = space.apply(values)
    if edges is None:
        strength = ForestDetector(shipped_forest(), space).strength(values, valid, colours=colours)
    else:
        strength = np.nan_to_num(given.layer(edges, "edges").astype(np.float32)).clip(0, 1)
    return given.output(method.segment(colours, valid, np.ascontiguousarray(strength)), "labels")


def slic(
    image: ArrayLike,
    mask: MaskLike = None,
    *,
    size: int = SIZE.default,
    segments: int = SEGMENTS.default,
    compactness: float = slic_spec.COMPACTNESS.default,
    sigma: float = slic_spec.SIGMA.default,
    iterations: int = slic_spec.ITERATIONS.default,
    method: str = slic_spec.METHOD.default,
    channel_axis: int | None = None,
) -> OutputArray:
    """Divide an image into compact superpixels. This is the fastest segmenter.

    Parameters
    ----------
    image : (rows, columns[, bands]) array or DataArray
    mask : (rows, columns) bool array, optional
        True where there is data.
    size : int
        The side of a typical segment, in pixels.
    segments : int
        About how many segments to make. A value above 0 overrides `size`.
    compactness : float
        Larger values give rounder segments.
    sigma : float
        The standard deviation of a Gaussian blur that is applied first, in pixels.
    iterations : int
        How many times the pixels are assigned to the centres.
    method : {"slic", "slico", "lsc"}
        "slico" sets its own compactness. It and "lsc" need OpenCV.
    channel_axis : int, optional
        The axis of the bands, where it is not the last.

    Returns
    -------
    (rows, columns) uint32 array or DataArray
        Segment ids from 1, and 0 for no data.

    Examples
    --------
    >>> bands_first = np.moveaxis(urban_scene((96, 128)).bands, 2, 0)
    >>> slic(bands_first, size=16, channel_axis=0).shape
    (96, 128)
    """
    compactness, sigma = slic_spec.COMPACTNESS.check(compactness), slic_spec.SIGMA.check(sigma)
    iterations, method = slic_spec.ITERATIONS.check(iterations), slic_spec.METHOD.check(method)
    given = InputArray.of(image, channel_axis)
    values, valid = given.image(mask)
    step = grid_step(size, segments, int(np.count_nonzero(valid)))
    features = smooth(ColourSpace.of(values, valid).apply(values), valid, sigma)
    return given.output(slic_segments(features, valid, step, compactness, iterations, method=method), "labels")


def seeds(
    image: ArrayLike,
    mask: MaskLike = None,
    *,
    size: int = SIZE.default,
    segments: int = SEGMENTS.default,
    smoothness: float = seeds_spec.SMOOTHNESS.default,
    bins: int = seeds_spec.BINS.default,
    iterations: int = seeds_spec.ITERATIONS.default,
    channel_axis: int | None = None,
) -> OutputArray:
    """Divide an image into SEEDS superpixels, which compare colour histograms and so suit textured ground.

    Parameters
    ----------
    image : (rows, columns[, bands]) array or DataArray
    mask : (rows, columns) bool array, optional
        True where there is data.
    size : int
        The side of a typical segment, in pixels.
    segments : int
        About how many segments to make. A value above 0 overrides `size`.
    smoothness : float
        Larger values give smoother borders.
    bins : int
        How many colours the histograms tell apart.
    iterations : int
        How many passes are made over the border pixels.
    channel_axis : int, optional
        The axis of the bands, where it is not the last.

    Returns
    -------
    (rows, columns) uint32 array or DataArray
        Segment ids from 1, and 0 for no data.

    Examples
    --------
    >>> mask = np.ones((128, 128), bool)
    >>> mask[:, :32] = False
    >>> labels = seeds(urban_scene(128).bands, mask, size=16)
    >>> np.array_equal(labels > 0, mask)
    True
    """
    smoothness, bins = seeds_spec.SMOOTHNESS.check(smoothness), seeds_spec.BINS.check(bins)
    iterations = seeds_spec.ITERATIONS.check(iterations)
    given = InputArray.of(image, channel_axis)
    values, valid = given.image(mask)
    lattice = Lattice.of(grid_step(size, segments, int(np.count_nonzero(valid))), valid.shape)
    space, palette = fit_colours(sample_pixels(values, valid, 1 << 16), bins)
    return given.output(seeds_segments(space.apply(values), valid, lattice, palette, smoothness, iterations), "labels")


def dbscan(
    image: ArrayLike,
    mask: MaskLike = None,
    *,
    size: int = SIZE.default,
    segments: int = SEGMENTS.default,
    threshold: float = dbscan_spec.THRESHOLD.default,
    compactness: float = dbscan_spec.COMPACTNESS.default,
    channel_axis: int | None = None,
) -> OutputArray:
    """Divide an image into superpixels that follow thin and winding shapes.

    Parameters
    ----------
    image : (rows, columns[, bands]) array or DataArray
    mask : (rows, columns) bool array, optional
        True where there is data.
    size : int
        The side of a typical segment, in pixels.
    segments : int
        About how many segments to make. A value above 0 overrides `size`.
    threshold : float
        The colour difference at which a segment stops growing, where colours run from 0 to 100.
    compactness : float
        Larger values give rounder segments.
    channel_axis : int, optional
        The axis of the bands, where it is not the last.

    Returns
    -------
    (rows, columns) uint32 array or DataArray
        Segment ids from 1, and 0 for no data.

    Examples
    --------
    >>> int(dbscan(urban_scene(128).bands, segments=40).max())
    40
    """
    threshold, compactness = dbscan_spec.THRESHOLD.check(threshold), dbscan_spec.COMPACTNESS.check(compactness)
    given = InputArray.of(image, channel_axis)
    values, valid = given.image(mask)
    step = grid_step(size, segments, int(np.count_nonzero(valid)))
    colours = ColourSpace.of(values, valid).apply(values)
    return given.output(dbscan_segments(colours, valid, step, threshold, compactness), "labels")


def entropy_rate(
    image: ArrayLike,
    mask: MaskLike = None,
    *,
    size: int = SIZE.default,
    segments: int = SEGMENTS.default,
    balance: float = entropy_spec.BALANCE.default,
    sigma: float | None = None,
    channel_axis: int | None = None,
) -> OutputArray:
    """Divide an image into an exact number of superpixels, whose borders keep to sharp edges.

    Parameters
    ----------
    image : (rows, columns[, bands]) array or DataArray
    mask : (rows, columns) bool array, optional
        True where there is data.
    size : int
        The side of a typical segment, in pixels.
    segments : int
        About how many segments to make. A value above 0 overrides `size`.
    balance : float
        Larger values give more even sizes (the paper's lambda).
    sigma : float, optional
        The colour difference that still counts as similar, where colours run from 0 to 100. By default it is estimated.
    channel_axis : int, optional
        The axis of the bands, where it is not the last.

    Returns
    -------
    (rows, columns) uint32 array or DataArray
        Segment ids from 1, and 0 for no data.

    Examples
    --------
    >>> int(entropy_rate(urban_scene(128).bands, segments=40).max())
    40
    """
    balance, sigma = entropy_spec.BALANCE.check(balance), entropy_spec.SIGMA.check(sigma)
    given = InputArray.of(image, channel_axis)
    values, valid = given.image(mask)
    step = grid_step(size, segments, int(np.count_nonzero(valid)))
    features, whole = ColourSpace.of(values, valid).apply(values), Window(0, 0, *valid.shape)
    if sigma is None:
        blocks = (window.within(whole) for window in spread_windows(whole, SAMPLE_SIDE))
        sigma = fit_sigma(islice(((features[at], valid[at]) for at in blocks if valid[at].any()), SAMPLE_BLOCKS))
    return given.output(entropy_rate_segments(features, valid, step, balance, sigma), "labels")
