"""Preview: a method's result over the map, while its parameters are tuned."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsRasterLayer
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QHBoxLayout, QPushButton

from ..algorithms.framework.base import plain_tip
from ..algorithms.framework.listing import listing_for
from ..algorithms.framework.styles import distinct_colour
from ..algorithms.framework.translation import tr
from ..core.preview import inks
from ..core.specs import spec_for
from ..core.specs.shadows import INDEX
from .controls import Controls, main_parameters
from .keys import Actions
from .page import Page
from .shadow_marks import ShadowMarks
from .widgets import shrinkable

SEGMENTERS = (
    *("eslic", "wholeobjects", "multiresolution", "watershed", "slic", "seeds", "dbscan", "entropyrate"),
    *("felzenszwalb", "meanshift", "quickshift", "polsarsegments"),
)
#: How each method's result is drawn.
LOOKS = {
    **dict.fromkeys(SEGMENTERS, "outlines"),
    "shadows": "mask",
    "targetregions": "mask",
    "textureclusters": "classes",
}


class PreviewPage(Page):
    def __init__(self, iface: Any) -> None:
        super().__init__(iface)
        self._values: dict[str, dict[str, Any]] = {algorithm: {} for algorithm in LOOKS}
        self._method = shrinkable(QComboBox(objectName="girih_method"))
        for algorithm in LOOKS:
            listing = listing_for(algorithm)
            self._method.addItem(tr(listing.name), algorithm)
        self._method.setMaxVisibleItems(len(LOOKS))
        self._is_on = QCheckBox(tr("Show the preview on the map"), objectName="girih_preview")
        self._controls = Controls((), {})
        self._marks = ShadowMarks(self)
        reset = QPushButton(tr("Defaults"), objectName="girih_defaults")
        self._run = QPushButton(tr("Run on the whole image"), objectName="girih_run")
        buttons = QHBoxLayout()
        buttons.addWidget(reset)
        buttons.addWidget(self._run, 1)
        self.add(self._method, self._is_on, self._marks, self._controls, buttons)
        self.column.addStretch()

        self._method.currentIndexChanged.connect(self._show_controls)
        self._is_on.toggled.connect(self.changed)
        for tool in self._marks.tools:
            tool.activated.connect(lambda: self._is_on.setChecked(True))
        reset.clicked.connect(self._reset)
        self._run.clicked.connect(self._start)
        self._show_controls()

    @property
    def _algorithm(self) -> str:
        return str(self._method.currentData())

    @property
    def _takes_marks(self) -> bool:
        """Only the learnt index of shadows does."""
        learnt = INDEX.keys.index("learnt")
        return self._algorithm == "shadows" and self._controls.values.get("INDEX", learnt) == learnt

    def request(self) -> dict[str, Any] | None:
        if not self._is_on.isChecked():
            return None
        algorithm = self._algorithm
        return {
            "task": "preview",
            "algorithm": algorithm,
            "look": LOOKS[algorithm],
            "settings": dict(self._controls.values),
            "marks": {"SAMPLES": self._marks.held.sent(self.image_crs)} if self._takes_marks else {},
        }

    def take(self, request: dict[str, Any], reply: dict[str, Any]) -> str:
        if request["look"] == "outlines":
            return tr("Segments in view: {count}.").format(count=reply["count"])
        if request["look"] == "classes":
            return tr("Classes in view: {count}.").format(count=reply["count"])
        return "" if reply["count"] else tr("Nothing was found in this view.")

    def keys(self) -> Actions:
        return self._marks.keys()

    def class_colours(self) -> list[QColor]:
        return [distinct_colour(index) for index in range(len(inks.CLASSES))]

    def set_image(self, image: QgsRasterLayer | None) -> None:
        super().set_image(image)
        self._run.setEnabled(image is not None)
        self._marks.held.use()
        self._offer_marks()

    def set_active(self, active: bool) -> None:
        super().set_active(active)
        self._offer_marks()

    def shut_down(self) -> None:
        self._marks.shut_down()

    def _offer_marks(self) -> None:
        self._marks.set_offered(self.is_active and self._takes_marks)

    def _show_controls(self) -> None:
        old, algorithm = self._controls, self._algorithm
        self._controls = Controls(main_parameters(spec_for(algorithm)), self._values[algorithm])
        self._controls.changed.connect(self.changed)
        self._controls.changed.connect(self._offer_marks)
        self.column.replaceWidget(old, self._controls)
        old.setParent(None)  # At once, as the new boxes have the same object names.
        old.deleteLater()
        self._method.setToolTip(plain_tip(tr(listing_for(algorithm).paragraphs[0])))
        self._offer_marks()
        self.changed.emit()

    def _reset(self) -> None:
        self._controls.values.clear()
        self._show_controls()

    def _start(self) -> None:
        marks = {"SAMPLES": self._marks.held.layer_if_marked} if self._takes_marks else {}
        self.run(self._algorithm, {**self.inputs_of(self._algorithm), **self._controls.values, **marks})
        self._is_on.setChecked(False)  # It would lie over the result.
