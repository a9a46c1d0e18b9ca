"""A land-cover map from a few samples."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ..base.arrays import Array, Image, Labels, Mask, MaskLike, sample_pixels
from ..base.blas import one_blas_thread
from ..base.errors import GirihError
from ..base.libraries import SCIKIT_LEARN
from ..base.patches import patches_of
from ..base.windows import Window
from ..methods.classification.describing import Describer, despeckled
from ..methods.classification.learner import Classifier
from ..methods.classification.legend import MOST_CLASSES, Legend
from ..methods.classification.live import LiveClassifier
from ..methods.classification.segmenting import Segmenter
from ..methods.classification.training import Touches, are_examples, ranked_examples
from ..methods.edges.brightness import Brightness
from ..methods.metrics.crosstab import coded
from ..methods.metrics.tally import as_labels
from ..specs.classify import RADIOMETRY, SIZE, SMOOTHING, USUAL_SIZE
from .features import FeaturePixels, FeaturesLike
from .rasters import LOG, InputArray, OutputArray

_SCENE_POINTS = 3000


def classify(
    image: ArrayLike,
    samples: FeaturesLike,
    mask: MaskLike = None,
    *,
    field: str = "class",
    size: int | None = None,
    labels: ArrayLike | None = None,
    smoothing: float = SMOOTHING.default,
    radiometry: str = RADIOMETRY.default,
    return_confidence: bool = False,
    channel_axis: int | None = None,
) -> OutputArray:
    """Map an optical or radar image from a few samples of each class. Needs scikit-learn.

    Parameters
    ----------
    image : (rows, columns[, bands]) array or DataArray
    samples : GeoDataFrame or (rows, columns) integer array
        Points, lines or polygons in any CRS, or an array of classes with 0 for unlabelled ground. About 20 places
        for each class, from all over the image, are a good start.
    mask : (rows, columns) bool array, optional
        True where there is data.
    field : str
        The column of the GeoDataFrame that holds the classes, as numbers or text.
    size : int, optional
        The side of a typical segment, in pixels. The default is 10. Try 3 to 6 for narrow objects or a time series.
    labels : (rows, columns) integer array, optional
        Your own segments, with 0 for none. Each of them gets one class.
    smoothing : float
        How strongly neighbouring segments are drawn to the same class.
    radiometry : {"detect", "optical", "db", "power", "amplitude"}
        What the values are. By default radar is recognised by its speckle.
    return_confidence : bool
        Whether to return the confidence too.
    channel_axis : int, optional
        The axis of the bands, where it is not the last.

    Returns
    -------
    classes : (rows, columns) integer array or DataArray
        The class codes, and 0 for no data. Whole numbers from 1 to 65535 are their own codes. Other classes count
        from 1 in sorted order, and a DataArray has their names in the attributes `CLASS_1`, `CLASS_2` and so on.
    confidence : (rows, columns) float32 array or DataArray
        Only with `return_confidence`: the probability of the mapped class, and NaN for no data.

    Examples
    --------
    >>> scene = urban_scene(160, seed=1)
    >>> samples = np.zeros_like(scene.cover)
    >>> samples[::12, ::12] = scene.cover[::12, ::12]
    >>> classes = classify(scene.bands, samples, size=8)
    >>> bool((classes == scene.cover).mean() > 0.8)
    True
    """
    size, smoothing = SIZE.check(size) or USUAL_SIZE, SMOOTHING.check(smoothing)
    SCIKIT_LEARN.load()
    given = InputArray.of(image, channel_axis)
    values, valid = given.image(mask)
    segments = None if labels is None else _numbered(as_labels(given.layer(labels, "labels")) * valid)
    marked = FeaturePixels.of(samples, given, valid if segments is None else segments > 0, "samples", field)
    legend = _legend(marked)
    with one_blas_thread():
        values, describer, pixels = _fit_describer(values, valid, RADIOMETRY.check(radiometry))
        if segments is None:
            segmenter = Segmenter.fit(describer, pixels, size, valid.shape)
            segments = segmenter.segment(values, valid, Window(0, 0, *valid.shape))
        live = LiveClassifier.of(describer, values, valid, segments)
        examples, classes = _examples(marked, legend, segments)
        scene = live.features[sample_pixels(segments, segments > 0, _SCENE_POINTS)[:, 0]]
        rows, weights = live.features[examples.segment], live.described.weights
        classifier = Classifier.fit(rows, classes, weights, scene, samples=examples.sample)
        probabilities = classifier.probabilities(live.described, smoothing)
    places, confidence = probabilities.argmax(axis=1) + 1, probabilities.max(axis=1).astype(np.float32)
    places[0], confidence[0] = 0, np.nan
    result = given.class_output(places[segments], legend, "classes")
    return (result, given.output(confidence[segments], "confidence", np.nan)) if return_confidence else result


def _numbered(labels: Labels) -> Labels:
    """Without gaps between the ids, each of which costs a row of features."""
    ids, places = coded(labels.ravel().astype(np.int64))
    return np.asarray(places.reshape(labels.shape) + (ids[0] > 0), np.uint32)


def _legend(marked: FeaturePixels) -> Legend:
    legend = Legend.of(key for at in np.unique(marked.features) if (key := marked.classes[at]) is not None)
    if not 2 <= len(legend.keys) <= MOST_CLASSES:
        raise GirihError(
            f"The samples on the image have {len(legend.keys)} class{'es' * (len(legend.keys) > 1)}; give from 2 to "
            f"{MOST_CLASSES}, with one for everything else if need be."
        )
    for key in set(marked.classes) - {None, *legend.keys}:
        LOG.warning("The class %r has no sample on the image's data, and is not mapped.", key)
    return legend


def _fit_describer(values: Image, valid: Mask, radiometry: str) -> tuple[Image, Describer, Array]:
    """The image, with radar in linear power; its describer; and the pixels to which that was fitted."""
    coding = Brightness.fit(patches_of(values, valid), radiometry).coding
    if coding is not None:
        values = coding.decode(values) * valid[..., None]
    pixels = sample_pixels(despeckled(values, valid, coding.layout) if coding else values, valid, 1 << 16)
    return values, Describer.fit(pixels, coding.layout if coding else None), pixels


def _examples(marked: FeaturePixels, legend: Legend, segments: Labels) -> tuple[Touches, Array]:
    """The segments to learn from with their samples, and their places in the legend."""
    ones, under = np.ones(len(marked.rows), np.int64), segments[marked.rows, marked.columns].astype(np.int64)
    touches = Touches(marked.features, under, ones, ones, marked.rows, marked.columns).summed()
    touches = touches.chosen(are_examples(touches, np.bincount(segments.ravel())[touches.segment], marked.dimensions))
    places = {key: place for place, key in enumerate(legend.keys)}
    classes = np.array([places.get(key, -1) for key in marked.classes])[touches.sample]  # type: ignore[arg-type]
    chosen = ranked_examples(touches, classes)
    return touches.chosen(chosen), classes[chosen]
