"""The list of classes: their names, colours and numbers of samples."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import partial

from qgis.gui import QgsColorButton
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import (
    QHBoxLayout,
    QHeaderView,
    QLineEdit,
    QPushButton,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from ..algorithms.framework.styles import suggested_colour
from ..algorithms.framework.translation import tr
from .keys import Actions

#: Holds the name that a row had before it was edited.
_NAME = Qt.ItemDataRole.UserRole


class ClassList(QWidget):
    #: A class was added, or got another colour.
    restyled = pyqtSignal()
    #: The user added a class or clicked one, and so is about to click its segments.
    chosen = pyqtSignal()
    #: The user's wishes, which the owner carries out: an old and a new name, or a name.
    renamed = pyqtSignal(str, str)
    removed = pyqtSignal(str)

    def __init__(self) -> None:
        super().__init__()
        self.colours: dict[str, QColor] = {}
        self._counts: dict[str, int] = {}
        self._name = QLineEdit(objectName="girih_class_name", placeholderText=tr("Name of a new class"))
        add = QPushButton(tr("Add"), objectName="girih_add_class")
        self._rows = QTreeWidget(objectName="girih_classes", rootIsDecorated=False)
        self._rows.setHeaderLabels([tr("Class"), tr("Samples")])
        self._rows.header().setStretchLastSection(False)
        self._rows.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self._rows.header().setSectionResizeMode(1, QHeaderView.ResizeMode.ResizeToContents)
        self._rows.setMinimumHeight(7 * self.fontMetrics().lineSpacing())
        self._colour = QgsColorButton(objectName="girih_class_colour", toolTip=tr("The colour of this class"))
        self._remove = QPushButton(tr("Remove class"), objectName="girih_remove_class")
        top, bottom, column = QHBoxLayout(), QHBoxLayout(), QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        for row, widgets in ((top, (self._name, add)), (bottom, (self._colour, self._remove))):
            row.addWidget(widgets[0], 1)
            row.addWidget(widgets[1])
        column.addLayout(top)
        column.addWidget(self._rows, 1)
        column.addLayout(bottom)

        add.clicked.connect(self._add)
        self._name.returnPressed.connect(self._add)
        self._rows.currentItemChanged.connect(self._show_current)
        self._rows.itemClicked.connect(self.chosen)
        self._rows.itemChanged.connect(self._edited)
        self._colour.colorChanged.connect(self._recolour)
        self._remove.clicked.connect(lambda: self.removed.emit(self.current))
        self._show_current()

    @property
    def current(self) -> str:
        row = self._rows.currentItem()
        return "" if row is None else str(row.data(0, _NAME))

    def keys(self) -> Actions:
        """1 to 9 choose the classes in their order."""
        rows = map(self._rows.topLevelItem, range(self._rows.topLevelItemCount()))
        return {key: partial(self._rows.setCurrentItem, row) for key, row in zip("123456789", rows)}

    def include(self, names: Iterable[str]) -> bool:
        """Give a colour to each class that is new, and tell whether any was."""
        new = sorted(set(names) - set(self.colours))
        for name in new:
            self.colours[name] = suggested_colour(name, list(self.colours.values()))
        return bool(new)

    def show_rows(self, counts: Mapping[str, int], current: str = "") -> None:
        """Rows are changed in place, as one of them may be the sender of the signal that led here."""
        current = current or self.current
        self._rows.blockSignals(True)
        while self._rows.topLevelItemCount() > len(self.colours):
            self._rows.takeTopLevelItem(len(self.colours))
        for index, (name, colour) in enumerate(self.colours.items()):
            row = self._rows.topLevelItem(index)
            if row is None:
                row = QTreeWidgetItem(self._rows)
                row.setFlags(row.flags() | Qt.ItemFlag.ItemIsEditable)
            row.setData(0, _NAME, name)
            row.setData(0, Qt.ItemDataRole.DecorationRole, colour)
            row.setText(0, name)
            row.setText(1, str(counts.get(name, 0)))
            if name == current or (index == 0 and current not in self.colours):
                self._rows.setCurrentItem(row)
        self._rows.blockSignals(False)
        self._counts = dict(counts)
        self._show_current()

    def _add(self) -> None:
        if not (name := self._name.text().strip()):
            self._name.setFocus()
            return
        self._name.clear()
        self.include([name])
        self.show_rows(self._counts, name)
        self.restyled.emit()
        self.chosen.emit()

    def _edited(self, row: QTreeWidgetItem) -> None:
        old, new = row.data(0, _NAME), row.text(0).strip()
        if new and new != old:
            self.renamed.emit(old, new)
        self.show_rows(self._counts)

    def _show_current(self) -> None:
        self._colour.blockSignals(True)
        self._colour.setColor(self.colours.get(self.current, QColor("grey")))
        self._colour.blockSignals(False)
        for widget in (self._colour, self._remove):
            widget.setEnabled(bool(self.current))

    def _recolour(self, colour: QColor) -> None:
        self.colours[self.current] = colour
        self.show_rows(self._counts)
        self.restyled.emit()
