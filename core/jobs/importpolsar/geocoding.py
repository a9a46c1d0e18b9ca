"""Fills a window of the map grid from the radar image, working backwards from the ground."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array, Image, Mask
from ...base.radar.matrices import multilook
from ...base.windows import Window
from ...io.geo.grid import Grid
from ...io.raster.aligned import interpolate
from ...io.raster.source import Source
from ...io.terrain.dem import HIGHEST, ElevationModel, window_around
from ...io.terrain.geoid import Geoid
from ...io.terrain.map_grid import places_of
from ...methods.terrain.heights import cubic_heights, extended
from ...methods.terrain.lattice import Lattice
from ...methods.terrain.profiles import OUTSIDE, SHADOW, VISIBLE, VOID, Profiles, profile_lattice, trace_profiles
from ...methods.terrain.range_doppler import RangeDoppler

#: Level ground has a lit area of 1 to 3. Under about a twentieth of that, flattening would only amplify noise.
_LEAST_AREA = 0.05
_KNOT_STEP = 64


@dataclass(frozen=True)
class Geocoder:
    image: Source
    geometry: RangeDoppler
    dem: ElevationModel
    geoid: Geoid | None
    grid: Grid
    #: A pixel is the mean of this many samples along each side.
    samples: int
    #: From the lowest to the highest ground that has a say.
    relief: float
    #: Whether `image` is beta-nought, and is divided by the lit area.
    flatten: bool
    #: VOID where ground beyond the DEM was asked for, and OUTSIDE where it only fills the corners of the grid.
    beyond_dem: int

    def read(self, window: Window) -> tuple[Image, Array]:
        """The pixels, and for each VISIBLE or the reason why it is no data. Half of its samples must be visible."""
        side = self.samples
        values, states = self._samples(Window(*(side * number for number in window)))
        if side == 1:
            return values, states
        blocks = states.reshape(window.height, side, window.width, side)
        is_visible = 2 * (blocks == VISIBLE).sum(axis=1).sum(axis=2) >= side**2
        reasons = blocks.max(axis=1).max(axis=2)
        return multilook(values, states == VISIBLE, side, side)[0], np.where(is_visible, np.uint8(VISIBLE), reasons)

    def _samples(self, window: Window) -> tuple[Image, Array]:
        lattice = Lattice(window, _KNOT_STEP, _KNOT_STEP)
        places = places_of(self.grid, *((knots + 0.5) / self.samples for knots in lattice.knots()[::-1]))
        rows, columns = (lattice.interpolate(knots, window) for knots in self.geometry.profile_position(*places))
        wanted = window_around(_rim(rows), _rim(columns)).clipped(seen_ground(self.geometry))
        if not wanted.pixels:
            return self._nothing(np.full(window.shape, OUTSIDE, np.uint8))
        profiles = self._trace(wanted)
        rows -= wanted.row - 0.5
        columns -= wanted.column - 0.5
        inside = _within(rows, columns, wanted.shape)
        states = _nearest(profiles.states, rows, columns)
        planes = interpolate(profiles.planes, np.ones(wanted.shape, bool), columns, rows, inside, False)
        if self.flatten:
            states[(states == VISIBLE) & (planes[..., 2] < _LEAST_AREA)] = SHADOW
        self._mark_gaps(states, lattice, places)
        values, shown = self._sample_image(planes[..., 0], planes[..., 1], inside)
        states[~shown] = OUTSIDE
        if self.flatten:
            values /= np.maximum(planes[..., 2:], _LEAST_AREA)
        values[states != VISIBLE] = 0
        return values, states

    def _nothing(self, states: Array) -> tuple[Image, Array]:
        return np.zeros((*states.shape, self.image.band_count), np.float32), states

    def _trace(self, wanted: Window) -> Profiles:
        reach = self.geometry.reach(self.relief) + 16
        lattice = profile_lattice(wanted._replace(column=wanted.column - reach, width=wanted.width + 2 * reach))
        places = self.geometry.profile_place(*lattice.knots())
        rows, columns = self.dem.positions(*places)
        rim = 3 + math.ceil(2 * self.geometry.pixel_spacing / self.dem.cell_size)
        cells = window_around(rows, columns).grown(rim + 3)
        heights = extended(self.dem.read(cells), rim)
        rows, columns = rows - cells.row, columns - cells.column

        def heights_in(strip: Window) -> Array:
            return cubic_heights(heights, lattice.interpolate(rows, strip), lattice.interpolate(columns, strip))

        geoid = self.geoid.heights(*places) if self.geoid else np.zeros(rows.shape)
        return trace_profiles(self.geometry, lattice, geoid, heights_in, wanted)

    def _mark_gaps(self, states: Array, lattice: Lattice, places: tuple[Array, Array]) -> None:
        """Where the DEM has no height."""
        rows, columns = self.dem.positions(*places)
        cells = window_around(rows, columns).grown(1)
        gaps = np.full(cells.shape, self.beyond_dem, np.uint8)
        for part, _ in self.dem.parts(cells):
            gaps[part.within(cells)] = np.where(np.isnan(self.dem.read(part)), VOID, VISIBLE)
        if gaps.any():
            knots = rows - cells.row + 0.5, columns - cells.column + 0.5
            found = _nearest(gaps, *(lattice.interpolate(values, lattice.window) for values in knots))
            np.copyto(states, found, where=found != VISIBLE)

    def _sample_image(self, lines: Array, pixels: Array, inside: Mask) -> tuple[Image, Mask]:
        rows, columns = np.add(lines, 0.5, dtype=float), np.add(pixels, 0.5, dtype=float)
        inside = inside & _within(rows, columns, self.image.grid.shape)
        if not inside.any():
            return self._nothing(inside)
        needed = self.image.grid.covering(columns[inside], rows[inside]).grown(2).clipped(self.image.grid.whole)
        image, valid = self.image.read(needed)
        rows -= needed.row
        columns -= needed.column
        if not valid.all():
            inside &= _nearest(valid, rows, columns)
        return interpolate(image, valid, columns, rows, inside, False), inside


def seen_ground(geometry: RangeDoppler) -> Window:
    """The part of the grid of range profiles that can show in the image. High ground shows nearer than it lies."""
    near, far = geometry.profile_columns()
    first, last = math.floor(near) - geometry.reach(1500), math.ceil(far) + geometry.reach(HIGHEST + 1000)
    return Window(-8, first, geometry.shape[0] + 16, last - first)


def _rim(plane: Array) -> Array:
    return np.concatenate([plane[0], plane[-1], plane[:, 0], plane[:, -1]])


def _within(rows: Array, columns: Array, shape: tuple[int, int]) -> Mask:
    return (rows >= 0) & (rows < shape[0]) & (columns >= 0) & (columns < shape[1])


def _nearest(plane: Array, rows: Array, columns: Array) -> Array:
    """Whole numbers are the corners of cells. A position outside the plane gets any of its values."""
    return plane.take(rows.astype(np.intp) * plane.shape[1] + columns.astype(np.intp), mode="clip")
