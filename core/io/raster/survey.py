"""One look at a whole file, to decide which bands are empty and which pixels are fill. See docs/guide/inputs.md."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import LARGEST_VALUE, Array, Mask, finite_pixels
from ...base.pixels.collars import Collar, CollarSearch, Probe, equal_throughout
from ...base.pixels.fill import COLLAR_BANDS, Fill
from ...base.pixels.sentinels import (
    FEWEST_VALUES,
    doubtful_bands,
    fill_limits,
    is_byte_like,
    is_customary,
    stands_alone,
    with_usual_sentinels,
)
from ...base.windows import Window
from .bands import RasterBand, may_be_measured
from .date_stack import DateStack
from .probes import probe_file, sample_of
from .scene import Scene

Log = Callable[[str], None]

#: A band with data on less than this share of the ground is empty, unless the user chose it.
_NEARLY_EMPTY = 0.1
_WORTH_A_WARNING = 0.01
_MOST_WITNESSES = 16


def surveyed(
    scene: Scene,
    *,
    detect: bool,
    log: Log,
    warn: Log,
    by_choice: bool = False,
    warn_of_ground: Log | None = None,
    fill_dates: bool = False,
) -> Scene:
    """The uncropped scene without its empty bands, and with its fill. `by_choice` says that the user chose the bands.

    With `detect` off, only what the file declares is no data. `warn` hears of bands that are left out, and
    `warn_of_ground` of much ground that is. With `fill_dates`, a stack of dates becomes a `DateStack`.
    """
    if scene.declares_fill:
        return scene
    # One or two bands cannot tell water from fill, so the file's others are asked too.
    others = scene.other_bands if len(scene.bands) < 3 and len(scene.other_bands) < _MOST_WITNESSES else ()
    others = tuple(band for band in others if band.dtype == scene.bands[0].dtype and scene.palette is None)
    raw, probes = probe_file(replace(scene, bands=tuple(replace(b, nodata=None) for b in (*scene.bands, *others))))
    survey = _Survey(raw, (*scene.bands, *others), probes, sample_of(probes), log, warn_of_ground or log)
    limits = survey.sentinels() if detect and scene.palette is None else {}
    if fill_dates and (stack := DateStack.of(scene, raw, survey.sample, limits, detect)) is not None:
        survey.report_dates(stack)
        return surveyed(stack, detect=detect, log=log, warn=warn, by_choice=by_choice, warn_of_ground=warn_of_ground)
    empty = survey.empty_bands(limits, detect, by_choice)
    places = tuple(place for place, band in enumerate(scene.bands) if band.number in empty)
    if len(places) == len(scene.bands):
        return replace(scene, held=raw.held, fill=Fill(limits))
    if places:
        warn(f"{scene.name} has no data in {_listed([scene.bands[place].number for place in places])}; left out.")
    survey = survey.without(empty)
    bands = tuple(band for band in scene.bands if band.number not in empty)
    limits = {band.number: limits[band.number] for band in bands if band.number in limits}
    survey.report_sentinels(limits)
    fill = survey.fill(limits, detect)
    if fill.blank is None:
        survey.report_short_bands(limits, len(bands))
    if detect and raw.held is None and scene.palette is None:
        fill = survey.wary(fill)
    is_plain = not (fill.limits or fill.collars) and fill.blank is None
    return replace(
        scene,
        bands=bands,
        empty_places=places,
        other_bands=(*scene.other_bands, *(scene.bands[place] for place in places)),
        held=raw.held,
        fill=None if is_plain else fill,
        witnesses=survey.bands,
        collar_bands=survey.collar_bands,
    )


@dataclass(frozen=True)
class _Survey:
    #: Reads the stored numbers, with no regard to no-data values.
    raw: Scene
    bands: tuple[RasterBand, ...]
    probes: Sequence[Probe]
    #: (pixels, bands) of the probes, no-data values included.
    sample: Array
    log: Log
    warn: Log

    @property
    def collar_bands(self) -> tuple[RasterBand, ...]:
        return self.bands[:: math.ceil(len(self.bands) / COLLAR_BANDS)]

    def without(self, numbers: set[int]) -> _Survey:
        if not numbers:
            return self
        kept = [place for place, band in enumerate(self.bands) if band.number not in numbers]
        probes = [(window, values[..., kept], shown) for window, values, shown in self.probes]
        raw = replace(self.raw, bands=tuple(self.raw.bands[place] for place in kept))
        bands = tuple(self.bands[place] for place in kept)
        return replace(self, raw=raw, bands=bands, probes=probes, sample=self.sample[:, kept])

    def sentinels(self) -> dict[int, tuple[float, float]]:
        if self.sample.dtype == np.uint8:
            return {}
        limits, has_data = {}, self._has_data({})
        for place in doubtful_bands(self.sample):
            band, values = self.bands[place], self.sample[has_data[:, place], place]
            if len(values) and (found := fill_limits(values)) != (-math.inf, math.inf):
                limits[band.number] = found
        return limits

    def empty_bands(self, limits: dict[int, tuple[float, float]], detect: bool, by_choice: bool) -> set[int]:
        has_data = self._has_data(limits)
        if not len(self.sample):
            return set()
        shares = has_data.sum(axis=0) / max(np.count_nonzero(has_data.any(axis=1)), 1)
        # Where 0 or 255 is declared it may be a measurement, as on a sea, so only a band with nothing else is empty.
        is_strict = np.array([by_choice or may_be_measured(band) for band in self.bands])
        empty = np.where(is_strict, shares == 0, shares < _NEARLY_EMPTY)
        if detect:
            first = self.sample[has_data.argmax(axis=0), np.arange(len(self.bands))]
            is_level = ((self.sample == first) | ~has_data).all(axis=0)
            for place in np.flatnonzero(~empty & is_level):
                value = float(first[place])
                # A picture may well have no blue.
                empty[place] = (abs(value) >= 999 and is_customary(value)) or (not value and len(self.bands) > 4)
        return set() if empty.all() else {band.number for band, is_empty in zip(self.bands, empty) if is_empty}

    def fill(self, limits: dict[int, tuple[float, float]], detect: bool) -> Fill:
        fill = Fill(limits, self._declared_blank())
        if not detect:
            return fill
        search = self._search(fill)
        if not len(search.sample):
            return fill
        collars = list(search.undeclared())
        if fill.blank is not None and is_byte_like(search.sample) and (fringe := search.fringe(fill.blank)):
            self.log(f"{self.raw.name} has a fringe from compression around its no data; it is read as no data too.")
            return replace(fill, collars=(*self._logged(collars), fringe))
        if fill.blank is None and self._zero_is_void(search.sample, collars):
            share = float(np.mean(~search.sample.any(axis=1)))
            self._report(share, f"{self.raw.name} is 0 in every band on {_about(share)}, far from its data. {_REMEDY}")
            return replace(fill, blank=0, collars=self._logged([c for c in collars if c.has_fringe or any(c.value)]))
        return replace(fill, collars=self._logged(collars))

    def wary(self, fill: Fill) -> Fill:
        """Probes miss small holes in a large file, so what would be fill wherever it lay is ruled out beforehand."""
        pixels = self.sample[self._has_data(fill.limits).all(axis=1)]
        if is_byte_like(pixels) or any(band.nodata is not None for band in self.bands):
            return fill
        limits, blank, named = dict(fill.limits), fill.blank, set()
        for band, values in zip(self.bands, pixels.T):
            found = limits.get(band.number, (-math.inf, math.inf))
            if (wider := with_usual_sentinels(found, values)) != found:
                limits[band.number] = wider
                named |= {f"{new:g} or {side}" for new, old, side in zip(wider, found, ("less", "more")) if new != old}
        if blank is None and len(self.bands) > 1 and stands_alone(np.vstack([pixels, np.zeros_like(pixels[:4])]), 0):
            blank = 0
            named.add("0 in every band")
        if named:
            self.log(f"{self.raw.name} declares no no-data value, so any pixel of {'; '.join(sorted(named))} is that.")
        return replace(fill, limits=limits, blank=blank)

    def report_short_bands(self, limits: dict[int, tuple[float, float]], in_use: int) -> None:
        """Ground that some of the first `in_use` bands show is left out where others lack it."""
        has_data = self._has_data(limits)[:, :in_use]
        has_data = has_data[has_data.any(axis=1)]
        if not has_data.all():
            share, short = float(np.mean(~has_data.all(axis=1))), np.flatnonzero(~has_data.all(axis=0))
            dates = " If the bands are dates, put the date in each band's name, and the gaps are filled."
            self._report(
                share,
                f"{self.raw.name} lacks {_listed([self.bands[place].number for place in short])} on some ground that "
                f"its other bands show, so {_about(share)} with data are left out. Choose other BANDS to keep them."
                f"{dates if len(short) > 2 else ''}",
            )

    def report_sentinels(self, limits: dict[int, tuple[float, float]]) -> None:
        if not limits:
            return
        lows = {f"{low:.7g}" for low, _ in limits.values() if low > -math.inf and is_customary(low)}
        other_lows = [low for low, _ in limits.values() if low > -math.inf and not is_customary(low)]
        lows |= {f"{max(other_lows):.7g} or less"} if other_lows else set()
        highs = {f"{high:.7g}" for _, high in limits.values() if high < math.inf}
        share = float(np.mean((self._has_data({}) & ~self._has_data(limits)).any(axis=1)))
        values = " and ".join(sorted(lows | highs))
        self._report(share, f"{self.raw.name} has values of {values} on {_about(share)}, far from its data. {_REMEDY}")

    def report_dates(self, stack: DateStack) -> None:
        gaps = stack.gaps_in(self.sample)[:, [place for series in stack.series for place in series.bands]]
        gaps, dates = gaps[~gaps.all(axis=1)], max(len(series.bands) for series in stack.series)
        share = f"about {gaps.mean():.0%} of its values" if gaps.any() else "if it has any"
        filling = f"Its gaps, {share}, are filled from each pixel's nearest clear dates."
        if stack.is_guess:
            self.warn(
                f"The bands of {stack.name} name no dates, but have gaps as {dates} dates with clouds do, and are read "
                f"as such. {filling} If they are not dates, set FILL=keep, which leaves out every pixel with a gap."
            )
        else:
            self.log(f"{stack.name} is a stack of {dates} dates. {filling}")

    def _has_data(self, limits: dict[int, tuple[float, float]]) -> Mask:
        """(pixels, bands) of the sample."""
        has_data = (
            np.abs(self.sample) < LARGEST_VALUE if self.sample.dtype.kind == "f" else np.ones(self.sample.shape, bool)
        )
        for place, band in enumerate(self.bands):
            if band.nodata is not None:
                has_data[:, place] &= self.sample[:, place] != band.nodata
            if band.number in limits:
                low, high = limits[band.number]
                has_data[:, place] &= (self.sample[:, place] > low) & (self.sample[:, place] < high)
        return has_data

    def _declared_blank(self) -> float | None:
        """The no-data value, where one band alone may have it on real ground."""
        value = self.bands[0].nodata
        if (
            value is None
            or len(self.bands) < 2
            or not all(band.nodata == value and may_be_measured(band) for band in self.bands)
        ):
            return None
        hits = self.sample == value
        partial = hits.any(axis=1) & ~hits.all(axis=1)
        if (hits[partial] != hits[partial][:1]).any() and self._bands_end_apart(value):
            self.log(f"The bands of {self.raw.name} end at different places; only ground with all of them is read.")
            return None
        if partial.any():
            self.log(f"{value:g} is no data in {self.raw.name} only where every band has it; elsewhere it is a value.")
        return value

    def _bands_end_apart(self, value: float) -> bool:
        """As at the sides of a Landsat scene: the pixels that lack some bands line those that lack all."""
        inland = outer = 0
        for _, values, _ in self.probes:
            lacking = (values[::4] == value).sum(axis=2)
            kinds = np.minimum(lacking, 1) + (lacking == len(self.bands))
            for one, other in (kinds[:, 1:], kinds[:, :-1]), (kinds[1:], kinds[:-1]):
                inland += int(np.count_nonzero(one + other == 1))
                outer += int(np.count_nonzero(one + other == 3))
        # A measurement of 0 has neighbours of 1 and 2, as has the ringing of JPEG.
        offsets = np.abs(self.sample.astype(np.float64) - value)
        close = np.count_nonzero((offsets > 0) & (offsets <= 0.02 * offsets.max()))
        return outer > 0.6 * inland and close < 0.002 * offsets.size

    def _search(self, fill: Fill) -> CollarSearch:
        bands, places = self.collar_bands, slice(None, None, math.ceil(len(self.bands) / COLLAR_BANDS))
        numbers = tuple(band.number for band in bands)
        raw = replace(self.raw, bands=self.raw.bands[places])

        def judged(values: Array, shown: Mask) -> tuple[Array, Mask]:
            values = np.abs(values) if values.dtype.kind == "c" else values
            known = shown & fill.within_limits(values, numbers) if fill.limits else shown.copy()
            if values.dtype.kind == "f" and values.size:
                known &= finite_pixels(values)
            if fill.blank is not None:
                known &= ~equal_throughout(values, [fill.blank] * len(bands))
            for place, band in enumerate(bands):
                if band.nodata is not None and fill.blank is None:
                    known &= values[..., place] != band.nodata
            return raw.as_seen(values), known

        def read(window: Window) -> tuple[Array, Mask]:
            return judged(*raw.read_stored(window))

        probes = [(window, *judged(values[..., places], shown)) for window, values, shown in self.probes]
        sample, known = judged(self.sample[None, :, places], np.ones((1, len(self.sample)), bool))
        return CollarSearch(read, self.raw.grid.whole, probes, sample[known])

    def _zero_is_void(self, pixels: Array, collars: Sequence[Collar]) -> bool:
        """In 8 bits, black inside the picture is shadow. In one band, 0 may be water, or the ground under heights."""
        if is_byte_like(pixels) or not stands_alone(pixels, 0) or len(np.unique(pixels[:, 0])) < FEWEST_VALUES:
            return False
        if pixels.shape[1] > 1:
            return True
        data = pixels[pixels != 0]
        return any(not any(collar.value) for collar in collars) and bool(data.min() > np.ptp(data) / 4)

    def _logged(self, collars: Sequence[Collar]) -> tuple[Collar, ...]:
        for collar in collars:
            value = ", ".join(f"{v:g}" for v in (collar.value if len(set(collar.value)) > 1 else collar.value[:1]))
            share = (collar.mask.count() + sum(block.pixels for block in collar.unread)) / self.raw.grid.whole.pixels
            fringe = " with its fringe" if collar.has_fringe else ""
            self._report(
                share, f"{self.raw.name} has a collar of {value} on {share:.1%} of its pixels{fringe}. {_REMEDY}"
            )
        return tuple(collars)

    def _report(self, share: float, text: str) -> None:
        (self.warn if share >= _WORTH_A_WARNING else self.log)(text)


_REMEDY = "That is read as undeclared fill, and so as no data; set FILL=keep if it is data."


def _about(share: float) -> str:
    return f"about {share:.0%} of its pixels" if share >= 0.01 else "under 1% of its pixels"


def _listed(numbers: Sequence[int]) -> str:
    """Such as "bands 1 to 7, 58"."""
    runs = np.split(np.array(numbers), np.flatnonzero(np.diff(numbers) != 1) + 1)
    text = ", ".join(f"{run[0]} to {run[-1]}" if len(run) > 1 else f"{run[0]}" for run in runs)
    return f"bands {text}" if len(numbers) > 1 else f"band {text}"
