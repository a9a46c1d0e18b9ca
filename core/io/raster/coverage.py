"""Which parts of a sparse GeoTIFF were never written, by GDAL's list of its blocks."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from osgeo import gdal

from ...base.arrays import Mask
from ...base.segments.pieces import connected_pieces
from ...base.windows import Window

_BLOCK, _MOST_CELLS = 256, 256
#: A smaller file is read sooner than asked.
_FEWEST_PIXELS = 2048 * 2048
#: A smaller gap is not worth a look of its own.
_FEWEST_CELLS = 4


@dataclass(frozen=True)
class Coverage:
    """Square cells over a whole file. Windows are in the file's own pixels."""

    whole: Window
    side: int
    filled: Mask

    @classmethod
    def of(cls, dataset: Any) -> Coverage | None:
        """The cells that hold a block of any band or mask. None where all do, or the format cannot tell."""
        whole = Window(0, 0, dataset.RasterYSize, dataset.RasterXSize)
        if dataset.GetDriver().ShortName != "GTiff" or whole.pixels <= _FEWEST_PIXELS:
            return None
        bands = [dataset.GetRasterBand(number + 1) for number in range(dataset.RasterCount)]
        empty = gdal.GDAL_DATA_COVERAGE_STATUS_EMPTY
        if not bands[0].GetDataCoverageStatus(0, 0, whole.width, whole.height, empty)[0] & empty:
            return None
        derived = gdal.GMF_ALL_VALID | gdal.GMF_ALPHA | gdal.GMF_NODATA
        masks = [band.GetMaskBand() for band in bands if not band.GetMaskFlags() & derived]
        is_interleaved = dataset.GetMetadataItem("INTERLEAVE", "IMAGE_STRUCTURE") == "PIXEL"
        side = _BLOCK * -(-max(whole.shape) // (_BLOCK * _MOST_CELLS))
        coverage = cls(whole, side, np.zeros([-(-length // side) for length in whole.shape], bool))
        coverage._ask([*(bands[:1] if is_interleaved else bands), *masks], Window(0, 0, *coverage.filled.shape))
        return None if coverage.filled.all() else coverage

    def meets(self, window: Window) -> bool:
        window, side = window.clipped(self.whole), self.side
        rows, columns = (
            slice(window.row // side, -(-window.bottom // side)),
            slice(window.column // side, -(-window.right // side)),
        )
        return bool(window.pixels and self.filled[rows, columns].any())

    def box(self) -> Window:
        """Around the filled cells; one pixel if there are none."""
        rows, columns = (np.flatnonzero(self.filled.any(axis=axis)).tolist() for axis in (1, 0))
        if not rows:
            return Window(0, 0, 1, 1)
        return self._pixels_of(Window(rows[0], columns[0], rows[-1] + 1 - rows[0], columns[-1] + 1 - columns[0]))

    def spread(self, count: int) -> list[Window]:
        """Up to `count` of the filled cells."""
        cells = np.argwhere(self.filled).tolist()
        return [self._pixels_of(Window(*cell, 1, 1)) for cell in cells[:: len(cells) // count + 1]]  # type: ignore[call-arg]

    def with_gaps(self, is_data: Callable[[Window], bool]) -> Coverage | None:
        """With the gaps that are data filled, or None if all are. A gap has one value, so one pixel speaks for it."""
        gaps, count = connected_pieces(~self.filled)
        numbers, firsts, sizes = np.unique(gaps, return_index=True, return_counts=True)
        filled = np.ones(count + 1, bool)
        for number, first in zip(
            *(values[(numbers > 0) & (sizes >= _FEWEST_CELLS)].tolist() for values in (numbers, firsts))
        ):
            row, column = divmod(first, gaps.shape[1])
            filled[number] = is_data(Window(row * self.side, column * self.side, 1, 1))
        return None if filled.all() else replace(self, filled=filled[gaps])

    def _pixels_of(self, cells: Window) -> Window:
        return Window(*(count * self.side for count in cells)).clipped(self.whole)

    def _ask(self, bands: Sequence[Any], cells: Window) -> None:
        at, data = self._pixels_of(cells), gdal.GDAL_DATA_COVERAGE_STATUS_DATA
        if not any(
            band.GetDataCoverageStatus(at.column, at.row, at.width, at.height, data)[0] & data for band in bands
        ):
            return
        if cells.pixels == 1:
            self.filled[cells.origin] = True
            return
        for quarter in cells.split(-(-cells.height // 2), -(-cells.width // 2)):
            self._ask(bands, quarter)
