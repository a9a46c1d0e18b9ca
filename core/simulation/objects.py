"""The things that towns and farmland share: buildings, trees, cars, roads and water."""

from __future__ import annotations

import math

import numpy as np

from ..base.arrays import Array
from . import materials
from .canvas import Box, Canvas, Patch
from .materials import Material

#: Touching crowns are one canopy, as an interpreter would draw them.
CANOPY = 0xFFFFFF


def cover_ground(canvas: Canvas, box: Box, material: Material, colour: Array | None = None) -> Patch | None:
    patch = canvas.ground(box)
    if patch:
        canvas.paint(patch, patch.inside(), material, colour=colour)
    return patch


def house(canvas: Canvas, box: Box) -> None:
    """A gabled or hipped roof, often with a wing."""
    colour, identity = canvas.colour(materials.PITCHED_ROOF), canvas.new_object()
    eaves, pitch, hipped = canvas.between(3, 7), canvas.between(0.35, 0.6), canvas.chance(0.5)
    wings = [box]
    if canvas.chance(0.55):
        half = 0.7 * min(box.half_u, box.half_v)
        along, out = canvas.pick((-1, 1)), canvas.pick((-1, 1))
        if box.half_u > box.half_v:
            wings.append(Box(box.u + along * (box.half_u - half), box.v + out * box.half_v * 0.75, half, 1.2 * half))
        else:
            wings.append(Box(box.u + out * box.half_u * 0.75, box.v + along * (box.half_v - half), 1.2 * half, half))
    for wing in wings:
        patch = canvas.site(wing)
        if patch is None:
            return
        from_u, from_v = wing.half_u - np.abs(patch.u), wing.half_v - np.abs(patch.v)
        faces_u = from_u < from_v if hipped else np.full(from_u.shape, wing.half_u < wing.half_v)
        slope_u, slope_v = -pitch * np.sign(patch.u) * faces_u, -pitch * np.sign(patch.v) * ~faces_u
        canvas.paint(
            patch,
            patch.inside(),
            materials.PITCHED_ROOF,
            colour=colour,
            shade=canvas.lit(canvas.bearing(wing.v), slope_u, slope_v),
            height=eaves + pitch * np.where(faces_u, from_u, from_v),
            identity=identity,
            parts=np.where(faces_u, patch.u > 0, 2 + (patch.v > 0)),
        )


def hall(canvas: Canvas, box: Box, height: float) -> None:
    """A flat roof with a parapet, ribs and plant on it."""
    patch = canvas.site(box)
    if patch is None:
        return
    inside, identity = patch.inside(), canvas.new_object()
    ribs = stripes(canvas, canvas.pick((patch.u, patch.v)), canvas.between(2, 5)) * canvas.between(0, 0.07)
    shade = np.where(inside < 0.6, canvas.between(0.8, 1.3), 1 + ribs)
    canvas.paint(patch, inside, materials.FLAT_ROOF, shade=shade, height=height, identity=identity)
    for part in range(1, 1 + int(canvas.between(0, min(box.half_u * box.half_v / 40, 7)))):
        u, v = scatter(canvas, box.grown(-4))
        plant = canvas.site(Box(u, v, canvas.between(1, 3), canvas.between(1, 2)))
        if plant:
            top = height + canvas.between(1, 2.5)
            canvas.paint(plant, plant.inside(), materials.FLAT_ROOF, height=top, identity=identity, parts=part)


def tree(canvas: Canvas, u: float, v: float, radius: float) -> None:
    patch = canvas.site(Box(u, v, 1.25 * radius, 1.25 * radius))
    if patch is None:
        return
    across, down = patch.u / radius, patch.v / radius
    reach = np.hypot(across, down) * (1 + 0.1 * canvas.noise(patch, "leafy"))
    dome = np.sqrt(np.maximum(1 - reach**2, 0.1))
    canvas.paint(
        patch,
        np.minimum((1 - reach) * radius, patch.inside()),
        materials.FOLIAGE,
        shade=1.1 * canvas.lit(canvas.bearing(v), -0.6 * across / dome, -0.6 * down / dome),
        height=radius * (canvas.between(0.9, 1.4) + 0.8 * dome),
        identity=CANOPY,
    )


def trees(canvas: Canvas, box: Box, per_hectare: float, radius: float) -> None:
    for _ in range(canvas.generator.poisson(per_hectare * box.half_u * box.half_v / 2500)):
        tree(canvas, *scatter(canvas, box), radius * canvas.between(0.6, 1.35))


def car(canvas: Canvas, u: float, v: float, along_u: bool) -> None:
    patch = canvas.site(
        Box(u, v, canvas.between(2, 2.5), 0.95), (0 if along_u else math.pi / 2) + canvas.between(-0.05, 0.05)
    )
    if patch:
        glass = np.abs(np.abs(patch.u + 0.25) - 1.05) < 0.3
        canvas.paint(patch, patch.inside(), materials.CAR_PAINT, shade=1 - 0.6 * glass, height=1.4)


def traffic(canvas: Canvas, road: Box, per_kilometre: float) -> None:
    along_u = road.half_u > road.half_v
    for _ in range(canvas.generator.poisson(per_kilometre * max(road.half_u, road.half_v) / 500)):
        u, v = scatter(canvas, road)
        lane = canvas.pick((-1, 1)) * (min(road.half_u, road.half_v) - 1.4)
        car(canvas, u if along_u else road.u + lane, road.v + lane if along_u else v, along_u)


def centre_line(canvas: Canvas, road: Box) -> None:
    patch = canvas.ground(road)
    if patch:
        along, across = (patch.u, patch.v) if road.half_u > road.half_v else (patch.v, patch.u)
        dashes = np.where(along % 8 < 3.5, np.minimum(-0.02 - np.abs(across), patch.inside()), -canvas.pixel_size)
        canvas.mark(patch, dashes, 0.2 / max(canvas.pixel_size, 0.4))


def pond(canvas: Canvas, box: Box) -> None:
    patch = canvas.ground(box)
    if patch:
        angle = np.arctan2(patch.v, patch.u)
        shore = 0.75 + sum(0.22 / lobes * np.sin(lobes * angle + canvas.between(0, 7)) for lobes in (2, 3, 5))
        reach = np.hypot(patch.u / box.half_u, patch.v / box.half_v)
        _flood(canvas, patch, (shore - reach) * min(box.half_u, box.half_v))


def river(canvas: Canvas, course: Box, meander: float) -> Array:
    """A river that winds along u within a box. Returns points (u, v) on its banks."""
    half_width = course.half_v - meander
    length, phase = canvas.between(1.2, 2) * max(meander, 20), canvas.between(0, 7)

    def middle(u: Array) -> Array:
        return meander * (0.7 * np.sin(u / length + phase) + 0.3 * np.sin(u / (0.43 * length)))

    patch = canvas.ground(course.grown(4))
    if patch:
        _flood(canvas, patch, half_width - np.abs(patch.v - middle(patch.u)) + 0.25 * canvas.noise(patch, "mottled"))
    along = np.arange(-course.half_u, course.half_u, 3.0)
    side = canvas.generator.choice((-1, 1), along.size) * (half_width + canvas.generator.uniform(3, 9, along.size))
    return np.stack([course.u + along, course.v + middle(along) + side], 1)


def stripes(canvas: Canvas, position: Array, period: float) -> Array:
    """A wave from -1 to 1, which fades where the pixels are too coarse to show it."""
    return np.sin(position * (2 * math.pi / period)) * min(max(period / canvas.pixel_size - 2, 0), 1)


def scatter(canvas: Canvas, box: Box) -> tuple[float, float]:
    return box.u + box.half_u * canvas.between(-1, 1), box.v + box.half_v * canvas.between(-1, 1)


def divide(canvas: Canvas, centre: float, half: float, shortest: float, longest: float) -> list[tuple[float, float]]:
    """Cut a span into uneven lengths, as (start, end) pairs."""
    lengths = canvas.generator.uniform(shortest, longest, max(round(4 * half / (shortest + longest)), 1))
    cuts = (centre - half + np.append(0, lengths.cumsum()) * (2 * half / lengths.sum())).tolist()
    return list(zip(cuts, cuts[1:]))


def _flood(canvas: Canvas, patch: Patch, inside: Array) -> None:
    canvas.paint(patch, inside, materials.WATER, shade=1 + 0.3 * np.exp(-np.maximum(inside, 0) / 3))
    canvas.reserved[patch.window] |= inside > -1.5
