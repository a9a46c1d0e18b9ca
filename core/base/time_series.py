"""Stacks of dates: the date in a band's name, and the filling of gaps along time."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from .arrays import Array

#: 2023-05-01, 2023_05_01, 2023.05.01, 2023/05/01 or 20230501, with or without a time of day.
_DATE = re.compile(r"(?<!\d)((?:19|20)\d\d)([-_./]?)(\d\d)\2(\d\d)(?:[T ]\d\d:\d\d(?::\d\d)?Z?|T\d{6}Z?)?(?!\d)")


def split_date(name: str) -> tuple[str, date | None]:
    """A name without its first date, and that date: "B04 2023-05-01" gives "B04" and 1 May 2023."""
    for match in _DATE.finditer(name):
        try:
            day = date(int(match[1]), int(match[3]), int(match[4]))
        except ValueError:
            continue
        rest = (part.strip(" _-.") for part in (name[: match.start()], name[match.end() :]))
        return " ".join(filter(None, rest)), day
    return name, None


def dated_name(name: str, day: date) -> str:
    """How Girih names a band of a stack of dates."""
    return f"{name} {day.isoformat()}".strip()


@dataclass(frozen=True)
class TimeSeries:
    """The bands of a stack that hold one variable, such as NDVI or B04, on several dates."""

    variable: str
    #: Places in the stack, from 0, in the order of time.
    bands: tuple[int, ...]
    #: Each one's `date.toordinal()`. A day may occur twice.
    days: tuple[int, ...]


def find_time_series(names: Sequence[str]) -> tuple[TimeSeries, ...]:
    """The variables that these band names give on two or more dates. Other bands belong to no series."""
    dated: dict[str, list[tuple[int, int]]] = {}
    for place, name in enumerate(names):
        variable, day = split_date(name)
        if day is not None:
            dated.setdefault(variable, []).append((day.toordinal(), place))
    found = []
    for variable, entries in dated.items():
        days, bands = zip(*sorted(entries))
        if days[0] < days[-1]:
            found.append(TimeSeries(variable, bands, days))
    return tuple(found)


def interpolate_gaps(values: Array, days: Sequence[float] | Array) -> Array:
    """Fill the NaN of (..., dates) values linearly in time, as float32. `days` are in rising order.

    Before a pixel's first clear date and after its last, the nearest clear value is repeated. A pixel with no clear
    date stays NaN.
    """
    filled = np.array(np.moveaxis(values, -1, 0), np.float32, order="C").reshape(len(days), -1)
    is_gap, times = np.isnan(filled), np.asarray(days, np.float64)
    times = (times - times[0]).astype(np.float32)
    # Going forwards, each gap takes the last clear value and its time. Going back, it is drawn towards the next.
    seen = np.repeat(times[:, None], filled.shape[1], axis=1)
    for at in range(1, len(times)):
        np.copyto(filled[at], filled[at - 1], where=is_gap[at])
        np.copyto(seen[at], seen[at - 1], where=is_gap[at])
    following, following_time = np.full_like(filled[0], np.nan), np.zeros_like(filled[0])
    for at in reversed(range(len(times))):
        np.copyto(following, filled[at], where=~is_gap[at])
        following_time[~is_gap[at]] = times[at]
        share = (times[at] - seen[at]) / np.maximum(following_time - seen[at], np.float32(1e-6))
        between = np.where(np.isnan(filled[at]), following, filled[at] + share * (following - filled[at]))
        np.copyto(filled[at], between, where=is_gap[at] & ~np.isnan(following))
    return np.moveaxis(filled.reshape(len(times), *values.shape[:-1]), 0, -1)
