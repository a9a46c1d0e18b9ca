"""The way on from the Label page: map the whole image into files, and then check that map's accuracy."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsProject
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QPushButton, QSpinBox, QVBoxLayout, QWidget

from ..algorithms.framework.listing import Style
from ..algorithms.framework.styles import apply_style
from ..algorithms.framework.translation import tr
from .assessed_maps import HiddenLayers
from .files import latest_file, layer_of, new_stem, open_layer
from .mark_styles import recolour_map
from .page import Page
from .widgets import FileLink, row

_ENDING = "_map"
#: For the accuracy of a rare class.
_ENOUGH_POINTS = 50
_OUTPUTS = {"OUTPUT": ".gpkg", "OUTPUT_CLASSES": ".tif", "OUTPUT_MODEL": ".npz", "OUTPUT_REPORT": ".html"}


class MapRun(QWidget):
    started = pyqtSignal()

    def __init__(self, page: Page) -> None:
        super().__init__()
        self._page = page
        #: How many classes have samples.
        self.class_count = 0
        #: The id of the finished map's layer, while it is shown in place of the live one.
        self._shown = ""
        self._start = QPushButton(tr("Map the whole image"), objectName="girih_run_map")
        self._check = QPushButton(tr("Check the accuracy"), objectName="girih_check_map")
        self._check.setToolTip(tr("Draw random points from the latest map, and label them on the Review page."))
        self._count = QSpinBox(objectName="girih_check_count", minimum=10, maximum=9999, value=300, singleStep=50)
        self._count.setSuffix(tr(" points"))
        self._result = FileLink("girih_map_result")
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self._start)
        column.addWidget(self._result)
        column.addLayout(row(self._check, self._count))
        self._result.hide()
        self._start.clicked.connect(self.started)
        self._check.clicked.connect(self._draw_points)

    @property
    def is_shown(self) -> bool:
        return QgsProject.instance().mapLayer(self._shown) is not None

    def give_way(self) -> None:
        """The user goes on labelling, and must see the image again."""
        HiddenLayers().hide([QgsProject.instance().mapLayer(self._shown)])
        self._shown = ""
        self._start.setEnabled(self.class_count > 1 and self._page.image is not None)

    def update_buttons(self) -> None:
        has_map = self._latest_map is not None
        self._check.setEnabled(has_map)
        self._count.setEnabled(has_map)
        self._result.setVisible(has_map and bool(self._result.text()))

    def start(self, values: dict[str, Any], colours: Mapping[str, QColor]) -> None:
        with self._page.telling():
            stem = new_stem(self._page.image, _ENDING)
            outputs = {name: stem + extension for name, extension in _OUTPUTS.items()}
            if "OBJECTS" in values:
                outputs["OUTPUT_OBJECTS"] = f"{stem}_objects.gpkg"
            values = {**self._page.inputs_of("classify"), **values, **outputs}
            self._page.run("classify", values, partial(self._show, colours))

    @property
    def _latest_map(self) -> Path | None:
        return None if self._page.image is None else latest_file(self._page.image, _ENDING, ".tif")

    def _show(self, colours: Mapping[str, QColor], results: dict[str, Any]) -> None:
        """Of the layers that show the same map, only its polygons stay ticked."""
        names = [results[name] for name in ("OUTPUT", "OUTPUT_CLASSES", "OUTPUT_OBJECTS") if results.get(name)]
        layers = [open_layer(name) for name in names]
        for name, layer in zip(names, layers):
            layer.setName(Path(name).name)
            recolour_map(layer, colours)
        HiddenLayers().hide(layers[1:])
        self._shown = layers[0].id()
        saved = tr("The map is saved as {file}.").format(file=Path(names[0]).name)
        self._result.show_link(saved, tr("Open the report"), results["OUTPUT_REPORT"])
        self._result.setToolTip(names[0])
        self.update_buttons()
        self._page.changed.emit()

    def _draw_points(self) -> None:
        """Points that were drawn before are opened again, with their answers."""
        if (classes := self._latest_map) is None:
            self.update_buttons()
            return
        points = classes.with_name(f"{classes.stem}_points.gpkg")

        def review(_: object = None) -> None:
            for path, style in ((classes, Style.MAP), (points, Style.SAMPLES)):
                if layer_of(path) is None:
                    apply_style(open_layer(path, path.name), style)
            open_layer(points).setName(points.name)
            self._page.review_wanted.emit(layer_of(points), layer_of(classes))

        with self._page.telling():
            if points.is_file():
                review()
            else:
                # At least half of the points are left to follow the classes' areas.
                count = self._count.value()
                minimum = max(min(count // (2 * max(self.class_count, 2)), _ENOUGH_POINTS), 2)
                values = {"INPUT": str(classes), "COUNT": count, "MINIMUM": minimum, "OUTPUT": str(points)}
                self._page.run("samplepoints", values, review, is_brief=True)
