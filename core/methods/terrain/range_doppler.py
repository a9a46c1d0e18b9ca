"""The range-Doppler geometry of a right-looking radar image in ground range. Times are seconds after its first line."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.polynomial import polynomial

from ...base.arrays import Array
from .ellipsoid import MEAN_RADIUS, dot, earth_fixed, length, surface_crossing

LIGHT_SPEED = 299792458.0
ORBIT_DEGREE = 5
#: Each step squares the error. A fixed number gives a point the same result in any company.
_NEWTON_STEPS = 3


@dataclass(frozen=True)
class Orbit:
    """The satellite's Earth-fixed position, as a polynomial in the time since `epoch`."""

    epoch: float
    coefficients: Array

    @classmethod
    def fit(cls, times: Array, positions: Array) -> Orbit:
        epoch = float(times.mean())
        return cls(epoch, polynomial.polyfit(times - epoch, positions, ORBIT_DEGREE))

    def at(self, times: Array, derivative: int = 0) -> Array:
        values = polynomial.polyval(times - self.epoch, polynomial.polyder(self.coefficients, derivative))
        return np.moveaxis(values, 0, -1)

    def zero_doppler_time(self, points: Array, guess: Array | None = None) -> Array:
        """When each point lies at right angles to the satellite's velocity."""
        times = np.full(points.shape[:-1], self.epoch) if guess is None else guess
        for _ in range(_NEWTON_STEPS if guess is None else 1):
            sight, velocity = points - self.at(times), self.at(times, 1)
            times = times - dot(sight, velocity) / (dot(sight, self.at(times, 2)) - dot(velocity, velocity))
        return times

    def zero_doppler_plane(self, times: Array) -> tuple[Array, Array, Array]:
        """The plane's point nearest the Earth's centre, and its unit vectors upwards and to the right."""
        position, velocity = self.at(times), self.at(times, 1)
        forward = velocity / length(velocity)[..., None]
        centre = forward * dot(position, forward)[..., None]
        up = (position - centre) / length(position - centre)[..., None]
        return centre, up, np.cross(forward, up)


class RadarPosition(NamedTuple):
    #: Whole numbers are the centres of pixels.
    line: Array
    pixel: Array
    slant_range: Array
    #: Radians from straight down, at the satellite.
    look_angle: Array


@dataclass(frozen=True)
class RangeDoppler:
    """Besides the image, it defines a grid of range profiles on the ellipsoid, with about the image's pixel size.

    Row N of that grid is the ground that the radar faces at the time of line N. Its columns count from the nadir.
    """

    orbit: Orbit
    shape: tuple[int, int]
    line_interval: float
    pixel_spacing: float
    #: The slant ranges of the first and the last pixel.
    swath: tuple[float, float]
    #: Polynomials from the slant range, less its origin, to the ground range: their times, origins and coefficients.
    conversion_times: Array
    conversion_origins: Array
    conversions: Array

    def locate(self, points: Array, guess: Array | None = None) -> RadarPosition:
        """Where Earth-fixed points lie in the image. `guess` gives their times to within some milliseconds."""
        times = self.orbit.zero_doppler_time(points, guess)
        sight = points - self.orbit.at(times)
        slant_range = length(sight)
        _, up, right = self.orbit.zero_doppler_plane(times)
        # The satellite moves while an echo travels, and the processor allows for that at mid-swath only.
        delay = (slant_range - sum(self.swath) / 2) / LIGHT_SPEED
        pixel = self._ground_range(times, slant_range) / self.pixel_spacing
        look_angle = np.arctan2(dot(sight, right), -dot(sight, up))
        return RadarPosition((times - delay) / self.line_interval, pixel, slant_range, look_angle)

    def profile_position(self, longitude: Array, latitude: Array) -> tuple[Array, Array]:
        """The (rows, columns) of places in the grid of range profiles."""
        points = earth_fixed(longitude, latitude)
        times = self.orbit.zero_doppler_time(points)
        _, up, right = self.orbit.zero_doppler_plane(times)
        angle = np.arctan2(dot(points, right), dot(points, up))
        return times / self.line_interval, angle * MEAN_RADIUS / self.pixel_spacing

    def profile_place(self, rows: Array, columns: Array) -> tuple[Array, Array]:
        """The inverse of `profile_position`."""
        centre, up, right = self.orbit.zero_doppler_plane(rows * self.line_interval)
        angle = (columns * self.pixel_spacing / MEAN_RADIUS)[..., None]
        return surface_crossing(centre, up * np.cos(angle) + right * np.sin(angle))

    def profile_columns(self) -> tuple[float, float]:
        """About where the image's near and far edges lie on the ellipsoid."""
        near, far = (angle * MEAN_RADIUS / self.pixel_spacing for angle, _ in self._edge_angles())
        return near, far

    def reach(self, relief: float) -> int:
        """How many profile columns a difference in height can displace the ground, or cast its shadow."""
        (_, near), (_, far) = self._edge_angles()
        return math.ceil(1.15 * relief * max(1 / math.tan(near), math.tan(far)) / self.pixel_spacing)

    def _edge_angles(self) -> list[tuple[float, float]]:
        """For the near and the far edge: the angle from the nadir at the Earth's centre, and the incidence angle."""
        middle = np.array(self.shape[0] / 2)
        satellite = float(length(self.orbit.at(middle * self.line_interval)))
        ground = float(length(earth_fixed(*self.profile_place(middle, np.array(4e5 / self.pixel_spacing)))))
        angles = [math.acos((satellite**2 + ground**2 - r**2) / (2 * satellite * ground)) for r in self.swath]
        return [(angle, math.asin(satellite * math.sin(angle) / r)) for angle, r in zip(angles, self.swath)]

    def _ground_range(self, times: Array, slant_range: Array) -> Array:
        """Successive polynomials differ by many pixels over hills, so the two nearest in time are blended."""
        place = np.interp(times, self.conversion_times, np.arange(len(self.conversions)))
        before = np.nan_to_num(place).astype(np.intp)
        earlier, later = (
            polynomial.polyval(slant_range - self.conversion_origins[at], self.conversions.T[:, at], tensor=False)
            for at in (before, np.minimum(before + 1, len(self.conversions) - 1))
        )
        return np.asarray(earlier + (place - before) * (later - earlier))
