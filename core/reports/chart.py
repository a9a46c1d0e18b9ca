"""Line charts as SVG, for `Report.drawing`."""

from __future__ import annotations

import math
from collections.abc import Sequence
from html import escape

import numpy as np
from numpy.typing import ArrayLike

from ..base.arrays import Array
from .page import number_text

_LEFT, _RIGHT, _TOP, _BOTTOM = 76, 700, 24, 290


def line_chart(
    x: ArrayLike, y: ArrayLike, x_label: str, y_label: str, *, marks: Sequence[float] = (), log_x: bool = False
) -> str:
    """One curve, without its points that are not finite. Each of `marks` is an x value to draw a dashed line at."""
    xs, ys = np.asarray(x, float), np.asarray(y, float)
    shown = np.isfinite(xs) & np.isfinite(ys)
    across, up = _Axis(np.r_[xs[shown], marks], _LEFT, _RIGHT, log_x), _Axis(ys[shown], _BOTTOM, _TOP, False)
    points = [(across.place(one), up.place(other)) for one, other in zip(xs[shown], ys[shown])]
    parts = []
    for tick in across.ticks:
        parts.append(_line(across.place(tick), _TOP, across.place(tick), _BOTTOM))
        parts.append(_text(across.place(tick), _BOTTOM + 18, number_text(tick)))
    for tick in up.ticks:
        parts.append(_line(_LEFT, up.place(tick), _RIGHT, up.place(tick)))
        parts.append(_text(_LEFT - 6, up.place(tick) + 4, number_text(tick), 'text-anchor="end"'))
    for mark in marks:
        parts.append(_line(across.place(mark), _TOP, across.place(mark), _BOTTOM, "#d55e00", dashes="5 3"))
        parts.append(_text(across.place(mark), _TOP - 6, number_text(mark), 'fill="#d55e00"'))
    path = " ".join(f"{left},{top}" for left, top in points)
    parts.append(f'<polyline points="{path}" fill="none" stroke="#0072b2" stroke-width="2"/>')
    parts += [f'<circle cx="{left}" cy="{top}" r="2.5" fill="#0072b2"/>' for left, top in points]
    parts.append(_text((_LEFT + _RIGHT) / 2, _BOTTOM + 40, x_label))
    parts.append(_text(-(_TOP + _BOTTOM) / 2, 14, y_label, 'transform="rotate(-90)"'))
    return (
        '<svg xmlns="http://www.w3.org/2000/svg" width="720" height="340" '
        f'font-family="sans-serif" font-size="13" text-anchor="middle">{"".join(parts)}</svg>'
    )


class _Axis:
    def __init__(self, values: Array, start: int, end: int, logarithmic: bool) -> None:
        low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 1.0)
        if high - low <= 1e-9 * abs(high):
            low, high = low - (abs(low) or 1) / 2, high + (abs(high) or 1) / 2
        self._logarithmic = logarithmic and low > 0 and high > 5 * low
        self._start, self._end, self._low, self._high = start, end, low, high
        if self._logarithmic:
            self.ticks = [tick for tick in _round_numbers(low, high) if low <= tick <= high]
        else:
            step = next(step for step in _round_numbers((high - low) / 7, high - low) if step >= (high - low) / 7)
            self.ticks = [index * step for index in range(math.ceil(low / step), math.floor(high / step) + 1)]

    def place(self, value: float) -> float:
        if self._logarithmic:
            along = math.log(value / self._low) / math.log(self._high / self._low)
        else:
            along = (value - self._low) / (self._high - self._low)
        return round(float(self._start + along * (self._end - self._start)), 1)


def _round_numbers(low: float, high: float) -> list[float]:
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    return [digit * 10.0**power for power in powers for digit in (1, 2, 5)]


def _line(x1: float, y1: float, x2: float, y2: float, colour: str = "#ddd", dashes: str = "none") -> str:
    return f'<line x1="{x1}" y1="{y1}" x2="{x2}" y2="{y2}" stroke="{colour}" stroke-dasharray="{dashes}"/>'


def _text(x: float, y: float, text: str, attributes: str = "") -> str:
    return f'<text x="{x}" y="{y}" {attributes}>{escape(text)}</text>'
