"""From several cloudy dates to one clear image, or to one for each period."""

from __future__ import annotations

import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...base.arrays import Array
from ...base.errors import GirihError
from ...base.time_series import dated_name, split_date
from ...base.windows import Window
from ...io.products.scene import RADIOMETRY_ITEM
from ...io.raster.writer import RasterForm, RasterSink
from ...io.vector.shapes import Shapes
from ...methods.series.compositing import median, medoid
from ...methods.series.filling import fill_series
from ...pipeline.imagery import COLOURS
from ...pipeline.rasters import Cores, TileRasters
from ...runtime.job import Job
from ...tiling.plan import LARGEST_BAND_COUNT, Tile, check_size
from .observations import CompositeInputs, Observation, open_observations

#: A tile's dates wait on disk once they pass this many bytes, and are combined this many values at a time.
_HELD_BYTES, _VALUES_AT_ONCE = 16 << 20, 1 << 20
#: This leaves room for both, even in a small tile.
_BYTES_PER_PIXEL = 400
#: Dates whose mean values differ by this factor are in other units.
_OTHER_UNITS = 30
_MOST_NAMED = 5


class _Periods(NamedTuple):
    #: The places of each period's dates, its first day, and the time that its values stand for.
    members: list[list[int]]
    starts: list[date]
    times: Array


class _Tally(NamedTuple):
    #: For each date: its clear pixels, and the sum of their mean absolute values.
    dates: Array
    #: The pixels that are clear on some date, and their periods that had to be filled.
    covered: int
    filled: int


@dataclass(frozen=True)
class _Compositor:
    dates: tuple[Observation, ...]
    periods: _Periods
    method: str
    #: Where the output begins on the dates' grid.
    origin: tuple[int, int]
    area: Shapes | None
    scratch: Path

    def tile(self, sinks: Mapping[str, RasterSink], tile: Tile) -> tuple[Cores, _Tally]:
        window, bands, tally = tile.core.moved(*self.origin), len(self.dates[0].bands), np.zeros((len(self.dates), 2))
        inside = np.ones(window.shape, bool) if self.area is None else self.area.burn(tile.core) > 0
        if not (inside.any() and any(window.clipped(one.window).pixels for one in self.dates)):
            return {}, _Tally(tally, 0, 0)
        values = np.full((window.pixels, len(self.periods.members), bands), np.nan, np.float32)
        counts = np.zeros(values.shape[:2], np.uint16)
        for period, members in enumerate(self.periods.members):
            self._combine(members, window, inside.ravel(), values[:, period], counts[:, period], tally)
        valid = counts.any(axis=1)
        gapped, step = np.flatnonzero(valid & ~counts.all(axis=1)), max(_VALUES_AT_ONCE // values[0].size, 1)
        for part in (gapped[start : start + step] for start in range(0, len(gapped), step)):
            values[part] = fill_series(values[part].swapaxes(0, 1), self.periods.times).swapaxes(0, 1)
        outputs: dict[str, tuple[Array, Array]] = {
            "OUTPUT_RASTER": (values, valid.reshape(window.shape)),
            "OUTPUT_COUNT": (counts, inside),
        }
        cores = {
            name: sink.put(tile.core, outputs[name][0].reshape(*window.shape, -1), outputs[name][1])
            for name, sink in sinks.items()
        }
        return cores, _Tally(tally, int(valid.sum()), int((counts[gapped] == 0).sum()))

    def _combine(
        self, members: Sequence[int], window: Window, inside: Array, result: Array, counts: Array, tally: Array
    ) -> None:
        """Each date is read once and put aside, so that memory does not grow with their number."""
        bands, held = result.shape[1], 0
        with tempfile.SpooledTemporaryFile(_HELD_BYTES, dir=str(self.scratch)) as file:
            for place in members:
                if (values := self.dates[place].read(window)) is not None:
                    is_clear = ~np.isnan(values[:, 0]) & inside
                    counts += is_clear
                    tally[place] = is_clear.sum(), np.abs(values[is_clear]).sum(dtype=np.float64) / bands
                    file.write(values.data)
                    held += 1
            step = max(_VALUES_AT_ONCE // (bands * max(held, 1)), 1)
            for start in range(0, window.pixels if held else 0, step):
                block = np.empty((held, min(step, window.pixels - start), bands), np.float32)
                for at, part in enumerate(block):
                    file.seek((at * window.pixels + start) * bands * 4)
                    part[:] = np.frombuffer(file.read(part.nbytes), np.float32).reshape(part.shape)
                result[start : start + step] = medoid(block) if self.method == "medoid" else median(block)


def run(job: Job) -> dict[str, Any]:
    found = open_observations(job)
    periods, window = _periods(found, job["PERIOD"]), _window(job, found)
    grid, values = found.grid.cropped(window), len(periods.members) * len(found.bands)
    area = job.open_shapes("AREA", grid) if job["AREA"] else None
    days = sorted(one.day for one in found.dates if one.day)
    span = f", from {days[0]} to {days[-1]}" if len(days) == len(found.dates) else ""
    job.log(f"Combining {len(found.dates)} date{'s' * (len(found.dates) > 1)}{span}.")
    reading = 24 * max(one.source.band_count for one in found.dates)
    tiling = job.plan(grid, _BYTES_PER_PIXEL + reading + 14 * values, largest=1024)
    job.outputs.data_share = min(sum(one.window.clipped(window).pixels for one in found.dates) / window.pixels, 1)
    rasters = TileRasters(job, grid, _forms(found, periods.starts))
    compositor = _Compositor(found.dates, periods, job["METHOD"], window.origin, area, job.new_store().folder)
    total = _Tally(np.zeros((len(found.dates), 2)), 0, 0)
    for tile, (cores, tally) in job.map_tiles("Compositing", partial(compositor.tile, rasters.sinks), tiling, 1.0):
        rasters.write(tile, cores)
        total = _Tally(total.dates + tally.dates, total.covered + tally.covered, total.filled + tally.filled)
    if not total.covered:
        raise GirihError(
            f"{job['INPUTS'][0]} and any other images have no valid pixel where they are read; check their clouds and "
            "no-data values, and check BANDS, EXTENT and AREA."
        )
    _report(job, found.dates, total, window.pixels, len(periods.members))
    share = total.covered / window.pixels
    return {"DATE_COUNT": len(found.dates), "PERIOD_COUNT": len(periods.members), "VALID_SHARE": share}


def _window(job: Job, found: CompositeInputs) -> Window:
    window = found.grid.within_extent(*job["EXTENT"]) if job["EXTENT"] else found.grid.whole
    if not window.pixels:
        raise GirihError(
            f"EXTENT lies outside {found.first.name} and the other images; check the rectangle and its CRS."
        )
    check_size(window)
    return window


def _periods(found: CompositeInputs, length: int) -> _Periods:
    if not length:
        return _Periods([list(range(len(found.dates)))], [], np.zeros(1))
    days = []
    for one in found.dates:
        if one.day is None:
            raise GirihError(
                f"PERIOD needs each image's date, and {one.name} gives none; put it in the file's name, as 2024-06-01 "
                "or 20240601, or set PERIOD to 0."
            )
        days.append(one.day)
    numbers, offsets = np.divmod([(day - days[0]).days for day in days], length)
    count = int(numbers[-1]) + 1
    if count * len(found.bands) > LARGEST_BAND_COUNT:
        raise GirihError(
            f"{count} periods of {len(found.bands)} bands make more than {LARGEST_BAND_COUNT} bands; choose a longer "
            "PERIOD or fewer BANDS."
        )
    members = [np.flatnonzero(numbers == period).tolist() for period in range(count)]
    times = [period * length + offsets[own or slice(None)].mean() for period, own in enumerate(members)]
    return _Periods(members, [days[0] + timedelta(period * length) for period in range(count)], np.array(times))


def _forms(found: CompositeInputs, starts: Sequence[date]) -> dict[str, RasterForm]:
    names = [split_date(band.given_name)[0] for band in found.bands]
    colours, counts = [band.colour for band in found.bands], ["clear dates"]
    spectra = [{key: value for key, value in band.metadata.items() if "wavelength" in key} for band in found.bands]
    if starts:
        variables = [name or f"band {number}" * (len(names) > 1) for number, name in enumerate(names, 1)]
        names, counts = ([dated_name(name, day) for day in starts for name in part] for part in (variables, counts))
    kept = {item: value for item, value in found.first.metadata.items() if item == RADIOMETRY_ITEM}
    return {
        "OUTPUT_RASTER": RasterForm(
            names,
            colours=colours + ["undefined"] * (len(names) - len(colours)) if set(COLOURS) <= set(colours) else (),
            metadata=kept,
            band_metadata=spectra * max(len(starts), 1),
        ),
        "OUTPUT_COUNT": RasterForm(counts, "uint16", 65535),
    }


def _report(job: Job, dates: Sequence[Observation], total: _Tally, pixels: int, periods: int) -> None:
    job.log(f"{total.covered / pixels:.1%} of the pixels are clear on some date. The others are no data.")
    if total.filled:
        share = total.filled / total.covered / periods
        job.log(f"{share:.1%} of the values had no clear date in their period, and are filled.")
    clear = total.dates[:, 0]
    if unused := [f"{one.name}{f' ({one.day})' if one.day else ''}" for one, count in zip(dates, clear) if not count]:
        named = ", ".join(unused[:_MOST_NAMED]) + ", ..." * (len(unused) > _MOST_NAMED)
        job.warn(f"{len(unused)} of the {len(dates)} dates add nothing, as they have no clear pixel here: {named}.")
    levels: dict[str, Array] = {}
    for one, own in zip(dates, total.dates):
        levels[one.name] = levels.get(one.name, 0) + own
    means = sorted((size / count, name) for name, (count, size) in levels.items() if size)
    if means and means[-1][0] > _OTHER_UNITS * means[0][0]:
        job.warn(
            f"The values of {means[0][1]} lie around {means[0][0]:.3g}, and those of {means[-1][1]} around "
            f"{means[-1][0]:.3g}. If their units differ, the composite is wrong; bring them to one unit first."
        )
