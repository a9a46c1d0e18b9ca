"""The samples: an ordinary point layer, written at once, with steps that can be undone."""

from __future__ import annotations

import contextlib
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from qgis.core import NULL, QgsFeature, QgsFeatureRequest, QgsGeometry, QgsPointXY, QgsVectorLayer, QgsVectorLayerUtils
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ..algorithms.framework.translation import tr
from ..core.base.errors import GirihError


class Sample(NamedTuple):
    #: In the layer's CRS.
    x: float
    y: float
    name: str


class _Step(NamedTuple):
    added: list[Sample]
    #: Each with its attributes, so that the user's other fields come back too.
    removed: list[tuple[Sample, list[object]]]


class Samples(QObject):
    """A layer that the user is editing is changed in its edit buffer; any other is changed on disk."""

    changed = pyqtSignal()

    def __init__(self, layer: QgsVectorLayer, field: str) -> None:
        super().__init__()
        self.layer, self.field = layer, field
        self.by_id: dict[int, Sample] = {}
        self._steps: list[_Step] = []
        self._step_is_open = self._is_writing = False
        self._signals = [layer.dataChanged, layer.layerModified, layer.editingStopped, layer.subsetStringChanged]
        for signal in self._signals:
            signal.connect(self._read)
        self._read()

    @property
    def can_undo(self) -> bool:
        return bool(self._steps)

    def release(self) -> None:
        for signal in self._signals:
            with contextlib.suppress(RuntimeError, TypeError):  # The layer is gone.
                signal.disconnect(self._read)

    def change(self, added: Sequence[Sample], removed: Sequence[int]) -> list[int]:
        """Returns the new samples' ids. Changes are one step until `end_step`."""
        removed = [one for one in removed if one in self.by_id]
        if not added and not removed:
            return []
        gone = [(self.by_id[one], self.layer.getFeature(one).attributes()) for one in removed]
        ids = self._write([(sample, None) for sample in added], removed)
        if not self._step_is_open:
            self._steps.append(_Step([], []))
            self._step_is_open = True
        self._steps[-1].added.extend(added)
        self._steps[-1].removed.extend(gone)
        self.changed.emit()
        return ids

    def end_step(self) -> None:
        self._step_is_open = False

    def undo(self) -> None:
        if self._steps:
            step = self._steps[-1]
            added = set(step.added)
            restored = [(sample, values) for sample, values in step.removed if sample not in added]
            self._write(restored, [one for one, sample in self.by_id.items() if sample in added])
            self._steps.pop()
            self.end_step()
            self.changed.emit()

    def rename(self, old: str, new: str) -> None:
        index, value = self.layer.fields().indexOf(self.field), self._value(new)
        ids = [one for one, sample in self.by_id.items() if sample.name == old]
        with self._writing():
            if self.layer.isEditable():
                done = all(self.layer.changeAttributeValue(one, index, value) for one in ids)
            else:
                done = not ids or self.layer.dataProvider().changeAttributeValues({one: {index: value} for one in ids})
            self._check(done)

        def renamed(sample: Sample) -> Sample:
            return sample._replace(name=new) if sample.name == old else sample

        for step in self._steps:
            step.added[:] = map(renamed, step.added)
            step.removed[:] = [(renamed(sample), values) for sample, values in step.removed]
        self._read()

    def _read(self) -> None:
        if self._is_writing:
            return
        self.by_id, index = {}, self.layer.fields().indexOf(self.field)
        for feature in self.layer.getFeatures(QgsFeatureRequest().setSubsetOfAttributes([index])) if index >= 0 else ():
            if (name := class_name(feature[index])) and not feature.geometry().isEmpty():
                point = feature.geometry().vertexAt(0)
                self.by_id[feature.id()] = Sample(point.x(), point.y(), name)
        self.changed.emit()

    def _write(self, added: Iterable[tuple[Sample, list[object] | None]], removed: list[int]) -> list[int]:
        """Additions go first, so that a failure loses nothing."""
        layer, index, samples, features = self.layer, self.layer.fields().indexOf(self.field), [], []
        for sample, values in added:
            kept = {at: value for at, value in enumerate(values or ()) if at not in layer.primaryKeyAttributes()}
            point = QgsGeometry.fromPointXY(QgsPointXY(sample.x, sample.y))
            feature = QgsVectorLayerUtils.createFeature(layer, point, {**kept, index: self._value(sample.name)})
            features += QgsVectorLayerUtils.makeFeatureCompatible(feature, layer)
            samples.append(sample)
        with self._writing():
            ids = self._add(features) if features else []
            self.by_id.update(zip(ids, samples))
            if removed:
                self._check((layer if layer.isEditable() else layer.dataProvider()).deleteFeatures(removed))
            for one in removed:
                del self.by_id[one]
        return ids

    def _add(self, features: list[QgsFeature]) -> list[int]:
        if self.layer.isEditable():
            self._check(all(self.layer.addFeature(feature) for feature in features))
        else:
            done, features = self.layer.dataProvider().addFeatures(features)
            self._check(done)
        return [feature.id() for feature in features]

    @contextlib.contextmanager
    def _writing(self) -> Iterator[None]:
        self._is_writing, is_buffered = True, self.layer.isEditable()
        if is_buffered:
            self.layer.beginEditCommand(tr("Change samples"))
        try:
            yield
        finally:
            if is_buffered:
                self.layer.endEditCommand()
            self.layer.updateExtents()
            self.layer.triggerRepaint()
            self._is_writing = False

    def _check(self, done: bool) -> None:
        if not done:
            message = tr("The layer {layer} could not be changed; check that its file can be written.")
            raise GirihError(message.format(layer=self.layer.name()))

    def _value(self, name: str) -> object:
        if not self.layer.fields().field(self.field).isNumeric():
            return name
        try:
            return int(name)
        except ValueError:
            message = tr("The field {field} holds numbers; name the class with a whole number, or choose a text field.")
            raise GirihError(message.format(field=self.field)) from None


def class_name(value: object) -> str:
    """A field's value as the panel lists it; empty where it is not set."""
    if value is None or value == NULL:
        return ""
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value).strip()
