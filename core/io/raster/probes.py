"""The parts of a file that its fill is judged by: all of a small one, and a few squares of a large one."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from ...base.arrays import Array, Mask, sample_pixels
from ...base.pixels.collars import Probe
from ...base.windows import Window, spread_windows
from .bands import Held
from .scene import Scene, coverage_of

#: A file of up to this size is read whole and kept, which spares the job its later readings.
_HELD_BYTES = 32 << 20
_SIDE = 64
_ALONG_AN_EDGE, _INSIDE, _BORDERS = 5, 12, 3
_SAMPLE_VALUES, _LEAST_SAMPLE = 1 << 15, 512


def probe_file(raw: Scene) -> tuple[Scene, list[Probe]]:
    """The scene, which holds its pixels if they are few, and the probes. Complex numbers come as amplitudes."""
    whole, dtypes = raw.grid.whole, {band.dtype for band in raw.bands}
    if whole.pixels * len(raw.bands) * np.result_type(*dtypes).itemsize <= _HELD_BYTES and len(dtypes) == 1:
        values, shown = raw.read_stored(whole)
        held = Held(tuple(band.number for band in raw.bands), values)
        return replace(raw, held=held), [(whole, _real(values), shown)]
    rows, columns = (np.linspace(0, max(n - _SIDE, 0), _ALONG_AN_EDGE).astype(int).tolist() for n in whole.shape)
    corners = {(row, column) for row in rows for column in (columns[0], columns[-1])}
    corners |= {(row, column) for row in (rows[0], rows[-1]) for column in columns}
    # In a file of millions of squares, putting them all in order would take longer than reading a few.
    cells = islice(spread_windows(whole, max(_SIDE, max(whole.shape) // 1024 * 16)), _INSIDE)
    inside = [cell.origin for cell in cells]
    if (coverage := coverage_of(raw)) is not None:
        inside += [(cell.row + cell.height // 2, cell.column + cell.width // 2) for cell in coverage.spread(_INSIDE)]
    probes = [_probe(raw, *corner) for corner in (*sorted(corners), *inside)]
    plain = [probe for probe in probes if _is_plain(*probe[1:])]
    busy = [probe for probe in probes if not _is_plain(*probe[1:])]
    for outside in plain[:: len(plain) // _BORDERS + 1] if busy else ():
        nearest = min(busy, key=lambda probe: np.hypot(*np.subtract(probe[0].origin, outside[0].origin)))
        probes.append(_border(raw, outside[0], nearest[0]))
    return raw, probes


def sample_of(probes: Sequence[Probe]) -> Array:
    """(pixels, bands) that the file's masks show, with those that hold each probe's least and greatest value."""
    bands = probes[0][1].shape[2]
    share, parts = (
        max(_SAMPLE_VALUES // bands, _LEAST_SAMPLE) // len(probes),
        [np.empty((0, bands), probes[0][1].dtype)],
    )
    for _, values, shown in probes:
        if shown.any():
            parts.append(sample_pixels(values, shown, share))
        if values.dtype.itemsize > 1:
            for extreme, plain in (np.fmin, values.min()), (np.fmax, values.max()):
                value = extreme.reduce(values, axis=None) if np.isnan(plain) else plain
                at = np.flatnonzero(values.ravel() == value)[: 4 * bands] // bands
                at = np.unique(at[shown.ravel()[at]])[:4]
                parts.append(values.reshape(-1, bands)[at])
    return np.concatenate(parts)


def _probe(raw: Scene, row: int, column: int, side: int = _SIDE) -> Probe:
    window = Window(row, column, side, side).clipped(raw.grid.whole)
    values, shown = raw.read_stored(window)
    return window, _real(values), shown


def _border(raw: Scene, outside: Window, inside: Window) -> Probe:
    """A probe on the way from a plain one to a busy one, where the plain area ends."""
    near, far = np.array(outside.origin), np.array(inside.origin)
    while np.abs(far - near).max() > _SIDE // 2:
        middle = (near + far) // 2
        near, far = (middle, far) if _is_plain(*_probe(raw, *middle.tolist())[1:]) else (near, middle)
    return _probe(raw, int(far[0]) - _SIDE // 2, int(far[1]) - _SIDE // 2, 2 * _SIDE)


def _is_plain(values: Array, shown: Mask) -> bool:
    return not shown.any() or bool(((values == values[0, 0]) | np.isnan(values)).all())


def _real(values: Array) -> Array:
    return np.abs(values) if values.dtype.kind == "c" else values
