"""Multiresolution segmentation against GRASS's i.segment and Orfeo's mean shift.

scripts/python benchmarks/multiresolution.py [accuracy|scale|speed|memory]
"""

from __future__ import annotations

import shutil
import tempfile
import tracemalloc
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import datasets
import harness
import numpy as np
from osgeo import gdal, gdal_array

from girih.core import multiresolution
from girih.core.base.arrays import Array
from girih.core.base.segments.pieces import connected_pieces

MIN_SIZE = 50
#: With `MIN_SIZE`, about 9000 segments on the speed image.
SPEED_SCALE = 34

# Only i.segment itself is timed, not the import and export around it.
_GRASS_SCRIPT = """
set -e
r.in.gdal -o input="$1" output=image --quiet
g.region raster="$(g.list raster pattern='image*' | head -n 1)"
i.group group=image input="$(g.list raster pattern='image*' separator=comma)" --quiet
TIMEFORMAT='segmenting took %R'
time i.segment group=image output=labels threshold=0.05 minsize="$3" memory=4000 --quiet
r.out.gdal -cf input=labels output="$2" type=Int32 --quiet --overwrite
"""


def grass_command(image: Path, labels: Path) -> list[str | Path]:
    script = labels.with_suffix(".sh")
    script.write_text(_GRASS_SCRIPT)
    return ["grass", "--tmp-location", "XY", "--exec", "bash", script, image, labels, str(MIN_SIZE)]


def orfeo_command(image: Path, out: Path) -> list[str | Path]:
    settings = [
        "-spatialr",
        "5",
        "-ranger",
        "15",
        "-minsize",
        str(MIN_SIZE),
        "-tilesizex",
        "2048",
        "-tilesizey",
        "2048",
    ]
    return ["otbcli_LargeScaleMeanShift", "-in", image, *settings, "-mode", "raster", "-mode.raster.out", out, "uint32"]


PEERS = {"GRASS i.segment": ("grass", grass_command), "Orfeo mean shift": ("otbcli_LargeScaleMeanShift", orfeo_command)}


def peer_labels(command: Callable[[Path, Path], list[str | Path]], image: Array) -> Array:
    with tempfile.TemporaryDirectory() as folder:
        source, labels = Path(folder, "image.tif"), Path(folder, "labels.tif")
        pixels = gdal_array.OpenArray(np.ascontiguousarray(image.transpose(2, 0, 1)))
        gdal.Translate(str(source), pixels, outputBounds=(0, image.shape[0], image.shape[1], 0), outputSRS="EPSG:32639")
        harness.run_command(command(source, labels))
        return connected_pieces(datasets.read_image(labels)[..., 0], np.ones(image.shape[:2], bool))[0]


def segments_at_count(samples: list[datasets.Sample], count: float, **options: Any) -> dict[int, Array]:
    """Labels by image, at the one scale that gives a mean of nearly `count` segments and no more."""
    scale = 1.5 * np.sqrt(np.mean([sample.image[..., 0].size for sample in samples]) / count)
    for _ in range(12):
        labels = {id(sample.image): multiresolution(sample.image, scale=scale, **options) for sample in samples}
        share = np.mean([own.max() for own in labels.values()]) / count
        if 0.95 <= share <= 1:
            return labels
        scale *= (share / 0.98) ** 0.62
    raise SystemExit("No scale gives the peer's count.")


def score_labels(samples: list[datasets.Sample], labels: dict[int, Array]) -> list[float]:
    scores = harness.mean_scores(lambda image: labels[id(image)], samples)
    return [scores[key] for key in ("SEGMENT_COUNT", "ASA", "RECALL", "BOUNDARY_SHARE", "WCSD")]


def data_sets() -> Iterator[tuple[str, list[datasets.Sample]]]:
    yield "oam-buildings", list(datasets.oam_buildings())
    yield "dubai-aerial", list(datasets.dubai_aerial(every=4))


def accuracy() -> None:
    def rows() -> Iterator[tuple[Any, ...]]:
        for name, samples in data_sets():
            for peer, (program, command) in PEERS.items():
                if shutil.which(program):
                    yield from compared(name, samples, peer, command)

    def compared(name: str, samples: list[datasets.Sample], peer: str, command: Any) -> Iterator[tuple[Any, ...]]:
        theirs = {id(sample.image): peer_labels(command, sample.image) for sample in samples}
        yield name, peer, *(scores := score_labels(samples, theirs))
        yield name, "Girih, defaults", *score_labels(samples, segments_at_count(samples, scores[0]))
        with_minimum = segments_at_count(samples, scores[0], min_size=MIN_SIZE)
        yield name, "Girih, with the peers' minimum size", *score_labels(samples, with_minimum)

    harness.print_table(("data", "method", "segments", "ASA", "recall", "boundary", "WCSD"), rows(), "At like counts")


def scale() -> None:
    """What a scale of 0 gives, and whether it depends on the units."""

    def rows() -> Iterator[tuple[Any, ...]]:
        for name, samples in data_sets():
            for units, gain in (("8-bit", 1.0), ("11-bit", 2047 / 255), ("reflectance", 1 / 255)):
                scores = harness.mean_scores(lambda image, gain=gain: multiresolution(image * gain), samples)  # type: ignore[misc]
                yield name, units, scores["PIXELS_A_SEGMENT"], scores["ASA"]

    harness.print_table(("data", "units", "pixels a segment", "ASA"), rows(), "The estimated scale")


def speed(side: int = 2048) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        image, labels = harness.write_speed_image(folder / "image.tif", side), folder / "labels.tif"

        def row(method: str, command: Any) -> tuple[Any, ...]:
            run = harness.run_command(command)
            own = run.output.partition("segmenting took ")[2].split()
            count = len(np.unique(datasets.read_image(labels)))
            return method, count, float(own[0]) if own else run.seconds, run.peak_mb

        def ours(**parameters: Any) -> list[str]:
            return harness.qgis_command("girih:multiresolution", INPUT=image, OUTPUT_LABELS=labels, **parameters)

        def rows() -> Iterator[tuple[Any, ...]]:
            harness.run_command(ours(MIN_SIZE=MIN_SIZE, OUTPUT=folder / "first.gpkg"))  # Compiles.
            given = {"SCALE": SPEED_SCALE, "MIN_SIZE": MIN_SIZE}
            yield row("Girih, to labels", ours(**given))
            yield row("Girih, to labels and polygons", ours(**given, OUTPUT=folder / "segments.gpkg"))
            yield row("Girih, to labels, estimating the scale", ours())
            if shutil.which("grass"):
                yield row("GRASS i.segment, less its import and export", grass_command(image, labels))

        harness.print_table(("whole command", "segments", "seconds", "peak MB"), rows(), f"{side} x {side}, 3 bands")


def memory() -> None:
    """The peak of all arrays, the float copy of the image included."""

    def row(scale: float) -> tuple[Any, ...]:
        tracemalloc.start()
        count = multiresolution(image, scale=scale).max()
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return scale, count, peak / image[..., 0].size

    image = harness.speed_image()
    multiresolution(image[:300, :300], scale=SPEED_SCALE)
    harness.print_table(("scale", "segments", "bytes a pixel"), map(row, (SPEED_SCALE, 10, 0.01)), "Memory, 3 bands")


if __name__ == "__main__":
    harness.run_modes(accuracy=accuracy, scale=scale, speed=speed, memory=memory)
