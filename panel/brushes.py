"""What a stroke on the Label page does: one brush leaves samples, and the other paints corrections."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from qgis.core import QgsGeometry, QgsWkbTypes
from qgis.gui import QgsMapCanvas

from .canvas import changed_geometry
from .marks import Mark, Marks

#: Until the segments come, a drag leaves a sample in each square of this many pixels of the canvas.
_STAND_IN_SIDE = 24


class SampleBrush:
    def __init__(self, canvas: QgsMapCanvas) -> None:
        self._canvas = canvas
        #: From the latest reply: the segment under each pixel of the canvas, its size, and each segment's samples.
        self._segments: Any = None
        self._size = (0, 0)
        self._samples_in: dict[Any, list[int]] = {}
        self._stroke: set[Any] = set()

    def see(self, segments: Any, screen: Mapping[str, Any], segment_of_sample: Iterable[tuple[int, int]]) -> None:
        self._segments, self._size, self._samples_in = segments, (screen["width"], screen["height"]), {}
        for one, segment in segment_of_sample:
            self._samples_in.setdefault(segment, []).append(one)

    def forget(self) -> None:
        self._segments, self._samples_in = None, {}

    def forget_samples(self) -> None:
        self._samples_in = {}

    def lift(self) -> None:
        self._stroke = set()

    def paint(self, samples: Marks, pixels: list[tuple[int, int]], name: str) -> None:
        """Give each segment that the stroke enters one sample of a class, in place of any others. No name erases."""
        settings = self._canvas.mapSettings()
        added, removed = {}, []
        for x, y in pixels:
            if not (segment := self._segment_at(x, y)) or segment in self._stroke:
                continue
            self._stroke.add(segment)
            present = [one for one in self._samples_in.get(segment, ()) if one in samples.by_id]
            removed += [one for one in present if samples.by_id[one].name != name]
            point = QgsGeometry.fromPointXY(settings.mapToPixel().toMapCoordinatesF(x + 0.5, y + 0.5))
            point = changed_geometry(point, settings.destinationCrs(), samples.layer.crs())
            if name and all(samples.by_id[one].name != name for one in present) and not point.isEmpty():
                added[segment] = Mark(point, name)
        for segment, one in zip(added, samples.change(list(added.values()), removed)):
            self._samples_in.setdefault(segment, []).append(one)

    def _segment_at(self, x: int, y: int) -> Any:
        """0 where there is none."""
        if self._segments is None:
            return x // _STAND_IN_SIDE, y // _STAND_IN_SIDE
        width, height = self._size
        return self._segments[y * width + x] if 0 <= x < width and 0 <= y < height else 0


def paint_correction(corrections: Marks, area: QgsGeometry, name: str) -> None:
    """The area is cut out of earlier corrections, so that their order never matters. No name erases."""
    if area.isEmpty():
        return
    under = {one: mark for one, mark in corrections.by_id.items() if mark.geometry.intersects(area)}
    rests = [mark._replace(geometry=mark.geometry.difference(area)) for mark in under.values()]
    kept = [mark for mark in rests if mark.geometry.type() == QgsWkbTypes.GeometryType.PolygonGeometry]
    corrections.change(
        [mark for mark in kept if not mark.geometry.isEmpty()] + [Mark(area, name)] * bool(name), list(under)
    )
