"""Segments whose size follows the image: large on plain ground, and small where there is detail."""

from __future__ import annotations

from collections.abc import Sequence

from numpy.typing import ArrayLike

from ..base.arrays import MaskLike, sample_pixels
from ..base.colour import ColourSpace
from ..base.errors import GirihError
from ..base.windows import Window
from ..methods.regions.criterion import Criterion
from ..methods.regions.felzenszwalb import felzenszwalb_window
from ..methods.regions.mean_shift import mean_shift_features
from ..methods.regions.multiresolution import Merging, finer_pieces
from ..methods.regions.quickshift import quickshift_features
from ..methods.regions.scales import Block, sample_blocks, scale_curve
from ..methods.regions.walls import walls_of_zones
from ..specs import felzenszwalb as graph_spec
from ..specs import meanshift as mean_shift_spec
from ..specs import multiresolution as merging_spec
from ..specs import quickshift as quickshift_spec
from .rasters import InputArray, OutputArray


def multiresolution(
    image: ArrayLike,
    mask: MaskLike = None,
    *,
    scale: float = merging_spec.SCALE.default,
    shape: float = merging_spec.SHAPE.default,
    compactness: float = merging_spec.COMPACTNESS.default,
    band_weights: Sequence[float] | None = None,
    min_size: int = merging_spec.MIN_SIZE.default,
    finer: ArrayLike | None = None,
    barriers: ArrayLike | None = None,
    balance: bool = merging_spec.BALANCE.default,
    channel_axis: int | None = None,
) -> OutputArray:
    """Grow segments from single pixels by multiresolution segmentation (Baatz and Schäpe).

    Parameters
    ----------
    image : (rows, columns[, bands]) array or DataArray
    mask : (rows, columns) bool array, optional
        True where there is data.
    scale : float
        Larger values give larger segments. Try 30 for 8-bit data and 100 for 11-bit data. 0 estimates the scale.
    shape : float
        The weight of shape against colour, from 0 to 0.9.
    compactness : float
        Within shape, the weight of roundness against a smooth outline, from 0 to 1.
    band_weights : sequence of float, optional
        One weight for each band.
    min_size : int
        Segments with fewer pixels join their most similar neighbour.
    finer : (rows, columns) integer array, optional
        Segments to start from in place of pixels. None of them is split, so the two levels nest.
    barriers : (rows, columns) array, optional
        Zones, such as parcel numbers. No segment crosses from one value to another.
    balance : bool
        Whether shape is weighed as it would be on 8-bit data, whatever the range of the image.
    channel_axis : int, optional
        The axis of the bands, where it is not the last.

    Returns
    -------
    (rows, columns) uint32 array or DataArray
        Segment ids from 1, and 0 for no data.

    Examples
    --------
    >>> image = urban_scene(128).rgb
    >>> fine = multiresolution(image, scale=20)
    >>> coarse = multiresolution(image, scale=60, finer=fine)
    >>> int(coarse.max()) < int(fine.max())
    True
    """
    given = InputArray.of(image, channel_axis)
    values, valid = given.image(mask)
    scale, min_size = merging_spec.SCALE.check(scale), merging_spec.MIN_SIZE.check(min_size)
    criterion = Criterion.fit(sample_pixels(values, valid, 1 << 16), shape, compactness, band_weights, balance)
    walls = None if barriers is None else walls_of_zones(given.layer(barriers, "barriers"))
    segments = None if finer is None else given.layer(finer, "finer")
    whole = Window(0, 0, *valid.shape)

    def read(window: Window) -> Block:
        part = window.within(whole)
        return values[part], valid[part] if segments is None else finer_pieces(segments[part], valid[part])

    start = read(whole)[1]
    if not start.any():
        raise GirihError("`finer` has no segment where the image has data; pass labels from 1.")
    scale = scale or scale_curve(sample_blocks(whole, read, values.shape[2]), criterion).best
    return given.output(Merging(criterion, scale, min_size).segment(values, start, walls=walls), "labels")


def felzenszwalb(
    image: ArrayLike,
    mask: MaskLike = None,
    *,
    scale: float = graph_spec.SCALE.default,
    sigma: float = graph_spec.SIGMA.default,
    min_size: int = graph_spec.MIN_SIZE.default,
    channel_axis: int | None = None,
) -> OutputArray:
    """Segment an image by the graph method of Felzenszwalb and Huttenlocher.

    Parameters
    ----------
    image : (rows, columns[, bands]) array or DataArray
    mask : (rows, columns) bool array, optional
        True where there is data.
    scale : float
        Larger values give larger segments (the paper's k).
    sigma : float
        The standard deviation of a Gaussian blur that is applied first, in pixels.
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
    >>> labels = felzenszwalb(urban_scene(128).bands, min_size=100)
    >>> int(np.bincount(labels.ravel())[1:].min()) >= 100
    True
    """
    settings = graph_spec.SCALE.check(scale), graph_spec.SIGMA.check(sigma), graph_spec.MIN_SIZE.check(min_size)
    given = InputArray.of(image, channel_axis)
    values, valid = given.image(mask)
    return given.output(felzenszwalb_window(values, valid, ColourSpace.of(values, valid), *settings), "labels")


def mean_shift(
    image: ArrayLike,
    mask: MaskLike = None,
    *,
    spatial_radius: int = mean_shift_spec.SPATIAL_RADIUS.default,
    range_radius: float = mean_shift_spec.RANGE_RADIUS.default,
    range_units: str = mean_shift_spec.RANGE_UNITS.default,
    min_size: int = mean_shift_spec.MIN_SIZE.default,
    channel_axis: int | None = None,
) -> OutputArray:
    """Segment an image by mean shift (Comaniciu and Meer).

    Parameters
    ----------
    image : (rows, columns[, bands]) array or DataArray
    mask : (rows, columns) bool array, optional
        True where there is data.
    spatial_radius : int
        The radius of the window in pixels. Larger values smooth away coarser texture.
    range_radius : float
        The radius of the window in colour. Larger values give fewer segments.
    range_units : {"colour", "values"}
        Whether `range_radius` is in colours that run from 0 to 100, or in the image's own values.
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
    >>> image = np.zeros((40, 60))
    >>> image[:, 30:] = 100
    >>> np.unique(mean_shift(image, range_radius=15, range_units="values")).tolist()
    [1, 2]
    """
    radii = mean_shift_spec.SPATIAL_RADIUS.check(spatial_radius), mean_shift_spec.RANGE_RADIUS.check(range_radius)
    min_size = mean_shift_spec.MIN_SIZE.check(min_size)
    given = InputArray.of(image, channel_axis)
    values, valid = given.image(mask)
    if mean_shift_spec.RANGE_UNITS.check(range_units) == "colour":
        values = ColourSpace.of(values, valid).apply(values)
    return given.output(mean_shift_features(values, valid, *radii, min_size), "labels")


def quickshift(
    image: ArrayLike,
    mask: MaskLike = None,
    *,
    kernel_size: float = quickshift_spec.KERNEL_SIZE.default,
    max_distance: float = quickshift_spec.MAX_DISTANCE.default,
    ratio: float = quickshift_spec.RATIO.default,
    min_size: int = quickshift_spec.MIN_SIZE.default,
    channel_axis: int | None = None,
) -> OutputArray:
    """Segment an image by quickshift (Vedaldi and Soatto).

    Parameters
    ----------
    image : (rows, columns[, bands]) array or DataArray
    mask : (rows, columns) bool array, optional
        True where there is data.
    kernel_size : float
        The standard deviation of the Gaussian that measures density. Larger values give fewer segments.
    max_distance : float
        The longest link between two pixels, in position and colour together. Larger values give fewer segments.
    ratio : float
        How many pixels one unit of colour counts as, where colours run from 0 to 100.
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
    >>> image = urban_scene(128).bands
    >>> int(quickshift(image, max_distance=20).max()) < int(quickshift(image, max_distance=5).max())
    True
    """
    settings = (
        quickshift_spec.KERNEL_SIZE.check(kernel_size),
        quickshift_spec.MAX_DISTANCE.check(max_distance),
        quickshift_spec.RATIO.check(ratio),
        quickshift_spec.MIN_SIZE.check(min_size),
    )
    given = InputArray.of(image, channel_axis)
    values, valid = given.image(mask)
    return given.output(quickshift_features(ColourSpace.of(values, valid).apply(values), valid, *settings), "labels")
