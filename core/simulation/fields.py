"""Farmland: fields, hedges, woods, farms, roads and a river."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Array
from . import materials, objects
from .canvas import Box, Canvas, Patch
from .sensor import Scene, photograph


def field_scene(
    size: int | tuple[int, int] = 512, seed: int = 0, *, shadows: bool = True, ratio: int = 1, pixel_size: float = 1.5
) -> Scene:
    """Simulate farmland. Fields, woods, lanes and farms all follow from the seed.

    Parameters
    ----------
    size, seed, shadows, ratio, pixel_size
        As in `urban_scene`.

    Returns
    -------
    Scene

    Examples
    --------
    >>> field_scene(64, seed=2).rgb.shape
    (64, 64, 3)
    """
    canvas = Canvas(size, pixel_size, np.random.default_rng([seed, 2]))
    land = canvas.bounds.grown(150)
    objects.cover_ground(canvas, land, materials.LAWN)
    estates = [
        Box.between(u0, u1, v0, v1)
        for v0, v1 in objects.divide(canvas, land.v, land.half_v, 260, 520)
        for u0, u1 in objects.divide(canvas, land.u, land.half_u, 300, 620)
    ]
    largest, hedged = canvas.between(70, 130), canvas.between(0.08, 0.35)
    plots = [plot for estate in estates for plot in _split(canvas, estate, largest)]
    woods = [plot for plot in plots if canvas.chance(0.07)]
    for plot in plots:
        patch = canvas.ground(plot)
        if patch and plot in woods:
            inside = patch.inside(4) + canvas.noise(patch, "mottled")
            canvas.paint(patch, inside, materials.UNDERGROWTH, height=5.0, identity=objects.CANOPY)
        elif patch:
            _field(canvas, patch)

    farms = [_farmyard(canvas, estate) for estate in estates if canvas.chance(0.7)]
    banks = []
    if canvas.chance(0.7):
        course = Box(land.u, objects.scatter(canvas, canvas.bounds)[1], land.half_u, 50 + canvas.between(5, 15))
        banks = objects.river(canvas, course, 50).tolist()
    _roads(canvas, estates)
    for yard in farms:
        _farm_buildings(canvas, yard)
    for u, v in banks:
        if canvas.chance(0.6):
            objects.tree(canvas, u, v, canvas.between(3.5, 7.5))
    for plot in plots:
        if plot in woods:
            objects.trees(canvas, plot.grown(-4), 110, 6)
        elif canvas.chance(hedged):
            objects.trees(canvas, Box(plot.u, plot.v + plot.half_v, plot.half_u, 1.5), 650, 4)
        elif canvas.chance(hedged):
            objects.trees(canvas, Box(plot.u + plot.half_u, plot.v, 1.5, plot.half_v), 650, 4)
    return photograph(canvas, shadows, ratio)


def _split(canvas: Canvas, box: Box, largest: float) -> list[Box]:
    if box.half_u * box.half_v < (largest * canvas.between(0.35, 0.9)) ** 2:
        return [box]
    u0, u1, v0, v1 = box.u - box.half_u, box.u + box.half_u, box.v - box.half_v, box.v + box.half_v
    share = canvas.between(0.3, 0.7)
    if box.half_u * canvas.between(0.4, 2.5) > box.half_v:
        cut = u0 + share * (u1 - u0)
        halves = Box.between(u0, cut, v0, v1), Box.between(cut, u1, v0, v1)
    else:
        cut = v0 + share * (v1 - v0)
        halves = Box.between(u0, u1, v0, cut), Box.between(u0, u1, cut, v1)
    return [plot for half in halves for plot in _split(canvas, half, largest)]


def _field(canvas: Canvas, patch: Patch) -> None:
    material = canvas.pick((materials.CROP, materials.CROP, materials.CROP, materials.SOIL, materials.LAWN))
    inside = patch.inside(canvas.pick((-1, -1, 1.5))) + 0.3 * canvas.noise(patch, "mottled")
    across = patch.v if patch.box.half_u > patch.box.half_v else patch.u
    shade = 1.0 if material is materials.LAWN else _furrows(canvas, np.where(inside < 12, inside, across))
    canvas.paint(patch, inside, material, shade=shade)
    if canvas.chance(0.15):
        # A slanting boundary, with another crop beyond it.
        slant = canvas.between(0.3, 1.2) * canvas.pick((-1, 1))
        beyond = patch.u * np.cos(slant) + patch.v * np.sin(slant)
        other = canvas.pick((materials.CROP, materials.SOIL))
        canvas.paint(patch, np.minimum(inside, beyond), other, shade=_furrows(canvas, beyond))


def _furrows(canvas: Canvas, across: Array) -> Array:
    rows = objects.stripes(canvas, across, canvas.between(4, 9)) * canvas.between(0, 0.09)
    swaths = objects.stripes(canvas, across, canvas.between(11, 40)) * canvas.between(0, 0.025)
    tramlines = np.maximum(objects.stripes(canvas, across, canvas.between(16, 26)), 0) ** 12
    return 1 + rows + swaths + tramlines * canvas.between(-0.12, 0.16)


def _roads(canvas: Canvas, estates: list[Box]) -> None:
    lanes = [Box(estate.u - estate.half_u, estate.v, 2.5, estate.half_v) for estate in estates]
    roads = [Box(estate.u, estate.v - estate.half_v, estate.half_u + 1, 4) for estate in estates]
    for boxes, material in ((lanes, materials.TRACK), (roads, materials.ASPHALT)):
        colour, identity = 1.2 * canvas.colour(material), canvas.new_object()
        for box in boxes:
            patch = canvas.ground(box)
            if patch:
                canvas.paint(patch, patch.inside(), material, colour=colour, identity=identity)
    for road in roads:
        objects.traffic(canvas, road, 5)
    for box in lanes + roads:
        patch = canvas.ground(box)
        if patch:
            canvas.reserved[patch.window] |= patch.inside() > 0


def _farmyard(canvas: Canvas, estate: Box) -> Box:
    yard = Box(objects.scatter(canvas, estate.grown(-60))[0], estate.v - estate.half_v + 34, canvas.between(35, 50), 30)
    objects.cover_ground(canvas, yard, materials.LAWN)
    objects.cover_ground(canvas, Box(yard.u + 8, yard.v - 8, 0.55 * yard.half_u, 23), materials.CONCRETE)
    if canvas.chance(0.4):
        objects.pond(canvas, Box(yard.u - yard.half_u, yard.v + 45, 30, 22))
    return yard


def _farm_buildings(canvas: Canvas, yard: Box) -> None:
    objects.house(canvas, Box(yard.u - 22, yard.v - 12, 8, 5.5))
    objects.house(canvas, Box(yard.u + 26, yard.v - 8, 6, canvas.between(9, 15)))
    objects.hall(canvas, Box(yard.u + 2, yard.v + 16, canvas.between(12, 20), 8), 7)
    objects.car(canvas, yard.u, yard.v - 10, along_u=True)
    objects.trees(canvas, Box(yard.u - yard.half_u, yard.v, 6, yard.half_v), 110, 5)
