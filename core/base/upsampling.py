"""Cubic resampling between grids whose rows run the same way, one axis at a time."""

from __future__ import annotations

import numpy as np

from .arrays import Array, Image, Mask
from .kernels import inline_kernel, kernel
from .parallel import over_rows


def enlarge_to(image: Image, valid: Mask, shape: tuple[int, ...]) -> tuple[Image, Mask]:
    """The same ground in `shape` pixels."""
    if valid.shape == shape:
        return image, valid
    rows, columns = ((np.arange(new) + 0.5) * (old / new) for old, new in zip(valid.shape, shape))
    return enlarge(image, valid, rows, columns)


def enlarge(image: Image, valid: Mask, rows: Array, columns: Array) -> tuple[Image, Mask]:
    """Keys's cubic at these positions, where whole numbers are pixel corners.

    A position is valid if its pixel is. A tap with no data takes that pixel's value.
    """
    (row_taps, row_weights), (column_taps, column_weights) = _taps(rows, len(valid)), _taps(columns, valid.shape[1])
    wide = np.empty((len(image), len(columns), image.shape[2]), np.float32)
    over_rows(_across, len(image), image, valid, column_taps, column_weights, wide)
    wide_valid = valid.take(column_taps[:, 4], axis=1) & (columns >= 0) & (columns < valid.shape[1])
    inside = wide_valid.take(row_taps[:, 4], axis=0) & ((rows >= 0) & (rows < len(valid)))[:, None]
    result = np.empty((len(rows), *wide.shape[1:]), np.float32)
    over_rows(_down, len(rows), wide, wide_valid, inside, row_taps, row_weights, result)
    return result, inside


def _taps(positions: Array, length: int) -> tuple[Array, Array]:
    """For each position: four pixels and then its own, and the weights of the four."""
    taps = np.floor(positions - 0.5)[:, None] + np.arange(-1, 3)
    gap = np.abs(taps + 0.5 - positions[:, None])
    weights = np.where(gap < 1, (1.5 * gap - 2.5) * gap**2 + 1, ((2.5 - 0.5 * gap) * gap - 4) * gap + 2)
    return np.column_stack([taps, np.floor(positions)]).clip(0, length - 1).astype(np.uint32), weights.astype("f4")


@inline_kernel
def _mix(a: float, b: float, c: float, d: float, wa: float, wb: float, wc: float, wd: float) -> float:
    """The cubic rings beside bright things. That must not make negative light of values that have none."""
    total = (wa * a + wb * b) + (wc * c + wd * d)
    return abs(total) * (total > 0) if min(min(a, b), min(c, d)) >= 0 else total


@kernel
def _across(image: Image, valid: Mask, taps: Array, weights: Array, wide: Image, top: int, end: int) -> None:
    for y in range(top, end):
        line, known, out = image[y], valid[y], wide[y]
        for x in range(len(taps)):
            own = taps[x, 4]
            a, b = taps[x, 0] if known[taps[x, 0]] else own, taps[x, 1] if known[taps[x, 1]] else own
            c, d = taps[x, 2] if known[taps[x, 2]] else own, taps[x, 3] if known[taps[x, 3]] else own
            wa, wb, wc, wd = weights[x, 0], weights[x, 1], weights[x, 2], weights[x, 3]
            for band in range(image.shape[2]):
                out[x, band] = _mix(line[a, band], line[b, band], line[c, band], line[d, band], wa, wb, wc, wd)


@kernel
def _down(wide: Image, valid: Mask, inside: Mask, taps: Array, weights: Array, out: Image, top: int, end: int) -> None:
    lines, out_lines = wide.reshape(len(wide), -1), out.reshape(len(out), -1)
    rows = np.empty(4, np.uint32)
    for y in range(top, end):
        a, b, c, d, line = lines[taps[y, 0]], lines[taps[y, 1]], lines[taps[y, 2]], lines[taps[y, 3]], out_lines[y]
        wa, wb, wc, wd = weights[y, 0], weights[y, 1], weights[y, 2], weights[y, 3]
        for at in range(len(line)):
            line[at] = _mix(a[at], b[at], c[at], d[at], wa, wb, wc, wd)
        for x in range(wide.shape[1]):
            whole = valid[taps[y, 0], x] & valid[taps[y, 1], x] & valid[taps[y, 2], x] & valid[taps[y, 3], x]
            if not (whole and inside[y, x]):
                for tap in range(4):
                    rows[tap] = taps[y, tap] if valid[taps[y, tap], x] else taps[y, 4]
                p, q, r, s = wide[rows[0], x], wide[rows[1], x], wide[rows[2], x], wide[rows[3], x]
                for band in range(wide.shape[2]):
                    out[y, x, band] = _mix(p[band], q[band], r[band], s[band], wa, wb, wc, wd) if inside[y, x] else 0
