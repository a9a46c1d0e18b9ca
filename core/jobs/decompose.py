"""A polarimetric decomposition, from a file to a file."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from ..base.arrays import Array, Image, Mask
from ..base.errors import GirihError
from ..base.radar.matrices import T3, Layout
from ..base.windows import Window
from ..io.polsar.naming import co_and_cross, polarisation_in
from ..io.polsar.radar import Radar
from ..io.raster.writer import RasterForm
from ..methods.polsar.decompositions import band_names, decompose_window, methods_for
from ..pipeline.radar_input import findings, open_radar_input, reading_bytes
from ..pipeline.rasters import map_rasters
from ..runtime.job import Job
from ..specs.decompose import METHOD

_COLOURS = {"double_bounce": "red", "volume": "green", "surface": "blue"}
_COLOURS |= {"alpha": "red", "entropy": "green", "anisotropy": "blue"}


def run(job: Job) -> dict[str, Any]:
    radar, method = open_radar_input(job), job["METHOD"]
    _check_method(radar, method)
    order = list(range(radar.band_count)) if radar.layout.coherent else _co_polarised_first(job, radar)
    if job["WINDOW"] == 1 and radar.form == "channels":
        job.warn("A single look has no entropy and no true volume scattering; set WINDOW to 5 or more.")
    names = band_names(radar.layout, method)
    colours = [_COLOURS.get(name, "") for name in names]
    tiling = job.plan(radar.grid, reading_bytes(radar) + 32 + 16 * radar.band_count, job["WINDOW"] // 2, largest=1024)
    task = partial(_decompose, radar.layout, order, method, job["WINDOW"])
    form = RasterForm(names, colours=colours if any(colours) else ())
    map_rasters(job, "Decomposing", radar, task, tiling, {"OUTPUT_RASTER": form})
    return findings(radar)


def _check_method(radar: Radar, method: str) -> None:
    if method in (allowed := methods_for(radar.layout)):
        return
    needs = {"entropy_alpha": "data with phase", "dual": "two channels"}.get(method, "quad-pol data with phase")
    choices = " or ".join(f"{METHOD.keys.index(key)} ({key})" for key in allowed)
    if allowed:
        remedy = f"set METHOD to {choices}"
    elif radar.band_count > 2:
        remedy = "choose a co- and a cross-polarised channel with BANDS, and set METHOD to 3 (dual)"
    else:
        remedy = "give an image with at least two polarisations, which importpolsar can put into one file"
    content = "quad-pol data" if radar.layout == T3 else radar.content
    raise GirihError(f"METHOD {method} needs {needs}, but {radar.name} holds {content}; {remedy}.")


def _co_polarised_first(job: Job, radar: Radar) -> list[int]:
    if order := co_and_cross(radar.names):
        return order
    if all(map(polarisation_in, radar.names)):
        raise GirihError(
            f"The dual-pol indices need a co- and a cross-polarised channel, such as VV and VH, but {radar.name} holds "
            f"{' and '.join(radar.names)}; choose another image, or other BANDS."
        )
    first, second = np.median(radar.sample(), axis=0)
    order = [0, 1] if first >= second else [1, 0]
    job.log(f"The bands do not name their polarisations. {radar.names[order[0]]} is stronger, and is taken as co-pol.")
    return order


def _decompose(
    layout: Layout, order: list[int], method: str, side: int, stack: Image, valid: Mask, window: Window
) -> dict[str, Array]:
    return {"OUTPUT_RASTER": decompose_window(stack[..., order], valid, layout, method, side)}
