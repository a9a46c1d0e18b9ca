"""Segments that are whole objects, such as roofs, fields and tree crowns."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from ..base.arrays import MaskLike, sample_pixels
from ..base.blas import one_blas_thread
from ..base.colour import ColourSpace
from ..base.errors import GirihError
from ..base.segments.scored_regions import paint
from ..base.windows import Window
from ..methods.finding.finder import Finder, chosen_threshold
from ..methods.finding.proposer import Proposer
from ..methods.objects.examples import Examples
from ..methods.objects.finder import Candidates
from ..methods.objects.flooding import flood
from ..methods.objects.leaves import LeafMaker
from ..methods.objects.watershed import edge_surface, found_basins, height_surface, marked_basins
from ..methods.regions.walls import walls_of_zones
from ..specs import watershed as watershed_spec
from ..specs import wholeobjects as objects_spec
from ..specs.findobjects import THRESHOLD
from .features import FeaturePixels, FeaturesLike
from .georeferencing import Georeferencing
from .rasters import InputArray, OutputArray

_MOST_EXAMPLES = 24


def whole_objects(
    image: ArrayLike,
    mask: MaskLike = None,
    *,
    level: float = objects_spec.LEVEL.default,
    examples: FeaturesLike = None,
    min_size: int = objects_spec.MIN_SIZE.default,
    barriers: ArrayLike | None = None,
    channel_axis: int | None = None,
) -> OutputArray:
    """Make one segment of each roof, field, crown or vehicle, with no scale to choose.

    Parameters
    ----------
    image : (rows, columns[, bands]) array or DataArray
    mask : (rows, columns) bool array, optional
        True where there is data.
    level : float
        0.5 gives whole objects. Lower values cut them into parts, and higher values join them. The levels nest.
    examples : GeoDataFrame or (rows, columns) array, optional
        The outlines of a few objects of the kind that you want. In an array, each patch above 0 is one.
    min_size : int
        Segments with fewer pixels join their most similar neighbour.
    barriers : (rows, columns) array, optional
        Zones, such as parcel numbers. No segment crosses from one value to another.
    channel_axis : int, optional
        The axis of the bands, where it is not the last.

    Returns
    -------
    (rows, columns) uint32 array or DataArray
        Segment ids from 1, and 0 for no data.

    Examples
    --------
    >>> image = urban_scene(128).bands
    >>> int(whole_objects(image).max()) < int(whole_objects(image, level=0.2).max())
    True
    """
    level, min_size = objects_spec.LEVEL.check(level), objects_spec.MIN_SIZE.check(min_size)
    given = InputArray.of(image, channel_axis)
    values, valid = given.image(mask)
    walls = None if barriers is None else walls_of_zones(given.layer(barriers, "barriers"))
    outlined = None if examples is None else FeaturePixels.of(examples, given, valid, "examples").labels(valid.shape)
    maker = LeafMaker.fit(sample_pixels(values, valid, 1 << 16), valid.shape, (values.shape[2],))
    candidates, studied = Candidates.of(maker, values, valid, (0, 0), walls), None
    if outlined is not None:
        numbers = np.unique(outlined[outlined > 0])
        chosen = numbers[:: len(numbers) // _MOST_EXAMPLES + 1]
        studied = Examples.joined([Examples.of(candidates.leaves, candidates.merges, outlined == at) for at in chosen])
    return given.output(candidates.tree(min_size, studied, outlined).cut(level), "labels")


def find_objects(
    image: ArrayLike,
    examples: FeaturesLike,
    mask: MaskLike = None,
    *,
    others: FeaturesLike = None,
    threshold: float | None = None,
    return_scores: bool = False,
    channel_axis: int | None = None,
) -> OutputArray:
    """Find and outline every object that is like a few examples, such as all the buildings or all the trees.

    Parameters
    ----------
    image : (rows, columns[, bands]) array or DataArray
    examples : GeoDataFrame or (rows, columns) array
        Outlines of about five objects, or a point in each. In an array, each patch above 0 is one.
    mask : (rows, columns) bool array, optional
        True where there is data.
    others : GeoDataFrame or (rows, columns) array, optional
        Points or outlines on things that you do not want.
    threshold : float, optional
        The least score of an object, up to 1. Lower values find more. By default it is chosen from the scores.
    return_scores : bool
        Whether to return the scores too.
    channel_axis : int, optional
        The axis of the bands, where it is not the last.

    Returns
    -------
    labels : (rows, columns) uint32 array or DataArray
        Each object's rank, from 1 for the best, and 0 where there is no object.
    scores : array
        Only with `return_scores`: the objects' scores, in the order of rank. The examples have a score of 1.

    Examples
    --------
    >>> scene = urban_scene(224, seed=9)
    >>> roofs = scene.objects * (scene.cover == Cover.BUILDING)
    >>> three_roofs = roofs * np.isin(roofs, np.unique(roofs)[2::3])
    >>> labels, scores = find_objects(scene.bands, three_roofs, return_scores=True)
    >>> scores[:3].tolist(), int(labels.max()) > 3
    ([1.0, 1.0, 1.0], True)
    """
    threshold, given = THRESHOLD.check(threshold), InputArray.of(image, channel_axis)
    values, valid = given.image(mask)
    wanted = FeaturePixels.of(examples, given, valid, "examples").labels(valid.shape)
    unwanted = np.zeros_like(wanted)
    if others is not None:
        unwanted = FeaturePixels.of(others, given, valid, "others").labels(valid.shape)
    with one_blas_thread():
        pixels, bands = sample_pixels(values, valid, 1 << 16), values.shape[2]
        # Only deep features and reports look at the three bands that are named for display.
        proposals = Proposer.fit(pixels, valid.shape, (bands,), (0, 0, 0)).propose(values, valid)
        regions = Finder.of_marks(proposals, wanted, unwanted).find(proposals, wanted, unwanted)
    regions.sort(key=lambda region: region.order)
    scores = np.array([region.score for region in regions])
    scores = scores[scores >= (threshold or chosen_threshold(scores))]
    labels = given.output(paint(regions, range(1, len(scores) + 1), Window(0, 0, *valid.shape)), "labels")
    return (labels, scores) if return_scores else labels


def watershed(
    image: ArrayLike,
    mask: MaskLike = None,
    *,
    markers: FeaturesLike = None,
    surface: str = watershed_spec.SURFACE.default,
    spacing: int = watershed_spec.SPACING.default,
    min_height: float = watershed_spec.MIN_HEIGHT.default,
    min_size: int = watershed_spec.MIN_SIZE.default,
    channel_axis: int | None = None,
) -> OutputArray:
    """Grow segments from markers until they meet at edges, or in the valleys between heights.

    Parameters
    ----------
    image : (rows, columns[, bands]) array or DataArray
    mask : (rows, columns) bool array, optional
        True where there is data.
    markers : GeoDataFrame or (rows, columns) array, optional
        One point in each object. Over edges, mark the ground between them too. By default the markers are found.
    surface : {"edges", "heights"}
        With "heights", the image is one band of heights above the ground, such as a canopy height model.
    spacing : int
        The least distance between the markers that are found, in pixels. 0 chooses it.
    min_height : float
        Over heights, lower pixels are ground and get no segment.
    min_size : int
        Segments with fewer pixels join their most similar neighbour.
    channel_axis : int, optional
        The axis of the bands, where it is not the last.

    Returns
    -------
    (rows, columns) uint32 array or DataArray
        Segment ids from 1, and 0 for no data.

    Examples
    --------
    >>> rows, columns = np.indices((40, 70))
    >>> crowns = np.maximum(12 - np.hypot(rows - 20, columns - 25), 12 - np.hypot(rows - 20, columns - 42))
    >>> np.unique(watershed(crowns, surface="heights")).tolist()
    [0, 1, 2]
    """
    spacing, min_size = watershed_spec.SPACING.check(spacing), watershed_spec.MIN_SIZE.check(min_size)
    min_height = watershed_spec.MIN_HEIGHT.check(min_height)
    given = InputArray.of(image, channel_axis)
    values, valid = given.image(mask)
    if over_edges := watershed_spec.SURFACE.check(surface) == "edges":
        spacing = spacing or watershed_spec.EDGE_SPACING
        relief, floodable = edge_surface(ColourSpace.of(values, valid).apply(values), valid), valid
    else:
        if values.shape[2] > 1:
            raise GirihError(f"The image has {values.shape[2]} bands; pass only the band of heights.")
        place = Georeferencing.of(given)
        metres = math.sqrt(place.pixel_areas(valid.shape).mean()) if place.crs else None
        spacing = spacing or watershed_spec.crown_spacing(metres)
        relief, floodable = height_surface(values[..., 0], valid, min_height, spacing)
        if not floodable.any():
            raise GirihError(f"The heights do not reach `min_height` ({min_height:g}); lower it, or check their unit.")
    if markers is None:
        return given.output(found_basins(relief, floodable, spacing, min_size, blur=over_edges), "labels")
    seeds = FeaturePixels.of(markers, given, floodable, "markers").labels(valid.shape)
    if not over_edges:  # A crown that touches no marked one is left out.
        floodable = flood(relief, floodable, seeds) > 0
    return given.output(marked_basins(relief, floodable, seeds, min_size), "labels")
