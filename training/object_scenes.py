"""Simulated places full of things made of unlike parts: aircraft, ships, tanks, patched roofs and single crowns."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import ndimage

from girih.core.base.arrays import Array
from girih.core.simulation import Cover, Scene, materials, objects
from girih.core.simulation.canvas import Box, Canvas, Patch
from girih.core.simulation.materials import Material
from girih.core.simulation.sensor import photograph

_PAINT = Material(Cover.CAR, ((55, 56, 56, 54), (45, 46, 46, 46), (36, 36, 35, 35), (62, 62, 61, 60)), roughness=0.03)
_DECK = replace(
    materials.FLAT_ROOF, cover=Cover.CAR, spectra=(*materials.PITCHED_ROOF.spectra, (10, 16, 10, 14), (50, 50, 50, 50))
)
_SHEET = replace(
    materials.PITCHED_ROOF,
    spectra=(*materials.PITCHED_ROOF.spectra, *materials.FLAT_ROOF.spectra, (30, 20, 9, 20), (45, 45, 44, 44)),
    texture="mottled",
)
_TILE = replace(_SHEET, spectra=(*_SHEET.spectra, (10, 17, 38, 40), (12, 8, 28, 30), (12, 22, 12, 20)), wear=0.15)
_LEAVES = replace(materials.FOLIAGE, spectra=(*materials.FOLIAGE.spectra, (4, 8, 7.5, 40), (4.5, 6.5, 5, 35)))
_RUST = np.array([6, 9, 17, 22], np.float32) / 100
_GROUNDS = (materials.CONCRETE, materials.CAR_PARK, materials.SOIL, materials.SOIL, materials.LAWN)


def airfield(canvas: Canvas, liveries: bool = False) -> None:
    land, span = _land(canvas, canvas.pick((materials.LAWN, materials.SOIL))), canvas.between(14, 30)
    for v0, v1 in objects.divide(canvas, land.v, land.half_v, 110, 260):
        apron = Box.between(land.u - land.half_u, land.u + land.half_u, v0, v1 - canvas.pick((0, 0, 25, 50)))
        _slabs(canvas, apron)
        if canvas.chance(0.6):
            terminal = Box(objects.scatter(canvas, land)[0], v0 + 10, canvas.between(40, 140), canvas.between(10, 25))
            objects.hall(canvas, terminal, canvas.between(6, 15))
        for u0, u1 in objects.divide(canvas, land.u, land.half_u, 2.3 * span, 4 * span):
            for v in np.arange(v0 + 30 + span, apron.v + apron.half_v - span, 3.2 * span).tolist():
                for _ in range(canvas.pick((0, 0, 2, 6))):
                    objects.car(canvas, *objects.scatter(canvas, Box((u0 + u1) / 2, v, span, span)), canvas.chance(0.5))
                if canvas.chance(0.6):
                    _aircraft(canvas, (u0 + u1) / 2, v, span * canvas.between(0.65, 1.15), liveries)


def harbour(canvas: Canvas) -> None:
    land = canvas.bounds.grown(60)
    _water(canvas, land)
    shore = land.v + land.half_v * canvas.between(-1.1, 0.1)
    quay = Box.between(land.u - land.half_u, land.u + land.half_u, land.v - 2 * land.half_v, shore)
    _slabs(canvas, quay)
    _scatter(canvas, quay.grown(-20), 2, lambda u, v: objects.hall(canvas, _box(canvas, u, v, 8, 30), 8))
    objects.trees(canvas, quay, canvas.between(0, 10), 4)
    for u0, u1 in objects.divide(canvas, land.u, land.half_u, 50, 160):
        half = canvas.between(15, 60)
        if canvas.chance(0.4):
            objects.cover_ground(canvas, Box(u0, shore + half, 4, half), materials.CONCRETE)
            _ship(canvas, u0 + 5 + half / 7, shore + 1.1 * half, half, math.pi / 2)
        elif canvas.chance(0.4):
            _ship(canvas, (u0 + u1) / 2, shore + 1 + half / 6, min(half, 0.4 * (u1 - u0)), 0)
    sea = Box.between(land.u - land.half_u, land.u + land.half_u, shore + 110, max(land.v + land.half_v, shore + 111))
    _scatter(canvas, sea, 0.8, lambda u, v: _ship(canvas, u, v, canvas.between(10, 55), canvas.between(0, 7)))


def tank_farm(canvas: Canvas) -> None:
    land = _land(canvas, canvas.pick((materials.ASPHALT, materials.TRACK)))
    for v0, v1 in objects.divide(canvas, land.v, land.half_v, 60, 140):
        for u0, u1 in objects.divide(canvas, land.u, land.half_u, 70, 180):
            yard = Box.between(u0 + 4, u1 - 4, v0 + 4, v1 - 4)
            objects.cover_ground(canvas, yard, canvas.pick(_GROUNDS))
            if canvas.chance(0.25):
                _scatter(canvas, yard.grown(-12), 5, lambda u, v: objects.hall(canvas, _box(canvas, u, v, 5, 18), 7))
                objects.trees(canvas, yard, 15, 4)
                continue
            pitch, colour = canvas.between(20, 55), canvas.colour(canvas.pick((_PAINT, _PAINT, materials.FLAT_ROOF)))
            radius, height = pitch * canvas.between(0.28, 0.45), canvas.between(3, 14)
            for u in np.arange(u0 + 4 + pitch / 2, u1 - radius, pitch).tolist():
                for v in np.arange(v0 + 4 + pitch / 2, v1 - radius, pitch).tolist():
                    _tank(canvas, Box(u, v, 1.3 * radius, 1.3 * radius), radius, height, colour)


def settlement(canvas: Canvas) -> None:
    land, crowding = _land(canvas, canvas.pick((materials.SOIL, materials.TRACK))), canvas.between(0.45, 1)
    _scatter(canvas, land, 25, lambda u, v: _blot(canvas, _box(canvas, u, v, 3, 12), canvas.pick(_GROUNDS)))
    depth = canvas.between(5, 12)
    for v0, v1 in objects.divide(canvas, land.v, land.half_v, depth, 1.8 * depth):
        for u0, u1 in objects.divide(canvas, land.u, land.half_u, 4, 2.2 * depth):
            plot = Box.between(u0, u1, v0, v1)
            gaps = [canvas.between(0, 1.2 + 3 * (1 - crowding)) for _ in range(2)]
            if canvas.chance(crowding):
                box = Box(plot.u, plot.v, max(plot.half_u - gaps[0], 1.5), max(plot.half_v - gaps[1], 1.5))
                (_villa if canvas.chance(0.25) else _patched_roof)(canvas, box)
            elif canvas.chance(0.5):
                _crown(canvas, plot.u, plot.v, canvas.between(1.5, 5.5))
            elif canvas.chance(0.4):
                objects.car(canvas, plot.u, plot.v, canvas.chance(0.5))


def suburb(canvas: Canvas) -> None:
    land, size = (
        _land(canvas, canvas.pick((materials.ASPHALT, materials.TRACK, materials.SOIL))),
        canvas.between(14, 30),
    )
    for v0, v1 in objects.divide(canvas, land.v, land.half_v, 0.8 * size, 1.2 * size):
        street = canvas.pick((0, 5))
        for u0, u1 in objects.divide(canvas, land.u, land.half_u, 0.7 * size, 1.4 * size):
            plot = Box.between(u0, u1, v0 + street, v1)
            if patch := objects.cover_ground(canvas, plot, canvas.pick(_GROUNDS)):
                _scatter(
                    canvas, plot, 30, lambda u, v: _blot(canvas, _box(canvas, u, v, 2.5, 6), canvas.pick(_GROUNDS))
                )
                if canvas.chance(0.5):
                    canvas.paint(patch, 0.15 - np.abs(patch.inside(0.2)), materials.CONCRETE, height=1.5)
            if canvas.chance(0.85):
                halves = (max(half * canvas.between(0.35, 0.7), 2) for half in plot[2:])
                _villa(canvas, Box(plot.u, plot.v, *halves))
            _scatter(canvas, plot, 10, lambda u, v: objects.car(canvas, u, v, canvas.chance(0.5)))
    _scatter(canvas, land, canvas.between(10, 70), lambda u, v: _crown(canvas, u, v, canvas.between(1, 4.5)))


def grove(canvas: Canvas) -> None:
    land = _land(canvas, canvas.pick((materials.LAWN, materials.LAWN, materials.SOIL)))
    for _ in range(canvas.pick((0, 1, 2))):
        road = Box(land.u, objects.scatter(canvas, canvas.bounds)[1], land.half_u, canvas.between(1.5, 5))
        objects.cover_ground(canvas, road, canvas.pick((materials.ASPHALT, materials.CONCRETE)))
        objects.traffic(canvas, road, 60)
    _scatter(canvas, land, canvas.between(0, 12), lambda u, v: _villa(canvas, _box(canvas, u, v, 4, 8)))
    radius = canvas.between(2, 5)
    count = canvas.between(500, 1800) / radius**2
    _scatter(canvas, land, count, lambda u, v: _crown(canvas, u, v, radius * canvas.between(0.45, 1.5)))


#: Each with its least and greatest pixel size, in metres.
PLACES = (
    (airfield, 0.45, 1.1),
    (harbour, 0.5, 1.6),
    (tank_farm, 0.4, 1.1),
    (settlement, 0.1, 0.35),
    (suburb, 0.09, 0.4),
    (grove, 0.07, 0.35),
)


def place_scene(kind: int, side: int, seed: int) -> tuple[Scene, Array]:
    """One of `PLACES`, and its heights."""
    generator = np.random.default_rng([seed, 3, kind])
    draw, finest, coarsest = PLACES[kind]
    canvas = Canvas(side, finest * (coarsest / finest) ** generator.random(), generator)
    draw(canvas)
    return photograph(canvas, canvas.chance(0.85), 1), canvas.height


def airport_scene(side: int, seed: int) -> Scene:
    """An airfield where many a fuselage has another colour than its wings."""
    canvas = Canvas(side, 0.5 + seed % 5 / 10, np.random.default_rng([seed, 4]))
    airfield(canvas, liveries=True)
    return photograph(canvas, True, 1)


def park_scene(side: int, seed: int) -> Scene:
    """Large crowns that touch each other, with houses and shrubs between them."""
    canvas = Canvas(side, 0.08 + seed % 6 / 50, np.random.default_rng([seed, 5]))
    land, radius = _land(canvas, canvas.pick((materials.LAWN, materials.LAWN, materials.SOIL))), canvas.between(3, 6)
    _scatter(canvas, land, 40, lambda u, v: _blot(canvas, _box(canvas, u, v, 2, 7), canvas.pick(_GROUNDS)))
    _scatter(canvas, land, canvas.between(0, 25), lambda u, v: _villa(canvas, _box(canvas, u, v, 4, 8)))
    _scatter(canvas, land, canvas.between(30, 200), lambda u, v: _crown(canvas, u, v, canvas.between(0.6, 1.8)))
    count = canvas.between(1200, 4500) / radius**2
    _scatter(canvas, land, count, lambda u, v: _crown(canvas, u, v, radius * canvas.between(0.5, 1.4)))
    return photograph(canvas, True, 1)


def _land(canvas: Canvas, material: Material) -> Box:
    land = canvas.bounds.grown(30 * canvas.pixel_size)
    objects.cover_ground(canvas, land, material)
    return land


def _box(canvas: Canvas, u: float, v: float, least: float, most: float) -> Box:
    return Box(u, v, canvas.between(least, most), canvas.between(least, most))


def _scatter(canvas: Canvas, box: Box, per_hectare: float, draw: Callable[[float, float], None]) -> None:
    for _ in range(canvas.generator.poisson(per_hectare * abs(box.half_u * box.half_v) / 2500)):
        draw(*objects.scatter(canvas, box))


def _cells(canvas: Canvas, patch: Patch, along: float, across: float) -> Array:
    """A random value of unit deviation for each cell of a grid."""
    table = canvas.generator.standard_normal((32, 32)).astype(np.float32)
    return table[(patch.u // along).astype(int) % 32, (patch.v // across).astype(int) % 32]


def _blot(canvas: Canvas, box: Box, material: Material) -> None:
    if patch := canvas.site(box, canvas.between(0, 3)):
        canvas.paint(patch, patch.inside(1.5) + 0.6 * canvas.noise(patch, "patchy"), material)


def _slabs(canvas: Canvas, box: Box) -> None:
    if patch := canvas.ground(box):
        side = canvas.between(5, 25)
        shade = 1 + canvas.between(0, 0.05) * _cells(canvas, patch, side, side * canvas.pick((1, 1, 5)))
        shade *= 1 - canvas.between(0, 0.3) * np.clip(canvas.noise(patch, "patchy") - 0.6, 0, 1)
        material = canvas.pick((materials.CONCRETE, materials.CONCRETE, materials.CAR_PARK))
        canvas.paint(patch, patch.inside(), material, shade=shade * canvas.between(0.8, 1.7))
        for position in (patch.u, patch.v):
            canvas.mark(patch, -np.abs(position % canvas.between(40, 90) - 20) - 0.1, canvas.between(0.05, 0.5))


def _water(canvas: Canvas, box: Box) -> None:
    if patch := canvas.ground(box):
        swell = objects.stripes(canvas, patch.u + 3 * canvas.noise(patch, "patchy"), canvas.between(4, 25))
        drift = objects.stripes(canvas, patch.v + 0.4 * patch.u, canvas.between(150, 900))
        shade = 1 + canvas.between(0, 0.07) * swell + canvas.between(0, 0.2) * drift
        shade += canvas.pick((0, 0, 0.05, 0.15)) * canvas.noise(patch, "leafy")
        canvas.paint(patch, patch.inside(), materials.WATER, shade=shade * canvas.between(0.6, 1.6))


def _aircraft(canvas: Canvas, u: float, v: float, half: float, liveries: bool) -> None:
    if not (patch := canvas.site(Box(u, v, 1.1 * half, 1.1 * half), canvas.between(0, 7))):
        return
    x, y, identity = patch.u / half, np.abs(patch.v) / half, canvas.new_object()
    span, sweep, girth = canvas.between(0.8, 1.05), canvas.between(0.15, 0.7), canvas.between(0.085, 0.125)
    front, chord = 0.25 - sweep * y, canvas.between(0.3, 0.45) * (1 - 0.75 * y / span)
    wings = np.minimum(np.minimum(front - x, x - front + chord), span - y)
    tail = np.minimum(np.minimum(-0.72 - sweep * y - x, x + 0.94 + 0.5 * sweep * y), 0.36 - y)
    engines = np.minimum(0.05 - np.abs(y - 0.33), 0.1 - np.abs(x - 0.32 + 0.33 * sweep))
    body = girth * np.sqrt(np.clip(np.minimum((1 - x) * 5, (1 + x) * 2.2), 0, 1)) - y - (np.abs(x) > 1)
    colour = canvas.colour(_PAINT if canvas.chance(0.9) else materials.CAR_PAINT)
    wing_colour, height = colour * canvas.between(0.5, 1), canvas.between(1.5, 4)
    livery = canvas.colour(materials.CAR_PAINT) if canvas.chance(0.4) else colour
    if liveries and canvas.chance(0.5):
        wing_colour, colour = colour, colour + (canvas.colour(_TILE) - colour) * canvas.between(0.2, 0.9)
    for part, paint in ((engines, livery), (np.maximum(wings, tail), wing_colour)):
        canvas.paint(patch, part * half, _PAINT, colour=paint, height=height, identity=identity)
    shade = canvas.lit(canvas.between(0, 7), 0, np.clip(patch.v / half / girth, -1, 1) * 0.5)
    canvas.paint(patch, body * half, _PAINT, colour=colour, shade=shade, height=height + 1.5, identity=identity)
    fin = np.minimum(body, -0.7 - x) * half
    canvas.paint(patch, fin, _PAINT, colour=livery, height=height + 3, identity=identity)


def _ship(canvas: Canvas, u: float, v: float, half: float, turn: float) -> None:
    beam = half / canvas.between(4.5, 8)
    if not (patch := canvas.site(Box(u, v, half + 1, beam + 1), turn)):
        return
    x, identity = patch.u / half, canvas.new_object()
    taper = np.clip(np.minimum((1 - x) * canvas.between(1.5, 5), 0.6 + 3 * (1 + x)), 0, 1) ** 0.6
    hull = np.minimum(beam * taper - np.abs(patch.v), half - np.abs(patch.u))
    shade = np.exp(canvas.between(0, 0.4) * _cells(canvas, patch, canvas.between(2, 7), canvas.between(2, 7)))
    canvas.paint(patch, hull, _DECK, shade=np.where(hull < 0.8, 1.4, shade), height=2.5, identity=identity)
    for _ in range(canvas.pick((1, 2, 3, 5))):
        block = np.minimum(
            hull - beam * canvas.between(0, 0.5),
            half * (canvas.between(0.05, 0.2) - np.abs(x - canvas.between(-0.8, 0.5))),
        )
        paint = canvas.pick((_PAINT, _DECK))
        canvas.paint(patch, block, paint, shade=shade, height=canvas.between(3, 7), identity=identity)


def _tank(canvas: Canvas, box: Box, radius: float, height: float, colour: Array) -> None:
    if not (patch := canvas.site(box)):
        return
    reach, slope = np.hypot(patch.u, patch.v) + 1e-3, canvas.between(0, 0.3)
    shade = canvas.lit(canvas.bearing(box.v), -slope * patch.u / reach, -slope * patch.v / reach)
    sunk = canvas.pick((0, 0, 1.5, 5)) * (reach < radius - 1)
    shade = shade * np.where(sunk > 0, canvas.between(0.5, 1), 1)
    paint = replace(_PAINT, texture="patchy", wear=canvas.between(0, 0.6))
    canvas.paint(patch, radius - reach, paint, colour=colour, shade=shade, height=np.maximum(height - sunk, 1))


def _villa(canvas: Canvas, box: Box) -> None:
    """Hipped or gabled wings that cross, with ridge tiles, and at times with windows or panels."""
    colour, identity = canvas.colour(_TILE) * canvas.between(0.7, 1.5), canvas.new_object()
    eaves, pitch, ridge = canvas.between(3, 7), canvas.between(0.2, 0.8), canvas.pick((1, 1, 0.7, 1.25, 1.5))
    hipped, wings = canvas.chance(0.65), [box]
    for _ in range(canvas.pick((0, 1, 1, 2, 3))):
        halves = (half * canvas.between(0.4, 0.85) for half in box[2:])
        wings.append(Box(*objects.scatter(canvas, Box(box.u, box.v, 0.8 * box.half_u, 0.8 * box.half_v)), *halves))
    for wing in wings:
        if not (patch := canvas.site(wing)):
            continue
        from_u, from_v = wing.half_u - np.abs(patch.u), wing.half_v - np.abs(patch.v)
        faces_u = from_u < from_v if hipped else np.full(from_u.shape, wing.half_u < wing.half_v)
        shade = canvas.lit(
            canvas.bearing(wing.v), -pitch * np.sign(patch.u) * faces_u, -pitch * np.sign(patch.v) * ~faces_u
        )
        on_ridge = (np.abs(np.where(faces_u, patch.u, patch.v)) < 0.15) | hipped & (np.abs(from_u - from_v) < 0.2)
        ribs = objects.stripes(canvas, np.where(faces_u, patch.v, patch.u), canvas.between(0.4, 1))
        shade = shade * np.where(on_ridge, ridge, 1 + canvas.between(0, 0.08) * ribs)
        height = eaves + pitch * np.where(faces_u, from_u, from_v)
        canvas.paint(patch, patch.inside(), _TILE, colour=colour, shade=shade, height=height, identity=identity)
    for _ in range(canvas.pick((0, 0, 0, 1, 3))):
        if patch := canvas.site(_box(canvas, *objects.scatter(canvas, box.grown(-1.5)), 0.3, 1.3)):
            top = canvas.height[patch.window] + 0.2
            canvas.paint(patch, patch.inside(), materials.CAR_PAINT, height=top, identity=identity)


def _patched_roof(canvas: Canvas, box: Box) -> None:
    """Sheets of metal, some rusty, on one or two slopes."""
    if not (patch := canvas.site(box, canvas.between(-0.12, 0.12))):
        return
    if box.half_u < box.half_v:
        patch = Patch(patch.window, patch.v, patch.u, Box(box.u, box.v, box.half_v, box.half_u))
    pitch, identity, colour = canvas.pick((0, 0.15, 0.3, 0.5)), canvas.new_object(), canvas.colour(_SHEET)
    sheets = _cells(canvas, patch, canvas.between(0.7, 2.5), canvas.between(2, 6))
    shade = canvas.lit(canvas.between(0, 7), 0, pitch * np.sign(patch.v)) * np.exp(canvas.between(0, 0.13) * sheets)
    shade *= 1 + canvas.between(0, 0.1) * objects.stripes(canvas, patch.u, canvas.between(0.5, 1.2))
    shade *= np.where(np.abs(patch.v) < 0.2, canvas.between(0.8, 1.4), 1)
    height = canvas.between(2.5, 4) + pitch * (patch.box.half_v - np.abs(patch.v))
    canvas.paint(patch, patch.inside(), _SHEET, colour=colour, shade=shade, height=height, identity=identity)
    if canvas.chance(0.55):
        rusty = _cells(canvas, patch, canvas.between(0.7, 3), canvas.between(2, 6)) + 0.4 * canvas.noise(patch, "leafy")
        inside = np.minimum(patch.inside(), 0.2 * (rusty - canvas.between(-0.5, 1)))
        rust = colour + (_RUST - colour) * canvas.between(0.25, 0.9)
        canvas.paint(patch, inside, _SHEET, colour=rust, shade=shade, height=height + 0.01, identity=identity)


def _crown(canvas: Canvas, u: float, v: float, radius: float) -> None:
    """A dome of leafy clumps, with dark gaps between them."""
    if not (patch := canvas.site(Box(u, v, 1.3 * radius, 1.3 * radius))):
        return
    across, down = patch.u / radius, patch.v / radius
    clumps = canvas.noise(patch, canvas.pick(("leafy", "leafy", "mottled")))
    field = ndimage.gaussian_filter(
        canvas.noise(patch, "grainy"), canvas.between(0.04, 0.12) * radius / canvas.pixel_size
    )
    boughs = field - ndimage.uniform_filter(field, int(0.6 * radius / canvas.pixel_size) + 3)
    clumps = 0.7 * clumps + canvas.between(0.2, 1) * boughs / (boughs.std() + 1e-6)
    reach = np.hypot(across * canvas.between(0.85, 1.15), down) * (1 - 0.09 * clumps)
    dome, steep = np.sqrt(np.maximum(1 - reach**2, 0.1)), canvas.between(0.25, 0.8)
    shade = canvas.lit(canvas.bearing(v), -steep * across / dome, -steep * down / dome) * canvas.between(0.9, 2)
    shade *= np.exp(canvas.between(0.1, 0.5) * np.minimum(clumps, 1)) * (0.6 + 0.4 * dome)
    height = radius * (canvas.between(0.8, 1.3) + 0.8 * dome)
    canvas.paint(patch, np.minimum((1 - reach) * radius, patch.inside()), _LEAVES, shade=shade, height=height)
