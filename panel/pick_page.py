"""Pick: outline an object with a click or a box, add it to a layer, and find more like it."""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis.core import QgsGeometry, QgsRasterLayer, QgsVectorLayer, QgsWkbTypes
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QPushButton

from ..algorithms.framework.translation import tr
from .canvas import Highlight, changed_geometry, polygon_of
from .finder_box import FinderBox
from .keys import Actions
from .layer_boxes import POLYGONS, OptionalLayerBox
from .mark_layers import PICKED, REJECTED, MarkLayer
from .marks import History, Mark
from .page import Page
from .picked_objects import add_object
from .tools import PickTool
from .widgets import delay, form, note, row

#: Segment Anything starts on a view that has stood still for this many milliseconds.
_SETTLING = 300


class PickPage(Page):
    def __init__(self, iface: Any) -> None:
        super().__init__(iface)
        self._history = History()
        self._objects, self._rejected = MarkLayer(PICKED, self._history), MarkLayer(REJECTED, self._history)
        #: The user's clicks and box, in the image's CRS, and how many steps larger than the first answer it is to be.
        self._prompt: dict[str, Any] = {}
        #: What is offered now, in the image's CRS: the answer to the prompt, or else a proposal.
        self._outline: QgsGeometry | None = None
        #: Whether the answer to the prompt is on its way, and whether Enter has come ahead of it.
        self._is_awaited = self._is_accepted = False
        #: Whether Segment Anything has encoded the view.
        self._is_encoded = False
        #: The latest reply to the prompt.
        self._reply: dict[str, Any] = {}
        self._highlight = Highlight(self.canvas, filled=True)
        self._settling = delay(self, _SETTLING, self._encode)
        self._build()

        self._tool = PickTool(self.canvas, self._switch)
        self._tool.prompted.connect(self._take_prompt)
        self._tool.resized.connect(self._resize)
        self._tool.accepted.connect(self._accept)
        self._smaller.clicked.connect(partial(self._resize, -1))
        self._larger.clicked.connect(partial(self._resize, 1))
        self._add.clicked.connect(self._accept)
        self._undo_button.clicked.connect(self._undo)
        self._history.changed.connect(lambda: self._undo_button.setEnabled(self._history.can_undo))
        self._method.currentIndexChanged.connect(self._method_changed)
        self._squared.toggled.connect(self._shape_changed)
        self._layers.layerChanged.connect(self._choose_layer)
        for signal in (self._objects.changed, self._rejected.changed, self._finder.changed):
            signal.connect(self._lesson_changed)
        self._finder.rejected.connect(self._reject)
        self._finder.skipped.connect(self._skip)
        self._finder.all_wanted.connect(
            lambda: self.asked.emit({**self._finding(), "task": "proposals", "slot": "outline"})
        )
        self._finder.started.connect(self._start)
        self._drop()

    def _build(self) -> None:
        self._switch = QPushButton(tr("Pick objects on the map"), objectName="girih_pick")
        self._method = QComboBox(objectName="girih_pick_method")
        self._method.addItem(tr("The tree of whole objects"), "tree")
        self._method.addItem(tr("Segment Anything"), "sam")
        self._method.setToolTip(tr("Segment Anything is slower and often better. It fetches 156 MB of weights, once."))
        self._layers = OptionalLayerBox("girih_pick_layer", POLYGONS, tr("Edited or new layer"))
        self._squared = QCheckBox(tr("Square the outlines"), objectName="girih_squared")
        self._smaller = QPushButton(tr("Smaller"), objectName="girih_smaller")
        self._larger = QPushButton(tr("Larger"), objectName="girih_larger")
        self._add = QPushButton(tr("Add (Enter)"), objectName="girih_accept")
        self._undo_button = QPushButton(tr("Undo"), objectName="girih_pick_undo", enabled=False)
        self._finder = FinderBox(self)
        guide = tr(
            "Click an object, or drag a box round it. Shift+click adds a part, and Ctrl+click takes one away. "
            "The wheel makes the outline larger or smaller."
        )
        self.add(self._switch, note(guide), form((tr("Method"), self._method), (tr("Add to"), self._layers)))
        self.add(self._squared, row(self._smaller, self._larger), row(self._add, self._undo_button), self._finder)
        self.column.addStretch()

    def request(self) -> dict[str, Any]:
        self._choose_layer()
        if self._awaits_encoding:
            self._settling.start()
        return self._finding() if self._is_finding else {"task": "objects"}

    def take(self, request: dict[str, Any], reply: dict[str, Any]) -> str:
        if request["task"] == "pick":
            return self._take_outline(reply) if self._prompt else ""
        if request["task"] == "proposals":
            return self._add_all([polygon_of(rings) for rings in reply["outlines"]])
        self._is_encoded |= request["task"] == "encode"
        self._finder.take(reply)
        if self._prompt:
            return self._description()
        self._show(self._finder.proposal)
        studying = f" {tr('Segment Anything is studying the view.')}" * self._awaits_encoding
        return (self._finder.summary() if self._is_finding else tr("Click an object.")) + studying

    def keys(self) -> Actions:
        if not self._switch.isChecked():
            return {}
        keys = {"enter": self._accept, "undo": self._undo, "escape": self._drop}
        if self._finder.is_on:
            keys |= {"y": self._accept, "1": self._accept, "n": self._reject, "2": self._reject, "space": self._skip}
        return {**keys, "+": partial(self._resize, 1), "-": partial(self._resize, -1)}

    def set_image(self, image: QgsRasterLayer | None) -> None:
        super().set_image(image)
        self._objects.use()
        self._rejected.use()
        self._drop()

    def set_active(self, active: bool) -> None:
        super().set_active(active)
        self._tool.switch(active)
        self._settling.stop()
        self._drop()
        if active:
            self._choose_layer()
            with self.telling():
                self._objects.find(self.image)
                self._rejected.find(self.image)

    def view_moved(self) -> None:
        self._is_encoded = False
        self._show(self._outline)  # The map's CRS may have changed.

    def shut_down(self) -> None:
        self._layers.blockSignals(True)
        self._settling.stop()
        self._tool.dispose()
        self._highlight.dispose()
        self._objects.release()
        self._rejected.release()

    @property
    def _is_finding(self) -> bool:
        return self._finder.is_on and self._objects.layer_if_marked is not None

    @property
    def _awaits_encoding(self) -> bool:
        return self._method.currentData() == "sam" and not self._is_encoded

    @property
    def _shape(self) -> str:
        return "squared" if self._squared.isChecked() else "smooth"

    def _choose_layer(self) -> None:
        """The chosen one; else the active one or the only one that is being edited; else the image's own."""
        edited = [
            one for one in self.iface.editableLayers() if _holds_polygons(one) and one is not self._rejected.layer
        ]
        active = self.iface.activeLayer()
        layer = self._layers.currentLayer() or (active if active in edited else edited[0] if len(edited) == 1 else None)
        if layer is not None:
            self._objects.use(layer)
        elif not self._objects.is_own and self._objects.layer is not None:  # Its editing has ended.
            self._layers.setLayer(self._objects.layer)

    def _finding(self) -> dict[str, Any]:
        crs = self.image_crs
        marks = {"EXAMPLES": self._objects.sent(crs), "OTHERS": self._rejected.sent(crs)}
        settings = {**self._finder.values, "SHAPE": self._shape}
        return {"task": "find", "marks": marks, "settings": settings, "skipped": list(self._finder.skipped_boxes)}

    def _lesson_changed(self) -> None:
        self._finder.forget(has_examples=self._objects.layer_if_marked is not None)
        if not self._prompt:
            self._show(None)
        self.changed.emit()

    def _method_changed(self) -> None:
        self._drop()
        self.changed.emit()

    def _shape_changed(self) -> None:
        self._lesson_changed()
        self._resize(0)

    def _encode(self) -> None:
        if self.is_active and self._awaits_encoding:
            self.asked.emit({"task": "encode", "slot": "encoding"})

    def _take_prompt(self, geometry: QgsGeometry, effect: str) -> None:
        if self.image is None:
            return
        geometry = changed_geometry(geometry, self.canvas.mapSettings().destinationCrs(), self.image_crs)
        if not (places := [(vertex.x(), vertex.y()) for vertex in geometry.vertices()]):
            return
        if effect == "new" or not self._prompt:
            self._drop()
            self._show(None)
            self._prompt, effect = {"inside": [], "outside": [], "box": [], "steps": 0}, "new"
        part = "box" if len(places) > 1 else "outside" if effect == "subtract" else "inside"
        self._prompt[part] = [*self._prompt[part], *places]
        self._resize(0)

    def _resize(self, steps: int) -> None:
        if self._prompt:
            self._prompt["steps"] += steps
            self._is_awaited = True
            choices = {"method": self._method.currentData(), "shape": self._shape}
            self.asked.emit({"task": "pick", "slot": "outline", **self._prompt, **choices})

    def _take_outline(self, reply: dict[str, Any]) -> str:
        self._is_awaited = False
        if not reply["rings"]:
            self._drop()
            return tr("There is no object there. Click on the image, inside the frame if there is one.")
        self._prompt["steps"], self._reply = reply["steps"], reply
        self._show(polygon_of(reply["rings"]))
        if reply["method"] != self._method.currentData():
            self._is_encoded = False  # The child may have been replaced.
            self._encode()
        if self._is_accepted:
            self._accept()
        return self._description()

    def _description(self) -> str:
        if not (reply := self._reply):
            return ""
        sentences = [tr("The object has {pixels} pixels.").format(pixels=reply["pixels"])]
        if reply["cut_off"]:
            sentences.append(tr("It reaches the edge of what was worked on, so it may be cut off."))
        if reply["method"] != self._method.currentData():
            ready = tr("Segment Anything is ready. Click again to use it.")
            sentences.append(ready if self._is_encoded else tr("The tree answers until Segment Anything is ready."))
        return " ".join(sentences)

    def _drop(self) -> None:
        self._prompt, self._reply, self._is_awaited, self._is_accepted = {}, {}, False, False
        self._show(self._finder.proposal)

    def _show(self, outline: QgsGeometry | None) -> None:
        self._outline = outline if self.image is not None and self.is_active else None
        self._tool.has_pick = bool(self._prompt)
        self._highlight.show_geometry(self._outline, self.image_crs)
        self._smaller.setEnabled(bool(self._prompt))
        self._larger.setEnabled(bool(self._prompt))
        self._add.setEnabled(self._outline is not None)
        self._finder.set_answerable(self._outline is not None)

    def _accept(self) -> None:
        self._is_accepted = self._is_awaited
        if self._outline is not None and not self._is_awaited:
            with self.telling():
                layer = self._add_one(self._outline)
                self._history.end_step()
                self._drop()
                if not self._finder.is_on:
                    self.said.emit(tr("Added to {layer}.").format(layer=layer.name()))
        self.canvas.setFocus()

    def _add_one(self, outline: QgsGeometry) -> QgsVectorLayer:
        self._choose_layer()
        objects = self._objects.require(self.image)
        add_object(objects, outline, self.image_crs)
        return objects.layer

    def _add_all(self, outlines: list[QgsGeometry]) -> str:
        for outline in outlines:
            with self.telling():
                self._add_one(outline)
        self._history.end_step()
        return ""

    def _reject(self) -> None:
        if (outline := self._outline) is not None and not self._is_awaited:
            with self.telling():
                rejected = self._rejected.require(self.image)
                rejected.change([Mark(changed_geometry(outline, self.image_crs, rejected.layer.crs()))])
                self._history.end_step()
                self._drop()
        self.canvas.setFocus()

    def _skip(self) -> None:
        if not self._prompt:
            self._finder.skip()
        self._drop()
        self.canvas.setFocus()

    def _undo(self) -> None:
        with self.telling():
            self._history.undo()

    def _start(self) -> None:
        marks = {"EXAMPLES": self._objects.layer, "OTHERS": self._rejected.layer_if_marked}
        self._finder.run({**marks, "SHAPE": int(self._squared.isChecked())})


def _holds_polygons(layer: object) -> bool:
    return isinstance(layer, QgsVectorLayer) and layer.geometryType() == QgsWkbTypes.GeometryType.PolygonGeometry
