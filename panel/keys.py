"""The keys of the panel's pages, which are pressed on the map canvas."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from qgis.PyQt.QtCore import QEvent, QObject, Qt
from qgis.PyQt.QtGui import QKeySequence

#: What each key does, by its name: a digit, or one of `_NAMES`.
Actions = Mapping[str, Callable[[], object]]

_NAMES = {
    Qt.Key.Key_Return: "enter",
    Qt.Key.Key_Enter: "enter",
    Qt.Key.Key_Escape: "escape",
    Qt.Key.Key_Space: "space",
    Qt.Key.Key_Backspace: "undo",
    Qt.Key.Key_Plus: "+",
    Qt.Key.Key_Equal: "+",
    Qt.Key.Key_Minus: "-",
    Qt.Key.Key_B: "b",
    Qt.Key.Key_H: "h",
    Qt.Key.Key_N: "n",
    Qt.Key.Key_Y: "y",
}
#: Any other key counts once however long it is held, or it would answer for features that nobody has seen.
_REPEATING = ("+", "-")
_COMMANDS = Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.AltModifier | Qt.KeyboardModifier.MetaModifier


class CanvasKeys(QObject):
    """An event filter. It takes the keys that are in use now, ahead of QGIS's shortcuts and of any map tool."""

    def __init__(self, actions: Callable[[], Actions], parent: QObject) -> None:
        super().__init__(parent)
        self._actions = actions

    def eventFilter(self, watched: QObject, event: Any) -> bool:
        if event.type() not in (QEvent.Type.KeyPress, QEvent.Type.ShortcutOverride):
            return False
        name = _name_of(event)
        if (action := self._actions().get(name)) is None:
            return False
        event.accept()
        if event.type() == QEvent.Type.KeyPress and (name in _REPEATING or not event.isAutoRepeat()):
            action()
        return True


def _name_of(event: Any) -> str:
    if event.matches(QKeySequence.StandardKey.Undo):
        return "undo"
    if event.modifiers() & _COMMANDS:
        return ""
    if event.text().isdecimal():  # In any script: a Persian keyboard has digits of its own.
        return str(int(event.text()))
    return _NAMES.get(event.key(), "")
