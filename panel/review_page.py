"""Review: the map goes from feature to feature, and one key answers for each."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from qgis.core import QgsFeature, QgsFeatureRequest, QgsMapLayer, QgsVectorLayer
from qgis.PyQt.QtWidgets import QComboBox, QProgressBar, QPushButton

from ..algorithms.framework.translation import tr
from .answer_list import AnswerList
from .assessed_maps import HiddenLayers, layers_that_tell, map_of
from .canvas import Highlight, changed_geometry
from .files import new_stem, open_layer, save_copy
from .keys import Actions
from .layer_boxes import POINTS, POLYGONS, RASTERS, LayerBox, OptionalLayerBox
from .links import Links
from .marks import class_name
from .page import Page
from .review import (
    MAPPED_FIELD,
    TRUE_FIELD,
    VERDICT_FIELD,
    VERDICTS,
    Review,
    are_accuracy_points,
    has_field,
    likely_field,
    listed_classes,
    made_lasting,
)
from .widgets import FileLink, form, note, row

#: The map shows at least this many of the image's pixels across, and this many times a polygon's size.
_CONTEXT_PIXELS, _CONTEXT_FACTOR = 120, 3.0
#: What Girih's algorithms say of an object.
_SHOWN_FIELDS = ("class", "confidence", "score", "rank", "from_class", "to_class")


class ReviewPage(Page):
    needs_image = False

    def __init__(self, iface: Any) -> None:
        super().__init__(iface)
        self._review: Review | None = None
        self._links = Links()
        self._hidden, self._hidden_image = HiddenLayers(), HiddenLayers()
        self._highlight = Highlight(self.canvas, filled=False)
        self._build()

        self._layers.layerChanged.connect(self._layer_chosen)
        self._question.activated.connect(self._stop)
        self._start.clicked.connect(lambda: self._stop() if self._review else self.review_wanted.emit(None, None))
        self._answers.chosen.connect(self._answer)
        self._back.clicked.connect(lambda: self._step(Review.go_back))
        self._skip.clicked.connect(lambda: self._step(Review.skip))
        self._undo.clicked.connect(lambda: self._step(Review.undo))
        self._report.clicked.connect(self._assess)
        self._keep.clicked.connect(self._keep_accepted)
        self._layer_chosen()

    def _build(self) -> None:
        self._layers = LayerBox("girih_review_layer", POINTS | POLYGONS)
        self._question = QComboBox(objectName="girih_review_question")
        self._map = OptionalLayerBox("girih_review_map", RASTERS | POLYGONS, tr("Not chosen"))
        self._map.setToolTip(tr("The map that these points were drawn from. It is hidden while you label them."))
        self._form = form((tr("Layer"), self._layers), (tr("Answer"), self._question), (tr("Map"), self._map))
        self._start = QPushButton(objectName="girih_review_start")
        self._progress = QProgressBar(objectName="girih_review_progress", format=tr("%v of %m answered"))
        self._about = note(name="girih_review_feature")
        self._answers = AnswerList()
        self._back = QPushButton(tr("Back (B)"), objectName="girih_review_back")
        self._skip = QPushButton(tr("Skip (Space)"), objectName="girih_review_skip")
        self._undo = QPushButton(tr("Undo"), objectName="girih_review_undo")
        self._report = QPushButton(tr("Report the accuracy"), objectName="girih_review_report")
        self._keep = QPushButton(tr("Save the accepted as a new layer"), objectName="girih_review_keep")
        self._result = FileLink("girih_review_result")
        self.add(self._form, self._start, self._progress, self._about)
        self.column.addWidget(self._answers, 1)
        self.add(row(self._back, self._skip, self._undo), self._report, self._keep, self._result)

    def hint(self) -> str:
        if self._review is None:
            return tr("Choose a layer of points or polygons, and press Start. A review goes on where it was left.")
        if self._review.feature is None:
            return tr("Every feature has an answer. Go back if you want to change one.")
        return tr("Press the number of your answer. Backspace takes it back. H hides the image, and shows it again.")

    def keys(self) -> Actions:
        if self._review is None:
            return {}
        names = self._answers.names
        keys = {**dict(zip("123456789", names)), **(dict(zip("yn", names)) if self._is_verdict else {})}
        steps = {"space": Review.skip, "b": Review.go_back, "undo": Review.undo}
        return {
            **{key: partial(self._answer, name) for key, name in keys.items()},
            **{key: partial(self._step, step) for key, step in steps.items()},
            "h": lambda: self._hidden_image.show() if self._hidden_image else self._hidden_image.hide([self.image]),
            "escape": self._stop,
        }

    def set_active(self, active: bool) -> None:
        super().set_active(active)
        if not active:
            self._stop()

    def shut_down(self) -> None:
        self._layers.blockSignals(True)
        self._stop()
        self._highlight.dispose()

    def start(self, layer: QgsVectorLayer | None, map_layer: QgsMapLayer | None) -> None:
        """With no layer, on the one that is chosen."""
        if layer is not None:
            self._layers.setLayer(layer)
            self._layer_chosen()
            self._map.setLayer(map_layer)
        if (layer := self._layers.currentLayer()) is None:
            return
        with self.telling():
            field, map_layer = self._question.currentData(), self._map.currentLayer()
            layer, moved_to = made_lasting(layer, self.image)
            self._layers.setLayer(layer)
            self._review = Review(layer, field)
            self._list_questions(layer, field)
            self._links = Links((self._review.reread, self._show), (layer.willBeDeleted, self._stop))
            self._answers.show_names(listed_classes(layer, field), field == VERDICT_FIELD)
            if are_accuracy_points(layer):
                self._map.setLayer(map_layer or map_of(layer))
                self._hidden.hide([self._map.currentLayer(), *layers_that_tell(self.image)])
            self._hidden.hide([layer])  # Its symbols would cover the ground, and might tell the answer.
            self._result.clear()
            self._show(is_first=True)
            if moved_to:
                self.said.emit(
                    tr("That layer could not keep your answers, so they go to {file}.").format(file=moved_to)
                )

    @property
    def _is_verdict(self) -> bool:
        return bool(self._question.currentData() == VERDICT_FIELD)

    def _layer_chosen(self) -> None:
        self._stop()
        layer = self._layers.currentLayer()
        self._question.clear()
        if layer is not None:
            self._list_questions(layer, likely_field(layer))
        self._map.setLayer(map_of(layer) if layer is not None and are_accuracy_points(layer) else None)
        self._result.clear()
        self._show()

    def _list_questions(self, layer: QgsVectorLayer, chosen: str) -> None:
        self._question.clear()
        self._question.addItem(tr("Accept or reject"), VERDICT_FIELD)
        own = [field.name() for at, field in enumerate(layer.fields()) if at not in layer.primaryKeyAttributes()]
        for name in dict.fromkeys([TRUE_FIELD, *own]):
            if name not in (VERDICT_FIELD, MAPPED_FIELD):
                self._question.addItem(tr("A class, in {field}").format(field=name), name)
        self._question.setCurrentIndex(max(self._question.findData(chosen), 0))

    def _stop(self) -> None:
        review, self._review = self._review, None
        if review is not None:
            review.links.cut()
            self._links.cut()
            self._hidden.show()
            self._hidden_image.show()
        self._show()

    def _answer(self, name: str) -> None:
        if (review := self._review) is not None:
            was_open = review.answered < review.count
            self._step(partial(Review.answer, name=name))
            if was_open and review.answered == review.count and self._report.isVisibleTo(self):
                self._assess()

    def _step(self, step: Callable[[Review], None]) -> None:
        if self._review is not None:
            with self.telling():
                step(self._review)
                self._show()

    def _show(self, is_first: bool = False) -> None:
        review, layer = self._review, self._layers.currentLayer()
        feature = review and review.feature
        is_assessment = layer is not None and are_accuracy_points(layer) and not self._is_verdict
        self._start.setText(tr("Stop") if review else tr("Start"))
        self._start.setEnabled(layer is not None)
        for widget in (self._map, self._form.labelForField(self._map), self._report):
            widget.setVisible(is_assessment)
        self._keep.setVisible(layer is not None and self._is_verdict and has_field(layer, VERDICT_FIELD))
        for widget in (self._progress, self._back, self._skip):
            widget.setEnabled(review is not None)
        self._answers.setEnabled(feature is not None)
        self._undo.setEnabled(review is not None and review.can_undo)
        self._progress.setRange(0, max(review.count, 1) if review else 1)
        self._progress.setValue(review.answered if review else -1)
        self._progress.setTextVisible(review is not None)
        self._about.clear()
        self._highlight.show_geometry(None)
        if review is not None and feature is not None:
            self._go_to(review, feature, is_first)
        if review is not None:
            self.canvas.setFocus()
        self.changed.emit()

    def _go_to(self, review: Review, feature: QgsFeature, is_first: bool) -> None:
        """Points keep the scale that the user sets."""
        crs = self.canvas.mapSettings().destinationCrs()
        geometry = changed_geometry(feature.geometry(), review.layer.crs(), crs)
        about = tr("Feature {number}.").format(number=review.number)
        if geometry.isEmpty():
            self._about.setText(f"{about} {tr('It has no place on the map.')}")
            return
        names = [review.field, *(() if are_accuracy_points(review.layer) else _SHOWN_FIELDS)]
        values = {name: feature[name] for name in names if has_field(review.layer, name) and class_name(feature[name])}
        self._about.setText(" ".join([about, ", ".join(f"{name}: {_short(value)}" for name, value in values.items())]))
        box, shown = geometry.boundingBox(), self.canvas.mapSettings().outputSize()
        side = _CONTEXT_FACTOR * max(box.width(), box.height())
        if (side or is_first) and self.image is not None:
            ground = self.canvas.mapSettings().layerExtentToOutputExtent(self.image, self.image.extent())
            side = max(side, _CONTEXT_PIXELS * ground.width() / max(self.image.width(), 1))
        self.canvas.setCenter(box.center())
        if side:
            self.canvas.zoomByFactor(side / min(shown.width(), shown.height()) / self.canvas.mapUnitsPerPixel())
        self.canvas.refresh()
        self._highlight.show_geometry(geometry, crs)

    def _assess(self) -> None:
        layer, map_layer = self._layers.currentLayer(), self._map.currentLayer()
        if map_layer is None:
            self.said.emit(tr("Choose the map that these points were drawn from, and press Report the accuracy."))
            return

        def show(results: dict[str, Any]) -> None:
            text = tr("The overall accuracy is {share:.1%}, from {count} points.")
            text = text.format(share=results["OVERALL"], count=results["SAMPLE_COUNT"])
            self._result.show_link(text, tr("Open the report"), results["OUTPUT_REPORT"])
            self.said.emit(text)

        with self.telling():
            stem = new_stem(map_layer, "_accuracy")
            values = {"MAP" if isinstance(map_layer, QgsVectorLayer) else "INPUT": map_layer, "REFERENCE": layer}
            outputs = {"OUTPUT_REPORT": f"{stem}.html", "OUTPUT_TABLE": f"{stem}.csv"}
            self.run("evaluatemap", {**values, "FIELD": self._question.currentData(), **outputs}, show, is_brief=True)

    def _keep_accepted(self) -> None:
        layer = self._layers.currentLayer()
        accepted = layer.materialize(QgsFeatureRequest().setFilterExpression(f"{VERDICT_FIELD} = '{VERDICTS[0]}'"))
        with self.telling():
            path = new_stem(layer, "_accepted") + ".gpkg"
            save_copy(accepted, path)
            self._stop()
            open_layer(path).setRenderer(layer.renderer().clone())
            self.said.emit(tr("Features saved: {count}, in {file}.").format(count=accepted.featureCount(), file=path))


def _short(value: object) -> str:
    return f"{value:.3g}" if isinstance(value, float) and not value.is_integer() else class_name(value)
