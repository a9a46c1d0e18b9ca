"""Opens `DEM`, settles what its heights count from, and checks them before the work starts."""

from __future__ import annotations

from functools import partial

import numpy as np

from ...base.errors import GirihError
from ...base.windows import Window
from ...io.geo.grid import Grid
from ...io.geo.nonaffine import lattice
from ...io.raster.scene import Scene
from ...io.terrain.dem import HIGHEST, LOWEST, ElevationModel, declared_heights, misses_error, window_around
from ...io.terrain.geoid import Geoid
from ...io.terrain.map_grid import centre_of
from ...methods.terrain.range_doppler import RangeDoppler
from ...pipeline.inputs import open_raster
from ...runtime.job import Job

#: Little land lies deeper below the sea.
_SEA_FLOOR = -20
_BLOCK = 1024


def open_elevation(job: Job, scene: Grid, geometry: RangeDoppler) -> tuple[ElevationModel, Geoid | None]:
    # A level sea would be taken for a collar, so only what the file declares is no data.
    raster = open_raster(job, "DEM", [1], detect=False)
    if raster.palette is not None or raster.bands[0].colour == "red":
        raise GirihError(f"The DEM {raster.name} is a colour picture; choose a raster of heights.")
    if raster.file_bands > 1:
        job.log(f"The DEM has {raster.file_bands} bands, and the first is taken for the heights.")
    dem = ElevationModel.of(raster, centre_of(scene), geometry.pixel_spacing, job.log)
    return dem, _geoid(job, raster, scene)


def measure_relief(job: Job, dem: ElevationModel, geometry: RangeDoppler, ground: Window) -> float:
    """The range of the heights that can hide a window of the range profiles."""
    reach = geometry.reach(HIGHEST)
    columns, rows = lattice(ground.height, ground.width + 2 * reach, 17)
    places = geometry.profile_place(rows + ground.row, columns + ground.column - reach)
    cells = window_around(*dem.positions(*places)).grown(4)
    blocks = [block for part, _ in dem.parts(cells) for block in part.split(_BLOCK, _BLOCK)]
    name = dem.source.name
    if not blocks:
        raise misses_error(name)
    found = job.map("Reading the DEM", partial(_summarise, dem), blocks, max(job["MEMORY"] // 256, 1), 0.05)
    lows, highs, known, deep = np.array(list(found)).T
    if not known.any():
        raise GirihError(
            f"The DEM {name} has only voids over the radar scene, or numbers outside {LOWEST} to {HIGHEST} m; check "
            "its no-data value and its unit. For open sea, give a DEM with a height of 0."
        )
    job.log(f"The DEM's heights run from {lows.min():.0f} to {highs.max():.0f} m.")
    if job["HEIGHTS"] == "geoid" and deep.sum() > 0.01 * known.sum():
        job.warn(
            f"{deep.sum() / known.sum():.0%} of the DEM lies over {-_SEA_FLOOR} m below sea level. If that is the sea "
            "floor, set it to 0, since the radar sees the surface of the water."
        )
    return float(highs.max() - lows.min())


def _summarise(dem: ElevationModel, window: Window) -> tuple[float, float, int, int]:
    heights = dem.read(window)
    heights = heights[~np.isnan(heights)]
    return heights.min(initial=HIGHEST), heights.max(initial=LOWEST), len(heights), int((heights < _SEA_FLOOR).sum())


def _geoid(job: Job, raster: Scene, scene: Grid) -> Geoid | None:
    declared = declared_heights(raster)
    if job["HEIGHTS"] == "ellipsoid":
        if declared not in ("", "ellipsoid"):
            job.warn(f"The DEM declares {declared}, but its heights are taken as ellipsoidal, as HEIGHTS says.")
        return None
    if declared == "ellipsoid":
        job.warn(
            "The DEM's CRS declares heights above the ellipsoid, so no geoid is added. If they are above sea level, "
            "assign the DEM a CRS of two dimensions, such as EPSG:4326."
        )
        return None
    geoid = Geoid.around(scene.bounds(), "EGM96" if "EGM96" in declared else "EGM2008")
    middle = geoid.table[tuple(side // 2 for side in geoid.table.shape)]
    job.log(f"The {geoid.name} geoid is added to the DEM's heights; it is {middle:.1f} m at the scene's centre.")
    if declared and geoid.name not in declared:
        job.warn(f"The DEM declares {declared}, and {geoid.name} stands in for it; they seldom differ by over 2 m.")
    return geoid
