"""Find similar: the proposals of `findobjects` for the view, its threshold, and its run on the whole image."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsGeometry
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QCheckBox, QGroupBox, QPushButton, QSlider, QVBoxLayout

from ..algorithms.framework.translation import tr
from ..core.specs.findobjects import LEAST_SCORE
from .canvas import polygon_of
from .controls import Controls, parameters_named
from .files import latest_file, new_stem, open_layer
from .page import Page
from .widgets import FileLink, form, row

_ENDING = "_found"
_OUTPUTS = {"OUTPUT": ".gpkg", "OUTPUT_MODEL": ".npz", "OUTPUT_REPORT": ".html"}
_STOPS = 100


class FinderBox(QGroupBox):
    #: The proposals are out of date.
    changed = pyqtSignal()
    #: The user's wishes, which the page carries out.
    rejected = pyqtSignal()
    skipped = pyqtSignal()
    all_wanted = pyqtSignal()
    started = pyqtSignal()

    def __init__(self, page: Page) -> None:
        super().__init__()
        self._page = page
        #: The proposal to ask about, in the image's CRS.
        self.proposal: QgsGeometry | None = None
        #: The child knows a proposal by its box of pixels.
        self._box: list[int] = []
        self.skipped_boxes: list[list[int]] = []
        self._count = 0
        self._switch = QPushButton(tr("Find similar"), objectName="girih_find", checkable=True)
        self._switch.setToolTip(tr("Propose objects in the view that are like those in the layer. Add a few first."))
        self._threshold = QSlider(
            Qt.Orientation.Horizontal,
            objectName="girih_threshold",
            minimum=round(LEAST_SCORE * _STOPS),
            maximum=_STOPS - 1,
        )
        self._threshold.setToolTip(tr("Move it to the left for more proposals, and to the right for fewer."))
        self._is_automatic = QCheckBox(tr("Choose the threshold for me"), objectName="girih_automatic", checked=True)
        self._controls = Controls(parameters_named("findobjects", "FEATURES"), {}, "girih_find_")
        self._reject = QPushButton(tr("Reject (N)"), objectName="girih_reject")
        self._skip = QPushButton(tr("Skip (Space)"), objectName="girih_skip")
        self._all = QPushButton(tr("Add all proposals in view"), objectName="girih_accept_all")
        self._run = QPushButton(tr("Find on the whole image"), objectName="girih_run_find")
        self._review = QPushButton(tr("Review what was found"), objectName="girih_review_found")
        self._result = FileLink("girih_find_result")
        column = QVBoxLayout(self)
        column.addWidget(self._switch)
        column.addLayout(row(self._reject, self._skip))
        column.addLayout(form((tr("Threshold"), self._threshold)))
        for widget in (self._is_automatic, self._controls, self._all, self._run, self._result, self._review):
            column.addWidget(widget)
        self._result.hide()

        for signal in (self._switch.toggled, self._is_automatic.toggled, self._controls.changed):
            signal.connect(self.changed)
        self._switch.toggled.connect(self.skipped_boxes.clear)
        self._switch.clicked.connect(lambda: page.canvas.setFocus())
        self._threshold.valueChanged.connect(self._slide)
        self._reject.clicked.connect(self.rejected)
        self._skip.clicked.connect(self.skipped)
        self._all.clicked.connect(self.all_wanted)
        self._run.clicked.connect(self.started)
        self._review.clicked.connect(self._start_review)
        self.forget(has_examples=False)

    @property
    def is_on(self) -> bool:
        return bool(self._switch.isChecked())

    @property
    def values(self) -> dict[str, Any]:
        threshold = None if self._is_automatic.isChecked() else self._threshold.value() / _STOPS
        return {**self._controls.values, "THRESHOLD": threshold}

    def summary(self) -> str:
        found = tr("Proposals in view: {count}.").format(count=self._count)
        if self.proposal is None:
            return f"{found} {tr('There is nothing more to ask about here.')}"
        return f"{found} {tr('Is the blue outline one of your objects? Press Y if it is, and N if it is not.')}"

    def take(self, reply: dict[str, Any]) -> None:
        if "doubtful" in reply:
            doubtful, self._count = reply["doubtful"], reply["count"]
            self.proposal, self._box = (polygon_of(doubtful["rings"]), doubtful["box"]) if doubtful else (None, [])
            self._all.setEnabled(self._count > 0)
            if self._is_automatic.isChecked():
                self._threshold.blockSignals(True)
                self._threshold.setValue(round(reply["threshold"] * _STOPS))
                self._threshold.blockSignals(False)

    def forget(self, has_examples: bool) -> None:
        self.proposal = None
        self._switch.setEnabled(has_examples or self.is_on)
        self._threshold.setEnabled(self.is_on)
        self._all.setEnabled(False)
        self._run.setEnabled(has_examples)
        self._review.setEnabled(self._latest_result is not None)

    def set_answerable(self, has_outline: bool) -> None:
        self._reject.setEnabled(has_outline and self.is_on)
        self._skip.setEnabled(has_outline and self.is_on)

    def skip(self) -> None:
        if self.proposal is not None:
            self.skipped_boxes.append(self._box)
            self.changed.emit()

    def run(self, values: dict[str, Any]) -> None:
        with self._page.telling():
            stem = new_stem(self._page.image, _ENDING)
            outputs = {name: stem + extension for name, extension in _OUTPUTS.items()}
            values = {**self._page.inputs_of("findobjects"), **self.values, **values, **outputs}
            self._page.run("findobjects", values, self._show)

    @property
    def _latest_result(self) -> Path | None:
        return None if self._page.image is None else latest_file(self._page.image, _ENDING, ".gpkg")

    def _slide(self) -> None:
        self._is_automatic.setChecked(False)
        self.changed.emit()

    def _show(self, results: dict[str, Any]) -> None:
        name = Path(results["OUTPUT"]).name
        open_layer(results["OUTPUT"]).setName(name)
        found = tr("Objects found: {count}. They are saved as {file}.").format(count=results["OBJECT_COUNT"], file=name)
        self._result.show_link(found, tr("Open the report"), results["OUTPUT_REPORT"])
        self._result.show()
        self._switch.setChecked(False)  # The proposals would lie over the result.
        self.changed.emit()
        self._page.said.emit(found)

    def _start_review(self) -> None:
        if (path := self._latest_result) is not None:
            with self._page.telling():
                self._page.review_wanted.emit(open_layer(path, path.name), None)
