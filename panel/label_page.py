"""Label: click segments of each class, and see the map of the view after every click."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from qgis.core import QgsMapLayerProxyModel, QgsPointXY, QgsProject, QgsRasterLayer, QgsVectorLayer
from qgis.gui import QgsFieldComboBox, QgsMapLayerComboBox
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QComboBox, QFormLayout, QHBoxLayout, QPushButton

from ..algorithms.framework.translation import tr
from ..core.base.errors import GirihError
from ..core.preview import inks
from ..core.specs import spec_for
from .canvas import changed_point, crs_change
from .class_list import ClassList
from .controls import Controls
from .page import Page
from .sample_layers import FIELD, is_own, own_layer, read_colours, recolour_map, write_colours
from .samples import Sample, Samples
from .tools import SampleTool

_TUNED = ("SIZE", "SMOOTHING")
#: Until the segments come, a drag leaves a sample in each square of this many pixels of the canvas.
_STAND_IN_SIDE = 24


class LabelPage(Page):
    def __init__(self, iface: Any) -> None:
        super().__init__(iface)
        self._samples: Samples | None = None
        self._is_active = False
        #: From the latest reply: the segment under each pixel of the canvas, its size, and each segment's samples.
        self._segments: Any = None
        self._canvas_size = (0, 0)
        self._samples_in: dict[Any, list[int]] = {}
        self._stroke: set[Any] = set()
        self._build()

        self._tool = SampleTool(self.canvas, self._switch)
        self._tool.stroked.connect(self._paint)
        self._tool.lifted.connect(self._end_stroke)
        self._tool.undone.connect(self._undo)
        self._undo_button.clicked.connect(self._undo)
        self._run.clicked.connect(self._start)
        self._classes.restyled.connect(self._restyle)
        self._classes.chosen.connect(lambda: self._tool.switch(True))
        self._classes.renamed.connect(self._rename)
        self._classes.removed.connect(self._remove)
        self._layers.layerChanged.connect(self._layer_chosen)
        self._fields.fieldChanged.connect(self._use_layer)
        self._shown.currentIndexChanged.connect(self.changed)
        self._controls.changed.connect(self._settings_changed)
        self._samples_changed()

    def _build(self) -> None:
        self._classes = ClassList()
        self._switch = QPushButton(tr("Click samples on the map"), objectName="girih_label")
        self._switch.setToolTip(tr("Click or drag over segments of the chosen class. The right button erases."))
        self._undo_button = QPushButton(tr("Undo"), objectName="girih_undo")
        self._shown = QComboBox(objectName="girih_shown")
        for shown, title in (
            ("map", tr("The map")),
            ("doubt", tr("Where it is least sure")),
            ("outlines", tr("Segments only")),
        ):
            self._shown.addItem(title, shown)
        self._layers = QgsMapLayerComboBox(objectName="girih_samples")
        self._layers.setFilters(QgsMapLayerProxyModel.Filter.PointLayer)
        self._layers.setAllowEmptyLayer(True, tr("A new layer, beside the image"))
        self._layers.setLayer(None)
        self._fields = QgsFieldComboBox(objectName="girih_field")
        tuned = [parameter for parameter in spec_for("classify").parameters if parameter.name in _TUNED]
        self._controls = Controls(tuned, {}, "girih_label_")
        self._run = QPushButton(tr("Map the whole image"), objectName="girih_run_map")

        buttons, form = QHBoxLayout(), QFormLayout()
        buttons.addWidget(self._switch, 1)
        buttons.addWidget(self._undo_button)
        for title, box in ((tr("Show"), self._shown), (tr("Samples"), self._layers), (tr("Class field"), self._fields)):
            box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            form.addRow(title, box)
        self.column.addWidget(self._classes, 1)
        self.column.addLayout(buttons)
        self.column.addLayout(form)
        self.column.addWidget(self._controls)
        self.column.addWidget(self._run)

    def request(self) -> dict[str, Any]:
        samples, ids = [], []
        if self._samples is not None and self.image is not None:
            change = crs_change(self._samples.layer.crs(), self.image.crs())
            numbers = {name: number for number, name in zip(range(len(inks.CLASSES)), self._classes.colours)}
            for one, (x, y, name) in self._samples.by_id.items():
                if name in numbers:
                    point = (x, y) if change.isShortCircuited() else changed_point(change, QgsPointXY(x, y))
                    samples.append((*point, numbers[name]))
                    ids.append(one)
        values = {"settings": dict(self._controls.values), "shown": self._shown.currentData()}
        return {"task": "label", "samples": samples, "_ids": ids, **values}

    def take(self, request: dict[str, Any], reply: dict[str, Any]) -> str:
        self._segments, self._canvas_size = reply["segments"], (request["screen"]["width"], request["screen"]["height"])
        self._samples_in = {}
        for one, segment in zip(request["_ids"], reply["sample_segments"]):
            self._samples_in.setdefault(segment, []).append(one)
        if not self._classes.colours:
            return tr("Name your classes above, then click a few segments of each.")
        if reply["class_count"] < 2:
            return tr("Choose a class and click its segments. The map appears when two classes have samples.")
        unused = tr("Samples off the image or on no data: {count}.").format(count=reply["unused"])
        return tr("Click where the map is wrong. The right button erases.") + f" {unused}" * bool(reply["unused"])

    def class_colours(self) -> list[QColor]:
        return list(self._classes.colours.values())

    def set_image(self, image: QgsRasterLayer | None) -> None:
        super().set_image(image)
        if image is None or (self._samples is not None and is_own(self._samples.layer)):  # They are the last image's.
            self._choose(None)
        self._find_own_layer()
        self._samples_changed()

    def set_active(self, active: bool) -> None:
        self._is_active = active
        self._tool.switch(active)
        self._find_own_layer()

    def view_moved(self) -> None:
        self._segments, self._samples_in = None, {}

    def shut_down(self) -> None:
        self._tool.dispose()
        self._layers.blockSignals(True)
        self._fields.blockSignals(True)
        if self._samples is not None:
            self._samples.release()

    @contextmanager
    def _telling(self) -> Iterator[None]:
        try:
            yield
        except GirihError as error:
            self.said.emit(str(error))

    def _find_own_layer(self) -> None:
        """Samples from an earlier day come back by themselves."""
        if self._is_active and self._samples is None and self.image is not None:
            with self._telling():
                self._choose(own_layer(self.image, create=False))

    def _choose(self, layer: QgsVectorLayer | None) -> None:
        self._layers.setLayer(layer)
        self._layer_chosen()

    def _layer_chosen(self) -> None:
        layer = self._layers.currentLayer()
        if layer is not self._fields.layer() or layer is None:
            self._fields.blockSignals(True)
            self._fields.setLayer(layer)
            self._fields.setField(_likely_field(layer) if layer is not None else "")
            self._fields.blockSignals(False)
            self._use_layer()

    def _use_layer(self) -> None:
        layer, field = self._layers.currentLayer(), self._fields.currentField()
        if self._samples is not None:
            self._samples.release()
            self._samples, self._classes.colours = None, {}
        if layer is not None and field:
            self._classes.colours = {**self._classes.colours, **read_colours(layer, field)}
            self._samples = Samples(layer, field)
            self._samples.changed.connect(self._samples_changed)
        self._samples_in = {}
        self._samples_changed()

    def _samples_changed(self) -> None:
        counts = Counter(sample.name for sample in self._samples.by_id.values()) if self._samples else Counter()
        self._classes.include(counts)
        self._classes.show_rows(counts)
        self._undo_button.setEnabled(self._samples is not None and self._samples.can_undo)
        self._run.setEnabled(len(counts) > 1 and self.image is not None)
        self.changed.emit()

    def _settings_changed(self) -> None:
        self.view_moved()
        self.changed.emit()

    def _restyle(self) -> None:
        if self._samples is not None:
            write_colours(self._samples.layer, self._samples.field, self._classes.colours)
        self._samples_changed()

    def _paint(self, pixels: list[tuple[int, int]], erases: bool) -> None:
        name = self._classes.current
        if self.image is None or not (name or erases):
            self.said.emit(tr("Choose an image and add a class first."))
            return
        with self._telling():
            if self._samples is None and not erases:
                self._choose(own_layer(self.image, create=True))
            if self._samples is not None:
                if read_colours(self._samples.layer, self._samples.field).keys() != self._classes.colours.keys():
                    self._restyle()
                self._mark(self._samples, pixels, "" if erases else name)

    def _mark(self, samples: Samples, pixels: list[tuple[int, int]], name: str) -> None:
        """Give each segment that the stroke enters one sample of a class, in place of any others. No name erases."""
        settings = self.canvas.mapSettings()
        change = crs_change(settings.destinationCrs(), samples.layer.crs())
        added, removed = {}, []
        for x, y in pixels:
            if not (segment := self._segment_at(x, y)) or segment in self._stroke:
                continue
            self._stroke.add(segment)
            present = [one for one in self._samples_in.get(segment, ()) if one in samples.by_id]
            removed += [one for one in present if samples.by_id[one].name != name]
            point = changed_point(change, settings.mapToPixel().toMapCoordinatesF(x + 0.5, y + 0.5))
            if name and all(samples.by_id[one].name != name for one in present) and not math.isnan(point[0]):
                added[segment] = Sample(*point, name)
        for segment, one in zip(added, samples.change(list(added.values()), removed)):
            self._samples_in.setdefault(segment, []).append(one)

    def _segment_at(self, x: int, y: int) -> Any:
        """0 where there is none."""
        if self._segments is None:
            return x // _STAND_IN_SIDE, y // _STAND_IN_SIDE
        width, height = self._canvas_size
        return self._segments[y * width + x] if 0 <= x < width and 0 <= y < height else 0

    def _end_stroke(self) -> None:
        self._stroke = set()
        if self._samples is not None:
            self._samples.end_step()

    def _undo(self) -> None:
        if self._samples is not None:
            with self._telling():
                self._samples.undo()

    def _rename(self, old: str, new: str) -> None:
        """A name that is taken joins the two classes."""
        colours = self._classes.colours
        renamed = {
            new if name == old else name: colours.get(new if name == old else name, colours[name]) for name in colours
        }
        with self._telling():
            if self._samples is not None:
                self._samples.rename(old, new)
            self._classes.colours = renamed
            self._classes.show_rows({}, new)
            self._restyle()

    def _remove(self, name: str) -> None:
        with self._telling():
            if self._samples is not None:
                self._samples.change([], [one for one, sample in self._samples.by_id.items() if sample.name == name])
                self._samples.end_step()
            del self._classes.colours[name]
            self._restyle()

    def _start(self) -> None:
        if self._samples is None:
            return
        colours = dict(self._classes.colours)

        def recolour(_: bool, results: dict[str, Any]) -> None:
            for layer in QgsProject.instance().mapLayers().values():
                if isinstance(layer, QgsVectorLayer) and layer.source() == results.get("OUTPUT"):
                    recolour_map(layer, colours)

        values = {**self._controls.values, "SAMPLES": self._samples.layer, "FIELD": self._samples.field}
        self.run("classify", values).algorithmFinished.connect(recolour)


def _likely_field(layer: QgsVectorLayer) -> str:
    fields = [field for index, field in enumerate(layer.fields()) if index not in layer.primaryKeyAttributes()]
    return min(fields, key=lambda field: (field.name() != FIELD, field.isNumeric())).name() if fields else ""
