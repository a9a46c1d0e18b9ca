"""An elevation model, read in metres around a radar scene."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array, Mask
from ...base.errors import GirihError
from ...base.windows import Window
from ...methods.terrain.ellipsoid import earth_fixed, length
from ..gdal_env import gdal_session
from ..geo.crs import WGS84, crs_change, spatial_reference, transformed, wrapped
from ..geo.grid import Grid
from ..polsar.looks import multilooked
from ..raster.scene import Scene, open_dataset
from ..raster.source import Source, blank_invalid

#: No land lies beyond these. Such a number is a void that the file does not declare, or the sea floor.
LOWEST, HIGHEST = -500, 9000
_FOOT = 0.3048


@dataclass(frozen=True)
class _Metres(Source):
    name: str
    grid: Grid
    scene: Scene
    metres_per_unit: float

    @property
    def band_numbers(self) -> tuple[int, ...]:
        return (1,)

    def read_exact(self, window: Window) -> tuple[Array, Mask]:
        values, valid = self.scene.read(window)
        values *= np.float32(self.metres_per_unit)
        return blank_invalid(values, valid & (values[..., 0] >= LOWEST) & (values[..., 0] <= HIGHEST))


@dataclass(frozen=True)
class ElevationModel:
    source: Source
    #: The CRS without its heights.
    crs: str
    #: The x of the radar scene. Where x repeats round the Earth, the columns run on from here without a break.
    middle: float
    #: The shorter side of a cell, in metres.
    cell_size: float

    @classmethod
    def of(cls, scene: Scene, place: tuple[float, float], finest: float, log: Callable[[str], None]) -> ElevationModel:
        """For a radar scene at this longitude and latitude. Cells of half of `finest` metres or less are averaged."""
        grid = scene.grid
        if grid.file_transform is None or not grid.ground_crs or spatial_reference(grid.ground_crs).IsLocal():
            raise GirihError(f"The DEM {scene.name} has no CRS or no map grid; assign its CRS, or warp it to one.")
        crs = _horizontal(grid.ground_crs)
        x = transformed(crs_change(WGS84, crs), np.array([place[0]]), np.array([place[1]]))[0]
        centre = grid.to_map(grid.width / 2 + np.array([0, 1, 0]), grid.height / 2 + np.array([0, 0, 1]))
        corners = earth_fixed(*transformed(crs_change(crs, WGS84), *centre))
        across, down = length(corners[1:] - corners[0])
        if not (across > 0 and down > 0 and np.isfinite(x[0])):
            raise misses_error(scene.name)
        rows, columns = (max(min(int(finest / side), cells), 1) for side, cells in zip((down, across), grid.shape))
        unit = _metres_per_unit(scene)
        if unit != 1:
            log(f"The DEM's heights are in units of {unit:.4g} m, and are converted to metres.")
        source = multilooked(_Metres(scene.name, grid, scene, unit), rows, columns)
        return cls(source, crs, float(grid.nearby(x)[0]), float(min(across * columns, down * rows)))

    def positions(self, longitude: Array, latitude: Array) -> tuple[Array, Array]:
        """(rows, columns), in which whole numbers are the centres of cells."""
        with gdal_session():
            x, y = transformed(crs_change(WGS84, self.crs), longitude, latitude)
            columns, rows = self.source.grid.to_pixels(wrapped(x, self.middle, self.source.grid.turn), y)
        return rows - 0.5, columns - 0.5

    def parts(self, window: Window) -> list[tuple[Window, int]]:
        """Where the file reaches into a window, each with the columns that take it from there to the file."""
        grid = self.source.grid
        turn = round(grid.turn / abs(grid.transform[1])) if grid.transform[1] else 0
        found = [(grid.whole.moved(0, -shift).clipped(window), shift) for shift in dict.fromkeys((0, -turn, turn))]
        return [(part, shift) for part, shift in found if part.pixels]

    def read(self, window: Window) -> Array:
        """NaN in voids, and beyond the file."""
        heights = np.full(window.shape, np.nan, np.float32)
        for part, shift in self.parts(window):
            values, valid = self.source.read(part.moved(0, shift))
            np.copyto(heights[part.within(window)], values[..., 0], where=valid)
        return heights


def window_around(rows: Array, columns: Array) -> Window:
    """The cells on all sides of some positions. It has no pixels if no position is finite."""
    known = np.isfinite(rows) & np.isfinite(columns)
    if not known.any():
        return Window(0, 0, 0, 0)
    top, left = math.floor(rows[known].min()), math.floor(columns[known].min())
    return Window(top, left, math.floor(rows[known].max()) + 2 - top, math.floor(columns[known].max()) + 2 - left)


def declared_heights(scene: Scene) -> str:
    """The name of the vertical datum, or "ellipsoid", or "" where the CRS says nothing of heights."""
    crs = spatial_reference(scene.grid.ground_crs)
    name = (crs.GetAttrValue("VERT_CS") or "") if crs.IsCompound() else ""
    return "ellipsoid" if "ellipsoid" in name.lower() or (not crs.IsCompound() and crs.GetAxesCount() == 3) else name


def misses_error(name: str) -> GirihError:
    return GirihError(
        f"The DEM {name} does not overlap the radar scene; choose a DEM of the scene's ground, and check its CRS."
    )


def _horizontal(wkt: str) -> str:
    crs = spatial_reference(wkt)
    crs.DemoteTo2D(None)
    return str(crs.ExportToWkt())


def _metres_per_unit(scene: Scene) -> float:
    crs = spatial_reference(scene.grid.ground_crs)
    if crs.IsCompound() and (unit := crs.GetTargetLinearUnits("VERT_CS")) != 1:
        return float(unit)
    dataset = open_dataset(scene.location)
    stated = dataset.GetRasterBand(scene.bands[0].number).GetUnitType()
    return _FOOT if re.search(r"(?i)^(us.?)?ft|f(oo|ee)t", stated) else 1.0
