"""A town: streets, and blocks of houses, halls, flats and parks."""

from __future__ import annotations

import numpy as np

from . import materials, objects
from .canvas import Box, Canvas
from .sensor import Scene, photograph


def urban_scene(
    size: int | tuple[int, int] = 512, seed: int = 0, *, shadows: bool = True, ratio: int = 1, pixel_size: float = 0.5
) -> Scene:
    """Simulate a town. Layout, sun, contrast, texture, blur and noise all follow from the seed.

    Parameters
    ----------
    size : int or (rows, columns)
        The size of the panchromatic band, in pixels.
    seed : int
        Each seed gives another town.
    shadows : bool
        Whether objects cast shadows. All else stays the same.
    ratio : int
        How many panchromatic pixels lie along the side of a multispectral pixel.
    pixel_size : float
        The side of a panchromatic pixel, in metres. The time taken grows with the ground that is covered.

    Returns
    -------
    Scene
        The image as `bands` (blue, green, red and near infrared), `pan` and `rgb`, and its truth as `cover` (values
        of `Cover`), `objects`, `labels` and `shadow`.

    Examples
    --------
    >>> urban_scene((96, 128)).bands.shape
    (96, 128, 4)
    """
    canvas = Canvas(size, pixel_size, np.random.default_rng([seed, 1]))
    town = canvas.bounds.grown(70)
    town = town._replace(u=town.u + canvas.between(-40, 40), v=town.v + canvas.between(-40, 40))
    objects.cover_ground(canvas, town, materials.ASPHALT)
    leafiness = canvas.between(0.5, 1.5)

    rows = objects.divide(canvas, town.v, town.half_v, 58, 84)
    river_row = canvas.pick(rows) if canvas.chance(0.5) else None
    for row in rows:
        half_street = canvas.pick((3.5, 4, 5.5))
        v0, v1 = row[0] + half_street, row[1] - 3.5
        street = Box.between(town.u - town.half_u, town.u + town.half_u, row[0] - 3.5, v0)
        objects.centre_line(canvas, street)
        objects.traffic(canvas, street, 55)
        if row is river_row:
            _riverside(canvas, Box.between(town.u - town.half_u, town.u + town.half_u, v0, v1), leafiness)
            continue
        for u0, u1 in objects.divide(canvas, town.u, town.half_u, 70, 150):
            objects.traffic(canvas, Box.between(u0 - 3.5, u0 + 3.5, v0, v1), 30)
            block = Box.between(u0 + 3.5, u1 - 3.5, v0, v1)
            if _pavement(canvas, block):
                use = canvas.pick((_houses, _houses, _houses, _houses, _works, _works, _flats, _park))
                use(canvas, block.grown(-2), leafiness)
    return photograph(canvas, shadows, ratio)


def _pavement(canvas: Canvas, block: Box) -> bool:
    patch = canvas.ground(block)
    if patch:
        corner = 4
        beyond_u = np.maximum(np.abs(patch.u) - block.half_u + corner, 0)
        beyond_v = np.maximum(np.abs(patch.v) - block.half_v + corner, 0)
        canvas.paint(patch, corner - np.hypot(beyond_u, beyond_v), materials.CONCRETE)
    return patch is not None


def _houses(canvas: Canvas, block: Box, leafiness: float) -> None:
    plots = [
        (Box.between(u0, u1, block.v, block.v + side * block.half_v), side)
        for side in (-1, 1)
        for u0, u1 in objects.divide(canvas, block.u, block.half_u, 16, 24)
    ]
    for plot, _ in plots:
        objects.cover_ground(canvas, plot, materials.LAWN if canvas.chance(0.85) else materials.SOIL)
    for plot, side in plots:
        kerb, hand = plot.v + side * plot.half_v, canvas.pick((-1, 1))
        drive = Box(plot.u + hand * (plot.half_u - 2.4), kerb - side * 5.5, 1.7, 5.5)
        objects.cover_ground(canvas, drive, canvas.pick((materials.CONCRETE, materials.CAR_PARK)))
        if canvas.chance(0.2):
            objects.cover_ground(canvas, Box(plot.u, block.v + side * 5, 4.6, 3), materials.CONCRETE)
            objects.cover_ground(canvas, Box(plot.u, block.v + side * 5, 3.4, 1.8), materials.POOL)
        if canvas.chance(0.5):
            objects.car(canvas, drive.u, drive.v, along_u=False)
    for plot, side in plots:
        half_u, half_v = plot.half_u * canvas.between(0.55, 0.72), canvas.between(4, 5.6)
        objects.house(
            canvas, Box(plot.u, plot.v + side * (plot.half_v - half_v - canvas.between(4, 6)), half_u, half_v)
        )
    objects.trees(canvas, block._replace(half_v=6), 110 * leafiness, 3.6)
    _street_trees(canvas, block, 0.3 * leafiness)


def _works(canvas: Canvas, block: Box, leafiness: float) -> None:
    plots = [
        Box.between(u0, u1, block.v - block.half_v, block.v + block.half_v)
        for u0, u1 in objects.divide(canvas, block.u, block.half_u, 32, 60)
    ]
    for plot in plots:
        objects.cover_ground(canvas, plot, canvas.pick((materials.CAR_PARK, materials.CAR_PARK, materials.SOIL)))
    for plot in plots:
        side, half_v = canvas.pick((-1, 1)), plot.half_v * canvas.between(0.4, 0.62)
        building = Box(plot.u, plot.v + side * (plot.half_v - half_v - 2), plot.half_u - canvas.between(2, 6), half_v)
        objects.hall(canvas, building, canvas.between(5, 12))
        for depth in np.arange(3.5, 2 * (plot.half_v - half_v) - 6, 10).tolist():
            for u in np.arange(plot.u - plot.half_u + 3, plot.u + plot.half_u - 3, 2.8).tolist():
                if canvas.chance(0.55):
                    objects.car(canvas, u, plot.v - side * (plot.half_v - depth), along_u=False)
    _street_trees(canvas, block, 0.15 * leafiness)


def _flats(canvas: Canvas, block: Box, leafiness: float) -> None:
    objects.cover_ground(canvas, block, materials.LAWN)
    objects.cover_ground(canvas, block._replace(half_v=1.5), materials.CONCRETE)
    height = canvas.between(12, 24)
    for u0, u1 in objects.divide(canvas, block.u, block.half_u, 34, 46):
        building = Box((u0 + u1) / 2, block.v, canvas.between(6, 9), block.half_v * canvas.between(0.55, 0.85))
        objects.hall(canvas, building, height)
    objects.trees(canvas, block, 22 * leafiness, 3.8)


def _park(canvas: Canvas, block: Box, leafiness: float) -> None:
    patch = objects.cover_ground(canvas, block, materials.LAWN)
    if patch:
        path = patch.v - 0.6 * block.half_v * np.sin(patch.u / canvas.between(18, 35) + canvas.between(0, 7))
        canvas.paint(patch, np.minimum(1.6 - np.abs(path), patch.inside()), materials.TRACK)
    if canvas.chance(0.65):
        objects.pond(
            canvas,
            Box(block.u + canvas.between(-0.4, 0.4) * block.half_u, block.v, 0.5 * block.half_u, 0.7 * block.half_v),
        )
    objects.trees(canvas, block, 60 * leafiness, 4.6)


def _riverside(canvas: Canvas, strip: Box, leafiness: float) -> None:
    _pavement(canvas, strip)
    objects.cover_ground(canvas, strip.grown(-2), materials.LAWN)
    for u, v in objects.river(canvas, strip.grown(-7), 7).tolist():
        if canvas.chance(0.3 * leafiness):
            objects.tree(canvas, u, v, canvas.between(2.5, 5.5))


def _street_trees(canvas: Canvas, block: Box, share: float) -> None:
    for side in (-1, 1):
        for u in np.arange(block.u - block.half_u + 3, block.u + block.half_u, 11).tolist():
            if canvas.chance(share):
                objects.tree(canvas, u, block.v + side * (block.half_v - 0.5), canvas.between(2, 4.2))
