"""A stack of dates, read with each date's gaps filled from the others, so that a pixel need be clear only once."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ...base.arrays import LARGEST_VALUE, Array, Mask
from ...base.pixels.roles import declared_roles
from ...base.pixels.sentinels import stands_alone
from ...base.time_series import TimeSeries, find_time_series, interpolate_gaps, split_date
from ...base.windows import Window
from .bands import RasterBand, may_be_measured
from .scene import Scene

#: Of two dates, one could only repeat the other, which would hide what changed.
_FEWEST_DATES = 3
#: Up to so many nameless bands are the colours of one image, whatever their gaps.
_MOST_COLOURS = 4
_VALUES_AT_ONCE = 1 << 20
_MONTH = r"(?<![a-z])(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"

Limits = dict[int, tuple[float, float]]


@dataclass(frozen=True)
class DateStack(Scene):
    """Its bands are Float32 in their own units, with NaN where a pixel is clear on no date."""

    #: The uncropped file with its bands' scales, but with no no-data values.
    stored: Scene | None = None
    series: tuple[TimeSeries, ...] = ()
    #: Each stored band's no-data value, and by band number the limits of `Fill`.
    nodata: tuple[float | None, ...] = ()
    limits: Limits = field(default_factory=dict)
    #: Whether a date that is 0 in all of its several bands is a gap, although the file does not say so.
    zero_is_gap: bool = False
    #: Whether nothing but their gaps suggests that the bands are dates.
    is_guess: bool = False

    @classmethod
    def of(cls, scene: Scene, stored: Scene, sample: Array, limits: Limits, detect: bool) -> DateStack | None:
        """None unless the scene is a stack of dates that may have gaps. `sample` is (pixels, bands) of `stored`."""
        bands, nodata = scene.bands, tuple(band.nodata for band in scene.bands)
        is_deep = all(band.dtype != "u1" for band in bands)
        may_have_gaps = is_deep or any(value is not None for value in nodata)
        if len(bands) < _FEWEST_DATES or not may_have_gaps or any(band.dtype[0] == "c" for band in bands):
            return None
        plain = tuple(replace(band, dtype="f4", nodata=None, scale=1.0, offset=0.0, has_mask=False) for band in bands)
        stack = cls(
            **{**vars(scene), "bands": plain},
            stored=stored,
            series=_dated_series(bands),
            nodata=nodata,
            limits=_shared(limits, bands),
        )
        if not stack.series and detect and len(bands) > _MOST_COLOURS:
            stack = replace(stack, series=_series_by_gaps(bands, sample, stack.gaps_in(sample)), is_guess=True)
        if not stack.series:
            return None
        return replace(stack, zero_is_gap=detect and is_deep and stack._zero_stands_alone(sample))

    def gaps_in(self, values: Array) -> Mask:
        """Of (pixels, bands) stored values."""
        gaps = ~(np.abs(values) < LARGEST_VALUE) if values.dtype.kind == "f" else np.zeros(values.shape, bool)
        bands = self._stored.bands
        blanks: dict[int, float] = {}
        for place, (band, nodata) in enumerate(zip(bands, self.nodata)):
            if nodata is not None and self.series and may_be_measured(replace(band, nodata=nodata)):
                blanks[place] = nodata
            elif nodata is not None:
                gaps[:, place] |= values[:, place] == nodata
            if band.number in self.limits:
                low, high = self.limits[band.number]
                gaps[:, place] |= (values[:, place] <= np.float64(low)) | (values[:, place] >= np.float64(high))
        # 0 may be a measurement in one band, so it is a gap only where all bands of its date have it.
        for places in self._dates():
            if places[0] in blanks or (self.zero_is_gap and len(places) > 1):
                gaps[:, places] |= (values[:, places] == blanks.get(places[0], 0)).all(axis=1, keepdims=True)
        return gaps

    def read_stored(self, window: Window) -> tuple[Array, Mask]:
        window, valid = window.moved(*self.grid.window.origin), np.ones(window.shape, bool)
        if self.held and (values := self.held.read(self.bands, window)) is not None:
            return values, valid
        stored, shown = self._stored.read_stored(window)
        stored, every = stored.reshape(window.pixels, -1), [band.number for band in self._stored.bands]
        chosen = [every.index(band.number) for band in self.bands]
        values, step = np.empty((window.pixels, len(chosen)), np.float32), max(_VALUES_AT_ONCE // len(every), 1)
        for start in range(0, window.pixels, step):
            values[start : start + step] = self._filled(stored[start : start + step])[:, chosen]
        values[~shown.ravel()] = np.nan
        return values.reshape(*window.shape, len(chosen)), valid

    @property
    def _stored(self) -> Scene:
        if self.stored is None:
            raise TypeError("A stack of dates is made by DateStack.of.")
        return self.stored

    def _filled(self, stored: Array) -> Array:
        gaps, bands = self.gaps_in(stored), self._stored.bands
        values = np.where(gaps, np.float32(np.nan), stored).astype(np.float32, copy=False)
        if any(band.scale != 1 or band.offset != 0 for band in bands):
            values *= np.array([band.scale for band in bands], np.float32)
            values += np.array([band.offset for band in bands], np.float32)
        for series in self.series if gaps.any() else ():
            values[:, series.bands] = interpolate_gaps(values[:, series.bands], series.days)
        return values

    def _zero_stands_alone(self, sample: Array) -> bool:
        """Unlike a day with no rain and no snow, a masked date has no values near it."""
        count = len(self.series)
        dates = [sample[:, places] for places in self._dates() if len(places) == count]
        pixels = np.concatenate([np.zeros((4, count), sample.dtype), *dates])
        return count > 1 and stands_alone(pixels[np.isfinite(pixels).all(axis=1)], 0)

    def _dates(self) -> list[list[int]]:
        """The places of each date's bands. A day that occurs twice is two dates."""
        dates: dict[tuple[int, int], list[int]] = {}
        for series in self.series:
            repeats: Counter[int] = Counter()
            for place, day in zip(series.bands, series.days):
                repeats[day] += 1
                dates.setdefault((day, repeats[day]), []).append(place)
        return list(dates.values())


def dated_name_of(band: RasterBand) -> str:
    """A band's name, followed by its date where only its metadata give one."""
    stated = (value for key, value in band.metadata.items() if re.search("date|time", key.lower()))
    day = next(filter(None, (split_date(value)[1] for value in stated)), None)
    if day is None or split_date(band.description)[1]:
        return band.description
    return f"{band.given_name} {day.isoformat()}"


def _dated_series(bands: Sequence[RasterBand]) -> tuple[TimeSeries, ...]:
    found = find_time_series([dated_name_of(band) for band in bands])
    if not found and len({band.metadata.get("NETCDF_DIM_time") for band in bands} - {None}) == len(bands):
        times = sorted((round(float(band.metadata["NETCDF_DIM_time"])), place) for place, band in enumerate(bands))
        found = (TimeSeries("", tuple(place for _, place in times), tuple(time for time, _ in times)),)
    return tuple(series for series in found if len(series.bands) >= _FEWEST_DATES)


def _series_by_gaps(bands: Sequence[RasterBand], sample: Array, gaps: Mask) -> tuple[TimeSeries, ...]:
    """Clouds give runs of equally many bands their own gaps, in other places each time."""
    sample, gaps = sample[~gaps.all(axis=1)], gaps[~gaps.all(axis=1)]
    is_partial = (gaps.mean(axis=0) < 0.9) if len(gaps) else np.zeros(len(bands), bool)
    if not is_partial.any() or gaps[:, is_partial].any(axis=1).mean() < 0.05:
        return ()
    differing, either = (join(gaps[:, 1:], gaps[:, :-1]).mean(axis=0) for join in (np.logical_xor, np.logical_or))
    starts = np.flatnonzero((differing > 0.01) & (differing > either / 2)) + 1
    period = math.gcd(len(bands), *starts.tolist())
    patterns = {column.tobytes() for column in gaps.T[is_partial][:: max(period, 1)] if column.any()}
    if len(starts) < 2 or len(patterns) < _FEWEST_DATES or not _are_named_alike(bands, period):
        return ()
    days = tuple(range(len(bands) // period))
    series = tuple(TimeSeries("", tuple(range(first, len(bands), period)), days) for first in range(period))
    return series if all(_are_in_one_unit(sample[:, one.bands], gaps[:, one.bands]) for one in series) else ()


def _are_named_alike(bands: Sequence[RasterBand], period: int) -> bool:
    """Whether the names, but for numbers and months, repeat with the period, and do not tell of a spectrum."""
    stems = [re.sub(rf"{_MONTH}|[\d\W_]", "", band.given_name.lower()) for band in bands]
    roles = declared_roles([band.description for band in bands], [], [band.metadata for band in bands])
    return stems[period:] == stems[:-period] and len(roles) <= period


def _are_in_one_unit(values: Array, gaps: Mask) -> bool:
    known = [band[~gap].astype(np.float64) for band, gap in zip(values.T, gaps.T) if gap.mean() < 0.9]
    sizes = [np.percentile(np.abs(band), 90) for band in known]
    return bool(sizes) and max(sizes) <= 20 * min(sizes)


def _shared(limits: Limits, bands: Sequence[RasterBand]) -> Limits:
    """A date that holds nothing but a sentinel shows no gap between it and the data, so it takes the others' limits."""
    if len(limits) < 2:
        return limits
    lows, highs = zip(*limits.values())
    return {band.number: limits.get(band.number, (min(lows), max(highs))) for band in bands}
