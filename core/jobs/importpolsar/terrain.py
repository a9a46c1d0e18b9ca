"""Terrain correction of a Sentinel-1 GRD product: the settings, the passes over the tiles, and what was left out."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...base.arrays import Array
from ...base.errors import GirihError
from ...base.windows import Window
from ...io.geo.grid import Grid
from ...io.geo.nonaffine import lattice
from ...io.polsar.products import calibrated_radar
from ...io.polsar.radar import Radar
from ...io.products.package import Package
from ...io.products.scene import ProductScene
from ...io.products.sentinel1 import as_beta_nought
from ...io.products.sentinel1_geometry import read_geometry
from ...io.raster.writer import RasterSink
from ...io.terrain.dem import window_around
from ...io.terrain.map_grid import map_grid, places_of
from ...io.vector.shapes import Shapes
from ...methods.terrain.profiles import LAYOVER, OUTSIDE, SHADOW, VISIBLE, VOID
from ...methods.terrain.range_doppler import RangeDoppler
from ...pipeline.radar_input import findings, log_findings, reading_bytes, stack_form
from ...pipeline.rasters import Cores, TileRasters, cores_of
from ...runtime.job import Job
from ...tiling.plan import RESERVED_MB, Tile
from .elevation import measure_relief, open_elevation
from .geocoding import Geocoder, seen_ground

_STATES = LAYOVER + 1


def correct_terrain(job: Job, package: Package, scene: ProductScene) -> dict[str, Any]:
    geometry = read_geometry(package, scene, job.warn)
    radar = _with_radiometry(calibrated_radar(as_beta_nought(package, scene) if job["FLATTEN"] else scene))
    log_findings(job, radar)
    resolution = _resolution(job, geometry)
    dem, geoid = open_elevation(job, scene.grid, geometry)
    grid = map_grid(scene.grid, dem, job["EXTENT"], resolution, job.log)
    ground = _profiles_under(geometry, grid, grid.whole)
    if not ground.pixels:
        raise _outside_error(job, radar)
    relief = measure_relief(job, dem, geometry, ground)
    samples = max(math.ceil(resolution / geometry.pixel_spacing - 0.25), 1)
    beyond_dem = VOID if job["EXTENT"] or job["AREA"] else OUTSIDE
    geocoder = Geocoder(radar, geometry, dem, geoid, grid, samples, relief, job["FLATTEN"], beyond_dem)
    counts = _write(job, radar, geocoder)
    _report(job, radar, counts)
    job.log(f"The output shows {min(counts[VISIBLE] / _scene_pixels(geocoder), 1):.1%} of the scene.")
    return findings(radar) | {
        "LAYOVER_PIXELS": counts[LAYOVER],
        "SHADOW_PIXELS": counts[SHADOW],
        "VOID_PIXELS": counts[VOID],
    }


def _with_radiometry(radar: Radar) -> Radar:
    """Says what the output holds."""
    radiometry = radar.product.radiometry.replace("beta-nought", "terrain-flattened gamma-nought")
    return replace(radar, product=replace(radar.product, radiometry=radiometry))


def _resolution(job: Job, geometry: RangeDoppler) -> float:
    looks = max(job["AZIMUTH_LOOKS"], job["RANGE_LOOKS"])
    if job["RESOLUTION"] and looks > 1:
        job.warn("RESOLUTION decides how many pixels are averaged, so the looks are not applied as well.")
    return float(job["RESOLUTION"] or round(geometry.pixel_spacing, 2) * looks)


def _profiles_under(geometry: RangeDoppler, grid: Grid, window: Window) -> Window:
    """The part of the seen ground that a window of the map covers."""
    if not window.pixels:
        return window
    columns, rows = lattice(*window.shape)
    with np.errstate(all="ignore"):
        positions = geometry.profile_position(*places_of(grid, columns + window.column, rows + window.row))
    return window_around(*positions).grown(8).clipped(seen_ground(geometry))


def _write(job: Job, radar: Radar, geocoder: Geocoder) -> Array:
    """Returns how many pixels are in each state."""
    grid, geometry = geocoder.grid, geocoder.geometry
    area = job.open_shapes("AREA", grid) if job["AREA"] else None
    side, at_once = _part_size(job, radar, geocoder)
    tiling = job.plan(grid, 8 + 12 * radar.band_count, largest=side)
    wanted = grid.whole if area is None else area.window
    under = {tile: _profiles_under(geometry, grid, tile.core.clipped(wanted)) for tile in tiling.tiles}
    # In the order of the image's lines, since a zipped image can only be decoded from its top downwards.
    tiles = sorted((tile for tile in under if under[tile].pixels), key=lambda tile: under[tile].row)
    job.outputs.data_share = min(len(tiles) / tiling.count, _scene_pixels(geocoder) / grid.whole.pixels)
    rasters = TileRasters(job, grid, {"OUTPUT_RASTER": stack_form(radar, ["power"])})
    task, counts = partial(_correct, geocoder, area, side, rasters.sinks), np.zeros(_STATES, np.int64)
    results = job.map("Correcting the terrain", task, tiles, min(at_once, tiling.at_once), 1.0)
    for number, (cores, tile_counts) in enumerate(results):
        rasters.write(tiles[number], cores)
        counts += tile_counts
    return counts


def _scene_pixels(geocoder: Geocoder) -> float:
    """About how many pixels of the map the whole scene would fill."""
    return math.prod(geocoder.geometry.shape) * (geocoder.geometry.pixel_spacing / geocoder.grid.transform[1]) ** 2


def _part_size(job: Job, radar: Radar, geocoder: Geocoder) -> tuple[int, int]:
    """The side of the squares that are geocoded in one go, in output pixels, and how many of them fit the memory."""
    geometry, budget = geocoder.geometry, (job["MEMORY"] - RESERVED_MB) << 20
    step = geocoder.grid.transform[1] / geocoder.samples / geometry.pixel_spacing
    dem_cells = (geometry.pixel_spacing / geocoder.dem.cell_size) ** 2

    def cost(side: int) -> float:
        # A square that is turned against the track needs up to twice its area of profiles, of the image and the DEM.
        turned, reach = 1.42 * side * step, 2 * geometry.reach(geocoder.relief)
        image = turned * (turned + reach / 2) * reading_bytes(radar) / 2
        return side**2 * (72 + 8 * radar.band_count) + 14 * turned**2 + image + 16 * dem_cells * (turned + reach) ** 2

    side = next((side for side in (1024, 512) if 2 * cost(side) <= budget), 256)
    return max(side // geocoder.samples, 1), max(int(budget // cost(side)), 1)


def _correct(
    geocoder: Geocoder, area: Shapes | None, side: int, sinks: dict[str, RasterSink], tile: Tile
) -> tuple[Cores, Array]:
    core = tile.core
    stack = np.zeros((*core.shape, geocoder.image.band_count), np.float32)
    states = np.full(core.shape, OUTSIDE, np.uint8)
    inside = np.ones(core.shape, bool) if area is None else area.burn(core) > 0
    for part in core.split(*(math.ceil(length / math.ceil(length / side)) for length in core.shape)):
        if inside[part.within(core)].any():
            stack[part.within(core)], states[part.within(core)] = geocoder.read(part)
    states[~inside] = OUTSIDE
    valid = states == VISIBLE
    cores = cores_of({"OUTPUT_RASTER": stack}, valid, tile, sinks) if valid.any() else {}
    return cores, np.bincount(states.ravel(), minlength=_STATES)


def _report(job: Job, radar: Radar, counts: Array) -> None:
    if not counts[VISIBLE] and not counts[LAYOVER] and not counts[SHADOW] and not counts[VOID]:
        raise _outside_error(job, radar)
    total = counts.sum() - counts[OUTSIDE]
    layover, shadow, void = (f"{counts[s]:,} pixels ({counts[s] / total:.1%})" for s in (LAYOVER, SHADOW, VOID))
    if not counts[VISIBLE]:
        raise GirihError(
            f"No ground is left, as {layover} are in layover, {shadow} in radar shadow, and {void} have no height in "
            "the DEM; check the DEM, EXTENT and AREA."
        )
    job.log(f"Left out as no data: {layover} in layover, and {shadow} in radar shadow.")
    if counts[VOID]:
        job.warn(
            f"{void} have no height in the DEM, and are no data. To keep that ground, use a DEM that covers it, fill "
            "the DEM's voids, or give the sea a height of 0."
        )


def _outside_error(job: Job, radar: Radar) -> GirihError:
    west, east, south, north = radar.grid.bounds()
    names = " and ".join(name for name in ("DEM", "EXTENT", "AREA") if job[name])
    return GirihError(
        f"The ground given by {names} lies outside {radar.name}, or the image holds only fill there. The scene "
        f"reaches from longitude {west:.2f} to {east:.2f} and from latitude {south:.2f} to {north:.2f}; check "
        "the place and its CRS."
    )
