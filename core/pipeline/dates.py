"""What the jobs that combine several dates share: each image's date and place, and the bands that all have."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Callable, Mapping, Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from ..base.classes import folded
from ..base.errors import GirihError
from ..base.time_series import split_date
from ..base.windows import Window
from ..io.geo.grid import Grid
from ..io.raster.aligned import positions_in
from ..io.raster.source import Source

#: Two sensors' bands are the same band if their wavelengths differ by less than this share.
_SAME_WAVELENGTH = 0.06
_MOST_NAMED = 14


class BandLabel(NamedTuple):
    #: Without its date, and empty if it has none.
    name: str
    #: In nanometres, and 0 if it is unknown.
    wavelength: float

    @classmethod
    def of(cls, name: str, metadata: Mapping[str, str]) -> BandLabel:
        try:
            wavelength = float(metadata.get("wavelength", 0))
        except ValueError:
            wavelength = 0
        return cls(split_date(name)[0], wavelength * 1000 if wavelength < 20 else wavelength)


def acquisition_date(name: str, metadata: Mapping[str, str], band_names: Sequence[str]) -> date | None:
    """From the metadata, from the bands' names, from the file's name, or from its folder's."""
    stated = [metadata.get(item, "") for item in ("ACQUISITION_DATE", "PRODUCT_START_TIME", "DATE_ACQUIRED")]
    folder, file = os.path.split(name.rstrip("/\\"))
    days = (split_date(text)[1] for text in (*stated, *band_names[:1], file, os.path.basename(folder)))
    return next(filter(None, days), None)


def footprint(source: Source, grid: Grid) -> Window:
    """The window that holds a source's data on a grid. It may reach past the grid's edges."""
    box = source.data_window
    lattice = np.meshgrid(np.linspace(box.column, box.right, 33), np.linspace(box.row, box.bottom, 33))
    columns, rows = positions_in(source.grid, grid, *lattice)
    # A map of the world may meet the grid at either end.
    if not np.isfinite([columns, rows]).all() or (
        grid.turn and np.ptp(columns) * abs(grid.transform[1]) > grid.turn / 2
    ):
        return grid.whole
    top, left = (math.floor(positions.min() + 0.01) for positions in (rows, columns))
    return Window(top, left, math.ceil(rows.max() - 0.01) - top, math.ceil(columns.max() - 0.01) - left)


def shared_bands(
    images: Sequence[tuple[str, Sequence[BandLabel]]], warn: Callable[[str], None]
) -> list[tuple[int, ...]]:
    """For each (name, bands) image, the places of the bands that all have, in the order of the first."""
    (first_name, first), matches = images[0], []
    for name, bands in images:
        found = _matched(first, bands)
        if not found and len(bands) != len(first):
            raise GirihError(
                f"{first_name} has {_listed(first)}, but {name} has {_listed(bands)}; give images with the same bands, "
                "or choose those that all have with BANDS."
            )
        if not found and all(band.name for band in (*first, *bands)):
            warn(f"{first_name} has {_listed(first)}, and {name} has {_listed(bands)}. They are paired in this order.")
        matches.append(found or {place: place for place in range(len(first))})
    kept = [place for place in range(len(first)) if all(place in match for match in matches)]
    if not kept:
        raise GirihError("No band occurs in all the images; give images with the same bands.")
    places = [tuple(match[place] for place in kept) for match in matches]
    lost = [band.name for (_, bands), own in zip(images, places) for at, band in enumerate(bands) if at not in own]
    if lost:
        warn(f"These bands are not in all the images, and are left out: {', '.join(dict.fromkeys(lost))}.")
    return places


def _matched(first: Sequence[BandLabel], other: Sequence[BandLabel]) -> dict[int, int]:
    """Wavelengths come before names, since B4 is red on Landsat 8 and near infrared on Landsat 7."""
    if first == other:
        return {place: place for place in range(len(first))}
    if all(band.wavelength for band in (*first, *other)):
        gaps = sorted(
            (abs(one.wavelength / two.wavelength - 1), at, to)
            for at, one in enumerate(first)
            for to, two in enumerate(other)
        )
        found: dict[int, int] = {}
        for gap, at, to in gaps:
            if gap < _SAME_WAVELENGTH and at not in found and to not in found.values():
                found[at] = to
        return found
    ours, theirs = ([re.sub(r"(?<!\d)0+(?=\d)", "", folded(band.name)) for band in bands] for bands in (first, other))
    if not all(all(names) and len(set(names)) == len(names) for names in (ours, theirs)):
        return {}
    return {at: theirs.index(name) for at, name in enumerate(ours) if name in theirs}


def _listed(bands: Sequence[BandLabel]) -> str:
    names = [band.name for band in bands]
    shown = f" ({', '.join(names)})" if all(names) and len(names) <= _MOST_NAMED else ""
    return f"{len(names)} band{'s' * (len(names) > 1)}{shown}"
