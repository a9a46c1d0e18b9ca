"""The answers of a review, each with its key."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QAbstractItemView, QLineEdit, QListWidget, QVBoxLayout, QWidget

from ..algorithms.framework.translation import tr

_KEYS = 9


class AnswerList(QWidget):
    chosen = pyqtSignal(str)

    def __init__(self) -> None:
        super().__init__()
        self.names: list[str] = []
        self._rows = QListWidget(objectName="girih_review_classes", focusPolicy=Qt.FocusPolicy.NoFocus, spacing=2)
        self._rows.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        self._new = QLineEdit(objectName="girih_review_new_class")
        self._new.setPlaceholderText(tr("Another class: type it and press Enter"))
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self._rows)
        column.addWidget(self._new)
        self._rows.itemClicked.connect(lambda item: self.chosen.emit(self.names[self._rows.row(item)]))
        self._new.returnPressed.connect(self._answer_with_new)

    def show_names(self, names: Sequence[str], are_verdicts: bool = False) -> None:
        self.names = list(names)
        self._rows.clear()
        titles = (tr("Accept (Y)"), tr("Reject (N)")) if are_verdicts else names
        self._rows.addItems(f"{key if key <= _KEYS else ' '}    {title}" for key, title in enumerate(titles, 1))
        self._new.setVisible(not are_verdicts)

    def _answer_with_new(self) -> None:
        if name := self._new.text().strip():
            self._new.clear()
            self.show_names(list(dict.fromkeys([*self.names, name])))
            self.chosen.emit(name)
