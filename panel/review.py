"""A pass through the features of a layer, in which each answer is saved as it is given."""

from __future__ import annotations

from qgis.core import (
    QgsDataProvider,
    QgsFeature,
    QgsFeatureRequest,
    QgsFields,
    QgsMapLayer,
    QgsVectorDataProvider,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ..algorithms.framework.translation import tr
from .files import is_temporary, new_stem, open_layer, save_copy
from .links import Links
from .marks import CLASS_FIELD, class_name, field_value, require_written, text_field

#: The fields of `samplepoints`.
MAPPED_FIELD, TRUE_FIELD = "map_class", "ref_class"
VERDICT_FIELD, VERDICTS = "review", ("accepted", "rejected")
_MOST_CLASSES = 255


class Review(QObject):
    """A feature is done when its field has a value, so the layer itself is all that is needed to resume."""

    #: The layer was changed from outside, and has been read again.
    reread = pyqtSignal()

    def __init__(self, layer: QgsVectorLayer, field: str) -> None:
        super().__init__()
        self.layer, self.field = layer, field
        if not has_field(layer, field):
            _add_field(layer, field)
        self._order: list[int] = []
        self._unanswered: set[int] = set()
        self._place = 0
        #: For each answer: the feature's place in the order, and the value that it had.
        self._history: list[tuple[int, object]] = []
        self._read()
        signals = (layer.afterCommitChanges, layer.afterRollBack, layer.subsetStringChanged, layer.dataSourceChanged)
        self.links = Links(*((signal, self._read) for signal in signals))

    @property
    def count(self) -> int:
        return len(self._order)

    @property
    def answered(self) -> int:
        return len(self._order) - len(self._unanswered)

    @property
    def number(self) -> int:
        return self._place + 1

    @property
    def can_undo(self) -> bool:
        return bool(self._history)

    @property
    def feature(self) -> QgsFeature | None:
        """The one to answer for. There is none after the last answer."""
        return self.layer.getFeature(self._order[self._place]) if self._place < self.count else None

    def answer(self, name: str) -> None:
        if (feature := self.feature) is not None:
            index = self.layer.fields().lookupField(self.field)
            before = feature[index] if feature.isValid() and index >= 0 else None
            self._write(self._place, field_value(self.layer, self.field, name))
            self._history.append((self._place, before))
            self.skip()

    def skip(self) -> None:
        """To the next feature with no answer. Those that were skipped come round again."""
        if self._unanswered:
            start = min(self.number, self.count)
            places = (place % self.count for place in range(start, start + self.count))
            self._place = next(place for place in places if self._order[place] in self._unanswered)
        else:
            self._place = self.count

    def go_back(self) -> None:
        self._place = max(self._place - 1, 0)

    def undo(self) -> None:
        if self._history:
            self._write(*self._history[-1])
            self._place, _ = self._history.pop()

    def _read(self) -> None:
        """Saving the user's edits can renumber the features, so earlier answers can no longer be undone."""
        index, rank = (self.layer.fields().lookupField(name) for name in (self.field, "rank"))
        request = QgsFeatureRequest().setFlags(QgsFeatureRequest.Flag.NoGeometry)
        request.setSubsetOfAttributes([at for at in (index, rank) if at >= 0])
        if rank >= 0:
            request.addOrderBy("rank")
        answers = {one.id(): index >= 0 and class_name(one[index]) for one in self.layer.getFeatures(request)}
        self._order, self._unanswered = list(answers), {one for one, answer in answers.items() if not answer}
        self._history, self._place = [], min(self._place, self.count) - 1
        self.skip()
        self.reread.emit()

    def _write(self, place: int, value: object) -> None:
        """Past the edit buffer, where that can be done, so that discarding other edits loses no answer."""
        layer, one = self.layer, self._order[place]
        index, edits = layer.fields().lookupField(self.field), layer.editBuffer()
        require_written(index >= 0, layer)
        is_saved = one >= 0 and layer.fields().fieldOrigin(index) == QgsFields.FieldOrigin.OriginProvider
        if edits is not None and (not is_saved or edits.isFeatureAttributesChanged(one)):
            done = layer.changeAttributeValue(one, index, value)
        else:
            done = layer.dataProvider().changeAttributeValues({one: {layer.fields().fieldOriginIndex(index): value}})
        require_written(done, layer)
        (self._unanswered.discard if class_name(value) else self._unanswered.add)(one)
        layer.triggerRepaint()


def has_field(layer: QgsVectorLayer, name: str) -> bool:
    return bool(layer.fields().lookupField(name) >= 0)


def are_accuracy_points(layer: QgsVectorLayer) -> bool:
    return has_field(layer, MAPPED_FIELD) and has_field(layer, TRUE_FIELD)


def likely_field(layer: QgsVectorLayer) -> str:
    """The field that an earlier review began to fill, or that waits to be filled."""
    if are_accuracy_points(layer):
        return TRUE_FIELD
    if begun := [name for name in (VERDICT_FIELD, TRUE_FIELD) if has_field(layer, name)]:
        return begun[0]
    return CLASS_FIELD if "" in _names_in(layer, CLASS_FIELD) else VERDICT_FIELD


def listed_classes(layer: QgsVectorLayer, field: str) -> list[str]:
    """The map's classes come first, so that their keys stay the same whatever else is answered."""
    if field == VERDICT_FIELD:
        return list(VERDICTS)
    mapped = MAPPED_FIELD if has_field(layer, MAPPED_FIELD) else CLASS_FIELD
    names = [*_names_in(layer, mapped if field == TRUE_FIELD else field), *_names_in(layer, field)]
    return [name for name in dict.fromkeys(names) if name]


def made_lasting(layer: QgsVectorLayer, image: QgsMapLayer | None) -> tuple[QgsVectorLayer, str]:
    """A layer that keeps its answers, and the file that had to be made for it, if any.

    A temporary layer is moved to that file, and one that cannot be changed is copied there.
    """
    changes = QgsVectorDataProvider.Capability.ChangeAttributeValues
    is_writable = bool(layer.dataProvider().capabilities() & changes) and not layer.readOnly()
    if layer.isEditable() or (is_writable and not is_temporary(layer)):
        return layer, ""
    path = new_stem(image if image is not None and is_temporary(layer) else layer, "_review") + ".gpkg"
    save_copy(layer, path)
    if not is_writable or layer.subsetString():
        return open_layer(path, tr("{layer} reviewed").format(layer=layer.name())), path
    layer.setDataSource(path, layer.name(), "ogr", QgsDataProvider.ProviderOptions())
    return layer, path


def _names_in(layer: QgsVectorLayer, field: str) -> list[str]:
    """In order, with numbers by their value."""
    values = layer.uniqueValues(layer.fields().lookupField(field), _MOST_CLASSES) if has_field(layer, field) else ()
    names = {class_name(value) for value in values}
    return sorted(names, key=lambda name: (0, int(name), "") if name.removeprefix("-").isdecimal() else (1, 0, name))


def _add_field(layer: QgsVectorLayer, name: str) -> None:
    field = text_field(name).at(0)
    done = layer.addAttribute(field) if layer.isEditable() else layer.dataProvider().addAttributes([field])
    require_written(done, layer)
    layer.updateFields()
