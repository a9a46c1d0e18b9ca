"""Scattering powers and indices of averaged polarimetric matrices, whether of pixels or of whole polygons."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Array, Image, Mask
from ...base.parallel import over_rows
from ...base.radar.matrices import C2, T3, Layout, entropy_anisotropy_alpha, span

#: Yamaguchi's volume model leans towards HH or VV where one of them is over 2 dB stronger.
_LEANING_RATIO = 10**0.2
_POWER_FIELDS = {"surface": "surf", "double_bounce": "dbl", "volume": "vol", "helix": "helix"}


def methods_for(layout: Layout) -> tuple[str, ...]:
    """The methods that data of this layout allow."""
    if layout == T3:
        return "entropy_alpha", "freeman", "yamaguchi"
    if layout == C2:
        return "entropy_alpha", "dual"
    return ("dual",) if layout.channels == 2 else ()


def decompose(stack: Array, layout: Layout, method: str) -> dict[str, Array]:
    """One of `methods_for(layout)`, by band name, from (..., bands) in linear power.

    Dual-pol data must have the co-polarised channel first. Ratios are NaN where there is no power.
    """
    stack = np.asarray(stack, np.float64)
    with np.errstate(invalid="ignore", divide="ignore"):
        if method == "entropy_alpha":
            return dict(zip(("entropy", "anisotropy", "alpha"), entropy_anisotropy_alpha(stack, layout)))
        if method == "dual":
            return _dual_pol_indices(stack, layout)
        return dict(zip(_POWER_FIELDS, _freeman_durden(stack) if method == "freeman" else _yamaguchi(stack)))


def band_names(layout: Layout, method: str) -> list[str]:
    return list(decompose(np.empty((0, layout.bands)), layout, method))


def decompose_window(stack: Image, valid: Mask, layout: Layout, method: str, side: int) -> Image:
    """Decompose the mean of the valid pixels in a square around each pixel. Needs a halo of `side // 2`."""
    radius, width = side // 2, valid.shape[1]
    planes = np.pad(np.stack([*np.moveaxis(stack, 2, 0), valid]), ((0, 0), (radius, radius), (radius, radius)))
    planes[:, planes[-1] == 0] = 0
    result = np.zeros((*valid.shape, len(band_names(layout, method))), np.float32)

    def decompose_rows(top: int, end: int) -> None:
        # Plain sums, as running ones would keep the rounding error of a bright target, and differ between tiles.
        rows = planes[:, top:end].astype(np.float64)
        for shift in range(1, 2 * radius + 1):
            rows += planes[:, top + shift : end + shift]
        sums = rows[..., :width].copy()
        for shift in range(1, 2 * radius + 1):
            sums += rows[..., shift : shift + width]
        means = np.moveaxis(sums[:-1] / np.maximum(sums[-1], 1), 0, 2)
        for band, values in enumerate(decompose(means, layout, method).values()):
            result[top:end, :, band] = values

    over_rows(decompose_rows, len(stack), rows=16)
    return result


def decomposition_fields(means: Array, layout: Layout) -> dict[str, Array]:
    """All that the layout allows, from (polygons, bands) mean matrices, under names that fit a shapefile."""
    fields = {}
    for method in methods_for(layout):
        prefix = {"freeman": "fd", "yamaguchi": "y4"}.get(method)
        for name, values in decompose(means, layout, method).items():
            field = f"{prefix}_{_POWER_FIELDS[name]}" if prefix else name
            fields[field] = np.where(np.isfinite(means).all(axis=-1), values, np.nan)
    return fields


def _freeman_durden(stack: Array) -> tuple[Array, ...]:
    """Freeman and Durden 1998, written for T3, where a cloud of dipoles is diag(2, 1, 1) / 4."""
    t11, t22, t33 = (np.maximum(stack[..., band], 0) for band in T3.powers)
    total, volume = t11 + t22 + t33, 4 * t33
    surface, double = t11 - volume / 2, t22 - volume / 4
    # The volume takes all where it would leave HH or VV with no power. A lone dipole leaves exactly none, and stays.
    is_all_volume = (volume > 0) & (surface + double <= 2 * np.abs(stack[..., 1]))
    volume = np.where(is_all_volume, total, volume)
    coupling = stack[..., 1] ** 2 + stack[..., 2] ** 2
    return (*_surface_and_double(surface, total - volume, coupling, surface >= double), volume)


def _yamaguchi(stack: Array) -> tuple[Array, ...]:
    """Yamaguchi et al. 2011: four components, after the rotation about the line of sight that minimises T33."""
    t11, t22, t33 = (np.maximum(stack[..., band], 0) for band in T3.powers)
    t12, t13 = stack[..., 1] + 1j * stack[..., 2], stack[..., 3] + 1j * stack[..., 4]
    total = t11 + t22 + t33
    angle = np.arctan2(2 * stack[..., 6], t22 - t33) / 2
    cosine, sine = np.cos(angle), np.sin(angle)
    t12, t13 = t12 * cosine + t13 * sine, t13 * cosine - t12 * sine
    t33 = np.maximum(t22 + t33 - np.hypot(t22 - t33, 2 * stack[..., 6]), 0) / 2

    hh, vv = total - t33 + 2 * t12.real, total - t33 - 2 * t12.real
    leaning = (vv > _LEANING_RATIO * hh).astype(float) - (hh >= _LEANING_RATIO * vv)
    helix = 2 * np.abs(stack[..., 7])
    # A helix that T33 cannot hold is dropped. The margin keeps a pure helix from being lost to rounding.
    helix = np.where(helix <= 2 * t33 + 1e-6 * total, np.minimum(helix, 2 * t33), 0)
    volume = np.minimum((2 * t33 - helix) * np.where(leaning == 0, 2, 15 / 8), total - helix)
    coupling = np.abs(t12 + t13 + leaning * volume / 6) ** 2
    powers = _surface_and_double(t11 - volume / 2, total - helix - volume, coupling, 2 * t11 + helix > total)
    return (*powers, volume, helix)


def _surface_and_double(surface: Array, both: Array, coupling: Array, surface_leads: Array) -> tuple[Array, Array]:
    """Share out the power `both`. The leading mechanism takes the coupling term, and neither becomes negative."""
    leading = np.where(surface_leads, surface, both - surface)
    leading = np.clip(leading + np.where(leading > 0, coupling / leading, 0), 0, both)
    return np.where(surface_leads, leading, both - leading), np.where(surface_leads, both - leading, leading)


def _dual_pol_indices(stack: Array, layout: Layout) -> dict[str, Array]:
    co, cross = (np.maximum(stack[..., band], 0) for band in layout.powers)
    total, ratio = span(stack, layout), np.minimum(cross / co, 1)
    indices = {"rvi": 4 * cross / total, "dprvi_c": ratio * (ratio + 3) / (1 + ratio) ** 2}
    if not layout.coherent:
        return indices
    polarised = np.minimum(np.sqrt((co - cross) ** 2 + 4 * (stack[..., 1] ** 2 + stack[..., 2] ** 2)) / total, 1)
    return indices | {"dop": polarised, "dprvi": 1 - polarised * (1 + polarised) / 2}
