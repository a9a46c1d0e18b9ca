"""Rasters of segment ids, in the forms that different tools write them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Array, Labels, Mask
from ...base.errors import GirihError
from ...base.windows import Window
from .scene import Scene
from .source import Source

_LARGEST_ID = 2**32 - 2
_SEARCHED_SIDE = 2048


@dataclass(frozen=True)
class IdRaster:
    """Ids from 1, with 0 for none. Negative values are no data."""

    source: Source
    #: What is added to the file's values: 1 where it declares another no-data value than 0, since 0 is then an id.
    shift: int

    @classmethod
    def of(cls, scene: Scene, log: Callable[[str], None] | None = None) -> IdRaster:
        """With a `log`, says so where an id 0 is dropped that the file does not declare as no data."""
        ids = one_band(scene, "ids")
        if log and ids.bands[0].nodata is None:
            _log_zero(ids, log)
        return cls(ids, int(scene.bands[0].nodata not in (None, 0)))

    def read(self, window: Window) -> tuple[Labels, Mask]:
        """The ids in any window, and where the file has data."""
        values, known = read_padded(self.source, window)
        values = values[..., 0]
        if values.dtype.kind != "u":
            known &= values >= 0
            values = values * known
        if values.max() > _LARGEST_ID or (values.dtype.kind == "f" and (values != np.floor(values)).any()):
            raise GirihError(
                f"{self.source.name} holds values that are not whole numbers up to {_LARGEST_ID}; choose a raster of "
                "ids, and resample it only by nearest neighbour."
            )
        ids = np.ascontiguousarray(values, np.uint32)
        return ids + known if self.shift else ids, known


def _log_zero(scene: Scene, log: Callable[[str], None]) -> None:
    whole = scene.data_window
    # Tools that count from 0 mostly start at the top left.
    seen = Window(*whole.origin, _SEARCHED_SIDE, _SEARCHED_SIDE).clipped(whole)
    values, valid = scene.read_exact(seen)
    is_there = bool((valid & (values[..., 0] == 0)).any())
    if is_there or seen != whole:
        log(
            f"{scene.name} declares no no-data value, so {'its' if is_there else 'any'} id 0 is read as no segment. "
            "If 0 is a segment, declare a no-data value that no segment has (gdal_edit -a_nodata), or add 1 to the ids."
        )


def one_band(scene: Scene, content: str) -> Scene:
    """The scene with its only band. Paint programs save grey as three equal bands, and those count as one."""
    if scene.band_count > 1 and np.diff(scene.sample(), axis=1).any():
        raise GirihError(f"{scene.name} has {scene.band_count} bands; choose a raster with one band of {content}.")
    return replace(scene, bands=scene.bands[:1])


def read_padded(source: Source, window: Window) -> tuple[Array, Mask]:
    """`read_exact` for a window that may pass the grid's edge, where there is no data."""
    inside = window.clipped(source.grid.whole)
    values, valid = source.read_exact(inside)
    if inside == window:
        return values, valid
    margins = [(part.start, length - part.stop) for part, length in zip(inside.within(window), window.shape)]
    return np.pad(values, [*margins, (0, 0)]), np.pad(valid, margins)
