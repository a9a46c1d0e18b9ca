"""Small parts that the pages are built from. None asks for more width than a narrow dock has."""

from __future__ import annotations

import html
from collections.abc import Callable

from qgis.PyQt.QtCore import Qt, QTimer, QUrl
from qgis.PyQt.QtWidgets import QComboBox, QFormLayout, QHBoxLayout, QLabel, QWidget


class FileLink(QLabel):
    """A sentence, and a link that opens a file in its usual program."""

    def __init__(self, name: str) -> None:
        super().__init__(objectName=name, wordWrap=True, openExternalLinks=True, textFormat=Qt.TextFormat.RichText)

    def show_link(self, sentence: str, title: str, path: str) -> None:
        address = QUrl.fromLocalFile(path).toString(QUrl.ComponentFormattingOption.FullyEncoded)
        self.setText(f'{html.escape(sentence)} <a href="{html.escape(address)}">{html.escape(title)}</a>')


def delay(owner: QWidget, milliseconds: int, action: Callable[[], None]) -> QTimer:
    return QTimer(owner, objectName="girih_delay", singleShot=True, interval=milliseconds, timeout=action)


def note(text: str = "", name: str = "") -> QLabel:
    return QLabel(text, objectName=name, wordWrap=True, textFormat=Qt.TextFormat.PlainText)


def row(*widgets: QWidget) -> QHBoxLayout:
    layout = QHBoxLayout()
    for widget in widgets:
        layout.addWidget(widget)
    return layout


def form(*rows: tuple[str, QWidget]) -> QFormLayout:
    layout = QFormLayout()
    layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    for title, widget in rows:
        layout.addRow(title, shrinkable(widget) if isinstance(widget, QComboBox) else widget)
    return layout


def shrinkable(box: QComboBox) -> QComboBox:
    """Else it would be as wide as its longest item."""
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(8)
    return box
