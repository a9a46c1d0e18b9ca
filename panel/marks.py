"""What the user marks on the map, such as samples or picked objects: features of ordinary layers, written at once."""

from __future__ import annotations

import contextlib
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from qgis.core import (
    NULL,
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureRequest,
    QgsFields,
    QgsGeometry,
    QgsVectorLayer,
    QgsVectorLayerUtils,
)
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ..algorithms.framework.translation import tr
from ..core.base.errors import GirihError
from .canvas import changed_geometry
from .links import Links

CLASS_FIELD = "class"


class Mark(NamedTuple):
    #: In the layer's CRS.
    geometry: QgsGeometry
    name: str = ""
    #: All the attributes of a mark that was removed, so that the user's other fields come back with it.
    attributes: Sequence[object] = ()

    def is_like(self, other: Mark) -> bool:
        """Ids would not do, as they change when edits are saved or a removal is undone."""
        return self.name == other.name and self.geometry.boundingBox() == other.geometry.boundingBox()


class _Change(NamedTuple):
    marks: Marks
    added: list[Mark]
    removed: list[Mark]


class History(QObject):
    """The steps that a page can undo, in whichever of its layers they were made."""

    changed = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self._steps: list[list[_Change]] = []
        self._step_is_open = False

    @property
    def can_undo(self) -> bool:
        return bool(self._steps)

    def record(self, change: _Change) -> None:
        """Changes are one step until `end_step`."""
        if not self._step_is_open:
            self._steps.append([])
        self._step_is_open = True
        self._steps[-1].append(change)
        self.changed.emit()

    def end_step(self) -> None:
        self._step_is_open = False

    def undo(self) -> None:
        self.end_step()
        if self._steps:
            step = self._steps[-1]
            while step:
                step[-1].marks.revert(step[-1].added, step[-1].removed)
                step.pop()
            self._steps.pop()
            self.changed.emit()

    def changes_of(self, marks: Marks) -> list[_Change]:
        return [change for step in self._steps for change in step if change.marks is marks]

    def forget(self, marks: Marks) -> None:
        steps = ([change for change in step if change.marks is not marks] for step in self._steps)
        self._steps = [step for step in steps if step]
        self.end_step()
        self.changed.emit()


class Marks(QObject):
    """A layer that the user is editing is changed in its edit buffer; any other is changed on disk.

    With a `field`, only the features that have a class in it are marks.
    """

    changed = pyqtSignal()

    def __init__(self, layer: QgsVectorLayer, field: str, history: History) -> None:
        super().__init__()
        self.layer, self.field, self._history = layer, field, history
        self.by_id: dict[int, Mark] = {}
        self._is_writing = False
        signals = (layer.dataChanged, layer.layerModified, layer.editingStopped, layer.subsetStringChanged)
        self._links = Links(*((signal, self._read) for signal in signals))
        self._read()

    def release(self) -> None:
        self._links.cut()
        self._history.forget(self)

    def named(self, name: str) -> list[int]:
        return [one for one, mark in self.by_id.items() if mark.name == name]

    def sent(self, crs: QgsCoordinateReferenceSystem) -> list[tuple[str, str]]:
        """As the child takes them: each one's WKB in this CRS, as hexadecimal text, and its class."""
        own = self.layer.crs()
        moved = ((changed_geometry(mark.geometry, own, crs), mark.name) for mark in self.by_id.values())
        return [(_flat_wkb(geometry).hex(), name) for geometry, name in moved if not geometry.isEmpty()]

    def change(self, added: Sequence[Mark], removed: Sequence[int] = ()) -> list[int]:
        """Returns the new marks' ids."""
        removed = [one for one in removed if one in self.by_id]
        if not added and not removed:
            return []
        gone = [self.by_id[one]._replace(attributes=self.layer.getFeature(one).attributes()) for one in removed]
        ids = self._write(added, removed)
        self._history.record(_Change(self, list(added), gone))
        self.changed.emit()
        return ids

    def revert(self, added: Sequence[Mark], removed: Sequence[Mark]) -> None:
        newest_first = list(self.by_id.items())[::-1]
        ids = {next((one for one, mark in newest_first if mark.is_like(wanted)), None) for wanted in added}
        self._write(removed, [one for one in ids if one is not None])
        self.changed.emit()

    def rename(self, old: str, new: str) -> None:
        layer, ids = self.layer, self.named(old)
        index, value = layer.fields().lookupField(self.field), field_value(layer, self.field, new)
        with self._writing():
            if layer.isEditable():
                done = all(layer.changeAttributeValue(one, index, value) for one in ids)
            else:
                done = not ids or layer.dataProvider().changeAttributeValues({one: {index: value} for one in ids})
            require_written(done, layer)
        for _, *lists in self._history.changes_of(self):
            for marks in lists:
                marks[:] = [mark._replace(name=new) if mark.name == old else mark for mark in marks]
        self._read()

    def _read(self) -> None:
        if self._is_writing:
            return
        self.by_id, index = {}, self.layer.fields().lookupField(self.field)
        for feature in self.layer.getFeatures(QgsFeatureRequest().setSubsetOfAttributes([index] * (index >= 0))):
            name = class_name(feature[index]) if index >= 0 else ""
            if (name or not self.field) and not feature.geometry().isEmpty():
                self.by_id[feature.id()] = Mark(feature.geometry(), name)
        self.changed.emit()

    def _write(self, added: Sequence[Mark], removed: list[int]) -> list[int]:
        """Additions go first, so that a failure loses nothing."""
        layer, features = self.layer, list(self._features(added))
        with self._writing():
            ids = self._add(features) if features else []
            self.by_id.update(zip(ids, added))
            if removed:
                require_written((layer if layer.isEditable() else layer.dataProvider()).deleteFeatures(removed), layer)
            for one in removed:
                del self.by_id[one]
        if removed and layer.storageType() == "ESRI Shapefile":  # It renumbers the features that remain.
            self._read()
        return ids

    def _features(self, marks: Iterable[Mark]) -> Iterator[QgsFeature]:
        layer = self.layer
        keys, context = layer.primaryKeyAttributes(), layer.createExpressionContext()
        for mark in marks:
            values = {at: value for at, value in enumerate(mark.attributes) if at not in keys}
            if self.field:
                values[layer.fields().lookupField(self.field)] = field_value(layer, self.field, mark.name)
            feature = QgsVectorLayerUtils.createFeature(layer, mark.geometry, values, context)
            yield from QgsVectorLayerUtils.makeFeatureCompatible(feature, layer)

    def _add(self, features: list[QgsFeature]) -> list[int]:
        if self.layer.isEditable():
            done = all(self.layer.addFeature(feature) for feature in features)
        else:
            done, features = self.layer.dataProvider().addFeatures(features)
        require_written(done, self.layer)
        return [feature.id() for feature in features]

    @contextlib.contextmanager
    def _writing(self) -> Iterator[None]:
        self._is_writing, is_buffered = True, self.layer.isEditable()
        if is_buffered:
            self.layer.beginEditCommand(tr("Girih panel"))
        try:
            yield
        finally:
            if is_buffered:
                self.layer.endEditCommand()
            self.layer.updateExtents()
            self.layer.triggerRepaint()
            self._is_writing = False


def _flat_wkb(geometry: QgsGeometry) -> bytes:
    flat = geometry.constGet().segmentize()
    flat.dropZValue()
    flat.dropMValue()
    return bytes(flat.asWkb())


def class_name(value: object) -> str:
    """A field's value as the panel lists it; empty where it is not set."""
    if value is None or value == NULL:
        return ""
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value).strip()


def field_value(layer: QgsVectorLayer, field: str, name: str) -> object:
    """The inverse of `class_name`. Refuses a name that the field would not keep whole."""
    index = layer.fields().lookupField(field)
    require_written(index >= 0, layer)
    if layer.fields().at(index).isNumeric():
        with contextlib.suppress(ValueError):
            return int(name)
        message = tr("The field {field} holds numbers; name the class with a whole number, or choose a text field.")
    elif 0 < layer.fields().at(index).length() < len(name):
        message = tr("The field {field} is too short for this name. Shorten the name, or choose another field.")
    else:
        return name
    raise GirihError(message.format(field=field))


def require_written(done: object, layer: QgsVectorLayer) -> None:
    if not done:
        message = tr("The layer {layer} could not be changed; check that its file can be written.")
        raise GirihError(message.format(layer=layer.name()))


def text_field(name: str) -> QgsFields:
    """Made from a description, since the types that `QgsField` takes differ between versions of QGIS."""
    return QgsVectorLayer(f"None?field={name}:string(0)", "", "memory").fields()
