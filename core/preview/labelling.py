"""The map of a view, learned anew from the samples after each click."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..base.arrays import Array, Labels
from ..base.blas import one_blas_thread
from ..base.windows import Window
from ..io.pretrained import read_weights
from ..learning.pretrained.dinov2 import CHECKPOINT
from ..methods.classification.legend import Legend
from ..methods.classification.live import LiveClassifier
from ..methods.edges.detector import HALO
from ..methods.finding.deep import leaf_embedding
from ..pipeline.features.segments import compacted, given_segments, usual_size
from ..pipeline.imagery import open_imagery
from ..pipeline.reference.corrections import Corrections
from ..pipeline.reference.training import Samples
from ..pipeline.superpixels import superpixel_halo
from ..pipeline.weights import find_weights
from ..runtime.job import Job
from . import inks
from .marks import SentMarks, shapes_of
from .screen import inside
from .session import Session
from .view import View, borders, packed

#: A sample outside the view is described in the square of this side that holds it.
_BLOCK = 128
#: The user's own segments are seen this far beyond the view, or a sample's square, so that most are whole.
_GIVEN_HALO = 192


class _Mapper:
    """`classify` for one image and one kind of segments, with the features of every sample that it has seen."""

    def __init__(self, session: Session, job: Job) -> None:
        self.imagery = session.cache.get_or_compute(("imagery",), lambda: open_imagery(job))
        self._describer = session.cache.get_or_compute(("describer",), self.imagery.describer)
        self.given, size = given_segments(job, self.imagery), job["SIZE"] or usual_size(self.imagery)
        self._weights = find_weights(job, CHECKPOINT, 1) if job["FEATURES"] == "deep" else None
        self._segmenter = self.imagery.segmenter(self._describer, size)
        self.halo = _GIVEN_HALO if self.given else max(superpixel_halo(size), HALO)
        #: By pixel; None where there is no data.
        self._rows: dict[tuple[int, int], Array | None] = {}

    def describe(self, window: Window) -> tuple[Labels, LiveClassifier | None]:
        image, valid = self.imagery.seen.read(window)
        if self.given is not None:
            _, labels = compacted(self.given.read(window) * valid)
        else:
            labels = self._segmenter.segment(image, valid, window) * valid if valid.any() else valid.astype(np.uint32)
        if not labels.any():
            return labels, None
        (image, valid), tokens = self.imagery.source.read(window), None
        if self._weights is not None:
            rgb = self.imagery.rgb_stretch(self._describer).apply(self._describer.levels(image, valid), valid)
            with one_blas_thread():
                tokens = leaf_embedding(read_weights(self._weights), rgb, labels * valid)
        return labels, LiveClassifier.of(self._describer, image, valid, labels, tokens, window.origin)

    def corrected(self, marks: SentMarks, window: Window, labels: Labels) -> Array:
        """The class that each pixel is set to, counted from 1, or 0."""
        shapes = shapes_of(marks, self.imagery.source.grid)
        legend = Legend(tuple(range(max(shapes.values, default=0) + 1)))
        given, sizes = Samples(shapes, legend, np.array(shapes.values, int)), np.bincount(labels.ravel())
        if (touches := given.touches(window, labels)) is None:
            return np.zeros(window.shape, np.uint16)
        corrections = Corrections.of(given, touches, sizes.take if self.given else None, legend)
        return corrections.read(window, labels, np.arange(len(sizes)))

    def learn(self, pixels: list[tuple[int, int]], window: Window, labels: Labels, live: LiveClassifier | None) -> None:
        for pixel in pixels:
            label = labels[pixel[0] - window.row, pixel[1] - window.column]
            self._rows[pixel] = live.features[label].copy() if live is not None and label else None

    def rows_of(self, pixels: list[tuple[int, int]], job: Job) -> list[Array | None]:
        blocks: dict[tuple[int, int], list[tuple[int, int]]] = {}
        for row, column in set(pixels) - self._rows.keys():
            blocks.setdefault((row // _BLOCK * _BLOCK, column // _BLOCK * _BLOCK), []).append((row, column))
        for corner, held in blocks.items():
            job.check_cancelled()
            window = Window(*corner, _BLOCK, _BLOCK).grown(self.halo).clipped(self.imagery.source.grid.whole)
            self.learn(held, window, *self.describe(window))
        return [self._rows[pixel] for pixel in pixels]


def draw_map(session: Session, request: Mapping[str, Any]) -> dict[str, Any]:
    job, get_or_compute = session.job("classify", request["settings"]), session.cache.get_or_compute
    kind = (*(job[name] for name in ("SIZE", "FEATURES", "LABELS", "OBJECTS")), request["segments_revision"])
    mapper = get_or_compute(("mapper", kind), lambda: _Mapper(session, job))
    grid = mapper.imagery.source.grid
    view = session.view(grid, mapper.halo)
    window = view.tile.window
    labels, live = get_or_compute(("described", kind, window), lambda: mapper.describe(window))
    shown, outlines, sent = get_or_compute(
        ("segments shown", kind, view.tile, session.screen), lambda: _shown(view, labels)
    )

    x, y, classes = np.reshape(np.array(request["samples"], float), (-1, 3)).T
    columns, rows = np.floor(grid.to_pixels(x, y)) if len(x) else (x, y)
    on_image, in_view = inside(rows, columns, grid.whole), inside(rows, columns, view.tile.core)
    pixels = np.column_stack([rows, columns])
    own = np.zeros(len(x), np.uint32)
    own[in_view] = labels[tuple((pixels[in_view] - window.origin).astype(int).T)]
    mapper.learn(_tuples(pixels[in_view]), window, labels, live)
    features = mapper.rows_of(_tuples(pixels[on_image]), job)
    used = np.flatnonzero(on_image)[[row is not None for row in features]]
    classes = classes[used].astype(int)

    picture, class_count = np.zeros(shown.shape, np.uint8), len(set(classes.tolist()))
    if live is not None and class_count > 1 and request["shown"] != "outlines":
        job.check_cancelled()
        known = np.array([row for row in features if row is not None])
        key: tuple[Any, ...] = ("probabilities", kind, window, job["SMOOTHING"], known.tobytes(), classes.tobytes())
        chances = get_or_compute(key, lambda: live.probabilities(known, classes, job["SMOOTHING"], own[used]), 1)
        picture = _inks(chances, request["shown"]).take(shown)
        if request["corrections"]:
            key = ("corrected", kind, window, repr(request["corrections"]))
            corrected = view.shown(
                get_or_compute(key, lambda: mapper.corrected(request["corrections"], window, labels))
            )
            ink = inks.CLASSES.start + corrected - 1 if request["shown"] == "map" else inks.DOUBTS.start
            picture = np.where(corrected > 0, ink, picture)
        between = borders(picture) & (request["shown"] == "map")
        if _are_roomy(outlines, shown):
            picture[outlines] = inks.FAINT_OUTLINE
        picture[between] = inks.CLASS_BORDER
    else:
        picture[outlines] = inks.OUTLINE
    return {
        "picture": view.packed(picture),
        "partial": view.is_partial,
        "segments": sent,
        "sample_segments": own.tolist(),
        "class_count": class_count,
        "unused": len(x) - len(used),
    }


def _shown(view: View, labels: Labels) -> tuple[Labels, Array, str]:
    shown = view.shown(labels).astype(np.uint32)
    return shown, borders(shown), packed(shown)


def _are_roomy(outlines: Array, shown: Labels) -> bool:
    """Outlines of segments that are small on the canvas would hide the map."""
    return bool(np.count_nonzero(outlines) < 0.12 * np.count_nonzero(shown))


def _inks(chances: Array, shown: str) -> Array:
    """By label. Doubt is how near the second class comes to the first."""
    if shown == "map":
        found = inks.CLASSES.start + chances.argmax(axis=1)
    else:
        second, first = np.sort(chances, axis=1)[:, -2:].T
        found = inks.DOUBTS.start + np.rint((len(inks.DOUBTS) - 1) * second / np.maximum(first, 1e-9))
    found[0] = inks.CLEAR
    return np.asarray(found, np.uint8)


def _tuples(pixels: Array) -> list[tuple[int, int]]:
    return [(int(row), int(column)) for row, column in pixels]
