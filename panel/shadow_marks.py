"""The clicks that mend the preview of shadows."""

from __future__ import annotations

from functools import partial

from qgis.core import QgsGeometry, QgsPointXY
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QPushButton, QVBoxLayout, QWidget

from ..algorithms.framework.translation import tr
from .canvas import changed_geometry
from .keys import Actions
from .mark_layers import SHADOW_MARKS, MarkLayer
from .mark_styles import read_colours, write_colours
from .marks import History, Mark
from .page import Page
from .tools import StrokeTool
from .widgets import note, row

_COLOURS = {"shadow": QColor("#3030ff"), "lit": QColor("#ffb000")}
#: In pixels of the canvas: a mark replaces or erases those that lie this near.
_REACH = 10


class ShadowMarks(QWidget):
    def __init__(self, page: Page) -> None:
        super().__init__()
        self._page, self._history = page, History()
        self.held = MarkLayer(SHADOW_MARKS, self._history)
        self._buttons = {
            "shadow": QPushButton(tr("Shadow"), objectName="girih_mark_shadow"),
            "lit": QPushButton(tr("Lit"), objectName="girih_mark_lit"),
        }
        undo = QPushButton(tr("Undo"), objectName="girih_mark_undo", enabled=False)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(note(tr("Where the mask is wrong, click what is truly there. The right button erases.")))
        column.addLayout(row(*self._buttons.values(), undo))
        self.tools = [StrokeTool(page.canvas, button) for button in self._buttons.values()]
        for name, tool in zip(self._buttons, self.tools):
            tool.stroked.connect(partial(self._mark, name, tool))
            tool.lifted.connect(self._history.end_step)
        undo.clicked.connect(self._undo)
        self._history.changed.connect(lambda: undo.setEnabled(self._history.can_undo))
        self.held.changed.connect(page.changed)

    def keys(self) -> Actions:
        return {"undo": self._undo} if any(button.isChecked() for button in self._buttons.values()) else {}

    def set_offered(self, offered: bool) -> None:
        self.setVisible(offered)
        if offered:
            with self._page.telling():
                self.held.find(self._page.image)
            self._style()
        else:
            for tool in self.tools:
                tool.switch(False)

    def shut_down(self) -> None:
        self.held.release()
        for tool in self.tools:
            tool.dispose()

    def _style(self) -> None:
        if (marks := self.held.marks) is not None and not read_colours(marks.layer, marks.field):
            write_colours(marks.layer, marks.field, _COLOURS)

    def _mark(self, name: str, tool: StrokeTool, pixels: list[tuple[int, int]], erases: bool) -> None:
        if not pixels or self._page.image is None or (erases and self.held.marks is None):
            return
        with self._page.telling():
            marks, settings = self.held.require(self._page.image), self._page.canvas.mapSettings()
            self._style()
            point = QgsGeometry.fromPointXY(QgsPointXY(tool.on_map(pixels[-1][0] + 0.5, pixels[-1][1] + 0.5)))
            around = point.buffer(_REACH * settings.mapUnitsPerPixel(), 4)
            point, around = (
                changed_geometry(one, settings.destinationCrs(), marks.layer.crs()) for one in (point, around)
            )
            near = {one: mark.name for one, mark in marks.by_id.items() if around.contains(mark.geometry)}
            is_new = not erases and name not in near.values() and not point.isEmpty()
            marks.change([Mark(point, name)] * is_new, [one for one in near if erases or near[one] != name])

    def _undo(self) -> None:
        with self._page.telling():
            self._history.undo()
