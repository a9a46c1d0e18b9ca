"""Opens both dates, checks that they can be compared, and brings the later one onto the earlier."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ...base.errors import GirihError
from ...base.patches import PATCH_SIDE, patch_count
from ...base.pixels.interpretation import GUESSED
from ...io.products.sentinel1 import ORBIT_ITEM
from ...io.raster.scene import Scene
from ...io.raster.source import Source
from ...learning.pretrained.embedding import RGBStretch
from ...methods.change import coregistration
from ...methods.change.comparison import MOST_BANDS, Compared, DateComparison, LogRatio, fit_comparison
from ...methods.change.coregistration import LARGEST_SHIFT, Shift, measure_shift
from ...methods.classification.model import BandName, Model
from ...pipeline.dates import BandLabel, acquisition_date, footprint, shared_bands
from ...pipeline.imagery import Imagery, open_imagery
from ...runtime.job import Job
from .sources import Blurred, ComparedPair, Coregistered, Pair

#: Pixel sizes that differ by less than this factor are alike. The blur's sigma is this share of the coarser pixel.
_LIKE_SIZES, _BLUR = 1.3, 0.45
#: A larger difference between calibrated radar images is not the instrument's.
_ODD_DECIBELS = 3.0


@dataclass(frozen=True)
class Dates:
    earlier: Imagery
    later: Imagery
    pair: Pair
    #: None where it could not be measured.
    shift: Shift | None
    comparison: DateComparison
    #: The bands of `DateComparison.compare`, in the form that segments are described from.
    compared: Imagery

    @property
    def stretch(self) -> RGBStretch:
        """How either date's bands of `compared` become a picture. The bands are those that `classify` shows."""
        shared, count = list(self.pair.bands[0]), self.comparison.bands
        shown = self.earlier.rgb_stretch(self.earlier.describer()).bands.tolist()
        if self.earlier.layout is None:
            shown = [int(np.abs(np.array(shared) - band).argmin()) * count // len(shared) for band in shown]
        both = np.vstack(Compared.of(self.compared.pixels)[:2])
        return RGBStretch.fit(both, np.minimum(shown, count - 1).tolist())

    @property
    def shift_text(self) -> str:
        if self.shift is None:
            return f"none found within {LARGEST_SHIFT} pixels"
        rows, columns = self.shift
        size = self.earlier.pixel_size
        return (
            f"{self.shift.length:.2f} pixels{f' ({self.shift.length * size:.3g} m)' if size else ''}: the later image "
            f"lies {abs(columns):.2f} to the {'left' if columns < 0 else 'right'} and {abs(rows):.2f} "
            f"{'up' if rows < 0 else 'down'}"
        )


def open_dates(job: Job, model: Model | None) -> Dates:
    earlier, later = _open_alike(job, model)
    is_radar = earlier.layout is not None
    _check_acquisitions(job, earlier, later)
    pair = _pair(job, earlier, later)
    job.stage("Matching the dates")
    matched = pair.squares(coregistration.SIDE, coregistration.SQUARES)
    shift = measure_shift([square[:3] for square in matched], is_radar=is_radar)
    if shift is not None and shift.halo:
        pair = replace(pair, later=Coregistered(pair.later, shift))
    squares = pair.squares(PATCH_SIDE, patch_count(pair.band_count))
    comparison = fit_comparison(squares, is_radar=is_radar)
    source = ComparedPair(pair, comparison)
    names = tuple(BandName(str(number), "") for number in source.band_numbers)
    compared = replace(earlier, source=source, seen=source, layout=None, bands=names, pixels=comparison.sample(squares))
    dates = Dates(earlier, later, pair, shift, comparison, compared)
    _report_fit(job, dates)
    return dates


def _open_alike(job: Job, model: Model | None) -> list[Imagery]:
    """Where the guesses of the two dates' radiometry differ, the surer one settles both."""
    names, is_radar = ("INPUT", "LATER"), None if model is None else model.describer.layout is not None
    both = [open_imagery(job, name, is_radar=is_radar, saved=model.interpretation if model else None) for name in names]
    # Filtered radar shows no speckle and passes for a picture, so a guess of optical is the least sure.
    ranks = [(one.layout is not None, one.interpretation.radiometry_basis != GUESSED) for one in both]
    at = int(ranks[1] <= ranks[0])
    sure, other = both[1 - at], both[at]
    if other.interpretation.radiometry == sure.interpretation.radiometry:
        return both
    is_open = other.interpretation.radiometry_basis == GUESSED and len(other.bands) == len(sure.bands)
    if other.layout is None and sure.layout is not None:
        if not is_open or len(other.bands) > 2:
            raise GirihError(
                f"{sure.image.name} is read as radar and {other.image.name} as optical; give two images of one kind, "
                "or set RADIOMETRY if one of them is misread."
            )
        job.warn(
            f"{sure.image.name} is radar, so {other.image.name} is read as radar too. Set RADIOMETRY if it is not."
        )
    if is_open and sure.layout is not None:
        both[at] = open_imagery(job, names[at], saved=sure.interpretation)
    return both


def _metadata(imagery: Imagery) -> Mapping[str, str]:
    image = imagery.image
    return image.metadata if isinstance(image, Scene) else image.product.acquisition


def _check_acquisitions(job: Job, earlier: Imagery, later: Imagery) -> None:
    first, second = (acquisition_date(one.image.name, _metadata(one), one.band_titles) for one in (earlier, later))
    if first and second and first > second:
        job.warn(f"INPUT is of {first} and LATER of {second}, so each change is the wrong way round. Swap them.")
    orbits = [_metadata(one).get(ORBIT_ITEM) for one in (earlier, later)]
    if all(orbits) and orbits[0] != orbits[1]:
        job.warn(
            f"The images are from different orbits, {orbits[0]} and {orbits[1]}. Slopes and buildings look different "
            "from each, and will be marked as change. Use two dates of one relative orbit."
        )


def _pair(job: Job, earlier: Imagery, later: Imagery) -> Pair:
    usable = [range(len(one.bands)) if one.layout is None else one.layout.powers for one in (earlier, later)]
    if any(one.layout is not None and one.layout.coherent for one in (earlier, later)):
        job.log("The powers on the matrix's diagonal are compared. Its other elements are not used.")
    labelled = [(one.image.name, [_label(one, at) for at in own]) for one, own in zip((earlier, later), usable)]
    bands = tuple(tuple(own[at] for at in kept) for own, kept in zip(usable, shared_bands(labelled, job.warn)))
    if len(bands[0]) > MOST_BANDS:
        job.log(f"The {len(bands[0])} bands are compared as {MOST_BANDS} means of neighbouring bands.")
    first: Source = earlier.source
    second = job.align(later.source, first.grid, "cubic" if earlier.layout is None else "bilinear")
    if second.ratio > _LIKE_SIZES:
        second = replace(second, source=Blurred(later.source, _BLUR * math.sqrt(second.ratio**2 - 1)))
    elif 0 < second.ratio < 1 / _LIKE_SIZES:
        job.log(
            f"The pixels of {later.image.name} are {1 / second.ratio:.1f} times as large, so both are blurred alike."
        )
        first = Blurred(first, _BLUR * math.sqrt(second.ratio**-2 - 1))
    pair = Pair(first, second, bands, first.data_window.clipped(footprint(later.source, first.grid)))
    if not pair.overlap.pixels:
        raise pair.no_data_error()
    job.outputs.data_share = pair.overlap.pixels / pair.grid.whole.pixels
    return pair


def _label(imagery: Imagery, place: int) -> BandLabel:
    image = imagery.image
    metadata = image.bands[place].metadata if isinstance(image, Scene) and image.palette is None else {}
    return BandLabel.of(imagery.bands[place].name, metadata)


def _report_fit(job: Job, dates: Dates) -> None:
    comparison = dates.comparison
    if dates.shift is None:
        job.warn(
            f"No shift of up to {LARGEST_SHIFT} pixels makes the dates match, so none is removed. If they lie further "
            "apart, georeference one to the other first."
        )
    else:
        outcome = "It is removed." if dates.shift.halo else "That is too little to matter."
        job.log(f"The shift between the dates is {dates.shift_text}. {outcome}")
    if not comparison.is_related:
        job.warn(
            "The dates share little detail, so much of the ground is taken to have changed. Check that they show one "
            "place and lie on each other."
        )
    if isinstance(comparison, LogRatio):
        gain = float(comparison.gains.mean())
        job.log(f"The speckle is that of {comparison.looks:.1f} looks. Unchanged ground differs by {gain:+.1f} dB.")
        if abs(gain) > _ODD_DECIBELS:
            job.warn(
                f"Most of the ground differs by {gain:+.1f} dB, which is taken for a difference in calibration. If "
                "most of it has really changed, include more unchanged ground."
            )
