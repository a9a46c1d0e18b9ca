"""Label: click segments of each class, see the map of the view after every click, and correct what stays wrong."""

from __future__ import annotations

from collections import Counter
from typing import Any

from qgis.core import QgsGeometry, QgsRasterLayer, QgsVectorLayer
from qgis.gui import QgsCollapsibleGroupBoxBasic, QgsFieldComboBox
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QComboBox, QPushButton, QSpinBox, QVBoxLayout

from ..algorithms.framework.translation import tr
from ..core.base.errors import GirihError
from ..core.preview import inks
from .brushes import SampleBrush, paint_correction
from .canvas import changed_geometry
from .class_list import ClassList
from .controls import Controls, parameters_named
from .keys import Actions
from .layer_boxes import POINTS, POLYGONS, RASTERS, OptionalLayerBox
from .layer_name import LayerName
from .links import Links
from .map_run import MapRun
from .mark_layers import CORRECTIONS, SAMPLES, MarkLayer
from .mark_styles import read_colours, save_style, write_colours
from .marks import CLASS_FIELD, History, Marks
from .page import Page
from .tools import AreaTool, StrokeTool
from .widgets import form, row


class LabelPage(Page):
    def __init__(self, iface: Any) -> None:
        super().__init__(iface)
        self._history = History()
        self._samples, self._corrections = MarkLayer(SAMPLES, self._history), MarkLayer(CORRECTIONS, self._history)
        #: The samples whose classes the list shows.
        self._listed: Marks | None = None
        self._brush = SampleBrush(self.canvas)
        self._segments_name: LayerName | None = None
        self._segments_revision, self._segments_links = 0, Links()
        self._build()

        self._teach_tool = StrokeTool(self.canvas, self._teach)
        self._teach_tool.stroked.connect(self._paint_samples)
        self._teach_tool.lifted.connect(self._end_stroke)
        self._correct_tool = AreaTool(self.canvas, self._correct, self._width.value)
        self._correct_tool.painted.connect(self._paint_correction)
        self._undo_button.clicked.connect(self._undo)
        self._history.changed.connect(lambda: self._undo_button.setEnabled(self._history.can_undo))
        self._samples.changed.connect(self._marks_changed)
        self._corrections.changed.connect(self._marks_changed)
        self._classes.restyled.connect(self._restyle)
        self._classes.chosen.connect(self._take_up_brush)
        self._classes.renamed.connect(self._rename)
        self._classes.removed.connect(self._remove)
        self._layers.layerChanged.connect(self._layer_chosen)
        self._fields.fieldChanged.connect(self._use_layer)
        self._segments.layerChanged.connect(self._segments_chosen)
        self._shown.currentIndexChanged.connect(self._resume)
        self._controls.changed.connect(self._settings_changed)
        self._map.started.connect(self._start)
        self._marks_changed()

    def _build(self) -> None:
        self._classes = ClassList()
        self._teach = QPushButton(tr("Teach"), objectName="girih_label")
        self._teach.setToolTip(tr("Click or drag over segments of the chosen class. The right button erases."))
        self._correct = QPushButton(tr("Correct"), objectName="girih_correct")
        self._correct.setToolTip(tr("Paint the chosen class. The map changes only there, and learns nothing from it."))
        self._width = QSpinBox(objectName="girih_brush_width", minimum=2, maximum=200, value=20, suffix=tr(" px"))
        self._width.setToolTip(tr("The width of the correcting brush, on the screen."))
        self._undo_button = QPushButton(tr("Undo"), objectName="girih_undo", enabled=False)
        self._shown = QComboBox(objectName="girih_shown")
        titles = {"map": tr("The map"), "doubt": tr("Where it is least sure"), "outlines": tr("Segments only")}
        for shown, title in titles.items():
            self._shown.addItem(title, shown)
        self._layers = OptionalLayerBox("girih_samples", POINTS, tr("A new layer, beside the image"))
        self._fields = QgsFieldComboBox(objectName="girih_field")
        self._segments = OptionalLayerBox("girih_segments", POLYGONS | RASTERS, tr("Made from the image"))
        self._segments.setToolTip(
            tr("Your own segments: polygons, such as fields or whole objects, or a raster of ids.")
        )
        self._controls = Controls(parameters_named("classify", "SIZE", "SMOOTHING", "FEATURES"), {}, "girih_label_")
        settings = QgsCollapsibleGroupBoxBasic(tr("Settings"), objectName="girih_label_settings")
        inside = QVBoxLayout(settings)
        boxes = (tr("Samples"), self._layers), (tr("Class field"), self._fields), (tr("Segments"), self._segments)
        inside.addLayout(form(*boxes))
        inside.addWidget(self._controls)
        settings.setCollapsed(True)
        self._map = MapRun(self)
        self.column.addWidget(self._classes, 1)
        choices = form((tr("Brush"), self._width), (tr("Show"), self._shown))
        self.add(row(self._teach, self._correct, self._undo_button), choices, settings, self._map)

    def request(self) -> dict[str, Any] | None:
        if self._map.is_shown or self.image is None:
            return None
        crs, samples = self.image_crs, self._samples.marks
        numbers = {name: number for number, name in zip(range(len(inks.CLASSES)), self._classes.colours)}
        marks = {one: mark for one, mark in samples.by_id.items() if mark.name in numbers} if samples else {}
        own = samples.layer.crs() if samples else crs
        places = ((changed_geometry(mark.geometry, own, crs).vertexAt(0), mark.name) for mark in marks.values())
        if (layer := self._segments.currentLayer()) is not None:
            self._segments_name = self._segments_name or LayerName(layer)
        return {
            "task": "label",
            "samples": [(place.x(), place.y(), numbers[name]) for place, name in places],
            "corrections": [(wkb, numbers[name]) for wkb, name in self._corrections.sent(crs) if name in numbers],
            "settings": self._settings(self._segments_name),
            "segments_revision": self._segments_revision,
            "shown": self._shown.currentData(),
            "_ids": list(marks),
        }

    def take(self, request: dict[str, Any], reply: dict[str, Any]) -> str:
        self._brush.see(reply["segments"], request["screen"], zip(request["_ids"], reply["sample_segments"]))
        if not self._classes.colours:
            return tr("Name your classes above, then click a few segments of each.")
        if reply["class_count"] < 2:
            return tr("Choose a class and click its segments. The map appears when two classes have samples.")
        unused = tr("Samples off the image or on no data: {count}.").format(count=reply["unused"])
        return tr("Click where the map is wrong. The right button erases.") + f" {unused}" * bool(reply["unused"])

    def hint(self) -> str:
        return tr("This is the map of the whole image. Check its accuracy, or click on it to go on labelling.")

    def keys(self) -> Actions:
        if not (self._teach.isChecked() or self._correct.isChecked()):
            return {}
        return {**self._classes.keys(), "undo": self._undo}

    def class_colours(self) -> list[QColor]:
        return list(self._classes.colours.values())

    def set_image(self, image: QgsRasterLayer | None) -> None:
        super().set_image(image)
        self._corrections.use()
        self._segments.setLayer(None)
        if image is None or self._samples.is_own:  # They are the last image's.
            self._samples.use()
        self._find_own_layers()
        self._marks_changed()

    def set_active(self, active: bool) -> None:
        super().set_active(active)
        self._correct_tool.switch(False)
        self._teach_tool.switch(active)
        self._find_own_layers()

    def view_moved(self) -> None:
        self._brush.forget()

    def shut_down(self) -> None:
        for box in (self._layers, self._fields, self._segments):
            box.blockSignals(True)
        self._correct_tool.dispose()
        self._teach_tool.dispose()
        self._segments_links.cut()
        self._samples.release()
        self._corrections.release()

    def _settings(self, segments: object) -> dict[str, Any]:
        """`segments` stands for the user's own layer of them, if one is chosen."""
        if (layer := self._segments.currentLayer()) is None:
            return dict(self._controls.values)
        given = "OBJECTS" if isinstance(layer, QgsVectorLayer) else "LABELS"
        return {**self._controls.values, "SIZE": None, given: segments}

    def _find_own_layers(self) -> None:
        if self.is_active:
            with self.telling():
                self._samples.find(self.image)
                self._corrections.find(self.image)
        self._map.update_buttons()

    def _layer_chosen(self) -> None:
        layer = self._layers.currentLayer()
        if layer is not self._samples.layer:
            self._samples.use(layer, _likely_field(layer) if layer is not None else "")

    def _use_layer(self, field: str) -> None:
        if field and self._fields.layer() is self._samples.layer:
            self._samples.use(self._samples.layer, field)

    def _marks_changed(self) -> None:
        samples, corrections = self._samples.marks, self._corrections.marks
        if samples is not self._listed:
            self._show_layer(samples)
        counts = Counter(mark.name for mark in samples.by_id.values()) if samples else Counter()
        self._classes.include(counts)
        if samples and corrections:
            self._classes.include(mark.name for mark in corrections.by_id.values())
        self._classes.show_rows(counts)
        self._map.class_count = len(counts)
        self._resume()

    def _show_layer(self, samples: Marks | None) -> None:
        """Classes that were named before there was any layer are kept."""
        if self._listed is not None:
            self._classes.colours = {}
        self._listed = samples
        self._brush.forget_samples()
        self._layers.setLayer(self._samples.layer)
        self._fields.blockSignals(True)
        self._fields.setLayer(self._samples.layer)
        if samples is not None:
            self._fields.setField(samples.field)
            self._classes.colours = {**self._classes.colours, **read_colours(samples.layer, samples.field)}
        self._fields.blockSignals(False)

    def _segments_chosen(self) -> None:
        self._segments_links.cut()
        if (layer := self._segments.currentLayer()) is not None:
            edits = (layer.layerModified, layer.subsetStringChanged) if isinstance(layer, QgsVectorLayer) else ()
            signals = (layer.dataChanged, layer.dataSourceChanged, layer.crsChanged, *edits)
            self._segments_links = Links(*((signal, self._segments_changed) for signal in signals))
        self._controls.findChild(QSpinBox, "girih_label_SIZE").setEnabled(layer is None)
        self._segments_changed()

    def _segments_changed(self) -> None:
        self._segments_name, self._segments_revision = None, self._segments_revision + 1
        self._settings_changed()

    def _settings_changed(self) -> None:
        self._brush.forget()
        self._resume()

    def _resume(self) -> None:
        self._map.give_way()
        self.changed.emit()

    def _restyle(self) -> None:
        for held in (self._samples, self._corrections):
            if held.marks is not None:
                write_colours(held.marks.layer, held.marks.field, self._classes.colours)
                if held.is_own:
                    save_style(held.marks.layer)
        self._marks_changed()

    def _take_up_brush(self) -> None:
        if not self._correct.isChecked():
            self._teach_tool.switch(True)

    def _marks_for(self, held: MarkLayer, erases: bool) -> Marks | None:
        """The marks that a stroke changes. Their layer is made and styled if need be."""
        if self.image is None or not (self._classes.current or erases):
            raise GirihError(tr("Choose an image and add a class first."))
        marks = held.marks if erases else held.require(self.image)
        if marks is not None and read_colours(marks.layer, marks.field).keys() != self._classes.colours.keys():
            self._restyle()
        return marks

    def _paint_samples(self, pixels: list[tuple[int, int]], erases: bool) -> None:
        with self.telling():
            if (samples := self._marks_for(self._samples, erases)) is not None:
                self._brush.paint(samples, pixels, "" if erases else self._classes.current)

    def _paint_correction(self, area: QgsGeometry, erases: bool) -> None:
        with self.telling():
            if (corrections := self._marks_for(self._corrections, erases)) is not None:
                area = changed_geometry(area, self.canvas.mapSettings().destinationCrs(), corrections.layer.crs())
                paint_correction(corrections, area, "" if erases else self._classes.current)
        self._history.end_step()

    def _end_stroke(self) -> None:
        self._brush.lift()
        self._history.end_step()

    def _undo(self) -> None:
        with self.telling():
            self._history.undo()

    @property
    def _all_marks(self) -> list[Marks]:
        return [held.marks for held in (self._samples, self._corrections) if held.marks is not None]

    def _rename(self, old: str, new: str) -> None:
        """A name that is taken joins the two classes."""
        colours = self._classes.colours
        renamed = {
            new if name == old else name: colours.get(new if name == old else name, colours[name]) for name in colours
        }
        with self.telling():
            for marks in self._all_marks:
                marks.rename(old, new)
            self._classes.colours = renamed
            self._classes.show_rows({}, new)
            self._restyle()

    def _remove(self, name: str) -> None:
        with self.telling():
            for marks in self._all_marks:
                marks.change([], marks.named(name))
            self._history.end_step()
            del self._classes.colours[name]
            self._restyle()

    def _start(self) -> None:
        if (samples := self._samples.marks) is not None:
            marks = {"SAMPLES": samples.layer, "FIELD": samples.field, "CORRECTIONS": self._corrections.layer_if_marked}
            self._map.start({**self._settings(self._segments.currentLayer()), **marks}, dict(self._classes.colours))


def _likely_field(layer: QgsVectorLayer) -> str:
    fields = [field for index, field in enumerate(layer.fields()) if index not in layer.primaryKeyAttributes()]
    return min(fields, key=lambda field: (field.name() != CLASS_FIELD, field.isNumeric())).name() if fields else ""
