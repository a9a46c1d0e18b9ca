"""The ground being painted. Plans are drawn in metres on axes (u, v), which are turned and bent onto the pixels."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ..base.arrays import Array
from ..base.errors import GirihError
from .materials import TEXTURE_SIDE, Cover, Material, make_textures

Item = TypeVar("Item")

_PLANTS = (Cover.TREE, Cover.GRASS, Cover.CROP)


class Box(NamedTuple):
    """A rectangle of the plan: its centre and its half sides, in metres."""

    u: float
    v: float
    half_u: float
    half_v: float

    @classmethod
    def between(cls, u0: float, u1: float, v0: float, v1: float) -> Box:
        return cls((u0 + u1) / 2, (v0 + v1) / 2, abs(u1 - u0) / 2, abs(v1 - v0) / 2)

    def grown(self, margin: float) -> Box:
        return Box(self.u, self.v, self.half_u + margin, self.half_v + margin)


@dataclass(frozen=True)
class Patch:
    """A window of pixels, with each one's offset in metres from the centre of a box."""

    window: tuple[slice, slice]
    u: Array
    v: Array
    box: Box

    def inside(self, margin: float = 0.0) -> Array:
        """How far within the box, shrunk by a margin, each pixel lies; negative outside."""
        return np.minimum(self.box.half_u - np.abs(self.u), self.box.half_v - np.abs(self.v)) - margin


class Canvas:
    def __init__(self, size: int | tuple[int, int], pixel_size: float, generator: np.random.Generator) -> None:
        self.shape = (size[0], size[1]) if isinstance(size, Sequence) else (size, size)
        if min(self.shape) < 1 or not pixel_size > 0:
            raise GirihError(f"The size is {size} and the pixel size {pixel_size}; give values above 0.")
        self.pixel_size = pixel_size
        self.generator = generator
        self.reflectance = np.zeros((4, *self.shape), np.float32)
        self.height = np.zeros(self.shape, np.float32)
        self.cover = np.zeros(self.shape, np.uint8)
        self.objects = np.zeros(self.shape, np.uint32)
        #: Which part of its object a pixel shows, such as one slope of a roof.
        self.parts = np.zeros(self.shape, np.uint8)
        #: Pixels on which nothing more may be built.
        self.reserved = np.zeros(self.shape, bool)
        #: Towards the sun, in radians: from the x axis to the y axis, and up from the ground.
        self.sun_bearing = generator.uniform(0, 2 * math.pi)
        self.sun_elevation = math.radians(generator.uniform(34, 58))

        self._object_count = 0
        self._textures = make_textures(generator)
        self._roughness = generator.uniform(0.7, 1.5)
        self._tint = generator.normal(1, 0.018, 4)
        self._angle = generator.uniform(0, 2 * math.pi)
        self._bend_length = generator.uniform(220, 440) * pixel_size
        self._bend = generator.uniform(0, 0.22) * self._bend_length
        self._bend_phase = generator.uniform(0, 2 * math.pi)
        rows, columns = self._offsets(
            slice(0, self.shape[0]), slice(0, self.shape[1]), self._to_pixel(0, 0, bent=False)
        )
        u, self.v = _turn(columns, rows, self._angle)
        self.u = u - np.float32(self._bend) * np.sin(self.v / self._bend_length + self._bend_phase)
        self.bounds = Box.between(float(self.u.min()), float(self.u.max()), float(self.v.min()), float(self.v.max()))

    def between(self, low: float, high: float) -> float:
        return low + (high - low) * self.generator.random()

    def chance(self, probability: float) -> bool:
        return self.generator.random() < probability

    def pick(self, items: Sequence[Item]) -> Item:
        return items[int(self.generator.random() * len(items))]

    def new_object(self) -> int:
        self._object_count += 1
        return self._object_count

    def colour(self, material: Material) -> Array:
        """One object's reflectance."""
        spread = self.generator.normal(1, 0.035 if material.cover in _PLANTS else 0.015, 4) * self.between(0.85, 1.15)
        return (np.array(self.pick(material.spectra)) * spread * self._tint / 100).astype(np.float32)

    def ground(self, box: Box) -> Patch | None:
        """The pixels of a box that bends with the plan, or None if it is out of sight."""
        sway = min(2 * self._bend, box.half_v * self._bend / self._bend_length)
        window = self._window(box._replace(half_u=box.half_u + sway), self._angle)
        return window and Patch(window, self.u[window] - box.u, self.v[window] - box.v, box)

    def site(self, box: Box, turn: float = 0.0) -> Patch | None:
        """The pixels of a rigid box, or None if it is out of sight or its centre is on reserved ground."""
        row, column = self._to_pixel(box.u, box.v)
        angle = self.bearing(box.v) + turn
        window = self._window(box, angle)
        nearest = min(max(int(row), 0), self.shape[0] - 1), min(max(int(column), 0), self.shape[1] - 1)
        if window is None or self.reserved[nearest]:
            return None
        rows, columns = self._offsets(*window, (row, column))
        return Patch(window, *_turn(columns, rows, angle), box)

    def bearing(self, v: float) -> float:
        """The direction of a rigid box's u axis on the image."""
        return self._angle - math.atan(
            self._bend / self._bend_length * math.cos(v / self._bend_length + self._bend_phase)
        )

    def noise(self, patch: Patch, texture: str) -> Array:
        row, column = (int(self.generator.random() * TEXTURE_SIDE) for _ in range(2))
        height, width = patch.u.shape
        tile = self._textures[texture]
        if row + height <= TEXTURE_SIDE and column + width <= TEXTURE_SIDE:
            return tile[row : row + height, column : column + width]
        return tile.take(range(row, row + height), 0, mode="wrap").take(range(column, column + width), 1, mode="wrap")

    def lit(self, bearing: float, slope_u: Any, slope_v: Any) -> Any:
        """The brightness of a slope beside that of level ground."""
        towards = self.sun_bearing - bearing
        rise = (slope_u * math.cos(towards) + slope_v * math.sin(towards)) / math.tan(self.sun_elevation)
        return 0.25 + 0.75 * np.maximum((1 - rise) / np.sqrt(1 + slope_u**2 + slope_v**2), 0.1)

    def paint(
        self,
        patch: Patch,
        inside: Array,
        material: Material,
        *,
        colour: Array | None = None,
        shade: Any = 1.0,
        height: Any = None,
        identity: int | None = None,
        parts: Any = 0,
    ) -> None:
        """Cover the pixels where `inside`, a distance in metres, is positive. What stands higher stays in view."""
        window = patch.window
        share = np.minimum(np.maximum(inside / self.pixel_size + 0.5, 0), 1)
        if height is not None:
            share *= height >= self.height[window]
        surface = (self.colour(material) if colour is None else colour)[:, None, None]
        if material.wear:
            worn = np.minimum(np.maximum(0.2 + 0.35 * self.noise(patch, material.texture), 0), 1) * material.wear
            surface = surface + (np.array(material.beneath, np.float32)[:, None, None] / 100 - surface) * worn
        grain = np.exp(self.noise(patch, material.texture) * (material.roughness * self._roughness))
        old = self.reflectance[:, window[0], window[1]]
        old += (surface * (grain * shade) - old) * share

        covered = share >= 0.5
        self.cover[window][covered] = material.cover
        self.objects[window][covered] = identity or self.new_object()
        np.copyto(self.parts[window], parts, "unsafe", covered)
        np.copyto(self.height[window], 0 if height is None else height, "unsafe", covered)

    def mark(self, patch: Patch, inside: Array, reflectance: float) -> None:
        """Paint a line too thin to count as an object."""
        old = self.reflectance[:, patch.window[0], patch.window[1]]
        old += (reflectance - old) * np.clip(inside / self.pixel_size + 0.5, 0, 1)

    def _to_pixel(self, u: float, v: float, bent: bool = True) -> tuple[float, float]:
        if bent:
            u += self._bend * math.sin(v / self._bend_length + self._bend_phase)
        x, y = _turn(u, v, -self._angle)
        return y / self.pixel_size + self.shape[0] / 2, x / self.pixel_size + self.shape[1] / 2

    def _window(self, box: Box, angle: float) -> tuple[slice, slice] | None:
        cos, sin = abs(math.cos(angle)), abs(math.sin(angle))
        reaches = (box.half_u * sin + box.half_v * cos, box.half_u * cos + box.half_v * sin)
        rows, columns = (
            slice(
                max(int(centre - reach / self.pixel_size) - 1, 0), min(int(centre + reach / self.pixel_size) + 3, side)
            )
            for centre, reach, side in zip(self._to_pixel(box.u, box.v), reaches, self.shape)
        )
        return (rows, columns) if rows.start < rows.stop and columns.start < columns.stop else None

    def _offsets(self, rows: slice, columns: slice, centre: tuple[float, float]) -> tuple[Array, Array]:
        down = (np.arange(rows.start, rows.stop, dtype=np.float32) - centre[0]) * self.pixel_size
        across = (np.arange(columns.start, columns.stop, dtype=np.float32) - centre[1]) * self.pixel_size
        return down[:, None], across


def _turn(x: Any, y: Any, angle: float) -> tuple[Any, Any]:
    cos, sin = math.cos(angle), math.sin(angle)
    return x * cos + y * sin, y * cos - x * sin
