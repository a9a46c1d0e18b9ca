"""Pansharpening and shadows, which may take a panchromatic band on a finer grid."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ..base.arrays import MaskLike
from ..base.pixels.roles import ROLE_NAMES, declared_roles
from ..methods.pansharpening import ihs
from ..methods.shadows import detection
from ..specs import pansharpen as sharpening_spec
from ..specs import shadows as shadows_spec
from .rasters import InputArray, OutputArray


def pansharpen(
    image: ArrayLike,
    pan: ArrayLike,
    mask: MaskLike = None,
    *,
    band_weights: Sequence[float] | None = None,
    method: str = sharpening_spec.METHOD.default,
    channel_axis: int | None = None,
) -> OutputArray:
    """Give multispectral bands the detail of a panchromatic band.

    Parameters
    ----------
    image : (rows, columns[, bands]) array or DataArray
    pan : 2-D array or DataArray
        The same ground in more pixels.
    mask : (rows, columns) bool array, optional
        True where `image` has data.
    band_weights : sequence of float, optional
        How much each band adds to the panchromatic one. By default the weights are fitted.
    method : {"adaptive", "classical"}
        Classical IHS adds the same detail to all bands. The adaptive form keeps the colours truer.
    channel_axis : int, optional
        The axis of the bands, where it is not the last. An array comes back with its bands on that axis.

    Returns
    -------
    float32 array or DataArray
        The bands in their own units on the grid of `pan`, with NaN for no data.

    Examples
    --------
    >>> scene = urban_scene(128, ratio=4)
    >>> scene.bands.shape, pansharpen(scene.bands, scene.pan).shape
    ((32, 32, 4), (128, 128, 4))
    """
    given = InputArray.of(image, channel_axis)
    fine = _pan_band(pan, given)
    sharp = ihs.pansharpen(given.values, fine.values, given.mask(mask), band_weights=band_weights, method=method)
    if fine.template is None:
        return sharp if channel_axis is None else np.moveaxis(sharp, 2, channel_axis)
    return fine.output(sharp, "sharpened", np.nan, **({"long_name": given.band_names} if given.band_names else {}))


def shadow_mask(
    image: ArrayLike,
    mask: MaskLike = None,
    *,
    pan: ArrayLike | None = None,
    blue: int | None = None,
    green: int | None = None,
    red: int | None = None,
    nir: int | None = None,
    index: str = shadows_spec.INDEX.default,
    scale: float = shadows_spec.SCALE.default,
    shape: float = shadows_spec.SHAPE.default,
    compactness: float = shadows_spec.COMPACTNESS.default,
    vote: float = shadows_spec.VOTE.default,
    vegetation: float | None = None,
    channel_axis: int | None = None,
) -> OutputArray:
    """Find the shadows in an image of very high resolution.

    Parameters
    ----------
    image : (rows, columns[, bands]) array or DataArray
    mask : (rows, columns) bool array, optional
        True where there is data.
    pan : 2-D array or DataArray, optional
        A panchromatic band of the same ground. The result then lies on its grid.
    blue, green, red, nir : int, optional
        Band numbers, from 1. By default a DataArray's band names decide. Without names, three bands are red, green
        and blue; four are blue, green, red and near infrared; and eight are in WorldView's order.
    index : {"learnt", "si", "ratio", "c3", "c3new", "published"}
        The first is Girih's own. The others are the indices of Tatar et al., and "published" is their whole method.
    scale, shape, compactness : float
        As in `multiresolution`. A scale of 0 is set from the contrast of the image.
    vote : float
        A segment is shadow when more than this share of it looks like shadow.
    vegetation : float, optional
        Segments that are mostly above this NDVI are not shadow. The default is 0.4 for the published indices.
    channel_axis : int, optional
        The axis of the bands, where it is not the last.

    Returns
    -------
    (rows, columns) bool array or DataArray
        True for shadow. It is false where there is no data.

    Examples
    --------
    >>> scene = urban_scene(192, seed=3)
    >>> score_mask(shadow_mask(scene.bands), scene.shadow)["F"] > 0.8
    True
    """
    given = InputArray.of(image, channel_axis)
    fine = None if pan is None else _pan_band(pan, given)
    if given.band_names and all(number is None for number in (blue, green, red, nir)):
        blue, green, red, nir = map(declared_roles(given.band_names, (), ()).get, ROLE_NAMES)
    shadow = detection.shadow_mask(
        given.values,
        given.mask(mask),
        pan=None if fine is None else fine.values,
        blue=blue,
        green=green,
        red=red,
        nir=nir,
        index=index,
        scale=scale,
        shape=shape,
        compactness=compactness,
        vote=vote,
        vegetation=vegetation,
    )
    return (fine or given).output(shadow, "shadow", None)


def _pan_band(pan: ArrayLike, image: InputArray) -> InputArray:
    fine = InputArray.of_one_band(pan, "pan")
    image.check_same_extent(fine, "pan")
    return fine
