"""Sliders, spin boxes and lists, built from the parameters that a spec declares."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from typing import Any

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QComboBox, QDoubleSpinBox, QGridLayout, QSlider, QSpinBox, QWidget

from ..algorithms.framework.base import plain_tip
from ..algorithms.framework.definitions import decimals_of
from ..algorithms.framework.translation import tr
from ..core.specs import kinds, spec_for
from .widgets import note, shrinkable

#: These have no say in what a preview shows, or mean the whole scene.
_UNSHOWN = ("SEGMENTS", "OUTLINE_TOLERANCE", "FILL")
_STOPS = 1000
_LARGEST_SPIN = 2_000_000_000


def main_parameters(spec: kinds.Spec) -> list[kinds.Parameter]:
    return [
        parameter
        for parameter in spec.parameters
        if isinstance(parameter, (kinds.Number, kinds.Choice))
        and not isinstance(parameter, kinds.NumberList)
        and not parameter.advanced
        and parameter.name not in _UNSHOWN
    ]


def parameters_named(algorithm: str, *names: str) -> list[kinds.Parameter]:
    by_name = {parameter.name: parameter for parameter in spec_for(algorithm).parameters}
    return [by_name[name] for name in names]


class Controls(QWidget):
    """Each spin box and list has its parameter's name, after `prefix`, as its object name."""

    changed = pyqtSignal()

    def __init__(self, parameters: Iterable[kinds.Parameter], values: dict[str, Any], prefix: str = "") -> None:
        super().__init__()
        #: By name, as a job and QGIS both take them: a choice by its position. Changed in place.
        self.values = values
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setColumnStretch(0, 1)
        for parameter in parameters:
            row, label = grid.rowCount(), note(tr(parameter.label))
            if isinstance(parameter, kinds.Number):
                box, slider = self._number(parameter)
                grid.addWidget(slider, row + 1, 0, 1, 2)
                slider.setVisible(not isinstance(parameter, kinds.Band))
                grid.addWidget(label, row, 0)
                grid.addWidget(box, row, 1)
            else:  # Choices are long, and get a row of their own.
                box = self._choice(parameter)
                grid.addWidget(label, row, 0, 1, 2)
                grid.addWidget(box, row + 1, 0, 1, 2)
            box.setObjectName(prefix + parameter.name)
            label.setBuddy(box)
            for widget in (label, box):
                widget.setToolTip(plain_tip(tr(parameter.help)))

    def _set(self, name: str, value: Any) -> None:
        self.values[name] = value
        self.changed.emit()

    def _choice(self, parameter: Any) -> QComboBox:
        box = shrinkable(QComboBox())
        box.addItems([tr(label) for _, label in parameter.options])
        box.setCurrentIndex(self.values.get(parameter.name, parameter.keys.index(parameter.default)))
        box.currentIndexChanged.connect(lambda position: self._set(parameter.name, position))
        return box

    def _number(self, parameter: kinds.Number) -> tuple[Any, QSlider]:
        kind: Callable[[float], Any] = round if isinstance(parameter, kinds.Integer) else float
        scale, box, slider = _SliderScale(parameter), _spin_box(parameter), QSlider(Qt.Orientation.Horizontal)
        unset = box.minimum() if parameter.default is None else None
        value = self.values.get(parameter.name, parameter.default)
        box.setValue(kind(box.minimum() if value is None else value))
        slider.setRange(0, _STOPS)
        slider.setPageStep(_STOPS // 10)
        slider.setSingleStep(_STOPS // 50)
        slider.setValue(scale.stop(box.value()))

        def slide(stop: int) -> None:
            box.setValue(box.minimum() if stop == 0 else kind(scale.value(stop)))

        def take(value: float) -> None:
            if kind(scale.value(slider.value())) != value:
                slider.blockSignals(True)
                slider.setValue(scale.stop(value))
                slider.blockSignals(False)
            self._set(parameter.name, None if value == unset else max(value, parameter.minimum))

        slider.valueChanged.connect(slide)
        box.valueChanged.connect(take)
        return box, slider


def _spin_box(parameter: kinds.Number) -> Any:
    box: Any
    if isinstance(parameter, kinds.Integer):
        box, least_step = QSpinBox(), 1.0
    else:
        box, least_step = QDoubleSpinBox(), 10.0 ** -decimals_of(parameter)
        box.setDecimals(decimals_of(parameter))
        usual = parameter.default or min(parameter.maximum / 2, 5)
        box.setSingleStep(10.0 ** round(math.log10(usual) - 1))
    # One step below the least value stands for "not set".
    ends = parameter.minimum - least_step * (parameter.default is None), min(parameter.maximum, _LARGEST_SPIN)
    box.setRange(*(map(int, ends) if isinstance(box, QSpinBox) else ends))
    if parameter.default is None:
        box.setSpecialValueText(tr("automatic"))
    box.setKeyboardTracking(False)
    box.setFixedWidth(box.fontMetrics().averageCharWidth() * 16)
    return box


class _SliderScale:
    """A slider spans the useful part of a range, finely at its low end. The spin box reaches the rest."""

    def __init__(self, parameter: kinds.Number) -> None:
        self._low, usual = parameter.minimum, parameter.default or 0
        self._span = min(parameter.maximum, max(9 * usual, 1) if usual else 1000) - self._low
        share = (usual - self._low) / self._span if usual > self._low else min(10 / self._span, 0.5)
        self._power = min(max(math.log(share) / math.log(0.4), 1), 3)

    def value(self, stop: int) -> float:
        return float(f"{self._low + self._span * (stop / _STOPS) ** self._power:.2g}")

    def stop(self, value: float) -> int:
        return round(_STOPS * min(max((value - self._low) / self._span, 0), 1) ** (1 / self._power))
