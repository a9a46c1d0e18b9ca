"""What the benchmarks share: timing, tables, the speed image, and scoring a segmenter on a data set."""

from __future__ import annotations

import math
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import islice
from pathlib import Path
from typing import Any

import datasets
import numpy as np
from osgeo import gdal, osr

from girih.core.base.arrays import Array
from girih.core.base.segments.pieces import connected_pieces
from girih.core.methods.metrics.segments import score_segments

ROOT = Path(__file__).resolve().parents[1]
_PATCH = 512
# A repeated run must do all its work again, unless it sets CACHE.
os.environ["GIRIH_CACHE_MB"] = "0"

# A process starts with its parent's peak memory, so a small go-between starts the command and measures it.
_GO_BETWEEN = """
import resource, subprocess, sys, time
start = time.perf_counter()
status = subprocess.call(sys.argv[1:], stderr=subprocess.STDOUT)
seconds, used = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
print(seconds, used.ru_utime + used.ru_stime, used.ru_maxrss / 1024, file=sys.stderr)
sys.exit(status)
"""


@dataclass(frozen=True)
class Timing:
    seconds: float
    cpu_seconds: float
    #: What the last call returned.
    result: Any


@dataclass(frozen=True)
class CommandRun:
    seconds: float
    cpu_seconds: float
    #: The peak resident memory of the largest process that the command started and waited for.
    peak_mb: float
    output: str


def best_of(call: Callable[[], Any], repeats: int = 3) -> Timing:
    """The shortest of several calls. With two or more, compiling does not count."""
    seconds = cpu_seconds = math.inf
    for _ in range(repeats):
        start, cpu_start = time.perf_counter(), time.process_time()
        result = call()
        seconds = min(seconds, time.perf_counter() - start)
        cpu_seconds = min(cpu_seconds, time.process_time() - cpu_start)
    return Timing(seconds, cpu_seconds, result)


def run_command(command: Sequence[str | Path]) -> CommandRun:
    """Run a whole command, and measure its time and memory. A failure ends the benchmark with its output."""
    run = subprocess.run(
        [sys.executable, "-S", "-c", _GO_BETWEEN, *map(str, command)], capture_output=True, text=True, errors="replace"
    )
    if run.returncode:
        raise SystemExit(f"{command[0]} failed:\n{run.stdout[-3000:]}{run.stderr[-1000:]}")
    seconds, cpu_seconds, peak_mb = map(float, run.stderr.split()[-3:])
    return CommandRun(seconds, cpu_seconds, peak_mb, run.stdout)


def qgis_command(algorithm: str, **parameters: Any) -> list[str]:
    """The `qgis_process` command line for an algorithm such as "girih:slic"."""
    settings = [f"{name}={value}" for name, value in parameters.items()]
    return [str(ROOT / "scripts" / "qgis_process"), "run", algorithm, "--", *settings]


def print_table(header: Sequence[str], rows: Iterable[Sequence[Any]], title: str = "") -> None:
    """Print a Markdown table, each row as it arrives. Floats get four significant digits."""
    print(f"\n### {title}\n" if title else "")
    print("| " + " | ".join(header) + " |\n" + "|---" * len(header) + "|")
    for row in rows:
        print("| " + " | ".join(map(_cell, row)) + " |", flush=True)


def run_modes(**modes: Callable[[], None]) -> None:
    """Run the modes that the command line names, or all of them."""
    chosen = sys.argv[1:] or list(modes)
    if not set(chosen) <= set(modes):
        raise SystemExit(f"Usage: scripts/python {sys.argv[0]} [{'|'.join(modes)}]")
    for name in chosen:
        modes[name]()


def mean_scores(segment: Callable[[Array], Array], samples: Iterable[datasets.Sample]) -> dict[str, float]:
    """`score_segments` of a segmenter's 4-connected pieces: the mean over annotators, then over images.

    Every value counts as a segment, 0 too, so a peer's labels can be passed as they are.
    """
    scores = []
    for sample in samples:
        labels = segment(sample.image)
        pieces, _ = connected_pieces(labels, np.ones(labels.shape, bool))
        judged = _means([score_segments(pieces, reference) for reference in sample.references])
        if math.isnan(judged["RECALL"]):  # A reference of one region has no boundary to miss.
            judged["RECALL"] = 1.0
        scores.append({**score_segments(pieces, image=sample.image), **judged})
        scores[-1]["PIXELS_A_SEGMENT"] = labels.size / scores[-1]["SEGMENT_COUNT"]
    return _means(scores)


def speed_image(side: int = 2048) -> Array:
    """A uint8 RGB mosaic of the top-left 512 x 512 of 16 `nwpu-vhr10` images. Beyond 2048 it repeats, mirrored."""
    return _mosaic_rows(0, side, side)


def write_speed_image(path: str | Path, side: int = 2048) -> Path:
    """`speed_image` as a tiled GeoTIFF with 0.5 m pixels, written in strips so that any size fits in memory."""
    raster = gdal.GetDriverByName("GTiff").Create(str(path), side, side, 3, gdal.GDT_Byte, ["TILED=YES"])
    crs = osr.SpatialReference()
    crs.ImportFromEPSG(32639)
    raster.SetSpatialRef(crs)
    raster.SetGeoTransform((500000, 0.5, 0, 4000000, 0, -0.5))
    for top in range(0, side, _PATCH):
        strip = _mosaic_rows(top, min(top + _PATCH, side), side)
        for band in range(3):
            raster.GetRasterBand(band + 1).WriteArray(strip[..., band], 0, top)
        raster.FlushCache()
    return Path(path)


def _cell(value: Any) -> str:
    if isinstance(value, (float, np.floating)):
        return f"{value:.0f}" if abs(float(value)) >= 1000 else f"{value:#.4g}"
    return "" if value is None else str(value)


def _means(scores: Sequence[Mapping[str, float]]) -> dict[str, float]:
    return {name: float(np.mean([score[name] for score in scores])) for name in scores[0]}


@cache
def _mosaic() -> Array:
    images = (image for image, _ in datasets.nwpu_vhr10(every=1) if min(image.shape[:2]) >= _PATCH)
    patches = [image[:_PATCH, :_PATCH] for image in islice(images, 16)]
    return np.vstack([np.hstack(patches[first : first + 4]) for first in range(0, 16, 4)])


def _mosaic_rows(top: int, end: int, width: int) -> Array:
    mosaic = _mosaic()
    there_and_back = np.r_[0 : len(mosaic), len(mosaic) - 1 : -1 : -1]
    rows, columns = (there_and_back.take(span, mode="wrap") for span in (np.arange(top, end), np.arange(width)))
    return mosaic.take(rows, axis=0).take(columns, axis=1)
